package kpaths

import (
	"math"
	"unsafe"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// The sides of the search.
const (
	forward  = 0
	backward = 1
)

// never is the distance of what cannot be reached. It leaves room to add to it.
const never = math.MaxInt32 / 2

// vertex is a node in a state of the route. Vertices and edges are named by
// their index, and index 0 of each is none.
type vertex struct {
	node     graph.ID
	state    int32
	depth    [2]int32 // by side, the steps from its end of the search, or never
	firstIn  int32    // the last edge found that arrives here
	place    int32    // in the corridor, or 0
	read     bool     // its own arcs are among the edges
	readBack bool     // the backward side has read it
	excluded bool     // no path may have it
	asked    bool     // its own arcs were asked for, to confirm a hint
}

// edge runs the way that paths do, whichever side found it.
type edge struct {
	from      int32
	nextIn    int32
	predicate graph.ID
	origin    graph.Origin
	inverse   bool
	hint      bool // found from its far end or by a join; void once from is read
}

// explored is the part of graph × route that has been seen.
type explored struct {
	vertices []vertex
	edges    []edge
	slots    []slot // open addressing, at most half full
	shift    uint8
}

// slot repeats the node, so that a probe that misses stays in the table.
type slot struct {
	node   graph.ID
	vertex int32
}

func newExplored() explored {
	const bits = 5
	return explored{
		vertices: make([]vertex, 1, 1<<bits/2),
		edges:    make([]edge, 1, 1<<bits/2),
		slots:    make([]slot, 1<<bits),
		shift:    32 - bits,
	}
}

// slot returns the slot of a vertex, or the empty one where it belongs.
func (x *explored) slot(node graph.ID, state int32) *slot {
	mask := uint32(len(x.slots) - 1)
	for i := (uint32(node) + uint32(state)*0x85ebca6b) * 0x9e3779b1 >> x.shift; ; i++ {
		s := &x.slots[i&mask]
		if s.vertex == 0 || s.node == node && x.vertices[s.vertex].state == state {
			return s
		}
	}
}

// add makes the vertex that belongs in an empty slot.
func (x *explored) add(s *slot, node graph.ID, state int32) int32 {
	v := int32(len(x.vertices))
	*s = slot{node, v}
	x.vertices = append(x.vertices, vertex{node: node, state: state, depth: [2]int32{never, never}})
	if 2*len(x.vertices) > len(x.slots) {
		x.resize(2 * len(x.slots))
	}
	return v
}

// reserve makes room for n more vertices and edges. Growing by doubling, and at
// once for a hub, allocates less than half of what append would.
func (x *explored) reserve(n int) {
	x.vertices, x.edges = withRoom(x.vertices, n), withRoom(x.edges, n)
	if 2*(len(x.vertices)+n) > len(x.slots) {
		x.resize(2 * (len(x.vertices) + n))
	}
}

// withRoom is slices.Grow, but doubles.
func withRoom[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, 2*len(s)+n), s...)
}

func (x *explored) resize(least int) {
	for 1<<(32-x.shift) < least {
		x.shift--
	}
	x.slots = make([]slot, 1<<(32-x.shift))
	for v := 1; v < len(x.vertices); v++ {
		at := &x.vertices[v]
		*x.slot(at.node, at.state) = slot{at.node, int32(v)}
	}
}

func (x *explored) link(e edge, to int32) {
	e.nextIn = x.vertices[to].firstIn
	x.vertices[to].firstIn = int32(len(x.edges))
	x.edges = append(x.edges, e)
}

// linkArc adds the edge for an arc that a side has followed from v to w.
func (x *explored) linkArc(side int, v int32, arc graph.Arc, w int32) {
	switch {
	case side == forward:
		x.link(edge{from: v, predicate: arc.Predicate, origin: arc.Origin, inverse: arc.Inverse}, w)
	case !x.vertices[w].read:
		x.link(edge{from: w, predicate: arc.Predicate, origin: arc.Origin, inverse: !arc.Inverse, hint: true}, v)
	}
}

// nodesOf returns the node of each vertex.
func (x *explored) nodesOf(vertices []int32) []graph.ID {
	nodes := make([]graph.ID, len(vertices))
	for i, v := range vertices {
		nodes[i] = x.vertices[v].node
	}
	return nodes
}

func (x *explored) size() int64 { return sizeOf(x.vertices) + sizeOf(x.edges) + sizeOf(x.slots) }

// sizeOf returns the bytes that a slice holds.
func sizeOf[T any](s []T) int64 { return int64(cap(s)) * int64(unsafe.Sizeof(*new(T))) }

// mapEntry is about the bytes that a small entry adds to a map.
const mapEntry = 48
