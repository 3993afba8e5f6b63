package eval

import (
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// firstArcs selects arcs of which a node needs one for a stage's path to start there.
func (e *evaluation) firstArcs(s *plan.Stage) *graph.Filter {
	first := product.Bind(e.view, s.Automaton).States[0]
	if first.Accepting || len(first.Checks) > 0 {
		return graph.NewFilter(e.view, graph.AllLabels())
	}
	return first.Filter
}

// start sees to it that the variable that a route starts from holds a node. Where a
// row leaves it unbound, it tries every node that has a first step.
func (e *evaluation) start(s *plan.Stage) opener {
	first, record, slot := e.firstArcs(s), e.record(s), s.From.Slot
	all := graph.NewFilter(e.view, graph.AllLabels())
	sides := []*graph.Filter{{Out: all.Out}, {In: all.In}}
	if e.options.Search.LateEdges {
		sides = []*graph.Filter{all} // so that what is asked does not depend on what has arrived
	}
	matched := func(r row) (row, bool) { return r, record.note(true) }
	return func(in row, _ *demand) stream {
		record.note(false)
		switch g, node := e.graphIn(in, s.Graph), in.values[slot]; {
		case node == graph.None:
			return e.nodes(s, g, in, first, record)
		case !s.MustOccur || !e.plan.ManyGraphs && in.trail.touches(node):
			record.note(true)
			return e.only(in)
		case g.whole != nil && record.note(g.whole.Degree(node, false) > 0 || g.whole.Degree(node, true) > 0):
			return e.only(in)
		case g.whole != nil:
			return end(endOf(g.Complete(node, all)))
		default:
			return e.mapped(e.ifOccurs(g, in, node, sides, s.Depth), matched)
		}
	}
}

// nodes binds the stage's start to each node that has an arc that f selects.
func (e *evaluation) nodes(s *plan.Stage, g *activeGraph, in row, f *graph.Filter, record *record) stream {
	slot := s.From.Slot
	switch {
	case g.starts != nil:
		next := g.starts(f, e.options.Search.Done)
		return &polled{poll: func() (row, status) {
			if !e.tick() {
				return row{}, cut
			}
			if node := next(); node != graph.None {
				r := e.cloned(in)
				r.values[slot], record.matched = node, true
				return r, found
			}
			return row{}, endOf(e.check() && e.ctx.Err() == nil && g.Complete(graph.None, f)) // the end of the context ends the list too
		}}
	case g == e.base && e.canScan():
		h, seen := &holding{e: e}, map[graph.ID]bool{}
		h.stream = e.edges(s, &graph.Filter{Out: f.Out.Union(f.In)}, func(rows []row, edge graph.Edge) []row {
			for i, node := range []graph.ID{edge.From, edge.To} {
				if f.Has(edge.Predicate, i == 1) && !seen[node] {
					r, _ := e.with(in, slot, node)
					seen[node], record.matched, rows = true, true, append(rows, r)
					h.charge(16)
				}
			}
			return rows
		})
		return h
	case in.doubts&tentative == 0:
		e.unanchored(s)
	}
	return end(cut)
}

func (e *evaluation) unanchored(s *plan.Stage) {
	q, p := e.plan.Query, s.Route.Pattern
	if e.plan.Access == plan.Endpoints {
		e.err = q.ErrorAt(p.Offset, "no IRI anchors the pattern %s: %s", q.Describe(p), plan.Unanchored)
	} else {
		e.err = q.ErrorAt(p.Offset, "BIND gave %s no value in some row, so no IRI anchors the pattern %s", q.Show(s.From), q.Describe(p))
	}
}

// ifOccurs gives the row if the node has an arc on one of the sides. It asks for
// one side at a time, and for its first page, since the incoming arcs of a node can be millions.
func (e *evaluation) ifOccurs(g *activeGraph, in row, node graph.ID, sides []*graph.Filter, depth int) stream {
	var cursor graph.Cursor
	var a *arrival
	ending := whole
	return &deferred{withdraw: func() {
		if a != nil {
			a.withdraw()
		}
	}, prepare: func() stream {
		for len(sides) > 0 {
			if a == nil {
				if a = (&arrival{}); g.needNext(node, sides[0], cursor, e.nextPriority(depth), a, 0) {
					a.ready = true
				}
			}
			if !a.ready && e.stop != nil {
				return end(cut)
			} else if !a.ready {
				return nil
			}
			var more bool
			if e.arcs, more = g.nextArcs(e.arcs[:0], node, sides[0], &cursor); len(e.arcs) > 0 {
				return e.only(in)
			}
			if a = nil; !more {
				ending, sides, cursor = max(ending, endOf(g.Complete(node, sides[0]))), sides[1:], graph.Cursor{}
			}
		}
		return end(ending)
	}}
}
