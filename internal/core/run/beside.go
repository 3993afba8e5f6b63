package run

import (
	"context"

	"github.com/ldwalk/ldwalk/rdf"
)

// Context returns the context that the run was made with, for work that goes on beside it.
func (r *Run[T]) Context() context.Context { return r.parent }

// Awaits reports whether a look-up of node is queued or in flight. It is for the
// goroutine of the run's produce function.
func (w *Work) Awaits(node rdf.Term) bool {
	return w.expander != nil && w.expander.Awaits(w.Lookups.Terms.Find(node))
}
