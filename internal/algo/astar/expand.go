package astar

import "github.com/ldwalk/ldwalk/internal/core/graph"

func (s *Search) expand(i uint32) {
	v := &s.visits[i]
	if v.phase != opened {
		return
	}
	if v.check != 0 {
		s.check(i)
		return
	}
	filter, more := s.machine.States[v.state].Filter, false
	if s.paged == nil {
		s.arcs = s.view.Arcs(s.arcs[:0], v.node, filter)
	} else {
		s.cursor = s.cursors[i]
		s.arcs, more = s.paged.NextArcs(s.arcs[:0], v.node, filter, &s.cursor)
	}
	if more { // it stays open, so no answer that the rest could beat is let out
		if s.cursors == nil {
			s.cursors = map[uint32]graph.Cursor{}
		}
		s.cursors[i] = s.cursor
	} else {
		delete(s.cursors, i)
		v.phase = expanded
		s.open.remove(s.estimate(v))
		s.gaps = s.gaps || !s.view.Complete(v.node, filter)
	}
	for _, arc := range s.arcs {
		s.follow(i, arc)
	}
	if s.unbilled += 1 + len(s.arcs); s.unbilled >= 1024 {
		s.charge(s.size())
	}
	if more && s.visits[i].phase == opened {
		s.ask(i)
	}
}

// size returns the bytes that the search holds. A visit has a place in the list, in a map and in a heap.
func (s *Search) size() int64 {
	return 24*int64(cap(s.visits)) + 32*int64(len(s.visits)) + 16*int64(cap(s.arcs))
}

func (s *Search) charge(size int64) {
	s.options.Ledger.Charge(size - s.charged)
	s.charged, s.unbilled = size, 0
}

// need is the view's Need for an open visit, or for the rest of its arcs.
func (s *Search) need(i uint32) bool {
	v, p := &s.visits[i], s.urgency(i)
	if s.paged == nil {
		return s.view.Need(v.node, s.machine.States[v.state].Filter, p, s, s.token(i))
	}
	return s.paged.NeedNext(v.node, s.machine.States[v.state].Filter, s.cursors[i], p, s, s.token(i))
}

func (s *Search) followLateEdges() {
	before := len(s.visits)
	// Following one can bring more: a look-up in hand is settled on the spot.
	for n := 0; n < len(s.late); n++ {
		e := s.late[n]
		for state := range s.machine.States {
			if i, ok := s.best[state].get(e.From); ok && s.visits[i].phase == expanded {
				s.follow(i, e.Arc)
			}
		}
	}
	s.late, s.unordered = s.late[:0], s.unordered || len(s.visits) > before
}

func (s *Search) follow(from uint32, arc graph.Arc) {
	length, moves := s.visits[from].length+1, s.machine.States[s.visits[from].state].Moves
	for m := range moves {
		if moves[m].Takes(arc) {
			s.reach(visit{
				node: arc.To, predicate: arc.Predicate, origin: arc.Origin, inverse: arc.Inverse,
				parent: from, length: length, state: uint16(moves[m].To),
			})
		}
	}
}

// reach records v, unless a way as cheap is known.
func (s *Search) reach(v visit) {
	state, i := &s.machine.States[v.state], uint32(len(s.visits))
	if state.Pathmax < 0 {
		if state.Accepting && s.answers.offer(s.visits, &v, i) {
			s.visits = append(s.visits, v)
		}
		return
	}
	known, existed := s.best[v.state].entry(v.node)
	if old := *known; existed {
		if s.visits[old].length == v.length {
			s.promote(old)
		}
		// Without a bound on length DFS gains nothing from a cheaper way.
		if s.visits[old].length <= v.length || s.options.Algorithm == DFS && s.options.MaxLength == 0 {
			return
		}
		s.supersede(&s.visits[old])
	}
	*known = i
	if state.Accepting {
		s.answers.offer(s.visits, &v, i)
	}
	if len(state.Moves) > 0 {
		s.openVisit(v)
	} else {
		s.visits = append(s.visits, v)
	}
	if len(state.Checks) > 0 {
		s.openChecks(i)
	}
}

// openVisit records a visit that is to be expanded, unless MaxLength forbids that.
func (s *Search) openVisit(v visit) {
	i := uint32(len(s.visits))
	if s.options.MaxLength > 0 && int(v.length)+s.heuristic(&v) > s.options.MaxLength {
		v.phase = beyond
		s.tooLong++
		s.visits = append(s.visits, v)
		return
	}
	v.phase = opened
	s.open.add(s.estimate(&v))
	s.visits = append(s.visits, v)
	if priority := s.priority(i); s.keepsBack(priority) {
		s.backlog.Push(uint64(priority))
	} else {
		s.ask(i)
	}
}

// keepsBack sees to it that every look-up queued is more urgent than all in the backlog.
func (s *Search) keepsBack(p graph.Priority) bool {
	if s.backlog.Len() > 0 {
		if uint64(p) > s.backlog.Peek() {
			return true
		}
	}
	return s.queued >= s.options.window && p > s.leastUrgent
}

// promote counts another way, as short, to a visit that waits for its look-up. A
// node that many lead to tends to lead to many, so among ties it goes first.
func (s *Search) promote(i uint32) {
	v := &s.visits[i]
	if v.phase != queued || s.options.Algorithm != AStar || v.ways == mostWays {
		return
	}
	v.ways++
	if s.need(i) {
		s.Ready(s.token(i))
	}
}

// ask has the view look up the node of an open visit, unless it is in hand.
func (s *Search) ask(i uint32) {
	switch {
	case s.visits[i].check == 0 && !s.need(i):
		s.queue(i)
	case s.options.Algorithm == BFS:
		s.early.Push(uint64(s.priority(i)))
	default:
		s.inHand.Push(uint64(s.priority(i)))
	}
}

// urgency is the priority of a visit's look-up.
func (s *Search) urgency(i uint32) graph.Priority {
	if s.serves != nil {
		return s.serves.priority
	}
	return s.priority(i)
}

func (s *Search) queue(i uint32) {
	s.visits[i].phase = queued
	s.queued++
	s.leastUrgent = max(s.leastUrgent, s.priority(i))
}

func (s *Search) unqueue(v *visit) {
	if v.phase == queued {
		v.phase = opened
		s.queued--
	}
}

func (s *Search) supersede(v *visit) {
	switch v.phase {
	case opened, queued:
		s.open.remove(s.estimate(v))
		s.unqueue(v)
	case beyond:
		s.tooLong--
	}
	v.phase = closed
}
