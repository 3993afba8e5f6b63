// Package graph is what the algorithms see of RDF: nodes as small integers, and
// the arcs that leave them.
//
// A [View] hides where the arcs come from. On a local graph they are all in
// hand. Elsewhere an algorithm says which nodes it needs and how badly, and
// waits; the same code serves both.
package graph

import (
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/rdf"
)

// ID stands for a term within one View. Nodes and predicates share one range.
type ID uint32

// None is the ID of no term.
const None ID = 0

// Origin stands for the document, endpoint or file that an arc was read in.
type Origin uint32

// Arc is a triple as seen from one of its ends: node Predicate To, or, if
// Inverse, To Predicate node.
type Arc struct {
	Predicate ID
	To        ID
	Origin    Origin
	Inverse   bool
}

// Edge is an arc together with the node that it leaves.
type Edge struct {
	From ID
	Arc
}

// Names translates between terms and IDs. Its methods are safe for concurrent
// use, so that a witness can be spelled out while the search goes on.
type Names interface {
	// ID returns the ID of t. A term that the data lacks gets a new one, which has no arcs.
	ID(t rdf.Term) ID
	// Term returns the term that id stands for.
	Term(id ID) rdf.Term
	// Kind is Term(id).Kind() without the cost of building the term.
	Kind(id ID) rdf.Kind
	// Origin returns the URL or file name that o stands for.
	Origin(o Origin) string
}

// View is the graph as one run sees it. Apart from Names, it is for use by one
// goroutine, on which it also makes its calls to listeners. Any number of
// searches can share a View by taking turns between calls of Wait.
type View interface {
	Names

	// Need reports whether the arcs of node that f selects are in hand. If not,
	// it queues the look-up, and a later Wait calls l.Ready(token), once for each
	// such call of Need. A look-up that fails is a gap in the run's ledger; the
	// node then counts as in hand, with whatever arcs were read.
	Need(node ID, f *Filter, p Priority, l Listener, token uint32) bool

	// Arcs appends to buf the arcs in hand that leave node and that f selects,
	// each triple once in each direction. It allocates only to grow buf.
	Arcs(buf []Arc, node ID, f *Filter) []Arc

	// Complete reports whether the arcs in hand that f selects were read with no gap,
	// so that the lack of an arc proves that there is none.
	Complete(node ID, f *Filter) bool

	// Wait starts the most urgent look-ups that there is room for, and returns
	// when at least one listener has been called. Otherwise it returns the cause
	// of ctx, a ledger.Stop once a budget is spent and nothing is left in flight,
	// or ErrIdle.
	Wait(ctx context.Context) error

	// Watch has f called from Wait with each edge that turns up for a node after
	// that node was in hand, until stop is called. That happens where every document
	// is trusted about every node, or a node is described by those that it is met in. The
	// edge may be known already.
	Watch(f func(Edge)) (stop func())

	// Symmetric reports whether the arcs that leave node mirror all the arcs
	// that arrive at it, so that searching backwards from it is exact. That holds
	// for files, endpoints and IRIs with a fallback, but not for documents alone.
	Symmetric(node ID) bool

	// Survey returns the labels that node is known to have, selected by the run
	// or not, to explain an empty result. It may cost a request.
	Survey(ctx context.Context, node ID) []Label

	// Err returns the first failure of the storage under the view, such as a
	// damaged block. Whatever Arcs or Term has returned since may be wrong, so an
	// algorithm checks Err before it hands out a result.
	Err() error
}

// Paged is a View that can give a node's arcs a part at a time, so that a search need
// not wait for the last page of a collection, or read all of a hub.
type Paged interface {
	// NeedNext is Need for the arcs past at. It is true as soon as some may be in
	// hand, or none will come. A further part is fetched only while a listener wants it.
	NeedNext(node ID, f *Filter, at Cursor, p Priority, l Listener, token uint32) bool
	// NextArcs appends arcs past *at, and moves it on. An arc may come more than once.
	// If more is true, the caller goes on with NeedNext.
	NextArcs(buf []Arc, node ID, f *Filter, at *Cursor) (arcs []Arc, more bool)
}

// Cursor is a place among the arcs that one filter selects at one node. The zero
// Cursor is the start; what any other means is the view's own affair.
type Cursor struct{ Part, Offset uint64 }

// Priority orders look-ups. The lowest goes first.
type Priority uint64

// Listener is told when what it needed has come.
type Listener interface {
	// Wants is asked just before a look-up starts. If no listener still wants
	// it, it is left undone, and Ready may never be called for the token.
	Wants(token uint32) bool
	// Ready says that the arcs are in hand. It must not call the View.
	Ready(token uint32)
}

// ErrIdle is what Wait returns when there is nothing to wait for.
var ErrIdle = errors.New("no look-up is waiting or in flight")
