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
// each node that it visits, so what few of them need is in rare.
type document struct {
	// data is the triples that the run can use, as subject, predicate and object;
	// then, sorted, the hashes of the other subjects and objects that are IRIs.
	data    []graph.ID
	rare    *rare
	url     graph.ID
	next    graph.ID // where a redirect leads
	triples uint32
	used    atomic.Bool // all its triples have been handed out, for TrustAll
}

type rare struct {
	failure    *client.Error // why none of it could be read, or
	flaw       *client.Error // why some of it could not
	reported   atomic.Bool   // that gap is in the ledger
	page       bool          // it is HTML, or no RDF at all
	alternates []graph.ID
	void       []rdf.Triple
	about      string // what it describes, if not the node that it was fetched for

	first               graph.ID // the node that it was fetched for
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

// needs reports whether there is reason to keep r with d.
func (d *document) needs(r *rare) bool {
	return r.page || r.failure != nil || r.flaw != nil || r.void != nil || r.about != "" || d.triples > scanLimit
}

func (d *document) failure() *client.Error {
	if d.rare == nil {
		return nil
	}
	return d.rare.failure
}

func (d *document) isPage() bool { return d.rare != nil && d.rare.page }

// The places of a triple in data.
const (
	subject = iota
	predicate
	object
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
	d.rare.indexOnce.Do(func() { d.rare.bySubject, d.rare.byObject = d.sorted(subject), d.sorted(object) })
	index := d.rare.bySubject
	if place == object {
		index = d.rare.byObject
	}
	i, _ := slices.BinarySearchFunc(index, node, func(triple uint32, node graph.ID) int {
		return cmp.Compare(d.at(triple, place), node)
	})
	for ; i < len(index) && d.at(index[i], place) == node; i++ {
		f(index[i])
	}
}

// shared reports whether node is another than the one that the document was fetched for.
func (d *document) shared(node graph.ID) bool { return node != d.rare.first }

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
	if !found {
		d.each(id, place, func(uint32) { found = true })
	}
	return found
}
