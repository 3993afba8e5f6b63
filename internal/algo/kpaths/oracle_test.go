package kpaths_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// routes pairs each path with the same language for package regexp, in which a
// capital is an inverse step. Several are ambiguous on purpose.
var routes = [][2]string{
	{":p*", "p*"}, {":p+", "p+"}, {"(:p|^:q)*", "[pQ]*"}, {"(:p/:q)+", "(pq)+"}, {"(:p/:p)*", "(pp)*"},
	{"(:p|:q)*/:p/(:p|:q)*", "[pq]*p[pq]*"}, {"(:p|:q)*/:q/(:p|:q)", "[pq]*q[pq]"}, {":p*/^:p*", "p*P*"},
	{"(:p/:q)|(^:p/:p)", "pq|Pp"}, {"(!:p){1,3}", "q{1,3}"}, {"(!(:q|^:q))+/:q?", "[pP]+q?"},
}

func via(path string) *automaton.Automaton {
	a, err := automaton.Compile(path, rdf.Prefixes{"": "http://x.example/"})
	if err != nil {
		panic(err)
	}
	return a
}

// problem is a request on a small graph, with what brute force needs to answer it.
type problem struct {
	data     []rdf.Triple
	from, to rdf.Term
	request  kpaths.Request
	language string
	// testsHold says whether the nodes of a path pass the tests of Via, if it has any.
	testsHold func(nodes []rdf.Term) bool
	// costs has that of each path that brute force last found, under Specific.
	costs map[string]float64
}

func (p problem) String() string {
	var data []string
	for _, t := range p.data {
		data = append(data, name(t.Subject)+" "+name(t.Predicate)+" "+name(t.Object))
	}
	return fmt.Sprintf("%s to %s in %q, %+v", name(p.from), name(p.to), strings.Join(data, ", "), p.request)
}

// randomProblem returns a multigraph with loops and a literal, and a request whose
// answer is finite.
func randomProblem(seed int, nodes []string) problem {
	r := rand.New(rand.NewPCG(8, uint64(seed)))
	nodes = nodes[:2+r.IntN(len(nodes)-1)]
	node := func() rdf.Term { return term(nodes[r.IntN(len(nodes))]) }
	object := func() rdf.Term {
		if r.IntN(12) == 0 {
			return term("'text")
		}
		return node()
	}
	p := problem{from: object(), to: object(), language: "[pq]*"}
	for range 2 + r.IntN(2*len(nodes)) {
		t := rdf.Triple{Subject: node(), Predicate: term([]string{"p", "p", "q"}[r.IntN(3)]), Object: object()}
		if !slices.Contains(p.data, t) && len(p.data) < 9 {
			p.data = append(p.data, t)
		}
	}
	q := &p.request
	q.Mode, q.AnyDirection, q.AllShortest = kpaths.Mode(seed%4), r.IntN(3) == 0, r.IntN(8) == 0
	if r.IntN(2) == 0 {
		route := routes[r.IntN(len(routes))]
		q.Via, p.language = via(route[0]), route[1]
	}
	if r.IntN(5) == 0 {
		q.FirstOrLast = term("q")
	}
	if r.IntN(6) == 0 {
		q.Avoid = []rdf.Term{[]rdf.Term{node(), term("q")}[r.IntN(2)]}
	}
	if q.Mode == kpaths.Walk || q.Mode == kpaths.Trail && q.AnyDirection && len(p.data) > 6 || r.IntN(5) == 0 {
		q.MaxLength = 1 + r.IntN(4)
	}
	if r.IntN(3) == 0 {
		q.K = max(1, r.IntN(8)-1)
	}
	return p
}

// show spells a path as "a p b ^q c". A loop has no direction.
func show(from rdf.Term, steps []graph.Step) string {
	text := name(from)
	for _, s := range steps {
		text += " "
		if s.Inverse && s.From != s.To {
			text += "^"
		}
		text += name(s.Predicate) + " " + name(s.To)
	}
	return text
}

func length(path string) int { return strings.Count(path, " ") / 2 }

func tripleOf(s graph.Step) rdf.Triple {
	if s.Inverse {
		return rdf.Triple{Subject: s.To, Predicate: s.Predicate, Object: s.From}
	}
	return rdf.Triple{Subject: s.From, Predicate: s.Predicate, Object: s.To}
}

// matcher returns a test of whether the labels of a path are allowed.
func (p problem) matcher() func([]graph.Step) bool {
	flags := ""
	if p.request.AnyDirection {
		flags = "(?i)"
	}
	language := regexp.MustCompile(flags + "^(" + p.language + ")$")
	return func(steps []graph.Step) bool {
		word := ""
		for _, s := range steps {
			if s.Inverse {
				word += strings.ToUpper(name(s.Predicate))
			} else {
				word += name(s.Predicate)
			}
		}
		edge := p.request.FirstOrLast
		return language.MatchString(word) &&
			(edge.IsZero() || len(steps) > 0 && (steps[0].Predicate == edge || steps[len(steps)-1].Predicate == edge))
	}
}

// bruteForce tries every sequence of steps, and returns the paths in order of
// length with no regard to K. A triple can be stepped against only if mirrored.
func (p problem) bruteForce(mirrored func(rdf.Triple) bool) (paths []string) {
	q, matches := p.request, p.matcher()
	inverses := q.AnyDirection || strings.ContainsAny(p.language, "PQ")
	var extend func(at rdf.Term, steps []graph.Step)
	extend = func(at rdf.Term, steps []graph.Step) {
		if slices.Contains(q.Avoid, at) {
			return
		}
		if at == p.to && matches(steps) {
			if cost, ok := p.costOf(steps, mirrored); ok {
				paths = append(paths, show(p.from, steps))
				if p.costs != nil {
					p.costs[show(p.from, steps)] = cost
				}
			}
		}
		if len(steps) > 0 && (at.Kind() == rdf.KindLiteral || len(steps) == q.MaxLength || q.Mode == kpaths.Simple && at == p.from) {
			return
		}
		for _, t := range p.data {
			for _, s := range []graph.Step{
				{From: t.Subject, Predicate: t.Predicate, To: t.Object},
				{From: t.Object, Predicate: t.Predicate, To: t.Subject, Inverse: true},
			} {
				again := slices.ContainsFunc(steps, func(old graph.Step) bool { return old.To == s.To })
				switch {
				case s.From != at, s.Inverse && (!inverses || !mirrored(t)), slices.Contains(q.Avoid, t.Predicate):
				case q.Mode == kpaths.Trail && slices.ContainsFunc(steps, func(old graph.Step) bool { return tripleOf(old) == t }):
				case q.Mode == kpaths.Acyclic && (again || s.To == p.from), q.Mode == kpaths.Simple && again:
				default:
					extend(s.To, append(steps, s))
				}
			}
		}
	}
	extend(p.from, nil)
	slices.SortFunc(paths, func(a, b string) int { return cmp.Or(cmp.Compare(p.rank(a), p.rank(b)), strings.Compare(a, b)) })
	paths = slices.Compact(paths)
	if q.AllShortest && len(paths) > 0 {
		least := p.rank(paths[0])
		paths = slices.DeleteFunc(paths, func(path string) bool { return p.rank(path) > least })
	}
	return paths
}

type outcome struct {
	paths    []string
	unproven []string
	err      error
}

func (p problem) start(t testing.TB, view graph.View) *kpaths.Search {
	return kpaths.New(t.Context(), view, view.ID(p.from), view.ID(p.to), p.request)
}

func (p problem) drain(t testing.TB, view graph.View, s *kpaths.Search) (o outcome) {
	matches := p.matcher()
	o.err = s.Drain(func(path kpaths.Path) bool {
		var steps []graph.Step
		for _, e := range path.Edges {
			steps = append(steps, graph.Spell(view, e))
		}
		if p.language != "" && !matches(steps) {
			t.Fatalf("%v: the route does not allow %v", p, steps)
		}
		o.paths = append(o.paths, show(p.from, steps))
		if want, ok := p.costs[show(p.from, steps)]; ok && math.Abs(path.Cost-want) > 1e-5 {
			t.Fatalf("%v: %v costs %v, not %v", p, steps, want, path.Cost)
		}
		if !path.Shortest {
			o.unproven = append(o.unproven, show(p.from, steps))
		}
		return true
	})
	return o
}

func (p problem) solve(t testing.TB, view graph.View) outcome {
	return p.drain(t, view, p.start(t, view))
}

// checkSound fails unless each path is wanted, comes once and, if it claims to be
// shortest, comes after every shorter one.
func (p problem) checkSound(t *testing.T, got outcome, want []string) {
	t.Helper()
	for i, path := range got.paths {
		if !slices.Contains(want, path) || slices.Contains(got.paths[:i], path) {
			t.Fatalf("%v: %q is no path, or comes twice\n got %q\nwant %q", p, path, got.paths, want)
		}
		for _, shorter := range want {
			if p.rank(shorter) < p.rank(path) && !slices.Contains(got.paths[:i], shorter) && !slices.Contains(got.unproven, path) {
				t.Fatalf("%v: %q claims to be next, but %q is shorter", p, path, shorter)
			}
		}
	}
}

// check fails unless got is the first K of want, and the search says why it ended.
func (p problem) check(t *testing.T, got outcome, want []string) {
	t.Helper()
	p.checkSound(t, got, want)
	count, stop := len(want), error(nil)
	if k := p.request.K; k > 0 && k <= count {
		count, stop = k, ledger.StopLimit
	} else if p.request.MaxLength > 0 && errors.Is(got.err, ledger.StopMaxLength) {
		stop = got.err
	} else if p.request.MaxLength > 0 && (!p.request.AllShortest || count == 0) {
		further := p
		further.request.MaxLength++
		further.costs = nil
		if p.request.Via == nil && !p.request.AnyDirection && len(further.bruteForce(always)) > count {
			stop = ledger.StopMaxLength
		}
	}
	if len(got.paths) != count || !errors.Is(got.err, stop) || len(got.unproven) > 0 && !p.request.AnyOrder {
		t.Fatalf("%v:\n got %q, unproven %q, %v\nwant %d of %q, %v", p, got.paths, got.unproven, got.err, count, want, stop)
	}
}
