package traverse

import (
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// Report says what a run took, and how far its result can be trusted. As JSON it
// is what the command line's --report writes.
type Report struct {
	Answers int `json:"answers"`
	// Requests counts every HTTP request sent: redirects, retries and robots.txt too.
	Requests        int   `json:"requests"`
	Documents       int   `json:"documents"`
	EndpointQueries int   `json:"endpoint_queries"`
	CacheHits       int   `json:"cache_hits"`
	Triples         int   `json:"triples"`
	ElapsedMS       int64 `json:"elapsed_ms"`

	// Complete says that the run ran out of work, and read every source that it needed.
	Complete bool `json:"complete"`
	// StoppedBy is empty, or names the bound that cut the run short, such as "limit"
	// or "max-requests", or is "interrupt".
	StoppedBy string `json:"stopped_by"`
	// GapCount counts all gaps. Gaps holds the first 10,000.
	GapCount int    `json:"gap_count"`
	Gaps     []Gap  `json:"gaps"`
	Notes    []Note `json:"notes"`

	// Explanation says, in words for a person, why there is no result.
	Explanation string `json:"explanation,omitempty"`
	// Error is the message of the error that failed the run.
	Error string `json:"error,omitempty"`
}

// Gap is something that a run needed and could not read, or read only in part.
type Gap struct {
	Node string `json:"node"` // in N-Triples syntax; empty for a local file
	URL  string `json:"url"`
	// Reason is a fixed word, such as "not-found". The manual lists them.
	Reason string `json:"reason"`
	Detail string `json:"detail"`
}

// Note is something that may weaken even a complete run.
type Note struct {
	// Kind is a fixed word, such as "inverse-from-documents". The manual lists them.
	Kind  string `json:"kind"`
	Count int    `json:"count"`
	// Detail is about the first time that it happened.
	Detail string `json:"detail,omitempty"`
}

// Report returns the accounts of the run so far. They are final, and can be
// Complete, once the loop over [Run.Answers] has ended.
func (r *Run[T]) Report() Report {
	w := r.work
	w.mu.Lock()
	defer w.mu.Unlock()
	gaps, gapCount := w.book.Gaps()
	report := Report{
		Answers:         int(w.book.Answers.Load()),
		Requests:        int(w.book.Requests.Load()),
		Documents:       int(w.book.Documents.Load()),
		EndpointQueries: int(w.book.EndpointQueries.Load()),
		CacheHits:       int(w.book.CacheHits.Load()),
		Triples:         int(w.book.Triples.Load()),
		ElapsedMS:       w.age().Milliseconds(),
		Complete:        w.ended && w.stoppedBy == "" && w.failure == nil && gapCount == 0,
		StoppedBy:       string(w.stoppedBy),
		GapCount:        gapCount,
		Gaps:            []Gap{},
		Notes:           []Note{},
		Explanation:     w.explanation,
	}
	if w.failure != nil {
		report.Error = w.failure.Error()
	}
	for _, g := range gaps {
		report.Gaps = append(report.Gaps, Gap{g.Node, g.URL, string(g.Reason), g.Detail})
	}
	for _, n := range w.notes() {
		report.Notes = append(report.Notes, Note{string(n.Kind), n.Count, n.Detail})
	}
	return report
}

// notes returns those that bear on the question. A source cannot tell a hint from a step.
func (w *work) notes() []ledger.Note {
	return slices.DeleteFunc(w.book.Notes(), func(n ledger.Note) bool { return w.question.hinted && lacksIncoming(n) })
}

func lacksIncoming(n ledger.Note) bool {
	return n.Kind == ledger.InverseFromDocuments || n.Kind == ledger.InverseFromLiteral
}

// Progress is a cheap glance at a run, for a live display.
type Progress struct {
	Answers   int   `json:"answers"`
	Requests  int   `json:"requests"`
	Documents int   `json:"documents"`
	GapCount  int   `json:"gap_count"`
	InFlight  int   `json:"in_flight"`
	ElapsedMS int64 `json:"elapsed_ms"`
	// Held counts results that are found, and wait until nothing shorter can turn up.
	Held int `json:"held"`
	// WaitingFor is the node, in N-Triples syntax, of the most urgent look-up in
	// flight, which is the one that they wait for. WaitingMS is its age.
	WaitingFor string `json:"waiting_for"`
	WaitingMS  int64  `json:"waiting_ms"`
}

// Progress returns the state of the run at this moment.
func (r *Run[T]) Progress() Progress {
	w := r.work
	w.mu.Lock()
	defer w.mu.Unlock()
	p := Progress{
		Answers:   int(w.book.Answers.Load()),
		Requests:  int(w.book.Requests.Load()),
		Documents: int(w.book.Documents.Load()),
		GapCount:  w.book.GapCount(),
		ElapsedMS: w.age().Milliseconds(),
		Held:      int(w.book.Held.Load()),
	}
	if w.expander != nil {
		activity := w.expander.Activity()
		p.InFlight, p.WaitingMS = activity.InFlight, activity.Age.Milliseconds()
		p.WaitingFor = w.expander.Term(activity.Node).String()
	}
	return p
}

func (w *work) age() time.Duration {
	if w.ended || w.started.IsZero() {
		return w.elapsed
	}
	return time.Since(w.started)
}
