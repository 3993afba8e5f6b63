package sparqlclient

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/rdf"
)

var (
	// An IRI in a query has no escapes: SPARQL undoes \u before it parses, so \u003E would close it.
	plainIRI    = regexp.MustCompile("^[A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>\"{}|^`\\\\]*$")
	languageTag = regexp.MustCompile(`^[a-z]+(-[a-z0-9]+)*$`)
)

// Constant writes a term so that it cannot change the query around it. It fails for a
// blank node, and for a term that the grammar does not allow.
func Constant(t rdf.Term) (text string, ok bool) {
	if !utf8.ValidString(t.Key()) {
		return "", false
	}
	switch {
	case t.Kind() == rdf.KindIRI:
		return "<" + t.Value() + ">", plainIRI.MatchString(t.Value())
	case t.Kind() == rdf.KindTriple:
		triple, _ := t.Triple()
		s, sOK := Constant(triple.Subject)
		p, pOK := Constant(triple.Predicate)
		o, oOK := Constant(triple.Object)
		return "<<( " + s + " " + p + " " + o + " )>>", sOK && pOK && oOK
	case t.Kind() != rdf.KindLiteral:
		return "", false
	case t.Direction() != "":
		return Quote(t.Value()) + "@" + t.Language() + "--" + t.Direction(), languageTag.MatchString(t.Language() + "-" + t.Direction())
	case t.Language() != "":
		return Quote(t.Value()) + "@" + t.Language(), languageTag.MatchString(t.Language())
	case t == rdf.Literal(t.Value()):
		return Quote(t.Value()), true
	}
	return Quote(t.Value()) + "^^<" + t.Datatype() + ">", plainIRI.MatchString(t.Datatype())
}

// Quote writes a string that means the same whether a server undoes \u before it
// parses or within strings only.
func Quote(text string) string {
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
