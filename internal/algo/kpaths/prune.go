package kpaths

import (
	"slices"
	"sort"
)

// prune takes the descent out of a dead end: a prefix that has used up a node or
// a triple which every way on would need. A dead end can hold exponentially many
// longer prefixes.
//
// Where the route has one state, a shortest way round a prefix repeats nothing,
// so every prefix that survives is that of a real path, and the time between two
// paths is polynomial. Otherwise the test is only a necessary one.
func (s *Search) prune() {
	s.idle = 0
	s.patience = min(2*s.patience, 4*len(s.links)+s.leastPatience) // at the most, enough to measure everything
	// The first frame whose step is doomed, or else the top one. Whatever follows
	// a doomed step is doomed too.
	depth := sort.Search(len(s.frames)-1, func(depth int) bool {
		s.measure(depth)
		step := s.frames[depth].step
		return !slices.ContainsFunc(s.choices[step.start:step.end], func(l link) bool { return s.least(depth, l) <= s.length })
	})
	s.measure(depth)
	f := &s.frames[depth]
	if depth < len(s.frames)-1 {
		for _, l := range s.choices[f.step.start:f.step.end] {
			f.longer = min(f.longer, s.least(depth, l))
		}
		for len(s.frames) > depth+1 {
			s.pop()
		}
	}
	kept := slices.DeleteFunc(s.choices[f.choices.start:], func(l link) bool {
		doomed := s.least(depth, l) > s.length
		if doomed {
			f.longer = min(f.longer, s.least(depth, l))
		}
		return doomed
	})
	f.choices.end = f.choices.start + int32(len(kept))
	s.choices = s.choices[:f.choices.end]
}

// firstPatience is long enough that an easy search is never pruned.
const firstPatience = 1 << 10

// pruner is what prune keeps from one call to the next.
type pruner struct {
	patience int     // the steps that the descent may waste before it is pruned
	measured []int32 // by place: 1 more than its distance, if that is known
	queue    []int32 // the places that are measured
	farther  int32   // the least distance of any other
	onPath   []bool  // by home
	used     map[triple]bool
}

// measure finds the distances to the target for a path that has taken the first
// depth steps on the stack and may not repeat them. It costs no more than the
// descent has wasted: most dead ends show within a few steps of the target.
func (s *Search) measure(depth int) {
	if len(s.measured) < len(s.places) {
		s.measured, s.onPath, s.used = make([]int32, len(s.places)), make([]bool, len(s.places)), map[triple]bool{}
	}
	for _, p := range s.queue {
		s.measured[p] = 0
	}
	clear(s.used)
	for i, f := range s.frames[:depth+1] {
		s.onPath[f.home] = true
		if s.mode == Trail && i < depth {
			s.used[s.triple(s.choices[f.step.start])] = true
		}
	}
	s.queue, s.farther = s.queue[:0], never
	for p := int32(1); p <= s.ends; p++ {
		s.measured[p], s.queue = 1, append(s.queue, p)
	}
	for i, end := 0, s.work+s.patience/4; i < len(s.queue); i++ {
		to, distance := &s.places[s.queue[i]], s.measured[s.queue[i]]
		if s.work > end {
			s.farther = distance
			break
		}
		s.work += int(to.in.end - to.in.start)
		for _, l := range s.links[to.in.start:to.in.end] {
			from := &s.places[l.from]
			if s.measured[l.from] != 0 || s.terminal && from.node == s.to {
				continue
			}
			if s.onPath[from.home] && (s.mode != Trail || s.onPath[to.home] && s.used[s.triple(l)]) {
				continue
			}
			s.measured[l.from], s.queue = distance+1, append(s.queue, l.from)
		}
	}
	for _, f := range s.frames[:depth+1] {
		s.onPath[f.home] = false
	}
}

// least returns a lower bound on the length of a path that takes a link at the
// depth which was last measured.
func (s *Search) least(depth int, l link) int32 {
	if m := s.measured[l.to]; m != 0 {
		return int32(depth) + m
	}
	return int32(depth) + 1 + max(s.farther, s.places[l.to].distance)
}
