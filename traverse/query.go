package traverse

import (
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// Answer is a node that a property path reaches. It stays valid after its run has
// ended, and keeps that run's terms in memory for as long as it is held.
type Answer struct {
	Node rdf.Term
	// Length is the number of steps in the witness.
	Length int
	// Shortest says that no witness is shorter, in what could be read.
	Shortest bool
	// Requests is how many the run had sent when it handed out the answer.
	Requests int

	names   graph.Names
	witness astar.Answer
}

// Path spells out the witness: the steps from the start to the answer.
func (a Answer) Path() []Step { return spell(a.names, a.witness.Path()) }

// Query returns a run that finds the nodes that path reaches from start.
//
// Each comes once. A path that can be empty has start itself as an answer. An
// answer is held for as long as a request in flight could still lead to a shorter
// one. If the run is stopped early, the answers held come last, with Shortest false.
func (e *Engine) Query(ctx context.Context, start rdf.Term, path *automaton.Automaton) *Run[Answer] {
	if start.IsZero() || path == nil {
		return failedRun[Answer](ctx, e, errors.New("a query needs a start node and a path"))
	}
	q := question{labels: product.Labels(path), named: []rdf.Term{start}}
	return newRun(ctx, e, q, func(w *work, yield func(Answer) bool) error {
		from, options := w.node(start), w.searchOptions()
		options.Limit = e.search.Limit
		s := astar.New(w.view, product.Bind(w.view, path), from, options)
		defer s.Close()
		names := w.names()
		hand := func(found astar.Answer) bool {
			answer := Answer{
				Node: names.Term(found.Node), Length: found.Length, Shortest: found.Shortest,
				Requests: int(w.book.Requests.Load()), names: names, witness: found,
			}
			return w.view.Err() == nil && yield(answer)
		}
		if err := w.drive(s, hand); err != nil {
			return err
		}
		if err := w.unread(from); err != nil {
			return err
		}
		if stop := s.Stop(); stop != "" {
			return stop
		}
		if w.book.Answers.Load() == 0 {
			w.explain(w.deadEnd(s))
		}
		return nil
	})
}

// searchOptions returns the run's settings for a search, but for its limit.
func (w *work) searchOptions() astar.Options {
	settings := w.engine.search
	return astar.Options{
		Algorithm: map[Algorithm]astar.Algorithm{BFS: astar.BFS, DFS: astar.DFS}[settings.Algorithm],
		AnyOrder:  settings.AnyOrder,
		LateEdges: w.engine.options.TrustAll && w.engine.options.readsWeb(),
		MaxLength: settings.MaxLength,
		Done:      w.ctx.Done(),
	}
}

// names returns what a result needs to spell itself out, without the explored graph.
func (w *work) names() graph.Names {
	if w.expander != nil {
		return w.expander.Names
	}
	return w.view
}

// drive hands out the answers of s until it is done, hand says no, or the view
// cannot go on. Then what was already in hand still comes out.
func (w *work) drive(s *astar.Search, hand func(astar.Answer) bool) (stopped error) {
	for {
		found, status := s.Next()
		switch {
		case status == astar.Done:
			return nil
		case status == astar.Found:
			if !hand(found) {
				return nil
			}
		case stopped == nil:
			w.book.Held.Store(int64(s.Held()))
			stopped = w.view.Wait(w.ctx)
		default:
			for found, ok := s.Flush(); ok && hand(found); {
				found, ok = s.Flush()
			}
			return stopped
		}
	}
}
