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
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/product"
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
	return QueryEach(ctx, src, []rdf.Term{start}, path, o)
}

// QueryEach is [Query] from each of several nodes, in one run: the searches share its
// bounds, its documents and its batches. The answers come start by start, and a start
// that is listed twice counts once. The run fails only if no start can be read.
func QueryEach(ctx context.Context, src source.Source, starts []rdf.Term, path *automaton.Automaton, o Options) *Run {
	var distinct []rdf.Term
	seen := map[rdf.Term]bool{}
	for _, start := range starts {
		if !seen[start] {
			seen[start], distinct = true, append(distinct, start)
		}
	}
	var q run.Question
	if len(starts) == 0 || seen[rdf.Term{}] || path == nil {
		q.Invalid = errors.New("a query needs a start node and a path")
	} else {
		q.Labels, q.Text = product.Labels(path), path.String()
		q.Named = append(slices.Clone(distinct), product.Tree(path).Literals()...)
	}
	r := &Run{}
	handle.Set(r, run.New(ctx, run.NewWork(src, run.Options[Algorithm](o).Plain(), q), func(w *run.Work, yield func(Answer) bool) error {
		return newDriver(w, path, yield).run(distinct)
	}))
	return r
}
