package traverse

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ldwalk/ldwalk/internal/format/weburl"

	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// Run is one question being answered, with results of type T. Nothing happens
// until [Run.Answers] is ranged over. Its other methods may be called from any
// goroutine at any time.
type Run[T any] struct {
	ctx     context.Context
	work    *work
	produce func(w *work, yield func(T) bool) error
	begun   atomic.Bool
}

// question is what a run must know before it opens its sources.
type question struct {
	labels graph.Labels // all that it can follow
	named  []rdf.Term   // the nodes that it names, as the user wrote them
	// hinted says that it follows incoming links only as hints, so that missing ones weaken nothing.
	hinted bool
}

// work is the part of a run that is the same for every kind of question.
type work struct {
	engine   *Engine
	question question
	book     ledger.Ledger

	// These are set while the run's produce function is running, and are for it alone.
	ctx  context.Context
	view graph.View
	run  *lookup.Run // nil on a local graph

	mu          sync.Mutex
	expander    *expand.Expander // nil on a local graph
	started     time.Time
	elapsed     time.Duration
	ended       bool
	stoppedBy   ledger.Stop
	failure     error
	explanation string
}

// newRun returns a run whose results come from produce. That returns nil if it ran
// out of work or if yield returned false, a ledger.Stop if a bound cut it short, and
// otherwise the error from the view. It checks the view's Err before each yield.
func newRun[T any](ctx context.Context, e *Engine, q question, produce func(w *work, yield func(T) bool) error) *Run[T] {
	w := &work{engine: e, question: q}
	w.book.MaxRequests = int64(bound(e.search.MaxRequests, defaults.MaxRequests))
	w.book.MaxTriples = int64(e.search.MaxTriples)
	return &Run[T]{ctx: ctx, work: w, produce: produce}
}

// failedRun returns a run that only yields err.
func failedRun[T any](ctx context.Context, e *Engine, err error) *Run[T] {
	return newRun(ctx, e, question{}, func(*work, func(T) bool) error { return err })
}

// Answers does the work, and streams the results. It can be ranged over once.
//
// An error ends the stream. There is one if the context ends, if every look-up of
// the start node failed, or if the sources cannot be used at all. A gap or a bound
// is no error: [Run.Report] has those. When the loop ends, for whatever reason, no
// request is left in flight.
func (r *Run[T]) Answers() iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		if r.begun.Swap(true) {
			yield(none, errors.New("the answers of a run can be ranged over only once"))
			return
		}
		left := false
		err := r.work.do(r.ctx, func() error {
			err := r.produce(r.work, func(result T) bool {
				if !left {
					r.work.book.Answers.Add(1)
					left = !yield(result, nil)
				}
				return !left
			})
			if left {
				return ledger.StopInterrupt
			}
			return err
		})
		if err != nil && !left {
			yield(none, err)
		}
	}
}

// do opens the view, calls body, and closes the books. It returns the error for the caller, if any.
func (w *work) do(parent context.Context, body func() error) (err error) {
	settings := w.engine.search
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	defer context.AfterFunc(w.engine.life, func() { cancel(errClosed) })()
	if settings.Timeout > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeoutCause(ctx, settings.Timeout, ledger.StopTimeout)
		defer stop()
	}
	w.ctx = ctx

	err = ledger.StopInterrupt // stands if the loop's body panics
	defer func() { err = w.finish(parent, err) }()
	if err := errors.Join(settings.check(), context.Cause(w.engine.life)); err != nil {
		return err
	}
	w.open()
	return body()
}

func (w *work) open() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.started = time.Now()
	e := w.engine
	if e.source == nil {
		for _, gap := range e.graph.Gaps() {
			w.book.Gap(gap)
		}
		w.view = e.graph.View()
		return
	}
	run := lookup.NewRun(w.question.labels, &w.book, bound(e.search.Workers, defaults.Workers))
	if !e.search.Untrusted {
		for _, node := range w.question.named {
			if node.Kind() == rdf.KindIRI {
				run.Named = append(run.Named, node.Value())
			}
		}
	}
	w.run, w.expander = run, expand.New(w.ctx, e.source, run)
	w.view = w.expander
}

func (w *work) finish(parent context.Context, err error) error {
	if w.expander != nil {
		w.expander.Close()
	}
	if w.view != nil && w.view.Err() != nil {
		err = w.view.Err()
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.started.IsZero() {
		w.elapsed = time.Since(w.started)
	}
	w.ended, w.run, w.expander, w.view = true, nil, nil, nil // a Run that is kept for its report must not keep its graph
	w.book.Held.Store(0)
	switch stop, stopped := errors.AsType[ledger.Stop](err); {
	case stopped:
		w.stoppedBy = stop
		return nil
	case err == nil:
	case errors.Is(parent.Err(), context.DeadlineExceeded):
		w.stoppedBy = ledger.StopTimeout
	case parent.Err() != nil:
		w.stoppedBy = ledger.StopInterrupt
	default:
		w.failure = err
	}
	return err
}

// node returns the ID of a node that the user named. Credentials in an IRI are for
// its server, and no part of its name.
func (w *work) node(t rdf.Term) graph.ID {
	if t.Kind() == rdf.KindIRI && w.expander != nil && weburl.IsWeb(t.Value()) {
		t = rdf.IRI(weburl.Redact(t.Value()))
	}
	return w.view.ID(t)
}

// unread returns an error if every look-up of a start node failed outright.
func (w *work) unread(start graph.ID) error {
	if w.expander == nil || !w.expander.Failed(start) {
		return nil
	}
	name := w.view.Term(start).String()
	gaps, _ := w.book.Gaps()
	for _, gap := range gaps {
		if gap.Node == name {
			return fmt.Errorf("could not read %s: %s: %s", name, gap.Reason, gap.Detail)
		}
	}
	return fmt.Errorf("could not read %s", name)
}

// explain records why there is no result.
func (w *work) explain(text string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.explanation = text
}
