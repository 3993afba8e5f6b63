package eval

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// DeadEnd is where a query with no rows lost the last of them.
type DeadEnd struct {
	// Pattern is the triple pattern, VALUES, FILTER or the like that let nothing through.
	Pattern string
	// Removed says that it is a MINUS, which matched every row.
	Removed bool
	// Step, if it has Nodes, is the step of the pattern that found no edge.
	Step astar.DeadEnd
}

// record is what one stage has been asked, and whether anything came of it.
type record struct {
	stage          *plan.Stage
	step           astar.DeadEnd
	tried, matched bool
}

// record returns the record of a stage. One that is not decisive is never reported.
func (e *evaluation) record(s *plan.Stage) *record {
	if i := slices.IndexFunc(e.records, func(r *record) bool { return r.stage == s }); i >= 0 {
		return e.records[i]
	}
	r := &record{stage: s, matched: !s.Decisive}
	e.records = append(e.records, r)
	return r
}

// note records one attempt, and returns matched.
func (r *record) note(matched bool) bool {
	r.tried, r.matched = true, r.matched || matched
	return matched
}

// maxDeadNodes is enough nodes to show what they have in place of the step.
const maxDeadNodes = 8

// noArcs records a node that has none of the arcs that f selects.
func (r *record) noArcs(node graph.ID, f *graph.Filter) {
	if r.matched || len(r.step.Nodes) == maxDeadNodes || slices.Contains(r.step.Nodes, node) {
		return
	}
	r.step.Nodes = append(r.step.Nodes, node)
	r.step.Moves = slices.DeleteFunc([]product.Move{{Predicates: f.Out}, {Predicates: f.In, Inverse: true}},
		func(m product.Move) bool { return m.Predicates.Empty() })
}

// noAnswers records a search that ended with none.
func (r *record) noAnswers(s *astar.Search) {
	if !r.matched && len(r.step.Nodes) == 0 {
		r.step, _ = s.DeadEnd()
	}
}

// deadEnd returns the last stage that was given rows and gave none.
func (e *evaluation) deadEnd() *DeadEnd {
	for _, r := range slices.Backward(e.records) {
		if !r.tried || r.matched {
			continue
		}
		end := &DeadEnd{Step: r.step, Removed: r.stage.Op == plan.Minus}
		switch s := r.stage; {
		case s.Op == plan.Check:
			end.Pattern = s.Condition.Text
		case s.Route != nil:
			end.Pattern = e.plan.Query.Describe(s.Route.Pattern)
		case e.plan.Delegated && s.Pattern == e.plan.Query.Where:
			end.Pattern = "the WHERE clause in that dataset"
		default:
			end.Pattern = e.plan.Query.Describe(s.Pattern)
		}
		if e.plan.Query.HasDataset() || r.stage.Route != nil && r.stage.Graph != plan.None {
			end.Step = astar.DeadEnd{} // what the nodes have instead may lie in other graphs
		}
		return end
	}
	return nil
}
