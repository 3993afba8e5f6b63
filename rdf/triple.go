package rdf

import (
	"strconv"
	"strings"
)

// Triple is one RDF statement.
type Triple struct {
	Subject, Predicate, Object Term
}

// String returns the triple as a line of N-Triples, without the line end.
func (t Triple) String() string {
	return t.Subject.String() + " " + t.Predicate.String() + " " + t.Object.String() + " ."
}

// tripleMark starts the key of a triple term. The lengths of the subject's and
// the predicate's keys follow, each ended by a space, and then the three keys.
// Nothing is escaped, so a key grows in step with the depth of its nesting.
const tripleMark = "<("

// TripleTerm returns the term of RDF 1.2 that stands for a triple without
// asserting it. If a part of the triple is the zero Term, so is the result.
func TripleTerm(t Triple) Term {
	s, p, o := t.Subject.key, t.Predicate.key, t.Object.key
	if s == "" || p == "" || o == "" {
		return Term{}
	}
	return Term{tripleMark + strconv.Itoa(len(s)) + " " + strconv.Itoa(len(p)) + " " + s + p + o}
}

// Triple returns the triple that a triple term stands for. For other terms ok is false.
func (t Term) Triple() (triple Triple, ok bool) {
	rest, ok := strings.CutPrefix(t.key, tripleMark)
	if !ok {
		return Triple{}, false
	}
	first, rest, _ := strings.Cut(rest, " ")
	second, rest, _ := strings.Cut(rest, " ")
	s, _ := strconv.Atoi(first)
	p, _ := strconv.Atoi(second)
	if s <= 0 || p <= 0 || p >= len(rest)-s {
		return Triple{}, false
	}
	return Triple{Term{rest[:s]}, Term{rest[s : s+p]}, Term{rest[s+p:]}}, true
}

// formatTriple writes a triple term, with format for the terms of other kinds in
// it. It does not recurse, since a key from outside may be nested to any depth.
func formatTriple(t Term, format func(Term) string) string {
	var b strings.Builder
	for stack := []Term{t}; len(stack) > 0; {
		next := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if b.Len() > 0 {
			b.WriteByte(' ')
		}
		switch inner, nested := next.Triple(); {
		case nested:
			b.WriteString("<<(")
			stack = append(stack, Term{}, inner.Object, inner.Predicate, inner.Subject)
		case next.IsZero():
			b.WriteString(")>>")
		default:
			b.WriteString(format(next))
		}
	}
	return b.String()
}
