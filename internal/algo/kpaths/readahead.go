package kpaths

import "github.com/ldwalk/ldwalk/internal/core/graph"

// ReadAhead is for a view whose sources can read ahead of a search. It decides which
// side advances, and so the cost, but never which paths there are.
type ReadAhead interface {
	// InHand reports whether the arcs of node that f selects can be had with no request.
	InHand(node graph.ID, f *graph.Filter) bool
	// Expect says that the search will go on from the nodes, along the labels of
	// f. It replaces what was said with the same f.
	Expect(f *graph.Filter, nodes []graph.ID)
}

// sideInHand returns a side whose next level needs no request, or else the preferred one.
func (l *levels) sideInHand(preferred int) (side int, ok bool) {
	inHand := func(side int) bool {
		for _, v := range l.sides[side].frontier {
			if at := &l.graph.vertices[v]; !l.query.ReadAhead.InHand(at.node, l.query.exits[side][at.state].filter) {
				return false
			}
		}
		return true
	}
	for _, side := range [...]int{preferred, 1 - preferred} {
		if inHand(side) {
			return side, true
		}
	}
	return preferred, false
}

// announce tells the sources that read ahead of both frontiers, or takes them back.
func (l *levels) announce(frontiers bool) {
	for side := range l.sides {
		var nodes []graph.ID
		if frontiers {
			nodes = l.graph.nodesOf(l.sides[side].frontier)
		}
		l.query.ReadAhead.Expect(l.onward[side], nodes)
	}
}
