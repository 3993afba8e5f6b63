package htmlrdf

import (
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// RDFa 1.0 gives some markup another meaning than 1.1 does: a property is always
// text, and src and typeof speak of the subject. The steps are those of "RDFa in
// XHTML", section 5.5. Names are still read as in 1.1, which knows all that 1.0 does.

// isRDFa10 reports whether a page says that it is RDFa 1.0. Its version attribute outranks its DOCTYPE.
func isRDFa10(root *html.Node) (old bool) {
	for n := range root.ChildNodes() {
		for _, a := range n.Attr {
			if n.Type == html.DoctypeNode && a.Key == "public" || a.Key == "version" && strings.Contains(a.Val, "RDFa") {
				old = strings.Contains(a.Val, "RDFa 1.0")
			}
		}
	}
	return old
}

// subject10 is steps 4 and 5.
func (p *processor) subject10(e *element, parent evaluation) {
	var object rdf.Term
	if e.has("resource") || e.has("href") {
		object = e.resource
	}
	e.subject = e.about
	if src, ok := attribute(e.Node, "src"); ok && e.subject.IsZero() {
		e.subject = p.resolve(src)
	}
	if e.linking {
		e.object = object
	} else {
		e.subject = firstOf(e.subject, object)
	}
	switch {
	case !e.subject.IsZero():
	case e.DataAtom == atom.Head || e.DataAtom == atom.Body:
		e.subject = rdf.IRI(p.base)
	case e.has("typeof"):
		e.subject = p.out.NewBlank()
	default:
		e.subject, e.skip = parent.parentObject, !e.linking && !e.has("property")
	}
	e.typed = e.subject
}

// value10 is step 9.
func (p *processor) value10(e *element, c evaluation) rdf.Term {
	datatype, hasDatatype := p.datatypeOf(e, c)
	text, given := attribute(e.Node, "content")
	hasMarkup := false
	for child := range e.ChildNodes() {
		hasMarkup = hasMarkup || child.Type == html.ElementNode
	}
	switch {
	case given:
	case p.cutOff[e.Node]:
		return p.skipCutOff(e.Node)
	case datatype == sink.XMLLiteral || !hasDatatype && hasMarkup:
		e.opaque = true
		return rdf.TypedLiteral(p.markup(e.Node, true), sink.XMLLiteral)
	default:
		text = textOf(e.Node)
	}
	if datatype != "" {
		return rdf.TypedLiteral(text, datatype)
	}
	return p.tagged(text, c.language)
}
