package kpaths_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

var oneSite = []string{"a", "b", "c", "d", "e", "f", "g"}

func half(t rdf.Triple) bool { return (name(t.Subject)[0]+name(t.Object)[0])%2 == 0 }

func hasFallback(t rdf.Term) bool { return strings.Contains(t.Value(), ".example/") }

var slowSources = []struct {
	name      string
	mirrored  func(rdf.Triple) bool
	symmetric func(rdf.Term) bool
}{
	{"endpoints", always[rdf.Triple], always[rdf.Term]},
	{"documents", always[rdf.Triple], never[rdf.Term]},
	{"half the incoming links", half, never[rdf.Term]},
	{"no incoming links", never[rdf.Triple], never[rdf.Term]},
	{"fallback", always[rdf.Triple], hasFallback},
}

func TestSlowSourcesMatchBruteForce(t *testing.T) {
	for _, c := range slowSources {
		t.Run(c.name, func(t *testing.T) {
			for seed := range rounds {
				p := randomProblem(seed, oneSite)
				p.request.AnyOrder = seed%5 == 0
				want := p.bruteForce(c.mirrored)
				p.check(t, p.solve(t, newSlowView(p.data, c.mirrored, c.symmetric)), want)

				cut := newSlowView(p.data, c.mirrored, c.symmetric)
				cut.budget = 1 + seed%4
				if got := p.solve(t, cut); !errors.Is(got.err, ledger.StopMaxRequests) {
					p.check(t, got, want)
				} else if !p.request.AllShortest {
					p.checkSound(t, got, want)
				}
			}
		})
	}
}

// Each publisher's endpoint knows only the links that it publishes itself.
func TestTwoPublishersAreExactOrSaySo(t *testing.T) {
	own := func(t rdf.Triple) bool { return (name(t.Subject)[0] == '@') == (name(t.Object)[0] == '@') }
	exact := 0
	for seed := range rounds {
		p := randomProblem(seed, []string{"a", "@b", "c", "@d", "e", "f"})
		p.request.Ledger = &ledger.Ledger{}
		got := p.solve(t, newSlowView(p.data, own, hasFallback))
		if len(p.request.Ledger.Notes()) == 0 {
			p.check(t, got, p.bruteForce(own))
			exact++
		}
	}
	if exact < rounds/2 || exact == rounds {
		t.Errorf("%d of %d searches had no note", exact, rounds)
	}
}

func TestAPageCannotSpeakForAnotherNode(t *testing.T) {
	p := problem{data: triples("s p a, s p b, a p c, c p t"), from: term("s"), to: term("t")}
	for _, symmetric := range []func(rdf.Term) bool{never[rdf.Term], hasFallback} {
		view := newSlowView(p.data, always, symmetric)
		target := view.ID(p.to)
		view.arcs[target] = append(view.arcs[target], graph.Arc{Predicate: view.ID(term("p")), To: view.ID(term("b")), Inverse: true})
		if got := p.solve(t, view); !slices.Equal(got.paths, []string{"s p a p c p t"}) || got.err != nil {
			t.Errorf("got %+v", got)
		}
	}
}

// fan is a tree of the given depth with 12 children a node, of which one leaf links to t.
func fan(depth int) (data []rdf.Triple) {
	level := []string{"s"}
	for range depth {
		var next []string
		for _, parent := range level {
			for i := range 12 {
				next = append(next, fmt.Sprintf("%s.%d", parent, i))
				data = append(data, triples(parent+" p "+next[len(next)-1])...)
			}
		}
		level = next
	}
	return append(data, triples(level[len(level)/2]+" p t")...)
}

func TestHintsSaveLookUps(t *testing.T) {
	p := problem{data: fan(3), from: term("s"), to: term("t"), request: kpaths.Request{K: 1}}
	want := []string{"s p s.6 p s.6.0 p s.6.0.0 p t"}
	for _, c := range []struct {
		name             string
		symmetric        func(rdf.Term) bool
		anyOrder         bool
		budget           int
		most             int // look-ups
		unproven, assume bool
	}{
		{name: "the last level is not read", symmetric: never[rdf.Term], most: 1 + 12 + 144 + 2},
		{name: "any order does not wait", symmetric: never[rdf.Term], anyOrder: true, most: 5, unproven: true},
		{name: "a stop releases what was held", symmetric: never[rdf.Term], budget: 20, most: 20, unproven: true},
		{name: "a fallback proves lengths", symmetric: hasFallback, most: 5, assume: true},
	} {
		view := newSlowView(p.data, always, c.symmetric)
		view.budget, p.request.AnyOrder, p.request.Ledger = c.budget, c.anyOrder, &ledger.Ledger{}
		got := p.solve(t, view)
		notes := p.request.Ledger.Notes()
		if !slices.Equal(got.paths, want) || len(view.inHand) > c.most || (len(got.unproven) > 0) != c.unproven || (len(notes) > 0) != c.assume {
			t.Errorf("%s: got %+v in %d look-ups, with notes %v", c.name, got, len(view.inHand), notes)
		}
	}
}

func TestAFrontierIsAskedForAtOnce(t *testing.T) {
	p := problem{data: fan(2), from: term("s"), to: term("t")}
	view := newSlowView(p.data, never, never)
	if got := p.solve(t, view); len(got.paths) != 1 || view.widest != 144 {
		t.Errorf("got %+v with at most %d look-ups queued, want 144", got, view.widest)
	}
}

func TestEdgesThatTurnUpLateCount(t *testing.T) {
	p := problem{data: triples("s p a, a p b, b p c, c p t"), from: term("s"), to: term("t")}
	view := newSlowView(p.data, never, never)
	shortcut := graph.Edge{From: view.ID(term("s")), Arc: graph.Arc{Predicate: view.ID(term("q")), To: view.ID(term("c"))}}
	view.late = map[graph.ID][]graph.Edge{view.ID(term("c")): {shortcut}}
	got := p.solve(t, view)
	if slices.Sort(got.paths); !slices.Equal(got.paths, []string{"s p a p b p c p t", "s q c p t"}) || got.err != nil {
		t.Errorf("got %+v", got)
	}
}

func TestSearchesTakeTurnsOnOneView(t *testing.T) {
	data := triples("a p b, b p c, c p a, b q d, c q d, d p e")
	view := newSlowView(data, half, never)
	var searches []*kpaths.Search
	var want int
	for _, from := range oneSite[:5] {
		p := problem{data: data, from: term(from), to: term("e"), language: "[pq]*"}
		searches, want = append(searches, p.start(t, view)), want+len(p.bruteForce(half))
	}
	for len(searches) > 0 {
		searches = slices.DeleteFunc(searches, func(s *kpaths.Search) bool {
			_, status := s.Next()
			for ; status == kpaths.Found; _, status = s.Next() {
				want--
			}
			return status == kpaths.Done
		})
		if err := view.Wait(t.Context()); err != nil && len(searches) > 0 {
			t.Fatal(err)
		}
	}
	if want != 0 {
		t.Errorf("%d paths are missing", want)
	}
}
