package sparql

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// DeadEnd is where a query with no rows lost the last of them.
type DeadEnd struct {
	// Pattern is the triple pattern, VALUES or FILTER that matched nothing.
	Pattern string
	// Step, if it has Nodes, is the step of the pattern that found no edge.
	Step astar.DeadEnd
}

// record is what one stage has been asked, and whether anything came of it.
type record struct {
	DeadEnd
	tried, matched bool
}

// record returns a new record. One with no subject is never reported.
func (e *evaluation) record(subject string) *record {
	r := &record{DeadEnd: DeadEnd{Pattern: subject}}
	if subject != "" {
		e.records = append(e.records, r)
	}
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
	if r.matched || len(r.Step.Nodes) == maxDeadNodes || slices.Contains(r.Step.Nodes, node) {
		return
	}
	r.Step.Nodes = append(r.Step.Nodes, node)
	r.Step.Moves = slices.DeleteFunc([]product.Move{{Predicates: f.Out}, {Predicates: f.In, Inverse: true}},
		func(m product.Move) bool { return m.Predicates.Empty() })
}

// noAnswers records a search that ended with none.
func (r *record) noAnswers(s *astar.Search) {
	if !r.matched && len(r.Step.Nodes) == 0 {
		r.Step, _ = s.DeadEnd()
	}
}

// deadEnd returns the last stage that was given rows and gave none.
func (e *evaluation) deadEnd() *DeadEnd {
	for _, r := range slices.Backward(e.records) {
		if r.tried && !r.matched {
			return &r.DeadEnd
		}
	}
	return nil
}
