package eval

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Outside is what a query can name beyond the sources of its run. Its calls block. They
// return an error only if the run has to end.
type Outside interface {
	// Select sends a query to an endpoint.
	Select(ctx context.Context, endpoint rdf.Term, query string) (Result, error)
	// Constant returns a term as it is written in such a query, or false if it cannot be.
	Constant(t rdf.Term) (string, bool)
	// Read passes on the triples of the graph with that name, and records any gap.
	Read(ctx context.Context, name rdf.Term, each func(t rdf.Triple, origin string)) (whole bool, err error)
	// GraphsOf returns the named graphs that hold a triple that was read at origin.
	GraphsOf(t rdf.Triple, origin string) []rdf.Term
}

// Result is an endpoint's answer.
type Result struct {
	Rows []map[string]rdf.Term
	// Gap, if set, says why rows may be missing. It has not been recorded.
	Gap *ledger.Gap
	// Divisible says that a smaller question may do better.
	Divisible bool
}
