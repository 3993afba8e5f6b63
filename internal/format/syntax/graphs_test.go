package syntax_test

import (
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// quad is a triple and its graph.
type quad [4]rdf.Term

func (q quad) String() string { return strings.TrimSpace(fmt.Sprint(q[0], q[1], q[2], q[3])) }

// parse returns the quads of a text in the order emitted.
func parse(text string, o syntax.Options) ([]quad, syntax.Report, error) {
	var quads []quad
	o.Quad = func(t rdf.Triple, graph rdf.Term) {
		quads = append(quads, quad{t.Subject, t.Predicate, t.Object, graph})
	}
	report, err := syntax.Parse(strings.NewReader(text), o, nil)
	return quads, report, err
}

// canonical returns the distinct quads as sorted lines, with each blank node
// named after its surroundings. Isomorphic datasets give the same lines.
// Different ones could only if they had blank nodes that no walk tells apart.
func canonical(quads []quad) []string {
	distinct := map[quad]bool{}
	for _, q := range quads {
		distinct[q] = true
	}
	names := map[rdf.Term]uint64{}
	line := func(q quad, self rdf.Term) string {
		for i, term := range q {
			q[i] = mapBlanks(term, func(blank rdf.Term) rdf.Term { return rdf.Blank(fmt.Sprintf("%x%v", names[blank], blank == self)) })
		}
		return q.String()
	}
	for classes := -1; ; {
		next := map[rdf.Term]uint64{}
		for q := range distinct {
			for _, term := range q {
				mapBlanks(term, func(blank rdf.Term) rdf.Term {
					h := fnv.New64a()
					h.Write([]byte(line(q, blank)))
					next[blank] += h.Sum64()
					return blank
				})
			}
		}
		names = next
		found := len(slices.Compact(slices.Sorted(maps.Values(names))))
		if found <= classes {
			break
		}
		classes = found
	}
	var lines []string
	for q := range distinct {
		lines = append(lines, line(q, rdf.Term{}))
	}
	slices.Sort(lines)
	return lines
}

func mapBlanks(term rdf.Term, f func(rdf.Term) rdf.Term) rdf.Term {
	if t, ok := term.Triple(); ok {
		return rdf.TripleTerm(rdf.Triple{Subject: mapBlanks(t.Subject, f), Predicate: t.Predicate, Object: mapBlanks(t.Object, f)})
	}
	if term.Kind() == rdf.KindBlank {
		return f(term)
	}
	return term
}

// difference describes how two datasets differ, or is empty.
func difference(got, want []quad) string {
	g, w := canonical(got), canonical(want)
	if slices.Equal(g, w) {
		return ""
	}
	only := func(these, others []string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(these), func(line string) bool {
			_, both := slices.BinarySearch(others, line)
			return both
		}), "\n\t")
	}
	return fmt.Sprintf("%d statements, want %d; extra:\n\t%s\nmissing:\n\t%s", len(g), len(w), only(g, w), only(w, g))
}

const base = "http://e/doc"

// trig reads expected data, in which : is http://e/.
func trig(t testing.TB, text string) []quad {
	t.Helper()
	quads, _, err := parse("@prefix : <http://e/> . "+text, syntax.Options{Base: base, Name: ".trig", Strict: true})
	if err != nil {
		t.Fatalf("expected data: %v", err)
	}
	return quads
}
