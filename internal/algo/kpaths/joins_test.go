package kpaths_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// joiningView is an endpoint at which some nodes claim to be hubs.
type joiningView struct {
	*slowView
	hub       func(graph.ID) bool
	mostSteps int // of a join that it can answer
	joins     int
}

func (v *joiningView) Matcher() graph.Matcher { return matcher{joiningView: v} }

// pagingView says that a hub has more than its first part.
type pagingView struct{ *joiningView }

func (v pagingView) NeedNext(node graph.ID, f *graph.Filter, _ graph.Cursor, p graph.Priority, l graph.Listener, token uint32) bool {
	return v.Need(node, f, p, l, token)
}

func (v pagingView) NextArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, _ *graph.Cursor) ([]graph.Arc, bool) {
	return v.Arcs(buf, node, f), v.hub(node)
}

type matcher struct {
	graph.Matcher
	joiningView *joiningView
}

func (matcher) Covers(graph.ID) bool { return true }

func (m matcher) Degrees(_ context.Context, nodes []graph.ID, _ *graph.Filter, limit int) ([]int, error) {
	counts := make([]int, len(nodes))
	for i, node := range nodes {
		if m.joiningView.hub(node) {
			counts[i] = limit
		}
	}
	return counts, nil
}

type onePage []graph.Edge

func (p onePage) Next(context.Context) ([]graph.Edge, bool, error) { return p, false, nil }

func (m matcher) Match(p graph.Pattern) graph.Pages {
	walks, _ := m.Between(context.Background(), p.From, []*graph.Filter{p.Filter}, p.To, 1<<30)
	return onePage(slices.Concat(walks...))
}

func (m matcher) Between(_ context.Context, from []graph.ID, steps []*graph.Filter, to []graph.ID, limit int) (walks [][]graph.Edge, _ error) {
	v := m.joiningView
	if v.joins++; len(steps) > v.mostSteps {
		return nil, errors.ErrUnsupported
	}
	var extend func(at graph.ID, walk []graph.Edge)
	extend = func(at graph.ID, walk []graph.Edge) {
		n := len(walk)
		if n == len(steps) && slices.Contains(to, at) && len(walks) < limit {
			walks = append(walks, slices.Clone(walk))
		}
		if n == len(steps) || n > 0 && v.Kind(at) == rdf.KindLiteral {
			return
		}
		for _, arc := range v.arcs[at] {
			back := n > 0 && arc == graph.Arc{Predicate: walk[n-1].Predicate, To: walk[n-1].From, Inverse: !walk[n-1].Inverse}
			if steps[n].Has(arc.Predicate, arc.Inverse) && !back {
				extend(arc.To, append(walk, graph.Edge{From: at, Arc: arc}))
			}
		}
	}
	for _, node := range from {
		extend(node, nil)
	}
	return walks, nil
}

func TestJoinsMatchBruteForce(t *testing.T) {
	joins := 0
	for seed := range 2 * rounds {
		if seed == rounds {
			kpaths.JoinFewWalks(t)
		}
		p := randomProblem(seed, oneSite)
		p.request.AnyOrder = seed%5 == 0
		view := &joiningView{slowView: newSlowView(p.data, always, always), mostSteps: min(1+seed%7, 3)}
		view.hub = func(node graph.ID) bool { return (int(node)+seed)%3 > 0 }
		want := p.bruteForce(always)
		p.check(t, p.solve(t, view), want)
		clear(view.inHand)
		p.check(t, p.solve(t, pagingView{view}), want)
		joins += view.joins
	}
	if joins < rounds {
		t.Errorf("only %d joins were asked for", joins)
	}
}
