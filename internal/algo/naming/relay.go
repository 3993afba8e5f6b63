package naming

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// ownRequests is the budget for labels where the user set none for the run.
	ownRequests = 1000
	// workers is few, since labels share each host's pace with the search.
	workers = 4
	// maxHeld is how many results may wait for labels before the search has to wait too.
	maxHeld = 2000
)

// Relay holds back the results of a run until their labels have come, while the search goes on.
type Relay struct {
	table  *Table
	search *run.Work
	side   *run.Work
	// longest is the most that a result waits.
	longest time.Duration
	fetcher fetcher
	begun   atomic.Bool
	// unlabelled counts the results that have gone out late since the time of the last label.
	unlabelled int
	lastLabel  time.Time

	mu      sync.Mutex
	due     []dueNode // wanted, and not yet given to the fetcher
	spent   int64     // by the search, where the two share one budget
	handed  int
	missed  int
	started time.Time
	elapsed time.Duration // once it has ended
	left    bool          // the caller stopped before the end
}

type dueNode struct {
	node     rdf.Term
	since    time.Time
	expected bool // the search is about to look it up
}

// NewRelay prepares a search that has not begun, on sources that are not all local.
func NewRelay(t *Table, search *run.Work, longest time.Duration) *Relay {
	r := &Relay{table: t, search: search, longest: longest, fetcher: fetcher{table: t}}
	search.Prepare = func(lookups *lookup.Run) { lookups.Overhear = t.Overhear }
	r.side = &run.Work{
		Source: search.Source, Life: search.Life, Ledger: &ledger.Ledger{},
		Options:  run.Options[string]{Workers: workers, Untrusted: search.Options.Untrusted, Timeout: search.Options.Timeout},
		Question: run.Question{Labels: t.options.labels(), Named: search.Question.Named},
		Prepare: func(lookups *lookup.Run) {
			lookups.Batched, lookups.Overhear = true, t.Overhear
			lookups.Languages = unique(append(t.options.Languages.Primary(), "mul", "en"))
		},
	}
	switch budget := search.Options.MaxRequests; {
	case budget == 0:
		r.side.Ledger.MaxRequests = ownRequests
	case budget > 0:
		r.side.Ledger.MaxRequests = int64(budget)
	}
	return r
}

// sharesBudget reports whether labels get only the requests that the search leaves over.
func (r *Relay) sharesBudget() bool { return r.search.Options.MaxRequests > 0 }

type held[T any] struct {
	result  T
	err     error
	awaited []*entry
	since   time.Time
}

// Answers is search.Answers, with each result held for the labels of its nodes.
func Answers[T any](r *Relay, search *run.Run[T], nodes func(T) []rdf.Term) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if r.begun.Swap(true) {
			var none T
			yield(none, errors.New("the answers of a run can be ranged over only once"))
			return
		}
		r.update(func() { r.started, r.left = time.Now(), true })
		life, end := context.WithCancelCause(search.Life)
		search.Life = life
		ctx, cancel := context.WithCancel(search.Context())
		queue, searched, fetched := make(chan held[T], maxHeld), make(chan struct{}), make(chan struct{})
		var panicked any
		var goroutines sync.WaitGroup
		defer func() {
			end(ledger.StopInterrupt)
			cancel()
			goroutines.Wait()
			r.update(func() { r.elapsed = time.Since(r.started) })
			if panicked != nil {
				panic(panicked)
			}
		}()
		left := make(chan struct{})
		defer close(left)
		goroutines.Go(func() {
			defer func() { panicked = recover(); close(queue); close(searched) }()
			for result, err := range search.Answers() {
				h := held[T]{result: result, err: err, since: time.Now()}
				if err == nil {
					h.awaited = r.want(nodes(result))
				}
				select {
				case queue <- h:
				case <-left:
					return
				}
			}
		})
		goroutines.Go(func() { r.release(ctx, searched) })
		goroutines.Go(func() {
			defer close(fetched)
			r.fetch(ctx, searched)
		})
		for h := range queue {
			if r.sharesBudget() && len(queue) >= maxHeld-1 && !isClosed(searched) {
				h.since = h.since.Add(-r.longest) // the search must go on, since labels are asked for only after it
			}
			missed := r.await(h.awaited, h.since, fetched)
			r.update(func() {
				if r.missed += missed; h.err == nil {
					r.handed++
				}
			})
			if !yield(h.result, h.err) && h.err == nil {
				return
			}
		}
		r.update(func() { r.left = false })
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func (r *Relay) update(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

// want is called on the search's goroutine.
func (r *Relay) want(nodes []rdf.Term) []*entry {
	awaited, fresh := r.table.want(nodes)
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, node := range fresh {
		r.due = append(r.due, dueNode{node, time.Now(), r.search.Awaits(node)})
	}
	return awaited
}

// release hands nodes to the fetcher. Each waits a little first, so that batches fill,
// and longer if the search is reading documents and is about to read its own.
func (r *Relay) release(ctx context.Context, searched <-chan struct{}) {
	pause := min(r.longest/40, time.Second/4)
	ticker := time.NewTicker(max(pause, time.Millisecond))
	defer ticker.Stop()
	for over := false; !over; {
		select {
		case <-ctx.Done():
			return
		case <-searched:
			over = true
		case <-ticker.C:
		}
		r.table.mu.Lock()
		reading := time.Since(r.table.readAt) < 4*pause
		r.table.mu.Unlock()
		var nodes []rdf.Term
		r.update(func() {
			r.due = slices.DeleteFunc(r.due, func(d dueNode) bool {
				age := time.Since(d.since)
				if !over && (age < pause || d.expected && reading && age < r.longest/2) {
					return false
				}
				nodes = append(nodes, d.node)
				return true
			})
		})
		r.fetcher.ask(nodes)
	}
}

func (r *Relay) fetch(ctx context.Context, searched <-chan struct{}) {
	if r.sharesBudget() {
		select {
		case <-ctx.Done():
			return
		case <-searched:
		}
		r.update(func() {
			r.spent = r.search.Ledger.Requests.Load()
			r.side.Ledger.Requests.Store(r.spent)
		})
	}
	for range run.New(ctx, r.side, r.fetcher.produce).Answers() { //nolint:errcheck // it yields at most an error, which only costs labels
	}
}

// await returns when the entries are settled or have taken too long, with the number of those.
//
// While no label comes, the first result waits a fifth of the longest time, and each after
// it a little more. So a few results are soon out, and one slow batch does not cost thousands their labels.
func (r *Relay) await(entries []*entry, since time.Time, fetched <-chan struct{}) (missed int) {
	t := r.table
	for over := false; len(entries) > 0; {
		t.mu.Lock()
		entries = slices.DeleteFunc(entries, func(e *entry) bool { return e.settled })
		lately := slices.MaxFunc([]time.Time{since, t.settledAt, t.readAt}, time.Time.Compare)
		if t.settledAt != r.lastLabel {
			r.lastLabel, r.unlabelled = t.settledAt, 0
		}
		patience := r.longest/5 + r.longest/maxHeld*time.Duration(r.unlabelled)
		wait := min(r.longest-time.Since(since), patience-time.Since(lately))
		if len(entries) > 0 && (over || wait <= 0 || r.unlabelled >= maxHeld) {
			r.unlabelled++
			for _, e := range entries {
				if !e.late {
					e.late, missed = true, missed+1
				}
			}
		}
		entries = slices.DeleteFunc(entries, func(e *entry) bool { return e.late })
		t.mu.Unlock()
		if len(entries) > 0 {
			select {
			case <-t.changed:
			case <-time.After(wait):
			case <-fetched:
				over = true
			}
		}
	}
	return missed
}

// Requests returns the number sent for labels.
func (r *Relay) Requests() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return int(r.side.Ledger.Requests.Load() - r.spent)
}

// Amend makes the search's report that of the relay.
func (r *Relay) Amend(report source.Report) source.Report {
	report.LabelRequests = r.Requests()
	report.Requests += report.LabelRequests
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.started.IsZero() {
		return report
	}
	report.Answers, report.Complete = r.handed, report.Complete && !r.left
	if report.ElapsedMS = r.elapsed.Milliseconds(); r.elapsed == 0 {
		report.ElapsedMS = time.Since(r.started).Milliseconds()
	} else if r.left && report.Error == "" {
		report.StoppedBy = source.StopInterrupt
	}
	if r.missed > 0 {
		why := "did not come in time"
		if book := r.side.Ledger; book.MaxRequests > 0 && book.Requests.Load() >= book.MaxRequests {
			why = "would have taken more requests than were left"
		}
		detail := fmt.Sprintf("the labels of some nodes (%d) %s", r.missed, why)
		report.Notes = append(report.Notes, source.Note{Kind: source.LabelsMissing, Count: 1, Detail: detail})
	}
	return report
}
