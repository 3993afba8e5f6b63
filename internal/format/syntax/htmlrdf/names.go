package htmlrdf

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	w3   = "http://www.w3.org/"
	xhv  = w3 + "1999/xhtml/vocab#"
	rdfa = w3 + "ns/rdfa#"
)

// The initial context of RDFa 1.1: what a page may use without declaring it.
var (
	initialTerms = map[string]string{
		"describedby": w3 + "2007/05/powder-s#describedby",
		"license":     xhv + "license",
		"role":        xhv + "role",
	}
	initialPrefixes = map[string]string{
		"":        xhv,
		"as":      "https://www.w3.org/ns/activitystreams#",
		"cc":      "http://creativecommons.org/ns#",
		"csvw":    w3 + "ns/csvw#",
		"ctag":    "http://commontag.org/ns#",
		"dc":      "http://purl.org/dc/terms/",
		"dc11":    "http://purl.org/dc/elements/1.1/",
		"dcat":    w3 + "ns/dcat#",
		"dcterms": "http://purl.org/dc/terms/",
		"dqv":     w3 + "ns/dqv#",
		"duv":     "https://www.w3.org/ns/duv#",
		"foaf":    "http://xmlns.com/foaf/0.1/",
		"gr":      "http://purl.org/goodrelations/v1#",
		"grddl":   w3 + "2003/g/data-view#",
		"ical":    w3 + "2002/12/cal/icaltzd#",
		"jsonld":  w3 + "ns/json-ld#",
		"ldp":     w3 + "ns/ldp#",
		"ma":      w3 + "ns/ma-ont#",
		"oa":      w3 + "ns/oa#",
		"odrl":    w3 + "ns/odrl/2/",
		"og":      "http://ogp.me/ns#",
		"org":     w3 + "ns/org#",
		"owl":     w3 + "2002/07/owl#",
		"prov":    w3 + "ns/prov#",
		"qb":      "http://purl.org/linked-data/cube#",
		"rdf":     sink.RDF,
		"rdfa":    rdfa,
		"rdfs":    w3 + "2000/01/rdf-schema#",
		"rev":     "http://purl.org/stuff/rev#",
		"rif":     w3 + "2007/rif#",
		"rr":      w3 + "ns/r2rml#",
		"schema":  "http://schema.org/",
		"sd":      w3 + "ns/sparql-service-description#",
		"sioc":    "http://rdfs.org/sioc/ns#",
		"skos":    w3 + "2004/02/skos/core#",
		"skosxl":  w3 + "2008/05/skos-xl#",
		"sosa":    w3 + "ns/sosa/",
		"ssn":     w3 + "ns/ssn/",
		"time":    w3 + "2006/time#",
		"v":       "http://rdf.data-vocabulary.org/#",
		"vcard":   w3 + "2006/vcard/ns#",
		"void":    "http://rdfs.org/ns/void#",
		"wdr":     w3 + "2007/05/powder#",
		"wdrs":    w3 + "2007/05/powder-s#",
		"xhv":     xhv,
		"xml":     w3 + "XML/1998/namespace",
		"xsd":     sink.XSD,
	}
)

type binding struct{ prefix, namespace string }

// inherit is steps 2 to 4. It returns the prefixes that the element hides.
func (p *processor) inherit(n *html.Node, c *evaluation) (hidden []binding) {
	bind := func(prefix, namespace string) {
		if prefix = strings.ToLower(prefix); prefix != "" && prefix != "_" {
			hidden = append(hidden, binding{prefix, p.prefixes[prefix]})
			p.prefixes[prefix] = namespace
			p.out.Declare(prefix, namespace)
		}
	}
	if language, ok := attribute(n, "lang"); ok {
		c.language = language
	}
	for _, a := range n.Attr {
		if prefix, ok := strings.CutPrefix(qualified(a), "xmlns:"); ok {
			bind(prefix, a.Val)
		} else if qualified(a) == "xml:lang" {
			c.language = a.Val
		}
	}
	declarations, _ := attribute(n, "prefix")
	for words := strings.Fields(declarations); len(words) >= 2; words = words[1:] {
		if prefix, ok := strings.CutSuffix(words[0], ":"); ok {
			bind(prefix, words[1])
			words = words[1:]
		}
	}
	if vocabulary, ok := attribute(n, "vocab"); ok {
		if c.vocabulary = ""; strings.TrimSpace(vocabulary) != "" {
			c.vocabulary = p.resolve(vocabulary).Value()
			p.add(rdf.IRI(p.base), rdf.IRI(rdfa+"usesVocabulary"), rdf.IRI(c.vocabulary))
		}
	}
	return hidden
}

func (p *processor) restore(hidden []binding) {
	for _, b := range slices.Backward(hidden) {
		if b.namespace == "" {
			delete(p.prefixes, b.prefix)
		} else {
			p.prefixes[b.prefix] = b.namespace
		}
	}
}

// qualified undoes the splitting of names that the parser does inside SVG and MathML.
func qualified(a html.Attribute) string {
	if a.Namespace == "" {
		return a.Key
	}
	return a.Namespace + ":" + a.Key
}

func (p *processor) resolve(ref string) rdf.Term {
	if !p.spend(len(p.base)) {
		return rdf.Term{}
	}
	return rdf.IRI(resolve(p.base, ref))
}

var lineBreaks = strings.NewReplacer("\t", "", "\n", "", "\r", "")

// resolve drops the white space that browsers drop from a URL.
func resolve(base, ref string) string {
	return iri.Resolve(base, lineBreaks.Replace(strings.TrimSpace(ref)))
}

// curie expands prefix:reference, or returns the zero Term.
func (p *processor) curie(name string) rdf.Term {
	prefix, reference, ok := strings.Cut(name, ":")
	if !ok || strings.HasPrefix(reference, "//") {
		return rdf.Term{}
	}
	if prefix == "_" {
		// The bracket keeps labels apart from those of the scripts on the page.
		return p.out.Blank("[" + reference)
	}
	prefix = strings.ToLower(prefix)
	namespace, ok := p.prefixes[prefix]
	if !ok {
		namespace, ok = initialPrefixes[prefix]
	}
	if !ok || !p.spend(len(namespace)) {
		return rdf.Term{}
	}
	return p.resolve(namespace + reference)
}

// resource reads the value of @about or @resource.
func (p *processor) resource(value string) rdf.Term {
	value = strings.TrimSpace(value)
	if strings.HasPrefix(value, "[") && strings.HasSuffix(value, "]") {
		return p.curie(value[1 : len(value)-1])
	}
	if term := p.curie(value); !term.IsZero() {
		return term
	}
	return p.resolve(value)
}

// term reads a term, a CURIE or an absolute IRI, or returns the zero Term.
func (p *processor) term(name, vocabulary string) rdf.Term {
	switch term := p.curie(name); {
	case !term.IsZero():
		return term
	case iri.IsAbsolute(name):
		return rdf.IRI(name)
	case strings.Contains(name, ":"), name == "":
	case vocabulary != "":
		if p.spend(len(vocabulary)) {
			return rdf.IRI(vocabulary + name)
		}
	case initialTerms[strings.ToLower(name)] != "":
		return rdf.IRI(initialTerms[strings.ToLower(name)])
	}
	return rdf.Term{}
}

func (p *processor) terms(n *html.Node, name, vocabulary string) (terms []rdf.Term) {
	value, _ := attribute(n, name)
	for word := range strings.FieldsSeq(value) {
		if term := p.term(word, vocabulary); !term.IsZero() {
			terms = append(terms, term)
		}
	}
	return terms
}

func (p *processor) predicates(names []string, vocabulary string) (terms []rdf.Term) {
	for _, name := range names {
		if term := p.term(name, vocabulary); term.Kind() == rdf.KindIRI {
			terms = append(terms, term)
		}
	}
	return terms
}
