package deref

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// reservation is the memory that reading one document takes for a while. A small
// document can expand a hundredfold, so it is charged as it grows, and not at the end.
type reservation struct {
	ctx     context.Context
	book    *ledger.Ledger
	charged int
	due     int
	err     error // why the run has ended
}

// chargeStep keeps the workers from contending for the ledger at every triple.
const chargeStep = 64 << 10

func (s *session) reserve(ctx context.Context) *reservation {
	return &reservation{ctx: ctx, book: s.run.Ledger}
}

// grow reports whether the run goes on with so many more bytes.
func (r *reservation) grow(bytes int) bool {
	if r.due += bytes; r.due >= chargeStep {
		r.book.Charge(int64(r.due))
		r.charged, r.due, r.err = r.charged+r.due, 0, context.Cause(r.ctx)
	}
	return r.err == nil
}

func (r *reservation) release() { r.book.Charge(-int64(r.charged)) }
