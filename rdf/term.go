// Package rdf is the vocabulary that the rest of ldwalk shares: terms, triples
// and prefixes.
//
// A [Term] is an immutable value. Two terms are the same RDF term exactly when
// they are ==, so terms serve as map keys. IRIs are compared as written, with no
// normalisation; language tags are compared without regard to case.
package rdf

import "strings"

// Kind tells the sorts of term apart.
type Kind uint8

// The kinds of term. Only the zero Term has KindNone.
const (
	KindNone Kind = iota
	KindIRI
	KindBlank
	KindLiteral
	KindTriple // a triple term of RDF 1.2
)

const (
	xsdString     = "http://www.w3.org/2001/XMLSchema#string"
	langString    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
	dirLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString"
)

// Term is an IRI, a blank node, a literal or a triple term. The zero Term is none
// of them, and stands for "no term".
type Term struct {
	// key is the form that [Term.Key] describes. One string keeps a term at two
	// words and makes an IRI free to build and to take apart.
	key string
}

// IRI returns the term for an IRI, which it takes as written.
func IRI(iri string) Term {
	if iri == "" || iri[0] == '"' || iri[0] == '_' || iri[0] == '<' {
		return Term{"<" + iri}
	}
	return Term{iri}
}

// Blank returns the blank node with the given label, which has no leading "_:".
func Blank(label string) Term { return Term{"_:" + label} }

// Literal returns a plain string.
func Literal(text string) Term { return Term{`"` + text + `"`} }

// LangLiteral returns a string with a language tag, which it puts in lower case.
// With an empty tag it returns a plain string.
func LangLiteral(text, language string) Term {
	if language == "" {
		return Literal(text)
	}
	return Term{`"` + text + `"@` + withoutQuotes(strings.ToLower(language))}
}

// DirLangLiteral returns a string with a language tag and a base direction, "ltr"
// or "rtl". With any other direction, or no tag, it is [LangLiteral].
func DirLangLiteral(text, language, direction string) Term {
	if language != "" && (direction == "ltr" || direction == "rtl") {
		language += "--" + direction
	}
	return LangLiteral(text, language)
}

// TypedLiteral returns a literal of the datatype with the given IRI. With
// xsd:string or an empty datatype it returns a plain string.
func TypedLiteral(text, datatype string) Term {
	if datatype == "" || datatype == xsdString {
		return Literal(text)
	}
	return Term{`"` + text + `"^^<` + withoutQuotes(datatype) + `>`}
}

// withoutQuotes keeps the last quote of a key the one that closes the text. No
// valid tag or IRI holds a quote.
func withoutQuotes(s string) string { return strings.ReplaceAll(s, `"`, "%22") }

// Key returns a string that is different for each term and that [FromKey] turns
// back into it. It is the IRI itself, or _:label, or "text", "text"@tag or
// "text"^^<datatype> with nothing escaped, as in the dictionary of an HDT file.
// An IRI that is empty or starts with a quote, _ or < has < put before it. A base
// direction follows the tag, as in "text"@ar--rtl. The key of a triple term starts with <(.
func (t Term) Key() string { return t.key }

// FromKey returns the term whose [Term.Key] is key. Any other string gives some
// term that is safe to use.
func FromKey(key string) Term { return Term{key} }

// Kind returns what sort of term t is.
func (t Term) Kind() Kind {
	if t.key == "" {
		return KindNone
	}
	switch t.key[0] {
	case '"':
		return KindLiteral
	case '_':
		return KindBlank
	case '<':
		if _, ok := t.Triple(); ok {
			return KindTriple
		}
	}
	return KindIRI
}

// IsZero reports whether t is the zero Term.
func (t Term) IsZero() bool { return t.key == "" }

// Value returns the IRI, the blank node's label or the literal's text. For a
// triple term it is [Term.String].
func (t Term) Value() string {
	switch t.Kind() {
	case KindLiteral:
		text, _ := t.split()
		return text
	case KindBlank:
		return strings.TrimPrefix(t.key, "_:")
	case KindTriple:
		return t.String()
	}
	return strings.TrimPrefix(t.key, "<")
}

// Language returns a literal's language tag in lower case, or "".
func (t Term) Language() string {
	language, _ := t.tag()
	return language
}

// Direction returns a literal's base direction, "ltr" or "rtl", or "".
func (t Term) Direction() string {
	_, direction := t.tag()
	return direction
}

func (t Term) tag() (language, direction string) {
	_, suffix := t.split()
	tag, ok := strings.CutPrefix(suffix, "@")
	if !ok {
		return "", ""
	}
	if n := len(tag) - len("--ltr"); n > 0 && (tag[n:] == "--ltr" || tag[n:] == "--rtl") {
		return tag[:n], tag[n+2:]
	}
	return tag, ""
}

// Datatype returns the IRI of a literal's datatype, which is xsd:string for a
// plain string, rdf:langString for one with a tag, and rdf:dirLangString for one
// with a direction too. For other terms it is "".
func (t Term) Datatype() string {
	if t.Kind() != KindLiteral {
		return ""
	}
	_, suffix := t.split()
	if iri, ok := strings.CutPrefix(suffix, "^^<"); ok {
		return strings.TrimSuffix(iri, ">")
	}
	if strings.HasPrefix(suffix, "@") {
		if t.Direction() != "" {
			return dirLangString
		}
		return langString
	}
	return xsdString
}

// split returns a literal's text and what follows its closing quote.
func (t Term) split() (text, suffix string) {
	if t.Kind() != KindLiteral {
		return "", ""
	}
	end := strings.LastIndexByte(t.key, '"')
	if end == 0 {
		return t.key[1:], ""
	}
	return t.key[1:end], t.key[end+1:]
}
