package kpaths

import (
	"math"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// task is something that [dijkstra] has to do to a vertex, and may have to wait for.
type task struct {
	vertex  int32
	side    int
	goal    goal
	urgent  bool // a path that was found waits for it
	awaited bool // the view will call Ready
	done    bool
}

type goal uint8

const (
	toJudge   goal = iota
	toConfirm      // judge it, and replace the hints that leave it by its own arcs
	toRead
)

func (d *dijkstra) addTask(t task) { d.tasks = append(d.tasks, t) }

// busy reports whether any task is outstanding.
func (d *dijkstra) busy() bool { return len(d.tasks) > 0 }

// confirming reports whether a path that was found waits for a task.
func (d *dijkstra) confirming() bool {
	return slices.ContainsFunc(d.tasks[d.undone:], func(t task) bool { return t.urgent && !t.done })
}

// confirm has a vertex of a path judged and, if a hint leaves it, read.
func (d *dijkstra) confirm(v int32, hinted bool) {
	switch at := &d.graph.vertices[v]; {
	case hinted && !at.asked:
		at.asked = true
		d.addTask(task{vertex: v, side: forward, goal: toConfirm, urgent: true})
	case !d.labels[v].judged:
		d.addTask(task{vertex: v, side: forward, goal: toJudge, urgent: true})
	}
}

// judgeMeetings sets tasks for the vertices where the sides meet on a way of up to
// some cost, so that they are judged together and not path by path.
func (d *dijkstra) judgeMeetings(limit cost) {
	d.met = slices.DeleteFunc(d.met, func(v int32) bool {
		l := &d.labels[v]
		due := l.judged || l.arrival[forward]+l.arrival[backward] <= limit
		if due {
			d.confirm(v, false)
		}
		return due
	})
}

// work does the tasks that need not wait.
func (d *dijkstra) work() {
	for i := d.undone; i < len(d.tasks) && d.progress.phase != finished; i++ {
		if t := &d.tasks[i]; !t.done && !t.awaited {
			t.done = d.try(t, uint32(i))
			d.progress.proceed()
		}
		if i == d.undone && d.tasks[i].done {
			d.undone++
		}
	}
	if d.undone == len(d.tasks) {
		d.tasks, d.undone = d.tasks[:0], 0
		d.sides[forward].inWork, d.sides[backward].inWork = infinite, infinite
	}
}

func (d *dijkstra) try(t *task, token uint32) (done bool) {
	priority := graph.Priority(1)
	if t.urgent {
		priority = 0
	}
	if !d.judge(t.vertex, priority) {
		return false
	}
	at := &d.graph.vertices[t.vertex]
	if t.goal == toJudge || at.excluded {
		return true
	}
	if t.awaited = !d.query.view.Need(at.node, d.exitsOf(t.side, t.vertex).filter, priority, d, token); !t.awaited {
		d.read(t.side, t.vertex, t.goal == toRead)
	}
	return !t.awaited
}

// judge gives a vertex its weight or excludes it, and reports whether it could yet.
// The tests come first, so that no degree is asked of a node that fails them.
func (d *dijkstra) judge(v int32, p graph.Priority) bool {
	q, at, l, kind := d.query, &d.graph.vertices[v], &d.labels[v], d.kindOf(v)
	if l.judged {
		return true
	}
	allowed, inHand := true, true
	if d.kinds.tested(kind) {
		allowed, inHand = d.kinds.allows(q.Shared.tests, kind, at.node)
	}
	if allowed && !kind.first && !kind.last && q.needsDegrees() {
		var degree int
		degree, inHand = q.Shared.degrees.of(at.node, p)
		allowed, l.degree = q.MaxDegree == 0 || degree <= q.MaxDegree, int32(min(degree, mostCounted))
	}
	if !inHand {
		return false
	}
	if q.Rank == Specific {
		l.weight = cost(math.Round(math.Log2(float64(max(l.degree, 1))) * float64(step)))
	}
	l.judged, at.excluded = true, !allowed
	d.unswept++
	for side, open := range l.open {
		if d.setOpen(side, v, open && allowed); open && allowed {
			d.enqueue(side, v)
		}
		if open && d.web != nil {
			d.sides[side].spent++
		}
	}
	return true
}

// Wants implements [graph.Listener].
func (d *dijkstra) Wants(uint32) bool { return d.progress.phase != finished }

// Ready implements [graph.Listener].
func (d *dijkstra) Ready(token uint32) { d.tasks[token].awaited = false }
