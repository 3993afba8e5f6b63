package index

import (
	"runtime/debug"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// Degree returns the number of arcs that leave node in one direction.
func (x *Index) Degree(node graph.ID, inverse bool) int {
	if !x.Has(node) {
		return 0
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	lo, hi := x.side(inverse).span(node)
	return int(hi - lo)
}

// Arcs appends the arcs of node that f selects: the forward ones and then the
// inverse ones, each in order of predicate and then of other end.
func (x *Index) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) (arcs []graph.Arc) {
	if arcs = buf; !x.Has(node) {
		return arcs
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	if !f.Out.Empty() {
		arcs = x.out.arcs(arcs, node, &f.Out)
	}
	if !f.In.Empty() {
		arcs = x.in.arcs(arcs, node, &f.In)
	}
	return arcs
}

// CountArcs returns the number of arcs that Arcs gives.
func (x *Index) CountArcs(node graph.ID, f *graph.Filter) (count int) {
	if !x.Has(node) {
		return 0
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	for side, want := range sides(f) {
		if a := x.side(side == 1); !want.Empty() {
			lo, hi := a.span(node)
			for start, end := range a.runs(lo, hi, want) {
				count += int(end - start)
			}
		}
	}
	return count
}

// SomeArcs is as in [graph.Whole]. A cursor is a place among the node's records, plus
// maxTriples for the inverse ones, and so leaves its top bits free.
func (x *Index) SomeArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, cursor uint64, most int) (arcs []graph.Arc, next uint64) {
	if arcs = buf; !x.Has(node) {
		return arcs, 0
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	room := uint64(max(most, 1))
	for side, want := range sides(f) {
		a, first := x.side(side == 1), uint64(side)*maxTriples
		if want.Empty() || cursor >= first+maxTriples {
			continue
		}
		lo, hi := a.span(node)
		if cursor <= first && hi-lo <= room {
			before := len(arcs)
			arcs = a.selected(arcs, lo, hi, want)
			room -= uint64(len(arcs) - before)
			continue
		}
		for start, end := range a.runs(min(lo+max(cursor, first)-first, hi), hi, want) {
			if end-start > room {
				return a.decode(arcs, start, start+room), first + start + room - lo
			}
			arcs, room = a.decode(arcs, start, end), room-(end-start)
		}
	}
	return arcs, 0
}

// Joining appends the arcs from node to another that f selects.
func (x *Index) Joining(buf []graph.Arc, node, other graph.ID, f *graph.Filter) (arcs []graph.Arc) {
	if arcs = buf; !x.Has(node) || !x.Has(other) {
		return arcs
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	for side, want := range sides(f) {
		if !want.Empty() {
			arcs = x.side(side == 1).joining(arcs, node, other, want)
		}
	}
	return arcs
}

// FindArc returns node's arc that is like the given one but for its origin, if it has one.
func (x *Index) FindArc(node graph.ID, like graph.Arc) (arc graph.Arc, ok bool) {
	if !x.Has(node) || !x.Has(like.Predicate) || !x.Has(like.To) {
		return arc, false
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	var one [1]graph.Arc
	a := x.side(like.Inverse)
	lo, hi := a.span(node)
	ok = len(a.between(one[:0], lo, hi, like.Predicate, like.To)) > 0
	return one[0], ok
}

// sides returns the forward and the inverse predicates of f.
func sides(f *graph.Filter) [2]*graph.Set[graph.ID] { return [2]*graph.Set[graph.ID]{&f.Out, &f.In} }

// Arc returns the ith arc of node in one direction, in the order of Arcs, if there is one.
func (x *Index) Arc(node graph.ID, inverse bool, i uint64) (arc graph.Arc, ok bool) {
	if !x.Has(node) {
		return arc, false
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	var one [1]graph.Arc
	lo, hi := x.side(inverse).span(node)
	ok = i < hi-lo && len(x.side(inverse).decode(one[:0], lo+i, lo+i+1)) == 1
	return one[0], ok
}

// Predicates returns the distinct predicates of node's arcs in one direction,
// in a time that depends on their number and hardly on the node's degree.
func (x *Index) Predicates(node graph.ID, inverse bool) []graph.ID {
	if !x.Has(node) {
		return nil
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	return x.side(inverse).predicatesOf(node)
}

func (x *Index) side(inverse bool) *adjacency {
	if inverse {
		return &x.in
	}
	return &x.out
}
