package kpaths

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// byLength is the method that reads the graph level by level, and lists its paths
// length by length.
//
// A sweep lists the paths in the explored graph from the first length that is not
// done. It need not wait for a level to end: once every shorter path is out, any
// path of the next length is due. Such early paths are remembered, so that a
// later sweep passes over them.
type byLength struct {
	query    *query
	progress *progress
	levels   *levels
	corridor corridor
	descent  descent
	sweep    sweep // the one under way if progress.listing, or else the last

	done      int32 // every path of up to this length is out
	maxLength int32
	cut       error // what it means to reach maxLength: nil if nothing longer is wanted
	seen      pathSet
	path      []graph.Edge
}

type sweep struct {
	limit    int32 // the greatest length to list
	complete int32 // the greatest length of which all paths will be seen
	meetings int   // those of the levels when it began
	began    int   // the work done before it
	cost     int   // the work that it took
	deferred int   // the paths that it could not hand out yet
	enough   bool  // those were as many as are still wanted
}

const (
	// maxEarly bounds the paths of one length that are handed out, and remembered,
	// before their level ends; and those handed out after a Halt.
	maxEarly = 4096
	// maxDeferred bounds the paths whose hints one sweep sends to be confirmed.
	maxDeferred = 256
)

func newByLength(q *query, p *progress) *byLength {
	m := &byLength{query: q, progress: p, levels: newLevels(q, p), done: -1, maxLength: q.maxLength, cut: ledger.StopMaxLength}
	m.descent = descent{query: q, progress: p, graph: &m.levels.graph, corridor: &m.corridor}
	m.descent.pruner = pruner{patience: firstPatience, leastPatience: firstPatience}
	if q.onlyEmptyPath() {
		m.maxLength, m.cut = 0, nil
	}
	return m
}

func (m *byLength) next() (Path, Status) {
	for p, l := m.progress, m.levels; p.proceed(); {
		switch {
		case p.phase == halting:
			m.windUp()
		case p.listing:
			if path, ok := m.nextOfSweep(); ok {
				return path, Found
			}
		case l.readConfirmed():
			m.sweep.limit = -1
		case p.phase == halted:
			p.finish(nil)
		case m.due(false):
			m.startSweep()
		case m.done >= m.maxLength:
			if l.web.changed() && l.confirming+l.level.waiting > 0 {
				return Path{}, Blocked
			}
			m.conclude()
		case l.readOn():
			if !l.trusted {
				m.done = min(m.done, l.sides[forward].depth)
			}
		case m.query.whole == nil && m.due(true):
			m.startSweep()
		case l.level.open || l.confirming > 0:
			return Path{}, Blocked
		case l.web.changed():
			m.restart()
		case !l.advance(m.maxLength, !m.sweep.enough):
			return Path{}, Blocked
		}
	}
	return Path{}, Done
}

// windUp starts the last sweep, over all that is in hand.
func (m *byLength) windUp() {
	m.progress.phase = halted
	if m.progress.listing && m.levels.web == nil && m.descent.length <= m.sweep.complete {
		return // the paths of this sweep are not remembered, so another would repeat them
	}
	for len(m.levels.level.ready) > 0 {
		m.levels.readOn()
	}
	if !m.levels.trusted {
		m.done = min(m.done, m.levels.sides[forward].depth)
	}
	m.levels.readConfirmed()
	if m.progress.workAtPath = m.progress.work; m.levels.meetings > 0 {
		m.startSweep()
	}
}

// restart takes in the edges that turned up late. What was read is still in the
// view, so it costs no look-up, and the paths that are out stay in m.seen.
func (m *byLength) restart() {
	m.levels.start()
	m.corridor, m.sweep, m.done = corridor{}, sweep{}, -1
}

func (m *byLength) conclude() {
	l := m.levels
	if l.web.changed() {
		m.restart()
		return
	}
	l.assume(m.maxLength)
	if m.done == never || l.meetings == 0 && l.proven() == never {
		m.cut = nil
	}
	m.progress.finish(m.cut)
}

// due reports whether a sweep is likely to repay its cost. Anything is cheap
// beside a look-up, so it takes less when one is next.
func (m *byLength) due(beforeLookUp bool) bool {
	l, last := m.levels, &m.sweep
	proven := min(l.proven(), m.maxLength)
	if l.meetings == 0 {
		m.advance(proven)
		return false
	}
	if l.confirming > 0 || m.done >= m.maxLength {
		return false
	}
	if m.done < proven && (beforeLookUp || proven == m.maxLength || 4*l.unswept >= last.cost) {
		return true
	}
	fresh, left := l.meetings-last.meetings, m.progress.left
	if beforeLookUp {
		return fresh > last.meetings/8 || fresh > 0 && !l.level.open && l.joins.seen > proven || l.web != nil && last.limit < min(l.horizon(), m.maxLength)
	}
	return m.query.whole != nil && left <= maxEarly && fresh >= max(left, last.meetings) && 4*l.unswept >= last.cost
}

// advance records that every path up to a length is out.
func (m *byLength) advance(length int32) {
	if length <= m.done {
		return
	}
	m.done = length
	if m.levels.web == nil {
		m.seen.clear()
	}
}

func (m *byLength) startSweep() {
	l, p, proven := m.levels, m.progress, m.levels.proven()
	complete := min(proven, m.maxLength)
	m.sweep = sweep{limit: complete, complete: complete, meetings: l.meetings, began: p.work}
	if (l.level.open || l.joins.seen > proven) && m.seen.len() < maxEarly || l.web != nil || p.phase == halted {
		m.sweep.limit = min(max(proven, l.horizon()), m.maxLength)
	}
	p.listing, l.unswept = true, 0
	length := m.sweep.limit
	if proven == never {
		length = never // not cut at maxLength, so as to learn whether anything is longer
	}
	p.work += m.corridor.build(&l.graph, l.targets, len(m.query.route.accepting) > 1, l.sides[forward].depth+1, length)
	m.descent.reset(l.graph.vertices[l.source].place, m.done)
}

// nextOfSweep returns the next path to hand out, or ends the sweep.
func (m *byLength) nextOfSweep() (Path, bool) {
	for p, d := m.progress, &m.descent; p.listing && p.phase != finished; {
		if d.nextRun() {
			if path, ok := m.offer(); ok {
				return path, true
			}
			continue
		}
		if p.phase == finished {
			break
		}
		if m.sweep.deferred == 0 {
			m.advance(min(d.longer-1, m.sweep.complete))
			if d.longer == never && m.levels.proven() == never {
				m.advance(never)
			}
		}
		switch {
		case d.longer > m.sweep.limit || d.longer == never || d.longer > m.maxLength:
			m.endSweep()
		case d.longer == 0:
			d.length, d.longer, d.run = 0, 1, d.run[:0]
			if path, ok := m.offer(); ok {
				return path, true
			}
		default:
			d.descend(d.longer)
		}
	}
	return Path{}, false
}

func (m *byLength) endSweep() {
	m.progress.listing, m.sweep.cost = false, m.progress.work-m.sweep.began
}

// offer hands out the path that the descent has found, unless it is out already or must wait.
func (m *byLength) offer() (Path, bool) {
	l, length := m.levels, m.descent.length
	var hinted bool
	m.path, hinted = m.corridor.spell(m.path[:0], &l.graph, m.descent.run)
	remember := l.web != nil || length > m.sweep.complete
	if m.seen.has(m.path) {
		return Path{}, false
	}
	shortest := length <= m.done+1
	if hinted && l.web != nil || !shortest && !m.query.AnyOrder && m.progress.phase != halted {
		m.postpone()
		return Path{}, false
	}
	if remember {
		if m.seen.add(m.path); l.web == nil && m.seen.len() >= maxEarly {
			m.endSweep()
		}
	}
	if shortest {
		l.assume(length - 1)
	}
	if m.query.AllShortest {
		m.maxLength, m.cut = length, nil
		m.sweep.complete = min(m.sweep.complete, length)
	}
	return Path{Edges: m.path, Shortest: shortest}, true
}

// postpone leaves a path for a later sweep, and has its hints confirmed meanwhile.
func (m *byLength) postpone() {
	l, most := m.levels, maxEarly
	if m.progress.phase != halted {
		most = min(m.progress.left, maxDeferred)
		for _, link := range m.descent.run {
			if e := &l.graph.edges[link.edge]; e.hint && l.web != nil {
				l.confirm(e.from)
			}
		}
	}
	if m.sweep.deferred++; m.sweep.deferred >= most {
		m.sweep.enough = true
		m.endSweep()
	}
}

func (m *byLength) held() int { return m.sweep.deferred }

func (m *byLength) size() (int, int64) {
	return len(m.levels.graph.edges), m.levels.size() + m.corridor.size() + m.descent.size() + m.seen.bytes
}

func (m *byLength) close() { m.levels.close() }
