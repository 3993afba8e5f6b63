// Package rdfxml reads RDF/XML as a stream.
//
// In tolerant mode an element that breaks the grammar is skipped with what it
// holds. After XML that is not well-formed, reading resumes at the next
// top-level description, if the layout of the document shows where that is.
package rdfxml

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// maxTopNames bounds the element names that are remembered for recovery.
const maxTopNames = 256

type parser struct {
	reader
	ids map[rdf.Term]bool // each rdf:ID, in strict mode only, since it grows with the document

	topNames  map[string]bool // how top-level descriptions have been written
	topColumn int
	found     bool // there is RDF in the document
}

// Parse reads UTF-8 text into out. Declared says that it was sent as RDF/XML.
// In tolerant mode, XML of another kind gives the rdf:RDF elements inside it.
func Parse(in *bufio.Reader, base string, declared bool, out *sink.Sink) error {
	p := parser{topNames: map[string]bool{}, reader: reader{
		source:     source{in: in, out: out, line: 1, entities: map[string]string{}},
		open:       []*element{{base: base}},
		namespaces: map[string]string{"xml": xmlNamespace},
	}}
	if out.Strict {
		p.ids = map[rdf.Term]bool{}
	}
	p.skipDeclaration()
	p.restart()
	err := p.document(declared)
	fault := sink.Syntax(err)
	switch {
	case p.found:
		return out.Finish(err)
	case err == nil:
		return sink.NotRDF("XML with no rdf:RDF element")
	case fault != nil:
		fault.Message, fault.Err = "not RDF: "+fault.Message, sink.ErrNotRDF
	}
	return err
}

func (p *parser) document(declared bool) error {
	for {
		token, err := p.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		outside := len(p.open) == 1
		switch t := token.(type) {
		case xml.CharData:
			if outside && (p.out.Strict || p.found) && !isSpace(t) && p.problem == "" {
				err = p.out.Skip(&sink.Error{Line: p.line, Message: "text outside the root element"})
			}
		case *element:
			switch {
			case p.out.Strict && p.found:
				err = t.fault("a second root element")
			case p.namespaces[t.name.Space] == sink.RDF && t.name.Local == "RDF":
				p.found = true
				err = p.descriptions(t)
			case len(p.open) == 2 && (p.out.Strict || p.isDescription(t, declared)):
				p.found = true
				err = p.node(t, nil)
			}
		}
		if err != nil {
			return err
		}
	}
}

// isDescription reports whether a root element describes a node, as RDF/XML
// allows. Nearly any XML can be read so, into nonsense, so it takes evidence.
func (p *parser) isDescription(e *element, declared bool) bool {
	for _, a := range e.attributes {
		if p.attributeNamespace(a) == sink.RDF {
			return true
		}
	}
	// A namespace made for RDF ends so that a local name can be appended to it.
	namespace := p.namespaces[e.name.Space]
	return namespace == sink.RDF || declared && (strings.HasSuffix(namespace, "#") || strings.HasSuffix(namespace, "/"))
}

// descriptions reads the content of rdf:RDF.
func (p *parser) descriptions(root *element) error {
	if root.problem != "" {
		return root.fault(root.problem)
	}
	depth := len(p.open)
	for {
		err := p.children(root, func(e *element) error {
			if p.topColumn = e.column; len(p.topNames) < maxTopNames {
				p.topNames[qualified(e.name)] = true
			}
			return p.node(e, nil)
		})
		fault := sink.Syntax(err)
		if fault == nil || p.out.Strict {
			return err
		}
		if p.closeTo(depth); !p.seek(p.topColumn, p.topNames) {
			if !errors.Is(p.err, io.EOF) {
				return p.err
			}
			return err
		}
		if err = p.out.Skip(fault); err != nil {
			return err
		}
		p.restart()
	}
}

// children reads the rest of an element that may hold only elements. A child in
// which read finds a fault is skipped.
func (p *parser) children(parent *element, read func(*element) error) error {
	for depth := len(p.open); len(p.open) >= depth; {
		token, err := p.next()
		switch t := token.(type) {
		case xml.CharData:
			if !isSpace(t) {
				err = parent.fault("text " + sink.Quote(strings.TrimSpace(string(t))) + " where only elements may stand")
			}
		case *element:
			if err == nil {
				err = read(t)
			}
		}
		if fault := sink.Syntax(err); fault != nil && !p.broken {
			if err = p.out.Skip(fault); err == nil {
				err = p.skipTo(depth)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
