package jsonld

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

var defaultGraph rdf.Term

// emitter makes triples from an expanded document in one walk. The standard's
// algorithm first builds a map of nodes, which only removes repeats.
type emitter struct {
	out      *sink.Sink
	blankKey bool // the document itself uses a blank node as a property
}

func asList(value any) []any {
	if items, ok := value.([]any); ok || value == nil {
		return items
	}
	return []any{value}
}

func (e *emitter) nodes(value any, graph rdf.Term) error {
	for _, item := range asList(value) {
		if err := e.object(item, graph, func(rdf.Term) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

// object calls link with the term for an item, and then emits what the item holds.
func (e *emitter) object(item any, graph rdf.Term, link func(rdf.Term) error) error {
	object, ok := item.(map[string]any)
	if !ok || object["@index"] == brokenSet {
		return e.out.Skip(&sink.Error{Message: "invalid JSON-LD inside a @set or @list"})
	}
	if _, isValue := object["@value"]; isValue {
		datatype, typed := object["@type"]
		if name, ok := datatype.(string); typed && (!ok || strings.Contains(unmask(name), " ")) {
			return e.out.Skip(&sink.Error{Message: "invalid JSON-LD: the @type of a value is not one IRI"})
		}
		return link(e.literal(object))
	}
	if items, isList := object["@list"]; isList {
		return e.list(asList(items), graph, link)
	}
	var subject rdf.Term
	if id, named := object["@id"].(string); named {
		subject = e.node(id)
	} else {
		subject = e.out.NewBlank()
	}
	if err := link(subject); err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if err := e.member(subject, key, object[key], graph); err != nil {
			return err
		}
	}
	return nil
}

func (e *emitter) member(subject rdf.Term, key string, value any, graph rdf.Term) error {
	switch key {
	case "@type":
		for _, class := range asList(value) {
			id, _ := class.(string)
			if err := e.out.EmitChecked(subject, rdf.IRI(sink.Type), e.node(id), graph); err != nil {
				return err
			}
		}
	case "@graph":
		if !subject.IsZero() {
			return e.nodes(value, subject)
		}
	case "@included":
		return e.nodes(value, graph)
	case "@reverse":
		reversed, _ := value.(map[string]any)
		for _, property := range slices.Sorted(maps.Keys(reversed)) {
			if err := e.values(subject, property, reversed[property], graph, true); err != nil {
				return err
			}
		}
	default:
		if !strings.HasPrefix(key, "@") {
			return e.values(subject, key, value, graph, false)
		}
	}
	return nil
}

func (e *emitter) values(subject rdf.Term, property string, values any, graph rdf.Term, reverse bool) error {
	// "@vocab": "_:" is how a context says that the keys it does not define mean nothing.
	var predicate rdf.Term
	if e.blankKey || !strings.HasPrefix(property, "_:") {
		predicate = e.iri(property)
	}
	link := func(other rdf.Term) error {
		if reverse {
			return e.out.EmitChecked(other, predicate, subject, graph)
		}
		return e.out.EmitChecked(subject, predicate, other, graph)
	}
	for _, item := range asList(values) {
		if err := e.object(item, graph, link); err != nil {
			return err
		}
	}
	return nil
}

func (e *emitter) list(items []any, graph rdf.Term, link func(rdf.Term) error) error {
	for _, item := range items {
		if item == nil { // what json-gold leaves of a list with an error in it
			return e.object(item, graph, link)
		}
		cell := e.out.NewBlank()
		if err := link(cell); err != nil {
			return err
		}
		link = func(rest rdf.Term) error { return e.out.EmitChecked(cell, rdf.IRI(sink.Rest), rest, graph) }
		first := func(first rdf.Term) error { return e.out.EmitChecked(cell, rdf.IRI(sink.First), first, graph) }
		if err := e.object(item, graph, first); err != nil {
			return err
		}
	}
	return link(rdf.IRI(sink.Nil))
}

// drop stands for a term that RDF cannot hold. The standard leaves its triples
// out with no error; tolerant mode says that it did.
func (e *emitter) drop(text, why string) rdf.Term {
	if !e.out.Strict {
		_ = e.out.Skip(&sink.Error{Message: sink.Quote(text) + why}) // fails only in strict mode
	}
	return rdf.Term{}
}

func (e *emitter) node(id string) rdf.Term {
	if label, ok := strings.CutPrefix(id, "_:"); ok {
		return e.out.Blank(unmask(label))
	}
	return e.iri(id)
}

func (e *emitter) iri(id string) rdf.Term {
	id = unmask(id)
	if !iri.IsAbsolute(id) || e.out.Strict && (strings.ContainsAny(id, " <>\"{}|\\^`") || strings.Count(id, "#") > 1) {
		return e.drop(id, " is not an absolute IRI")
	}
	return rdf.IRI(id)
}

func (e *emitter) literal(object map[string]any) rdf.Term {
	datatype, typed := object["@type"].(string)
	if datatype == "@json" {
		return rdf.TypedLiteral(string(appendCanonical(nil, object["@value"])), sink.RDF+"JSON")
	}
	if typed {
		if datatype = e.iri(datatype).Value(); datatype == "" {
			return rdf.Term{}
		}
	}
	var text, natural string
	switch v := object["@value"].(type) {
	case string:
		text = unmask(v)
	case bool:
		text, natural = strconv.FormatBool(v), sink.XSD+"boolean"
	case json.Number:
		text, natural = string(v), sink.XSD+"integer"
	case float64:
		if v == math.Trunc(v) && math.Abs(v) < 1e21 && datatype != sink.XSD+"double" {
			text, natural = formatNumber(v), sink.XSD+"integer"
		} else {
			text, natural = formatDouble(v), sink.XSD+"double"
		}
	default:
		return e.drop("@value", " is not a string, a number or a boolean")
	}
	if language, tagged := object["@language"].(string); tagged && language != "" {
		tag, ok := e.out.Language(unmask(language))
		if !ok {
			return e.drop(tag, " is not a language tag")
		}
		return rdf.LangLiteral(text, tag)
	}
	if !typed {
		datatype = natural
	}
	return rdf.TypedLiteral(text, datatype)
}
