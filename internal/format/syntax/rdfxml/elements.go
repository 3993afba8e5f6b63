package rdfxml

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// element is an open element. Names keep their prefixes, which XML literals need.
type element struct {
	name         xml.Name
	attributes   []xml.Attr // without namespace declarations
	base, lang   string
	line, column int
	problem      string // why the tag cannot be trusted
	bindings     int    // the length of reader.shadowed before this element
}

func (e *element) fault(message string) *sink.Error {
	return &sink.Error{Line: e.line, Column: e.column, Message: message}
}

type binding struct{ prefix, namespace string }

// reader gives the tokens of well-formed XML, and keeps what elements inherit.
type reader struct {
	source
	decoder    *xml.Decoder
	open       []*element // the first stands for the document
	namespaces map[string]string
	shadowed   []binding
	sawDoctype bool
	broken     bool // the XML is not well-formed, and the decoder is of no more use
}

func (r *reader) restart() {
	r.decoder = xml.NewDecoder(&r.source)
	r.decoder.Entity, r.broken = r.entities, false
}

// next returns an *element, xml.EndElement, xml.CharData, xml.Comment or
// xml.ProcInst, or io.EOF once every element is closed and nothing follows.
func (r *reader) next() (xml.Token, error) {
	r.startToken()
	token, err := r.decoder.RawToken()
	if err != nil {
		return nil, r.failure(err)
	}
	switch t := token.(type) {
	case xml.StartElement:
		return r.push(t)
	case xml.EndElement:
		if top := r.open[len(r.open)-1]; t.Name != top.name {
			r.broken = true
			message := "the end tag " + sink.Quote(qualified(t.Name)) + " does not match the open element " + sink.Quote(qualified(top.name))
			return nil, &sink.Error{Line: r.tagLine, Column: r.tagColumn, Message: message}
		}
		r.closeTo(len(r.open) - 1)
	case xml.Directive:
		if r.problem != "" {
			return nil, &sink.Error{Line: r.line, Message: "in the DOCTYPE: " + r.problem}
		}
		if len(r.open) == 1 && !r.sawDoctype {
			r.sawDoctype, err = true, declareEntities(string(t), r.entities)
		}
		return xml.Comment(nil), err
	}
	return token, nil
}

func (r *reader) failure(err error) error {
	ended := errors.Is(r.err, io.EOF)
	if r.err != nil && !ended {
		return r.err
	}
	if errors.Is(err, io.EOF) && len(r.open) == 1 {
		return io.EOF
	}
	r.broken = true
	message := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	if message = "not well-formed XML: " + sink.Quote(message); ended {
		message = "the document ends before its elements are closed"
	}
	return &sink.Error{Line: r.line, Column: r.column, Message: message}
}

func (r *reader) push(tag xml.StartElement) (*element, error) {
	if len(r.open) > sink.MaxDepth {
		return nil, sink.TooDeep(r.tagLine, r.tagColumn)
	}
	parent := r.open[len(r.open)-1]
	e := &element{
		name: tag.Name, attributes: tag.Attr[:0], base: parent.base, lang: parent.lang,
		line: r.tagLine, column: r.tagColumn, problem: r.problem, bindings: len(r.shadowed),
	}
	r.open = append(r.open, e)
	for _, a := range tag.Attr {
		switch a.Name {
		case xml.Name{Space: "xmlns", Local: a.Name.Local}:
			r.bind(a.Name.Local, a.Value)
			continue
		case xml.Name{Local: "xmlns"}:
			r.bind("", a.Value)
			continue
		case xml.Name{Space: "xml", Local: "lang"}:
			e.lang = a.Value
		case xml.Name{Space: "xml", Local: "base"}:
			e.base = iri.Resolve(parent.base, a.Value)
			if err := r.out.Spend(len(e.base)); err != nil {
				return nil, err
			}
		}
		e.attributes = append(e.attributes, a)
	}
	return e, nil
}

func (r *reader) bind(prefix, namespace string) {
	r.shadowed = append(r.shadowed, binding{prefix, r.namespaces[prefix]})
	r.namespaces[prefix] = namespace
	if len(r.open) <= 2 { // those of inner elements are mostly made up by the writer
		r.out.Declare(prefix, namespace)
	}
}

// closeTo leaves n elements open.
func (r *reader) closeTo(n int) {
	if n == len(r.open) {
		return
	}
	keep := r.open[n].bindings
	for i := len(r.shadowed) - 1; i >= keep; i-- {
		if old := r.shadowed[i]; old.namespace == "" {
			delete(r.namespaces, old.prefix)
		} else {
			r.namespaces[old.prefix] = old.namespace
		}
	}
	r.open, r.shadowed = r.open[:n], r.shadowed[:keep]
}

// skipTo reads on until only n elements are open.
func (r *reader) skipTo(n int) error {
	for len(r.open) > n {
		if _, err := r.next(); err != nil {
			return err
		}
	}
	return nil
}

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

func isSpace(text []byte) bool { return strings.Trim(string(text), " \t\r\n") == "" }
