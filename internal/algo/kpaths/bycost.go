package kpaths

import (
	"math"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// byCost is the method for a query in which nodes matter: by their degrees, or by
// the tests of its route. It alternates between reading the graph and a sweep, which
// lists the paths found so far, the cheapest first, and passes over those that are out.
type byCost struct {
	query    *query
	progress *progress
	explorer *dijkstra
	corridor corridor
	lister   bestFirst
	sweep    costSweep // the one under way if progress.listing, or else the last

	ceiling  cost // under AllShortest, that of the first path
	seen     pathSet
	unproven int // the paths that were handed out so
	path     []graph.Edge
}

type costSweep struct {
	proven   cost // no path that it will not hand out costs less
	meetings int  // those of the explorer when it began
	began    int  // the work done before it
	cost     int  // the work that it took
	deferred int  // the paths that it could not hand out yet
	doubts   bool // some of those wait for a task
	enough   bool // they were as many as are still wanted
}

func newByCost(q *query, p *progress) *byCost {
	m := &byCost{query: q, progress: p, explorer: newDijkstra(q, p), ceiling: infinite, sweep: costSweep{proven: -1}}
	m.lister = bestFirst{query: q, progress: p, explorer: m.explorer, corridor: &m.corridor, patience: firstPatience}
	return m
}

func (m *byCost) next() (Path, Status) {
	for p, d := m.progress, m.explorer; p.proceed(); {
		if p.phase == halting {
			m.windUp()
		}
		if p.listing {
			if path, ok := m.nextOfSweep(); ok {
				return path, Found
			}
			continue
		}
		if p.phase == halted {
			p.finish(nil)
			continue
		}
		switch d.work(); {
		case p.phase != running:
		case m.due():
			if d.web == nil && !m.query.AnyOrder {
				d.judgeMeetings(min(d.proven(), m.ceiling))
			}
			if !d.confirming() {
				m.startSweep()
			}
		case m.allOut() && !d.web.changed():
			m.conclude()
		case d.busy():
			return Path{}, Blocked
		case d.web.changed():
			d.start()
			m.corridor, m.sweep = corridor{}, costSweep{proven: -1}
		default:
			d.advance(d.cheaper(!m.sweep.enough))
		}
	}
	return Path{}, Done
}

// windUp starts the last sweep, over all that is in hand.
func (m *byCost) windUp() {
	d := m.explorer
	m.progress.phase, m.progress.listing = halted, false
	d.work()
	// A path that is left out for want of a look-up may be cheaper than those that are not.
	m.startSweep()
	for n := m.seen.len() + m.progress.left; n > 0 && m.lister.next(); n-- {
		if m.lister.doubtful() {
			m.sweep.proven = min(m.sweep.proven, m.lister.cost)
		}
		if m.lister.cost >= m.sweep.proven {
			break
		}
	}
	proven := m.sweep.proven
	d.excludeDoubts()
	m.startSweep()
	m.sweep.proven, m.progress.workAtPath = proven, m.progress.work
}

// final reports whether a graph that is proven up to some cost holds every path that is wanted.
func (m *byCost) final(proven cost) bool { return proven == infinite || proven > m.ceiling }

func (m *byCost) allOut() bool {
	return m.explorer.meetings == 0 && m.explorer.proven() == infinite || m.final(m.sweep.proven) && !m.sweep.doubts
}

func (m *byCost) conclude() {
	m.explorer.assume(min(m.ceiling+1, infinite))
	var err error
	if m.ceiling == infinite && (m.explorer.cut || m.lister.cut) {
		err = ledger.StopMaxLength
	}
	m.progress.finish(err)
}

// due reports whether a sweep is likely to repay its cost. Anything is cheap
// beside a look-up, so on a remote view it takes only news.
func (m *byCost) due() bool {
	d, last := m.explorer, &m.sweep
	if d.meetings == 0 || d.confirming() || m.allOut() {
		return false
	}
	switch proven := d.proven(); {
	case last.doubts, m.final(proven):
		return true
	case m.query.whole == nil:
		return proven > last.proven || d.meetings-last.meetings > last.meetings/8
	default:
		return proven > last.proven && d.unswept+min(d.price(forward), d.price(backward)) >= last.cost
	}
}

func (m *byCost) startSweep() {
	d, p := m.explorer, m.progress
	m.sweep = costSweep{proven: d.proven(), meetings: d.meetings, began: p.work}
	limit := m.sweep.proven
	switch early := d.web != nil || m.query.AnyOrder; {
	case p.phase == halted, early && m.query.Rank == Specific:
		limit = infinite
	case early:
		limit = d.horizon()
	}
	p.work += m.corridor.build(&d.graph, d.usable(d.targets), true, 0, never)
	m.lister.reset(min(limit, m.ceiling))
	p.listing, p.workAtPath, d.unswept = true, p.work, 0
}

// nextOfSweep returns the next path to hand out, or ends the sweep.
func (m *byCost) nextOfSweep() (Path, bool) {
	p, b := m.progress, &m.lister
	for !m.sweep.enough && b.next() {
		if m.path, _ = m.corridor.spell(m.path[:0], &m.explorer.graph, b.run); m.seen.has(m.path) {
			continue
		}
		shortest := b.cost <= m.sweep.proven
		if b.doubtful() || !shortest && p.phase != halted && (!m.query.AnyOrder || m.unproven >= maxEarly) {
			m.postpone()
			continue
		}
		if m.seen.add(m.path); shortest {
			m.explorer.assume(b.cost)
		} else {
			m.unproven++
		}
		if m.query.AllShortest {
			m.ceiling, b.limit = b.cost, b.cost
		}
		path := Path{Edges: m.path, Shortest: shortest}
		path.Passed = m.passed()
		if m.query.Rank == Specific {
			path.Cost = math.Round(1e6*float64(b.cost)/float64(step)) / 1e6
		}
		return path, true
	}
	p.listing, m.sweep.cost = false, p.work-m.sweep.began
	return Path{}, false
}

// passed returns the tests on the path that was found.
func (m *byCost) passed() (all []astar.Passed) {
	d, run := m.explorer, m.lister.run
	for i := 0; i <= len(run) && len(m.query.route.tests) > 0; i++ {
		v := m.lister.end
		if i < len(run) {
			v = d.graph.edges[run[i].edge].from
		}
		node, tests := d.graph.vertices[v].node, m.query.Shared.tests
		for _, c := range d.kinds.checksPassed(tests, d.kindOf(v), node) {
			all = append(all, astar.Passed{After: i, Node: node, Test: c.Test, Negated: c.Negated, Why: tests.Why(c.Test, node)})
		}
	}
	return all
}

// postpone leaves a path for a later sweep, and has its doubts settled meanwhile.
func (m *byCost) postpone() {
	d, b := m.explorer, &m.lister
	if b.doubtful() {
		m.sweep.doubts, m.sweep.proven = true, min(m.sweep.proven, b.cost)
		for _, l := range b.run {
			e := &d.graph.edges[l.edge]
			d.confirm(e.from, d.doubtful(e))
		}
		d.confirm(b.end, false)
	}
	m.sweep.deferred++
	m.sweep.enough = m.sweep.deferred >= min(m.progress.left, maxDeferred)
}

func (m *byCost) held() int { return m.sweep.deferred }

func (m *byCost) size() (int, int64) {
	return len(m.explorer.graph.edges), m.explorer.size() + m.corridor.size() + m.lister.size() + m.seen.bytes
}

func (m *byCost) close() { m.explorer.web.close() }
