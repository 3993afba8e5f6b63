package local

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/index"
)

// smallGraphs is the most triples of named graphs that are sorted for themselves. A query
// may visit thousands of small graphs, and must not sift a hub's arcs for each.
const smallGraphs = 1 << 14

// within is the triples of some named graphs.
type within struct {
	data
	names []graph.ID // in rising order
	size  int64      // at least the number of triples
	// edges has both directions, by node and then as an index gives arcs, without origins.
	edges func() []graph.Edge
}

func newWithin(all data, names []graph.ID) *within {
	w := &within{data: all, names: slices.Compact(slices.Sorted(slices.Values(names)))}
	for _, name := range w.names {
		w.size += all.GraphSize(name)
	}
	w.edges = sync.OnceValue(w.sortEdges)
	return w
}

func (w *within) sortEdges() (edges []graph.Edge) {
	for _, name := range w.names {
		edges = w.GraphEdges(edges, name)
	}
	for _, e := range edges {
		edges = append(edges, graph.Edge{From: e.To, Arc: graph.Arc{Predicate: e.Predicate, To: e.From, Inverse: true}})
	}
	side := func(e graph.Edge) int {
		if e.Inverse {
			return 1
		}
		return 0
	}
	slices.SortFunc(edges, func(a, b graph.Edge) int {
		return cmp.Or(cmp.Compare(a.From, b.From), side(a)-side(b), cmp.Compare(a.Predicate, b.Predicate), cmp.Compare(a.To, b.To))
	})
	return slices.Compact(edges)
}

func (w *within) outside(name graph.ID) bool {
	_, ok := slices.BinarySearch(w.names, name)
	return !ok
}

func (w *within) Graphs() []graph.ID {
	return slices.DeleteFunc(slices.Clone(w.names), func(name graph.ID) bool { return w.GraphSize(name) == 0 })
}

func (w *within) GraphsOf(buf []graph.ID, e graph.Edge) []graph.ID {
	names := w.data.GraphsOf(buf, e)
	return names[:len(buf)+len(slices.DeleteFunc(names[len(buf):], w.outside))]
}

func (w *within) holds(node graph.ID, arc graph.Arc) bool {
	return len(w.GraphsOf(nil, graph.Edge{From: node, Arc: arc})) > 0
}

// sift drops the arcs, from start on, that are of other graphs.
func (w *within) sift(arcs []graph.Arc, start int, node graph.ID) []graph.Arc {
	return arcs[:start+len(slices.DeleteFunc(arcs[start:], func(arc graph.Arc) bool { return !w.holds(node, arc) }))]
}

func (w *within) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	for cursor := uint64(0); ; {
		if buf, cursor = w.SomeArcs(buf, node, f, cursor, largestPart); cursor == 0 {
			return buf
		}
	}
}

func (w *within) SomeArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, cursor uint64, most int) ([]graph.Arc, uint64) {
	if w.size > smallGraphs || int64(w.data.CountArcs(node, f)) <= w.size/16 {
		arcs, next := w.data.SomeArcs(buf, node, f, cursor, most)
		return w.sift(arcs, len(buf), node), next
	}
	edges, end := w.edges(), len(buf)+max(most, 1)
	i := max(int(cursor), sort.Search(len(edges), func(i int) bool { return edges[i].From >= node }))
	for ; i < len(edges) && edges[i].From == node; i++ {
		if e := edges[i]; len(buf) == end {
			return buf, uint64(i)
		} else if f.Has(e.Predicate, e.Inverse) {
			buf = w.data.Joining(buf, node, e.To, oneLabel(e.Predicate, e.Inverse)) // for its origin
		}
	}
	return buf, 0
}

func oneLabel(predicate graph.ID, inverse bool) *graph.Filter {
	set := graph.Set[graph.ID]{Members: []graph.ID{predicate}}
	if inverse {
		return &graph.Filter{In: set}
	}
	return &graph.Filter{Out: set}
}

func (w *within) Joining(buf []graph.Arc, node, to graph.ID, f *graph.Filter) []graph.Arc {
	return w.sift(w.data.Joining(buf, node, to, f), len(buf), node)
}

func (w *within) CountArcs(node graph.ID, f *graph.Filter) int { return len(w.Arcs(nil, node, f)) }

func (w *within) Degree(node graph.ID, inverse bool) int { return w.CountArcs(node, everyArc(inverse)) }

func (w *within) Predicates(node graph.ID, inverse bool) []graph.ID {
	return slices.DeleteFunc(w.data.Predicates(node, inverse), func(p graph.ID) bool { return !w.hasArc(node, oneLabel(p, inverse)) })
}

func (w *within) hasArc(node graph.ID, f *graph.Filter) bool {
	var arcs []graph.Arc
	for cursor := uint64(0); ; {
		if arcs, cursor = w.SomeArcs(arcs, node, f, cursor, 8); len(arcs) > 0 || cursor == 0 {
			return len(arcs) > 0
		}
	}
}

func (w *within) Starts(f *graph.Filter, done <-chan struct{}) func() graph.ID {
	if w.size > smallGraphs {
		return index.Keep(w.data.Starts(f, done), func(node graph.ID) bool { return w.hasArc(node, f) }, done)
	}
	var nodes []graph.ID
	for _, e := range w.edges() {
		if f.Has(e.Predicate, e.Inverse) {
			nodes = append(nodes, e.From)
		}
	}
	return listOf(slices.Compact(nodes))
}

func (w *within) Counts(predicate graph.ID) graph.Counts {
	c := w.data.Counts(predicate)
	return graph.Counts{Triples: min(c.Triples, w.size), Subjects: min(c.Subjects, w.size), Objects: min(c.Objects, w.size)}
}
