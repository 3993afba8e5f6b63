package syntax

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/internal/format/textin"
)

const whiteSpace = " \t\r\n\f\x1E\uFEFF"

var (
	// A tag with an attribute cannot be an IRI. One without can: <p> <q> <r> is Turtle.
	tagWithAttribute = regexp.MustCompile(`^<[\pL_][\pL\pN_.:-]*\s+[^<>=]*=\s*["'\w]`)
	bareTag          = regexp.MustCompile(`^<([\pL_][\pL\pN_.:-]*)\s*/?>`)
	firstTag         = regexp.MustCompile(`(?is)^(?:<\?.*?>|<!--.*?-->|[^<]+)*<(?:!DOCTYPE\s+)?([\pL_][\pL\pN_.:-]*)`)
	xmlEncoding      = regexp.MustCompile(`^\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)`)
	metaCharset      = regexp.MustCompile(`(?i)<meta\s[^>]*charset\s*=\s*["']?([\w.:-]+)`)
	turtleStart      = regexp.MustCompile(`^(?:[#<{]|_:|@prefix|@base|@version|(?i:version)\s*["']|(?i:prefix\s+\S*:\s*|base\s*)<)`)
)

// sniff returns the format to read a document as, from its first bytes. The
// declared format stands wherever the bytes allow it.
func sniff(head []byte, declared string) (string, error) {
	family := declared
	if declared == "" || declared == formatRDFXML || declared == formatJSONLD || declared == formatHTML {
		family = formatTurtle
	}
	text := bytes.TrimLeft(head, whiteSpace)
	if err := unreadOntology(text); err != nil {
		return "", err
	}
	switch {
	case len(text) == 0 && declared != "" && len(head) == headSize:
		return declared, nil
	case len(text) == 0 && declared != "" && declared != family:
		return "", sink.NotRDF("the document is empty")
	case len(text) == 0:
		return family, nil
	case isMarkup(text, declared == family):
		return markupFormat(text, declared), nil
	case isJSON(text, declared == family):
		return formatJSONLD, nil
	}
	if what := binaryKind(text); what != "" {
		return "", sink.NotRDF(what)
	}
	if declared != family && declared != "" && !turtleStart.Match(text) {
		// Something precedes the markup, such as a warning from the server's scripts.
		if declared == formatHTML || declared == formatRDFXML && bytes.Contains(text, []byte("xmlns")) {
			return declared, nil
		}
	}
	return family, nil
}

func isMarkup(text []byte, declaredTurtle bool) bool {
	if text[0] != '<' || len(text) < 2 {
		return false
	}
	first := text[:bytes.IndexByte(text, '>')+1]
	if bytes.Contains(first, []byte("://")) && !bytes.ContainsAny(first, whiteSpace) {
		return false // an IRI: the usual case, settled without a regular expression
	}
	if text[1] == '!' || text[1] == '?' && bytes.ContainsAny(first, whiteSpace) || tagWithAttribute.Match(text) {
		return true
	}
	tag := bareTag.FindSubmatch(text)
	if tag == nil {
		return false
	}
	name := string(tag[1])
	return strings.EqualFold(name, "html") ||
		(!declaredTurtle || isHTMLElement(name)) && bytes.Contains(text, []byte("</"+name+">"))
}

func markupFormat(text []byte, declared string) string {
	root := ""
	if tag := firstTag.FindSubmatch(text); tag != nil {
		root = string(tag[1])
	}
	switch {
	case root == "RDF" || strings.HasSuffix(root, ":RDF"):
		return formatRDFXML
	case isHTMLElement(root), declared == formatHTML && !strings.Contains(root, ":"):
		return formatHTML
	}
	return formatRDFXML
}

// isHTMLElement knows the elements with which pages and their fragments start.
func isHTMLElement(name string) bool {
	switch strings.ToLower(name) {
	case "html", "head", "body", "title", "meta", "link", "script", "style", "div", "span", "h1", "h2", "p", "br", "center", "pre":
		return true
	}
	return false
}

// isJSON tells JSON from the braces of TriG and the brackets of Turtle.
func isJSON(text []byte, declaredTurtle bool) bool {
	if text[0] != '{' && text[0] != '[' {
		return false
	}
	rest := bytes.TrimLeft(text[1:], whiteSpace)
	if len(rest) == 0 {
		return !declaredTurtle
	}
	if rest[0] == '}' || rest[0] == ']' {
		return !declaredTurtle && len(bytes.TrimLeft(rest[1:], whiteSpace)) == 0
	}
	return rest[0] == '"' || text[0] == '[' && (rest[0] == '{' || rest[0] == '[' || '0' <= rest[0] && rest[0] <= '9')
}

// binaryKind names what text is if it is not text.
func binaryKind(text []byte) string {
	for _, known := range [...]struct{ magic, kind string }{
		{"\x1F\x8B", "gzip data"},
		{"\x28\xB5\x2F\xFD", "zstd data"},
		{"\xFD7zXZ", "xz data; unpack it first"},
		{"PK\x03\x04", "a zip archive; unpack it first"},
		{"%PDF-", "a PDF file"},
		{"$HDT", "an HDT file"},
	} {
		if bytes.HasPrefix(text, []byte(known.magic)) {
			return known.kind
		}
	}
	// A literal or a comment may hold any byte.
	if bytes.IndexByte(text, 0) >= 0 && !turtleStart.Match(text) {
		return "binary data"
	}
	return ""
}

// ownCharset returns the legacy charset that markup names for itself, unless the
// header has named one. HTML that names none is read as browsers read it.
func ownCharset(head []byte, format, header string) string {
	if format != formatRDFXML && format != formatHTML || textin.IsLegacy(header) {
		return ""
	}
	match := xmlEncoding.FindSubmatch(head)
	if match == nil && format == formatHTML {
		if match = metaCharset.FindSubmatch(head); match == nil && header == "" {
			return "windows-1252"
		}
	}
	if match == nil || !textin.IsLegacy(string(match[1])) {
		return ""
	}
	return string(match[1])
}
