package index

import (
	"runtime/debug"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// Graphs returns the names of the named graphs, in rising order.
func (x *Index) Graphs() (names []graph.ID) {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	for at := uint64(0); at < x.shape.Quads; {
		name := x.graphs.owner(at)
		_, end := x.graphs.span(name)
		if end <= at {
			_ = x.file.Fail("its named graphs are out of order")
			return nil
		}
		names, at = append(names, name), end
	}
	return names
}

// GraphsOf is as in [graph.Whole].
func (x *Index) GraphsOf(buf []graph.ID, e graph.Edge) (names []graph.ID) {
	if e.Inverse {
		e.From, e.To = e.To, e.From
	}
	if names = buf; x.shape.Quads == 0 || !x.Has(e.From) {
		return names
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	var few [4]graph.Arc
	lo, hi := x.quads.span(e.From)
	for _, quad := range x.quads.between(few[:0], lo, hi, e.Predicate, e.To) {
		if name := graph.ID(quad.Origin); x.Has(name) || x.quads.unsound() {
			names = append(names, name)
		}
	}
	return names
}

// GraphSize returns the number of triples in a named graph.
func (x *Index) GraphSize(name graph.ID) int64 {
	if x.shape.Quads == 0 || !x.Has(name) {
		return 0
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	lo, hi := x.graphs.span(name)
	return int64(hi - lo)
}

// GraphEdges appends the triples of a named graph, as forward edges without their origin.
func (x *Index) GraphEdges(buf []graph.Edge, name graph.ID) (edges []graph.Edge) {
	if edges = buf; x.shape.Quads == 0 || !x.Has(name) {
		return edges
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	lo, hi := x.graphs.span(name)
	for _, quad := range x.graphs.decode(nil, lo, hi) {
		if object := graph.ID(quad.Origin); x.Has(object) || x.graphs.unsound() {
			edges = append(edges, graph.Edge{From: quad.To, Arc: graph.Arc{Predicate: quad.Predicate, To: object}})
		}
	}
	return edges
}
