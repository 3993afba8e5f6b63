// Package search answers a SPARQL property path from a start node, by A*, over any
// [source.Source]. It links no HTTP: the Web, endpoints and a program's own data are
// all just sources.
//
// # Guarantees
//
// Each answer comes once, with a path that proves it. Under A* and BFS that path is
// a shortest one, and the answers come in order of length, for any number of
// workers. A source is asked only about nodes that can still lead to an answer.
//
// What a source cannot read does not fail the run. It is a gap in the report, and
// the search goes on. So a loop that ends without an error may still have seen only
// some of the answers: look at Complete in [Run.Report].
package search

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/deadend"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Algorithm is the order in which a query explores.
type Algorithm string

// The algorithms.
const (
	AStar Algorithm = "astar" // answers early, shortest first
	BFS   Algorithm = "bfs"   // the same answers in the same order of length, but later
	DFS   Algorithm = "dfs"   // promises neither order nor shortest paths
)

// Options are the settings of one run. A bound that is 0 is no bound, except MaxRequests.
type Options struct {
	// Algorithm is AStar if empty.
	Algorithm Algorithm
	// AnyOrder hands out each result the moment that it is found, proven shortest or not.
	AnyOrder bool
	// Workers is the most look-ups in flight. The default is 16, or 64 on a fleet.
	Workers int

	Limit      int // results
	MaxLength  int // steps in a path
	MaxTriples int // triples read from documents and endpoints
	// MaxRequests is never exceeded. The default is 10,000, and -1 lifts the bound.
	MaxRequests int
	Timeout     time.Duration

	// Untrusted says that the question comes from someone else, so that its IRIs
	// are no leave to reach a private address, and their credentials are not sent.
	Untrusted bool

	// MaxMemory is the most bytes that the run may hold. Past it the run is partial.
	MaxMemory int64
}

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
func (a Answer) Path() []source.Step { return graph.SpellPath(a.names, a.witness.Path()) }

// Run is one query being answered. Nothing happens until [Run.Answers] is ranged
// over. Its other methods may be called from any goroutine at any time.
type Run struct{ hidden }

type hidden = handle.Handle

func (r *Run) inner() *run.Run[Answer] { return handle.Get[*run.Run[Answer]](r) }

// Answers does the work, and streams the answers. It can be ranged over once.
//
// An error ends the stream. There is one if the context ends, if every look-up of
// the start node failed, or if the options are not valid. A gap or a bound is no
// error. When the loop ends, for whatever reason, no look-up is left running.
func (r *Run) Answers() iter.Seq2[Answer, error] { return r.inner().Answers() }

// Report returns the accounts of the run so far. They are final, and can be
// Complete, once the loop over [Run.Answers] has ended.
func (r *Run) Report() source.Report { return r.inner().Report() }

// Progress returns the state of the run at this moment.
func (r *Run) Progress() source.Progress { return r.inner().Progress() }

// Query returns a run that finds the nodes that path reaches from start.
//
// Each comes once. A path that can be empty has start itself as an answer. An
// answer is held for as long as a look-up in flight could still lead to a shorter
// one. If the run is stopped early, the answers held come last, with Shortest false.
func Query(ctx context.Context, src source.Source, start rdf.Term, path *automaton.Automaton, o Options) *Run {
	q := run.Question{Named: []rdf.Term{start}}
	if start.IsZero() || path == nil {
		q.Invalid = errors.New("a query needs a start node and a path")
	} else {
		q.Labels = product.Labels(path)
	}
	r := &Run{}
	handle.Set(r, run.New(ctx, run.NewWork(src, run.Options[Algorithm](o).Plain(), q), func(w *run.Work, yield func(Answer) bool) error {
		options := astar.OptionsOf(w)
		options.Limit = o.Limit
		s := astar.New(w.View, product.Bind(w.View, path), w.View.ID(start), options)
		defer s.Close()
		names := w.Names()
		hand := func(found astar.Answer) bool {
			answer := Answer{
				Node: names.Term(found.Node), Length: found.Length, Shortest: found.Shortest,
				Requests: int(w.Ledger.Requests.Load()), names: names, witness: found,
			}
			return w.View.Err() == nil && yield(answer)
		}
		if err := drive(w, s, hand); err != nil {
			return err
		}
		if err := w.Unread(start); err != nil {
			return err
		}
		if stop := s.Stop(); stop != "" {
			return stop
		}
		if w.Ledger.Answers.Load() == 0 {
			w.Explain(deadend.Explain(w.Ctx, w.View, s))
		}
		return nil
	}))
	return r
}

// drive hands out the answers of s until it is done, hand says no, or the view
// cannot go on. Then what was already in hand still comes out.
func drive(w *run.Work, s *astar.Search, hand func(astar.Answer) bool) (stopped error) {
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
			w.Ledger.Held.Store(int64(s.Held()))
			stopped = w.View.Wait(w.Ctx)
		default:
			for found, ok := s.Flush(); ok && hand(found); {
				found, ok = s.Flush()
			}
			return stopped
		}
	}
}
