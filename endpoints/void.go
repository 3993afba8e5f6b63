package endpoints

import (
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
)

const void = "http://rdfs.org/ns/void#"

var (
	inDataset      = rdf.IRI(void + "inDataset")
	sparqlEndpoint = rdf.IRI(void + "sparqlEndpoint")
	uriSpace       = rdf.IRI(void + "uriSpace")
)

// maxAnnounced is how many endpoints a description can have asked about one IRI.
const maxAnnounced = 3

// dataset is what a VoID description says of one dataset.
type dataset struct {
	name      rdf.Term
	spaces    []string
	endpoints []protocol.Address
}

// description is the datasets that have an endpoint.
type description []*dataset

func describe(triples []rdf.Triple) (all description) {
	byName := map[rdf.Term]*dataset{}
	for _, t := range triples {
		if t.Predicate != sparqlEndpoint || !weburl.IsWeb(t.Object.Value()) {
			continue
		}
		a, err := protocol.ParseAddress(t.Object.Value())
		if err != nil {
			continue
		}
		if byName[t.Subject] == nil {
			byName[t.Subject] = &dataset{name: t.Subject}
			all = append(all, byName[t.Subject])
		}
		byName[t.Subject].endpoints = append(byName[t.Subject].endpoints, a)
	}
	for _, t := range triples {
		if d := byName[t.Subject]; d != nil && t.Predicate == uriSpace {
			d.spaces = append(d.spaces, t.Object.Value())
		}
	}
	return all
}

// covering returns the endpoints of the datasets whose URI space holds an IRI of
// the given host. A dataset that states none counts if it is the only one or has
// an endpoint on that host: a description also lists the datasets that it links to.
func (all description) covering(iri, host string) []protocol.Address {
	return all.endpoints(func(d *dataset) bool {
		if len(d.spaces) > 0 {
			return slices.ContainsFunc(d.spaces, func(space string) bool { return strings.HasPrefix(iri, space) })
		}
		return len(all) == 1 || slices.ContainsFunc(d.endpoints, func(a protocol.Address) bool { return a.URL.Host == host })
	})
}

// of returns the endpoints of the named dataset.
func (all description) of(name rdf.Term) []protocol.Address {
	return all.endpoints(func(d *dataset) bool { return d.name == name })
}

func (all description) endpoints(wanted func(*dataset) bool) (found []protocol.Address) {
	for _, d := range all {
		if !wanted(d) {
			continue
		}
		for _, a := range d.endpoints {
			if len(found) < maxAnnounced && !slices.ContainsFunc(found, a.Equal) {
				found = append(found, a)
			}
		}
	}
	return found
}
