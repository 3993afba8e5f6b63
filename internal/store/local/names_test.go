package local_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

var (
	rdfsLabel = rdf.IRI("http://www.w3.org/2000/01/rdf-schema#label")
	altLabel  = rdf.IRI("http://www.w3.org/2004/02/skos/core#altLabel")
)

// randomName has few words, so that they often meet, and start each other.
func randomName(r *rand.Rand) string {
	words := []string{"a", "an", "Ann", "ANNA", "Zoë", "zoe", "Bacon,", "ba", "Straße", "strasse", "北京", "–", "o'Neil"}
	var name []string
	for range 1 + r.IntN(4) {
		if name = append(name, words[r.IntN(len(words))]); r.IntN(4) == 0 {
			name[len(name)-1] = fmt.Sprint("n", r.IntN(300))
		}
	}
	return strings.Join(name, " ")
}

func namedTriples(r *rand.Rand, nodes int) (triples []rdf.Triple) {
	node := func() rdf.Term { return iri(fmt.Sprint(r.IntN(1 + r.IntN(nodes)))) }
	for range nodes {
		triples = append(triples,
			rdf.Triple{Subject: node(), Predicate: []rdf.Term{rdfsLabel, altLabel, iri("note")}[r.IntN(3)], Object: rdf.LangLiteral(randomName(r), "en")},
			rdf.Triple{Subject: node(), Predicate: []rdf.Term{iri("p"), rdfsLabel}[r.IntN(2)], Object: node()})
	}
	return triples
}

type found struct {
	node   rdf.Term
	match  label.Match
	degree int
}

// findPlainly compares the text with every name.
func (m model) findPlainly(text string, folded map[rdf.Term]string) (all []found) {
	text = label.Fold(text)
	for node, steps := range m {
		best := label.NoMatch
		for _, s := range steps {
			if !s.Inverse && (s.Predicate == rdfsLabel || s.Predicate == altLabel) && s.To.Kind() == rdf.KindLiteral {
				best = max(best, label.Compare(text, folded[s.To]))
			}
		}
		if best != label.NoMatch {
			all = append(all, found{node, best, len(steps)})
		}
	}
	slices.SortFunc(all, func(a, b found) int { return cmp.Or(cmp.Compare(b.match, a.match), b.degree-a.degree) })
	return all
}

func TestFindNamesMatchesAScan(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 0))
	for _, nodes := range []int{1, 12, 3000} {
		triples, more := namedTriples(r, nodes), namedTriples(r, nodes/3+1)
		text, added := writeFile(t, "g.nt", ntriples(triples)), writeFile(t, "more.nt", ntriples(more))
		index := build(t, local.OpenOptions{}, text, added)
		if !bytes.Equal(must(os.ReadFile(index)), must(os.ReadFile(build(t, local.OpenOptions{Memory: 100_000}, text, added)))) {
			t.Error("less memory gives another file")
		}
		graphs := map[string]*local.Graph{
			"files":   open(t, local.OpenOptions{}, text, added),
			"index":   open(t, local.OpenOptions{}, index),
			"overlay": open(t, local.OpenOptions{}, added, build(t, local.OpenOptions{}, text)),
		}
		m, folded := model{}.add("", triples).add("", more), map[rdf.Term]string{}
		for term := range m {
			folded[term] = label.Fold(term.Value())
		}
		for range 100 {
			name := []rune(randomName(r))
			typed, limit := string(name[:1+r.IntN(len(name))]), []int{1, 10, nodes}[r.IntN(3)]
			want := m.findPlainly(typed, folded)
			for kind, g := range graphs {
				v := g.View()
				matches := must(v.FindNames(t.Context(), typed, limit))
				if len(matches) != min(len(want), limit) {
					t.Fatalf("%s: %d nodes for %q, want %d of %d", kind, len(matches), typed, limit, len(want))
				}
				left := map[found]bool{}
				for _, f := range want {
					left[f] = true
				}
				for i, match := range matches {
					got := found{v.Term(match.Node), match.Match, match.Degree}
					if !left[got] || got.match != want[i].match || got.degree != want[i].degree ||
						label.Compare(label.Fold(typed), folded[v.Term(match.Name)]) != got.match {
						t.Fatalf("%s: match %d for %q is %v by %v, want one like %v", kind, i, typed, got, v.Term(match.Name), want[i])
					}
					delete(left, got)
				}
			}
		}
	}
}

func TestACancelledSearchDoesNotSpoilTheNext(t *testing.T) {
	g := local.FromTriples("g", []rdf.Triple{
		{Subject: iri("zola"), Predicate: rdfsLabel, Object: rdf.Literal("Zola, Émile")},
		{Subject: rdf.Blank("b"), Predicate: rdfsLabel, Object: rdf.Literal("Emile Zola")},
	})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := g.View().FindNames(ctx, "emile", 5); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
	v := g.View()
	if got := must(v.FindNames(t.Context(), "emile zol", 5)); len(got) != 1 || v.Term(got[0].Node) != iri("zola") || got[0].Match != label.Words {
		t.Errorf("found %v", got)
	}
	must(0, g.Close())
	if _, err := g.View().FindNames(t.Context(), "emile", 5); !errors.Is(err, local.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}
