package kpaths

import "testing"

// PruneSoon has the search prune after a step or two, as it would only on large graphs.
func (s *Search) PruneSoon() {
	switch m := s.method.(type) {
	case *byCost:
		m.lister.patience = 0
	case *byLength:
		m.descent.pruner.patience, m.descent.pruner.leastPatience = 1, 1
	}
}

// Vertices returns the size of the explored graph.
func (s *Search) Vertices() int { return len(s.method.(*byLength).levels.graph.vertices) - 1 }

// JoinFewWalks has joins reach their limits on small graphs, until the test ends.
func JoinFewWalks(t *testing.T) {
	old := walkLimits
	walkLimits = [...][]int{1: old[1], 2: {1, 2, 8}, 3: {1, 4}}
	t.Cleanup(func() { walkLimits = old })
}
