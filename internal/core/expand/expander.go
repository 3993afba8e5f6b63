// Package expand turns a source into a view: it keeps k look-ups in flight, with
// no barrier between them, always starting the most urgent that a lane can take.
//
// All decisions are made on the goroutine that owns the view. A worker only runs
// one look-up and posts its results, so with one worker the order of requests is
// exactly that of the sequential algorithm.
package expand

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/minheap"
	"github.com/ldwalk/ldwalk/rdf"
)

// Expander implements [graph.View] over a source, for one run.
type Expander struct {
	graph.Names
	run     *lookup.Run
	session lookup.Session
	ctx     context.Context
	cancel  context.CancelFunc
	workers sync.WaitGroup
	idle    chan func() // the workers with nothing to do wait on it

	store    store
	broken   map[graph.ID]lookup.Mask // the labels that have a gap
	charged  int64                    // bytes
	pending  map[graph.ID]*pending
	lanes    map[lookup.Lane]*lane
	ready    minheap.Heap[*lane] // those that may be able to start a look-up, by priority
	paused   minheap.Heap[*lane] // those that must wait, by the time since opened when they are due
	opened   time.Time
	watchers []*watcher
	plan     []lookup.Task

	flying   int   // look-ups started and not ended
	parked   int   // those of them that wait for their host, and so hold no worker
	notified bool  // a listener has been called in this Wait
	stop     error // why no more look-ups start

	width    int       // the most look-ups in flight
	schedule *schedule // nil unless the run is recorded or replayed

	post post
}

// pending is a node with tasks outstanding, and who waits for them.
type pending struct {
	tasks   *task
	waiters []waiter
	paged   bool // its edges come in parts
}

type waiter struct {
	listener graph.Listener
	want     lookup.Mask
	token    uint32
	seen     uint32 // the last run of arcs that it has read, or allParts
}

// allParts is for a waiter that has no use for a part.
const allParts = math.MaxUint32

type task struct {
	lookup.Ask
	then       func(lookup.Ask, lookup.Result) []lookup.Task
	group      *group
	nextOfNode *task
	nextOfKey  *task
	id         taskID // in a schedule
	lookUp     uint32 // the number that a schedule gives its look-up
}

// New opens src for the run. The look-ups run under ctx. Close must be called, once.
func New(ctx context.Context, src lookup.Source, run *lookup.Run) *Expander {
	e := &Expander{
		Names: run.Terms, run: run, session: src.Open(run),
		broken: map[graph.ID]lookup.Mask{}, pending: map[graph.ID]*pending{}, lanes: map[lookup.Lane]*lane{}, idle: make(chan func()), opened: time.Now(),
	}
	e.ctx, e.cancel = context.WithCancel(ctx)
	e.post.signal = make(chan struct{}, 1)
	e.openSchedule()
	return e
}

// Close cancels the look-ups in flight, and returns when they have ended.
func (e *Expander) Close() {
	e.cancel()
	close(e.idle)
	e.workers.Wait()
	e.saveSchedule()
}

// ID leaves out the credentials in an IRI, which are for its server and no part of its name.
func (e *Expander) ID(t rdf.Term) graph.ID {
	if t.Kind() == rdf.KindIRI && weburl.IsWeb(t.Value()) {
		t = rdf.IRI(weburl.Redact(t.Value()))
	}
	return e.Names.ID(t)
}

// Need implements [graph.View].
func (e *Expander) Need(node graph.ID, f *graph.Filter, p graph.Priority, l graph.Listener, token uint32) bool {
	return e.need(node, p, waiter{l, e.run.Alphabet.Mask(f), token, allParts})
}

// NeedNext implements [graph.Paged].
func (e *Expander) NeedNext(node graph.ID, f *graph.Filter, at graph.Cursor, p graph.Priority, l graph.Listener, token uint32) bool {
	return e.need(node, p, waiter{l, e.run.Alphabet.Mask(f), token, uint32(at.Part)})
}

func (e *Expander) need(node graph.ID, p graph.Priority, w waiter) bool {
	record := e.store.node(node)
	if fresh := w.want &^ record.asked; fresh != 0 {
		record.asked |= fresh
		e.plan = e.session.Plan(e.plan[:0], lookup.Ask{Node: node, Want: fresh})
		e.accept(e.plan, p)
	}
	pend := e.pending[node]
	if pend == nil || pend.satisfies(w, pend.busy(), record) {
		return true
	}
	for t := pend.tasks; t != nil; t = t.nextOfNode {
		if t.Want&w.want != 0 {
			e.enqueue(t.group, p)
		}
	}
	pend.waiters = append(pend.waiters, w)
	return false
}

// satisfies reports whether w has all that it waits for, or a part that it has not seen.
func (p *pending) satisfies(w waiter, busy lookup.Mask, record *nodeRecord) bool {
	return w.want&busy == 0 || p.paged && record.lastRun > w.seen
}

// accept settles the tasks whose results are in hand, and queues the others.
func (e *Expander) accept(tasks []lookup.Task, p graph.Priority) {
	for _, t := range tasks {
		id, result, ok := e.inHand(t)
		if ok {
			e.keep(t.Ask, result)
			if t.Then != nil {
				e.accept(t.Then(t.Ask, result), p)
			}
			continue
		}
		pend := e.pending[t.Node]
		if pend == nil {
			pend = &pending{}
			e.pending[t.Node] = pend
		}
		pend.paged = pend.paged || t.Part != 0
		g := e.groupFor(t)
		queued := &task{Ask: t.Ask, then: t.Then, group: g, nextOfNode: pend.tasks, nextOfKey: g.tasks, id: id}
		e.schedule.noteQueued(queued)
		pend.tasks, g.tasks = queued, queued
		e.enqueue(g, p)
	}
}

// keep stores a result, and tells the watchers of edges that nobody asked for.
func (e *Expander) keep(ask lookup.Ask, r lookup.Result) {
	record := e.store.node(ask.Node)
	record.failed = record.failed || r.Failed
	record.read = record.read || !r.Failed && !r.Aside
	if !r.Whole() {
		e.broken[ask.Node] |= ask.Want
	}
	e.store.add(r.Edges)
	e.charge()
	if len(e.watchers) == 0 {
		return
	}
	for _, edge := range r.Edges {
		bit := e.run.Alphabet.Bit(edge.Predicate, edge.Inverse)
		if edge.From == ask.Node && ask.Want&bit != 0 || e.store.node(edge.From).asked&bit == 0 {
			continue
		}
		for _, w := range e.watchers {
			w.tell(edge)
		}
		e.notified = true
	}
}

// settle ends a queued task, and calls the listeners that waited for nothing else.
func (e *Expander) settle(t *task, r lookup.Result) {
	e.schedule.noteSettled(t)
	e.keep(t.Ask, r)
	if t.then != nil {
		e.accept(t.then(t.Ask, r), t.group.priority)
	}
	pend := e.pending[t.Node]
	link := &pend.tasks
	for *link != t {
		link = &(*link).nextOfNode
	}
	*link = t.nextOfNode
	busy, record := pend.busy(), e.store.node(t.Node)
	pend.waiters = slices.DeleteFunc(pend.waiters, func(w waiter) bool {
		if !pend.satisfies(w, busy, record) {
			return false
		}
		w.listener.Ready(w.token)
		e.notified = true
		return true
	})
	if pend.tasks == nil {
		delete(e.pending, t.Node)
	}
}

func (p *pending) busy() (m lookup.Mask) {
	for t := p.tasks; t != nil; t = t.nextOfNode {
		m |= t.Want
	}
	return m
}

// wait is Wait, with no schedule to write or follow.
func (e *Expander) wait(ctx context.Context) error {
	e.notified = false
	for {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		pause, err := e.dispatch()
		switch {
		case err != nil:
			return err
		case e.notified:
			return nil
		case e.flying == 0 && e.stop != nil:
			return e.stop
		case e.flying == 0 && pause == 0:
			return graph.ErrIdle
		}
		var paused <-chan time.Time
		if pause > 0 {
			paused = time.After(pause)
		}
		select {
		case <-ctx.Done():
		case <-paused:
		case <-e.post.signal:
			if err := e.collect(); err != nil || e.notified {
				return err
			}
		}
	}
}

// Arcs implements [graph.View].
func (e *Expander) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	return e.store.arcs(buf, node, f)
}

// NextArcs implements [graph.Paged].
func (e *Expander) NextArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, at *graph.Cursor) (arcs []graph.Arc, more bool) {
	arcs, at.Part = e.store.arcsAfter(buf, node, f, uint32(at.Part)), uint64(e.store.node(node).lastRun)
	pend := e.pending[node]
	return arcs, pend != nil && pend.busy()&e.run.Alphabet.Mask(f) != 0
}

// Complete implements [graph.View].
func (e *Expander) Complete(node graph.ID, f *graph.Filter) bool {
	broken := e.broken[node]
	return !e.run.Damaged && (broken == 0 || broken&e.run.Alphabet.Mask(f) == 0)
}

// charge tells the ledger what the explored graph has come to take.
func (e *Expander) charge() {
	const perPending, perBroken = 250, 32
	size := e.run.Terms.Size() + e.store.size(e.run.Terms.Len()) + int64(perPending*len(e.pending)+perBroken*len(e.broken))
	e.run.Ledger.Charge(size - e.charged)
	e.charged = size
}

// Watch implements [graph.View].
func (e *Expander) Watch(f func(graph.Edge)) (stop func()) {
	w := &watcher{f, len(e.watchers)}
	e.watchers = append(e.watchers, w)
	return func() {
		if last := len(e.watchers) - 1; w.place >= 0 {
			e.watchers[w.place], e.watchers[last].place = e.watchers[last], w.place
			e.watchers, w.place = e.watchers[:last], -1
		}
	}
}

type watcher struct {
	tell  func(graph.Edge)
	place int // in Expander.watchers, which may hold thousands; -1 once stopped
}

// Symmetric implements [graph.View].
func (e *Expander) Symmetric(node graph.ID) bool { return e.session.Symmetric(node) }

// Survey implements [graph.View].
func (e *Expander) Survey(ctx context.Context, node graph.ID) []graph.Label {
	return e.session.Survey(ctx, node)
}

// Err implements [graph.View]. A source's failures come from Wait.
func (e *Expander) Err() error { return nil }

// Failed reports whether node was looked up, and every look-up failed outright.
func (e *Expander) Failed(node graph.ID) bool {
	record := e.store.node(node)
	return record.failed && !record.read
}
