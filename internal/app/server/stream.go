package server

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	// writeSize is how much of a stream is gathered for one write.
	writeSize = 16 << 10
	// beat is the longest that a result waits for that, and the least time between progress lines.
	beat = 50 * time.Millisecond
	// heartbeat is the most time between progress lines. It keeps proxies from hanging up.
	heartbeat = time.Second
)

// feed is a response of the API: lines of results, with lines about the run among them.
type feed struct {
	*results.Writer
	x      *exchange
	ctx    context.Context // for the run; it ends when the client cannot be written to
	cancel context.CancelCauseFunc
	// amend, if set, completes the report, and may write last lines before it.
	amend func(*traverse.Report) error
	// labelOptions, if set, makes follow get labels.
	labelOptions *traverse.LabelOptions
	labels       *traverse.Labels

	mu  sync.Mutex
	out *bufio.Writer
}

// question makes a route of a function that answers a request to the API.
func (s *server) question(answer func(*feed, *params) error) handler {
	return func(x *exchange) error {
		p, err := s.readParams(x)
		if err != nil {
			return err
		}
		f := &feed{x: x, out: bufio.NewWriterSize(x, writeSize)}
		f.ctx, f.cancel = context.WithCancelCause(x.request.Context())
		defer f.cancel(nil)
		if f.Writer, err = results.NewWriter(lockedWriter{f}, results.Options{Format: "ndjson"}); err != nil {
			return err
		}
		return answer(f, p)
	}
}

type lockedWriter struct{ *feed }

func (w lockedWriter) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.out.Write(p)
}

// say writes a line that is no result: an object with one member.
func (f *feed) say(name string, value any) error {
	return results.EncodeJSON(lockedWriter{f}, map[string]any{name: value})
}

func (f *feed) flush() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.out.Buffered() == 0 && f.x.status == 0 {
		return nil
	}
	return cmp.Or(f.out.Flush(), f.x.FlushError())
}

// follow calls each with the results of a run, and ends the feed with the report.
func follow[T any](f *feed, run *traverse.Run[T], each func(T) error) error {
	if f.labelOptions != nil {
		f.labels = run.Labels(*f.labelOptions)
	}
	f.x.Header().Set("Content-Type", "application/x-ndjson")
	f.x.Header().Set("X-Accel-Buffering", "no") // or nginx would hold the lines back
	failure := func() error {
		defer f.narrate(run)()
		for result, err := range run.Answers() {
			if err == nil {
				err = each(result)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}()
	report := run.Report()
	if _, faulty := errors.AsType[*automaton.SyntaxError](failure); faulty && f.x.status == 0 {
		return &refusal{http.StatusBadRequest, "query", failure}
	}
	f.x.report = &report
	if f.amend != nil {
		if err := f.amend(&report); err != nil {
			return err
		}
	}
	return cmp.Or(f.say("report", report), f.flush())
}

// accounts is a run of any type.
type accounts interface {
	Progress() traverse.Progress
	Report() traverse.Report
}

// narrate sends progress, gaps and waiting results until stop is called.
func (f *feed) narrate(run accounts) (stop func()) {
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		n := narrator{feed: f, run: run, told: map[traverse.Gap]bool{}, at: time.Now()}
		for tick := time.Tick(beat); ; {
			select {
			case <-done:
				return
			case <-tick:
				if err := n.tell(); err != nil {
					f.cancel(err)
					return
				}
			}
		}
	}()
	return func() { close(done); <-ended }
}

type narrator struct {
	*feed
	run  accounts
	told map[traverse.Gap]bool
	last traverse.Progress // as told, without its clocks
	at   time.Time
}

func (n *narrator) tell() error {
	progress := n.run.Progress()
	counts := progress
	counts.ElapsedMS, counts.WaitingMS = 0, 0
	// Silence at the start leaves the status open, for a query that is refused when it is planned.
	if counts == n.last && time.Since(n.at) < heartbeat {
		if counts.Answers > 0 {
			return n.flush()
		}
		return nil
	}
	var err error
	if counts.GapCount > n.last.GapCount {
		for _, gap := range n.run.Report().Gaps {
			if !n.told[gap] {
				n.told[gap], err = true, cmp.Or(err, n.say("gap", gap))
			}
		}
	}
	n.last, n.at = counts, time.Now()
	return cmp.Or(err, n.say("progress", progress), n.flush())
}
