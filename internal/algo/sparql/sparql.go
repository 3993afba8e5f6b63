// Package sparql answers SPARQL 1.1 queries over a [graph.View], in three stages: package
// algebra parses, package plan puts the patterns in order, and package eval streams the rows.
package sparql

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/eval"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

type (
	// Access says what the sources of a run can be asked.
	Access = plan.Access
	// Options are the settings of one run.
	Options = eval.Options
	// Row is one result.
	Row = eval.Row
	// DeadEnd is where a query with no rows lost the last of them.
	DeadEnd = eval.DeadEnd
)

// The kinds of access.
const (
	Documents = plan.Documents
	Mixed     = plan.Mixed
	Endpoints = plan.Endpoints
	Local     = plan.Local
)

// Query is a parsed query that can be evaluated. It is immutable.
type Query struct{ *algebra.Query }

// Parse is [ParseAt] for a query that has no location.
func Parse(text string, prefixes rdf.Prefixes) (*Query, error) { return ParseAt(text, "", prefixes) }

// ParseAt is [algebra.Parse], and also refuses what cannot be evaluated.
func ParseAt(text, base string, prefixes rdf.Prefixes) (*Query, error) {
	q, err := algebra.Parse(text, base, prefixes)
	if err != nil {
		return nil, err
	}
	if q.Unsupported != nil {
		return nil, q.Unsupported
	}
	return &Query{q}, nil
}

// IsAsk reports whether the query is an ASK. That has no variables, and gives one
// row for true and none for false.
func (q *Query) IsAsk() bool { return q.Form == algebra.FormAsk }

// Plan is a query put in order. It is immutable.
type Plan struct{ *plan.Plan }

// Plan is [Query.PlanFor] where no more is known than the access.
func (q *Query) Plan(access Access) (*Plan, error) { return q.PlanFor(plan.Config{Access: access}) }

// PlanFor is [plan.New].
func (q *Query) PlanFor(c plan.Config) (*Plan, error) {
	p, err := plan.New(q.Query, c)
	if err != nil {
		return nil, err
	}
	return &Plan{p}, nil
}

// Refine returns the plan made again from the counts that the view can give, if it was
// made without and they could change it. At endpoints that costs requests.
func (p *Plan) Refine(ctx context.Context, view graph.View) (*Plan, error) {
	c, probes := p.Config, &plan.Probes{Ctx: ctx, Names: view, Matcher: graph.MatcherOf(view)}
	switch whole, local := view.(graph.Whole); {
	case c.Counts != nil:
		return p, nil
	case local && c.Access >= Endpoints:
		c.Counts = plan.LocalCounts(whole)
	case p.WantsCounts && probes.Matcher != nil:
		c.Counts = probes
	default:
		return p, nil
	}
	refined, err := (&Query{p.Query}).PlanFor(c)
	if probes.Err != nil {
		return nil, probes.Err
	}
	return refined, err
}

// Run refines the plan, and then is [eval.Run].
func (p *Plan) Run(ctx context.Context, view graph.View, o Options, yield func(Row) bool) (*DeadEnd, error) {
	refined, err := p.Refine(ctx, view)
	if err != nil {
		return nil, err
	}
	return eval.Run(ctx, refined.Plan, view, o, yield)
}
