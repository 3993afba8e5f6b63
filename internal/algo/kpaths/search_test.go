package kpaths_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

const rounds = 1200

func localView(data []rdf.Triple) graph.View { return local.FromTriples("", data).View() }

func TestLocalGraphsMatchBruteForce(t *testing.T) {
	var scratch kpaths.Scratch
	for seed := range 3 * rounds {
		p := randomProblem(seed, oneSite)
		p.request.Scratch = &scratch
		view, want := localView(p.data), p.bruteForce(always)
		p.check(t, p.solve(t, view), want)
		pruned := p.start(t, view)
		pruned.PruneSoon()
		p.check(t, p.drain(t, view, pruned), want)
	}
}

func TestDefinitions(t *testing.T) {
	for _, c := range []struct {
		name, data, from, to string
		request              kpaths.Request
		want                 []string
	}{
		{"parallel edges", "s p t, s q t", "s", "t", kpaths.Request{}, []string{"s p t", "s q t"}},
		{"a trail passes through the target", "s p t, t p a, a p t", "s", "t", kpaths.Request{}, []string{"s p t", "s p t p a p t"}},
		{"halves that share a triple", "s p t, t p s", "s", "t", kpaths.Request{}, []string{"s p t"}},
		{"a walk goes round", "s p t, t p s", "s", "t", kpaths.Request{Mode: kpaths.Walk, K: 2}, []string{"s p t", "s p t p s p t"}},
		{"a simple path may close", "s p a, a p s", "s", "s", kpaths.Request{Mode: kpaths.Simple}, []string{"s", "s p a p s"}},
		{"an acyclic path may not", "s p a, a p s", "s", "s", kpaths.Request{Mode: kpaths.Acyclic}, []string{"s"}},
		{"no way through a literal", "s p 'x, t p 'x", "s", "t", kpaths.Request{AnyDirection: true}, nil},
		{"a loop has no direction", "s p s, s q t", "s", "t", kpaths.Request{AnyDirection: true}, []string{"s p s q t", "s q t"}},
		{"first or last", "s q a, s p a, a p t, a q t", "s", "t", kpaths.Request{FirstOrLast: term("q")}, []string{"s p a q t", "s q a p t", "s q a q t"}},
	} {
		p := problem{data: triples(c.data), from: term(c.from), to: term(c.to), request: c.request}
		got := p.solve(t, localView(p.data))
		if slices.Sort(got.paths); !slices.Equal(got.paths, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got.paths, c.want)
		}
	}
}

// clique has every edge among the nodes k0 to k(n-1).
func clique(n int) (data []rdf.Triple) {
	for i := range n * n {
		if i/n != i%n {
			data = append(data, triples(fmt.Sprintf("k%d p k%d", i/n, i%n))...)
		}
	}
	return data
}

// The clique can be entered and left, but only by repeating the step from a to b.
func TestDeadEndsAreNotSearchedPathByPath(t *testing.T) {
	data := append(clique(30), triples("s p a, a p b, b p t, b p k0, k1 p a")...)
	for _, mode := range []kpaths.Mode{kpaths.Trail, kpaths.Acyclic, kpaths.Simple} {
		p := problem{data: data, from: term("s"), to: term("t"), request: kpaths.Request{Mode: mode}}
		if got := p.solve(t, localView(data)); !slices.Equal(got.paths, []string{"s p a p b p t"}) || got.err != nil {
			t.Errorf("%v: got %+v", mode, got)
		}
	}
}

// The route needs the one q edge twice, which only a path that has taken it can tell.
func TestHardRouteStopsAtTheWorkLimit(t *testing.T) {
	data := append(clique(12), triples("k0 q k1")...)
	p := problem{data: data, from: term("k2"), to: term("k3"), request: kpaths.Request{Via: via(":p*/:q/:p*/:q/:p*"), MaxWork: 100_000}}
	if got := p.solve(t, localView(data)); len(got.paths) > 0 || !errors.Is(got.err, ledger.StopMaxWork) {
		t.Errorf("got %+v", got)
	}

	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(ledger.StopInterrupt)
	view := localView(data)
	p.request.MaxWork = -1
	if got := p.drain(t, view, kpaths.New(ctx, view, view.ID(p.from), view.ID(p.to), p.request)); !errors.Is(got.err, ledger.StopInterrupt) {
		t.Errorf("after a cancellation got %+v", got)
	}
}

func TestUnreachableTargetEndsAtOnce(t *testing.T) {
	p := problem{data: append(clique(30), triples("a p t")...), from: term("k0"), to: term("t")}
	view := localView(p.data)
	s := p.start(t, view)
	if got := p.drain(t, view, s); len(got.paths) > 0 || got.err != nil || s.Vertices() > 32 {
		t.Errorf("got %+v from %d vertices", got, s.Vertices())
	}
}

// More paths of one length than a search hands out before their level ends.
func TestManyPathsComeOnceFromFewVertices(t *testing.T) {
	const n = 20
	p := problem{data: clique(n), from: term("k0"), to: term("k1"), request: kpaths.Request{Mode: kpaths.Acyclic, MaxLength: 4}}
	for _, view := range []graph.View{localView(p.data), newSlowView(p.data, always, always)} {
		s := p.start(t, view)
		got := p.drain(t, view, s)
		const want = 1 + (n - 2) + (n-2)*(n-3) + (n-2)*(n-3)*(n-4)
		count := len(got.paths)
		if slices.Sort(got.paths); count != want || len(slices.Compact(got.paths)) != want || s.Vertices() != n {
			t.Errorf("got %d paths from %d vertices, want %d from %d", count, s.Vertices(), want, n)
		}
	}
}

func TestLongChain(t *testing.T) {
	const n = 30_000
	data := triples(fmt.Sprintf("n0 p n%d", n))
	for i := range n {
		data = append(data, triples(fmt.Sprintf("n%d p n%d", i, i+1))...)
	}
	view := localView(data)
	var lengths []int
	err := kpaths.New(t.Context(), view, view.ID(term("n0")), view.ID(term(fmt.Sprint("n", n))), kpaths.Request{}).Drain(func(p kpaths.Path) bool {
		lengths = append(lengths, len(p.Edges))
		return true
	})
	if !slices.Equal(lengths, []int{1, n}) || err != nil {
		t.Errorf("got lengths %v, %v", lengths, err)
	}
}

func TestLabelsCoverBothSidesAndNothingAvoided(t *testing.T) {
	labels := kpaths.Request{Via: via(":p/(^:q|:r)"), Avoid: []rdf.Term{term("r")}}.Labels()
	for _, inverse := range []bool{false, true} {
		for predicate, want := range map[string]bool{"p": true, "q": true, "r": false, "other": false} {
			if labels.Has(term(predicate), inverse) != want {
				t.Errorf("Has(%s, %v) is not %v", predicate, inverse, want)
			}
		}
	}
}
