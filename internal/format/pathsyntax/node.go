package pathsyntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/rdf"
)

// opaqueSchemes are the URI schemes without "//" that name things in RDF. Any
// other word before a colon is taken for a prefix, so that a slip is reported.
var opaqueSchemes = []string{
	"ark", "cid", "data", "did", "doi", "file", "geo", "hdl", "info", "isbn", "jar", "mailto", "mid",
	"news", "ni", "oai", "pkg", "sip", "sms", "swh", "tag", "tel", "urn", "uuid", "xmpp",
}

// ParseNode reads a node as people write it on a command line: <iri>, a bare
// IRI, a prefixed name or a quoted literal. A local name needs no escapes, as in
// dbr:Paris_(Texas), but may have them. Nil prefixes are the common ones. An
// error is an [*Error].
func ParseNode(text string, prefixes rdf.Prefixes) (rdf.Term, error) {
	if prefixes == nil {
		prefixes = rdf.CommonPrefixes()
	}
	s := &Scanner{Text: strings.TrimSpace(text), Prefixes: prefixes}
	var node rdf.Term
	switch {
	case s.Text == "":
		s.Fail(0, "the node is empty")
	case !utf8.ValidString(s.Text):
		s.Fail(0, "the node is not valid UTF-8")
	case s.Text[0] == '<':
		if node = s.IRI(); !strings.Contains(node.Value(), ":") {
			s.Fail(1, "this IRI has no scheme, such as http:")
		}
	case s.Text[0] == '"' || s.Text[0] == '\'':
		node = s.Literal()
	case strings.HasPrefix(s.Text, "_:"):
		s.Fail(0, "a blank node has no name outside its document; start from an IRI that leads to it")
	default:
		node = s.bareNode()
	}
	if s.Rest() != "" {
		s.Expected("the end of the node")
	}
	if s.err != nil {
		return rdf.Term{}, s.err
	}
	return node, nil
}

// bareNode reads the whole text as a bare IRI or a prefixed name.
func (s *Scanner) bareNode() rdf.Term {
	s.Pos = len(s.Text)
	prefix, local, ok := strings.Cut(s.Text, ":")
	if !ok || strings.Contains(prefix, "/") {
		s.Fail(0, "expected an IRI such as http://example.org/a, or a prefixed name such as dbr:Paris")
	}
	unfit := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == '<' || r == '>' }
	if i := strings.IndexFunc(s.Text, unfit); i >= 0 {
		s.Fail(i, "an IRI cannot hold %q", string(firstRune(s.Text[i:])))
	}
	_, declared := s.Prefixes[prefix]
	switch scheme := strings.ToLower(prefix); {
	case prefix != "" && strings.HasPrefix(local, "//"), !declared && slices.Contains(opaqueSchemes, scheme):
		return rdf.IRI(s.Text)
	case !declared && (scheme == "http" || scheme == "https"):
		s.Fail(len(prefix)+1, `expected "//" after "%s:"`, prefix)
	}
	for _, c := range localEscapes {
		local = strings.ReplaceAll(local, `\`+string(c), string(c))
	}
	node, err := s.Prefixes.Expand(prefix, local)
	if err != nil {
		s.Fail(0, "%v", err)
	}
	return node
}
