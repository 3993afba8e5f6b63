// Package algebra reads a SPARQL query into the algebra of SPARQL 1.1, section 18,
// in which every modifier is a node too. [Query.String] is its printed form.
package algebra

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/rdf"
)

// Form is what a query asks for.
type Form uint8

// The forms. Those that give triples have the columns subject, predicate and object.
const (
	FormSelect Form = iota
	FormAsk
	FormConstruct
	FormDescribe
)

// DefaultBase is what relative IRIs resolve against in a query that has no location.
// No source can be asked for an IRI of its scheme.
const DefaultBase = "ldwalk://query/"

// Query is a parsed query. It is immutable.
type Query struct {
	Form  Form
	Root  *Pattern
	Where *Pattern // the part of Root that is the outermost WHERE clause
	// WhereText is that clause as a group, for a server that is to evaluate it.
	WhereText string
	Columns   []int
	// From and FromNamed are the dataset, if the query has either.
	From, FromNamed []rdf.Term

	Text      string
	Base      string
	Prefixes  rdf.Prefixes
	Names     []string   // by slot; "" for a variable that the text does not name
	Constants []rdf.Term // what it names other than as predicates, each once
	// Unsupported, if set, names the first thing that is SPARQL but cannot be evaluated here.
	Unsupported *pathsyntax.Error
}

// HasDataset reports whether the query has FROM or FROM NAMED.
func (q *Query) HasDataset() bool { return len(q.From)+len(q.FromNamed) > 0 }

// Variables returns the names of the columns, without "?".
func (q *Query) Variables() []string {
	if q.Form >= FormConstruct {
		return []string{"subject", "predicate", "object"}
	}
	names := make([]string, len(q.Columns))
	for i, slot := range q.Columns {
		names[i] = q.Names[slot]
	}
	return names
}

// Named returns those of v that the text names.
func (q *Query) Named(v Variables) []int {
	return slices.DeleteFunc(v.Slots(), func(slot int) bool { return q.Names[slot] == "" })
}

// ErrorAt returns an error that points at an offset in the text.
func (q *Query) ErrorAt(offset int, format string, args ...any) *pathsyntax.Error {
	return &pathsyntax.Error{Message: fmt.Sprintf(format, args...), Text: q.Text, Offset: offset}
}

// Resolve makes an IRI absolute. It never fails.
func (q *Query) Resolve(ref string) (string, error) {
	switch {
	case hasScheme(ref):
		return ref, nil
	case ref == "" && strings.HasPrefix(q.Base, "file:"):
		return DefaultBase, nil // !<> means any predicate, and must not tell an endpoint where the file is
	}
	return iri.Resolve(q.Base, ref), nil
}

func hasScheme(ref string) bool {
	for i, c := range []byte(ref) {
		letter := 'a' <= c|0x20 && c|0x20 <= 'z'
		if !letter && (i == 0 || c != '+' && c != '-' && c != '.' && (c < '0' || c > '9')) {
			return c == ':' && i > 0
		}
	}
	return false
}

var prefixed = regexp.MustCompile(`(?:\pL[\pL\pN_.-]*)?:`)

// Prologue returns the declarations that another server needs to read a part of the text.
func (q *Query) Prologue(part string) (text string) {
	if q.Base != DefaultBase && !strings.HasPrefix(q.Base, "file:") {
		text = "BASE " + rdf.IRI(q.Base).String() + "\n" // the path of a file is nobody else's business
	}
	used := prefixed.FindAllString(part, -1)
	for _, name := range slices.Clone(used) {
		for i, c := range name { // in "?a.b:c" and "1-b:c" the prefix is b
			if c == '.' || c == '-' {
				used = append(used, name[i+1:])
			}
		}
	}
	slices.Sort(used)
	for _, name := range slices.Compact(used) {
		if namespace, ok := q.Prefixes[name[:len(name)-1]]; ok {
			text += "PREFIX " + name + " " + rdf.IRI(namespace).String() + "\n"
		}
	}
	return text
}
