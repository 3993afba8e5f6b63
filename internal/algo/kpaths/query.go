package kpaths

import (
	"cmp"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// query is a request for one pair, in the IDs of a view. It never changes.
type query struct {
	Request
	view      graph.View
	whole     graph.Whole // the view, if it is of a local graph
	from, to  graph.ID
	route     route
	exits     [2][]exits // by side, then by state
	avoid     map[graph.ID]bool
	maxLength int32
	terminal  bool        // a path ends where it first arrives at the target
	barred    [2]graph.ID // by side, its own end if no path can come back to it
}

func newQuery(view graph.View, from, to graph.ID, r Request) *query {
	r.AnyOrder = r.AnyOrder && !r.AllShortest
	q := &query{Request: r, view: view, from: from, to: to, route: r.route(), maxLength: int32(min(cmp.Or(r.MaxLength, never), never))}
	q.whole, _ = view.(graph.Whole)
	q.exits = q.route.bind(view)
	if len(r.Avoid) > 0 {
		q.avoid = make(map[graph.ID]bool, len(r.Avoid))
		for _, t := range r.Avoid {
			q.avoid[view.ID(t)] = true
		}
	}
	q.terminal = q.nodesOnce() || q.isLiteral(to)
	if from != to {
		if q.nodesOnce() || q.isLiteral(from) {
			q.barred[forward] = from
		}
		if q.terminal {
			q.barred[backward] = to
		}
	}
	return q
}

// nodesOnce reports whether the mode forbids passing through a node twice, or through an end.
func (q *query) nodesOnce() bool { return q.Mode == Acyclic || q.Mode == Simple }

// onlyEmptyPath reports whether the mode allows no path but that of no steps.
func (q *query) onlyEmptyPath() bool { return q.Mode == Acyclic && q.from == q.to }

// mayStep reports whether a side can go from a node to another, whatever the label.
func (q *query) mayStep(side int, from, to graph.ID) bool {
	return to != q.barred[side] && (to != from || !q.nodesOnce() || from == q.from && from == q.to) && (q.avoid == nil || !q.avoid[to])
}

func (q *query) isLiteral(node graph.ID) bool { return q.view.Kind(node) == rdf.KindLiteral }

func (q *query) compareTerms(a, b graph.ID) int {
	return cmp.Compare(q.view.Term(a).Key(), q.view.Term(b).Key())
}

// endAvoided reports whether there is no path because one of its ends is to be left out.
func (q *query) endAvoided() bool { return q.avoid[q.from] || q.avoid[q.to] }
