package selects

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/rdf"
)

// nodeID starts Virtuoso's label for a blank node, which it also accepts as an IRI.
const nodeID = "nodeID://"

var (
	// An IRI in a query has no escapes: SPARQL undoes \u before it parses, so \u003E would close it.
	plainIRI    = regexp.MustCompile("^[A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>\"{}|^`\\\\]*$")
	languageTag = regexp.MustCompile(`^[a-z]+(-[a-z0-9]+)*$`)
	nodeIDLabel = regexp.MustCompile(`^` + nodeID + `[A-Za-z0-9]+$`)
)

// iriRef writes an IRI in brackets, if the grammar allows that.
func iriRef(iri string) (string, bool) {
	return "<" + iri + ">", utf8.ValidString(iri) && plainIRI.MatchString(iri)
}

// quote writes a string that means the same whether a server undoes \u before it
// parses or within strings only.
func quote(text string) string {
	b := []byte{'"'}
	afterBackslash := false
	for _, r := range text {
		switch short := strings.IndexRune("\"\\\n\r\t", r); {
		case short >= 0:
			b = append(b, '\\', `"\nrt`[short])
		case r < ' ', afterBackslash && (r == 'u' || r == 'U'):
			b = fmt.Appendf(b, `\u%04X`, r)
		default:
			b = utf8.AppendRune(b, r)
		}
		afterBackslash = r == '\\'
	}
	return string(append(b, '"'))
}

// spell returns the constants that stand for a node in a query. An IRI that only
// an expression can make has none. If ok is false, the node cannot be written at all.
func spell(node rdf.Term, blanks protocol.Blanks) (constants []string, ok bool) {
	text := node.Value()
	if !utf8.ValidString(text) {
		return nil, false
	}
	switch node.Kind() {
	case rdf.KindBlank:
		kind, name := blanks.Split(node)
		// It is written twice, since Virtuoso 7.2 matches nothing with it in a VALUES of one row.
		ref := "<" + nodeID + name + ">"
		return []string{ref, ref}, kind == protocol.Named && nodeIDLabel.MatchString(nodeID+name)
	case rdf.KindIRI:
		if ref, ok := iriRef(text); ok {
			return []string{ref}, true
		}
		return nil, true
	}
	if tag := node.Language(); tag != "" {
		return []string{quote(text) + "@" + tag}, languageTag.MatchString(tag)
	}
	datatype, ok := iriRef(node.Datatype())
	constants = []string{quote(text) + "^^" + datatype}
	if node == rdf.Literal(text) {
		constants = append(constants, quote(text)) // to Virtuoso these are two terms
	}
	return constants, ok
}
