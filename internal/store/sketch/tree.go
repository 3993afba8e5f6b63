package sketch

import (
	"cmp"
	"math"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

const (
	// fringeArcs bounds the arcs by which the target's tree grows.
	fringeArcs = 1024
	// maxTreePaths bounds the paths that are spelled out. Two trees full of hubs
	// are joined by thousands of arcs.
	maxTreePaths = 100
)

// tree is the branches of one node, merged.
type tree struct {
	nodes []treeNode // the root first
	place map[graph.ID]int32
	maybe [256]uint64 // a Bloom filter with one hash: nearly every look-up misses
}

type treeNode struct {
	arc           graph.Arc // from the parent; arc.To is the node
	parent, depth int32
}

func newTree(root graph.ID, branches []branch) *tree {
	t := &tree{place: make(map[graph.ID]int32, 2*len(branches))}
	t.put(treeNode{arc: graph.Arc{To: root}})
	for _, b := range branches {
		at := int32(0)
		for _, e := range b.edges {
			at = t.grow(at, e.Arc)
		}
	}
	return t
}

func (t *tree) bit(node graph.ID) (word *uint64, mask uint64) {
	hash := uint32(node) * 0x9E3779B1 >> 18
	return &t.maybe[hash/64], 1 << (hash % 64)
}

// find returns the place of a node, or -1.
func (t *tree) find(node graph.ID) int32 {
	if word, mask := t.bit(node); *word&mask != 0 {
		if i, ok := t.place[node]; ok {
			return i
		}
	}
	return -1
}

func (t *tree) put(n treeNode) int32 {
	word, mask := t.bit(n.arc.To)
	*word |= mask
	t.place[n.arc.To], t.nodes = int32(len(t.nodes)), append(t.nodes, n)
	return int32(len(t.nodes) - 1)
}

// grow adds the end of an arc that leaves parent, and returns its place. A node
// that is there already is as near the root: branches are shortest paths.
func (t *tree) grow(parent int32, arc graph.Arc) int32 {
	if i := t.find(arc.To); i >= 0 {
		return i
	}
	return t.put(treeNode{arc, parent, t.nodes[parent].depth + 1})
}

// byDepth returns the places of the nodes, breadth first.
func (t *tree) byDepth() []int32 {
	order := make([]int32, len(t.nodes))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(t.nodes[a].depth, t.nodes[b].depth) })
	return order
}

// path returns the edges from the root to a place.
func (t *tree) path(i int32) path {
	p := make(path, t.nodes[i].depth, t.nodes[i].depth+1)
	for n := t.nodes[i]; n.depth > 0; n = t.nodes[n.parent] {
		p[n.depth-1] = graph.Edge{From: t.nodes[n.parent].arc.To, Arc: n.arc}
	}
	return p
}

// link is an arc from the source's tree to the target's.
type link struct {
	arc                graph.Arc
	head, tail, length int32
}

// tree is the paper's TreeSketch, with shortcuts from both sides: before the
// source's tree looks for arcs into the target's, that one grows by a step. So a
// node that neither sketch has can join the two.
func (q *query) tree() (paths []path) {
	heads, tails := newTree(q.from, q.heads), newTree(q.to, q.tails)
	q.widen(tails)
	var links []link
	shortest := int32(math.MaxInt32)
	for _, head := range heads.byDepth() {
		n := heads.nodes[head]
		if n.depth >= shortest {
			break
		}
		for _, arc := range q.follow(n.arc.To, toLandmark) {
			if tail := tails.find(arc.To); tail >= 0 {
				length := n.depth + 1 + tails.nodes[tail].depth
				links, shortest = append(links, link{arc, head, tail, length}), min(shortest, length)
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.length, b.length) })
	for _, l := range links[:min(len(links), maxTreePaths)] {
		head := heads.path(l.head)
		// An arc back into its own head closes a cycle, and what is left of the path is found without it.
		if l.arc.To == q.from || slices.ContainsFunc(head, func(e graph.Edge) bool { return e.To == l.arc.To }) {
			continue
		}
		head = append(head, graph.Edge{From: heads.nodes[l.head].arc.To, Arc: l.arc})
		paths = append(paths, q.withoutCycles(route{head, tails.path(l.tail)}).path())
	}
	return paths
}

// widen adds the nodes one step before those of the tree, nearest the root first.
func (q *query) widen(t *tree) {
	left := fringeArcs
	for _, i := range t.byDepth() {
		node := t.nodes[i].arc.To
		if degree := q.view.Degree(node, true); degree <= left {
			left -= degree
			for _, arc := range q.follow(node, fromLandmark) {
				t.grow(i, arc)
			}
		}
	}
}
