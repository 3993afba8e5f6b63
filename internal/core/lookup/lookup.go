// Package lookup is where the algorithms and the data meet. A [Source] gives a
// node's edges, each with where it was read, and says what it could not read. It
// knows nothing of automata, and its callers know nothing of HTTP.
//
// A source does not schedule its own work. For a node it returns a plan: [Task]s,
// each for one [Lane] (a host, an endpoint, a file). The expander queues the tasks
// by urgency and hands a lane as many as it takes at once. A union is the plans
// of its members side by side, and a task can be followed by others: if a document
// fails the endpoint is asked, and after one page comes the next.
package lookup

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Source lives as long as the engine, and is safe for concurrent use.
type Source interface {
	// Open returns the source as one run sees it. It does no I/O.
	Open(run *Run) Session
}

// Local is a Source that is all on this machine. A run with no other source reads it
// directly, with no expander.
type Local interface {
	View() graph.Whole
	Gaps() []ledger.Gap
}

// Account is what requests are charged to.
type Account struct {
	Ledger    *ledger.Ledger
	Named     []string      // IRIs that the user named, whose origins may be private
	Slots     chan struct{} // holds a token for each request in flight
	Untrusted bool          // the question is a stranger's
	Question  string        // tells this run from others in a recording
	// Recording is set by a client that records or replays, as it opens a session.
	Recording atomic.Pointer[Recording]
}

// NewAccount returns an account with at most the given number of requests in flight.
func NewAccount(book *ledger.Ledger, workers int) *Account {
	return &Account{Ledger: book, Slots: make(chan struct{}, workers)}
}

// Run is what the sessions of one run share.
type Run struct {
	*Account
	Terms     *graph.Terms
	Alphabet  *Alphabet  // every label that the run can ask for
	Workers   int        // the most look-ups in flight
	ReadAhead *ReadAhead // nil unless the question can use it

	Literals []rdf.Term // those that the question names
	// SubjectTypes says, by predicate, that the question has a use for an inverse step
	// only if the subject has one of these types.
	SubjectTypes map[rdf.Term][]rdf.Term
	// KeepToDocuments says that an endpoint is not to stand in for a document just to save time.
	KeepToDocuments bool
	// Batched says that the run wants a little about many nodes, so an endpoint that is
	// known for a node is asked in place of its document.
	Batched bool
	// Languages, if set, lets a source leave out strings in other languages, where a node
	// has one in these for the predicate.
	Languages []string
	// Overhear, if set, is told of each document that is parsed, and of the node that it
	// was fetched for. It returns a function for all its triples, wanted or not, and one
	// to call at the end. It is called from any goroutine.
	Overhear func(node rdf.Term, url string) (each func(rdf.Triple), done func())

	// A source sets these as it is opened.
	LateEdges bool // a node can gain edges after it was read
	Damaged   bool // a gap may hide the edges of any node, as one in a file does

	wrapped sync.Map // the sessions of built-in sources that a program's own source calls
}

// NewRun returns a run that may ask for the given labels.
func NewRun(labels graph.Labels, book *ledger.Ledger, workers int, distinct ...rdf.Term) *Run {
	terms := graph.NewTerms()
	return &Run{Account: NewAccount(book, workers), Terms: terms, Alphabet: NewAlphabet(terms, labels, distinct...), Workers: workers}
}

// Session is a source for the length of one run. The expander calls it from one
// goroutine, while look-ups run on others.
type Session interface {
	// Plan appends the tasks that together give what is asked, and does no I/O.
	// With nothing to look up, as for a literal on the Web, it appends none. A
	// run asks about a node and a label only once.
	Plan(tasks []Task, ask Ask) []Task
	// Symmetric is as in graph.View.
	Symmetric(node graph.ID) bool
	// Survey is as in graph.View.
	Survey(ctx context.Context, node graph.ID) []graph.Label
}

// Documents is a session of the Web, for a source that plans its tasks itself.
type Documents interface {
	Session
	// Task returns the task that reads a node's document, if it has one.
	Task(ask Ask) (Task, bool)
	// NoteInverse records that a step backwards from node had only documents to go by.
	NoteInverse(node graph.ID)
	// VoID returns the void:inDataset and void:sparqlEndpoint triples in the documents
	// of an IRI, if those are in hand.
	VoID(node graph.ID) (triples []rdf.Triple, inHand bool)
}

// Ask is a question about one node: its edges with the labels in Want.
type Ask struct {
	Node graph.ID
	Want Mask
	// Part is 0 in what a run asks. In a task it can stand for a later page or another
	// document, as its lane sees fit. Once a node has such a task, a search may go on with
	// the edges that have come, and the task starts only while the search wants the rest.
	Part uint32
}

// Task is an ask addressed to a lane.
type Task struct {
	Ask
	Lane Lane
	// Key stands for what one look-up fetches: the document, or else the node.
	// Tasks with the same lane and key go out together and count as one.
	Key graph.ID
	// Then, if set, is called with the result, on the goroutine that calls Plan.
	// The ask is answered only when the tasks that it returns are done too.
	Then func(Ask, Result) []Task
}

// Lane is one host, endpoint or file. Lanes are compared with ==.
type Lane interface {
	// Name is what a person calls the lane: a host, a URL or a file name.
	Name() string
	// InHand returns the result if it can be had at once, with no I/O.
	InHand(ask Ask) (Result, bool)
	// Capacity says what the lane can take now.
	Capacity() Capacity
	// LookUp calls deliver once for each ask, with its index, as soon as that
	// result is known. It may do so from any goroutine, until it returns. What it
	// cannot read is a gap in the ledger and a Failed result. It returns an error,
	// and may leave asks unanswered, only when the whole run must end: the cause
	// of ctx, a ledger.Stop, or a failure that no other look-up would escape.
	LookUp(ctx context.Context, asks []Ask, deliver func(i int, r Result)) error
}

// Capacity is what a lane can take.
type Capacity struct {
	Batch    int           // keys in one look-up
	Parallel int           // look-ups at once
	Wait     time.Duration // until its pace or back-off lets the next one start
}

// Result answers an ask.
type Result struct {
	// Edges are those asked for. Edges that leave other nodes may come along, and
	// are kept for those nodes: a document's blank nodes, say.
	Edges []graph.Edge
	// Failed says that the look-up failed outright, with a gap in the ledger.
	Failed bool
	// Partial says that some of it was read, with a gap for the rest.
	Partial bool
	// Aside says that the look-up only tells what to ask next, so that it counts neither as read nor as failed.
	Aside bool
}

// Whole reports whether the look-up left no gap.
func (r Result) Whole() bool { return !r.Failed && !r.Partial }

type parkKey struct{}

// WithParking returns a context through which [Park] reaches f.
func WithParking(ctx context.Context, f func(parked bool)) context.Context {
	return context.WithValue(ctx, parkKey{}, f)
}

// Park tells the expander that a look-up is about to wait for its host, and not
// for a response, so that its worker can serve another lane meanwhile. The
// look-up calls resume when the wait is over.
func Park(ctx context.Context) (resume func()) {
	f, ok := ctx.Value(parkKey{}).(func(bool))
	if !ok {
		return func() {}
	}
	f(true)
	return func() { f(false) }
}
