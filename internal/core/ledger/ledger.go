// Package ledger keeps the accounts of one run: what it has spent, what it could
// not read, and what may weaken its result.
package ledger

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/source"
)

// Stop is the error for a bound that cut a run short. Its value is the word for
// that bound in the report.
type Stop string

// The bounds.
const (
	StopLimit       = Stop(source.StopLimit)
	StopMaxLength   = Stop(source.StopMaxLength)
	StopMaxRequests = Stop(source.StopMaxRequests)
	StopMaxTriples  = Stop(source.StopMaxTriples)
	StopMaxMemory   = Stop(source.StopMaxMemory)
	StopMaxWork     = Stop(source.StopMaxWork)
	StopApprox      = Stop(source.StopApprox)
	StopTimeout     = Stop(source.StopTimeout)
	StopInterrupt   = Stop(source.StopInterrupt)
)

func (s Stop) Error() string { return "stopped by " + string(s) }

// Gap is something that a run needed and could not read, or read only in part.
type Gap struct {
	Node   string // in N-Triples syntax
	URL    string
	Reason source.Reason
	Detail string
}

// Err returns the gap as an error.
func (g Gap) Err() error { return &source.Error{Reason: g.Reason, URL: g.URL, Detail: g.Detail} }

// Note counts the times that one thing happened which may weaken even a complete run.
type Note struct {
	Kind   source.NoteKind
	Count  int
	Detail string // about the first time
}

// MaxGaps is the number of gaps kept in full. Later ones are only counted, so
// that a dead host with a million IRIs does not fill the memory.
const MaxGaps = 10_000

// Ledger is safe for concurrent use. Set its bounds before the run starts.
type Ledger struct {
	MaxRequests int64 // 0 for no bound
	MaxTriples  int64 // 0 for no bound
	MaxMemory   int64 // bytes; 0 for no bound
	// Abort, if set, ends the run. It is called when the run holds more than MaxMemory.
	Abort func(cause error)

	Requests        atomic.Int64 // HTTP requests sent; add to it through Spend
	LabelRequests   atomic.Int64 // those of them that were for labels alone
	WastedRows      atomic.Int64 // asked for ahead of the search, and never used
	Documents       atomic.Int64 // documents read, from the network or a cache
	EndpointQueries atomic.Int64
	CacheHits       atomic.Int64
	Triples         atomic.Int64 // triples and result rows read, kept or not
	Answers         atomic.Int64 // results handed out
	Held            atomic.Int64 // results found, and waiting for their turn

	memory atomic.Int64

	mu       sync.Mutex
	gaps     []Gap
	gapCount int
	seen     map[Gap]bool
	notes    []Note
}

// Spend counts a request that is about to be sent, or returns StopMaxRequests if
// it must not be.
func (l *Ledger) Spend() error {
	for {
		n := l.Requests.Load()
		if l.MaxRequests > 0 && n >= l.MaxRequests {
			return StopMaxRequests
		}
		if l.Requests.CompareAndSwap(n, n+1) {
			return nil
		}
	}
}

// Refund takes back a request that was counted but never left, such as one to a
// host that refused the connection.
func (l *Ledger) Refund() { l.Requests.Add(-1) }

// Charge counts bytes that the run has come to hold or, if negative, has let go of.
// The caller need not check the bound, since passing it cancels the run's context.
// A nil Ledger counts nothing.
func (l *Ledger) Charge(bytes int64) {
	if l != nil && bytes != 0 && l.memory.Add(bytes) > l.MaxMemory && l.MaxMemory > 0 && l.Abort != nil {
		l.Abort(StopMaxMemory)
	}
}

// Memory returns the bytes that the run holds.
func (l *Ledger) Memory() int64 { return l.memory.Load() }

// TriplesSpent reports whether the run has read as many triples as it may.
func (l *Ledger) TriplesSpent() bool { return l.MaxTriples > 0 && l.Triples.Load() >= l.MaxTriples }

// Gap records a gap. One that is on record already counts once.
func (l *Ledger) Gap(g Gap) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.seen[g] {
		return
	}
	l.gapCount++
	if len(l.gaps) < MaxGaps {
		if l.seen == nil {
			l.seen = map[Gap]bool{}
		}
		l.seen[g] = true
		l.gaps = append(l.gaps, g)
	}
}

// Note counts one more of a kind of note. The first detail is kept.
func (l *Ledger) Note(kind source.NoteKind, detail string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range l.notes {
		if l.notes[i].Kind == kind {
			l.notes[i].Count++
			return
		}
	}
	l.notes = append(l.notes, Note{Kind: kind, Count: 1, Detail: detail})
}

// Gaps returns the first MaxGaps gaps, and the number of all.
func (l *Ledger) Gaps() ([]Gap, int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.gaps), l.gapCount
}

// GapAt returns the first gap on record for a node, given in N-Triples syntax.
func (l *Ledger) GapAt(node string) (Gap, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.gaps, func(g Gap) bool { return g.Node == node }); i >= 0 {
		return l.gaps[i], true
	}
	return Gap{}, false
}

// GapCount returns the number of gaps.
func (l *Ledger) GapCount() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.gapCount
}

// Notes returns the notes in the order in which they first came up.
func (l *Ledger) Notes() []Note {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.notes)
}
