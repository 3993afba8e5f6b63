package eval

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// place is an [algebra.Node] in the IDs of a view.
type place struct {
	constant graph.ID
	slot     int
}

func (e *evaluation) place(n algebra.Node) place { return place{e.view.ID(n.Constant), n.Slot} }

func (p place) in(r row) graph.ID {
	if p.constant != graph.None {
		return p.constant
	}
	return r.values[p.slot]
}

func (e *evaluation) match(r row, p place, id graph.ID) (row, bool) {
	if p.constant != graph.None {
		return r, p.constant == id
	}
	return e.with(r, p.slot, id)
}

// step takes one arc: by a predicate, a negated set or a variable.
type step struct {
	e        *evaluation
	stage    *plan.Stage
	from, to place
	filter   *graph.Filter
	record   *record
	variable bool // the predicate is one
	pairs    *pairs
	spare    []*stepping
}

func (e *evaluation) newStep(s *plan.Stage) *step {
	return &step{
		e: e, stage: s, from: e.place(s.From), to: e.place(s.To), filter: graph.NewFilter(e.view, s.Labels),
		record: e.record(s), variable: s.Route.Pattern.Path == nil,
	}
}

func (e *evaluation) step(s *plan.Stage) opener {
	st := e.newStep(s)
	return func(in row, _ *demand) stream {
		st.record.note(false)
		g, node, target := e.graphIn(in, s.Graph), st.from.in(in), st.to.in(in)
		switch {
		case node == graph.None:
			return end(whole) // a service left out a variable that it should have bound
		case target != graph.None && g == e.base && e.matcher != nil && e.matcher.Covers(node) && e.matcher.Covers(target):
			return st.checkPair(in, node, target)
		}
		return st.open(g, in, node, target)
	}
}

// filterFor narrows the filter of a variable predicate to its value, if it has one.
func (st *step) filterFor(in row) *graph.Filter {
	if !st.variable || in.values[st.stage.Route.Pattern.Predicate.Slot] == graph.None {
		return st.filter
	}
	f := &graph.Filter{Out: graph.Set[graph.ID]{Members: []graph.ID{in.values[st.stage.Route.Pattern.Predicate.Slot]}}}
	if st.stage.Route.Backward {
		return f.Reversed()
	}
	return f
}

// follow returns the row that an edge makes of in.
func (st *step) follow(in row, edge graph.Edge) (r row, ok bool) {
	if r, ok = st.e.match(in, st.to, edge.To); ok && st.variable {
		r, ok = st.e.with(r, st.stage.Route.Pattern.Predicate.Slot, edge.Predicate)
	}
	if ok {
		st.record.matched = true
		st.e.extend(&r, st.stage.Route).edge = edge
	}
	return r, ok
}

// stepping is the stream of one step from one node. It reads the arcs a part at a time.
type stepping struct {
	*step
	graph        *activeGraph
	in           row
	node, target graph.ID
	selects      *graph.Filter
	arcs         []graph.Arc
	given        int
	cursor       graph.Cursor
	more, any    bool
	arrival      *arrival
	seen         map[graph.Arc]struct{}
}

func (st *step) take() (s *stepping) {
	if n := len(st.spare); n > 0 {
		s, st.spare = st.spare[n-1], st.spare[:n-1]
		s.arcs, s.given, s.cursor, s.any, s.arrival = s.arcs[:0], 0, graph.Cursor{}, false, nil
		return s
	}
	return &stepping{step: st}
}

func (st *step) open(g *activeGraph, in row, node, target graph.ID) *stepping {
	s := st.take()
	s.graph, s.in, s.node, s.target, s.selects, s.more = g, in, node, target, st.filter, true
	if g.inHand {
		s.selects = st.filterFor(in)
	}
	return s
}

func (s *stepping) next() (row, status) {
	for {
		for s.given < len(s.arcs) {
			s.given++
			if r, ok := s.follow(s.in, graph.Edge{From: s.node, Arc: s.arcs[s.given-1]}); ok {
				return r, found
			}
		}
		ending := cut
		switch {
		case !s.more && s.graph == nil:
			ending = whole
		case !s.more:
			if ending = endOf(s.graph.Complete(s.node, s.selects)); !s.any && !s.record.matched {
				s.noArcs()
			}
		case !s.e.tick():
		case s.read():
			continue
		case s.e.stop == nil:
			return row{}, blocked
		}
		s.close()
		return row{}, ending
	}
}

func (s *stepping) noArcs() {
	if s.graph.whole == nil || s.graph.whole.CountArcs(s.node, s.selects) == 0 {
		s.record.noArcs(s.node, s.selects)
	}
}

func (s *stepping) close() {
	if s.arrival != nil {
		s.arrival.withdraw()
	}
	if s.seen != nil {
		s.e.ledger.Charge(-seenSize * int64(len(s.seen)))
		s.seen = nil
	}
	s.spare = append(s.spare, s)
}

// read fetches the next part of the arcs, or reports false if that has to be waited for.
func (s *stepping) read() bool {
	g := s.graph
	switch {
	case g.whole != nil && s.target != graph.None:
		s.arcs, s.more = g.whole.Joining(s.arcs[:0], s.node, s.target, s.selects), false
	case g.inHand:
		s.arcs, s.more = g.meter.NextArcs(s.arcs[:0], s.node, s.selects, &s.cursor)
	default:
		if s.arrival == nil {
			s.arrival = &arrival{}
			if g.needNext(s.node, s.selects, s.cursor, s.e.nextPriority(s.stage.Depth), s.arrival, 0) {
				s.arrival.ready = true
			}
		}
		if !s.arrival.ready {
			return false
		}
		s.arrival = nil
		s.arcs, s.more = g.nextArcs(s.arcs[:0], s.node, s.selects, &s.cursor)
	}
	s.given, s.any = 0, s.any || len(s.arcs) > 0
	if s.target != graph.None && g.whole == nil {
		s.arcs = slices.DeleteFunc(s.arcs, func(a graph.Arc) bool { return a.To != s.target })
		if len(s.arcs) > 0 && s.isPlain() {
			s.more, s.graph = false, nil // nothing that is unread could match as well
		}
	}
	if !g.inHand && g.paged != nil || !s.variable && !s.isPlain() {
		s.dropRepeats()
	}
	return true
}

// isPlain reports whether the step is by one predicate.
func (st *step) isPlain() bool { return !st.filter.Out.Except && !st.filter.In.Except }

const seenSize = 40

// dropRepeats leaves each arc once, since pages can overlap. A negated set matches a pair
// of nodes once however many predicates join them (SPARQL 1.1, 18.4).
func (s *stepping) dropRepeats() {
	if s.seen == nil && !s.more && len(s.arcs) < 2 {
		return
	}
	if s.seen == nil {
		s.seen = map[graph.Arc]struct{}{}
	}
	s.arcs = slices.DeleteFunc(s.arcs, func(a graph.Arc) bool {
		if a.Origin = 0; !s.variable {
			a.Predicate = graph.None
		}
		_, repeat := s.seen[a]
		s.seen[a] = struct{}{}
		return repeat
	})
	s.e.ledger.Charge(seenSize * int64(len(s.arcs)))
}

// length applies MaxLength to a route of several legs.
func (e *evaluation) length(s *plan.Stage) opener {
	return func(r row, _ *demand) stream {
		length := 0
		for t := r.trail; t != nil && t.route == s.Route; t = t.previous {
			length += len(t.path())
		}
		if length > e.options.Search.MaxLength {
			e.bound = ledger.StopMaxLength
			return end(cut)
		}
		return e.only(r)
	}
}
