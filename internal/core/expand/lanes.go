package expand

import (
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/minheap"
)

// lane is the queue in front of a [lookup.Lane].
type lane struct {
	lookup.Lane
	groups  map[graph.ID]*group
	queue   minheap.Heap[*group] // a group whose priority rose is in it more than once
	queued  int                  // groups
	flights []*flight            // oldest first
	listed  bool                 // in Expander.active
}

// group is the tasks that share a lane and a key.
type group struct {
	lane     *lane
	tasks    *task // newest first; not those that have gone out
	priority graph.Priority
	key      graph.ID
	state    groupState
}

type groupState uint8

const (
	dormant groupState = iota // new, or nobody wanted it when its turn came
	queued
	flying
)

// straggler is how long a part-filled batch waits for the look-up ahead of it,
// whose results would fill it. Without the wait, each result that arrives
// would go out at once in a request of its own.
const straggler = time.Second

func (e *Expander) groupFor(t lookup.Task) *group {
	l := e.lanes[t.Lane]
	if l == nil {
		l = &lane{Lane: t.Lane, groups: map[graph.ID]*group{}}
		e.lanes[t.Lane] = l
	}
	g := l.groups[t.Key]
	if g == nil {
		g = &group{lane: l, key: t.Key}
		l.groups[t.Key] = g
	}
	return g
}

// enqueue sees to it that g goes out with at least priority p.
func (e *Expander) enqueue(g *group, p graph.Priority) {
	switch l := g.lane; {
	case g.state == flying:
		g.priority = min(g.priority, p)
	case g.state == dormant || p < g.priority:
		if g.state == dormant {
			l.queued++
		}
		g.state, g.priority = queued, p
		l.queue.Push(uint64(p), g)
		if !l.listed {
			l.listed, e.active = true, append(e.active, l)
		}
	}
}

// head returns the most urgent group of l that somebody still wants, or nil.
func (e *Expander) head(l *lane) *group {
	for ; l.queue.Len() > 0; l.queue.Pop() {
		key, g := l.queue.Peek()
		if g.state != queued || key != uint64(g.priority) {
			continue
		}
		if e.wanted(g) {
			return g
		}
		g.state = dormant
		l.queued--
	}
	return nil
}

func (e *Expander) wanted(g *group) bool {
	for t := g.tasks; t != nil; t = t.nextOfKey {
		for _, w := range e.pending[t.Node].waiters {
			if w.want&t.Want != 0 && w.listener.Wants(w.token) {
				return true
			}
		}
	}
	return false
}

// dispatch starts look-ups while there are workers for them. It returns how long
// it is until a lane that has to wait can start one, or 0.
func (e *Expander) dispatch() (pause time.Duration, err error) {
	for e.stop == nil && e.flying-e.parked < e.run.Workers {
		l, batch, pause := e.choose()
		if l == nil {
			return pause, nil
		}
		if e.run.Ledger.TriplesSpent() {
			return 0, ledger.StopMaxTriples
		}
		if e.start(l, batch); e.notified {
			break // what was in hand may lead to something more urgent
		}
	}
	return 0, nil
}

// choose returns the lane that gets the next worker, and its batch size.
func (e *Expander) choose() (chosen *lane, batch int, pause time.Duration) {
	type candidate struct {
		lane     *lane
		priority graph.Priority
		batch    int
	}
	var best, bestIdle candidate
	now := time.Now()
	e.active = slices.DeleteFunc(e.active, func(l *lane) bool {
		g := e.head(l)
		if g == nil {
			l.listed = false
			return true
		}
		if bestIdle.lane != nil && bestIdle.priority <= g.priority {
			return false
		}
		c := l.Capacity()
		if len(l.flights) >= c.Parallel {
			return false
		}
		if len(l.flights) > 0 && l.queued < c.Batch {
			c.Wait = max(c.Wait, straggler-now.Sub(l.flights[len(l.flights)-1].started))
		}
		if c.Wait > 0 {
			if pause == 0 || c.Wait < pause {
				pause = c.Wait
			}
			return false
		}
		if best.lane == nil || g.priority < best.priority {
			best = candidate{l, g.priority, c.Batch}
		}
		if len(l.flights) == 0 {
			bestIdle = candidate{l, g.priority, c.Batch}
		}
		return false
	})
	// The last worker goes to a lane that has none, so that one host which stalls
	// cannot hold them all. By the time that it is known to be slow it would be too late.
	if e.flying-e.parked == e.run.Workers-1 && bestIdle.lane != nil {
		best = bestIdle
	}
	return best.lane, best.batch, pause
}

// start sends out the most urgent groups of l. Those that came into hand while
// they were queued are settled on the spot.
func (e *Expander) start(l *lane, batch int) {
	f := &flight{lane: l, started: time.Now()}
	for len(f.groups) < max(batch, 1) {
		g := e.head(l)
		if g == nil {
			break
		}
		l.queue.Pop()
		l.queued--
		g.state = flying
		tasks := e.settleInHand(g)
		if len(tasks) == 0 {
			e.land(g)
			if len(f.groups) == 0 {
				return
			}
			continue
		}
		f.groups, f.tasks = append(f.groups, g), append(f.tasks, tasks...)
	}
	if len(f.groups) > 0 {
		e.launch(f)
	}
}

// settleInHand takes the tasks out of g, settles those that need no look-up, and
// returns the others, oldest first.
func (e *Expander) settleInHand(g *group) []*task {
	var tasks []*task
	for t := g.tasks; t != nil; t = t.nextOfKey {
		tasks = append(tasks, t)
	}
	g.tasks = nil
	slices.Reverse(tasks)
	return slices.DeleteFunc(tasks, func(t *task) bool {
		result, ok := g.lane.InHand(t.Ask)
		if ok {
			e.settle(t, result)
		}
		return ok
	})
}

// land deals with the tasks that joined g while it was out.
func (e *Expander) land(g *group) {
	for _, t := range e.settleInHand(g) {
		t.nextOfKey, g.tasks = g.tasks, t
	}
	g.state = dormant
	if g.tasks == nil {
		delete(g.lane.groups, g.key)
		return
	}
	e.enqueue(g, g.priority)
}
