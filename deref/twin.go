package deref

import (
	"net/url"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
)

// nameIn returns the name under which a document speaks of a node: its own or, if
// the document is silent on that, its twin's. A document that describes the twin,
// and only points to the node, as by owl:sameAs, says nothing of the node itself.
func (s *session) nameIn(d *document, node graph.ID) (graph.ID, bool) {
	term := s.run.Terms.Term(node)
	for _, place := range [...]int{subject, object} {
		if d.has(term, node, place) {
			return node, true
		}
		if twin := s.twinAt(d, term.Value(), place); twin != graph.None {
			return twin, true
		}
	}
	return graph.None, false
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
	d.rare.twinOnce[place].Do(func() {
		index := map[string]graph.ID{}
		for i := d.triples; i > 0; i-- {
			index[formAt(i-1)] = d.at(i-1, place)
		}
		d.rare.byCanonical[place] = index
	})
	return d.rare.byCanonical[place][form]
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
