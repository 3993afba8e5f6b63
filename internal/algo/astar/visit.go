package astar

import "github.com/ldwalk/ldwalk/internal/core/graph"

// visit is a node in a state, and the last step of the way there. The step
// never changes; a cheaper way is a new visit. So a witness, once handed out, stays
// as it was.
type visit struct {
	node      graph.ID
	predicate graph.ID
	origin    graph.Origin
	parent    uint32
	length    uint32
	state     uint16
	check     uint16 // if not 0, the visit is for this test of the state, from 1, and not for its arcs
	ways      uint8  // other ways as short that were found while it waited, up to mostWays
	inverse   bool
	standing  standing
	phase     phase
}

const mostWays = 7

type phase uint8

const (
	closed phase = iota // nothing more to do: no way onward, or a cheaper visit took over
	opened
	queued // open, and waiting for its look-up
	expanded
	checked
	beyond // every answer through it would be longer than MaxLength
)

// estimate is f: the least length of an answer that expanding v can lead to.
// BFS goes without the heuristic.
func (s *Search) estimate(v *visit) int {
	switch {
	case v.check != 0 && s.options.Algorithm == BFS:
		return int(v.length)
	case s.options.Algorithm == BFS:
		return int(v.length) + 1
	}
	return int(v.length) + s.heuristic(v)
}

// heuristic is h: the fewest steps from v to an answer that expanding it can lead to.
func (s *Search) heuristic(v *visit) int {
	if v.check != 0 {
		return s.machine.States[s.checkOf(v).To].Distance
	}
	return max(s.machine.States[v.state].Pathmax, 1)
}

func (s *Search) earlyIsDue() bool {
	if s.early.Len() == 0 {
		return false
	}
	priority := s.early.Peek()
	return s.estimate(s.visits.at(s.visitOf(priority))) <= s.open.least()
}

// priority orders the open visits. Its low half is the visit's number, so that ties
// go in the order of the documents, and the number can be read back.
func (s *Search) priority(i uint32) graph.Priority {
	v := s.visits.at(i)
	switch s.options.Algorithm {
	case BFS:
		return graph.Priority(s.estimate(v))<<32 | graph.Priority(i)
	case DFS:
		return graph.Priority(^i)
	}
	// Among equal estimates the deeper goes first, which is what makes answers early.
	f, h := min(s.estimate(v), 1<<24-1), min(s.heuristic(v), 1<<5-1)
	return graph.Priority(f)<<40 | graph.Priority(h)<<35 | graph.Priority(mostWays-v.ways)<<32 | graph.Priority(i)
}

func (s *Search) visitOf(priority uint64) uint32 {
	if s.options.Algorithm == DFS {
		return ^uint32(priority)
	}
	return uint32(priority)
}
