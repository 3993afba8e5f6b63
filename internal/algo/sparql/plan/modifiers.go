package plan

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// below returns the scope of the part of a modifier.
func (s scope) below(p *pattern) scope {
	switch p.Kind {
	case algebra.Project:
		s = s.only(p.Possible)
	case algebra.Distinct:
		s.duplicates, s.keepBy = false, p.Possible.Slots()
		if len(s.keepBy) == 0 {
			s.keep = 0
		}
	case algebra.Slice:
		if s.duplicates = true; p.Limit != algebra.NoLimit {
			s.keep = max(1, p.Skip+p.Limit)
		}
	case algebra.OrderBy:
		s.keep, s.keepBy = 0, nil
	case algebra.Group:
		s.duplicates = slices.ContainsFunc(p.Aggregates, func(a algebra.Aggregate) bool {
			return !a.Distinct && a.Name != "MIN" && a.Name != "MAX" && a.Name != "SAMPLE"
		})
	case algebra.Construct:
		s.duplicates = true // each solution has blank nodes of its own
	}
	return s
}

// modifier plans an operator that takes all the solutions of its part.
func (pl *planner) modifier(p *pattern, s *scope) Pipeline {
	stages, part := pl.bindGraph(p, s), p.Parts[0]
	inner := s.below(p)
	given := inner.possible
	body := pl.plan(part, &inner, nil)
	stage := &Stage{Pattern: p, Bodies: []Pipeline{body}, Outermost: s.outermost}
	s.depth, s.rows = inner.depth, rowsOf(p, s.rows, inner.rows)
	switch p.Kind {
	case algebra.Project:
		if s.outermost {
			return body // its reader takes the columns
		}
		stage.Op, stage.In, stage.Out = Project, append(s.graphSlots(), given.Slots()...), p.Possible.Slots()
	case algebra.Distinct:
		if where := part.Parts[0]; where.Possible.Within(p.Possible) && isSet(where, false) && (!pl.Delegated || where != pl.Query.Where) {
			return append(stages, body...)
		}
		stage.Op, stage.Out = Distinct, p.Possible.Slots()
	case algebra.OrderBy:
		stage.Op, stage.Keep, stage.Key = Order, s.keep, s.keepBy
	case algebra.Group:
		stage.Op, stage.Out = Group, pl.Query.Named(part.Possible)
	case algebra.Slice:
		stage.Op = Slice
	case algebra.Construct:
		return append(body, &Stage{Op: Construct, Pattern: p})
	case algebra.Describe:
		pl.follow(graph.Labels{Out: graph.AllLabels().Out})
		return append(body, &Stage{Op: Describe, Pattern: p, Graph: None, Depth: s.depth + 1})
	}
	if !s.outermost && (stage.Op == Group || stage.Op == Slice) {
		pl.Negates, pl.Erratic = true, true
	}
	return append(stages, stage)
}

// rowsOf estimates the rows of a modifier from those that it is given and those of its part.
func rowsOf(p *pattern, given, part float64) float64 {
	switch {
	case p.Kind == algebra.Slice && p.Limit != algebra.NoLimit:
		return min(part, given*float64(p.Limit))
	case p.Kind == algebra.Group && len(p.Keys) == 0:
		return given
	case p.Kind == algebra.Group:
		return max(min(part, given), part/4)
	}
	return part
}
