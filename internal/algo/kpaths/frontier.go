package kpaths

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// side is the breadth-first search from one end.
type side struct {
	exits    []exits // by state
	depth    int32   // the levels that are read in full
	frontier []int32 // the vertices of the next level to open, as far as known
	spent    int     // the vertices of the levels opened
}

// level is the frontier that is being read.
type level struct {
	open    bool
	side    int
	ready   []int32 // in hand, and not yet expanded
	waiting int
}

// start plants both ends in an empty graph.
func (s *Search) start() {
	s.explored, s.corridor = newExplored(), corridor{}
	s.level, s.targets = level{}, nil
	s.done, s.progress = -1, progress{}
	s.trusted = true
	for i := range s.sides {
		s.sides[i] = side{exits: s.sides[i].exits}
	}
	if s.avoid[s.from] || s.avoid[s.to] {
		return
	}
	plant := func(side int, node graph.ID, state int32) int32 {
		slot := s.slot(node, state)
		v := slot.vertex
		if v == 0 {
			v = s.add(slot, node, state)
		} else {
			s.meetings++
		}
		s.reach(side, v, 0)
		return v
	}
	s.source = plant(forward, s.from, 0)
	for state, accepts := range s.accepting {
		if accepts {
			s.targets = append(s.targets, plant(backward, s.to, int32(state)))
		}
	}
	if s.web != nil && s.view.Kind(s.to) != rdf.KindIRI && !s.view.Symmetric(s.to) {
		s.sides[backward].frontier = nil // it has no document to give hints
	}
}

// reach records a vertex's distance from one end, and puts it in that frontier
// if a path can go on from it.
func (s *Search) reach(side int, v, depth int32) {
	at := &s.vertices[v]
	at.depth[side] = depth
	if s.web != nil && s.trusted && !s.web.atHome(at.node) {
		s.trusted = false
		s.done = min(s.done, s.sides[forward].depth)
	}
	if s.sides[side].exits[at.state].filter != nil && (depth == 0 || at.node != s.barred[1-side]) {
		s.sides[side].frontier = append(s.sides[side].frontier, v)
	}
}

// closed reports whether a side has read all that it can reach.
func (s *Search) closed(side int) bool {
	return len(s.sides[side].frontier) == 0 && (!s.level.open || s.level.side != side)
}

// proven returns the length up to which every path lies in the explored graph.
func (s *Search) proven() int32 {
	switch {
	case s.closed(forward) || s.trusted && s.closed(backward):
		return never
	case s.trusted:
		return s.sides[forward].depth + s.sides[backward].depth
	}
	return s.sides[forward].depth
}

// horizon returns the greatest length at which the two sides can have met.
func (s *Search) horizon() int32 { return s.sides[forward].depth + s.sides[backward].depth + 1 }

// cheaper returns the side to advance.
func (s *Search) cheaper() int {
	f, b := &s.sides[forward], &s.sides[backward]
	switch {
	case !s.trusted:
		// The backward side proves nothing. It gets no more look-ups than the
		// forward side, and none once it has led to enough paths.
		if len(b.frontier) > 0 && !s.enough && s.horizon() <= s.maxLength && b.spent+len(b.frontier) < f.spent+len(f.frontier) {
			return backward
		}
		return forward
	case s.whole == nil:
		if len(b.frontier) < len(f.frontier) {
			return backward
		}
		return forward
	}
	// Add up the two frontiers' degrees in step, to stop when the lesser is known.
	var arcs, counted [2]int
	for {
		side := forward
		if arcs[backward] < arcs[forward] {
			side = backward
		}
		frontier := s.sides[side].frontier
		if counted[side] == len(frontier) {
			return side
		}
		at := &s.vertices[frontier[counted[side]]]
		counted[side]++
		arcs[side]++
		filter := s.sides[side].exits[at.state].filter
		if !filter.Out.Empty() {
			arcs[side] += s.whole.Degree(at.node, false)
		}
		if !filter.In.Empty() {
			arcs[side] += s.whole.Degree(at.node, true)
		}
	}
}

// openLevel asks for a whole frontier at once, so that its look-ups can run
// side by side and in batches.
func (s *Search) openLevel(side int) {
	sd := &s.sides[side]
	frontier := sd.frontier
	sd.frontier, sd.spent = nil, sd.spent+len(frontier)
	s.level = level{open: true, side: side, ready: frontier}
	if s.whole != nil {
		return
	}
	s.level.ready = frontier[:0]
	for _, v := range frontier {
		at := &s.vertices[v]
		if s.view.Need(at.node, sd.exits[at.state].filter, graph.Priority(s.horizon()), (*listener)(s), uint32(v)) {
			s.level.ready = append(s.level.ready, v)
		} else {
			s.level.waiting++
		}
	}
}

// expand reads the arcs of a vertex for one side. With a depth of never it only
// adds the edges, for a vertex that the forward side has not come to.
func (s *Search) expand(side int, v, depth int32) {
	node, exits := s.vertices[v].node, &s.sides[side].exits[s.vertices[v].state]
	known := side == forward && s.vertices[v].read
	if side == forward {
		s.vertices[v].read = true
	}
	s.arcs = s.view.Arcs(s.arcs[:0], node, exits.filter)
	s.reserve(len(s.arcs))
	s.unswept += 1 + len(s.arcs)
	s.work += 1 + len(s.arcs)
	loops := s.mode == Trail || s.mode == Walk || node == s.from && node == s.to
	for _, arc := range s.arcs {
		if arc.To == s.barred[side] || arc.To == node && !loops || s.avoid != nil && s.avoid[arc.To] {
			continue
		}
		for _, m := range exits.moves {
			if len(exits.moves) > 1 && !m.filter.Has(arc.Predicate, arc.Inverse) {
				continue
			}
			slot := s.slot(arc.To, m.to)
			w := slot.vertex
			if w == 0 {
				if arc.To != s.from && arc.To != s.to && s.view.Kind(arc.To) == rdf.KindLiteral {
					break
				}
				w = s.add(slot, arc.To, m.to)
			}
			switch far := &s.vertices[w]; {
			case known, side == backward && far.read:
			case side == forward:
				s.link(edge{from: v, predicate: arc.Predicate, origin: arc.Origin, inverse: arc.Inverse}, w)
			default:
				s.link(edge{from: w, predicate: arc.Predicate, origin: arc.Origin, inverse: !arc.Inverse, hint: true}, v)
			}
			if s.vertices[w].depth[1-side] != never {
				s.meetings++
			}
			if depth != never && s.vertices[w].depth[side] == never {
				s.reach(side, w, depth+1)
			}
		}
	}
}

// confirmation marks the token of a look-up that is to confirm a hint.
const confirmation = 1 << 31

// confirm asks for the arcs of a vertex that a hint leaves, ahead of any level.
func (s *Search) confirm(v int32) {
	at := &s.vertices[v]
	if at.asked {
		return
	}
	at.asked = true
	if s.view.Need(at.node, s.sides[forward].exits[at.state].filter, 0, (*listener)(s), uint32(v)|confirmation) {
		s.confirmed = append(s.confirmed, v)
	} else {
		s.confirming++
	}
}

// listener keeps the methods of graph.Listener out of the API of Search.
type listener Search

func (l *listener) Wants(uint32) bool { return !l.finished }

func (l *listener) Ready(token uint32) {
	if token&confirmation != 0 {
		l.confirmed = append(l.confirmed, int32(token&^confirmation))
		l.confirming--
		return
	}
	l.level.ready = append(l.level.ready, int32(token))
	l.level.waiting--
}
