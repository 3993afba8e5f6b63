package astar

import "github.com/ldwalk/ldwalk/internal/core/graph"

func (s *Search) expand(i uint32) {
	v := s.visits.at(i)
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
		s.cursor = s.cursorOf(i)
		s.arcs, more = s.paged.NextArcs(s.arcs[:0], v.node, filter, &s.cursor)
	}
	if more { // it stays open, so no answer that the rest could beat is let out
		if s.cursors == nil {
			s.cursors = map[uint32]graph.Cursor{}
		}
		s.cursors[i] = s.cursor
	} else {
		if len(s.cursors) > 0 {
			delete(s.cursors, i)
		}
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
	if more && s.visits.at(i).phase == opened {
		s.ask(i)
	}
}

func (s *Search) cursorOf(i uint32) (at graph.Cursor) {
	if len(s.cursors) > 0 { // even an empty map costs a call
		at = s.cursors[i]
	}
	return at
}

// size returns the bytes that the search holds. A visit has a place in the list, in a map and in a heap.
func (s *Search) size() int64 { return 56*int64(s.visits.next) + 16*int64(cap(s.arcs)) }

func (s *Search) charge(size int64) {
	s.options.Ledger.Charge(size - s.charged)
	s.charged, s.unbilled = size, 0
}

// need is the view's Need for an open visit, or for the rest of its arcs.
func (s *Search) need(i uint32, p graph.Priority) bool {
	v := s.visits.at(i)
	if s.paged == nil {
		return s.view.Need(v.node, s.machine.States[v.state].Filter, p, s, s.token(i))
	}
	return s.paged.NeedNext(v.node, s.machine.States[v.state].Filter, s.cursorOf(i), p, s, s.token(i))
}

func (s *Search) followLateEdges() {
	before := s.visits.next
	// Following one can bring more: a look-up in hand is settled on the spot.
	for n := 0; n < len(s.late); n++ {
		e := s.late[n]
		for state := range s.machine.States {
			if i, ok := s.best[state].get(e.From); ok && s.visits.at(i).phase == expanded {
				s.follow(i, e.Arc)
			}
		}
	}
	s.late, s.unordered = s.late[:0], s.unordered || s.visits.next > before
}

func (s *Search) follow(from uint32, arc graph.Arc) {
	length, moves := s.visits.at(from).length+1, s.machine.States[s.visits.at(from).state].Moves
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
	state, i := &s.machine.States[v.state], s.visits.next
	best := &s.best[v.state]
	if state.Pathmax < 0 && state.Accepting && s.accepted != nil {
		best = s.accepted // with no way onward, it is nothing but an answer
	}
	old, cheaper := s.enter(best, &v, state.Distance)
	if old != nil && best != s.accepted {
		if cheaper {
			s.supersede(old)
		} else if old.length == v.length && old.phase == queued {
			known, _ := best.get(v.node)
			s.promote(known)
		}
	}
	if !cheaper {
		return
	}
	if state.Accepting && s.accepted != nil && best != s.accepted {
		old, cheaper = s.enter(s.accepted, &v, 0)
	}
	if state.Accepting && cheaper {
		s.answers.offer(&v, i, old)
	}
	s.visits.add(v)
	if len(state.Moves) > 0 {
		s.openVisit(i)
	}
	if len(state.Checks) > 0 {
		s.openChecks(i)
	}
}

// enter makes v, which is to be the next visit, the best way to its node, if it is
// cheaper than the one before. It returns that one, if it was kept.
func (s *Search) enter(best *nodeMap, v *visit, distance int) (old *visit, cheaper bool) {
	// On a local graph, a way that nothing open can beat is never looked at again.
	if nodes := s.options.Nodes; best.isSettled(v.node) {
		return nil, false
	} else if int(v.node) <= nodes && best.size >= nodes/1024 && int(v.length)+distance <= s.open.least() && best.settle(v.node, nodes) {
		return nil, true
	}
	known, existed := best.entry(v.node)
	if existed {
		// Without a bound on length DFS gains nothing from a cheaper way.
		if old = s.visits.at(*known); old.length <= v.length || s.options.Algorithm == DFS && s.options.MaxLength == 0 {
			return old, false
		}
	}
	*known = s.visits.next
	return old, true
}

// openVisit has a visit expanded, unless MaxLength forbids that.
func (s *Search) openVisit(i uint32) {
	v := s.visits.at(i)
	if s.options.MaxLength > 0 && int(v.length)+s.heuristic(v) > s.options.MaxLength {
		v.phase = beyond
		s.tooLong++
		return
	}
	v.phase = opened
	s.open.add(s.estimate(v))
	if s.queued+s.backlog.Len() > 0 && s.keepsBack(s.priority(i)) {
		s.backlog.Push(uint64(s.priority(i)))
	} else {
		s.ask(i)
	}
}

// keepsBack sees to it that every look-up queued is more urgent than all in the backlog.
func (s *Search) keepsBack(p graph.Priority) bool {
	return s.backlog.Len() > 0 && uint64(p) > s.backlog.Peek() || s.queued >= s.options.window && p > s.leastUrgent
}

// promote counts another way, as short, to a visit that waits for its look-up. A
// node that many lead to tends to lead to many, so among ties it goes first.
func (s *Search) promote(i uint32) {
	v := s.visits.at(i)
	if v.phase != queued || s.options.Algorithm != AStar || v.ways == mostWays {
		return
	}
	v.ways++
	if s.need(i, s.urgency(s.priority(i))) {
		s.Ready(s.token(i))
	}
}

// ask has the view look up the node of an open visit, unless it is in hand.
func (s *Search) ask(i uint32) {
	switch p := s.priority(i); {
	case s.visits.at(i).check == 0 && !s.need(i, s.urgency(p)):
		s.queue(i)
	case s.options.Algorithm == BFS:
		s.early.Push(uint64(p))
	default:
		s.inHand.Push(uint64(p))
	}
}

// urgency is the priority of the look-up for a visit of priority p.
func (s *Search) urgency(p graph.Priority) graph.Priority {
	if s.serves != nil {
		return s.serves.priority
	}
	return p
}

func (s *Search) queue(i uint32) {
	s.visits.at(i).phase = queued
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
