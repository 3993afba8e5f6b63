package local

import (
	"context"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// Open implements [lookup.Source], for unions with the Web and with endpoints.
// It enters the graph's gaps in the run's ledger.
func (g *Graph) Open(run *lookup.Run) lookup.Session {
	for _, gap := range g.gaps {
		run.Ledger.Gap(gap)
	}
	run.Damaged = run.Damaged || len(g.gaps) > 0
	return &session{
		run: run, view: g.view(),
		filters: map[lookup.Mask]*graph.Filter{}, predicates: map[graph.ID]graph.ID{},
	}
}

// session translates between the IDs of a run and those of the graph. It is its own lane.
type session struct {
	run  *lookup.Run
	view *view

	mu         sync.Mutex
	filters    map[lookup.Mask]*graph.Filter
	predicates map[graph.ID]graph.ID // from the graph's IDs to the run's
	arcs       []graph.Arc
}

func (s *session) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	return append(tasks, lookup.Task{Ask: ask, Lane: s, Key: ask.Node})
}

func (s *session) Symmetric(graph.ID) bool { return true }

func (s *session) Survey(ctx context.Context, node graph.ID) []graph.Label {
	return s.view.Survey(ctx, s.view.Find(s.run.Terms.Term(node)))
}

func (s *session) Name() string { return strings.Join(s.view.graph.origins, ", ") }

func (s *session) Capacity() lookup.Capacity { return lookup.Capacity{Batch: 1024, Parallel: 1} }

// InHand fails only on a damaged index, which LookUp then reports.
func (s *session) InHand(ask lookup.Ask) (lookup.Result, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	terms := s.run.Terms
	if s.filters[ask.Want] == nil {
		s.filters[ask.Want] = graph.NewFilter(s.view, s.run.Alphabet.Labels(ask.Want))
	}
	s.arcs = s.view.Arcs(s.arcs[:0], s.view.Find(terms.Term(ask.Node)), s.filters[ask.Want])
	edges := make([]graph.Edge, len(s.arcs))
	for i, arc := range s.arcs {
		if s.predicates[arc.Predicate] == graph.None {
			s.predicates[arc.Predicate] = terms.ID(s.view.Term(arc.Predicate))
		}
		edges[i] = graph.Edge{From: ask.Node, Arc: graph.Arc{
			Predicate: s.predicates[arc.Predicate],
			To:        terms.ID(s.view.Term(arc.To)),
			Origin:    terms.OriginOf(s.view.Origin(arc.Origin)),
			Inverse:   arc.Inverse,
		}}
	}
	if s.view.Err() != nil {
		return lookup.Result{}, false
	}
	return lookup.Result{Edges: edges}, true
}

func (s *session) LookUp(_ context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	for i, ask := range asks {
		result, ok := s.InHand(ask)
		if !ok {
			return s.view.Err()
		}
		deliver(i, result)
	}
	return nil
}
