package kpaths

import "github.com/ldwalk/ldwalk/internal/core/graph"

// Scout is for a view whose sources can read ahead of a search. It decides which
// side advances, and so the cost, but never which paths there are.
type Scout interface {
	// InHand reports whether the arcs of node that f selects can be had with no request.
	InHand(node graph.ID, f *graph.Filter) bool
	// Expect says that the search will go on from the nodes, along the labels of
	// f. It replaces what was said with the same f.
	Expect(f *graph.Filter, nodes []graph.ID)
}

// scouting is a search's use of its Scout.
type scouting struct {
	scout  Scout            // may be nil
	onward [2]*graph.Filter // by side, every label that it can follow
}

func newScouting(scout Scout, names graph.Names, rt route) scouting {
	labels := rt.labels()
	return scouting{scout, [2]*graph.Filter{graph.NewFilter(names, labels), graph.NewFilter(names, labels.Reversed())}}
}

// scouted returns the side to advance: the cheaper, unless only the other's level is
// free. If a request must go out, the scout is told what may be needed after it.
func (s *Search) scouted(cheaper int) int {
	if s.scout == nil {
		return cheaper
	}
	for _, side := range []int{cheaper, 1 - cheaper} {
		if s.free(side) {
			s.foretell(false)
			return side
		}
	}
	s.foretell(s.horizon() < s.maxLength)
	return cheaper
}

// free reports whether the next level of a side needs no request.
func (s *Search) free(side int) bool {
	sd := &s.sides[side]
	for _, v := range sd.frontier {
		if at := &s.vertices[v]; !s.scout.InHand(at.node, sd.exits[at.state].filter) {
			return false
		}
	}
	return true
}

// foretell gives the scout both frontiers, or takes them back.
func (s *Search) foretell(frontiers bool) {
	for side, sd := range s.sides {
		var nodes []graph.ID
		for i := 0; frontiers && i < len(sd.frontier); i++ {
			nodes = append(nodes, s.vertices[sd.frontier[i]].node)
		}
		s.scout.Expect(s.onward[side], nodes)
	}
}
