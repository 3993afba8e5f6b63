package syntax

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

// ontologyFormats are the formats that ontologies come in and that have no triples
// until they are translated. Their files are often named .owl, like RDF/XML.
var ontologyFormats = [...]struct {
	name  string
	words []string // one of them is in the head; they spare other documents the regular expression
	start *regexp.Regexp
}{
	{"OWL/XML", []string{"<Ontology", ":Ontology "}, regexp.MustCompile(`(?s)^(?:<\?[^>]*>\s*|<!--.*?-->\s*|<!DOCTYPE[^[>]*(?:\[[^\]]*\])?\s*>\s*)*<(?:\w+:)?Ontology\s(?:[^>]*ontologyIRI|.*<(?:\w+:)?(?:Prefix|Declaration|Import|Annotation|SubClassOf)[\s>])`)},
	{"OBO", []string{"format-version:", "[T"}, regexp.MustCompile(`^(?:![^\n]*\s+)*(?:(?:[\w-]+: [^\n]*\s+)*format-version: *\d|(?:[\w-]+: [^\n]*\s+)*\[(?:Term|Typedef)\]\s+id:)`)},
	{"Manchester syntax", []string{"Prefix:", "Ontology:", "Class:"}, regexp.MustCompile(`^(?:#[^\n]*\s+)*(?:Prefix:\s*[\w.-]*:\s*<|Ontology:\s|Class:\s)`)},
	{"OWL functional syntax", []string{"Prefix", "Ontology"}, regexp.MustCompile(`^(?:#[^\n]*\s+)*(?:Prefix|Ontology)\s*\(`)},
}

// unreadOntology returns the error for a document that starts as one of those formats, or nil.
func unreadOntology(head []byte) error {
	for _, format := range ontologyFormats {
		has := func(word string) bool { return bytes.Contains(head, []byte(word)) }
		if slices.ContainsFunc(format.words, has) && format.start.Match(head) {
			return sink.NotRDF("an ontology in " + format.name + "; save it as Turtle in Protégé, or convert it with: " +
				"robot convert --input FILE --output converted.ttl")
		}
	}
	return nil
}
