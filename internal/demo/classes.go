package demo

import (
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/rdf"
)

// Mirrors says where the sample web stands in for the sites whose classes it uses,
// so that a search which follows every link does not leave it. Dial cannot do
// that: one of them is https, and has an endpoint in the table of publishers.
func Mirrors() map[string]string {
	return map[string]string{
		"https://dblp.org/":         "http://" + bibHost + "/elsewhere/dblp/",
		"http://schema.org/":        "http://" + placeHost + "/elsewhere/schema/",
		"http://www.w3.org/ns/dcat": "http://" + catalogHost + "/elsewhere/dcat",
	}
}

// classes gives each of those a label, and no link to go on by.
var classes = sync.OnceValue(func() *site.Site {
	var labels []rdf.Triple
	seen := map[rdf.Term]bool{}
	for _, triples := range Graphs() {
		for _, t := range triples {
			if iri := t.Object.Value(); t.Predicate == rdf.IRI("http://www.w3.org/1999/02/22-rdf-syntax-ns#type") && !seen[t.Object] {
				seen[t.Object] = true
				name := rdf.Literal(iri[strings.LastIndexAny(iri, "/#")+1:])
				labels = append(labels, rdf.Triple{Subject: t.Object, Predicate: rdf.IRI(rdfsLabel), Object: name})
			}
		}
	}
	return site.NewSite(labels, nil)
})
