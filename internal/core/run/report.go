package run

import (
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/source"
)

// Report returns the accounts of the run so far. They are final, and can be
// Complete, once the loop over the answers has ended.
func (w *Work) Report() source.Report {
	w.mu.Lock()
	defer w.mu.Unlock()
	gaps, gapCount := w.Ledger.Gaps()
	report := source.Report{
		Answers:         int(w.Ledger.Answers.Load()),
		Requests:        int(w.Ledger.Requests.Load()),
		LabelRequests:   int(w.Ledger.LabelRequests.Load()),
		WastedRows:      int(w.Ledger.WastedRows.Load()),
		Documents:       int(w.Ledger.Documents.Load()),
		EndpointQueries: int(w.Ledger.EndpointQueries.Load()),
		CacheHits:       int(w.Ledger.CacheHits.Load()),
		Triples:         int(w.Ledger.Triples.Load()),
		ElapsedMS:       w.age().Milliseconds(),
		Complete:        w.ended && w.stoppedBy == "" && w.failure == nil && gapCount == 0,
		StoppedBy:       string(w.stoppedBy),
		GapCount:        gapCount,
		Gaps:            []source.Gap{},
		Notes:           []source.Note{},
		Explanation:     w.explanation,
	}
	if w.failure != nil {
		report.Error = w.failure.Error()
	}
	for _, g := range gaps {
		report.Gaps = append(report.Gaps, source.Gap(g))
	}
	for _, n := range w.Notes() {
		report.Notes = append(report.Notes, source.Note(n))
	}
	return report
}

// Notes returns those that bear on the question. A source cannot tell a hint from a step.
func (w *Work) Notes() []ledger.Note {
	return slices.DeleteFunc(w.Ledger.Notes(), func(n ledger.Note) bool { return w.Question.Hinted && LacksIncoming(n) })
}

// LacksIncoming reports whether a note says that incoming links may be missing.
func LacksIncoming(n ledger.Note) bool {
	return n.Kind == source.InverseFromDocuments || n.Kind == source.InverseFromLiteral
}

// Progress returns the state of the run at this moment.
func (w *Work) Progress() source.Progress {
	w.mu.Lock()
	defer w.mu.Unlock()
	p := source.Progress{
		Answers:   int(w.Ledger.Answers.Load()),
		Requests:  int(w.Ledger.Requests.Load()),
		Documents: int(w.Ledger.Documents.Load()),
		GapCount:  w.Ledger.GapCount(),
		ElapsedMS: w.age().Milliseconds(),
		Held:      int(w.Ledger.Held.Load()),
	}
	if w.expander != nil {
		activity := w.expander.Activity()
		p.InFlight, p.WaitingMS = activity.InFlight, activity.Age.Milliseconds()
		p.WaitingFor = w.expander.Term(activity.Node).String()
	}
	return p
}

func (w *Work) age() time.Duration {
	if w.ended || w.started.IsZero() {
		return w.elapsed
	}
	return time.Since(w.started)
}
