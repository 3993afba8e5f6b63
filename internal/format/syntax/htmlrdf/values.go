package htmlrdf

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	year  = `-?\d{4,}`
	clock = `\d\d:\d\d:\d\d(\.\d+)?`
	zone  = `(Z|[-+]\d\d:\d\d)?$`
)

// timeTypes are the datatypes that a time gets from its form.
var timeTypes = [...]struct {
	name string
	form *regexp.Regexp
}{
	{"date", regexp.MustCompile(`^` + year + `-\d\d-\d\d` + zone)},
	{"time", regexp.MustCompile(`^` + clock + zone)},
	{"dateTime", regexp.MustCompile(`^` + year + `-\d\d-\d\dT` + clock + zone)},
	{"duration", regexp.MustCompile(`^-?P(\d+[YMD])*(\d+[YMD]|T([\d.]+[HMS])+)$`)},
	{"gYear", regexp.MustCompile(`^` + year + zone)},
	{"gYearMonth", regexp.MustCompile(`^` + year + `-\d\d` + zone)},
}

// value returns the current property value of step 11.
func (p *processor) value(e *element, c evaluation) rdf.Term {
	if p.version10 {
		return p.value10(e, c)
	}
	datatype, hasDatatype := p.datatypeOf(e, c)
	text, given := attribute(e.Node, "content")
	isTime := !given && (e.has("datetime") || e.DataAtom == atom.Time)
	if !given {
		text, given = attribute(e.Node, "datetime")
	}
	markup := datatype == sink.XMLLiteral || datatype == sink.RDF+"HTML"
	switch {
	case given && !markup:
	case !hasDatatype && !e.linking && !e.resource.IsZero():
		return e.resource
	case !hasDatatype && e.has("typeof") && (!e.has("about") || e.root && e.about.IsZero()):
		return e.typed
	case p.cutOff[e.Node]:
		return p.skipCutOff(e.Node)
	case markup:
		text = p.markup(e.Node, datatype == sink.XMLLiteral)
	default:
		text = textOf(e.Node)
	}
	if isTime && !hasDatatype {
		if typed := timeLiteral(text); !typed.IsZero() {
			return typed
		}
	}
	if datatype != "" {
		return rdf.TypedLiteral(text, datatype)
	}
	return p.tagged(text, c.language)
}

// datatypeOf returns the IRI that an element's datatype attribute names, and whether there is such an attribute.
func (p *processor) datatypeOf(e *element, c evaluation) (datatype string, present bool) {
	name, present := attribute(e.Node, "datatype")
	if term := p.term(strings.TrimSpace(name), c.vocabulary); term.Kind() == rdf.KindIRI {
		datatype = term.Value()
	}
	return datatype, present
}

// timeLiteral returns text with the datatype that its form shows, or the zero Term.
func timeLiteral(text string) rdf.Term {
	for _, t := range timeTypes {
		if t.form.MatchString(text) {
			return rdf.TypedLiteral(text, sink.XSD+t.name)
		}
	}
	return rdf.Term{}
}

func (p *processor) tagged(text, language string) rdf.Term {
	tag, ok := p.out.Language(language)
	if !ok && tag != "" {
		return p.skip(sink.Quote(tag) + " is not a language tag")
	}
	return rdf.LangLiteral(text, tag)
}

func (p *processor) skipCutOff(n *html.Node) rdf.Term {
	return p.skip("the page ends inside a " + sink.Quote(n.Data) + " element whose text is a value")
}

// markup writes the content of n. As XML, each top element declares the
// namespaces in scope, so that the literal stands alone.
func (p *processor) markup(n *html.Node, asXML bool) string {
	var text strings.Builder
	for child := range n.ChildNodes() {
		top := *child
		if asXML && top.Type == html.ElementNode {
			top.Attr = slices.Clone(top.Attr)
			declare := func(name, namespace string) {
				if _, own := attribute(child, name); !own && p.spend(len(name)+len(namespace)) {
					top.Attr = append(top.Attr, html.Attribute{Key: name, Val: namespace})
				}
			}
			declare("xmlns", w3+"1999/xhtml")
			for _, prefix := range slices.Sorted(maps.Keys(p.prefixes)) {
				declare("xmlns:"+prefix, p.prefixes[prefix])
			}
		}
		if p.err != nil {
			break
		}
		if err := html.Render(&text, &top); err != nil {
			p.skip("markup that cannot be written as a literal: " + sink.Quote(err.Error()))
		}
	}
	return text.String()
}
