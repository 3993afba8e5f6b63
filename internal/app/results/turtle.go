package results

import (
	"bytes"
	"maps"
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

var (
	rdfType    = rdf.IRI("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
	prefixName = regexp.MustCompile(`^([A-Za-z]([\w.-]*[\w-])?)?$`)
)

// turtleFormat streams: it declares a prefix just before its first use, and what it
// has written after each record is a whole document.
type turtleFormat struct {
	bare
	prefixes rdf.Prefixes
	declared map[string]bool
	seen     map[rdf.Triple]bool
}

func newTurtle(prefixes rdf.Prefixes) *turtleFormat {
	prefixes = maps.Clone(prefixes)
	maps.DeleteFunc(prefixes, func(name, iri string) bool { return !prefixName.MatchString(name) || !strings.Contains(iri, ":") })
	return &turtleFormat{prefixes: prefixes, declared: map[string]bool{}, seen: map[rdf.Triple]bool{}}
}

func (f *turtleFormat) record(b *bytes.Buffer, r Record) error {
	var body strings.Builder
	var last rdf.Triple
	newTriples(r, f.seen, func(t rdf.Triple) {
		switch {
		case t.Subject == last.Subject && t.Predicate == last.Predicate:
			body.WriteString(", ")
		case t.Subject == last.Subject:
			body.WriteString(" ;\n    " + f.predicate(b, t.Predicate) + " ")
		default:
			if body.Len() > 0 {
				body.WriteString(" .\n")
			}
			body.WriteString(f.term(b, t.Subject) + " " + f.predicate(b, t.Predicate) + " ")
		}
		body.WriteString(f.term(b, t.Object))
		last = t
	})
	if body.Len() > 0 {
		b.WriteString(body.String() + " .\n")
	}
	return nil
}

func (f *turtleFormat) predicate(b *bytes.Buffer, t rdf.Term) string {
	if t == rdfType {
		return "a"
	}
	return f.term(b, t)
}

// term returns a term's text, having written to b the declaration that it needs.
func (f *turtleFormat) term(b *bytes.Buffer, t rdf.Term) string {
	switch {
	case isBare(t):
		return t.Value()
	case datatype(t) != "":
		return rdf.Literal(t.Value()).String() + "^^" + f.term(b, rdf.IRI(t.Datatype()))
	case t.Kind() != rdf.KindIRI:
		return t.String()
	}
	text := f.prefixes.Shorten(t)
	name, local, _ := strings.Cut(text, ":")
	if namespace, ok := f.prefixes[name]; !ok || namespace+local != t.Value() {
		return t.String()
	}
	if !f.declared[name] {
		f.declared[name] = true
		b.WriteString("@prefix " + name + ": " + rdf.IRI(f.prefixes[name]).String() + " .\n")
	}
	return text
}
