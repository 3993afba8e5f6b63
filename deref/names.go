package deref

import (
	"net/url"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

// nameIn returns the name under which a document speaks of a node: its own or, if the
// document is silent on that, a twin's or another name's. A document that describes the
// other, and only points to the node, as by owl:sameAs, says nothing of the node itself.
func (s *session) nameIn(d *document, node graph.ID, others func() []graph.ID) (graph.ID, bool) {
	for _, place := range [...]int{subject, object} {
		name := s.spellingIn(d, node, place)
		if name == graph.None {
			for _, other := range others() {
				if name = s.spellingIn(d, other, place); name != graph.None {
					break
				}
			}
		}
		if name != graph.None {
			return name, true
		}
	}
	return graph.None, false
}

func (r *reading) nameIn(d *document) (graph.ID, bool) {
	return r.session.nameIn(d, r.ask.Node, func() []graph.ID {
		if !r.namesKnown {
			r.otherNames, r.namesKnown = r.otherNamesOf(r.ask.Node), true
		}
		return r.otherNames
	})
}

// otherNamesOf returns the IRIs that a node has moved to for good, and its aliases.
func (s *session) otherNamesOf(node graph.ID) (names []graph.ID) {
	if !isWebIRI(s.run.Terms.Term(node)) {
		return nil
	}
	iri, fragment := s.text(node), ""
	if i := strings.IndexByte(iri, '#'); i >= 0 {
		fragment = iri[i:]
	}
	url, _, _ := s.urlOf(node)
	for range client.MaxRedirects {
		d := s.document(url)
		if d == nil || d.next == graph.None {
			break
		}
		if d.permanent {
			names = append(names, s.urlID(s.text(d.next)+fragment))
		} else if canonical(s.text(d.next)) != canonical(s.text(url)) {
			break
		}
		url = d.next
	}
	return append(names, s.aliasesOf(node)...)
}

func (s *session) aliasesOf(node graph.ID) (names []graph.ID) {
	if s.publishers.Aliases != nil {
		for _, alias := range s.publishers.Aliases(s.text(node)) {
			names = append(names, s.urlID(alias))
		}
	}
	return names
}

// mentions reports whether a document speaks of a node by a name that no redirect gave it.
func (s *session) mentions(d *document, node graph.ID) bool {
	_, ok := s.nameIn(d, node, func() []graph.ID { return s.aliasesOf(node) })
	return ok
}

// spellingIn returns an IRI, or else a twin of it, if some triple has that in the given place.
func (s *session) spellingIn(d *document, iri graph.ID, place int) graph.ID {
	term := s.run.Terms.Term(iri)
	switch {
	case d.has(term, iri, place):
		return iri
	case term.Kind() != rdf.KindIRI:
		return graph.None
	}
	return s.twinAt(d, term.Value(), place)
}

// twinAt returns a twin of an IRI that some triple has in the given place, or graph.None.
func (s *session) twinAt(d *document, iri string, place int) graph.ID {
	if twin := s.keptTwin(d, canonical(iri), place); twin != graph.None {
		return twin
	}
	// A twin with no triple that the run can use changes only the wording of the report.
	_, rest, _ := strings.Cut(iri, ":")
	encoded := rest
	if wire, err := weburl.WireURL(iri); err == nil && !strings.Contains(rest, "#") {
		_, encoded, _ = strings.Cut(wire, ":")
	}
	for _, spelling := range slices.Compact([]string{encoded, rest, unescape(rest)}) {
		for _, scheme := range [...]string{"http:", "https:"} {
			if twin := rdf.IRI(scheme + spelling); d.has(twin, graph.None, place) {
				return s.run.Terms.ID(twin)
			}
		}
	}
	return graph.None
}

// keptTwin returns the first IRI in a place of the kept triples that has the given canonical form.
func (s *session) keptTwin(d *document, form string, place int) graph.ID {
	formAt := func(i uint32) string {
		if term := s.run.Terms.Term(d.at(i, place)); term.Kind() == rdf.KindIRI {
			return canonical(term.Value())
		}
		return ""
	}
	if d.triples <= scanLimit {
		for i := range d.triples {
			if formAt(i) == form {
				return d.at(i, place)
			}
		}
		return graph.None
	}
	d.details.twinOnce[place].Do(func() {
		index := map[string]graph.ID{}
		for i := d.triples; i > 0; i-- {
			index[formAt(i-1)] = d.at(i-1, place)
		}
		d.details.byCanonical[place] = index
	})
	return d.details.byCanonical[place][form]
}

// canonical is the same for twins: IRIs that differ only in http or https, and in
// what they percent-encode.
func canonical(iri string) string {
	if weburl.IsWeb(iri) {
		_, iri, _ = strings.Cut(iri, ":")
	}
	return unescape(iri)
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s // a stray % can only have been meant as itself
}
