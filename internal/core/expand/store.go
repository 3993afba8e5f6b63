package expand

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/paged"
)

// store is the part of the graph that a run has explored, at 8 bytes an arc and
// with no pointers for the collector to follow.
type store struct {
	nodes   paged.Array[nodeRecord] // by ID
	runs    paged.Array[arcRun]     // number 0 is not used
	packed  paged.Array[packedArc]
	nRuns   uint32
	nPacked uint32

	chain []uint32
	seen  map[packedArc]struct{}
}

type nodeRecord struct {
	asked        lookup.Mask
	lastRun      uint32
	unchecked    bool // it may have an arc twice
	read, failed bool // some look-up did
}

// arcRun is arcs of one node from one origin, side by side in store.packed.
type arcRun struct {
	start, count uint32
	origin       graph.Origin
	previous     uint32
}

// packedArc has the direction in the top bit of label. One struck out has to == graph.None.
type packedArc struct {
	label uint32
	to    graph.ID
}

const inverseBit = 1 << 31

func (s *store) node(id graph.ID) *nodeRecord { return s.nodes.At(uint32(id)) }

func (s *store) add(edges []graph.Edge) {
	var run *arcRun
	for i, e := range edges {
		if i == 0 || e.From != edges[i-1].From || e.Origin != edges[i-1].Origin {
			record := s.node(e.From)
			s.nRuns++
			run = s.runs.At(s.nRuns)
			*run = arcRun{start: s.nPacked, origin: e.Origin, previous: record.lastRun}
			record.lastRun, record.unchecked = s.nRuns, true
		}
		arc := packedArc{uint32(e.Predicate), e.To}
		if e.Inverse {
			arc.label |= inverseBit
		}
		*s.packed.At(s.nPacked) = arc
		s.nPacked++
		run.count++
	}
}

// size returns the bytes that the store takes, for so many terms.
func (s *store) size(terms int) int64 {
	return 16*int64(terms) + 16*int64(s.nRuns) + 8*int64(s.nPacked)
}

// arcs appends the arcs of node that f selects, each once, in the order in which they came.
func (s *store) arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	s.list(node, 0)
	if record := s.node(node); record.unchecked {
		s.strikeRepeats()
		record.unchecked = false
	}
	return s.read(buf, f)
}

// arcsAfter is arcs for the runs after a given one. Repeats stay in those, since
// finding them for each page would take time in the size of the whole collection.
func (s *store) arcsAfter(buf []graph.Arc, node graph.ID, f *graph.Filter, seen uint32) []graph.Arc {
	if seen == 0 {
		return s.arcs(buf, node, f)
	}
	s.list(node, seen)
	return s.read(buf, f)
}

// list puts the runs of node after a given one into s.chain.
func (s *store) list(node graph.ID, after uint32) {
	s.chain = s.chain[:0]
	for r := s.node(node).lastRun; r > after; r = s.runs.At(r).previous {
		s.chain = append(s.chain, r)
	}
	slices.Reverse(s.chain)
}

func (s *store) read(buf []graph.Arc, f *graph.Filter) []graph.Arc {
	for _, r := range s.chain {
		run := s.runs.At(r)
		for i := range run.count {
			arc := s.packed.At(run.start + i)
			predicate, inverse := graph.ID(arc.label&^inverseBit), arc.label&inverseBit != 0
			if arc.to != graph.None && f.Has(predicate, inverse) {
				buf = append(buf, graph.Arc{Predicate: predicate, To: arc.to, Origin: run.origin, Inverse: inverse})
			}
		}
	}
	return buf
}

// strikeRepeats leaves the first of each arc in the chain.
func (s *store) strikeRepeats() {
	// Clearing a map takes time in its greatest size, so one that a hub has grown is dropped.
	if s.seen == nil || len(s.seen) > 256 {
		s.seen = map[packedArc]struct{}{}
	}
	clear(s.seen)
	for _, r := range s.chain {
		run := s.runs.At(r)
		for i := range run.count {
			arc := s.packed.At(run.start + i)
			if _, repeat := s.seen[*arc]; repeat {
				arc.to = graph.None
			}
			s.seen[*arc] = struct{}{}
		}
	}
}
