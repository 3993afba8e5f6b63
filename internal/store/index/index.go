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
//	preds    the ID of each predicate; a record has the predicate's place in this list
//	out.by   for each predicate the nodes that have such an arc; likewise in.by
//	counts   for each predicate its triples, subjects and objects, and where its lists end
//	quads    records like those of out for the triples of named graphs, with the graph
//	named    the same by graph; each has its .at, and both are absent if no graph is named
//	shape    the counts and ranges from which every width follows
//
// Format 1 has only terms, out, in, their .at and shape.
package index

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"sync/atomic"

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
	termsSection      = "terms"
	outSection        = "out"
	inSection         = "in"
	shapeSection      = "shape"
	quadsSection      = "quads"
	graphsSection     = "named"
	predicatesSection = "preds"
	countsSection     = "counts"
	startsSuffix      = ".at"
	listsSuffix       = ".by"
)

// orderOf says which records a section of arcs holds.
func orderOf(section string) (t table, turned bool) {
	if section == quadsSection || section == graphsSection {
		t = quads
	}
	return t, section == inSection || section == graphsSection
}

// shape is the section of that name.
type shape struct {
	Terms, Triples, Origins uint64
	StartWidth              uint64 // bits of an entry of out.at and in.at
	// Sorting by key puts the literals side by side, and the blank nodes too.
	// Predicates is the least range that holds them all.
	Literals, Blanks, Predicates idRange

	// Format 1 ends here, and the rest is then zero.
	TripleTerms idRange
	Numbered    uint64 // the predicates in preds
	Quads       uint64
}

// firstShapeSize is the size of a shape in format 1.
const firstShapeSize = 10 * 8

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

// widths returns the bits of the three fields of a table's records.
func (s *shape) widths(t table) (predicate, node, origin uint64) {
	predicate, node = packed.Width(cmp.Or(s.Numbered, s.Predicates.Count, 1)-1), packed.Width(s.Terms)
	if t == quads {
		return predicate, node, node
	}
	return predicate, node, packed.Width(max(s.Origins, 1) - 1)
}

func (s *shape) records(t table) *uint64 {
	if t == quads {
		return &s.Quads
	}
	return &s.Triples
}

func (s *shape) valid() bool {
	return s.Terms <= MaxTerms && s.Triples <= maxTriples && s.Origins <= math.MaxUint32 &&
		s.StartWidth <= packed.MaxWidth && max(s.Triples, s.Quads) <= packed.Mask(s.StartWidth) &&
		s.Quads <= maxTriples && s.Numbered <= s.Predicates.Count &&
		s.Predicates.First <= s.Terms && s.Predicates.Count <= s.Terms+1-s.Predicates.First &&
		(s.Triples == 0 || s.Predicates.First > 0 && s.Predicates.Count > 0 && s.Origins > 0)
}

// Index reads a graph in place. It is safe for concurrent use. On damaged bytes
// its methods return less than they should, and Err says so.
type Index struct {
	file          *blockfile.File
	shape         shape
	terms         dictionary
	out, in       adjacency
	quads, graphs adjacency // unused if no graph is named

	predicates []graph.ID                       // by number; nil in format 1
	counts     *blockfile.Section               // nil in format 1
	sampled    func() map[graph.ID]graph.Counts // in its place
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
	fields := make([]byte, binary.Size(x.shape))
	size := copy(fields, section.Bytes(0, section.Size))
	if _, err := binary.Decode(fields, binary.LittleEndian, &x.shape); err != nil || !x.shape.valid() {
		return false
	}
	switch size {
	case firstShapeSize:
		x.sampled = sync.OnceValue(x.sample)
	case len(fields):
		if !x.openPredicates() {
			return false
		}
	default:
		return false
	}
	return x.terms.open(x.file, x.shape.Terms) && x.out.open(x, outSection) && x.in.open(x, inSection) &&
		(x.shape.Quads == 0 || x.quads.open(x, quadsSection) && x.graphs.open(x, graphsSection))
}

// Format1 reports whether the index is of the first format. That merged named graphs,
// and has no counts and no nodes by predicate.
func (x *Index) Format1() bool { return x.counts == nil }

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
	case x.shape.TripleTerms.has(id):
		return rdf.KindTriple
	}
	return rdf.KindIRI
}

// Term returns the term id, which is from 1 to Len. It does not point into the file.
func (x *Index) Term(id graph.ID) rdf.Term {
	i := uint64(id) - 1
	if bucket := i / bucketSize; bucket < uint64(len(x.terms.cache)) {
		if b := x.terms.cache[bucket].Load(); b != nil {
			return rdf.FromKey(b.key(i))
		}
	}
	return x.decodeTerm(i)
}

func (x *Index) decodeTerm(i uint64) rdf.Term {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	return rdf.FromKey(x.terms.cachingKey(i))
}

// CacheTerms makes Term keep what it decodes, within 64 MiB. It is to be called before x is shared.
func (x *Index) CacheTerms() {
	if x.shape.Terms <= mostCachedTerms {
		x.terms.cache = make([]atomic.Pointer[decodedBucket], x.terms.buckets())
	}
}

// Find returns the ID of t, or graph.None.
func (x *Index) Find(t rdf.Term) graph.ID {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	return x.terms.find(t.Key())
}
