package eval

import "github.com/ldwalk/ldwalk/internal/core/graph"

// priority puts the look-ups of later stages first, so that rows are finished
// before more are begun. Within a stage the order is that of p.
func priority(depth int, p graph.Priority) graph.Priority {
	return graph.Priority(255-min(depth, 255))<<56 | min(p, 1<<56-1)
}

func (e *evaluation) nextPriority(depth int) graph.Priority {
	e.lookUps++
	return priority(depth, e.lookUps)
}

// arrival is the listener for one look-up.
type arrival struct{ ready, withdrawn bool }

func (a *arrival) Wants(uint32) bool { return !a.withdrawn }
func (a *arrival) Ready(uint32)      { a.ready = true }
func (a *arrival) withdraw()         { a.withdrawn = true }

func (e *evaluation) need(g *activeGraph, node graph.ID, f *graph.Filter, depth int) *arrival {
	a := &arrival{}
	if g.inHand || g.Need(node, f, e.nextPriority(depth), a, 0) {
		a.ready = true
	}
	return a
}

// once gives the rows of then, once the node's arcs are in hand. That is told the status of
// a stream that gives them all. The arcs are good until the next are read.
func (e *evaluation) once(g *activeGraph, node graph.ID, f *graph.Filter, depth int, then func([]graph.Arc, status) stream) stream {
	a := e.need(g, node, f, depth)
	return e.when(&a.ready, a.withdraw, func() stream {
		e.arcs = g.Arcs(e.arcs[:0], node, f)
		return then(e.arcs, endOf(g.Complete(node, f)))
	})
}

// meter is a graph that is in hand, as searches see it. It gives a hub's arcs a part at
// a time. A search can go far between two answers, so it spends the grace too.
type meter struct {
	graph.View
	whole graph.Whole // the same, or nil
	e     *evaluation
}

// NeedNext implements [graph.Paged].
func (*meter) NeedNext(graph.ID, *graph.Filter, graph.Cursor, graph.Priority, graph.Listener, uint32) bool {
	return true
}

// NextArcs implements [graph.Paged].
func (m *meter) NextArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, at *graph.Cursor) ([]graph.Arc, bool) {
	if m.e.ending && !m.e.tick() {
		m.e.halt()
	}
	if m.whole == nil {
		return m.Arcs(buf, node, f), false
	}
	buf, at.Offset = m.whole.SomeArcs(buf, node, f, at.Offset, 64<<min(at.Part, 4))
	at.Part++
	return buf, at.Offset != 0
}

// gate is the view as one search sees it. It lets the search's look-ups start
// only while the search is blocked on them, so that one whose answers are not
// being asked for fetches nothing ahead.
type gate struct {
	*activeGraph
	e       *evaluation
	depth   int
	needs   []need
	held    []uint32 // the needs that the view has not been told of, or has dropped
	openFor int      // the number of the wait that the search is blocked for
}

type need struct {
	node     graph.ID
	token    uint32
	filter   *graph.Filter
	at       graph.Cursor
	priority graph.Priority
	listener graph.Listener
	held     bool
	ready    bool
}

// needSize is the bytes of a need, in a list that grows by doubling.
const needSize = 96

// NeedNext implements [graph.Paged].
func (g *gate) NeedNext(node graph.ID, f *graph.Filter, at graph.Cursor, p graph.Priority, l graph.Listener, token uint32) bool {
	g.held = append(g.held, uint32(len(g.needs)))
	g.needs = append(g.needs, need{node: node, token: token, filter: f, at: at, priority: priority(g.depth, p), listener: l, held: true})
	g.e.ledger.Charge(needSize)
	return false
}

// NextArcs implements [graph.Paged].
func (g *gate) NextArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, at *graph.Cursor) ([]graph.Arc, bool) {
	if g.e.ending && !g.e.tick() {
		g.e.halt()
	}
	return g.nextArcs(buf, node, f, at)
}

// Wants implements [graph.Listener].
func (g *gate) Wants(i uint32) bool {
	n := &g.needs[i]
	if g.openFor == g.e.waits {
		return n.listener.Wants(n.token)
	}
	if !n.held {
		n.held, g.held = true, append(g.held, i)
	}
	return false
}

// Ready implements [graph.Listener].
func (g *gate) Ready(i uint32) {
	if n := &g.needs[i]; !n.ready {
		n.ready = true
		n.listener.Ready(n.token)
	}
}

// release passes the held look-ups on, and reports whether any was in hand. If
// none was, the search is blocked for the next wait.
func (g *gate) release() (inHand bool) {
	for _, i := range g.held {
		n := &g.needs[i]
		if n.held = false; !n.ready && g.needNext(n.node, n.filter, n.at, n.priority, g, i) {
			g.Ready(i)
			inHand = true
		}
	}
	if g.held = g.held[:0]; !inHand {
		g.openFor = g.e.waits + 1
	}
	return inHand
}
