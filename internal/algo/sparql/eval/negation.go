package eval

import (
	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// These operators give a row because their body has none. A body that was cut might
// have had one, so then they give nothing, and are cut too.

func (e *evaluation) optional(s *plan.Stage) opener {
	open, exploring := e.bind(s.Bodies[0]), e.exploring
	return func(in row, d *demand) stream {
		return &optionalRows{in: in, body: open(in, d), exploring: exploring, watched: s.Watched}
	}
}

type optionalRows struct {
	in                          row
	body                        stream // nil once it has ended
	end                         status
	matched, exploring, watched bool
}

func (o *optionalRows) next() (row, status) {
	if o.body == nil {
		return row{}, o.end
	}
	r, status := o.body.next()
	if !status.ended() {
		o.matched = o.matched || status == found
		return r, status
	}
	o.body, o.end = nil, status
	if o.exploring && (o.watched || !o.matched) {
		o.in.doubts |= tentative
		return o.in, found
	}
	if o.matched || status == cut {
		return row{}, status
	}
	return o.in, found
}

func (o *optionalRows) close() {
	if o.body != nil {
		o.body.close()
	}
}

// firstMatch reads body up to the first row that counts, and then gives the rows of then. That
// is told of the match, if any, and of how the body ended otherwise. While exploring it reads
// on to the end, so that what is fetched does not depend on which match comes first.
func (e *evaluation) firstMatch(body stream, exploring bool, counts func(row) bool, then func(match *row, end status) stream) stream {
	var match *row
	ending := whole
	return &deferred{withdraw: body.close, prepare: func() stream {
		for e.tick() {
			switch r, status := body.next(); {
			case status == blocked:
				return nil
			case status.ended():
				return then(match, max(ending, status))
			case !counts(r):
			case r.doubts&partial != 0:
				ending = cut
			case !exploring:
				body.close()
				first := r
				return then(&first, whole)
			case match == nil || match.doubts != 0:
				first := r
				match = &first
			}
		}
		body.close()
		return end(cut)
	}}
}

func (e *evaluation) exists(s *plan.Stage) opener {
	open, exploring := e.bind(s.Bodies[0]), e.exploring
	yes, no := e.view.ID(expr.Boolean(true)), e.view.ID(expr.Boolean(false))
	return func(in row, _ *demand) stream {
		verdict := func(r row, value graph.ID) row {
			r.values = e.cloned(in).values
			r.values[s.Slot] = value
			return r
		}
		body := open(row{values: in.values, trail: in.trail}, &demand{wanted: 1})
		return e.firstMatch(body, exploring, func(row) bool { return true }, func(match *row, ending status) stream {
			out := &listed{end: ending}
			if match != nil { // its trail is the witness that it exists
				out.rows, out.end = append(out.rows, verdict(row{trail: match.trail, doubts: in.doubts | match.doubts}, yes)), whole
			}
			if exploring {
				in.doubts |= tentative
			}
			if exploring || match == nil && ending == whole {
				out.rows = append(out.rows, verdict(in, no))
			}
			return out
		})
	}
}

func (e *evaluation) minus(s *plan.Stage) opener {
	open, exploring := e.bind(s.Bodies[0]), e.exploring
	record := e.record(s)
	return func(in row, _ *demand) stream {
		cancels := func(r row) (overlap bool) {
			for _, slot := range s.Out {
				if a, b := in.values[slot], r.values[slot]; a != graph.None && b != graph.None {
					if overlap = a == b; !overlap {
						break
					}
				}
			}
			return overlap
		}
		if !record.note(!cancels(in)) { // otherwise it binds none of them
			body := open(row{values: e.narrowed(in, s.In).values}, &demand{wanted: 1})
			return e.firstMatch(body, exploring, cancels, func(match *row, ending status) stream {
				if exploring {
					in.doubts |= tentative
				}
				if record.note(exploring || match == nil && ending == whole) {
					return e.only(in)
				}
				return end(ending)
			})
		}
		return e.only(in)
	}
}
