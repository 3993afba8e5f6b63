package sparql

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// modified applies all that comes after WHERE, but for OFFSET and LIMIT (SPARQL 1.1, 18.2.4 and 18.2.5).
func (e *evaluation) modified(rows stream) stream {
	q := e.plan.query
	if q.grouped {
		rows = e.grouped(rows)
	}
	for _, c := range q.having {
		rows = (&checkStage{c, "HAVING " + c.text}).bind(e)(rows)
	}
	for _, a := range q.computed {
		rows = (&extendStage{a}).bind(e)(rows)
	}
	if len(q.orderBy) > 0 {
		rows = e.sorted(rows)
	}
	if q.distinct && !e.plan.unique {
		seen := map[string]bool{}
		rows = e.each(func(r row) (row, bool) {
			before := len(seen)
			seen[r.key(q.selected)] = true
			return r, len(seen) > before
		})(rows)
	}
	return rows
}

func (e *evaluation) grouped(in stream) stream {
	type group struct {
		row          row
		accumulators []expr.Accumulator
	}
	// input is what a DISTINCT aggregate has been given once.
	type input struct {
		accumulator *expr.Accumulator
		value       string
	}
	q := e.plan.query
	var keySlots []int
	for _, key := range q.groupBy {
		keySlots = append(keySlots, key.slot)
	}
	var groups []*group
	byKey, seen, visible := map[string]*group{}, map[input]bool{}, q.named(q.where.possible)
	groupOf := func(r row) *group {
		keys := e.emptyRow()
		for _, key := range q.groupBy {
			keys.values[key.slot] = e.idOf(key.value, r)
		}
		g := byKey[keys.key(keySlots)]
		if g == nil {
			g = &group{row: keys}
			for _, a := range q.aggregates {
				g.accumulators = append(g.accumulators, expr.Accumulator{Name: a.name, Separator: a.separator})
			}
			byKey[keys.key(keySlots)], groups = g, append(groups, g)
		}
		return g
	}
	if len(q.groupBy) == 0 {
		groupOf(row{}) // the one group is there even with no rows
	}
	add := func(r row) {
		g := groupOf(r)
		e.current = r
		for i, a := range q.aggregates {
			value, accumulator := rdf.Literal(""), &g.accumulators[i] // COUNT(*) takes any value
			if a.argument != nil {
				value = e.env.Eval(a.argument)
			}
			if a.distinct {
				given := input{accumulator, value.Key()}
				if a.argument == nil {
					given.value = r.key(visible)
				}
				if seen[given] {
					continue
				}
				seen[given] = true
			}
			accumulator.Add(&e.env, value)
		}
	}
	return e.gathered(in, add, func() (rows []row) {
		for _, g := range groups {
			for i, a := range q.aggregates {
				g.row.values[a.slot] = e.view.ID(g.accumulators[i].Result(&e.env))
			}
			rows = append(rows, g.row)
		}
		return rows
	})
}

func (e *evaluation) sorted(in stream) stream {
	type keyed struct {
		row  row
		keys []expr.Key
	}
	q := e.plan.query
	var all []keyed
	sort := func() {
		slices.SortStableFunc(all, func(a, b keyed) int {
			for i, o := range q.orderBy {
				if order := a.keys[i].Compare(b.keys[i]); order != 0 && o.descending {
					return -order
				} else if order != 0 {
					return order
				}
			}
			return 0
		})
	}
	// One row past the limit is kept, to tell whether the limit cut anything off.
	keep := q.offset + q.limit + 1
	add := func(r row) {
		e.current = r
		k := keyed{r, make([]expr.Key, len(q.orderBy))}
		for i, o := range q.orderBy {
			k.keys[i] = expr.KeyOf(e.env.Eval(o.value))
		}
		if all = append(all, k); q.limit != noLimit && !q.distinct && len(all) > 2*keep {
			sort()
			all = all[:keep]
		}
	}
	return e.gathered(in, add, func() []row {
		sort()
		rows := make([]row, len(all))
		for i, k := range all {
			rows[i] = k.row
		}
		return rows
	})
}

// idOf returns the value of x in r, or graph.None.
func (e *evaluation) idOf(x *expr.Expr, r row) graph.ID {
	if x.IsVariable() {
		return r.values[x.Slot]
	}
	e.current = r
	return e.view.ID(e.env.Eval(x))
}
