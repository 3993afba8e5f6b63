package traverse

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/naming"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/source"
)

type (
	// Answer is a node that a property path reaches, with its witness.
	Answer = search.Answer
	// Step is one edge of a path.
	Step = source.Step
	// Report says what a run took, and how far its result can be trusted.
	Report = source.Report
	// Gap is something that a run needed and could not read. Package source has the reasons.
	Gap = source.Gap
	// Note is something that may weaken even a complete run.
	Note = source.Note
	// Progress is a cheap glance at a run, for a live display.
	Progress = source.Progress
)

// Run is one question being answered, with results of type T. Nothing happens
// until [Run.Answers] is ranged over. Its other methods may be called from any
// goroutine at any time.
type Run[T any] struct {
	work   *run.Run[T]
	engine *Engine
	labels *Labels   // nil unless they are wanted
	_      [0]func() // a Run is not to be compared
}

// Answers does the work, and streams the results. It can be ranged over once.
//
// An error ends the stream. There is one if the context ends, if every look-up of
// the start node failed, or if the sources cannot be used at all. A gap or a bound
// is no error: [Run.Report] has those. When the loop ends, for whatever reason, no
// request is left in flight.
func (r *Run[T]) Answers() iter.Seq2[T, error] {
	answers := r.work.Answers()
	if r.labels != nil {
		answers = r.labelled()
	}
	if !slices.ContainsFunc(r.work.Question.Named, naming.IsText) {
		return answers
	}
	return func(yield func(T, error) bool) {
		answers(yield)
		r.hintAtTags()
	}
}

// hintAtTags adds to the explanation of an empty result, where a string's language tag may be the cause.
func (r *Run[T]) hintAtTags() {
	report := r.work.Report()
	if report.Answers > 0 || !report.Complete || r.engine.life.Err() != nil {
		return
	}
	var view graph.Whole
	if only, ok := r.work.Source.(lookup.Local); ok {
		view = only.View()
	}
	r.work.Explain(strings.TrimSpace(report.Explanation + " " + naming.TagHint(view, r.work.Question.Named)))
}

// Report returns the accounts of the run so far. They are final, and can be
// Complete, once the loop over [Run.Answers] has ended.
func (r *Run[T]) Report() Report { return r.labels.amend(r.work.Report()) }

// Progress returns the state of the run at this moment.
func (r *Run[T]) Progress() Progress {
	p := r.work.Progress()
	p.Requests += r.labels.requests()
	return p
}

// Query returns a run that finds the nodes that path reaches from start. It is
// [search.Query] on the engine's sources, with the engine's settings.
func (e *Engine) Query(ctx context.Context, start rdf.Term, path *automaton.Automaton) *Run[Answer] {
	return ownRun(e, handle.Get[*run.Run[Answer]](search.Query(ctx, e.source, start, path, e.search)))
}

// QueryEach is [Engine.Query] from each of several nodes, in one run, as [search.QueryEach].
func (e *Engine) QueryEach(ctx context.Context, starts []rdf.Term, path *automaton.Automaton) *Run[Answer] {
	return ownRun(e, handle.Get[*run.Run[Answer]](search.QueryEach(ctx, e.source, starts, path, e.search)))
}

// ownRun makes a run one that ends when the engine is closed.
func ownRun[T any](e *Engine, r *run.Run[T]) *Run[T] {
	r.Life = e.life
	return &Run[T]{work: r, engine: e}
}

// work is a run as the engine's questions see it.
type work struct {
	*run.Work
	engine *Engine
}

// newRun returns a run whose results come from produce, as in [run.New].
func newRun[T any](ctx context.Context, e *Engine, q run.Question, produce func(w *work, yield func(T) bool) error) *Run[T] {
	w := &work{run.NewWork(e.source, run.Options[Algorithm](e.search).Plain(), q), e}
	return ownRun(e, run.New(ctx, w.Work, func(_ *run.Work, yield func(T) bool) error { return produce(w, yield) }))
}

// failedRun returns a run that only yields err.
func failedRun[T any](ctx context.Context, e *Engine, err error) *Run[T] {
	return newRun[T](ctx, e, run.Question{Invalid: err}, nil)
}
