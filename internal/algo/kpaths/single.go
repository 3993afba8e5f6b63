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

// single reports whether one parent for each node is enough: one path is wanted,
// on a local graph, by a route of one state. A shortest one then suits every mode.
func (s *Search) single() bool {
	return s.left == 1 && s.whole != nil && s.whole.Len() < maxMarked && s.from != s.to && !s.closed(forward) && !s.closed(backward) &&
		len(s.accepting) == 1 && int(max(s.from, s.to)) <= s.whole.Len()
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

// findSingle ends the search, and returns its path if there is one. It keeps no
// edges and hashes nothing, which makes it several times faster than a sweep.
func (s *Search) findSingle() (Path, Status) {
	scratch := cmp.Or(s.scratch, &Scratch{})
	if words := s.whole.Len()/32 + 1; len(scratch.marks) < words {
		scratch.marks = make([]uint64, words)
	}
	marks, trees := scratch.marks, &scratch.trees
	s.arcs = scratch.arcs
	defer func() {
		scratch.arcs = s.arcs
		for _, tree := range trees {
			for _, v := range tree {
				marks[v.node/32] = 0
			}
		}
	}()
	bit := func(side int, node graph.ID) uint64 { return 1 << (node%32*2 + graph.ID(side)) }
	var read [2]int
	for side, end := range [...]graph.ID{s.from, s.to} {
		trees[side] = append(slices.Grow(trees[side][:0], 512), visit{node: end})
		marks[end/32] |= bit(side, end)
	}
	// Only a step against a triple can leave a literal.
	wary := s.avoid != nil || !s.sides[forward].exits[0].filter.In.Empty()
	for length := int32(1); read[forward] < len(trees[forward]) && read[backward] < len(trees[backward]); length++ {
		if length > s.maxLength {
			s.finish(ledger.StopMaxLength)
			return Path{}, Done
		}
		side := forward
		if len(trees[backward])-read[backward] < len(trees[forward])-read[forward] {
			side = backward
		}
		tree, filter := trees[side], s.sides[side].exits[0].filter
		for end := len(tree); read[side] < end; read[side]++ {
			if !s.proceed() {
				return Path{}, Done
			}
			s.arcs = s.view.Arcs(s.arcs[:0], tree[read[side]].node, filter)
			tree = roomy(tree, len(s.arcs))
			for _, arc := range s.arcs {
				word := &marks[arc.To/32]
				if *word&bit(side, arc.To) != 0 {
					continue
				}
				met := *word&bit(1-side, arc.To) != 0
				if !met && wary && (s.avoid[arc.To] || s.view.Kind(arc.To) == rdf.KindLiteral) {
					continue
				}
				*word |= bit(side, arc.To)
				tree = append(tree, visit{arc.To, int32(read[side])})
				if met {
					trees[side] = tree
					return s.handOut(Path{Edges: s.join(*trees, arc.To), Shortest: true})
				}
			}
			trees[side] = tree
		}
	}
	s.finish(nil)
	return Path{}, Done
}

// join returns the path through a node that both trees have.
func (s *Search) join(trees [2][]visit, middle graph.ID) []graph.Edge {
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
		s.arcs = s.view.Arcs(s.arcs[:0], nodes[i], s.sides[forward].exits[0].filter)
		// The arc is missing only if the storage has failed, which handOut reports.
		if at := slices.IndexFunc(s.arcs, func(arc graph.Arc) bool { return arc.To == nodes[i+1] }); at >= 0 {
			path[i] = graph.Edge{From: nodes[i], Arc: s.arcs[at]}
		}
	}
	return path
}
