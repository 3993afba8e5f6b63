// Package site turns a graph into Linked Data documents. The sample web and
// the test web serve them.
package site

import (
	"io"
	"slices"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
)

// Site has one document for each URL among a graph's IRIs. IRIs that differ only
// in their fragment share a document. It is immutable.
type Site struct {
	triples   []rdf.Triple
	documents map[string][]int32   // by URL
	blanks    map[rdf.Term][]int32 // the triples that each blank node is in
}

// NewSite returns the site for a graph. A document holds the triples in which its
// IRIs are the subject, and, if incoming is nil or says so, those in which they
// are the object; and all triples of the blank nodes that those lead to.
func NewSite(triples []rdf.Triple, incoming func(rdf.Triple) bool) *Site {
	s := &Site{triples: triples, documents: map[string][]int32{}, blanks: map[rdf.Term][]int32{}}
	urls := map[rdf.Term]string{}
	file := func(node rdf.Term, i int, include bool) {
		switch node.Kind() {
		case rdf.KindBlank:
			s.blanks[node] = append(s.blanks[node], int32(i))
		case rdf.KindIRI:
			url, ok := urls[node]
			if !ok {
				url = URL(node)
				urls[node] = url
			}
			list := s.documents[url]
			if include && (len(list) == 0 || list[len(list)-1] != int32(i)) {
				list = append(list, int32(i))
			}
			s.documents[url] = list
		}
	}
	for i, t := range triples {
		file(t.Subject, i, true)
		file(t.Object, i, incoming == nil || incoming(t))
	}
	delete(s.documents, "")
	return s
}

// ReadDocuments returns the site whose documents are the named graphs of a text, each at its name.
func ReadDocuments(text io.Reader, contentType string) (*Site, error) {
	s := &Site{documents: map[string][]int32{}}
	var last rdf.Term
	var url string
	_, err := syntax.Parse(text, syntax.Options{ContentType: contentType, Strict: true, Quad: func(t rdf.Triple, graph rdf.Term) {
		if graph != last {
			last, url = graph, URL(graph)
		}
		s.documents[url], s.triples = append(s.documents[url], int32(len(s.triples))), append(s.triples, t)
	}}, nil)
	return s, err
}

// Triples returns the site's graph, which is not to be changed.
func (s *Site) Triples() []rdf.Triple { return s.triples }

// URL returns the URL of an IRI's document, or "" if it has none.
func URL(iri rdf.Term) string {
	u, err := weburl.ParseURL(iri.Value())
	if err != nil {
		return ""
	}
	return u.String()
}

// Document returns the triples of the document at url, in the order of the graph.
func (s *Site) Document(url string) (triples []rdf.Triple, ok bool) {
	list, ok := s.documents[url]
	if len(s.blanks) > 0 {
		list = slices.Clone(list)
		seen := map[rdf.Term]bool{}
		for n := 0; n < len(list); n++ {
			t := s.triples[list[n]]
			for _, node := range []rdf.Term{t.Subject, t.Object} {
				if node.Kind() == rdf.KindBlank && !seen[node] {
					seen[node] = true
					list = append(list, s.blanks[node]...)
				}
			}
		}
		slices.Sort(list)
		list = slices.Compact(list)
	}
	triples = make([]rdf.Triple, len(list))
	for n, i := range list {
		triples[n] = s.triples[i]
	}
	return triples, ok
}

// NTriples writes triples as N-Triples, which is also Turtle.
func NTriples(triples []rdf.Triple) []byte {
	var b []byte
	for _, t := range triples {
		b = append(append(b, t.String()...), '\n')
	}
	return b
}
