package astar_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// slowGraph is a source with two lanes, one of which takes batches. Its latencies
// pass in the virtual time of synctest.
type slowGraph struct {
	triples []rdf.Triple // for a local graph, which has no workers
	arcs    []arc
	latency map[rdf.Term]time.Duration
	page    int // if not 0, the most edges in one part
	broken  rdf.Term
	batch   int
	run     *lookup.Run
	lanes   [2]*slowLane

	mu           sync.Mutex
	flying, most int
	lookUps      int
	seen         map[graph.ID]lookup.Mask
	twice        bool
}

type slowLane struct {
	*slowGraph
	batch int
}

func (g *slowGraph) Open(run *lookup.Run) lookup.Session {
	g.run, g.seen, g.lanes = run, map[graph.ID]lookup.Mask{}, [2]*slowLane{{g, 1}, {g, g.batch}}
	return g
}

func (g *slowGraph) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	return append(tasks, lookup.Task{Ask: ask, Lane: g.lanes[ask.Node%2], Key: ask.Node, Then: g.nextPage})
}

func (g *slowGraph) nextPage(ask lookup.Ask, r lookup.Result) []lookup.Task {
	if g.page == 0 || len(r.Edges) < g.page {
		return nil
	}
	ask.Part++
	return g.Plan(nil, ask)
}

func (*slowGraph) Symmetric(graph.ID) bool                        { return true }
func (*slowGraph) Survey(context.Context, graph.ID) []graph.Label { return nil }
func (*slowLane) Name() string                                    { return "slow" }
func (*slowLane) InHand(lookup.Ask) (lookup.Result, bool)         { return lookup.Result{}, false }
func (l *slowLane) Capacity() lookup.Capacity                     { return lookup.Capacity{Batch: l.batch, Parallel: 100} }

func (l *slowLane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	terms := l.run.Terms
	l.mu.Lock()
	l.flying++
	l.lookUps++
	l.most = max(l.most, l.flying)
	for _, ask := range asks {
		l.twice = l.twice || ask.Part == 0 && l.seen[ask.Node]&ask.Want != 0
		l.seen[ask.Node] |= ask.Want
	}
	l.mu.Unlock()
	defer func() { l.mu.Lock(); l.flying--; l.mu.Unlock() }()
	for i, ask := range asks {
		select {
		case <-time.After(l.latency[terms.Term(ask.Node)]):
		case <-ctx.Done():
			return ctx.Err()
		}
		var edges []graph.Edge
		for _, a := range l.arcs {
			if a.from == terms.Term(ask.Node) && l.run.Alphabet.Labels(ask.Want).Has(a.predicate, a.inverse) {
				edges = append(edges, graph.Edge{From: ask.Node, Arc: graph.Arc{Predicate: terms.ID(a.predicate), To: terms.ID(a.to), Inverse: a.inverse}})
			}
		}
		if first := int(ask.Part) * l.page; l.page > 0 {
			edges = edges[first:min(first+l.page, len(edges))]
		}
		if terms.Term(ask.Node) == l.broken {
			deliver(i, lookup.Result{Failed: true})
			continue
		}
		deliver(i, lookup.Result{Edges: edges})
	}
	return nil
}

func node(n int) rdf.Term { return rdf.IRI(fmt.Sprintf("urn:n%d", n)) }

type found struct {
	node     rdf.Term
	length   int
	shortest bool
	walk     []arc
}

func answers(t *testing.T, g *slowGraph, a *automaton.Automaton, workers int, o astar.Options) (all []found, stop ledger.Stop) {
	var view graph.View
	if workers == 0 {
		view = local.FromTriples("", g.triples).View()
		o.Nodes = len(g.triples) // so that some nodes are past it
	} else {
		expander := expand.New(t.Context(), g, lookup.NewRun(product.Labels(a), &ledger.Ledger{}, workers))
		defer expander.Close()
		view = expander
	}
	// It starts elsewhere, so that what is left of that search would show.
	s := astar.New(view, product.Bind(view, a), view.ID(node(1-workers/2%2)), o)
	if workers/2%2 == 0 {
		s.Next()
		s.Reset(view.ID(node(0)))
	}
	var kept []astar.Answer
	for {
		answer, status := s.Next()
		if status == astar.Done {
			break
		}
		if status == astar.Found {
			kept = append(kept, answer)
		} else if err := view.Wait(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	// Spelled out only now, so that a witness which changed after it was handed out would show.
	for _, answer := range kept {
		f := found{node: view.Term(answer.Node), length: answer.Length, shortest: answer.Shortest}
		for _, e := range answer.Path() {
			f.walk = append(f.walk, arc{view.Term(e.From), view.Term(e.Predicate), view.Term(e.To), e.Inverse})
		}
		all = append(all, f)
	}
	return all, s.Stop()
}

func TestAgainstNaiveEvaluator(t *testing.T) {
	compared := 0
	for seed := range uint64(700) {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 2 + r.IntN(11)
		g := &slowGraph{latency: map[rdf.Term]time.Duration{}, batch: 1 + r.IntN(4), page: r.IntN(3)}
		var triples []rdf.Triple
		for range 2*n + r.IntN(3*n) {
			triples = append(triples, rdf.Triple{Subject: node(r.IntN(n)), Predicate: predicate(r), Object: node(r.IntN(n))})
		}
		for i := range n {
			g.latency[node(i)] = time.Millisecond << r.IntN(10)
		}
		g.triples, g.arcs = triples, bothWays(triples)
		p := randomPath(r, 3)
		a, want := automaton.MustCompile(p.String()), p.shortest(triples, node(0))
		compared += len(want)

		synctest.Test(t, func(t *testing.T) {
			for _, algorithm := range []astar.Algorithm{astar.AStar, astar.BFS, astar.DFS} {
				for _, workers := range []int{0, 1, 2, 5, 16} {
					o := astar.Options{Algorithm: algorithm, AnyOrder: r.IntN(5) == 0}
					o = astar.WithWindow(o, r.IntN(4))
					switch r.IntN(4) {
					case 0:
						o.Limit = 1 + r.IntN(5)
					case 1:
						o.MaxLength = 1 + r.IntN(4)
					case 2:
						o.LateEdges = r.IntN(2) == 0
					}
					g.most = 0
					got, stop := answers(t, g, a, workers, o)
					if problem := judge(got, stop, want, p, g.arcs, o); problem != "" {
						t.Fatalf("seed %d, %s, %+v, %d workers: %s\ngot %v\nwant %v", seed, p, o, workers, problem, got, want)
					}
					if g.most > workers || g.twice {
						t.Fatalf("seed %d: %d look-ups at once with %d workers; asked twice: %t", seed, g.most, workers, g.twice)
					}
				}
			}
		})
	}
	if compared < 1000 {
		t.Errorf("the random cases have only %d answers in all", compared)
	}
}

// Whatever a node that cannot be read holds, each answer must be one of the whole graph too.
func TestNoAnswerRestsOnAGap(t *testing.T) {
	withheld := 0
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 2))
		var triples []rdf.Triple
		for range 12 {
			triples = append(triples, rdf.Triple{Subject: node(r.IntN(5)), Predicate: predicate(r), Object: node(r.IntN(5))})
		}
		p := &path{op: '/', left: randomPath(r, 1), right: &path{op: '[', negated: true, left: randomPath(r, 2)}}
		g := &slowGraph{arcs: bothWays(triples), batch: 2, broken: node(1 + r.IntN(4))}
		want := p.shortest(triples, node(0))
		got, _ := answers(t, g, automaton.MustCompile(p.String()), 4, astar.Options{})
		for _, f := range got {
			if _, ok := want[f.node]; !ok {
				t.Fatalf("seed %d, %s: %s is no answer", seed, p, f.node)
			}
		}
		withheld += len(want) - len(got)
	}
	if withheld < 20 {
		t.Errorf("the gaps hid only %d answers", withheld)
	}
}

func TestALimitStopsThePaging(t *testing.T) {
	g := star(1000, func(int) time.Duration { return 0 })
	g.page = 10
	if got, stop := answers(t, g, automaton.MustCompile("<urn:p>"), 16, astar.Options{Limit: 25}); len(got) != 25 || stop != ledger.StopLimit || g.lookUps != 3 {
		t.Errorf("%d answers from %d pages, stopped by %q", len(got), g.lookUps, stop)
	}
}

func TestATestPrunesBeforeAnythingBeyondIsRead(t *testing.T) {
	g := star(10, func(int) time.Duration { return 0 })
	// The start, its ten neighbours, and the leaf behind the one that passes.
	if got, _ := answers(t, g, automaton.MustCompile("<urn:p>/[<urn:p> <urn:n13>]/<urn:p>/<urn:p>?"), 16, astar.Options{}); len(got) != 1 || g.lookUps != 12 {
		t.Errorf("%d answers from %d look-ups", len(got), g.lookUps)
	}
}

func judge(got []found, stop ledger.Stop, all map[rdf.Term]int, p *path, arcs []arc, o astar.Options) string {
	want := maps.Clone(all)
	maps.DeleteFunc(want, func(_ rdf.Term, length int) bool { return o.MaxLength > 0 && length > o.MaxLength })
	lengths := slices.Sorted(maps.Values(want))
	if o.Limit > 0 {
		lengths = lengths[:min(o.Limit, len(lengths))]
	}
	if len(got) != len(lengths) {
		return "wrong number of answers"
	}
	if len(got) < len(all) && stop == "" {
		return "a partial result looks whole"
	}
	seen, ordered := map[rdf.Term]bool{}, o.Algorithm != astar.DFS && !o.AnyOrder && !o.LateEdges
	for i, f := range got {
		least, isAnswer := want[f.node]
		at := node(0)
		for _, a := range f.walk {
			if a.from != at || !slices.Contains(arcs, a) {
				return "a witness is not in the graph"
			}
			at = a.to
		}
		switch {
		case !isAnswer || seen[f.node]:
			return "a wrong or repeated answer"
		case at != f.node || len(f.walk) != f.length || !p.matches(f.walk):
			return "a witness does not match"
		case f.shortest && f.length != least, o.MaxLength > 0 && f.length > o.MaxLength:
			return "a witness is too long"
		case ordered && (!f.shortest || f.length != lengths[i]):
			return "out of order"
		}
		seen[f.node] = true
	}
	return ""
}

// star returns a graph in which n0 leads to n1..nN, and each of those to a leaf.
func star(n int, latency func(i int) time.Duration) *slowGraph {
	g := &slowGraph{latency: map[rdf.Term]time.Duration{}, batch: 1}
	for i := 1; i <= n; i++ {
		g.arcs = append(g.arcs, arc{node(0), rdf.IRI("urn:p"), node(i), false}, arc{node(i), rdf.IRI("urn:p"), node(n + i), false})
		g.latency[node(i)] = latency(i)
	}
	return g
}

func TestNoBarrierBetweenLookUps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// Every fourth takes 10 s and the rest 1 s: 130 s of work, or 32.5 s for each
		// of 4 workers. Batches of 4 would take 100 s.
		g := star(40, func(i int) time.Duration { return time.Second + 9*time.Second*time.Duration(i%4/3) })
		began := time.Now()
		got, _ := answers(t, g, automaton.MustCompile("<urn:p>/<urn:p>"), 4, astar.Options{})
		if took := time.Since(began); len(got) != 40 || took > 43*time.Second {
			t.Errorf("%d answers in %s of virtual time", len(got), took)
		}
	})
}

func TestAFullLimitStartsNothingThatCannotBeatIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// n1 stalls, and could still give an answer of length 2. Behind n2 lies a long chain.
		p := rdf.IRI("urn:p")
		g := &slowGraph{latency: map[rdf.Term]time.Duration{node(1): time.Hour}, batch: 1}
		g.arcs = []arc{{node(0), p, node(1), false}, {node(0), p, node(2), false}}
		for i := 2; i < 100; i++ {
			g.arcs = append(g.arcs, arc{node(i), p, node(i + 1), false})
		}
		got, stop := answers(t, g, automaton.MustCompile("<urn:p>+"), 8, astar.Options{Limit: 5})
		if len(got) != 5 || stop != ledger.StopLimit || g.lookUps != 5 {
			t.Errorf("%d answers from %d look-ups, stopped by %q", len(got), g.lookUps, stop)
		}
	})
}
