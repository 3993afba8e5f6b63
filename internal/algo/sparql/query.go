// Package sparql answers SPARQL 1.1 SELECT and ASK queries over a [graph.View].
//
// [Parse] gives the algebra, [Query.Plan] orders it so that each pattern is
// searched from an end that is bound, and [Plan.Run] streams the rows. All of a
// run is on one goroutine: operators are polled and say when they are blocked,
// joins keep many look-ups queued at once, and only the root waits.
package sparql

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/rdf"
)

// Query is a parsed query. It is immutable.
type Query struct {
	text     string
	prefixes rdf.Prefixes
	base     string
	names    []string // by slot; "" for a variable that the text does not name
	iris     []rdf.Term

	ask, distinct bool
	where         *pattern
	grouped       bool
	groupBy       []assignment
	aggregates    []aggregate
	having        []condition
	computed      []assignment // the expressions of SELECT
	orderBy       []ordering
	selected      []int
	offset, limit int // limit is noLimit if the query has none
}

const noLimit = -1

// aggregate is worked out for each group, and bound to slot.
type aggregate struct {
	name, separator string
	argument        *expr.Expr // nil for COUNT(*)
	distinct        bool
	slot            int
}

type ordering struct {
	value      *expr.Expr
	descending bool
}

// IsAsk reports whether the query is an ASK. That has no variables, and gives one
// row for true and none for false.
func (q *Query) IsAsk() bool { return q.ask }

// Variables returns the names of the columns, without "?".
func (q *Query) Variables() []string {
	names := make([]string, len(q.selected))
	for i, slot := range q.selected {
		names[i] = q.names[slot]
	}
	return names
}

// Prefixes returns those that Parse was given, with the query's own over them.
func (q *Query) Prefixes() rdf.Prefixes { return q.prefixes }

// IRIs returns the IRIs that the query names other than as predicates, each once.
func (q *Query) IRIs() []rdf.Term { return slices.Clone(q.iris) }

// named returns those of v that the text names.
func (q *Query) named(v variables) []int {
	return slices.DeleteFunc(v.slots(), func(slot int) bool { return q.names[slot] == "" })
}

// countsDuplicates reports whether the result can depend on how many times the
// WHERE clause gives a solution.
func (q *Query) countsDuplicates() bool {
	if q.grouped {
		return slices.ContainsFunc(q.aggregates, func(a aggregate) bool {
			return !a.distinct && a.name != "MIN" && a.name != "MAX" && a.name != "SAMPLE"
		})
	}
	return !q.distinct && (!q.ask || q.offset > 0)
}
