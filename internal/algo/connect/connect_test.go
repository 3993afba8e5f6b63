package connect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

func iris(names string) (all []rdf.Term) {
	for name := range strings.FieldsSeq(names) {
		all = append(all, rdf.IRI(name))
	}
	return all
}

// triples reads "a p b, b q c".
func triples(text string) (all []rdf.Triple) {
	for statement := range strings.SplitSeq(text, ",") {
		t := iris(statement)
		all = append(all, rdf.Triple{Subject: t[0], Predicate: t[1], Object: t[2]})
	}
	return all
}

type query struct {
	From, To []rdf.Term
	Request
}

func (q query) between(ctx context.Context, view graph.View) (*Subgraph, error) {
	return Between(ctx, view, ids(view, q.From), ids(view, q.To), q.Request)
}

func solve(t testing.TB, view graph.View, r query) (*Subgraph, *Solution) {
	t.Helper()
	g, err := r.between(t.Context(), view)
	if err != nil {
		t.Fatal(err)
	}
	s, err := g.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return g, s
}

// words lists an expression's paths of at most five edges by their predicates, as the paper does.
func words(names graph.Names, g *Subgraph, s *Solution, expression int32) string {
	var all []string
	for _, path := range unfold(s, 5)[expression] {
		word := ""
		for _, edge := range path {
			word += names.Term(g.Edges[edge].Predicate).Value()
		}
		all = append(all, cmp.Or(word, "ε"))
	}
	slices.Sort(all)
	return strings.Join(all, "|")
}

func TestWorkedExamples(t *testing.T) {
	const figure2 = "1 a 3, 1 k 4, 2 b 3, 2 i 4, 3 c 4, 4 d 5, 4 f 7, 5 e 6, 5 h 7, 7 g 8"
	const figure3 = "1 a 3, 1 e 11, 2 k 3, 2 h 11, 3 i 11, 11 d 13, 13 g 15"
	for _, c := range []struct{ data, from, to, want string }{
		{figure2, "1", "4", "1→4 ac|k"},
		{figure2, "1 2 5", "5 6 8", "1→5 acd|kd, 1→6 acde|kde, 1→8 acdhg|acfg|kdhg|kfg, " +
			"2→5 bcd|id, 2→6 bcde|ide, 2→8 bcdhg|bcfg|idhg|ifg, 5→5 ε, 5→6 e, 5→8 hg"},
		{figure3, "1 2", "11 15", "1→11 ai|e, 1→15 aidg|edg, 2→11 h|ki, 2→15 hdg|kidg"},
		{"1 a 2, 2 b 2, 2 c 3", "1", "3", "1→3 abbbc|abbc|abc|ac"},
		{"1 a 2", "2 9", "1 9", "9→9 ε"},
	} {
		view := local.FromTriples("", triples(c.data)).View()
		g, s := solve(t, view, query{From: iris(c.from), To: iris(c.to)})
		var got []string
		for _, p := range s.Pairs {
			got = append(got, view.Term(p.From).Value()+"→"+view.Term(p.To).Value()+" "+words(view, g, s, p.Expression))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("got  %s\nwant %s", strings.Join(got, ", "), c.want)
		}
	}
}

// In the paper's figure 3 both sources reach 15 by the one suffix d·g.
func TestSuffixIsBuiltOnce(t *testing.T) {
	view := local.FromTriples("", triples("1 a 3, 1 e 11, 2 k 3, 2 h 11, 3 i 11, 11 d 13, 13 g 15")).View()
	g, s := solve(t, view, query{From: iris("1 2"), To: iris("11 15")})
	var shared []int32
	for _, p := range s.Pairs {
		if args := s.Expressions[p.Expression].Args; view.Term(p.To) == rdf.IRI("15") {
			shared = append(shared, args[len(args)-1])
		}
	}
	if shared[0] != shared[1] || words(view, g, s, shared[0]) != "dg" {
		t.Errorf("the pairs end in the expressions %v of %+v", shared, s.Expressions)
	}
}

// unfold lists the paths of at most n edges that an expression matches, once for
// each way in which it matches them. A path is a string of edge indexes.
func unfold(s *Solution, n int) [][]string {
	all := make([][]string, len(s.Expressions))
	product := func(xs, ys []string) (zs []string) {
		for _, x := range xs {
			for _, y := range ys {
				if len(x)+len(y) <= n {
					zs = append(zs, x+y)
				}
			}
		}
		return zs
	}
	for i, e := range s.Expressions {
		paths := []string{""}
		switch e.Op {
		case Edge:
			paths = []string{string(e.Edge)}
		case Alt:
			paths = nil
		case Star:
			for more := all[e.Args[0]]; len(more) > 0; more = product(more, all[e.Args[0]]) {
				paths = append(paths, more...)
			}
		}
		for _, arg := range e.Args {
			switch e.Op {
			case Seq:
				paths = product(paths, all[arg])
			case Alt:
				paths = append(paths, all[arg]...)
			}
		}
		all[i] = paths
	}
	return all
}

// walks lists by brute force the walks of at most n edges that a request asks for.
func walks(data []rdf.Triple, r query, n int) (found []string, edges map[rdf.Triple]bool) {
	edges = map[rdf.Triple]bool{}
	var extend func(from, at rdf.Term, path []rdf.Triple)
	extend = func(from, at rdf.Term, path []rdf.Triple) {
		if slices.Contains(r.Avoid, at) {
			return
		}
		if slices.Contains(r.To, at) {
			found = append(found, fmt.Sprint(from, at, path))
			for _, t := range path {
				edges[t] = true
			}
		}
		for _, t := range data {
			allowed := !slices.Contains(r.Avoid, t.Predicate) && (r.Predicates == nil || slices.Contains(r.Predicates, t.Predicate))
			if !allowed || len(path) == n || len(path) > 0 && at.Kind() == rdf.KindLiteral {
				continue
			}
			if t.Subject == at {
				extend(from, t.Object, append(path, t))
			} else if t.Object == at && r.AnyDirection {
				extend(from, t.Subject, append(path, reversed(t)))
			}
		}
	}
	for i, from := range r.From {
		if !slices.Contains(r.From[:i], from) {
			extend(from, from, nil)
		}
	}
	slices.Sort(found)
	return found, edges
}

// reversed stands for a step against a triple.
func reversed(t rdf.Triple) rdf.Triple {
	return rdf.Triple{Subject: t.Object, Predicate: rdf.IRI("^" + t.Predicate.Value()), Object: t.Subject}
}

func randomQuery(seed int) ([]rdf.Triple, query) {
	random := rand.New(rand.NewPCG(9, uint64(seed)))
	size := 2 + random.IntN(8)
	nodes := func(n int) (all []rdf.Term) {
		for range n {
			all = append(all, rdf.IRI(fmt.Sprint(random.IntN(size))))
		}
		return all
	}
	r := query{From: nodes(1 + random.IntN(4)), To: nodes(1 + random.IntN(4))}
	data := []rdf.Triple{{Subject: nodes(1)[0], Predicate: rdf.IRI("p"), Object: rdf.Literal("text")}}
	for range random.IntN(2*size + 2) {
		t := rdf.Triple{Subject: nodes(1)[0], Predicate: iris("p p q r")[random.IntN(4)], Object: nodes(1)[0]}
		if !slices.Contains(data, t) {
			data = append(data, t)
		}
	}
	switch random.IntN(8) {
	case 0:
		r.Predicates = iris("p q")
	case 1:
		r.Avoid = append(nodes(1), rdf.IRI("r"))
	case 2:
		r.To = append(r.To, rdf.Literal("text"))
	case 3:
		r.From = append(r.From, rdf.Literal("text"))
	}
	if r.AnyDirection = seed%3 == 0; r.AnyDirection {
		data = data[:min(len(data), 6)] // the walks are many more
	}
	return data, r
}

// views returns the graph as a local one, and as one that has to be asked.
func views(t *testing.T, data []rdf.Triple, r query) []graph.View {
	g := local.FromTriples("", data)
	asked := expand.New(t.Context(), g, lookup.NewRun(r.Labels(), &ledger.Ledger{}, 1))
	t.Cleanup(asked.Close)
	return []graph.View{g.View(), asked}
}

func tripleOf(names graph.Names, e graph.Edge) rdf.Triple {
	if e.Inverse {
		return reversed(rdf.Triple{Subject: names.Term(e.To), Predicate: names.Term(e.Predicate), Object: names.Term(e.From)})
	}
	return rdf.Triple{Subject: names.Term(e.From), Predicate: names.Term(e.Predicate), Object: names.Term(e.To)}
}

func TestExpressionsMatchEachWalkOnce(t *testing.T) {
	const longest = 5
	for seed := range 600 {
		data, r := randomQuery(seed)
		want, _ := walks(data, r, longest)
		for _, view := range views(t, data, r) {
			g, s := solve(t, view, r)
			unfolded := unfold(s, longest)
			var got []string
			for _, p := range s.Pairs {
				for _, indexes := range unfolded[p.Expression] {
					var path []rdf.Triple
					for _, i := range indexes {
						path = append(path, tripleOf(view, g.Edges[i]))
					}
					got = append(got, fmt.Sprint(view.Term(p.From), view.Term(p.To), path))
				}
			}
			if slices.Sort(got); !slices.Equal(got, want) || g.Stop != nil {
				t.Fatalf("%+v in %v:\n got %q, %v\nwant %q", r, data, got, g.Stop, want)
			}
		}
	}
}

func TestMaxLengthKeepsTheEdgesOfShortWalks(t *testing.T) {
	for seed := range 600 {
		data, r := randomQuery(seed)
		whole, _ := solve(t, local.FromTriples("", data).View(), r)
		r.MaxLength = 1 + seed%4
		_, want := walks(data, r, r.MaxLength)
		for _, view := range views(t, data, r) {
			g, _ := solve(t, view, r)
			stray := slices.ContainsFunc(g.Edges, func(e graph.Edge) bool { return !want[tripleOf(view, e)] })
			if stray || len(g.Edges) != len(want) || len(want) < len(whole.Edges) && !errors.Is(g.Stop, ledger.StopMaxLength) {
				t.Fatalf("%+v in %v:\n got %v, %v\nwant %v", r, data, g.Edges, g.Stop, want)
			}
		}
	}
}

func numbered(n int, edges func(i int) []int) (data []rdf.Triple) {
	for i := range n {
		for _, j := range edges(i) {
			data = append(data, rdf.Triple{Subject: rdf.IRI(fmt.Sprint(i)), Predicate: rdf.IRI("p"), Object: rdf.IRI(fmt.Sprint(j))})
		}
	}
	return data
}

func TestLargeComponents(t *testing.T) {
	const n = 20_000
	r := query{From: iris("0"), To: iris("7")}
	ring := numbered(n, func(i int) []int { return []int{(i + 1) % n} })
	if _, s := solve(t, local.FromTriples("", ring).View(), r); len(s.Expressions) > 2*n {
		t.Errorf("a ring of %d takes %d expressions", n, len(s.Expressions))
	}

	random := rand.New(rand.NewPCG(1, 2))
	tangle := numbered(2000, func(i int) []int {
		return []int{(i + 1) % 2000, random.IntN(2000), random.IntN(2000), random.IntN(2000)}
	})
	g, err := r.between(t.Context(), local.FromTriples("", tangle).View())
	if err != nil {
		t.Fatal(err)
	}
	var refusal *ComponentError
	if _, err := g.Solve(t.Context()); !errors.As(err, &refusal) || refusal.Nodes != 2000 || refusal.Edges != len(g.Edges) {
		t.Errorf("got %v for a subgraph of %d edges", err, len(g.Edges))
	}
}

func TestOnlyTheSmallerSideOfALocalGraphIsRead(t *testing.T) {
	view := local.FromTriples("", numbered(1000, func(i int) []int { return []int{2*i + 1, 2*i + 2} })).View()
	r := query{From: iris("0"), To: iris("1500")}
	c, err := gather(t.Context(), view, r.Request, ids(view, r.From), ids(view, r.To))
	if err != nil || len(c.edges) != 10 {
		t.Errorf("read %d edges, want the 10 above the leaf; error %v", len(c.edges), err)
	}
}

func TestSolvingStopsAtTheBoundOnMemory(t *testing.T) {
	book := &ledger.Ledger{MaxMemory: 1 << 20}
	clique := numbered(50, func(int) []int { return rand.New(rand.NewPCG(1, 1)).Perm(50) })
	r := query{From: iris("0"), To: iris("1"), Request: Request{Ledger: book}}
	g, err := r.between(t.Context(), local.FromTriples("", clique).View())
	if err != nil || book.Memory() < int64(20*len(clique)) || book.Memory() > book.MaxMemory {
		t.Fatalf("reading took %d bytes: %v", book.Memory(), err)
	}
	if _, err := g.Solve(t.Context()); !errors.Is(err, ledger.StopMaxMemory) {
		t.Errorf("got %v at %d bytes", err, book.Memory())
	}
}

func TestCancellation(t *testing.T) {
	view, r := local.FromTriples("", triples("1 a 2")).View(), query{From: iris("1"), To: iris("2")}
	g, _ := solve(t, view, r)
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(ledger.StopTimeout)
	if _, err := r.between(ctx, view); !errors.Is(err, ledger.StopTimeout) {
		t.Errorf("Between gave %v", err)
	}
	if _, err := g.Solve(ctx); !errors.Is(err, ledger.StopTimeout) {
		t.Errorf("Solve gave %v", err)
	}
}
