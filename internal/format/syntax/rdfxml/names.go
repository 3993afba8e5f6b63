package rdfxml

import (
	"strings"
	"unicode"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

const xhtmlNamespace = "http://www.w3.org/1999/xhtml"

// The attributes that belong to the syntax.
const (
	hasAbout = 1 << iota
	hasID
	hasNodeID
	hasResource
	hasDatatype
	hasParseType
)

type attributes struct {
	present                                          int
	about, id, nodeID, resource, datatype, parseType string
	properties                                       []propertyAttribute
}

type propertyAttribute struct {
	predicate rdf.Term
	value     string
}

func (a *attributes) has(oneOf int) bool { return a.present&oneOf != 0 }

// field returns the flag and the place of a name in the RDF namespace, or 0 and nil.
func (a *attributes) field(local string) (int, *string) {
	switch local {
	case "about":
		return hasAbout, &a.about
	case "ID":
		return hasID, &a.id
	case "nodeID":
		return hasNodeID, &a.nodeID
	case "resource":
		return hasResource, &a.resource
	case "datatype":
		return hasDatatype, &a.datatype
	case "parseType":
		return hasParseType, &a.parseType
	}
	return 0, nil
}

// isReserved reports whether a name in the RDF namespace can be neither a class nor a property.
func isReserved(local string) bool {
	switch local {
	case "RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "aboutEach", "aboutEachPrefix", "bagID":
		return true
	}
	return false
}

// sortAttributes parts the attributes of the syntax, of which only those allowed
// may be there, from those that are properties.
func (p *parser) sortAttributes(e *element, allowed int) (a attributes, err error) {
	for _, attribute := range e.attributes {
		name, namespace := attribute.Name, p.attributeNamespace(attribute)
		flag, place := a.field(name.Local)
		if namespace == xmlNamespace || namespace == "" && strings.HasPrefix(strings.ToLower(qualified(name)), "xml") {
			continue
		}
		if name.Space == "" && (flag != 0 || name.Local == "type") {
			namespace = sink.RDF // as RDF/XML was written before 2004
		}
		switch {
		case namespace == sink.RDF && flag&allowed != 0 && !a.has(flag):
			a.present |= flag
			*place = attribute.Value
		case namespace == sink.RDF && (isReserved(name.Local) || name.Local == "li" || name.Local == "Description"):
			return a, e.fault("the attribute " + sink.Quote(qualified(name)) + " may not stand here")
		case !iri.IsAbsolute(namespace):
			// It may be an rdf:about whose prefix is missing, so the element has no known meaning.
			return a, e.fault("the attribute " + sink.Quote(qualified(name)) + " has no namespace")
		default:
			a.properties = append(a.properties, propertyAttribute{rdf.IRI(namespace + name.Local), attribute.Value})
			if err = p.out.Spend(len(namespace)); err != nil {
				return a, err
			}
		}
	}
	return a, nil
}

// elementIRI returns the class or property that an element names.
func (p *parser) elementIRI(e *element, alsoReserved string) (rdf.Term, error) {
	namespace := p.namespaces[e.name.Space]
	switch {
	case e.problem != "":
		return rdf.Term{}, e.fault(e.problem)
	case !iri.IsAbsolute(namespace):
		return rdf.Term{}, e.fault("the element " + sink.Quote(qualified(e.name)) + " has no namespace")
	case namespace == sink.RDF && (isReserved(e.name.Local) || e.name.Local == alsoReserved):
		return rdf.Term{}, e.fault("the element " + sink.Quote(qualified(e.name)) + " may not stand here")
	}
	return rdf.IRI(namespace + e.name.Local), p.out.Spend(len(namespace))
}

func (p *parser) resolve(e *element, ref string) (rdf.Term, error) {
	resolved := iri.Resolve(e.base, strings.Trim(ref, " "))
	if !iri.IsAbsolute(resolved) {
		return rdf.Term{}, e.fault("the relative IRI " + sink.Quote(ref) + " has no base")
	}
	return rdf.IRI(resolved), p.out.Spend(len(resolved))
}

// identify returns the IRI that an rdf:ID gives.
func (p *parser) identify(e *element, id string) (rdf.Term, error) {
	term, err := p.resolve(e, "#"+id)
	if err != nil || !p.out.Strict {
		return term, err
	}
	if !isName(id) || p.ids[term] {
		return term, e.fault("the rdf:ID " + sink.Quote(id) + " is not an XML name, or is used twice")
	}
	p.ids[term] = true
	return term, nil
}

func (p *parser) blank(e *element, label string) (rdf.Term, error) {
	// Wikidata writes labels that start with a digit.
	if label == "" || p.out.Strict && !isName(label) {
		return rdf.Term{}, e.fault("the rdf:nodeID " + sink.Quote(label) + " is not an XML name")
	}
	return p.out.Blank(label), nil
}

// text returns a string in the language of e.
func (p *parser) text(e *element, value string) (rdf.Term, error) {
	tag, ok := p.out.Language(e.lang)
	if !ok && tag != "" {
		return rdf.Term{}, e.fault(sink.Quote(tag) + " is not a language tag")
	}
	return rdf.LangLiteral(value, tag), nil
}

// isName reports whether s is an XML name without a colon.
func isName(s string) bool {
	for i, c := range s {
		later := unicode.IsDigit(c) || unicode.IsMark(c) || c == '-' || c == '.' || c == 0xB7
		if !unicode.IsLetter(c) && c != '_' && (i == 0 || !later) {
			return false
		}
	}
	return s != ""
}
