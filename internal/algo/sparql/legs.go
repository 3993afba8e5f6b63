package sparql

import (
	"cmp"
	"slices"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
)

// end is a node in the IDs of a view.
type end struct {
	constant graph.ID
	slot     int
}

func (e *evaluation) end(n node) end { return end{e.view.ID(n.constant), n.slot} }

func (n end) in(r row) graph.ID {
	if n.constant != graph.None {
		return n.constant
	}
	return r.values[n.slot]
}

func (n end) match(r row, id graph.ID) (row, bool) {
	if n.constant != graph.None {
		return r, n.constant == id
	}
	return r.with(n.slot, id)
}

// arcStage takes one step: by a predicate, a negated set or a variable.
type arcStage struct {
	leg
	labels graph.Labels
}

func (s *arcStage) bind(e *evaluation) pipe {
	from, to, filter := e.end(s.from), e.end(s.to), graph.NewFilter(e.view, s.labels)
	record, variable := e.record(s.subject), s.pattern.path == nil
	negated := !variable && (filter.Out.Except || filter.In.Except)
	return e.expand(func(in row) stream {
		node := from.in(in)
		record.note(false)
		return e.once(node, filter, s.depth, func() stream {
			if !e.hasArcs(node, filter) {
				record.noArcs(node, filter)
			}
			if target := to.in(in); target != graph.None {
				e.arcs = slices.DeleteFunc(e.arcs, func(a graph.Arc) bool { return a.To != target })
			}
			if negated {
				e.arcs = distinctEnds(e.arcs)
			}
			edges := make([]graph.Edge, len(e.arcs))
			for i, arc := range e.arcs {
				edges[i] = graph.Edge{From: node, Arc: arc}
			}
			return func() (row, astar.Status) {
				for len(edges) > 0 {
					edge := edges[:1]
					edges = edges[1:]
					r, ok := to.match(in, edge[0].To)
					if ok && variable {
						r, ok = r.with(s.pattern.predicate.slot, edge[0].Predicate)
					}
					if record.note(ok) {
						return e.extended(r, trail{route: s.route, edges: edge}), found
					}
				}
				return row{}, done
			}
		})
	})
}

// distinctEnds keeps one arc to each node in each direction, since a negated set
// matches a pair of nodes once however many predicates join them (SPARQL 1.1, 18.4).
func distinctEnds(arcs []graph.Arc) []graph.Arc {
	key := func(a graph.Arc) int64 {
		if a.Inverse {
			return -int64(a.To)
		}
		return int64(a.To)
	}
	slices.SortStableFunc(arcs, func(a, b graph.Arc) int { return cmp.Compare(key(a), key(b)) })
	return slices.CompactFunc(arcs, func(a, b graph.Arc) bool { return key(a) == key(b) })
}

// lengthStage applies MaxLength to a route of several legs.
type lengthStage struct{ *route }

func (s *lengthStage) bind(e *evaluation) pipe {
	if e.options.Search.MaxLength == 0 {
		return func(in stream) stream { return in }
	}
	return e.each(func(r row) (row, bool) {
		length := 0
		for t := r.trail; t != nil && t.route == s.route; t = t.previous {
			length += len(t.edges) + t.answer.Length
		}
		if length > e.options.Search.MaxLength {
			e.reachBound(ledger.StopMaxLength)
			return r, false
		}
		return r, true
	})
}

// startStage sees to it that the variable that a route starts from holds a node.
// Where a row leaves it unbound, it tries every node of a local graph.
type startStage struct {
	leg
	automaton *automaton.Automaton
	mustOccur bool // a value that is bound already has to be a node of the data
}

func (s *startStage) bind(e *evaluation) pipe {
	first, record := product.Bind(e.view, s.automaton).States[0], e.record(s.subject)
	all := graph.AllLabels()
	sides := []*graph.Filter{graph.NewFilter(e.view, graph.Labels{Out: all.Out}), graph.NewFilter(e.view, graph.Labels{In: all.In})}
	if e.options.Search.LateEdges {
		sides = []*graph.Filter{graph.NewFilter(e.view, all)} // so that what is asked does not depend on what has arrived
	}
	return e.expand(func(in row) stream {
		record.note(false)
		var out stream
		switch node := in.values[s.from.slot]; {
		case node == graph.None && e.plan.access == Local:
			out = e.scan(in, s.from.slot, first)
		case node == graph.None:
			if !in.tentative {
				e.err = s.unbound(e.plan.query)
			}
			return streamOf()
		case !s.mustOccur || in.trail.touches(node):
			out = streamOf(in)
		default:
			out = e.ifOccurs(in, node, sides, s.depth)
		}
		return e.each(func(r row) (row, bool) { return r, record.note(true) })(out)
	})
}

func (s *startStage) unbound(q *Query) *pathsyntax.Error {
	return q.errorAt(s.pattern.offset, "BIND gave %s no value in some row, so no IRI anchors the pattern %s", q.show(s.from), q.describe(s.pattern))
}

// scan binds the slot to each node from which a path can leave its first state.
func (e *evaluation) scan(in row, slot int, first product.State) stream {
	whole, node := e.view.(graph.Whole), graph.None
	return func() (row, astar.Status) {
		for int(node) < whole.Len() && e.tick() {
			if node++; first.Accepting && whole.Degree(node, false)+whole.Degree(node, true) > 0 || !first.Accepting && e.hasArcs(node, first.Filter) {
				r, _ := in.with(slot, node)
				return r, found
			}
		}
		return row{}, done
	}
}

// hasArcs reads the arcs into e.arcs.
func (e *evaluation) hasArcs(node graph.ID, f *graph.Filter) bool {
	e.arcs = e.view.Arcs(e.arcs[:0], node, f)
	return len(e.arcs) > 0
}

// ifOccurs gives the row if the node has an arc on one of the sides. It asks for
// one side at a time, since the incoming arcs of a node can be millions.
func (e *evaluation) ifOccurs(in row, node graph.ID, sides []*graph.Filter, depth int) stream {
	if len(sides) == 0 {
		return streamOf()
	}
	return e.once(node, sides[0], depth, func() stream {
		if e.hasArcs(node, sides[0]) {
			return streamOf(in)
		}
		return e.ifOccurs(in, node, sides[1:], depth)
	})
}
