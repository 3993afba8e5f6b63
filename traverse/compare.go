package traverse

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// Trial is one run of a comparison.
type Trial struct {
	Algorithm Algorithm
	Workers   int
	Report    Report
	// Curve has a point for each answer, or for the last of those that came at one
	// count of requests within one millisecond.
	Curve []Point
	// MeanLength is the mean number of steps in the witnesses of an answer.
	MeanLength float64
}

// Point is the state of a run just after an answer.
type Point struct {
	Requests, Answers int
	Elapsed           time.Duration
}

// Compare returns a run that puts one question to A*, BFS and DFS in turn, for each
// number of workers, or else for e's. ask must put it to the engine that it is given,
// as in:
//
//	traverse.Compare(ctx, engine, nil, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
//		return e.Query(ctx, start, path)
//	})
//
// Each trial starts cold, and is counted, paced and timed as if it were alone. Yet
// a request is really sent only once: a later trial gets the same response after the
// same delay. The comparison's own report has the requests that were really sent.
// The bounds of e hold for each trial, and MaxRequests for those real requests too.
func Compare[T Answer | Row](ctx context.Context, e *Engine, workers []int, ask func(context.Context, *Engine) *Run[T]) *Run[Trial] {
	settings, most := e.search, 0
	if len(workers) == 0 {
		workers = []int{settings.Workers}
	}
	for _, n := range workers {
		most = max(most, cmp.Or(n, defaults.Workers))
	}
	whole := e.With(Search{Workers: most, MaxRequests: settings.MaxRequests, MaxMemory: settings.MaxMemory})
	named := ask(ctx, e).work.Question.Named // a run does nothing until it is ranged over
	return newRun(ctx, whole, run.Question{Named: named}, func(w *work, yield func(Trial) bool) (err error) {
		var relay *client.Comparison
		if w.Lookups != nil {
			if relay, err = client.NewComparison(w.Ctx, e.httpClient().Open(w.Lookups.Account)); err != nil {
				return err
			}
			defer func() { err = cmp.Or(relay.Close(), err) }()
		}
		var stopped error
		for _, n := range workers {
			for _, algorithm := range []Algorithm{AStar, BFS, DFS} {
				settings.Algorithm, settings.Workers = algorithm, cmp.Or(n, defaults.Workers)
				trial, err := runTrial(w.Ctx, e.With(settings), relay, ask)
				if w.adopt(trial.Report); err != nil {
					return err
				}
				if trial.Report.StoppedBy != "" {
					stopped = ledger.Stop(trial.Report.StoppedBy)
				}
				if !yield(trial) {
					return nil
				}
			}
		}
		return stopped
	})
}

// adopt makes the gaps of a trial those of the comparison.
func (w *work) adopt(r Report) {
	for _, g := range r.Gaps {
		w.Ledger.Gap(ledger.Gap(g))
	}
	for _, n := range r.Notes {
		if !slices.ContainsFunc(w.Ledger.Notes(), func(old ledger.Note) bool { return old.Kind == n.Kind }) {
			w.Ledger.Note(n.Kind, n.Detail)
		}
	}
	if r.Explanation != "" {
		w.Explain(r.Explanation)
	}
}

func runTrial[T Answer | Row](ctx context.Context, e *Engine, relay *client.Comparison, ask func(context.Context, *Engine) *Run[T]) (trial Trial, err error) {
	trial = Trial{Algorithm: e.search.Algorithm, Workers: e.search.Workers}
	if relay != nil {
		if e, err = e.contestant(relay); err != nil {
			return trial, err
		}
		defer func() { err = errors.Join(err, e.Close()) }()
	}
	run, steps, started := ask(ctx, e), 0, time.Now()
	run.work.Prepare = func(r *lookup.Run) { r.KeepToDocuments = true }
	for result, failure := range run.Answers() {
		if err = failure; err != nil {
			break
		}
		switch result := any(result).(type) {
		case Answer:
			steps += result.Length
		case Row:
			for _, path := range result.witnesses.Paths() {
				steps += len(path)
			}
		}
		book := run.work.Ledger
		point := Point{int(book.Requests.Load()), int(book.Answers.Load()), time.Since(started)}
		if last := len(trial.Curve) - 1; last > 0 && trial.Curve[last].Requests == point.Requests &&
			trial.Curve[last].Elapsed.Milliseconds() == point.Elapsed.Milliseconds() {
			trial.Curve = trial.Curve[:last]
		}
		trial.Curve = append(trial.Curve, point)
	}
	trial.Report = run.Report()
	trial.MeanLength = float64(steps) / float64(max(trial.Report.Answers, 1))
	return trial, err
}

// contestant returns an engine with the sources of e, that has learnt nothing yet
// and whose network is the relay.
func (e *Engine) contestant(relay *client.Comparison) (*Engine, error) {
	config := e.httpClient().Config()
	config.Relay, config.Cache, config.Outer, config.Recording = relay, nil, nil, nil
	if e.options.Replay != "" || e.options.Offline {
		// There is no server to be polite to, and what was stored is all there is.
		config.IgnoreRobots, config.Unpaced = true, true
	} else if config.Memo != nil {
		config.Memo = writeOnly{config.Memo}
	}
	c := &Engine{shared: &shared{options: e.options, graph: e.graph}, search: e.search}
	c.life, c.end = context.WithCancelCause(e.life)
	err := errCompareOnFleet
	if config.Remote == nil {
		err = c.connect(fetch.Options{}, func(own *client.Config) { *own = config })
	}
	if err == nil {
		err = c.openSources()
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// writeOnly keeps what a trial learns for the cache and the recording, and from other trials.
type writeOnly struct{ client.Memo }

func (writeOnly) Recall(string) ([]byte, string, bool) { return nil, "", false }
