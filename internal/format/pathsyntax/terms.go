package pathsyntax

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/rdf"
)

// AtIRI reports whether an IRI in angle brackets or a prefixed name comes next.
func (s *Scanner) AtIRI() bool {
	_, prefixed := prefixLength(s.Rest())
	return prefixed || s.At("<")
}

// IRI reads an IRI in angle brackets or a prefixed name.
func (s *Scanner) IRI() rdf.Term {
	if s.At("<") {
		return s.bracketedIRI()
	}
	start := s.Pos
	prefix := s.Prefix()
	if s.err != nil {
		return rdf.Term{}
	}
	if strings.HasPrefix(s.Text[s.Pos:], "//") {
		s.Fail(start, "a full IRI needs angle brackets here: <%s://...>", prefix)
	}
	term, err := s.Prefixes.Expand(prefix, s.localName())
	if err != nil {
		s.Fail(start, "%v", err)
	}
	return term
}

// Prefix reads a prefix and its colon, and returns the prefix.
func (s *Scanner) Prefix() string {
	rest := s.Rest()
	n, ok := prefixLength(rest)
	if !ok {
		s.Expected("a prefix and a colon")
		return ""
	}
	s.Pos += n + 1
	return rest[:n]
}

// BlankLabel reads the label that follows "_:".
func (s *Scanner) BlankLabel() string {
	rest := s.Text[s.Pos:]
	n := nameLength(rest)
	if n == 0 {
		s.Fail(s.Pos, `expected a label after "_:"`)
	}
	s.Pos += n
	return rest[:n]
}

// localEscapes are the characters that a local name can hold after a backslash.
const localEscapes = `_~.-!$&'()*+,;=/?#@%`

func (s *Scanner) localName() string {
	var name []byte
	dots := 0 // at the end of name, where they are not part of it
	for {
		rest := s.Text[s.Pos:]
		switch r := firstRune(rest); {
		case r == '.' && len(name) > 0:
			name = append(name, '.')
			s.Pos++
			dots++
			continue
		case r == '\\':
			if len(rest) < 2 || strings.IndexByte(localEscapes, rest[1]) < 0 {
				s.Fail(s.Pos, "in a prefixed name, a backslash goes only before one of %s", localEscapes)
				return ""
			}
			name = append(name, rest[1])
			s.Pos += 2
		case r == ':' || isNamePart(r) && (r != '-' || len(name) > 0) || r == '%' && isHex(rest[1:], 2):
			name = utf8.AppendRune(name, r)
			s.Pos += utf8.RuneLen(r)
		default:
			s.Pos -= dots
			return string(name[:len(name)-dots])
		}
		dots = 0
	}
}

func isHex(s string, n int) bool {
	return len(s) >= n && strings.Trim(s[:n], "0123456789abcdefABCDEF") == ""
}

func (s *Scanner) bracketedIRI() rdf.Term {
	start := s.Pos
	var iri []byte
	for s.Pos++; s.err == nil; {
		switch r := firstRune(s.Text[s.Pos:]); {
		case s.Pos == len(s.Text) || r == '\n' || r == '\r':
			s.Fail(start, `this IRI has no closing ">"`)
		case r == '>':
			s.Pos++
			return s.resolved(string(iri), start)
		case r == '\\':
			iri = utf8.AppendRune(iri, s.codePoint())
		case r <= ' ' || strings.ContainsRune("<\"{}|^`", r):
			s.Fail(s.Pos, `an IRI cannot hold %q; is a ">" missing?`, s.Text[s.Pos:s.Pos+1])
		default:
			iri = utf8.AppendRune(iri, r)
			s.Pos += utf8.RuneLen(r)
		}
	}
	return rdf.Term{}
}

func (s *Scanner) resolved(iri string, start int) rdf.Term {
	if s.Resolve == nil {
		return rdf.IRI(iri)
	}
	iri, err := s.Resolve(iri)
	if err != nil {
		s.Fail(start, "%v", err)
	}
	return rdf.IRI(iri)
}

// codePoint reads \uXXXX or \UXXXXXXXX.
func (s *Scanner) codePoint() rune {
	rest, digits := s.Text[s.Pos:], 4
	if strings.HasPrefix(rest, `\U`) {
		digits = 8
	}
	if len(rest) < 2 || rest[1]|0x20 != 'u' || !isHex(rest[2:], digits) {
		s.Fail(s.Pos, `unknown escape; a backslash itself is written \\`)
		return 0
	}
	n, err := strconv.ParseInt(rest[2:2+digits], 16, 32)
	if err != nil || !utf8.ValidRune(rune(n)) {
		s.Fail(s.Pos, "%s is not a Unicode character", rest[:2+digits])
	}
	s.Pos += 2 + digits
	return rune(n)
}

// AtLiteral reports whether a quoted literal comes next.
func (s *Scanner) AtLiteral() bool { return s.At(`"`) || s.At("'") }

// Literal reads a quoted string and its language tag or datatype. The caller has
// checked AtLiteral.
func (s *Scanner) Literal() rdf.Term {
	text := s.quoted()
	switch {
	case s.Take("@"):
		rest := s.Text[s.Pos:]
		tag := rest[:span(rest, func(r rune) bool { return r < utf8.RuneSelf && r != '_' && isNamePart(r) })]
		if !isNameStart(firstRune(tag)) || strings.HasSuffix(tag, "-") {
			s.Fail(s.Pos, `expected a language tag such as "en" after "@"`)
		}
		s.Pos += len(tag)
		return rdf.LangLiteral(text, tag)
	case s.Take("^^"):
		if !s.AtIRI() {
			s.Expected(`a datatype after "^^"`)
		}
		return rdf.TypedLiteral(text, s.IRI().Value())
	}
	return rdf.Literal(text)
}

func (s *Scanner) quoted() string {
	start := s.Pos
	quote := s.Text[start : start+1]
	if long := strings.Repeat(quote, 3); s.At(long) {
		quote = long
	}
	var text []byte
	for s.Pos += len(quote); s.err == nil; {
		switch rest := s.Text[s.Pos:]; {
		case rest == "" || len(quote) == 1 && (rest[0] == '\n' || rest[0] == '\r'):
			s.Fail(start, "this string has no closing %s", quote)
		case strings.HasPrefix(rest, quote):
			s.Pos += len(quote)
			return string(text)
		case rest[0] != '\\':
			text = append(text, rest[0])
			s.Pos++
		case len(rest) > 1 && strings.IndexByte(`tbnrf"'\`, rest[1]) >= 0:
			text = append(text, "\t\b\n\r\f\"'\\"[strings.IndexByte(`tbnrf"'\`, rest[1])])
			s.Pos += 2
		default:
			text = utf8.AppendRune(text, s.codePoint())
		}
	}
	return ""
}
