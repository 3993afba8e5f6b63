package kpaths

import (
	"cmp"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// maxMarked is the most terms for which clearing two bits each is cheaper than
// the hashing that it saves.
const maxMarked = 1 << 23

// wantsOnePath reports whether one parent for each node is enough: one path is wanted,
// on a local graph, by a route of one state. A shortest one then suits every mode.
func (q *query) wantsOnePath() bool {
	return q.K == 1 && q.whole != nil && q.whole.Len() < maxMarked && int(max(q.from, q.to)) <= q.whole.Len() && q.from != q.to &&
		len(q.route.accepting) == 1 && q.exits[forward][0].filter != nil && !q.endAvoided()
}

// onePath is the method for such a query. It keeps no edges and hashes nothing,
// which makes it several times faster than byLength.
type onePath struct {
	query    *query
	progress *progress
	arcs     []graph.Arc
	trees    *[2][]visit
}

func (*onePath) held() int { return 0 }
func (*onePath) close()    {}

func (m *onePath) size() (int, int64) {
	return 0, sizeOf(m.trees[forward]) + sizeOf(m.trees[backward]) + sizeOf(m.arcs)
}

// visit is a node in a breadth-first tree.
type visit struct {
	node   graph.ID
	parent int32
}

// Scratch is memory that searches on one goroutine can share. The zero value is ready.
type Scratch struct {
	marks []uint64 // a bit for each side of each node; zero between searches
	trees [2][]visit
	arcs  []graph.Arc
}

func (m *onePath) next() (Path, Status) {
	if m.progress.phase == finished {
		return Path{}, Done
	}
	q := m.query
	scratch := cmp.Or(q.Scratch, &Scratch{})
	if words := q.whole.Len()/32 + 1; len(scratch.marks) < words {
		scratch.marks = make([]uint64, words)
	}
	marks, trees := scratch.marks, &scratch.trees
	m.arcs, m.trees = scratch.arcs, trees
	defer func() {
		scratch.arcs = m.arcs
		for _, tree := range trees {
			for _, v := range tree {
				marks[v.node/32] = 0
			}
		}
	}()
	bit := func(side int, node graph.ID) uint64 { return 1 << (node%32*2 + graph.ID(side)) }
	var read [2]int
	for side, end := range [...]graph.ID{q.from, q.to} {
		trees[side] = append(slices.Grow(trees[side][:0], 512), visit{node: end})
		marks[end/32] |= bit(side, end)
	}
	// Only a step against a triple can leave a literal.
	mustCheck := q.avoid != nil || !q.exits[forward][0].filter.In.Empty()
	for length := int32(1); read[forward] < len(trees[forward]) && read[backward] < len(trees[backward]); length++ {
		if length > q.maxLength {
			m.progress.finish(ledger.StopMaxLength)
			return Path{}, Done
		}
		side := forward
		if len(trees[backward])-read[backward] < len(trees[forward])-read[forward] {
			side = backward
		}
		tree, filter := trees[side], q.exits[side][0].filter
		for end := len(tree); read[side] < end; read[side]++ {
			if !m.progress.proceed() {
				return Path{}, Done
			}
			m.arcs = q.view.Arcs(m.arcs[:0], tree[read[side]].node, filter)
			tree = withRoom(tree, len(m.arcs))
			for _, arc := range m.arcs {
				word := &marks[arc.To/32]
				if *word&bit(side, arc.To) != 0 {
					continue
				}
				met := *word&bit(1-side, arc.To) != 0
				if !met && mustCheck && (q.avoid[arc.To] || q.view.Kind(arc.To) == rdf.KindLiteral) {
					continue
				}
				*word |= bit(side, arc.To)
				tree = append(tree, visit{arc.To, int32(read[side])})
				if met {
					trees[side] = tree
					return Path{Edges: m.join(arc.To), Shortest: true}, Found
				}
			}
			trees[side] = tree
		}
	}
	m.progress.finish(nil)
	return Path{}, Done
}

// join returns the path through a node that both trees have.
func (m *onePath) join(middle graph.ID) []graph.Edge {
	q, trees := m.query, m.trees
	nodes := append(make([]graph.ID, 0, 16), middle)
	for side, tree := range trees {
		at := len(tree) - 1
		for tree[at].node != middle {
			at--
		}
		for at != 0 {
			at = int(tree[at].parent)
			nodes = append(nodes, tree[at].node)
		}
		if side == forward {
			slices.Reverse(nodes)
		}
	}
	path := make([]graph.Edge, len(nodes)-1)
	for i := range path {
		m.arcs = q.view.Arcs(m.arcs[:0], nodes[i], q.exits[forward][0].filter)
		// The arc is missing only if the storage has failed, which Next reports.
		if at := slices.IndexFunc(m.arcs, func(arc graph.Arc) bool { return arc.To == nodes[i+1] }); at >= 0 {
			path[i] = graph.Edge{From: nodes[i], Arc: m.arcs[at]}
		}
	}
	return path
}
