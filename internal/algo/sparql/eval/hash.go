package eval

import (
	"math/bits"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// hash is a hash join with a body that needs nothing of the rows. The body runs once for
// all of them, and only as far as they need.
type hash struct {
	e      *evaluation
	stage  *plan.Stage
	body   opener
	record *record
	runs   table[*shared]
	opened int
	empty  bool // on local data, the body is known to have no rows at all
	spare  []*probing
}

// fewProducts is how many rows of a cross product on local data run the body for
// themselves. That is as quick as storing its rows, and a LIMIT is often reached by then.
const fewProducts = 2

func (e *evaluation) newHash(s *plan.Stage) *hash {
	h := &hash{e: e, stage: s, body: e.bind(s.Bodies[0]), runs: table[*shared]{slots: s.In}}
	h.record = e.record(s)
	return h
}

func (h *hash) open(in row, d *demand) stream {
	e, s := h.e, h.stage
	if h.opened++; h.opened <= fewProducts && s.Unrelated && e.plan.Access == plan.Local && !e.plan.Erratic {
		return h.body(in, d)
	}
	run, _ := h.runs.get(in.values)
	if run == nil {
		run = &shared{body: h.body(row{values: e.narrowed(in, s.In).values}, d), key: s.Key, out: s.Out}
		e.ledger.Charge(256 + h.runs.put(in.values, run))
	}
	h.record.note(false)
	if run.body == nil && run.first(in.values) == 0 {
		h.empty = len(run.rows) == 0 && len(s.In) == 0 && e.plan.Access == plan.Local
		return end(run.end)
	}
	var p *probing
	if n := len(h.spare); n > 0 {
		p, h.spare = h.spare[n-1], h.spare[:n-1]
	} else {
		p = &probing{hash: h}
	}
	p.run, p.in, p.last = run, in, 0
	return p
}

// shared is one run of the body, and its rows so far. Those with one key form a list, in
// the order in which they came. Rows are numbered from 1.
type shared struct {
	body     stream // nil once it has ended
	end      status
	blocked  int // the wait that it is blocked for
	key, out []int

	rows  []stored
	cells []graph.ID // the values of out, row after row
	lists []list     // open addressing
	keys  int
}

type stored struct {
	trail  *trail
	next   int32
	doubts doubts
}

type list struct {
	key         uint64
	first, last int32
}

// listOf goes by the last two variables of the key. The join compares the others.
func (s *shared) listOf(values []graph.ID) (l *list, key uint64) {
	for _, slot := range s.key {
		key = key<<32 | uint64(values[slot])
	}
	return s.find(key), key
}

func (s *shared) find(key uint64) *list {
	mask := uint64(len(s.lists) - 1)
	for i := key * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask); ; i++ {
		if l := &s.lists[i&mask]; l.first == 0 || l.key == key {
			return l
		}
	}
}

func (s *shared) first(values []graph.ID) int32 {
	if s.keys == 0 {
		return 0
	}
	l, _ := s.listOf(values)
	return l.first
}

func (s *shared) add(r row) {
	if 2*s.keys >= len(s.lists) {
		old := s.lists
		s.lists = make([]list, max(8, 4*len(old)))
		for _, l := range old {
			if l.first != 0 {
				*s.find(l.key) = l
			}
		}
	}
	if len(s.rows) == cap(s.rows) { // append grows a large slice by only a quarter
		s.rows, s.cells = slices.Grow(s.rows, len(s.rows)+4), slices.Grow(s.cells, len(s.cells)+4*len(s.out))
	}
	s.rows = append(s.rows, stored{trail: r.trail, doubts: r.doubts})
	for _, slot := range s.out {
		s.cells = append(s.cells, r.values[slot])
	}
	l, key := s.listOf(r.values)
	if n := int32(len(s.rows)); l.first == 0 {
		*l, s.keys = list{key, n, n}, s.keys+1
	} else {
		s.rows[l.last-1].next, l.last = n, n
	}
}

func (s *shared) size() int64 { return int64(16*cap(s.rows) + 4*cap(s.cells) + 16*len(s.lists)) }

// advance takes one more row of the body.
func (e *evaluation) advance(s *shared) status {
	if s.blocked > e.waits {
		return blocked
	}
	r, status := s.body.next()
	switch status {
	case found:
		var bytes int64
		r.trail, bytes = e.keep(r.trail)
		bytes -= s.size()
		s.add(r)
		e.ledger.Charge(bytes + s.size())
	case blocked:
		s.blocked = e.waits + 1
	default:
		s.body, s.end = nil, status
	}
	return status
}

// probing is the stream of the matches for one row.
type probing struct {
	*hash
	run  *shared
	in   row
	last int32 // the match that was tried last
}

func (p *probing) next() (row, status) {
	e, run, ending := p.e, p.run, cut
	for e.tick() {
		var n int32
		if p.last == 0 {
			n = run.first(p.in.values)
		} else {
			n = run.rows[p.last-1].next
		}
		if n != 0 {
			if p.last = n; p.record.note(p.agrees(n)) {
				return p.joined(n), found
			}
			continue
		}
		if p.last != 0 && p.stage.Once && len(run.key) <= 2 && !e.options.Search.LateEdges {
			ending = whole
			break
		}
		if run.body == nil {
			ending = run.end
			break
		}
		if e.advance(run) == blocked {
			return row{}, blocked
		}
	}
	p.close()
	return row{}, ending
}

func (s *shared) cellsOf(n int32) []graph.ID { return s.cells[int(n-1)*len(s.out):][:len(s.out)] }

func (p *probing) agrees(n int32) bool {
	for i, id := range p.run.cellsOf(n) {
		if own := p.in.values[p.run.out[i]]; own != id && own != graph.None && id != graph.None {
			return false
		}
	}
	return true
}

func (p *probing) joined(n int32) row {
	r, match := p.e.cloned(p.in), &p.run.rows[n-1]
	for i, id := range p.run.cellsOf(n) {
		r.values[p.run.out[i]] = max(r.values[p.run.out[i]], id)
	}
	r.trail, r.doubts = p.e.onto(match.trail, r.trail), r.doubts|match.doubts
	return r
}

func (p *probing) close() { p.spare = append(p.spare, p) }
