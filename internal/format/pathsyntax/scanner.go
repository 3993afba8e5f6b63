package pathsyntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/rdf"
)

// MaxDepth is how deep brackets may nest. It bounds every recursion on a tree.
const MaxDepth = 100

// Scanner reads tokens, terms and paths from any place in a text. It keeps the
// first error and from then on acts as if the text had ended, so a parser built
// on it needs to check Err only once.
type Scanner struct {
	Text     string
	Pos      int
	Prefixes rdf.Prefixes
	// Resolve, if set, is applied to each IRI written in angle brackets.
	Resolve func(iri string) (string, error)

	depth int
	err   *Error
}

// Err returns the first error, which is an [*Error], or nil.
func (s *Scanner) Err() error {
	if s.err == nil {
		return nil
	}
	return s.err
}

// Fail records an error at an offset, unless there is one already.
func (s *Scanner) Fail(offset int, format string, args ...any) {
	if s.err == nil {
		s.err = &Error{Message: fmt.Sprintf(format, args...), Text: s.Text, Offset: offset}
	}
}

// Expected records that what comes next is not what was wanted.
func (s *Scanner) Expected(wanted string) {
	rest := s.Rest()
	if rest == "" {
		s.Fail(len(strings.TrimRightFunc(s.Text, unicode.IsSpace)), "expected %s, but the text ends here", wanted)
		return
	}
	_, size := utf8.DecodeRuneInString(rest)
	if strings.IndexByte("?$", rest[0]) >= 0 || nameLength(rest) > 0 {
		size += nameLength(rest[size:])
	}
	s.Fail(s.Pos, "expected %s, found %.40q", wanted, rest[:size])
}

// Rest skips white space and comments, and returns the text that is left.
func (s *Scanner) Rest() string {
	for s.err == nil && s.Pos < len(s.Text) {
		rest := s.Text[s.Pos:]
		// Unicode spaces count, because text copied from a web page has no-break ones.
		switch r, size := utf8.DecodeRuneInString(rest); {
		case unicode.IsSpace(r):
			s.Pos += size
		case r == '#':
			s.Pos += lineLength(rest)
		default:
			return rest
		}
	}
	return ""
}

func lineLength(s string) int {
	if n := strings.IndexAny(s, "\r\n"); n >= 0 {
		return n
	}
	return len(s)
}

// Here returns the offset of the next token.
func (s *Scanner) Here() int {
	s.Rest()
	return s.Pos
}

// At reports whether token comes next.
func (s *Scanner) At(token string) bool { return strings.HasPrefix(s.Rest(), token) }

// Take reads token if it comes next.
func (s *Scanner) Take(token string) bool {
	if !s.At(token) {
		return false
	}
	s.Pos += len(token)
	return true
}

// Expect reads token, which must come next.
func (s *Scanner) Expect(token string) {
	if !s.Take(token) {
		s.Expected(fmt.Sprintf("%q", token))
	}
}

// Word returns, without reading it, the bare word that comes next. The prefix of
// a prefixed name is not one.
func (s *Scanner) Word() string {
	rest := s.Rest()
	if _, ok := prefixLength(rest); ok || rest == "" || !isNameStart(firstRune(rest)) {
		return ""
	}
	return rest[:VariableLength(rest)]
}

// Nest notes that a bracket has opened, and fails if too many are open. The
// caller calls the result when the bracket closes.
func (s *Scanner) Nest() (leave func()) {
	if s.depth++; s.depth > MaxDepth {
		s.Fail(max(s.Pos-1, 0), "brackets are nested more than %d deep", MaxDepth)
	}
	return func() { s.depth-- }
}

func firstRune(s string) rune {
	r, size := utf8.DecodeRuneInString(s)
	if r == utf8.RuneError && size <= 1 {
		return 0
	}
	return r
}

// isNameStart is PN_CHARS_BASE of the SPARQL grammar.
func isNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z'
	}
	return 0xC0 <= r && r <= 0x2FF && r != 0xD7 && r != 0xF7 || 0x370 <= r && r <= 0x1FFF && r != 0x37E ||
		r == 0x200C || r == 0x200D || 0x2070 <= r && r <= 0x218F || 0x2C00 <= r && r <= 0x2FEF ||
		0x3001 <= r && r <= 0xD7FF || 0xF900 <= r && r <= 0xFDCF || 0xFDF0 <= r && r <= 0xFFFD ||
		0x10000 <= r && r <= 0xEFFFF
}

// isNamePart is PN_CHARS.
func isNamePart(r rune) bool {
	return isNameStart(r) || r == '_' || r == '-' || '0' <= r && r <= '9' ||
		r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

// span returns the length of the longest start of s that is all in a class.
func span(s string, in func(rune) bool) int {
	n := 0
	for r := firstRune(s); r != 0 && in(r); r = firstRune(s[n:]) {
		n += utf8.RuneLen(r)
	}
	return n
}

// VariableLength returns the length of the variable name that s starts with.
func VariableLength(s string) int {
	return span(s, func(r rune) bool { return r != '-' && isNamePart(r) })
}

// nameLength returns the length of the prefix or blank node label that s starts with.
func nameLength(s string) int {
	n := span(s, func(r rune) bool { return r == '.' || isNamePart(r) })
	return len(strings.TrimRight(s[:n], "."))
}

// prefixLength returns the length of the prefix, if s starts with a prefixed name.
func prefixLength(s string) (n int, ok bool) {
	if isNameStart(firstRune(s)) {
		n = nameLength(s)
	}
	return n, strings.HasPrefix(s[n:], ":")
}
