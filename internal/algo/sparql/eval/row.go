package eval

import (
	"cmp"
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// row is a solution on its way through the plan. Rows share their values and
// trails, so neither is ever changed.
type row struct {
	values []graph.ID // by slot; graph.None where unbound
	trail  *trail
	doubts doubts
}

// doubts are the reasons why a row may be no solution.
type doubts uint8

const (
	tentative doubts = 1 << iota // it is only there to lead to documents; see settle
	partial                      // it is an aggregate, or has a rank, among rows that were cut short
)

func (e *evaluation) emptyRow() row { return row{values: e.values.take(e.plan.Width)} }

// cloned returns r with values that the caller may change.
func (e *evaluation) cloned(r row) row {
	values := e.values.take(len(r.values))
	for i, id := range r.values { //nolint:staticcheck // quicker than copy for a few
		values[i] = id
	}
	r.values = values
	return r
}

// with returns r with the slot bound to id, or false if it is bound to something else.
func (e *evaluation) with(r row, slot int, id graph.ID) (row, bool) {
	if old := r.values[slot]; old != graph.None || id == graph.None {
		return r, old == id || id == graph.None
	}
	r = e.cloned(r)
	r.values[slot] = id
	return r, true
}

// merged returns r with the slots of other, or false if the two disagree on one.
func (e *evaluation) merged(r row, other []graph.ID, slots []int) (row, bool) {
	for _, slot := range slots {
		if a, b := r.values[slot], other[slot]; a != b && a != graph.None && b != graph.None {
			return r, false
		}
	}
	r = e.cloned(r)
	for _, slot := range slots {
		r.values[slot] = max(r.values[slot], other[slot])
	}
	return r, true
}

// narrowed returns r with only the slots bound.
func (e *evaluation) narrowed(r row, slots []int) row {
	values := e.values.take(len(r.values))
	for _, slot := range slots {
		values[slot] = r.values[slot]
	}
	r.values = values
	return r
}

// keep returns a trail to hold on to, and the bytes that doing so keeps alive. Where most
// of what the slabs have given out since the last call is garbage, that is a copy.
func (e *evaluation) keep(t *trail) (_ *trail, bytes int64) {
	const legSize = int64(unsafe.Sizeof(trail{}))
	made, n := e.trails.taken-e.lastKept, t.legs()
	e.lastKept = e.trails.taken
	if made <= 2*n {
		return t, legSize * int64(made)
	}
	return copyOf(t, n), legSize * int64(n)
}

// copyOf returns a trail of n legs in memory of its own.
func copyOf(t *trail, n int) *trail {
	legs := make([]trail, n)
	for i, link := 0, &t; i < n; i++ {
		legs[i] = **link
		*link, link = &legs[i], &legs[i].previous
	}
	return t
}

// table maps the values of some slots to a V. Up to two make a key that needs no allocation.
type table[V any] struct {
	slots []int
	short map[uint64]V
	long  map[string]V
	key   []byte
}

func (t *table[V]) shortKey(values []graph.ID) (key uint64) {
	for _, slot := range t.slots {
		key = key<<32 | uint64(values[slot])
	}
	return key
}

func (t *table[V]) longKey(values []graph.ID) []byte {
	t.key = t.key[:0]
	for _, slot := range t.slots {
		t.key = binary.LittleEndian.AppendUint32(t.key, uint32(values[slot]))
	}
	return t.key
}

func (t *table[V]) get(values []graph.ID) (v V, ok bool) {
	if len(t.slots) <= 2 {
		v, ok = t.short[t.shortKey(values)]
	} else {
		v, ok = t.long[string(t.longKey(values))]
	}
	return v, ok
}

// put returns the bytes that the table has grown by, which is 0 if it had the key.
func (t *table[V]) put(values []graph.ID, v V) (bytes int64) {
	before := len(t.short) + len(t.long)
	if len(t.slots) <= 2 {
		if t.short == nil {
			t.short = map[uint64]V{}
		}
		t.short[t.shortKey(values)] = v
	} else {
		if t.long == nil {
			t.long = map[string]V{}
		}
		t.long[string(t.longKey(values))], bytes = v, 16+4*int64(len(t.slots))
	}
	return int64(len(t.short)+len(t.long)-before) * (bytes + 2*(16+int64(unsafe.Sizeof(v)))) // a map may be half empty
}

// trail is the legs that a row has come by, the latest first. A leg is an edge, the
// answer of a search, or the one and then the other.
type trail struct {
	previous *trail
	route    *plan.Route
	rest     astar.Witness
	edge     graph.Edge // if From is graph.None there is none, and To is where rest ends
	unproven bool       // not known to be shortest
}

func (t *trail) legs() (n int) {
	for ; t != nil; t = t.previous {
		n++
	}
	return n
}

func (t *trail) path() (edges []graph.Edge) {
	if t.edge.From != graph.None {
		edges = []graph.Edge{t.edge}
	}
	return append(edges, t.rest.Path()...)
}

// onto returns a copy of t that continues base.
func (e *evaluation) onto(t, base *trail) *trail {
	if t == nil || base == nil {
		return cmp.Or(t, base)
	}
	moved := &e.trails.take(1)[0]
	*moved = *t
	moved.previous = e.onto(t.previous, base)
	return moved
}

// touches reports whether some edge of the trail ends a leg at node, which
// proves that the node occurs in the data.
func (t *trail) touches(node graph.ID) bool {
	for ; t != nil; t = t.previous {
		if t.edge.From == node || t.edge.To == node {
			return true
		}
	}
	return false
}

// slab hands out small slices from larger ones, which saves several allocations a row.
// They double in size, so that a small query stays small.
type slab[T any] struct {
	free        []T
	size, taken int
}

func (s *slab[T]) take(n int) (part []T) {
	if len(s.free) < n {
		s.refill(n)
	}
	s.taken += n
	s.free, part = s.free[n:], s.free[:n:n]
	return part
}

func (s *slab[T]) refill(n int) {
	const most = 8192 - 8 // what is left of a size class by the allocator's header
	var one T
	s.size = min(2*s.size+8, most/int(unsafe.Sizeof(one)))
	s.free = make([]T, max(n, s.size))
}

// extend puts one more leg on r's trail, and returns it to be filled in.
func (e *evaluation) extend(r *row, route *plan.Route) *trail {
	leg := &e.trails.take(1)[0]
	leg.previous, leg.route, r.trail = r.trail, route, leg
	return leg
}

// Row is one result. It is safe to keep, and to use on any goroutine.
type Row struct {
	// Terms has a term for each of the query's columns, or the zero Term if it is unbound.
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
				if route.Backward {
					edge.From, edge.To, edge.Inverse = edge.To, edge.From, !edge.Inverse
				}
				edges = append(edges, edge)
			}
		}
		if !route.Backward {
			slices.Reverse(edges)
		}
		all = append(all, witness{route.Pattern.Offset, edges})
	}
	slices.SortStableFunc(all, func(a, b witness) int { return a.offset - b.offset })
	paths := make([][]graph.Edge, len(all))
	for i, w := range all {
		paths[i] = w.edges
	}
	return paths
}
