package astar

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// DeadEnd is how far a search with no answer got.
type DeadEnd struct {
	Length int             // the fewest steps taken to get there
	Nodes  []graph.ID      // the nodes reached there, nearest first
	Moves  []product.Move  // the steps onward, which matched nothing
	Checks []product.Check // the tests there, which no node passed
}

// DeadEnd explains a search that is Done and found nothing. Of the states that it
// expanded, it takes the one nearest to acceptance, and of those the one furthest past tests.
func (s *Search) DeadEnd() (end DeadEnd, ok bool) {
	states, nearest := s.machine.States, -1
	reached := make([]bool, len(states))
	for i := s.visits.first; i < s.visits.next; i++ {
		v := s.visits.at(i)
		if v.phase != expanded && v.phase != checked {
			continue
		}
		if nearest < 0 || states[v.state].Distance < states[nearest].Distance ||
			!reached[v.state] && slices.ContainsFunc(states[nearest].Checks, func(c product.Check) bool { return c.To == int(v.state) }) {
			nearest, end = int(v.state), DeadEnd{Length: int(v.length)}
		}
		if reached[v.state] = true; int(v.state) == nearest && (end.Nodes == nil || end.Nodes[len(end.Nodes)-1] != v.node) {
			end.Nodes = append(end.Nodes, v.node)
			end.Length = min(end.Length, int(v.length))
		}
	}
	if nearest < 0 {
		return end, false
	}
	for _, move := range states[nearest].Moves {
		if states[move.To].Distance < states[nearest].Distance {
			end.Moves = append(end.Moves, move)
		}
	}
	for _, check := range states[nearest].Checks {
		if !reached[check.To] && states[check.To].Distance <= states[nearest].Distance {
			end.Checks = append(end.Checks, check)
		}
	}
	return end, true
}
