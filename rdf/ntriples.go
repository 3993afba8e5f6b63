package rdf

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// String returns the term in N-Triples syntax, with non-ASCII characters as
// themselves and a plain string without its datatype. Control characters are
// always escaped, so the result is one line and is safe to show on a terminal.
// The zero Term gives "".
func (t Term) String() string {
	switch t.Kind() {
	case KindIRI:
		return "<" + escape(t.Value(), true) + ">"
	case KindBlank:
		return "_:" + escape(t.Value(), true)
	case KindLiteral:
		text := `"` + escape(t.Value(), false) + `"`
		if language, direction := t.tag(); direction != "" {
			return text + "@" + escape(language, true) + "--" + direction
		} else if language != "" {
			return text + "@" + escape(language, true)
		}
		if datatype := t.Datatype(); datatype != xsdString {
			return text + "^^<" + escape(datatype, true) + ">"
		}
		return text
	case KindTriple:
		return formatTriple(t, Term.String)
	}
	return ""
}

// MarshalText returns the term as [Term.String] does, so that it is a string in JSON.
func (t Term) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// escape writes the escapes that N-Triples needs in an IRI, or else in a string.
// Bytes that are not UTF-8 become U+FFFD.
func escape(s string, iri bool) string {
	clean := 0
	for clean < len(s) && s[clean] < utf8.RuneSelf && !needsEscape(rune(s[clean]), iri) {
		clean++
	}
	if clean == len(s) {
		return s
	}
	var b strings.Builder
	b.WriteString(s[:clean])
	for _, r := range s[clean:] {
		switch short := strings.IndexRune("\"\\\n\r\t\b\f", r); {
		case !needsEscape(r, iri):
			b.WriteRune(r)
		case short >= 0 && !iri:
			b.WriteByte('\\')
			b.WriteByte(`"\nrtbf`[short])
		default:
			fmt.Fprintf(&b, `\u%04X`, r)
		}
	}
	return b.String()
}

func needsEscape(r rune, iri bool) bool {
	switch r {
	case '"', '\\':
		return true
	case ' ', '<', '>', '{', '}', '|', '^', '`':
		return iri
	}
	return r < 0x20 || 0x7f <= r && r <= 0x9f || r == 0xfffe || r == 0xffff
}
