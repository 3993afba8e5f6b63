package results

import (
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestOnlyANodesOwnDocumentIsShortenedToItsHost(t *testing.T) {
	for _, c := range []struct{ from, source, want string }{
		{"http://a.example/id/café", "https://a.example/data/caf%C3%A9.ttl", "a.example"},
		{"http://a.example/7/", "http://a.example/7/about.rdf", "a.example"},
		{"http://a.example/card#me", "http://a.example/card", "a.example"},
		{"http://a.example/s", "http://a.example/films/sparql", "a.example/films/sparql"},
		{"http://a.example/s", "http://a.example/books/sparql", "a.example/books/sparql"},
		{"http://b.example/books", "http://a.example/books/sparql", "a.example/books/sparql"},
		{"http://a.example/x", "data/x.ttl", "data/x.ttl"},
	} {
		if got := placeOf(traverse.Step{From: rdf.IRI(c.from), Source: c.source}); got != c.want {
			t.Errorf("%s in %s is shown as %s, want %s", c.from, c.source, got, c.want)
		}
	}
}
