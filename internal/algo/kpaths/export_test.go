package kpaths

// PruneSoon has the search prune after a step or two, as it would only on large graphs.
func (s *Search) PruneSoon() {
	if m, ok := s.method.(*byLength); ok {
		m.descent.pruner.patience, m.descent.pruner.leastPatience = 1, 1
	}
}

// Vertices returns the size of the explored graph.
func (s *Search) Vertices() int { return len(s.method.(*byLength).levels.graph.vertices) - 1 }
