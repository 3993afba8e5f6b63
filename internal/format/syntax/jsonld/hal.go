package jsonld

import (
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/rdf"
)

// HALLink is a member of the _links of a top-level object, where Linked Art says
// which pages list the things that link to it.
type HALLink struct {
	Subject rdf.Term // the object's IRI, or else the document's
	Rel     string   // as written, such as la:agentCreatedObject
	Href    string   // absolute
}

func (r *Reader) readLinks(links, expanded any) {
	relations, ok := links.(map[string]any)
	if !ok {
		return
	}
	node, _ := expanded.(map[string]any)
	subject := r.base
	if id, _ := node["@id"].(string); iri.IsAbsolute(unmask(id)) {
		subject = unmask(id)
	}
	for _, rel := range slices.Sorted(maps.Keys(relations)) {
		for _, item := range asList(relations[rel]) {
			link, _ := item.(map[string]any)
			href, ok := link["href"].(string)
			if !ok || rel == "curies" || link["templated"] == true || r.out.Spend(len(r.base)) != nil {
				continue
			}
			if href = iri.Resolve(r.base, strings.TrimSpace(unmask(href))); iri.IsHTTP(href) {
				r.HAL = append(r.HAL, HALLink{rdf.IRI(subject), unmask(rel), href})
			}
		}
	}
}
