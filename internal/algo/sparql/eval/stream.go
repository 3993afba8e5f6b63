package eval

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
)

// status says what came of polling a stream.
type status uint8

const (
	found   status = iota
	blocked        // a look-up or a call is queued or in flight
	whole          // the end; there are no other rows
	cut            // the end; there may be others, behind a gap or a bound
)

func (s status) ended() bool { return s >= whole }

// stream gives rows when polled, and never waits. Once it has ended or been closed it
// is not used again, so it may then serve as another.
type stream interface {
	next() (row, status)
	// close withdraws the requests of a stream that has not ended.
	close()
}

// demand is how many rows the nearest LIMIT wants, and how many it has. Nil wants all.
type demand struct{ wanted, produced int }

// opener returns the stream of what a stage makes of one row.
type opener func(in row, d *demand) stream

// mapper is a stage that needs no data and makes at most one row of each.
type mapper func(in row) (row, bool)

// end is a stream with no rows.
type end status

func (s end) next() (row, status) { return row{}, status(s) }
func (end) close()                {}

func endOf(complete bool) status {
	if complete {
		return whole
	}
	return cut
}

// listed is a stream of rows in hand.
type listed struct {
	rows []row
	end  status
}

func (s *listed) next() (r row, _ status) {
	if len(s.rows) == 0 {
		return r, s.end
	}
	r, s.rows = s.rows[0], s.rows[1:]
	return r, found
}

func (*listed) close() {}

// single is a stream of one row.
type single struct {
	e     *evaluation
	row   row
	given bool
}

func (e *evaluation) only(r row) stream {
	s := e.spare
	if e.spare = nil; s == nil {
		s = &single{e: e}
	}
	s.row, s.given = r, false
	return s
}

func (s *single) next() (row, status) {
	if s.given {
		s.close()
		return row{}, whole
	}
	s.given = true
	return s.row, found
}

func (s *single) close() { s.e.spare = s }

// polled is a stream made of functions. The second may be nil.
type polled struct {
	poll     func() (row, status)
	withdraw func()
}

func (s *polled) next() (row, status) { return s.poll() }

func (s *polled) close() {
	if s.withdraw != nil {
		s.withdraw()
	}
}

// deferred is a stream that cannot be made yet.
type deferred struct {
	// prepare is polled until it returns the stream. It returns nil while it is blocked.
	prepare  func() stream
	withdraw func() // may be nil
	out      stream
}

func (s *deferred) next() (row, status) {
	if s.out == nil {
		if s.out = s.prepare(); s.out == nil {
			return row{}, blocked
		}
	}
	return s.out.next()
}

func (s *deferred) close() {
	if s.out != nil {
		s.out.close()
	} else if s.withdraw != nil {
		s.withdraw()
	}
}

// when gives the rows of then(), once ready is set by a look-up or a call.
func (e *evaluation) when(ready *bool, withdraw func(), then func() stream) stream {
	if *ready {
		return then()
	}
	return &deferred{withdraw: withdraw, prepare: func() stream {
		switch {
		case *ready:
			return then()
		case e.stop != nil:
			return end(cut)
		}
		return nil
	}}
}

// bind gives a pipeline the IDs of the view, and fresh state.
func (e *evaluation) bind(p plan.Pipeline) opener {
	type link struct {
		open opener
		then []mapper
		hash *hash
	}
	links := []link{{}}
	for _, s := range p {
		if s.Op == plan.Length && e.options.Search.MaxLength == 0 {
			continue
		}
		if m := e.mapperOf(s); m != nil {
			links[len(links)-1].then = append(links[len(links)-1].then, m)
		} else if s.Op == plan.Hash {
			h := e.newHash(s)
			links = append(links, link{open: h.open, hash: h})
		} else {
			links = append(links, link{open: e.openerOf(s)})
		}
	}
	first, links := links[0].then, links[1:]
	if len(first) == 0 && len(links) == 1 && len(links[0].then) == 0 {
		return links[0].open
	}
	return func(r row, d *demand) (out stream) {
		r, ok := e.apply(first, r)
		if !ok {
			return end(whole)
		} else if len(links) == 0 {
			return e.only(r)
		}
		for _, l := range links {
			if out == nil {
				out = l.open(r, d)
			} else if out = e.join(out, l.open, d); l.hash != nil {
				if j, ok := out.(*joining); ok {
					j.futile = &l.hash.empty
				}
			}
			if len(l.then) > 0 {
				out = e.mapped(out, l.then...)
			}
		}
		return out
	}
}

func (e *evaluation) apply(mappers []mapper, r row) (_ row, ok bool) {
	e.env.Solution++
	for _, m := range mappers {
		if r, ok = m(r); !ok {
			return r, false
		}
	}
	return r, true
}

type mapping struct {
	e       *evaluation
	in      stream
	mappers []mapper
}

func (e *evaluation) mapped(in stream, mappers ...mapper) stream {
	if _, empty := in.(end); empty {
		return in
	}
	return &mapping{e, in, mappers}
}

func (m *mapping) next() (row, status) {
	for m.e.tick() {
		r, status := m.in.next()
		if status != found {
			return r, status
		}
		if r, ok := m.e.apply(m.mappers, r); ok {
			return r, found
		}
	}
	m.close()
	return row{}, cut
}

func (m *mapping) close() { m.in.close() }

const (
	// maxWindow is how many streams one join keeps open. An endpoint takes hundreds
	// of nodes in a request, and several requests at once.
	maxWindow = 2048
	// endpointWindow is the least at endpoints, where a request costs the same for one node as for many.
	endpointWindow = 64
	// maxOpen bounds the sum of all windows, which multiply where joins nest.
	maxOpen = 1 << 15
)

// joining gives the rows of open(r), for each row r of in. It opens another stream
// whenever those that it has are blocked, so that their look-ups are queued together.
type joining struct {
	e      *evaluation
	in     stream // nil once it has ended
	open   opener
	demand *demand
	futile *bool // if set and true, open makes nothing of any row

	current  stream   // the one being read
	waiting  []stream // those that were blocked
	stuck    int      // how many of those, from the first, are so until the next wait
	waits    int
	finished int
	end      status
}

func (e *evaluation) join(in stream, open opener, d *demand) stream {
	if _, empty := in.(end); empty {
		return in
	}
	return &joining{e: e, in: in, open: open, demand: d, end: whole}
}

// window returns how many streams the join may have open. Under a LIMIT that is the
// number of rows still wanted, and one more for each stream that has finished without
// leading to a row.
func (j *joining) window() int {
	switch d := j.demand; {
	case j.e.open >= maxOpen:
		return 1
	case d != nil && j.e.plan.Access == plan.Endpoints:
		return min(maxWindow, max(endpointWindow, d.wanted-d.produced)+2*max(0, j.finished-d.produced))
	case d != nil:
		return min(maxWindow, max(1, d.wanted-d.produced)+max(0, j.finished-d.produced))
	}
	return maxWindow
}

func (j *joining) next() (row, status) {
	e := j.e
	if j.waits != e.waits {
		j.waits, j.stuck = e.waits, 0
	}
	for e.tick() {
		if j.current != nil {
			r, status := j.current.next()
			switch status {
			case found:
				return r, found
			case blocked:
				j.waiting = append(j.waiting, j.current)
				j.stuck, e.open = len(j.waiting), e.open+1
			default:
				j.finished, j.end = j.finished+1, max(j.end, status)
			}
			j.current = nil
		}
		if j.stuck < len(j.waiting) {
			switch r, status := j.waiting[j.stuck].next(); status {
			case found:
				return r, found
			case blocked:
				j.stuck++
			default:
				j.waiting = slices.Delete(j.waiting, j.stuck, j.stuck+1)
				j.finished, j.end, e.open = j.finished+1, max(j.end, status), e.open-1
			}
			continue
		}
		if j.in == nil && len(j.waiting) == 0 {
			return row{}, j.end
		}
		if j.in == nil || len(j.waiting) > 0 && len(j.waiting) >= j.window() {
			return row{}, blocked
		}
		if j.futile != nil && *j.futile {
			j.in.close()
			j.in = nil
			continue
		}
		switch r, status := j.in.next(); status {
		case found:
			j.current = j.open(r, j.demand)
		case blocked:
			return row{}, blocked
		default:
			j.in, j.end = nil, max(j.end, status)
		}
	}
	j.close()
	return row{}, cut
}

func (j *joining) close() {
	j.e.open -= len(j.waiting)
	for _, s := range append(j.waiting, j.current, j.in) {
		if s != nil {
			s.close()
		}
	}
}
