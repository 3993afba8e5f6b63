package naming

import (
	"context"
	"errors"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
)

// fetcher is the run that looks labels up. It takes nodes for as long as its context lasts.
type fetcher struct {
	table *Table
	view  graph.View
	ready []graph.ID

	mu     sync.Mutex
	queued []rdf.Term
	wake   context.CancelFunc // ends the view's Wait, so that the queue is looked at
}

// ask may be called from any goroutine.
func (f *fetcher) ask(nodes []rdf.Term) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.queued = append(f.queued, nodes...); f.wake != nil && len(nodes) > 0 {
		f.wake()
	}
}

func (f *fetcher) take(wake context.CancelFunc) (nodes []rdf.Term) {
	f.mu.Lock()
	defer f.mu.Unlock()
	nodes, f.queued, f.wake = f.queued, nil, wake
	return nodes
}

// produce is as in [run.New], and yields nothing.
func (f *fetcher) produce(w *run.Work, _ func(struct{}) bool) error {
	f.view = w.View
	filter, paged := graph.NewFilter(w.View, w.Question.Labels), w.View.(graph.Paged)
	var priority graph.Priority
	var arcs []graph.Arc
	var stopped error
	for {
		ctx, wake := context.WithCancel(w.Ctx)
		for _, node := range f.take(wake) {
			// Only the first page of a node is read: a collection has its title there.
			id := w.View.ID(node)
			if priority++; f.Wants(uint32(id)) && paged.NeedNext(id, filter, graph.Cursor{}, priority, f, uint32(id)) {
				f.Ready(uint32(id))
			}
		}
		for _, id := range f.ready {
			arcs, _ = paged.NextArcs(arcs[:0], id, filter, &graph.Cursor{})
			f.keep(id, arcs)
		}
		if f.ready = f.ready[:0]; stopped != nil {
			wake()
			return stopped
		}
		switch err := w.View.Wait(ctx); {
		case errors.Is(err, graph.ErrIdle):
			<-ctx.Done()
			stopped = context.Cause(w.Ctx)
		case ctx.Err() != nil:
			stopped = context.Cause(w.Ctx)
		default:
			stopped = err
		}
		wake()
	}
}

func (f *fetcher) keep(id graph.ID, arcs []graph.Arc) {
	var found texts
	for _, arc := range arcs {
		found.offer(f.table.options.Languages, f.view.Term(arc.Predicate), f.view.Term(arc.To))
	}
	f.table.mu.Lock()
	defer f.table.mu.Unlock()
	e := f.table.entry(f.view.Term(id))
	e.merge(found)
	f.table.settle(e)
}

// Wants implements [graph.Listener].
func (f *fetcher) Wants(id uint32) bool {
	f.table.mu.Lock()
	defer f.table.mu.Unlock()
	return f.table.entry(f.view.Term(graph.ID(id))).useful()
}

// Ready implements [graph.Listener].
func (f *fetcher) Ready(id uint32) { f.ready = append(f.ready, graph.ID(id)) }
