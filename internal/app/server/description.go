package server

import (
	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/rdf"
)

// describe sends the SPARQL 1.1 Service Description.
func (s *server) describe(x *exchange) error {
	if _, err := negotiate(x, offer{mediaType: "text/turtle"}, offer{mediaType: "application/n-triples"}, offer{mediaType: "text/plain"}); err != nil {
		return err
	}
	scheme := "http"
	if x.request.Header.Get("X-Forwarded-Proto") == "https" {
		scheme = "https"
	}
	const sd = "http://www.w3.org/ns/sparql-service-description#"
	service := rdf.IRI(scheme + "://" + x.request.Host + "/sparql")
	var triples []rdf.Triple
	add := func(predicate, object string) {
		triples = append(triples, rdf.Triple{Subject: service, Predicate: rdf.IRI(predicate), Object: rdf.IRI(object)})
	}
	add("http://www.w3.org/1999/02/22-rdf-syntax-ns#type", sd+"Service")
	add(sd+"endpoint", service.Value())
	add(sd+"supportedLanguage", sd+"SPARQL11Query")
	add(sd+"propertyFeature", "urn:ldwalk:kPaths")
	for _, format := range []string{"JSON", "XML", "CSV", "TSV"} {
		add(sd+"resultFormat", "http://www.w3.org/ns/formats/SPARQL_Results_"+format)
	}
	add(sd+"resultFormat", "http://www.w3.org/ns/formats/Turtle")
	add(sd+"resultFormat", "http://www.w3.org/ns/formats/N-Triples")
	add(sd+"feature", sd+"UnionDefaultGraph")
	if s.Describe != nil {
		triples = append(triples, s.Describe(service)...)
	}
	_, err := x.Write(site.NTriples(triples))
	return err
}
