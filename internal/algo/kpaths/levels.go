package kpaths

import "github.com/ldwalk/ldwalk/internal/core/graph"

// levels is a breadth-first search from both ends, a whole level at a time.
type levels struct {
	query    *query
	progress *progress
	web      *web             // nil for files and endpoints alone
	onward   [2]*graph.Filter // by side, every label that it can follow; nil on a local graph

	graph   explored
	source  int32
	targets []int32
	sides   [2]side
	level   level
	joins   joins
	trusted bool // the backward side proves lengths

	meetings int // the edges that led from one side to the other
	unswept  int // the work on the graph since the last sweep

	confirmed  []int32 // vertices in hand that hints leave
	confirming int     // and those that are awaited
	arcs       []graph.Arc
}

// side is the search from one end.
type side struct {
	depth    int32   // the levels that are read in full
	frontier []int32 // the vertices that it has reached and not opened
	spent    int     // the vertices of the levels opened
}

// level is the frontier that is being read.
type level struct {
	open    bool
	side    int
	ready   []int32 // in hand, and not yet expanded
	waiting int
	// paged, if set, gives only the first part of each vertex. One that has more is a
	// hub, and goes back to the frontier, so that the level stays to be finished.
	paged   graph.Paged
	hasHubs bool
}

func newLevels(q *query, p *progress) *levels {
	l := &levels{query: q, progress: p, web: openWeb(q)}
	if q.whole == nil {
		labels := q.route.labels()
		l.onward = [2]*graph.Filter{graph.NewFilter(q.view, labels), graph.NewFilter(q.view, labels.Reversed())}
	}
	l.start()
	return l
}

func (l *levels) close() {
	if l.query.ReadAhead != nil {
		l.announce(false)
	}
	l.web.close()
}

func (l *levels) size() int64 {
	return l.graph.size() + sizeOf(l.sides[forward].frontier) + sizeOf(l.sides[backward].frontier) + sizeOf(l.arcs) +
		l.web.size() + mapEntry*int64(len(l.joins.added))
}

// start puts both ends in an empty graph.
func (l *levels) start() {
	q := l.query
	*l = levels{query: q, progress: l.progress, web: l.web, onward: l.onward, graph: newExplored(), trusted: true}
	l.web.catchUp()
	if q.endAvoided() {
		return
	}
	root := func(side int, node graph.ID, state int32) int32 {
		slot := l.graph.slot(node, state)
		v := slot.vertex
		if v == 0 {
			v = l.graph.add(slot, node, state)
		} else {
			l.meetings++
		}
		l.reach(side, v, 0)
		return v
	}
	l.source = root(forward, q.from, 0)
	for state, accepts := range q.route.accepting {
		if accepts {
			l.targets = append(l.targets, root(backward, q.to, int32(state)))
		}
	}
	if l.web.targetIsSilent() {
		l.sides[backward].frontier = nil
	}
}

// reach records a vertex's distance from one end, and puts it in that frontier
// if a path can go on from it.
func (l *levels) reach(side int, v, depth int32) {
	at := &l.graph.vertices[v]
	at.depth[side] = depth
	if l.web != nil && l.trusted {
		l.trusted = l.web.onTargetSite(at.node)
	}
	if l.query.exits[side][at.state].filter != nil && (depth == 0 || at.node != l.query.barred[1-side]) {
		l.sides[side].frontier = append(l.sides[side].frontier, v)
	}
}

// closed reports whether a side has read all that it can reach.
func (l *levels) closed(side int) bool {
	return len(l.sides[side].frontier) == 0 && (!l.level.open || l.level.side != side)
}

// proven returns the length up to which every path lies in the explored graph.
func (l *levels) proven() int32 {
	switch {
	case l.closed(forward) || l.trusted && l.closed(backward):
		return never
	case l.trusted:
		return max(l.sides[forward].depth+l.sides[backward].depth, l.joins.proven)
	}
	return l.sides[forward].depth
}

// horizon returns the greatest length at which the two sides can have met.
func (l *levels) horizon() int32 {
	return max(l.sides[forward].depth+l.sides[backward].depth+1, l.joins.seen)
}

// assume is told that a result rests on there being no other path up to a length.
// It leaves a note if the forward side alone has not shown that.
func (l *levels) assume(length int32) {
	if l.web != nil && length > l.sides[forward].depth && !l.closed(forward) {
		l.web.noteTrust()
	}
}

// advance opens a level of the side that costs less, or has a server join the two.
// It returns false if it must wait to know which. wantHints is false once the
// backward side has led to enough paths.
func (l *levels) advance(maxLength int32, wantHints bool) bool {
	q, side, free := l.query, l.cheaper(wantHints && l.horizon() <= maxLength), false
	if q.ReadAhead != nil {
		side, free = l.sideInHand(side)
	}
	var paged graph.Paged
	switch {
	case free || l.web != nil || q.whole != nil || q.Shared.matcher == nil:
	case !l.expectsHubs(side):
		paged = q.view.(graph.Paged)
	default:
		var next plan
		if next, side = l.weigh(side); next == joinSides {
			l.join()
		}
		if next != readSide {
			return next == joinSides
		}
	}
	if q.ReadAhead != nil {
		l.announce(!free && l.horizon() < maxLength)
	}
	l.joins.steps, l.joins.tries = 0, 0
	l.openLevel(side, paged)
	return true
}

func (l *levels) cheaper(wantHints bool) int {
	f, b := &l.sides[forward], &l.sides[backward]
	switch {
	case !l.trusted:
		// The backward side proves nothing. It gets no more look-ups than the forward side.
		if len(b.frontier) > 0 && wantHints && b.spent+len(b.frontier) < f.spent+len(f.frontier) {
			return backward
		}
		return forward
	case l.query.whole == nil:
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
		frontier := l.sides[side].frontier
		if counted[side] == len(frontier) {
			return side
		}
		at := &l.graph.vertices[frontier[counted[side]]]
		counted[side]++
		arcs[side]++
		filter := l.query.exits[side][at.state].filter
		if !filter.Out.Empty() {
			arcs[side] += l.query.whole.Degree(at.node, false)
		}
		if !filter.In.Empty() {
			arcs[side] += l.query.whole.Degree(at.node, true)
		}
	}
}

// openLevel asks for a whole frontier at once, so that its look-ups can run
// side by side and in batches.
func (l *levels) openLevel(side int, paged graph.Paged) {
	sd := &l.sides[side]
	frontier := sd.frontier
	sd.frontier, sd.spent = nil, sd.spent+len(frontier)
	l.level = level{open: true, side: side, ready: frontier, paged: paged}
	if l.query.whole != nil {
		return
	}
	l.level.ready = frontier[:0]
	for _, v := range frontier {
		at := &l.graph.vertices[v]
		switch f, p := l.query.exits[side][at.state].filter, graph.Priority(l.horizon()); {
		case at.depth[side] > sd.depth: // it came from the part of this level that had no hubs
			sd.frontier = append(sd.frontier, v)
		case paged != nil && paged.NeedNext(at.node, f, graph.Cursor{}, p, l, uint32(v)), paged == nil && l.query.view.Need(at.node, f, p, l, uint32(v)):
			l.level.ready = append(l.level.ready, v)
		default:
			l.level.waiting++
		}
	}
}

// readOn reads a vertex of the open level or closes it, and reports whether it could.
func (l *levels) readOn() bool {
	switch lv := &l.level; {
	case len(lv.ready) > 0:
		v := lv.ready[0]
		lv.ready = lv.ready[1:]
		if lv.paged == nil || !l.setAsideIfHub(v) {
			l.expand(lv.side, v, l.sides[lv.side].depth)
		}
	case lv.open && lv.waiting == 0:
		if lv.open = false; !lv.hasHubs {
			l.sides[lv.side].depth++
		}
	default:
		return false
	}
	return true
}

// readConfirmed replaces hints by the edges that have come, and reports whether any had.
func (l *levels) readConfirmed() bool {
	some := len(l.confirmed) > 0
	for _, v := range l.confirmed {
		l.expand(forward, v, never)
	}
	l.confirmed = l.confirmed[:0]
	return some
}

// expand reads the arcs of a vertex for one side. With a depth of never it only
// adds the edges, for a vertex that the forward side has not come to.
func (l *levels) expand(side int, v, depth int32) {
	q := l.query
	node, exits := l.graph.vertices[v].node, &q.exits[side][l.graph.vertices[v].state]
	l.web.markRead(node)
	known := side == forward && l.graph.vertices[v].read
	if side == forward {
		l.graph.vertices[v].read = true
	} else {
		l.graph.vertices[v].readBack = true
	}
	l.arcs = l.query.view.Arcs(l.arcs[:0], node, exits.filter)
	l.graph.reserve(len(l.arcs))
	l.unswept += 1 + len(l.arcs)
	l.progress.work += 1 + len(l.arcs)
	for _, arc := range l.arcs {
		if !q.mayStep(side, node, arc.To) {
			continue
		}
		for _, m := range exits.moves {
			if len(exits.moves) > 1 && !m.filter.Has(arc.Predicate, arc.Inverse) {
				continue
			}
			slot := l.graph.slot(arc.To, m.to)
			w := slot.vertex
			if w == 0 {
				if arc.To != q.from && arc.To != q.to && q.isLiteral(arc.To) {
					break
				}
				w = l.graph.add(slot, arc.To, m.to)
			}
			if !known && (side == forward || l.joins.added == nil || !l.joins.added[joined{w, v, arc.Predicate, !arc.Inverse}]) {
				l.graph.linkArc(side, v, arc, w)
			}
			if l.graph.vertices[w].depth[1-side] != never {
				l.meetings++
			}
			if depth != never && l.graph.vertices[w].depth[side] == never {
				l.reach(side, w, depth+1)
			}
		}
	}
}

// confirmation marks the token of a look-up that is to confirm a hint.
const confirmation = 1 << 31

// confirm asks for the arcs of a vertex that a hint leaves, ahead of any level.
func (l *levels) confirm(v int32) {
	at := &l.graph.vertices[v]
	if at.asked {
		return
	}
	at.asked = true
	if l.query.view.Need(at.node, l.query.exits[forward][at.state].filter, 0, l, uint32(v)|confirmation) {
		l.confirmed = append(l.confirmed, v)
	} else {
		l.confirming++
	}
}

// Wants implements [graph.Listener].
func (l *levels) Wants(uint32) bool { return l.progress.phase != finished }

// Ready implements [graph.Listener].
func (l *levels) Ready(token uint32) {
	if token&confirmation != 0 {
		l.confirmed = append(l.confirmed, int32(token&^confirmation))
		l.confirming--
		return
	}
	l.level.ready = append(l.level.ready, int32(token))
	l.level.waiting--
}
