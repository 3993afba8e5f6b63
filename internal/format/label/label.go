// Package label knows what people call a node: which predicates give its names and
// its description, which of several to show, and how a typed text matches a name.
package label

import (
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// Role is what a predicate's text is to its subject.
type Role uint8

// The roles.
const (
	None        Role = iota
	Preferred        // a name to show
	Alternative      // a name to find it by
	Description
)

const (
	rdfs = "http://www.w3.org/2000/01/rdf-schema#"
	skos = "http://www.w3.org/2004/02/skos/core#"
	foaf = "http://xmlns.com/foaf/0.1/"
	dct  = "http://purl.org/dc/terms/"
	dc   = "http://purl.org/dc/elements/1.1/"
	dblp = "https://dblp.org/rdf/schema#"
	gndo = "https://d-nb.info/standards/elementset/gnd#"
	mads = "http://www.loc.gov/mads/rdf/v1#"
	up   = "http://purl.uniprot.org/core/"
	gn   = "http://www.geonames.org/ontology#"
	obo  = "http://www.geneontology.org/formats/oboInOwl#"
)

// predicates are by role, the best first. An index holds the names that they give, so
// one that is added here is found only in indexes built afterwards.
var predicates = [...][]rdf.Term{
	Preferred: iris(
		skos+"prefLabel", rdfs+"label", "http://schema.org/name", "https://schema.org/name", foaf+"name", dct+"title", dc+"title",
		mads+"authoritativeLabel", dblp+"primaryCreatorName", dblp+"title", up+"scientificName", up+"mnemonic", gn+"name",
		gndo+"preferredNameForThePerson", gndo+"preferredNameForTheSubjectHeading", gndo+"preferredNameForTheCorporateBody",
		gndo+"preferredNameForThePlaceOrGeographicName", gndo+"preferredNameForTheWork", gndo+"preferredNameForTheConferenceOrEvent",
		gndo+"preferredNameForTheFamily", gndo+"preferredName",
	),
	Alternative: iris(
		skos+"altLabel", skos+"hiddenLabel", "http://schema.org/alternateName", "https://schema.org/alternateName", foaf+"nick",
		dct+"alternative", obo+"hasExactSynonym", obo+"hasRelatedSynonym", dblp+"creatorName", up+"commonName", gn+"alternateName",
		gndo+"variantNameForThePerson", gndo+"variantNameForTheSubjectHeading", gndo+"variantNameForTheCorporateBody",
		gndo+"variantNameForThePlaceOrGeographicName", gndo+"variantNameForTheWork",
	),
	Description: iris(
		"http://schema.org/description", "https://schema.org/description", skos+"definition", "http://purl.obolibrary.org/obo/IAO_0000115",
		dct+"description", dc+"description", rdfs+"comment", skos+"scopeNote", gndo+"definition", gndo+"biographicalOrHistoricalInformation",
	),
}

func iris(texts ...string) (terms []rdf.Term) {
	for _, text := range texts {
		terms = append(terms, rdf.IRI(text))
	}
	return terms
}

type place struct {
	role Role
	rank int
}

var places = func() map[rdf.Term]place {
	places := map[rdf.Term]place{}
	for role, list := range predicates {
		for rank, p := range list {
			places[p] = place{Role(role), rank}
		}
	}
	return places
}()

// Predicates returns those of the given roles, the best of each first.
func Predicates(roles ...Role) (all []rdf.Term) {
	for _, role := range roles {
		all = append(all, predicates[role]...)
	}
	return all
}

// RoleOf returns the role of a predicate.
func RoleOf(predicate rdf.Term) Role { return places[predicate].role }

var wikibaseProperty = regexp.MustCompile(`^(.*/)prop/(?:[a-z-]+/){0,2}(P\d+)$`)

// Bearer returns the node that holds the labels of t. That is t, but for the many
// predicates of one Wikibase property, such as wdt:P31 and pq:P31, whose entity has them.
func Bearer(t rdf.Term) rdf.Term {
	if t.Kind() == rdf.KindIRI && strings.Contains(t.Value(), "/prop/") {
		if parts := wikibaseProperty.FindStringSubmatch(t.Value()); parts != nil {
			return rdf.IRI(parts[1] + "entity/" + parts[2])
		}
	}
	return t
}

var wikibaseEntity = regexp.MustCompile(`^(.*/)entity/(P\d+)$`)

// Direct returns the predicate that a Wikibase property's entity stands for, as wdt:P31 for wd:P31.
func Direct(entity rdf.Term) (rdf.Term, bool) {
	parts := wikibaseEntity.FindStringSubmatch(entity.Value())
	if parts == nil {
		return rdf.Term{}, false
	}
	return rdf.IRI(parts[1] + "prop/direct/" + parts[2]), true
}
