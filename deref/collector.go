package deref

import (
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
)

// collector gathers what is kept of a document's triples.
type collector struct {
	terms  *graph.Terms
	labels graph.Labels
	links  linkReader
	memory *reservation

	data      []graph.ID
	kept      []graph.ID // hashes of the IRIs in data
	others    []graph.ID // hashes of the IRIs in the other triples
	void      []rdf.Triple
	blanks    bool
	substance bool // some triple is more than a page's markup

	predicate rdf.Term // of the last triple, and what is known of it:
	usable    bool
	known     known

	last   [3]rdf.Term // neighbouring triples repeat terms, and the table has a lock
	lastID [3]graph.ID
	newest graph.ID // a term with a higher ID may be new to the table
}

// collectors spares each small document the cost of growing slices.
var collectors = sync.Pool{New: func() any { return &collector{} }}

func (s *session) newCollector(links linkReader, memory *reservation) *collector {
	c := collectors.Get().(*collector)
	c.terms, c.labels, c.links, c.memory = s.run.Terms, s.run.Alphabet.All(), links, memory
	return c
}

func (c *collector) free() {
	const largest = 1 << 14
	if cap(c.data)+cap(c.kept)+cap(c.others) <= largest {
		*c = collector{data: c.data[:0], kept: c.kept[:0], others: c.others[:0]}
		collectors.Put(c)
	}
}

func (c *collector) add(t rdf.Triple) {
	// Slices grow by more than they hold, and a link is a string before it is an ID.
	const perTriple, perTerm, perLink = 48, 40, 100
	if !c.memory.grow(perTriple) {
		return
	}
	if t.Predicate != c.predicate {
		c.predicate, c.known = t.Predicate, predicates[t.Predicate]
		c.usable = c.labels.Out.Has(t.Predicate) || c.labels.In.Has(t.Predicate)
		c.substance = c.substance || !markup(t.Predicate)
	}
	usable := c.usable
	if c.known.meaning != 0 {
		c.links.add(t, c.known)
		c.memory.grow(perLink + len(t.Subject.Key()) + len(t.Object.Key()))
		if c.known.isMembership() && t.Object.Kind() == rdf.KindIRI && strings.Contains(t.Object.Value(), "#") {
			c.others = append(c.others, hashOf(t.Object, member))
		}
	}
	if announces(t) && len(c.void) < maxVoID {
		c.void = append(c.void, t)
	}
	hashes := &c.others
	if usable {
		hashes = &c.kept
	}
	for place, term := range [...]rdf.Term{t.Subject, t.Predicate, t.Object} {
		repeated := usable && term == c.last[place]
		if !repeated && place != predicate && term.Kind() == rdf.KindIRI {
			*hashes = append(*hashes, hashOf(term, place))
		}
		if !usable {
			continue
		}
		if !repeated {
			c.last[place], c.lastID[place] = term, c.terms.ID(term)
			if c.lastID[place] > c.newest {
				c.newest = c.lastID[place]
				c.memory.grow(perTerm + len(term.Key()))
			}
			c.blanks = c.blanks || term.Kind() == rdf.KindBlank
		}
		c.data = append(c.data, c.lastID[place])
	}
}

func (c *collector) document(url graph.ID) *document {
	slices.Sort(c.kept)
	slices.Sort(c.others)
	others := slices.DeleteFunc(slices.Compact(c.others), func(hash graph.ID) bool {
		_, found := slices.BinarySearch(c.kept, hash)
		return found
	})
	return &document{url: url, triples: uint32(len(c.data) / 3), data: slices.Concat(c.data, others)}
}

// markup reports whether a predicate is of the sort that RDFa reads from any
// page, a bot wall included: link previews, roles and the like.
func markup(predicate rdf.Term) bool {
	iri := predicate.Value()
	return !weburl.IsWeb(iri) && !strings.HasPrefix(iri, "urn:") || strings.Contains(iri, "//ogp.me/") ||
		strings.Contains(iri, "//opengraphprotocol.org/") || strings.Contains(iri, "//www.facebook.com/2008/fbml") ||
		strings.HasPrefix(iri, "http://www.w3.org/1999/xhtml/vocab#") || strings.HasPrefix(iri, "http://www.w3.org/ns/rdfa#") ||
		strings.HasPrefix(iri, "https://api.w.org/")
}
