package graph

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/format/label"
)

// Whole is a View of a local graph: Need is always true, and the nodes can be
// listed and counted. The methods that it adds are safe for concurrent use.
type Whole interface {
	View
	// Len returns the number of terms in the data. Their IDs are 1 to Len.
	// A term that occurs only as a predicate or as a graph's name has an ID but no arcs.
	Len() int
	// Degree returns the number of arcs that leave node, forward or inverse.
	Degree(node ID, inverse bool) int
	// Predicates returns the predicates of those arcs, in rising order. It is quick on a hub.
	Predicates(node ID, inverse bool) []ID
	// CountArcs returns the number of arcs that Arcs gives. It is quick on a hub.
	CountArcs(node ID, f *Filter) int
	// SomeArcs is Arcs a part at a time: it appends up to most arcs, from the cursor
	// on. The first cursor is 0, and so is the one returned with the last part. A part
	// may be empty. The time depends on most, and hardly on the node's degree.
	SomeArcs(buf []Arc, node ID, f *Filter, cursor uint64, most int) (arcs []Arc, next uint64)
	// Joining appends the arcs from node to another that f selects. It is quick on a hub.
	Joining(buf []Arc, node, to ID, f *Filter) []Arc
	// Starts lists, in rising order, the nodes that have an arc that f selects. Each call
	// of next gives one, or None at the end or once done is closed; done may be nil.
	Starts(f *Filter, done <-chan struct{}) (next func() ID)
	// Counts returns the totals for a predicate, or for all predicates if it is None.
	Counts(predicate ID) Counts

	// Graphs returns the names of the named graphs, in rising order. It fails if the
	// data no longer knows them, as with an index of format 1.
	Graphs() ([]ID, error)
	// GraphsOf appends the names of the graphs that hold the edge's triple, in rising order.
	GraphsOf(buf []ID, e Edge) []ID
	// Within returns a view, with the same IDs, of the triples in any of those named
	// graphs. It costs next to nothing to make. Its Counts are estimates.
	Within(graphs ...ID) Whole

	// FindNames returns the IRIs, at most limit and each once, with a label or an
	// alternative label that matches text: the best matches first, and among those
	// the better linked. Where no index holds the names, the first call sorts them.
	FindNames(ctx context.Context, text string, limit int) ([]NameMatch, error)
}

// Counts is how often a predicate is used.
type Counts struct {
	Triples           int64
	Subjects, Objects int64 // distinct ones
	// Exact is false for estimates. An estimate of 0 is still certain.
	Exact bool
}

// NameMatch is a node that was found by one of its names: Node Predicate Name is a triple.
type NameMatch struct {
	Node, Predicate, Name ID
	Match                 label.Match
	Degree                int // the triples that the node is in
}
