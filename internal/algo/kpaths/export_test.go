package kpaths

// PruneSoon has the search prune after a step or two, as it would only on large graphs.
func (s *Search) PruneSoon() { s.patience, s.leastPatience = 1, 1 }

// Vertices returns the size of the explored graph.
func (s *Search) Vertices() int { return len(s.vertices) - 1 }
