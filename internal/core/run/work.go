package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Question is what a run must know before it opens its sources.
type Question struct {
	Labels graph.Labels // all that it can follow
	Named  []rdf.Term   // the nodes that it names, as the user wrote them
	// Text is the rest of the question, in any stable form. A recording tells runs apart by it.
	Text         string
	SubjectTypes map[rdf.Term][]rdf.Term // as in lookup.Run
	// Distinct are predicates that it asks for by themselves, although Labels does not name them.
	Distinct []rdf.Term
	// Hinted says that it follows incoming links only as hints, so that missing ones weaken nothing.
	Hinted bool
	// ReadAhead, if set, lets the sources that can search several hops do so.
	ReadAhead *lookup.ReadAhead
	// Invalid, if set, is why the question cannot be answered. The run yields only that.
	Invalid error
}

// Work is the part of a run that is the same for every kind of question.
type Work struct {
	Source   lookup.Source
	Options  Options[string]
	Question Question
	Ledger   *ledger.Ledger
	// Life, if set before the run starts, ends it with its cause: the engine's closing.
	Life context.Context
	// Prepare, if set before the run starts, is called before the sources are opened.
	Prepare func(*lookup.Run)
	// WrapNames, if set before the run starts, wraps what Names returns on a local graph.
	WrapNames func(graph.Names) graph.Names

	// These are set while the run's produce function is running, and are for it alone.
	Ctx     context.Context
	View    graph.View
	Lookups *lookup.Run // nil on a local graph

	mu          sync.Mutex
	expander    *expand.Expander // nil on a local graph
	started     time.Time
	elapsed     time.Duration
	ended       bool
	stoppedBy   ledger.Stop
	failure     error
	explanation string
}

// NewWork returns the work for a question to src. It does no I/O.
func NewWork(src source.Source, o Options[string], q Question) *Work {
	w := &Work{Options: o, Question: q, Life: context.Background(), Ledger: &ledger.Ledger{
		MaxRequests: int64(option.Bound(o.MaxRequests, defaults.MaxRequests)), MaxTriples: int64(o.MaxTriples), MaxMemory: o.MaxMemory,
	}}
	if src == nil {
		w.Question.Invalid = errors.New("a question needs a source")
	} else {
		w.Source = lookup.Of(src)
	}
	return w
}

// do opens the view, calls body, and closes the books. It returns the error for the caller, if any.
func (w *Work) do(parent context.Context, body func() error) (err error) {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	defer context.AfterFunc(w.Life, func() { cancel(context.Cause(w.Life)) })()
	if w.Options.Timeout > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeoutCause(ctx, w.Options.Timeout, ledger.StopTimeout)
		defer stop()
	}
	w.Ctx, w.Ledger.Abort = ctx, cancel

	err = ledger.StopInterrupt // stands if the loop's body panics
	defer func() { err = w.finish(parent, err) }()
	if err := errors.Join(w.Options.Check(), context.Cause(w.Life)); err != nil {
		return err
	}
	if w.Question.Invalid != nil {
		return w.Question.Invalid
	}
	w.open()
	return body()
}

func (w *Work) open() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.started = time.Now()
	if local, ok := w.Source.(lookup.Local); ok {
		for _, gap := range local.Gaps() {
			w.Ledger.Gap(gap)
		}
		w.View = local.View()
		return
	}
	w.Lookups = w.NewLookups()
	w.expander = expand.New(w.Ctx, w.Source, w.Lookups)
	w.View = w.expander
}

// NewLookups returns what sources share in the run. A run on a local graph has none
// of its own, and needs one only to send a request.
func (w *Work) NewLookups() *lookup.Run {
	q, o := &w.Question, w.Options
	run := lookup.NewRun(q.Labels, w.Ledger, option.Bound(o.Workers, defaults.Workers), q.Distinct...)
	var names []string
	for _, node := range q.Named {
		if node.Kind() == rdf.KindLiteral {
			run.Literals = append(run.Literals, node)
		} else if node.Kind() == rdf.KindIRI && !o.Untrusted {
			run.Named = append(run.Named, node.Value())
		}
		names = append(names, weburl.Redact(node.Key()))
	}
	run.Untrusted, run.SubjectTypes = o.Untrusted, q.SubjectTypes
	run.Question = fmt.Sprintln(q.Text, names, cmp.Or(o.Algorithm, "astar"), o.AnyOrder, o.Limit, o.MaxLength, o.MaxTriples, w.Ledger.MaxRequests, o.Timeout, o.MaxMemory)
	if run.ReadAhead = q.ReadAhead; run.ReadAhead != nil {
		run.ReadAhead.Alphabet = run.Alphabet
	}
	if w.Prepare != nil {
		w.Prepare(run)
	}
	return run
}

func (w *Work) finish(parent context.Context, err error) error {
	if w.expander != nil {
		w.expander.Close()
	}
	if w.View != nil && w.View.Err() != nil {
		err = w.View.Err()
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.elapsed = w.age()
	// A run that is kept for its report must not keep its graph.
	w.ended, w.Lookups, w.expander, w.View, w.Question.ReadAhead = true, nil, nil, nil, nil
	w.Ledger.Held.Store(0)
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

// Names returns what a result needs to spell itself out, without the explored graph.
func (w *Work) Names() graph.Names {
	if w.expander != nil {
		return w.expander.Names
	}
	if w.WrapNames != nil {
		return w.WrapNames(w.View)
	}
	return w.View
}

// LateEdges reports whether a node can gain edges after it was read.
func (w *Work) LateEdges() bool { return w.Lookups != nil && w.Lookups.LateEdges }

// Unread returns an error if there are start nodes, and every look-up of each failed outright.
func (w *Work) Unread(starts ...rdf.Term) error {
	for _, start := range starts {
		if w.expander == nil || !w.expander.Failed(w.View.ID(start)) {
			return nil
		}
	}
	if len(starts) == 0 {
		return nil
	}
	name := w.View.Term(w.View.ID(starts[0])).String()
	if gap, ok := w.Ledger.GapAt(name); ok {
		return fmt.Errorf("could not read %s: %w", name, gap.Err())
	}
	return fmt.Errorf("could not read %s", name)
}

// Explain records why there is no result.
func (w *Work) Explain(text string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.explanation = text
}
