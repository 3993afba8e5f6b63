package sink

import "strings"

// The IRIs that the syntaxes themselves give rise to.
const (
	RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	XSD = "http://www.w3.org/2001/XMLSchema#"

	Type       = RDF + "type"
	First      = RDF + "first"
	Rest       = RDF + "rest"
	Nil        = RDF + "nil"
	Reifies    = RDF + "reifies"
	XMLLiteral = RDF + "XMLLiteral"
)

// IsLanguageTag reports whether tag is one that N-Triples can write.
func IsLanguageTag(tag string) bool {
	first := true
	for part := range strings.SplitSeq(tag, "-") {
		if part == "" {
			return false
		}
		for i := range len(part) {
			if c := part[i]; (c|0x20 < 'a' || c|0x20 > 'z') && (first || c < '0' || c > '9') {
				return false
			}
		}
		first = false
	}
	return true
}

// Language returns tag as a valid language tag, if it is one. In tolerant mode
// a locale such as en_US is read as en-US.
func (s *Sink) Language(tag string) (string, bool) {
	if !s.Strict {
		tag = strings.ReplaceAll(strings.TrimSpace(tag), "_", "-")
	}
	return tag, IsLanguageTag(tag)
}
