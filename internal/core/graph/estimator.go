package graph

import "context"

// Estimator is a [Matcher] that can give degrees for less if they need not be exact.
type Estimator interface {
	// EstimateDegrees is Degrees, but a triple counts for each source that holds it.
	EstimateDegrees(ctx context.Context, nodes []ID, f *Filter, limit int) ([]int, error)
}
