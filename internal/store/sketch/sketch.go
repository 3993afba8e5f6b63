// Package sketch finds short paths from landmarks stored in an index, after
// Gubichev, Bedathur, Seufert and Weikum, "Fast and Accurate Estimation of Shortest
// Paths in Large Graphs" (CIKM 2010).
//
// Seed sets of 1, 2, 4, ... nodes are sampled, in several rounds. From each set
// one breadth-first search runs along the arcs and one against them, and gives
// every node a shortest path from, and to, its nearest seed: its landmark. A path
// to a landmark and a path from it join into a real path, though not always a shortest.
//
// Of each search only a parent per node is kept, as the number of one of the node's
// own arcs. That takes a few bits, and names the predicate too. The sections are:
//
//	sketch   the header
//	to       for each search, and each node, its first arc towards its landmark
//	to.at    the bit at which each node's entry starts, the same in every search
//	from     likewise the last arc from its landmark, with from.at
package sketch

import (
	"encoding/binary"
	"errors"
	"runtime/debug"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// The errors that callers tell apart.
var (
	ErrNoSketches = errors.New("the graph has no sketches")
	ErrNoLandmark = errors.New("the two nodes have no landmark in common")
)

// MaxRounds bounds the rounds of sampling. Each costs as much as the first, and
// little is gained after a few.
const MaxRounds = 32

const (
	headerSection = "sketch"
	startsSuffix  = ".at"
	// maxSearches is MaxRounds of the most seed sets that 32-bit IDs allow.
	maxSearches = MaxRounds * 32
)

// The values of an entry. One from firstArc on stands for the node's arc with the number that is left.
const (
	unreached = iota
	seed
	firstArc
)

// side is a direction in which a node's path to its landmark is followed.
type side int

const (
	toLandmark   side = iota // along the arcs
	fromLandmark             // against them
)

func (s side) inverse() bool { return s == fromLandmark }

func (s side) section() string { return [...]string{"to", "from"}[s] }

// filter selects all the arcs of the side.
func (s side) filter() *graph.Filter {
	return &graph.Filter{Out: graph.Set[graph.ID]{Except: !s.inverse()}, In: graph.Set[graph.ID]{Except: s.inverse()}}
}

type header struct {
	Searches uint64    // on each side
	Bits     [2]uint64 // of one search, by side
}

// sketches reads the sections of one index.
type sketches struct {
	header
	graph           *index.Index
	entries, starts [2]*blockfile.Section
}

func open(x *index.Index) (*sketches, error) {
	if x == nil || x.File().Section(headerSection) == nil {
		return nil, ErrNoSketches
	}
	s := &sketches{graph: x}
	if !s.open(x.File()) {
		return nil, x.File().Fail("a section of its sketches is missing or has the wrong size")
	}
	return s, nil
}

func (s *sketches) open(f *blockfile.File) bool {
	defer f.Guard(debug.SetPanicOnFault(true))
	section := f.Section(headerSection)
	if _, err := binary.Decode(section.Bytes(0, section.Size), binary.LittleEndian, &s.header); err != nil || s.Searches > maxSearches {
		return false
	}
	terms := uint64(s.graph.Len())
	for side := range fromLandmark + 1 {
		entries, starts, bits := f.Section(side.section()), f.Section(side.section()+startsSuffix), s.Bits[side]
		if entries == nil || starts == nil || bits > terms*packed.MaxWidth ||
			entries.Size != s.Searches*packed.Size(bits, 1) || starts.Size != packed.Size(terms+1, packed.Width(bits)) {
			return false
		}
		s.entries[side], s.starts[side] = entries, starts
	}
	return true
}

// entry returns a node's entry in one search.
func (s *sketches) entry(side side, search uint64, node graph.ID) uint64 {
	lo, hi := s.starts[side].Pair(uint64(node-1), packed.Width(s.Bits[side]))
	if hi-lo > packed.MaxWidth {
		_ = s.graph.File().Fail("an entry of its sketches is too wide")
		return unreached
	}
	return s.entries[side].Uint(8*search*packed.Size(s.Bits[side], 1)+lo, hi-lo)
}

// branch is a shortest path between a node and a landmark, as it is followed from the node.
type branch struct {
	landmark graph.ID
	edges    []graph.Edge
}

// load returns one side of a node's sketch: its branch in each search that reached it.
func (s *sketches) load(side side, node graph.ID) (branches []branch) {
	if !s.graph.Has(node) {
		return nil
	}
	defer s.graph.File().Guard(debug.SetPanicOnFault(true))
	branches, edges := make([]branch, 0, s.Searches), make([]graph.Edge, 0, 4*s.Searches)
	for search := range s.Searches {
		start, at := len(edges), node
		value := s.entry(side, search, at)
		for ; value >= firstArc; value = s.entry(side, search, at) {
			arc, ok := s.graph.Arc(at, side.inverse(), value-firstArc)
			if !ok || len(edges)-start == s.graph.Len() {
				_ = s.graph.File().Fail("its sketches do not lead to a landmark")
				return nil
			}
			edges, at = append(edges, graph.Edge{From: at, Arc: arc}), arc.To
		}
		if value == seed {
			branches = append(branches, branch{at, edges[start:len(edges):len(edges)]})
		}
	}
	return branches
}
