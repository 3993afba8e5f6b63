package expand

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// flight is one look-up under way.
type flight struct {
	lane     *lane
	started  time.Time
	priority graph.Priority
	first    graph.ID // its most urgent node
	groups   []*group
	tasks    []*task
	settled  int
	waits    int // calls of source.Park not yet resumed
}

// event is what a worker tells the expander.
type event struct {
	flight *flight
	kind   eventKind
	index  int
	result lookup.Result
	err    error
}

type eventKind uint8

const (
	delivered eventKind = iota
	parked
	resumed
	ended
)

// post is all that other goroutines share with the expander.
type post struct {
	mu      sync.Mutex
	events  []event
	spare   []event
	flights []*flight
	signal  chan struct{}
}

func (p *post) send(ev event) {
	p.mu.Lock()
	p.events = append(p.events, ev)
	p.mu.Unlock()
	select {
	case p.signal <- struct{}{}:
	default:
	}
}

func (e *Expander) launch(f *flight) {
	asks := make([]lookup.Ask, len(f.tasks))
	for i, t := range f.tasks {
		asks[i] = t.Ask
	}
	f.priority, f.first = f.groups[0].priority, asks[0].Node
	f.lane.flights = append(f.lane.flights, f)
	e.flying++
	e.schedule.noteLaunched(f.tasks)
	e.post.mu.Lock()
	e.post.flights = append(e.post.flights, f)
	e.post.mu.Unlock()

	ctx := lookup.WithParking(e.ctx, func(waiting bool) {
		if waiting {
			e.post.send(event{flight: f, kind: parked})
		} else {
			e.post.send(event{flight: f, kind: resumed})
		}
	})
	lookUp := func() {
		err := f.lane.LookUp(ctx, asks, func(i int, r lookup.Result) {
			e.post.send(event{flight: f, kind: delivered, index: i, result: r})
		})
		e.post.send(event{flight: f, kind: ended, err: err})
	}
	if e.replaying() {
		lookUp()
		return
	}
	select {
	case e.idle <- lookUp:
	default:
		e.workers.Go(func() { e.work(lookUp) })
	}
}

// work runs look-ups until the expander is closed. A new goroutine for each would
// spend a twentieth of a run growing its stack.
func (e *Expander) work(lookUp func()) {
	for ; lookUp != nil; lookUp = <-e.idle {
		lookUp()
	}
}

// collect takes in all that the workers have posted. It returns an error if the
// run cannot go on.
func (e *Expander) collect() (err error) {
	e.post.mu.Lock()
	events := e.post.events
	e.post.events = e.post.spare
	e.post.mu.Unlock()
	for _, ev := range events {
		switch f := ev.flight; ev.kind {
		case delivered:
			f.settled++
			e.settle(f.tasks[ev.index], ev.result)
		case parked:
			if f.waits++; f.waits == 1 {
				e.parked++
			}
		case resumed:
			if f.waits--; f.waits == 0 {
				e.parked--
			}
		case ended:
			if failure := e.end(f, ev.err); err == nil {
				err = failure
			}
		}
	}
	clear(events)
	e.post.spare = events[:0]
	return err
}

func (e *Expander) end(f *flight, err error) error {
	isThis := func(g *flight) bool { return g == f }
	f.lane.flights = slices.DeleteFunc(f.lane.flights, isThis)
	e.flying--
	e.relist(f.lane)
	e.post.mu.Lock()
	e.post.flights = slices.DeleteFunc(e.post.flights, isThis)
	e.post.mu.Unlock()

	if err == nil && f.settled != len(f.tasks) {
		err = fmt.Errorf("%s answered %d of %d look-ups", f.lane.Name(), f.settled, len(f.tasks))
	}
	if err == nil {
		for _, g := range f.groups {
			e.land(g)
		}
		return nil
	}
	e.stop = err
	if errors.Is(err, ledger.StopMaxRequests) {
		return nil // the requests in flight are paid for, so their answers are waited for
	}
	return err
}

// Activity is what is in flight at one moment.
type Activity struct {
	InFlight int
	// The most urgent look-up, which is the one that a held answer waits for.
	Node graph.ID
	Lane string
	Age  time.Duration
}

// Activity may be called from any goroutine.
func (e *Expander) Activity() Activity {
	e.post.mu.Lock()
	defer e.post.mu.Unlock()
	if len(e.post.flights) == 0 {
		return Activity{}
	}
	urgent := e.post.flights[0]
	for _, f := range e.post.flights {
		if f.priority < urgent.priority {
			urgent = f
		}
	}
	return Activity{len(e.post.flights), urgent.first, urgent.lane.Name(), time.Since(urgent.started)}
}
