package client

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// Web is the Web as a source, as package deref gives it to the rest of this module.
type Web interface {
	lookup.Source
	// Client returns the client that it fetches with.
	Client() *Client
	// Documents is Open for a source that plans the tasks itself. direct, if set, returns
	// the URL at which the publisher of a URL says that its document is, or "".
	Documents(run *lookup.Run, direct func(url string) string) lookup.Documents
	// Worker returns a worker's side of [Remote].
	Worker() func(ctx context.Context, gate Gate, order []byte) (reply []byte, err error)
}
