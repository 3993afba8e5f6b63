package sparql

import (
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// priority puts the look-ups of later stages first, so that rows are finished
// before more are begun. Within a stage the order is that of p.
func priority(depth int, p graph.Priority) graph.Priority {
	return graph.Priority(255-min(depth, 255))<<56 | min(p, 1<<56-1)
}

// arrival is the listener for one look-up.
type arrival bool

func (*arrival) Wants(uint32) bool { return true }
func (a *arrival) Ready(uint32)    { *a = true }

// once gives the rows of then(), once the node's arcs are in hand.
func (e *evaluation) once(node graph.ID, f *graph.Filter, depth int, then func() stream) stream {
	if e.plan.access == Local {
		return then()
	}
	e.lookUps++
	arrived := new(arrival)
	if e.view.Need(node, f, priority(depth, e.lookUps), arrived, 0) {
		return then()
	}
	var out stream
	return func() (row, astar.Status) {
		switch {
		case out != nil:
		case bool(*arrived):
			out = then()
		case e.stop == nil:
			return row{}, blocked
		default:
			e.cuts++
			return row{}, done
		}
		return out()
	}
}

// gate is the view as one search sees it. It lets the search's look-ups start
// only while the search is blocked on them, so that one whose answers are not
// being asked for fetches nothing ahead.
type gate struct {
	graph.View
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
	priority graph.Priority
	listener graph.Listener
	held     bool
	ready    bool
}

// Need implements [graph.View].
func (g *gate) Need(node graph.ID, f *graph.Filter, p graph.Priority, l graph.Listener, token uint32) bool {
	if g.e.plan.access == Local {
		return true
	}
	g.held = append(g.held, uint32(len(g.needs)))
	g.needs = append(g.needs, need{node: node, token: token, filter: f, priority: priority(g.depth, p), listener: l, held: true})
	return false
}

// Arcs implements [graph.View]. A search can go far between two answers, so it spends the grace too.
func (g *gate) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	if g.e.ending && !g.e.tick() {
		g.e.halt()
	}
	return g.View.Arcs(buf, node, f)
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
		if n.held = false; !n.ready && g.View.Need(n.node, n.filter, n.priority, g, i) {
			g.Ready(i)
			inHand = true
		}
	}
	if g.held = g.held[:0]; !inHand {
		g.openFor = g.e.waits + 1
	}
	return inHand
}
