// Package index is a graph laid out for searching: a sorted, front-coded
// dictionary, and each node's arcs in both directions, sorted by predicate. The
// same bytes serve in memory and, mapped, as a .ldw file.
//
// It is these sections of a [blockfile.File]; docs/index-format.md has the details.
//
//	terms    the keys of the terms in byte order, front-coded in buckets of 16; ID n is the nth
//	terms.at where each bucket starts, and where the last ends
//	out, in  a packed record for each arc (predicate, other end, origin), by node
//	out.at   where each node's records start, and where the last ends; likewise in.at
//	shape    the counts and ranges from which every width follows
package index

import (
	"encoding/binary"
	"fmt"
	"math"
	"runtime/debug"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// MaxTerms leaves 2^28 IDs for the terms of a query that the data lacks.
	MaxTerms = math.MaxUint32 - 1<<28
	// maxTriples keeps every bit offset far inside 64 bits.
	maxTriples = 1 << 48
	// bucketStartWidth allows a dictionary of 256 TB.
	bucketStartWidth = 48
)

// ErrTooLarge is the error for a graph with more than MaxTerms terms.
var ErrTooLarge = fmt.Errorf("the graph has more than %d distinct terms, which is the most that can be searched as one", uint64(MaxTerms))

const (
	termsSection = "terms"
	outSection   = "out"
	inSection    = "in"
	shapeSection = "shape"
	startsSuffix = ".at"
)

// shape is the section of that name.
type shape struct {
	Terms, Triples, Origins uint64
	StartWidth              uint64 // bits of an entry of out.at and in.at
	// Sorting by key puts the literals side by side, and the blank nodes too.
	// Predicates tend to share a namespace, so their range is often narrow.
	Literals, Blanks, Predicates idRange
}

// idRange is Count IDs from First on.
type idRange struct{ First, Count uint64 }

func (r idRange) has(id graph.ID) bool { return uint64(id)-r.First < r.Count }

// cover widens the range to hold id.
func (r *idRange) cover(id graph.ID) {
	if r.Count == 0 {
		r.First = uint64(id)
	}
	end := max(r.First+r.Count, uint64(id)+1)
	r.First = min(r.First, uint64(id))
	r.Count = end - r.First
}

// widths returns the bits of the three fields of an arc's record.
func (s *shape) widths() (predicate, node, origin uint64) {
	return packed.Width(max(s.Predicates.Count, 1) - 1), packed.Width(s.Terms), packed.Width(max(s.Origins, 1) - 1)
}

func (s *shape) valid() bool {
	return s.Terms <= MaxTerms && s.Triples <= maxTriples && s.Origins <= math.MaxUint32 &&
		s.StartWidth <= packed.MaxWidth && s.Triples <= packed.Mask(s.StartWidth) &&
		s.Predicates.First <= s.Terms && s.Predicates.Count <= s.Terms+1-s.Predicates.First &&
		(s.Triples == 0 || s.Predicates.First > 0 && s.Predicates.Count > 0 && s.Origins > 0)
}

// Index reads a graph in place. It is safe for concurrent use. On damaged bytes
// its methods return less than they should, and Err says so.
type Index struct {
	file    *blockfile.File
	shape   shape
	terms   dictionary
	out, in adjacency
}

// Open returns the graph in f.
func Open(f *blockfile.File) (*Index, error) {
	x := &Index{file: f}
	if !x.open() {
		return nil, f.Fail("a section is missing or has the wrong size")
	}
	return x, nil
}

func (x *Index) open() bool {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	section := x.file.Section(shapeSection)
	if section == nil {
		return false
	}
	if _, err := binary.Decode(section.Bytes(0, section.Size), binary.LittleEndian, &x.shape); err != nil || !x.shape.valid() {
		return false
	}
	return x.terms.open(x.file, x.shape.Terms) &&
		x.out.open(x.file, outSection, &x.shape) && x.in.open(x.file, inSection, &x.shape)
}

// File returns the container, for its optional sections.
func (x *Index) File() *blockfile.File { return x.file }

// Err returns the first damage that was found.
func (x *Index) Err() error { return x.file.Err() }

// Len returns the number of terms. Their IDs are 1 to Len.
func (x *Index) Len() int { return int(x.shape.Terms) }

// Triples returns the number of distinct triples.
func (x *Index) Triples() int64 { return int64(x.shape.Triples) }

// Has reports whether id is from 1 to Len.
func (x *Index) Has(id graph.ID) bool { return uint64(id)-1 < x.shape.Terms }

// Kind returns the kind of the term id, which is from 1 to Len.
func (x *Index) Kind(id graph.ID) rdf.Kind {
	switch {
	case x.shape.Literals.has(id):
		return rdf.KindLiteral
	case x.shape.Blanks.has(id):
		return rdf.KindBlank
	}
	return rdf.KindIRI
}

// Term returns the term id, which is from 1 to Len. It does not point into the file.
func (x *Index) Term(id graph.ID) rdf.Term {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	return rdf.FromKey(x.terms.key(uint64(id) - 1))
}

// Find returns the ID of t, or graph.None.
func (x *Index) Find(t rdf.Term) graph.ID {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	return x.terms.find(t.Key())
}

// Degree returns the number of arcs that leave node in one direction.
func (x *Index) Degree(node graph.ID, inverse bool) int {
	if !x.Has(node) {
		return 0
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	lo, hi := x.side(inverse).span(node)
	return int(hi - lo)
}

// Arcs appends the arcs of node that f selects: the forward ones and then the
// inverse ones, each in order of predicate and then of other end.
func (x *Index) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) (arcs []graph.Arc) {
	if arcs = buf; !x.Has(node) {
		return arcs
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	if !f.Out.Empty() {
		arcs = x.out.arcs(arcs, node, &f.Out)
	}
	if !f.In.Empty() {
		arcs = x.in.arcs(arcs, node, &f.In)
	}
	return arcs
}

// Arc returns the ith arc of node in one direction, in the order of Arcs, if there is one.
func (x *Index) Arc(node graph.ID, inverse bool, i uint64) (arc graph.Arc, ok bool) {
	if !x.Has(node) {
		return arc, false
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	var one [1]graph.Arc
	lo, hi := x.side(inverse).span(node)
	ok = i < hi-lo && len(x.side(inverse).decode(one[:0], lo+i, lo+i+1, false)) == 1
	return one[0], ok
}

// Predicates returns the distinct predicates of node's arcs in one direction,
// in a time that depends on their number and hardly on the node's degree.
func (x *Index) Predicates(node graph.ID, inverse bool) []graph.ID {
	if !x.Has(node) {
		return nil
	}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	return x.side(inverse).predicates(node)
}

func (x *Index) side(inverse bool) *adjacency {
	if inverse {
		return &x.in
	}
	return &x.out
}
