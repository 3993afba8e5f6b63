package eval

import (
	"fmt"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// mapperOf returns nil for a stage that is no mapper.
func (e *evaluation) mapperOf(s *plan.Stage) mapper {
	switch s.Op {
	case plan.Check:
		record := e.record(s)
		return func(r row) (row, bool) {
			e.current = r.values
			return r, record.note(e.env.Holds(s.Condition.Expr))
		}
	case plan.Extend:
		a := s.Pattern.Assignment
		return func(r row) (row, bool) { return e.with(r, a.Slot, e.idOf(a.Value.Expr, r)) }
	case plan.NameGraph:
		name := e.place(s.Pattern.Name)
		return func(r row) (row, bool) { return e.match(r, name, e.graphIn(r, s.Slot).name) }
	}
	return nil
}

func (e *evaluation) openerOf(s *plan.Stage) opener {
	switch s.Op {
	case plan.Exists:
		return e.exists(s)
	case plan.Values:
		return e.table(s)
	case plan.Union:
		return e.union(s)
	case plan.Optional:
		return e.optional(s)
	case plan.Minus:
		return e.minus(s)
	case plan.Shield:
		return e.shield(s)
	case plan.Project:
		return e.project(s)
	case plan.Settle:
		return e.settle(s)
	case plan.Start:
		return e.start(s)
	case plan.Step:
		return e.step(s)
	case plan.Scan:
		return e.scan(s)
	case plan.Search:
		return e.search(s)
	case plan.Length:
		return e.length(s)
	case plan.KPaths:
		return e.kPaths(s)
	case plan.EnterGraph:
		return e.enterGraph(s)
	case plan.ListGraphs:
		return e.listGraphs(s)
	case plan.Service:
		return e.service(s)
	case plan.Label:
		if len(s.Bodies) > 0 {
			return e.inOrder(e.bind(s.Bodies[0]), e.label(s))
		}
		return e.label(s)
	case plan.Group:
		return e.group(s)
	case plan.Order:
		return e.order(s)
	case plan.Distinct:
		return e.distinct(s)
	case plan.Slice:
		return e.slice(s)
	case plan.Construct:
		return e.construct(s)
	case plan.Describe:
		return e.describe(s)
	}
	panic(fmt.Sprint("no evaluation for the operation ", s.Op))
}

// table joins VALUES.
func (e *evaluation) table(s *plan.Stage) opener {
	t, record, byKey := s.Pattern.Table, e.record(s), map[graph.ID][][]graph.ID{}
	for _, terms := range t.Rows {
		ids, key := make([]graph.ID, len(terms)), graph.None
		for i, term := range terms {
			ids[i] = e.view.ID(term)
		}
		if s.Slot != plan.None {
			key = ids[s.Slot]
		}
		byKey[key] = append(byKey[key], ids)
	}
	e.ledger.Charge(int64(len(t.Rows)) * int64(48+4*len(t.Slots)))
	other := make([]graph.ID, e.plan.Width)
	return func(in row, _ *demand) stream {
		record.note(false)
		candidates := byKey[graph.None]
		if s.Slot != plan.None {
			candidates = byKey[in.values[t.Slots[s.Slot]]]
		}
		return &polled{poll: func() (row, status) {
			for len(candidates) > 0 {
				for column, slot := range t.Slots {
					other[slot] = candidates[0][column]
				}
				r, ok := e.merged(in, other, t.Slots)
				if candidates = candidates[1:]; record.note(ok) {
					return r, found
				}
			}
			return row{}, whole
		}}
	}
}

func (e *evaluation) union(s *plan.Stage) opener {
	branches := make([]opener, len(s.Bodies))
	for i, body := range s.Bodies {
		branches[i] = e.bind(body)
	}
	return func(in row, d *demand) stream {
		opened := 0
		copies := &polled{poll: func() (row, status) {
			if opened == len(branches) {
				return row{}, whole
			}
			opened++
			return in, found
		}}
		return e.join(copies, func(r row, d *demand) stream { return branches[opened-1](r, d) }, d)
	}
}

// inOrder joins open to the few rows of body. Their look-ups go out together, and yet they keep their order.
func (e *evaluation) inOrder(body, open opener) opener {
	return func(in row, d *demand) stream {
		rows, ending := body(in, d), found
		var opened []stream
		withdraw := func() {
			if !ending.ended() {
				rows.close()
			}
			for _, s := range opened {
				s.close()
			}
		}
		return &polled{withdraw: withdraw, poll: func() (r row, last status) {
			for !ending.ended() {
				if r, ending = rows.next(); ending == blocked {
					return r, blocked
				} else if ending == found {
					opened = append(opened, open(r, d))
				}
			}
			for ; len(opened) > 0; opened, ending = opened[1:], max(ending, last) {
				if r, last = opened[0].next(); !last.ended() {
					return r, last
				}
			}
			return r, ending
		}}
	}
}

func (e *evaluation) shield(s *plan.Stage) opener {
	open := e.bind(s.Bodies[0])
	return func(outer row, d *demand) stream {
		inner := e.cloned(outer)
		for _, slot := range s.Out {
			inner.values[slot] = graph.None
		}
		return e.mapped(open(inner, d), func(r row) (row, bool) { return e.merged(r, outer.values, s.Out) })
	}
}

func (e *evaluation) project(s *plan.Stage) opener {
	open := e.bind(s.Bodies[0])
	return func(outer row, d *demand) stream {
		return e.mapped(open(e.narrowed(outer, s.In), d), func(r row) (row, bool) {
			return e.merged(row{outer.values, r.trail, r.doubts}, r.values, s.Out)
		})
	}
}
