package connect

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// sSolve is Tarjan's SOLVE, run once for each source. It returns the number of
// connected pairs.
func sSolve(a *algebra, entries []entry, nodes int, sources, destinations []int32) (pairs int) {
	paths := make([]term, nodes)
	for _, source := range sources {
		clear(paths)
		paths[source] = empty
		for _, e := range entries {
			if longer := a.seq(paths[e.from], e.paths); e.from == e.to {
				paths[e.to] = longer
			} else {
				paths[e.to] = a.alt(paths[e.to], longer)
			}
		}
		for _, d := range destinations {
			if paths[d] != nothing {
				pairs++
			}
		}
	}
	return pairs
}

// mSolve is the paper's M-Solve: one pass, with a list of expressions at each node.
func mSolve(a *algebra, entries []entry, nodes int, sources, destinations []int32) (pairs int) {
	lists := make([][]suffix, nodes) // in order of anchor, which here is always a source
	for i, source := range sources {
		lists[source] = []suffix{{int32(i), empty}}
	}
	for _, e := range entries {
		if lists[e.from] == nil {
			continue
		}
		old := lists[e.to]
		if e.from == e.to {
			old = nil
		}
		merged := make([]suffix, 0, max(len(old), len(lists[e.from])))
		for _, x := range lists[e.from] {
			x.paths = a.seq(x.paths, e.paths)
			for ; len(old) > 0 && old[0].anchor <= x.anchor; old = old[1:] {
				if old[0].anchor == x.anchor {
					x.paths = a.alt(old[0].paths, x.paths)
				} else {
					merged = append(merged, old[0])
				}
			}
			merged = append(merged, x)
		}
		lists[e.to] = append(merged, old...)
	}
	for _, d := range destinations {
		pairs += len(lists[d])
	}
	return pairs
}

func open(b *testing.B, name string) graph.Whole {
	g, err := local.Open(b.Context(), []string{sharedtest.Data(b, "graphs", name)}, local.OpenOptions{})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = g.Close() })
	return g.View()
}

// workload is a graph with a way to draw requests of a given size.
type workload struct {
	name string
	open func(b *testing.B) graph.Whole
	// predicate is the hierarchy.
	predicate string
	// ends is where the sources and destinations are drawn from; nil for inHierarchy.
	ends func() (from, to []rdf.Term)
}

func workloads() []workload {
	file := func(name string) func(*testing.B) graph.Whole {
		return func(b *testing.B) graph.Whole { return open(b, name) }
	}
	return []workload{
		{"yago-isLocatedIn", file("yago.nt.gz"), "http://yago-knowledge.org/resource/isLocatedIn", nil},
		{"wikidata-P131", file("wikidata.nt.gz"), "http://www.wikidata.org/prop/direct/P131", nil},
		{"wikidata-P279", file("wikidata.nt.gz"), "http://www.wikidata.org/prop/direct/P279", nil},
		{"million", million, "p", func() (from, to []rdf.Term) {
			for i := range 200 {
				from, to = append(from, rdf.IRI(fmt.Sprint(trunk+i*4000))), append(to, rdf.IRI(fmt.Sprint(trunk-1-i)))
			}
			return from, to
		}},
	}
}

const trunk = 50_000

// million has heavy overlap: 950,000 nodes in short chains, which all lead into
// the head of a trunk of 50,000 with shortcuts and small cycles.
func million(*testing.B) graph.Whole {
	random := rand.New(rand.NewPCG(2013, 1))
	return local.FromTriples("", numbered(1_000_000, func(i int) []int {
		switch {
		case i >= trunk && i%10 == 9:
			return []int{random.IntN(100)}
		case i >= trunk:
			return []int{i + 1}
		case i == trunk-1:
			return nil
		case i%50 == 49:
			return []int{i + 1, i - 3}
		}
		return []int{i + 1, min(i+2+random.IntN(3), trunk-1)}
	})).View()
}

// inHierarchy returns the nodes that have a parent, shuffled, and the parents
// that have the most children.
func inHierarchy(view graph.Whole, all *Subgraph) (from, to []rdf.Term) {
	children := map[graph.ID]int{}
	var lower, upper []graph.ID
	for _, e := range all.Edges {
		if children[e.To]++; children[e.To] == 1 {
			upper = append(upper, e.To)
		}
		lower = append(lower, e.From)
	}
	slices.Sort(lower)
	lower = slices.Compact(lower)
	slices.SortStableFunc(upper, func(x, y graph.ID) int { return children[y] - children[x] })
	for i, j := range rand.New(rand.NewPCG(2013, 2)).Perm(len(lower))[:200] {
		from, to = append(from, view.Term(lower[j])), append(to, view.Term(upper[i]))
	}
	return from, to
}

// everything returns all the edges that a request's labels select, uncut.
func everything(view graph.Whole, r query) (*Subgraph, *closure) {
	c := &closure{view: view, filter: graph.NewFilter(view, r.Labels()), numbers: map[graph.ID]int32{}}
	for node := graph.ID(1); int(node) <= view.Len(); node++ {
		if _, ok := c.numbers[node]; !ok && len(view.Arcs(nil, node, c.filter)) > 0 {
			c.add(node, 0)
		}
	}
	for v := range c.nodes {
		c.read(int32(v))
	}
	return &Subgraph{Edges: c.edges, nodes: c.nodes, ends: c.ends}, c
}

// seconds returns the mean time of f over a tenth of a second or more.
func seconds(f func()) float64 {
	start, runs := time.Now(), 0
	for ; time.Since(start) < 100*time.Millisecond; runs++ {
		f()
	}
	return time.Since(start).Seconds() / float64(runs)
}

// BenchmarkConnect times a whole query, from the graph to the exported
// expressions, with nine sources to each destination. Its peers are
//
//   - each: the same query made once for each source;
//   - ssolve and msolve: the paper's baselines as it runs them, on the path sequence
//     of the whole hierarchy, built beforehand and in memory;
//   - stored: PrefixSolve on that sequence, which is the best that storing it could do.
//
// The metric fewer is the ratio of the expressions that ssolve or msolve builds,
// which are the same, to those that the query builds, its path sequence included.
func BenchmarkConnect(b *testing.B) {
	for _, w := range workloads() {
		b.Run(w.name, func(b *testing.B) {
			view, r := w.open(b), query{Request: Request{Predicates: iris(w.predicate)}}
			all, numbers := everything(view, r)
			stored := newAlgebra(len(all.Edges))
			entries, err := all.sequence(b.Context(), stored)
			if err != nil {
				b.Fatal(err)
			}
			var from, to []rdf.Term
			if w.ends != nil {
				from, to = w.ends()
			} else {
				from, to = inHierarchy(view, all)
			}
			for _, size := range []int{20, 100, 200} {
				b.Run(fmt.Sprint(size), func(b *testing.B) {
					r.From, r.To = from[:size*9/10], to[:size/10]
					all.sources, all.destinations = numbers.numbersOf(ids(view, r.From)), numbers.numbersOf(ids(view, r.To))
					compare(b, view, r, all, stored, entries)
				})
			}
		})
	}
}

func compare(b *testing.B, view graph.View, r query, all *Subgraph, stored *algebra, entries []entry) {
	var g *Subgraph
	var s *Solution
	for b.Loop() {
		g, s = solve(b, view, r)
	}
	ours := b.Elapsed().Seconds() / float64(b.N)
	b.ReportMetric(float64(len(s.Pairs)), "pairs")

	b.ReportMetric(seconds(func() {
		for i := range r.From {
			one := r
			one.From = r.From[i : i+1]
			solve(b, view, one)
		}
	})/ours, "x-each")

	built := 0
	peer := func(name string, run func(*algebra, []entry, int, []int32, []int32) int) {
		b.ReportMetric(seconds(func() {
			a := &algebra{base: stored.base + term(len(stored.operations))}
			if pairs := run(a, entries, len(all.nodes), all.sources, all.destinations); pairs != len(s.Pairs) {
				b.Fatalf("%s connects %d pairs, and the query %d", name, pairs, len(s.Pairs))
			}
			built = len(a.operations)
		})/ours, "x-"+name)
	}
	peer("stored", func(a *algebra, entries []entry, nodes int, sources, destinations []int32) int {
		answers, _ := prefixSolve(b.Context(), a, entries, nodes, sources, destinations)
		return len(answers)
	})
	peer("ssolve", sSolve)
	peer("msolve", mSolve)

	a := newAlgebra(len(g.Edges))
	cut, _ := g.sequence(b.Context(), a)
	_, _ = prefixSolve(b.Context(), a, cut, len(g.nodes), g.sources, g.destinations)
	b.ReportMetric(float64(built)/float64(max(1, len(a.operations))), "x-fewer")
}

// BenchmarkWholeSequence tries to build what the paper stores: the path sequence
// of a whole graph, with all its predicates.
func BenchmarkWholeSequence(b *testing.B) {
	for _, name := range []string{"yago", "wikidata", "dbpedia", "slashdot"} {
		b.Run(name, func(b *testing.B) {
			all, _ := everything(open(b, name+".nt.gz"), query{})
			var entries []entry
			var err error
			for b.Loop() {
				entries, err = all.sequence(b.Context(), newAlgebra(len(all.Edges)))
			}
			if err != nil {
				b.Log(err)
			}
			b.ReportMetric(float64(len(entries)), "entries")
		})
	}
}
