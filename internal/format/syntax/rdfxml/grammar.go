package rdfxml

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

func (p *parser) emit(subject, predicate, object rdf.Term) error {
	return p.out.EmitChecked(subject, predicate, object, rdf.Term{})
}

// node reads a node element. It calls link, if there is one, before it emits
// what the element says.
func (p *parser) node(e *element, link func(rdf.Term) error) error {
	class, err := p.elementIRI(e, "li")
	if err != nil {
		return err
	}
	a, err := p.sortAttributes(e, hasAbout|hasID|hasNodeID)
	if err != nil {
		return err
	}
	var subject rdf.Term
	switch a.present {
	case 0:
		subject = p.out.NewBlank()
	case hasAbout:
		subject, err = p.resolve(e, a.about)
	case hasID:
		subject, err = p.identify(e, a.id)
	case hasNodeID:
		subject, err = p.blank(e, a.nodeID)
	default:
		err = e.fault("a node may have only one of rdf:about, rdf:ID and rdf:nodeID")
	}
	if err == nil && link != nil {
		err = link(subject)
	}
	if err == nil && class.Value() != sink.RDF+"Description" {
		err = p.emit(subject, rdf.IRI(sink.Type), class)
	}
	if err == nil {
		err = p.emitAttributes(e, subject, a)
	}
	if err == nil {
		err = p.properties(e, subject)
	}
	return err
}

func (p *parser) emitAttributes(e *element, subject rdf.Term, a attributes) error {
	for _, property := range a.properties {
		object, err := p.text(e, property.value)
		if property.predicate.Value() == sink.Type {
			object, err = p.resolve(e, property.value)
		}
		if err == nil {
			err = p.emit(subject, property.predicate, object)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// properties reads the property elements inside e.
func (p *parser) properties(e *element, subject rdf.Term) error {
	members := 0
	return p.children(e, func(child *element) error {
		member := child.name.Local == "li" && p.namespaces[child.name.Space] == sink.RDF
		if member {
			members++ // also for one that is skipped, so that the rest keep their numbers
		}
		predicate, err := p.elementIRI(child, "Description")
		if err != nil {
			return err
		}
		if member {
			predicate = rdf.IRI(sink.RDF + "_" + strconv.Itoa(members))
		}
		return p.property(child, subject, predicate)
	})
}

func (p *parser) property(e *element, subject, predicate rdf.Term) error {
	a, err := p.sortAttributes(e, hasID|hasNodeID|hasResource|hasDatatype|hasParseType)
	if err != nil {
		return err
	}
	var statement rdf.Term
	if a.has(hasID) {
		if statement, err = p.identify(e, a.id); err != nil {
			return err
		}
	}
	link := func(object rdf.Term) error { return p.assert(statement, subject, predicate, object) }
	switch {
	case !a.has(hasParseType):
		return p.content(e, a, link)
	case a.has(hasNodeID|hasResource|hasDatatype) || len(a.properties) > 0:
		return e.fault("rdf:parseType allows no other attribute than rdf:ID")
	case a.parseType == "Resource":
		object := p.out.NewBlank()
		if err = link(object); err != nil {
			return err
		}
		return p.properties(e, object)
	case a.parseType == "Collection":
		return p.collection(e, link)
	}
	var literal strings.Builder
	if err = p.canonical(&literal, e, map[string]string{}); err != nil {
		return err
	}
	return link(rdf.TypedLiteral(literal.String(), sink.XMLLiteral))
}

// assert emits a triple, and reifies it if it has a name.
func (p *parser) assert(statement, subject, predicate, object rdf.Term) error {
	if err := p.emit(subject, predicate, object); err != nil || statement.IsZero() {
		return err
	}
	parts := [...]rdf.Term{rdf.IRI(sink.RDF + "Statement"), subject, predicate, object}
	for i, role := range [...]string{"type", "subject", "predicate", "object"} {
		if err := p.emit(statement, rdf.IRI(sink.RDF+role), parts[i]); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) collection(e *element, link func(rdf.Term) error) error {
	err := p.children(e, func(item *element) error {
		cell := p.out.NewBlank()
		if err := link(cell); err != nil {
			return err
		}
		link = func(rest rdf.Term) error { return p.emit(cell, rdf.IRI(sink.Rest), rest) }
		return p.node(item, func(first rdf.Term) error { return p.emit(cell, rdf.IRI(sink.First), first) })
	})
	if err != nil {
		return err
	}
	return link(rdf.IRI(sink.Nil))
}

// content reads a property element that holds text, a node or nothing.
func (p *parser) content(e *element, a attributes, link func(rdf.Term) error) error {
	var text []byte
	for {
		token, err := p.next()
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.CharData:
			if p.problem != "" {
				return e.fault(p.problem)
			}
			if text = append(text, t...); len(text) > sink.MaxTerm {
				return tooLong(e)
			}
		case xml.EndElement:
			return p.leaf(e, a, text, link)
		case *element:
			if !isSpace(text) || a.has(hasNodeID|hasResource|hasDatatype) || len(a.properties) > 0 {
				return e.fault("a property with text or a value in its attributes may not hold an element")
			}
			// Markup in a literal that lacks rdf:parseType looks like a node, and is none.
			if p.namespaces[t.name.Space] == xhtmlNamespace && !p.out.Strict {
				return e.fault(`a property holds HTML but has no rdf:parseType="Literal"`)
			}
			if err = p.node(t, link); err != nil {
				return err
			}
			return p.children(e, func(extra *element) error { return extra.fault("a property may hold only one node") })
		}
	}
}

// leaf emits the triples of a property element that held no element.
func (p *parser) leaf(e *element, a attributes, text []byte, link func(rdf.Term) error) (err error) {
	var object rdf.Term
	literal := !a.has(hasNodeID|hasResource) && len(a.properties) == 0
	switch {
	case literal && a.has(hasDatatype):
		object, err = p.resolve(e, a.datatype)
		object = rdf.TypedLiteral(string(text), object.Value())
	case literal:
		object, err = p.text(e, string(text))
	case a.has(hasDatatype) || len(text) > 0 && (p.out.Strict || !isSpace(text)):
		err = e.fault("a property has both a literal and a node for its value")
	case a.has(hasResource) && a.has(hasNodeID):
		err = e.fault("a property has both rdf:resource and rdf:nodeID")
	case a.has(hasResource):
		object, err = p.resolve(e, a.resource)
	case a.has(hasNodeID):
		object, err = p.blank(e, a.nodeID)
	default:
		object = p.out.NewBlank()
	}
	if err == nil {
		err = link(object)
	}
	if err != nil {
		return err
	}
	return p.emitAttributes(e, object, a)
}

func tooLong(e *element) *sink.Error {
	fault := e.fault(fmt.Sprintf("a literal is longer than %d MiB", sink.MaxTerm>>20))
	fault.Err = sink.ErrLimit
	return fault
}
