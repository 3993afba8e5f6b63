package eval

import (
	"cmp"
	"context"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// holding is the memory that a stream has charged for, and gives back at its end.
type holding struct {
	stream
	e     *evaluation
	bytes int64
}

func (h *holding) charge(bytes int64) {
	h.bytes += bytes
	h.e.ledger.Charge(bytes)
}

func (h *holding) next() (row, status) {
	r, status := h.stream.next()
	if status.ended() {
		h.charge(-h.bytes)
	}
	return r, status
}

func (h *holding) close() {
	h.charge(-h.bytes)
	h.stream.close()
}

// gathered passes every row of in to add, and then gives the rows of result, which is
// told whether in was cut.
func (e *evaluation) gathered(s *plan.Stage, in stream, add func(row), result func(doubts) []row) stream {
	return &deferred{withdraw: in.close, prepare: func() stream {
		for {
			r, ending := row{}, cut
			if e.tick() {
				r, ending = in.next()
			} else {
				in.close()
			}
			switch ending {
			case found:
				add(r)
				continue
			case blocked:
				return nil
			}
			if cause := context.Cause(e.ctx); cause != nil && s.Outermost && !e.failed() {
				// What was gathered before a timeout is the result, and is given in full.
				e.ctx, e.ending, e.spent = context.WithoutCancel(e.ctx), false, 0
				e.stop = cmp.Or(e.stop, cause)
			}
			var doubt doubts
			if ending == cut {
				doubt = partial
			}
			return e.mapped(&listed{rows: result(doubt), end: ending})
		}
	}}
}

// group is the rows that agree on the keys.
type group struct {
	values       []graph.ID
	accumulators []expr.Accumulator
}

// grouping is the state of one GROUP BY.
type grouping struct {
	holding
	stage  *plan.Stage
	groups []*group
	byKey  table[*group]
	keys   []graph.ID
	// What each DISTINCT aggregate has been given: a value, or for COUNT(DISTINCT *) a row's number.
	given   map[input]struct{}
	numbers table[graph.ID]
}

type input struct {
	accumulator *expr.Accumulator
	value       graph.ID
}

func (e *evaluation) group(s *plan.Stage) opener {
	open, exploring, p := e.bind(s.Bodies[0]), e.exploring, s.Pattern
	var keySlots []int
	for _, key := range p.Keys {
		keySlots = append(keySlots, key.Slot)
	}
	out := p.Possible.Slots()
	return func(in row, _ *demand) stream {
		g := &grouping{holding: holding{e: e}, stage: s, byKey: table[*group]{slots: keySlots}, numbers: table[graph.ID]{slots: s.Out}}
		if g.keys = e.emptyRow().values; len(p.Keys) == 0 {
			g.groupOf(in) // the one group is there even with no rows
		}
		if exploring {
			in.doubts |= tentative
		}
		g.stream = e.gathered(s, open(row{values: in.values}, nil), g.add, func(doubt doubts) (rows []row) {
			in.doubts |= doubt
			for _, group := range g.groups {
				for i, a := range p.Aggregates {
					group.values[a.Slot] = e.intern(group.accumulators[i].Result(&e.env))
				}
				if r, ok := e.merged(in, group.values, out); ok {
					rows = append(rows, r)
				}
			}
			return rows
		})
		return g
	}
}

func (g *grouping) groupOf(r row) *group {
	p := g.stage.Pattern
	for _, key := range p.Keys {
		g.keys[key.Slot] = g.e.idOf(key.Value.Expr, r)
	}
	known, _ := g.byKey.get(g.keys)
	if known == nil {
		known = &group{slices.Clone(g.keys), make([]expr.Accumulator, len(p.Aggregates))}
		for i, a := range p.Aggregates {
			known.accumulators[i] = expr.Accumulator{Name: a.Name, Separator: a.Separator}
		}
		g.groups = append(g.groups, known)
		g.charge(g.byKey.put(g.keys, known) + int64(128+8*len(g.keys)+128*len(p.Aggregates)))
	}
	return known
}

func (g *grouping) add(r row) {
	e := g.e
	e.env.Solution++
	group := g.groupOf(r)
	for i, a := range g.stage.Pattern.Aggregates {
		accumulator := &group.accumulators[i]
		value := rdf.FromKey(`""`) // COUNT takes any value, and need not spell it out
		switch e.current = r.values; {
		case a.Argument == nil:
		case !a.Argument.IsVariable() || a.Name != "COUNT" || r.values[a.Argument.Slot] == graph.None:
			value = e.env.Eval(a.Argument)
		}
		if a.Distinct && !g.isNew(accumulator, a, r, value) {
			continue
		}
		before := accumulator.Size()
		accumulator.Add(&e.env, value)
		g.charge(int64(accumulator.Size() - before))
	}
}

func (g *grouping) isNew(accumulator *expr.Accumulator, a algebra.Aggregate, r row, value rdf.Term) bool {
	in := input{accumulator: accumulator}
	switch {
	case a.Argument == nil:
		if in.value, _ = g.numbers.get(r.values); in.value == graph.None {
			in.value = graph.ID(len(g.given) + 1)
			g.charge(g.numbers.put(r.values, in.value))
		}
	case a.Argument.IsVariable():
		in.value = r.values[a.Argument.Slot]
	default:
		in.value = g.e.intern(value)
	}
	if _, old := g.given[in]; old {
		return false
	}
	if g.given == nil {
		g.given = map[input]struct{}{}
	}
	g.given[in] = struct{}{}
	g.charge(40)
	return true
}

// sorting is the state of one ORDER BY. Under a LIMIT it holds at most twice the rows that can be given.
type sorting struct {
	holding
	stage *plan.Stage
	keep  int
	rows  []sorted
	full  bool // rows[keep-1] is the last that can still be given
	keys  []expr.Key
}

type sorted struct {
	row   row
	keys  []expr.Key
	bytes int64
}

func (e *evaluation) order(s *plan.Stage) opener {
	open, keep := e.bind(s.Bodies[0]), s.Keep
	if e.exploring {
		keep = 0
	}
	return func(in row, _ *demand) stream {
		o := &sorting{holding: holding{e: e}, stage: s, keep: keep, keys: make([]expr.Key, len(s.Pattern.Order))}
		o.stream = e.gathered(s, open(in, nil), o.add, func(doubt doubts) []row {
			o.sort()
			rows := make([]row, len(o.rows))
			for i, r := range o.rows {
				if rows[i] = r.row; keep > 0 {
					rows[i].doubts |= doubt
				}
			}
			return rows
		})
		return o
	}
}

func (o *sorting) compare(a, b []expr.Key) int {
	for i, key := range o.stage.Pattern.Order {
		if order := a[i].Compare(b[i]); order != 0 && key.Descending {
			return -order
		} else if order != 0 {
			return order
		}
	}
	return 0
}

func (o *sorting) add(r row) {
	const perKey = 160
	e, bytes := o.e, int64(0)
	e.current = r.values
	for i, key := range o.stage.Pattern.Order {
		value := e.env.Eval(key.Value)
		o.keys[i], bytes = expr.KeyOf(value), bytes+perKey+int64(len(value.Key()))
	}
	if o.full && o.compare(o.keys, o.rows[o.keep-1].keys) >= 0 {
		return
	}
	var size int64
	r.values = slices.Clone(r.values)
	if r.trail, size = e.keep(r.trail); o.keep > 0 {
		r.trail = copyOf(r.trail, r.trail.legs()) // its neighbours in the slab may be dropped later
	}
	bytes += size + 200 + 4*int64(len(r.values)) // the list grows by doubling, and is copied at the end
	o.charge(bytes)
	if o.rows = append(o.rows, sorted{r, slices.Clone(o.keys), bytes}); o.keep > 0 && len(o.rows) >= 2*o.keep {
		o.sort()
	}
}

// sort puts the rows in order, and drops those that the LIMIT cannot reach.
func (o *sorting) sort() {
	slices.SortStableFunc(o.rows, func(a, b sorted) int { return o.compare(a.keys, b.keys) })
	if o.keep == 0 {
		return
	}
	n, seen := 0, table[struct{}]{slots: o.stage.Key}
	o.rows = slices.DeleteFunc(o.rows, func(r sorted) bool {
		if n == o.keep || len(seen.slots) > 0 && seen.put(r.row.values, struct{}{}) == 0 {
			o.charge(-r.bytes)
			return true
		}
		n++
		return false
	})
	o.full = n == o.keep
}

func (e *evaluation) distinct(s *plan.Stage) opener {
	open := e.bind(s.Bodies[0])
	return func(in row, d *demand) stream {
		h, seen := &holding{e: e}, [2]table[struct{}]{{slots: s.Out}, {slots: s.Out}}
		h.stream = e.mapped(open(in, d), func(r row) (row, bool) {
			bytes := seen[r.doubts&tentative].put(r.values, struct{}{})
			h.charge(bytes)
			return r, bytes > 0
		})
		return h
	}
}

// slice is the OFFSET and LIMIT of a subquery.
func (e *evaluation) slice(s *plan.Stage) opener {
	open, p := e.bind(s.Bodies[0]), s.Pattern
	if e.exploring {
		return func(in row, _ *demand) stream {
			in.doubts |= tentative
			return open(in, nil)
		}
	}
	return func(in row, outer *demand) stream {
		d, ending := &demand{wanted: p.Skip + p.Limit}, whole
		var body stream
		switch {
		case p.Limit == 0:
			return end(whole)
		case p.Limit == algebra.NoLimit:
			body = open(in, nil)
		case outer != nil && !s.Outermost && outer.wanted < p.Limit:
			body = open(in, outer)
		default:
			body = open(in, d)
		}
		return &polled{withdraw: body.close, poll: func() (row, status) {
			for (p.Limit == algebra.NoLimit || d.produced < d.wanted) && e.tick() {
				r, status := body.next()
				if status != found {
					return r, status
				}
				if r.doubts&partial != 0 {
					ending = cut
				}
				if d.produced++; d.produced > p.Skip {
					return r, found
				}
			}
			if body.close(); d.produced != d.wanted {
				return row{}, cut
			}
			return row{}, ending
		}}
	}
}
