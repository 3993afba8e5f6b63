package lookup

import (
	"cmp"
	"context"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// EstimateDegrees implements [graph.Estimator]. The stores are asked side by side.
func (m matcher) EstimateDegrees(ctx context.Context, nodes []graph.ID, f *graph.Filter, limit int) ([]int, error) {
	if len(nodes) == 0 {
		return nil, nil
	}
	shares, err := m.shares(nodes, false)
	if err != nil {
		return nil, err
	}
	counts, errs := make([][]int, len(shares)), make([]error, len(shares))
	var asked sync.WaitGroup
	for i, s := range shares {
		asked.Go(func() { counts[i], errs[i] = s.store.Degrees(ctx, s.nodes, f, limit) })
	}
	asked.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	sums := map[graph.ID]int{}
	for i, s := range shares {
		for j, node := range s.nodes {
			sums[node] += counts[i][j]
		}
	}
	degrees := make([]int, len(nodes))
	for i, node := range nodes {
		degrees[i] = min(sums[node], limit)
	}
	return degrees, nil
}
