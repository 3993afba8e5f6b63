package endpoints

import (
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// service is an endpoint and its alternatives, which hold the same triples. The first
// that answers is used, and only the failure of all is a gap. It is a [lookup.Store].
type service struct{ lanes []*lane }

// tasks returns those for an ask. If otherwise is set, a failure is no gap, and its tasks follow.
func (s *service) tasks(ask lookup.Ask, otherwise func(ledger.Gap) []lookup.Task) []lookup.Task {
	if len(s.lanes) == 1 && otherwise == nil {
		return s.lanes[0].tasks(ask)
	}
	var from func(i int, gap ledger.Gap) []lookup.Task
	from = func(i int, gap ledger.Gap) []lookup.Task {
		switch {
		case i < len(s.lanes):
			l := s.lanes[i]
			return l.try(ask, otherwise != nil || i+1 < len(s.lanes), func(why *client.Error) []lookup.Task {
				return from(i+1, joinGaps(gap, l.gap(ask.Node, why)))
			})
		case otherwise != nil:
			return otherwise(gap)
		}
		s.retryAll()
		s.lanes[0].run.Ledger.Gap(gap)
		return []lookup.Task{{Ask: ask, Lane: failedLane{s.lanes[0]}}}
	}
	return from(0, ledger.Gap{})
}

// retryAll is for when the last alternative has failed too: the others may have recovered.
func (s *service) retryAll() {
	for _, l := range s.lanes[:len(s.lanes)-1] {
		l.batches.revive()
	}
}

func joinGaps(first, next ledger.Gap) ledger.Gap {
	if first.URL == "" {
		return next
	}
	first.Detail += "; at " + next.URL + ": " + next.Detail
	return first
}

// failedLane has a failure in hand for every ask.
type failedLane struct{ *lane }

func (failedLane) InHand(lookup.Ask) (lookup.Result, bool) { return lookup.Result{Failed: true}, true }

// first makes a call of each alternative until one does not fail.
func first[T any](s *service, call func(store) (T, error)) (result T, err error) {
	var gap ledger.Gap
	for i, l := range s.lanes {
		result, err = call(store{l, i+1 < len(s.lanes)})
		failure, failed := errors.AsType[*graph.MatchError](err)
		if !failed {
			return result, err
		}
		gap = joinGaps(gap, failure.Gap)
	}
	s.retryAll()
	return result, &graph.MatchError{Gap: gap}
}

func (s *service) Degrees(ctx context.Context, nodes []graph.ID, f *graph.Filter, limit int) ([]int, error) {
	return first(s, func(one store) ([]int, error) { return one.degrees(ctx, nodes, f, limit) })
}

func (s *service) Count(ctx context.Context, p graph.Pattern, limit int) (int, error) {
	return first(s, func(one store) (int, error) { return one.count(ctx, p, limit) })
}

func (s *service) Between(ctx context.Context, from []graph.ID, steps []*graph.Filter, to []graph.ID, limit int) ([][]graph.Edge, error) {
	return first(s, func(one store) ([][]graph.Edge, error) { return one.between(ctx, from, steps, to, limit) })
}

func (s *service) Match(p graph.Pattern) graph.Pages { return &servicePages{service: s, pattern: p} }

// servicePages keeps to the alternative that gave the first page.
type servicePages struct {
	service *service
	pattern graph.Pattern
	chosen  graph.Pages
}

func (p *servicePages) Next(ctx context.Context) (edges []graph.Edge, more bool, err error) {
	if p.chosen != nil {
		return p.chosen.Next(ctx)
	}
	edges, err = first(p.service, func(one store) (edges []graph.Edge, err error) {
		p.chosen = &match{store: one, pattern: p.pattern}
		edges, more, err = p.chosen.Next(ctx)
		return edges, err
	})
	return edges, more, err
}
