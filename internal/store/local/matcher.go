package local

import (
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// matchPage is about how many edges make a page of a match.
const matchPage = 10_000

// Stores implements [lookup.Matching].
func (s *session) Stores(graph.ID) ([]lookup.Store, bool) { return []lookup.Store{matcher{s}}, true }

// matcher is a graph as a [lookup.Store], in a union with endpoints.
type matcher struct{ *session }

// scan is a pattern in the graph's own IDs, and how far it has been read.
type scan struct {
	*session
	pattern graph.Pattern
	filter  *graph.Filter
	to      map[graph.ID]bool
	next    int
}

func (m matcher) Match(p graph.Pattern) graph.Pages { return &scan{session: m.session, pattern: p} }

func (s *scan) own(id graph.ID) graph.ID { return s.view.Find(s.run.Terms.Term(id)) }

func (s *scan) Next(ctx context.Context) (edges []graph.Edge, more bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	terms := s.run.Terms
	if s.filter == nil {
		s.filter, s.to = graph.NewFilter(s.view, s.pattern.Filter.Labels(terms)), map[graph.ID]bool{}
		for _, node := range s.pattern.To {
			s.to[s.own(node)] = true
		}
	}
	end := len(s.pattern.From)
	if s.pattern.From == nil {
		end = s.view.Len()
	}
	shared := func(id graph.ID) graph.ID { return terms.ID(s.view.Term(id)) }
	for ; s.next < end && len(edges) < matchPage; s.next++ {
		if s.next%1024 == 0 && ctx.Err() != nil {
			return edges, false, context.Cause(ctx)
		}
		node := graph.ID(s.next + 1)
		if s.pattern.From != nil {
			node = s.own(s.pattern.From[s.next])
		}
		s.arcs = s.view.Arcs(s.arcs[:0], node, s.filter)
		for _, arc := range s.arcs {
			if s.pattern.To == nil || s.to[arc.To] {
				edges = append(edges, graph.Edge{From: shared(node), Arc: graph.Arc{
					Predicate: shared(arc.Predicate), To: shared(arc.To), Origin: terms.OriginOf(s.view.Origin(arc.Origin)), Inverse: arc.Inverse,
				}})
			}
		}
	}
	if err := s.view.Err(); err != nil {
		return nil, false, err
	}
	return edges, s.next < end, nil
}

func (m matcher) Count(ctx context.Context, p graph.Pattern, limit int) (n int, err error) {
	for pages, more := m.Match(p), true; more && n < limit; {
		var edges []graph.Edge
		edges, more, err = pages.Next(ctx)
		n += len(edges)
	}
	return min(n, limit), err
}

func (m matcher) Degrees(_ context.Context, nodes []graph.ID, f *graph.Filter, limit int) ([]int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	filter, degrees := graph.NewFilter(m.view, f.Labels(m.run.Terms)), make([]int, len(nodes))
	for i, id := range nodes {
		node := m.view.Find(m.run.Terms.Term(id))
		m.arcs = m.view.Arcs(m.arcs[:0], node, filter)
		for _, arc := range m.arcs {
			if degrees[i] < limit && !lookup.RepeatsLoop(graph.Edge{From: node, Arc: arc}, filter) {
				degrees[i]++
			}
		}
	}
	return degrees, m.view.Err()
}

func (m matcher) Between(ctx context.Context, from []graph.ID, steps []*graph.Filter, to []graph.ID, limit int) (walks [][]graph.Edge, err error) {
	if len(steps) > 2 {
		return nil, errors.ErrUnsupported // as it would be in any union
	}
	last, err := graph.AllEdges(ctx, m.Match(graph.Pattern{From: to, Filter: steps[len(steps)-1].Reversed()}))
	if err != nil {
		return nil, err
	}
	leaving := map[graph.ID][]graph.Edge{}
	for _, e := range last {
		leaving[e.To] = append(leaving[e.To], lookup.Reversed(e))
	}
	if len(steps) == 1 {
		for _, node := range from {
			for _, e := range leaving[node] {
				walks = append(walks, []graph.Edge{e})
			}
		}
		return walks[:min(len(walks), limit)], nil
	}
	first, err := graph.AllEdges(ctx, m.Match(graph.Pattern{From: from, Filter: steps[0]}))
	for _, e := range first {
		for _, second := range leaving[e.To] {
			if len(walks) < limit && m.run.Terms.Kind(e.To) != rdf.KindLiteral && !lookup.TakesBack(e, second) {
				walks = append(walks, []graph.Edge{e, second})
			}
		}
	}
	return walks, err
}
