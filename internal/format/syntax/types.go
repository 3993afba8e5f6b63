package syntax

import (
	"path"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/htmlrdf"
	"github.com/ldwalk/ldwalk/internal/format/syntax/turtle"
)

// Accept is the HTTP Accept header for documents, with first what is cheapest to
// fetch and parse. It does not name HTML, since many servers send anyone who does
// to a page for people, whatever the weights. A page still comes by */*.
const Accept = acceptData + "application/activity+json;q=0.3, */*;q=0.1"

// AcceptPage also names HTML, for a server that has refused [Accept].
const AcceptPage = acceptData + "application/xhtml+xml;q=0.2, text/html;q=0.2, */*;q=0.1"

const acceptData = "text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.8, application/trig;q=0.7, " +
	"application/n-quads;q=0.7, application/ld+json;q=0.6, text/n3;q=0.5, "

// activityJSON is JSON-LD whose context, if it names none, is that of ActivityStreams.
const activityJSON = "application/activity+json"

const (
	formatTurtle   = string(turtle.Turtle)
	formatTriG     = string(turtle.TriG)
	formatNTriples = string(turtle.NTriples)
	formatNQuads   = string(turtle.NQuads)
	formatN3       = string(turtle.N3)
	formatRDFXML   = "rdfxml"
	formatJSONLD   = "jsonld"
	formatHTML     = "html"
)

// IsRDFType reports whether a media type, with any parameters, names an RDF
// syntax that Parse reads. HTML and plain XML or JSON do not count.
func IsRDFType(contentType string) bool {
	mediaType, _ := splitContentType(contentType)
	format := formatOfType(mediaType)
	return format != "" && format != formatHTML
}

// splitContentType is more forgiving than mime.ParseMediaType, which refuses a
// whole header for one bad or repeated parameter.
func splitContentType(header string) (mediaType, charset string) {
	header = strings.ToLower(header)
	if _, value, ok := strings.Cut(header, "charset="); ok {
		charset = strings.Trim(upTo(value, ";,"), "\"' \t")
	}
	return strings.TrimSpace(upTo(header, ";,")), charset
}

func upTo(s, stops string) string {
	if i := strings.IndexAny(s, stops); i >= 0 {
		return s[:i]
	}
	return s
}

func formatOfType(mediaType string) string {
	switch mediaType {
	case "text/turtle", "application/x-turtle", "application/turtle":
		return formatTurtle
	case "application/trig", "application/x-trig":
		return formatTriG
	case "application/n-triples", "application/ntriples", "text/ntriples":
		return formatNTriples
	case "application/n-quads", "text/x-nquads", "text/nquads":
		return formatNQuads
	case "text/n3", "text/rdf+n3", "application/n3":
		return formatN3
	case "application/rdf+xml", "text/rdf+xml", "text/rdf":
		return formatRDFXML
	case "application/ld+json", "application/x-ld+ndjson", activityJSON:
		return formatJSONLD
	case "text/html", "application/xhtml+xml":
		return formatHTML
	}
	return ""
}

// declaredFormat returns what the media type says, or else the name, or "".
func declaredFormat(mediaType, name string) string {
	if format := formatOfType(mediaType); format != "" {
		return format
	}
	switch extension := path.Ext(name); strings.ToLower(extension) {
	case ".gz", ".bz2", ".zst":
		return declaredFormat("", strings.TrimSuffix(name, extension))
	case ".ttl", ".turtle":
		return formatTurtle
	case ".trig":
		return formatTriG
	case ".nt", ".ntriples":
		return formatNTriples
	case ".nq", ".nquads":
		return formatNQuads
	case ".n3":
		return formatN3
	case ".rdf", ".rdfs", ".owl":
		return formatRDFXML
	case ".jsonld", ".ndjsonld", ".jsonldl":
		return formatJSONLD
	case ".html", ".htm", ".xhtml":
		return formatHTML
	}
	return ""
}

// KnownExtension reports whether a file's name says that it holds RDF. That of a web page does not.
func KnownExtension(name string) bool {
	format := declaredFormat("", name)
	return format != "" && format != formatHTML
}

// maxAlternates is more than any page has syntaxes.
const maxAlternates = 16

// alternates returns the URLs of the links to RDF, in the order of [Accept].
func alternates(links []htmlrdf.Link) []string {
	var urls []string
	for _, format := range [...]string{formatTurtle, formatNTriples, formatRDFXML, formatTriG, formatNQuads, formatJSONLD, formatN3} {
		for _, link := range links {
			mediaType, _ := splitContentType(link.Type)
			same := link.Rel == "alternate" || link.Rel == "meta" || link.Rel == "describedby"
			if same && formatOfType(mediaType) == format && len(urls) < maxAlternates && !slices.Contains(urls, link.Href) {
				urls = append(urls, link.Href)
			}
		}
	}
	return urls
}

// descriptions returns the links for [Report.Links].
func descriptions(links []Link) (kept []Link) {
	for _, link := range links {
		if link.Rel != "alternate" && len(kept) < 4*maxAlternates && !slices.Contains(kept, link) {
			kept = append(kept, link)
		}
	}
	return kept
}
