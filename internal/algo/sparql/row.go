package sparql

import (
	"encoding/binary"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// row is a solution on its way through the plan. Rows share their values and
// trails, so neither is ever changed.
type row struct {
	values []graph.ID // by slot; graph.None where unbound
	trail  *trail
	// tentative marks a row that is only there to lead to documents; see settled.
	tentative bool
}

// with returns r with the slot bound to id, or false if it is bound to something else.
func (r row) with(slot int, id graph.ID) (row, bool) {
	if old := r.values[slot]; old != graph.None || id == graph.None {
		return r, old == id || id == graph.None
	}
	r.values = slices.Clone(r.values)
	r.values[slot] = id
	return r, true
}

// key returns a string that rows share if they agree on the slots.
func (r row) key(slots []int) string {
	b := make([]byte, 0, 64)
	for _, slot := range slots {
		b = binary.LittleEndian.AppendUint32(b, uint32(r.values[slot]))
	}
	return string(b)
}

// trail is the legs that a row has come by, the latest first. A leg is either
// edges, or the answer of a search.
type trail struct {
	previous *trail
	route    *route
	edges    []graph.Edge
	answer   astar.Answer
	unproven bool // not known to be shortest
}

func (t *trail) path() []graph.Edge {
	if t.answer.Length > 0 {
		return t.answer.Path()
	}
	return t.edges
}

// onto returns a copy of t that continues base.
func (t *trail) onto(base *trail) *trail {
	if t == nil {
		return base
	}
	moved := *t
	moved.previous = t.previous.onto(base)
	return &moved
}

// touches reports whether some edge of the trail ends a leg at node, which
// proves that the node occurs in the data.
func (t *trail) touches(node graph.ID) bool {
	for ; t != nil; t = t.previous {
		if t.answer.Length > 0 && t.answer.Node == node {
			return true
		}
		if n := len(t.edges); n > 0 && (t.edges[0].From == node || t.edges[n-1].To == node) {
			return true
		}
	}
	return false
}

// slab hands out small slices from larger ones. It saves two allocations a row;
// without it, allocation is a fifth of the time of the WDBench queries.
type slab[T any] []T

func (s *slab[T]) take(n int) []T {
	if len(*s) < n {
		*s = make([]T, max(n, 64))
	}
	taken := (*s)[:n:n]
	*s = (*s)[n:]
	return taken
}

// extended returns r with one more leg on its trail.
func (e *evaluation) extended(r row, leg trail) row {
	leg.previous, r.trail = r.trail, &e.trails.take(1)[0]
	*r.trail = leg
	return r
}

// Row is one result. It is safe to keep, and to use on any goroutine.
type Row struct {
	// Terms has a term for each of [Query.Variables], or the zero Term if it is unbound.
	Terms []rdf.Term
	trail *trail
}

// Shortest reports whether every search behind the row proved its witness shortest.
func (r Row) Shortest() bool {
	for t := r.trail; t != nil; t = t.previous {
		if t.unproven {
			return false
		}
	}
	return true
}

// Paths returns a witness for each pattern that the row matched, from its subject
// to its object, in the order of the text. The row of a group has none.
func (r Row) Paths() [][]graph.Edge {
	type witness struct {
		offset int
		edges  []graph.Edge
	}
	var all []witness
	for t := r.trail; t != nil; {
		// Going back along the trail gives a route's edges from its far end.
		route, edges := t.route, []graph.Edge(nil)
		for ; t != nil && t.route == route; t = t.previous {
			for _, edge := range slices.Backward(t.path()) {
				if route.backward {
					edge.From, edge.To, edge.Inverse = edge.To, edge.From, !edge.Inverse
				}
				edges = append(edges, edge)
			}
		}
		if !route.backward {
			slices.Reverse(edges)
		}
		all = append(all, witness{route.pattern.offset, edges})
	}
	slices.SortStableFunc(all, func(a, b witness) int { return a.offset - b.offset })
	paths := make([][]graph.Edge, len(all))
	for i, w := range all {
		paths[i] = w.edges
	}
	return paths
}
