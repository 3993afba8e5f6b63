// Package run is the life of one question, whatever its kind: it opens a view of the
// sources, holds the run to its bounds, and says in the end how far the result can
// be trusted.
package run

import (
	"context"
	"errors"
	"iter"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// Run is a question with results of type T.
type Run[T any] struct {
	*Work
	parent  context.Context
	produce func(w *Work, yield func(T) bool) error
	begun   atomic.Bool
}

// New returns a run whose results come from produce. That returns nil if it ran out
// of work or if yield returned false, a ledger.Stop if a bound cut it short, and
// otherwise the error from the view. It checks the view's Err before each yield.
func New[T any](ctx context.Context, w *Work, produce func(w *Work, yield func(T) bool) error) *Run[T] {
	return &Run[T]{Work: w, parent: ctx, produce: produce}
}

// Answers does the work, and streams the results.
func (r *Run[T]) Answers() iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		if r.begun.Swap(true) {
			yield(none, errors.New("the answers of a run can be ranged over only once"))
			return
		}
		left := false
		err := r.do(r.parent, func() error {
			err := r.produce(r.Work, func(result T) bool {
				if !left {
					r.Ledger.Answers.Add(1)
					left = !yield(result, nil)
				}
				return !left
			})
			if left {
				return ledger.StopInterrupt
			}
			return err
		})
		if err != nil && !left {
			yield(none, err)
		}
	}
}
