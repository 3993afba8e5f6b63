package protocol

import (
	"context"
	"net/http"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// Shortcut is a second way to the answers of a SPARQL endpoint, for one run. What it
// does not know is asked for as usual. It is safe for concurrent use.
type Shortcut interface {
	// Hear is given the header of each SPARQL result.
	Hear(header http.Header)
	// Limit returns how many asks Fetch takes at once, which is 0 while there is no shortcut.
	Limit() int
	// Due reports whether Fetch has a request to make, even for asks that are Known.
	Due() bool
	// Fetch tries to make the answers Known. It fails only if the run must end.
	Fetch(ctx context.Context, asks []lookup.Ask) error
	// Known returns a whole answer, if it has one. It does no I/O.
	Known(ask lookup.Ask) (Answer, bool)
}

// Holder is a lane that can be asked what it has, with no effect on the run's accounts.
type Holder interface {
	// Holds reports whether the ask needs no request.
	Holds(ask lookup.Ask) bool
}
