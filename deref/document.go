package deref

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

// document is what a run keeps of the response for one URL. A run holds one for
// each node that it visits, so what few of them need is in details.
type document struct {
	// data is the triples that the run can use, as subject, predicate and object; then,
	// sorted, the hashes of the other subjects and objects that are IRIs, and of the
	// members that have a fragment.
	data      []graph.ID
	details   *details
	url       graph.ID
	next      graph.ID // where a redirect leads
	triples   uint32
	permanent bool              // the redirect is a 301 or 308
	used      atomic.Bool       // all its triples have been handed out, for TrustAll
	freshness *client.Freshness // of a redirect, for the look-up that requested it
}

type details struct {
	failure    *client.Error // why none of it could be read, or
	flaw       *client.Error // why some of it could not
	reported   atomic.Bool   // that gap is in the ledger
	noted      atomic.Bool   // a note says that it has no RDF
	webPage    bool          // it is HTML, or no RDF at all
	alternates []graph.ID
	links      links
	void       []rdf.Triple
	about      string // what it describes, if not the node that it was fetched for

	first               graph.ID // the node that it was fetched for
	oneSubject          bool
	indexOnce           sync.Once
	bySubject, byObject []uint32
	twinOnce            [object + 1]sync.Once
	byCanonical         [object + 1]map[string]graph.ID // by place
}

// scanLimit is the number of triples up to which a scan beats building an index.
const scanLimit = 64

// hashOf stands for a term as a subject or as an object. It is the same in every
// process, since workers send their hashes.
func hashOf(t rdf.Term, place int) graph.ID {
	return graph.ID(xxhash.Sum64String(t.Key())) ^ graph.ID(place)
}

// attach gives d its details, if there is reason to keep them.
func (d *document) attach(x *details) {
	if x.webPage || x.failure != nil || x.flaw != nil || x.void != nil || x.about != "" || x.links.count() > 0 || d.triples > scanLimit {
		x.oneSubject = d.hasOneSubject()
		d.details = x
	}
}

// size returns the bytes that d takes unpacked, and with the index that it may come to have.
func (d *document) size() int64 {
	const bare, detailed, perLink = 100, 350, 20
	size := int64(bare + 4*len(d.data))
	if d.details != nil {
		size += detailed + perLink*int64(d.details.links.count()) + 8*int64(d.triples)
	}
	return size
}

func (d *document) failure() *client.Error {
	if d.details == nil {
		return nil
	}
	return d.details.failure
}

func (d *document) flaw() *client.Error {
	if d.details == nil {
		return nil
	}
	return d.details.flaw
}

func (d *document) isWebPage() bool { return d.details != nil && d.details.webPage }

func (d *document) hasLinks() bool { return d.details != nil && d.details.links.count() > 0 }

// hasOneSubject reports whether the triples that are kept all have the same subject.
func (d *document) hasOneSubject() bool {
	if d.details != nil {
		return d.details.oneSubject
	}
	for i := range d.triples {
		if d.at(i, subject) != d.at(0, subject) {
			return false
		}
	}
	return true
}

// The places of a triple in data, and a place for the hash of a collection's member.
const (
	subject = iota
	predicate
	object
	member
)

func (d *document) at(triple uint32, place int) graph.ID { return d.data[3*int(triple)+place] }

// each calls f with the triples that have node in the given place, in order.
// A document that serves one node, as most do, is never indexed.
func (d *document) each(node graph.ID, place int, f func(triple uint32)) {
	if d.triples <= scanLimit || !d.shared(node) {
		for i := range d.triples {
			if d.at(i, place) == node {
				f(i)
			}
		}
		return
	}
	d.details.indexOnce.Do(func() { d.details.bySubject, d.details.byObject = d.sorted(subject), d.sorted(object) })
	index := d.details.bySubject
	if place == object {
		index = d.details.byObject
	}
	i, _ := slices.BinarySearchFunc(index, node, func(triple uint32, node graph.ID) int {
		return cmp.Compare(d.at(triple, place), node)
	})
	for ; i < len(index) && d.at(index[i], place) == node; i++ {
		f(index[i])
	}
}

// shared reports whether node is another than the one that the document was fetched for.
func (d *document) shared(node graph.ID) bool { return node != d.details.first }

func (d *document) sorted(place int) []uint32 {
	index := make([]uint32, d.triples)
	for i := range index {
		index[i] = uint32(i)
	}
	slices.SortFunc(index, func(a, b uint32) int {
		return cmp.Or(cmp.Compare(d.at(a, place), d.at(b, place)), cmp.Compare(a, b))
	})
	return index
}

// edges appends what the document says of the node called name, as edges of ask.Node.
func (d *document) edges(edges []graph.Edge, name graph.ID, ask lookup.Ask, alphabet *lookup.Alphabet) []graph.Edge {
	if edges == nil && d.triples <= scanLimit { // most of a small document is about its node
		edges = make([]graph.Edge, 0, d.triples)
	}
	for _, inverse := range []bool{false, true} {
		near, far, half := subject, object, lookup.Forward
		if inverse {
			near, far, half = object, subject, lookup.Backward
		}
		if ask.Want&half == 0 {
			continue
		}
		d.each(name, near, func(i uint32) {
			if p := d.at(i, predicate); ask.Want&alphabet.Bit(p, inverse) != 0 {
				arc := graph.Arc{Predicate: p, To: d.at(i, far), Origin: graph.Origin(d.url), Inverse: inverse}
				edges = append(edges, graph.Edge{From: ask.Node, Arc: arc})
			}
		})
	}
	return edges
}

// allEdges appends every triple as an edge of each of its ends, where usable selects that.
func (d *document) allEdges(edges []graph.Edge, usable *graph.Filter) []graph.Edge {
	for i := range d.triples {
		s, p, o := d.at(i, subject), d.at(i, predicate), d.at(i, object)
		if usable.Has(p, false) {
			edges = append(edges, graph.Edge{From: s, Arc: graph.Arc{Predicate: p, To: o, Origin: graph.Origin(d.url)}})
		}
		if usable.Has(p, true) {
			edges = append(edges, graph.Edge{From: o, Arc: graph.Arc{Predicate: p, To: s, Origin: graph.Origin(d.url), Inverse: true}})
		}
	}
	return edges
}

// has reports whether any triple, kept or not, has a term in the given place. id is
// the term's ID, or graph.None if it has none.
func (d *document) has(term rdf.Term, id graph.ID, place int) bool {
	_, found := slices.BinarySearch(d.data[3*d.triples:], hashOf(term, place))
	if !found && id != graph.None {
		d.each(id, place, func(uint32) { found = true })
	}
	return found
}

// lists reports whether an IRI with a fragment is a member of a collection in d.
func (d *document) lists(iri rdf.Term) bool {
	_, found := slices.BinarySearch(d.data[3*d.triples:], hashOf(iri, member))
	return found
}
