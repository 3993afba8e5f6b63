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
	// A lane may be in a heap more than once. Only the entry with this key counts.
	listed   bool
	listedAt graph.Priority // in Expander.ready, if listed
	due      time.Duration  // in Expander.paused, or 0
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
		e.list(l, p)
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
	for e.stop == nil && e.flying-e.parked < e.width {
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

// list sees to it that choose looks at l no later than at priority p.
func (e *Expander) list(l *lane, p graph.Priority) {
	if !l.listed || p < l.listedAt {
		l.listed, l.listedAt = true, p
		e.ready.Push(uint64(p), l)
	}
}

// relist is list for a lane that may have come free.
func (e *Expander) relist(l *lane) {
	if l.queue.Len() > 0 {
		p, _ := l.queue.Peek()
		e.list(l, graph.Priority(p))
	}
}

// choose returns the lane that gets the next worker, and its batch size. With none,
// it returns the time until one is due, or 0. It takes no time in the number of lanes.
func (e *Expander) choose() (chosen *lane, batch int, pause time.Duration) {
	now := time.Since(e.opened)
	e.nextDue(now)
	chosen, batch = e.nextReady(now)
	if chosen == nil {
		return nil, 0, e.nextDue(now)
	}
	// The last worker goes to a lane that has none, so that one host which stalls
	// cannot hold them all. By the time that it is known to be slow it would be too late.
	seen := []*lane{chosen}
	for last := chosen; e.flying-e.parked == e.width-1 && len(last.flights) > 0; {
		var size int
		if last, size = e.nextReady(now); last == nil {
			break
		}
		if seen = append(seen, last); len(last.flights) == 0 {
			chosen, batch = last, size
		}
	}
	for _, l := range seen {
		e.relist(l)
	}
	return chosen, batch, 0
}

// nextDue lists the lanes whose wait is over, and returns the time until the next, or 0.
func (e *Expander) nextDue(now time.Duration) time.Duration {
	for ; e.paused.Len() > 0; e.paused.Pop() {
		key, l := e.paused.Peek()
		if l.due != time.Duration(key) {
			continue
		}
		if l.due > now && e.head(l) != nil {
			return l.due - now
		}
		l.due = 0
		e.relist(l)
	}
	return 0
}

// nextReady takes the most urgent lane that can start a look-up off the list. One that
// is full is listed again when a look-up ends.
func (e *Expander) nextReady(now time.Duration) (_ *lane, batch int) {
	for e.ready.Len() > 0 {
		key, l := e.ready.Pop()
		if !l.listed || uint64(l.listedAt) != key {
			continue
		}
		l.listed = false
		g := e.head(l)
		if g == nil {
			continue
		}
		if uint64(g.priority) != key {
			e.list(l, g.priority)
			continue
		}
		c := l.Capacity()
		if len(l.flights) > 0 && l.queued < c.Batch {
			c.Wait = max(c.Wait, straggler-time.Since(l.flights[len(l.flights)-1].started))
		}
		switch due := now + c.Wait; {
		case len(l.flights) >= c.Parallel:
		case c.Wait <= 0:
			return l, c.Batch
		case l.due == 0 || due < l.due:
			l.due = due
			e.paused.Push(uint64(due), l)
		}
	}
	return nil, 0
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
