package astar

import (
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// DeadEnd is how far a search with no answer got.
type DeadEnd struct {
	Length int            // the fewest steps taken to get there
	Nodes  []graph.ID     // the nodes reached there, nearest first
	Moves  []product.Move // the steps onward, which matched nothing
}

// DeadEnd explains a search that is Done and found nothing. Of the states that it
// expanded, it takes the one nearest to acceptance.
func (s *Search) DeadEnd() (end DeadEnd, ok bool) {
	states, nearest := s.machine.States, -1
	for i := range s.visits {
		v := &s.visits[i]
		if v.phase != expanded {
			continue
		}
		if nearest < 0 || states[v.state].Distance < states[nearest].Distance {
			nearest, end = int(v.state), DeadEnd{Length: int(v.length)}
		}
		if int(v.state) == nearest {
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
	return end, true
}
