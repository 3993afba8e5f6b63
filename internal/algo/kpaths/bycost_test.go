package kpaths_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// costOf returns a path's cost by the definition, and whether its nodes are allowed.
// A node's degree counts the triples that can be seen from it.
func (p problem) costOf(steps []graph.Step, mirrored func(rdf.Triple) bool) (cost float64, ok bool) {
	nodes := []rdf.Term{p.from}
	for i, s := range steps {
		nodes, cost = append(nodes, s.To), cost+1
		if i == 0 {
			continue
		}
		degree := 0
		for _, t := range p.data {
			if t.Subject == s.From || t.Object == s.From && mirrored(t) {
				degree++
			}
		}
		if p.request.MaxDegree > 0 && degree > p.request.MaxDegree {
			return 0, false
		}
		cost += math.Log2(float64(degree))
	}
	return cost, p.testsHold == nil || p.testsHold(nodes)
}

// rank is what a path is listed by.
func (p problem) rank(path string) float64 {
	if p.costs == nil {
		return float64(length(path))
	}
	return math.Round(p.costs[path] * 1e6)
}

// withNodesMattering adds a rank, a bound on degree or a route with tests to a random problem.
func withNodesMattering(seed int, nodes []string) problem {
	p, r := randomProblem(seed, nodes), rand.New(rand.NewPCG(21, uint64(seed)))
	// More triples, and ends that are in them, make for more paths to compare.
	for range 4 {
		t := rdf.Triple{Subject: p.data[r.IntN(len(p.data))].Subject, Predicate: term("pq"[r.IntN(2):][:1]), Object: p.data[r.IntN(len(p.data))].Subject}
		if len(p.data) < 6 && !slices.Contains(p.data, t) {
			p.data = append(p.data, t)
		}
	}
	p.from, p.to = p.data[r.IntN(len(p.data))].Subject, p.data[r.IntN(len(p.data))].Object
	kind := 1 + r.IntN(7)
	if kind&1 != 0 {
		p.request.Rank, p.costs = kpaths.Specific, map[string]float64{}
	}
	if kind&2 != 0 {
		p.request.MaxDegree = 2 + r.IntN(6)
	}
	if kind&4 == 0 {
		return p
	}
	links := func(node rdf.Term, predicate string, to func(rdf.Term) bool) bool {
		return slices.ContainsFunc(p.data, func(t rdf.Triple) bool { return t.Subject == node && name(t.Predicate) == predicate && to(t.Object) })
	}
	hasQ := func(node rdf.Term) bool { return links(node, "q", always) }
	toA := func(node rdf.Term) bool { return links(node, "p", func(o rdf.Term) bool { return o == term("a") }) }
	not := func(f func(rdf.Term) bool) func(rdf.Term) bool { return func(n rdf.Term) bool { return !f(n) } }
	all := func(nodes []rdf.Term, f func(rdf.Term) bool) bool { return !slices.ContainsFunc(nodes, not(f)) }
	tested := []struct {
		path, language string
		hold           func([]rdf.Term) bool
	}{
		{"([:q]/(:p|:q))*", "[pq]*", func(n []rdf.Term) bool { return all(n[:len(n)-1], hasQ) }},
		{"((:p|:q)/![:p :a])+", "[pq]+", func(n []rdf.Term) bool { return all(n[1:], not(toA)) }},
		{"(:p|:q)*/[:q]/(:p|:q)*", "[pq]*", func(n []rdf.Term) bool { return slices.ContainsFunc(n, hasQ) }},
		{"([:q]|[:p :a])/:p*/[:p]*", "p*", func(n []rdf.Term) bool { return hasQ(n[0]) || toA(n[0]) }},
		{"(:p|^:q)*/[:p/![:q]]", "[pQ]*", func(n []rdf.Term) bool { return links(n[len(n)-1], "p", not(hasQ)) }},
		{"^(:p*/[:p]/![:q])", "P*", func(n []rdf.Term) bool { return links(n[0], "p", always) && !hasQ(n[0]) }},
	}[r.IntN(6)]
	p.request.Via, p.language, p.testsHold = via(tested.path), tested.language, tested.hold
	return p
}

func TestRanksDegreesAndTestsMatchBruteForceOnLocalGraphs(t *testing.T) {
	paths := 0
	for seed := range 2 * rounds {
		p := withNodesMattering(seed, oneSite)
		view, want := localView(p.data), p.bruteForce(always)
		p.check(t, p.solve(t, view), want)
		verified := p.start(t, view)
		verified.PruneSoon()
		p.check(t, p.drain(t, view, verified), want)
		paths += len(want)
	}
	if paths < 2*rounds {
		t.Errorf("only %d paths were compared", paths)
	}
}

func TestRanksDegreesAndTestsMatchBruteForceOnSlowSources(t *testing.T) {
	for _, c := range slowSources {
		t.Run(c.name, func(t *testing.T) {
			for seed := range rounds / 2 {
				p := withNodesMattering(seed, oneSite)
				p.request.AnyOrder = seed%5 == 0
				want := p.bruteForce(c.mirrored)
				p.check(t, p.solve(t, newSlowView(p.data, c.mirrored, c.symmetric)), want)

				cut := newSlowView(p.data, c.mirrored, c.symmetric)
				cut.budget = 1 + seed%4
				if got := p.solve(t, cut); !errors.Is(got.err, ledger.StopMaxRequests) {
					p.check(t, got, want)
				} else if !p.request.AllShortest {
					p.checkSound(t, got, want)
				}
			}
		})
	}
}

func TestTheCheapestPathsLeaveDeadEnds(t *testing.T) {
	data := append(clique(30), triples("s p a, a p b, b p t, b p k0, k1 p a")...)
	for _, mode := range []kpaths.Mode{kpaths.Trail, kpaths.Acyclic, kpaths.Simple} {
		p := problem{data: data, from: term("s"), to: term("t"), request: kpaths.Request{Mode: mode, Rank: kpaths.Specific}}
		if got := p.solve(t, localView(data)); !slices.Equal(got.paths, []string{"s p a p b p t"}) || got.err != nil {
			t.Errorf("%v: got %+v", mode, got)
		}
	}
}

func TestADegreeCountsUpToTenThousand(t *testing.T) {
	data := triples("s p hub, hub p t")
	for i := range 12_000 {
		data = append(data, rdf.Triple{Subject: term(fmt.Sprint(i)), Predicate: term("p"), Object: term("hub")})
	}
	for maxDegree, want := range map[int]int{0: 1, 12_001: 0, 12_002: 1} {
		p := problem{data: data, from: term("s"), to: term("t"), request: kpaths.Request{Rank: kpaths.Specific, MaxDegree: maxDegree}}
		p.costs = map[string]float64{"s p hub p t": 2 + math.Log2(10_000)}
		if got := p.solve(t, localView(data)); len(got.paths) != want || got.err != nil {
			t.Errorf("under a degree of %d got %+v", maxDegree, got)
		}
	}
}

func TestNothingBeyondARefusedNodeIsLookedUp(t *testing.T) {
	p := problem{data: append(fan(2), triples("s q x, s.6 q x")...), from: term("s"), to: term("t")}
	p.request.Via = via("([:q]/:p){2}/:p")
	view := newSlowView(p.data, never, never)
	if got := p.solve(t, view); !slices.Equal(got.paths, []string{"s p s.6 p s.6.0 p t"}) || len(view.inHand) > 1+12+12+1 {
		t.Errorf("got %+v in %d look-ups", got, len(view.inHand))
	}
}

func TestMemoryIsChargedAndGivenBack(t *testing.T) {
	view := localView(clique(60))
	for _, rank := range []kpaths.Rank{kpaths.Length, kpaths.Specific} {
		book, most := &ledger.Ledger{}, int64(0)
		r := kpaths.Request{K: 10_000, Rank: rank, Ledger: book}
		_ = kpaths.New(t.Context(), view, view.ID(term("k0")), view.ID(term("k1")), r).Drain(func(kpaths.Path) bool {
			most = max(most, book.Memory())
			return true
		})
		if most < 60*59*20 || book.Memory() != 0 {
			t.Errorf("rank %d: charged %d bytes at the most, and %d at the end", rank, most, book.Memory())
		}
	}
}
