package deref

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// maxVoID bounds what is kept of a catalogue, which may describe thousands of datasets.
const maxVoID = 16

// announces reports whether a triple leads from a document towards its endpoint.
func announces(t rdf.Triple) bool {
	const void = "http://rdfs.org/ns/void#"
	return t.Predicate == rdf.IRI(void+"inDataset") || t.Predicate == rdf.IRI(void+"sparqlEndpoint")
}

// VoID returns the void:inDataset and void:sparqlEndpoint triples in the documents
// of an IRI, if those are in hand.
func (s *session) VoID(node graph.ID) (triples []rdf.Triple, inHand bool) {
	found, inHand := s.chainInHand(node)
	for _, d := range found {
		if d.details != nil {
			triples = append(triples, d.details.void...)
		}
	}
	return triples, inHand
}
