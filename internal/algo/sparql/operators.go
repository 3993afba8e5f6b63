package sparql

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// checkStage keeps the rows where a condition holds.
type checkStage struct {
	condition condition
	subject   string
}

func (s *checkStage) bind(e *evaluation) pipe {
	record := e.record(s.subject)
	return e.each(func(r row) (row, bool) {
		e.current = r
		return r, record.note(e.env.Holds(s.condition.Expr))
	})
}

// extendStage binds a variable to an expression's value, if it has one.
type extendStage struct{ assignment }

func (s *extendStage) bind(e *evaluation) pipe {
	return e.each(func(r row) (row, bool) { return r.with(s.slot, e.idOf(s.value, r)) })
}

// valuesStage joins a table.
type valuesStage struct {
	table   *table
	key     int // a column that the table and the rows always bind, or -1
	subject string
}

func (s *valuesStage) bind(e *evaluation) pipe {
	record, byKey := e.record(s.subject), map[graph.ID][][]graph.ID{}
	for _, terms := range s.table.rows {
		ids, key := make([]graph.ID, len(terms)), graph.None
		for i, t := range terms {
			ids[i] = e.view.ID(t)
		}
		if s.key >= 0 {
			key = ids[s.key]
		}
		byKey[key] = append(byKey[key], ids)
	}
	return e.expand(func(in row) stream {
		record.note(false)
		candidates := byKey[graph.None]
		if s.key >= 0 {
			candidates = byKey[in.values[s.table.slots[s.key]]]
		}
		return func() (row, astar.Status) {
			for len(candidates) > 0 {
				r, ok := in, true
				for column, slot := range s.table.slots {
					if ok {
						r, ok = r.with(slot, candidates[0][column])
					}
				}
				if candidates = candidates[1:]; record.note(ok) {
					return r, found
				}
			}
			return row{}, done
		}
	})
}

// unionStage runs every branch on each row.
type unionStage struct{ branches []pipeline }

func (s *unionStage) bind(e *evaluation) pipe {
	branches := make([]func(row) stream, len(s.branches))
	for i, branch := range s.branches {
		branches[i] = branch.bind(e)
	}
	return e.expand(func(r row) stream {
		left := branches
		return e.interleave(func() (next stream, status astar.Status) {
			if len(left) == 0 {
				return nil, done
			}
			next, left = left[0](r), left[1:]
			return next, found
		})
	})
}

// optionalStage gives the rows of its body, or the row as it came if there are none.
type optionalStage struct {
	body    pipeline
	watched bool // the rest of the pattern reads what the body binds
}

func (s *optionalStage) bind(e *evaluation) pipe {
	open := s.body.bind(e)
	return e.expand(func(in row) stream {
		body, matched, cut := open(in), false, false
		return func() (row, astar.Status) {
			if body == nil {
				return row{}, done
			}
			cuts := e.cuts
			r, status := body()
			matched, cut = matched || status == found, cut || e.cuts != cuts
			// A body that was cut short might have matched, so the bare row might be wrong.
			if status != done || cut || matched && (!e.exploring || !s.watched) {
				return r, status
			}
			body, in.tentative = nil, e.exploring
			return in, found
		}
	})
}

// shieldStage runs its body with some variables unbound, and then joins their values back.
type shieldStage struct {
	slots []int
	body  pipeline
}

func (s *shieldStage) bind(e *evaluation) pipe {
	open := s.body.bind(e)
	return e.expand(func(outer row) stream {
		inner := outer
		inner.values = slices.Clone(outer.values)
		for _, slot := range s.slots {
			inner.values[slot] = graph.None
		}
		return e.each(func(r row) (_ row, ok bool) {
			for _, slot := range s.slots {
				if r, ok = r.with(slot, outer.values[slot]); !ok {
					break
				}
			}
			return r, ok
		})(open(inner))
	})
}

// hashStage is a hash join with a body that needs nothing of the rows. The body
// runs once for all of them, and only as far as they need.
type hashStage struct {
	body    pipeline
	binds   []int // the slots that the body can bind
	key     int   // the one of them that the rows bind too, or -1 for a cross product
	once    bool  // the body gives each key at most once
	subject string
}

func (s *hashStage) bind(e *evaluation) pipe {
	open := s.body.bind(e)
	record, byKey := e.record(s.subject), map[graph.ID][]row{}
	keyOf := func(r row) graph.ID {
		if s.key < 0 {
			return graph.None
		}
		return r.values[s.key]
	}
	var body stream
	exhausted, cut := false, false
	return e.expand(func(in row) stream {
		if body == nil {
			body = open(e.emptyRow())
		}
		record.note(false)
		key, given := keyOf(in), 0
		return func() (row, astar.Status) {
			for given == len(byKey[key]) {
				if given > 0 && s.once && !e.options.Search.LateEdges {
					return row{}, done
				}
				if exhausted {
					if cut {
						e.cuts++
					}
					return row{}, done
				}
				cuts := e.cuts
				r, status := body()
				exhausted, cut = status == done, cut || e.cuts != cuts
				if status == blocked {
					return r, blocked
				}
				if status == found {
					byKey[keyOf(r)] = append(byKey[keyOf(r)], r)
				}
			}
			match := byKey[key][given]
			r := row{slices.Clone(in.values), match.trail.onto(in.trail), in.tentative || match.tentative}
			for _, slot := range s.binds {
				r.values[slot] = match.values[slot]
			}
			given++
			record.note(true)
			return r, found
		}
	})
}
