package expand

import "github.com/ldwalk/ldwalk/internal/core/graph"

// Awaits reports whether a look-up of node is queued or in flight.
func (e *Expander) Awaits(node graph.ID) bool { return e.pending[node] != nil }
