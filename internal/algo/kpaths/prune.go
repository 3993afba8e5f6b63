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
func (d *descent) prune() {
	d.idle = 0
	d.pruner.patience = min(2*d.pruner.patience, 4*len(d.corridor.links)+d.pruner.leastPatience) // at the most, enough to measure everything
	// The first frame whose step is doomed, or else the top one. Whatever follows
	// a doomed step is doomed too.
	depth := sort.Search(len(d.frames)-1, func(depth int) bool {
		d.measure(depth)
		step := d.frames[depth].step
		return !slices.ContainsFunc(d.choices[step.start:step.end], func(l link) bool { return d.least(depth, l) <= d.length })
	})
	d.measure(depth)
	f := &d.frames[depth]
	if depth < len(d.frames)-1 {
		for _, l := range d.choices[f.step.start:f.step.end] {
			f.longer = min(f.longer, d.least(depth, l))
		}
		for len(d.frames) > depth+1 {
			d.pop()
		}
	}
	kept := slices.DeleteFunc(d.choices[f.choices.start:], func(l link) bool {
		doomed := d.least(depth, l) > d.length
		if doomed {
			f.longer = min(f.longer, d.least(depth, l))
		}
		return doomed
	})
	f.choices.end = f.choices.start + int32(len(kept))
	d.choices = d.choices[:f.choices.end]
}

// firstPatience is long enough that an easy search is never pruned.
const firstPatience = 1 << 10

// pruner is what prune keeps from one call to the next.
type pruner struct {
	patience      int     // the steps that the descent may waste before it is pruned
	leastPatience int     // what that is after a path
	measured      []int32 // by place: 1 more than its distance, if that is known
	queue         []int32 // the places that are measured
	farther       int32   // the least distance of any other
	onPath        []bool  // by home
	used          map[triple]bool
}

// measure finds the distances to the target for a path that has taken the first
// depth steps on the stack and may not repeat them. It costs no more than the
// descent has wasted: most dead ends show within a few steps of the target.
func (d *descent) measure(depth int) {
	p, c := &d.pruner, d.corridor
	if len(p.measured) < len(c.places) {
		p.measured, p.onPath, p.used = make([]int32, len(c.places)), make([]bool, len(c.places)), map[triple]bool{}
	}
	for _, at := range p.queue {
		p.measured[at] = 0
	}
	clear(p.used)
	for i, f := range d.frames[:depth+1] {
		p.onPath[f.home] = true
		if d.query.Mode == Trail && i < depth {
			p.used[d.triple(d.choices[f.step.start])] = true
		}
	}
	p.queue, p.farther = p.queue[:0], never
	for end := int32(1); end <= c.ends; end++ {
		p.measured[end], p.queue = 1, append(p.queue, end)
	}
	for i, end := 0, d.progress.work+p.patience/4; i < len(p.queue); i++ {
		to, distance := &c.places[p.queue[i]], p.measured[p.queue[i]]
		if d.progress.work > end {
			p.farther = distance
			break
		}
		d.progress.work += int(to.in.end - to.in.start)
		for _, l := range c.links[to.in.start:to.in.end] {
			from := &c.places[l.from]
			if p.measured[l.from] != 0 || d.query.terminal && from.node == d.query.to {
				continue
			}
			if p.onPath[from.home] && (d.query.Mode != Trail || p.onPath[to.home] && p.used[d.triple(l)]) {
				continue
			}
			p.measured[l.from], p.queue = distance+1, append(p.queue, l.from)
		}
	}
	for _, f := range d.frames[:depth+1] {
		p.onPath[f.home] = false
	}
}

// least returns a lower bound on the length of a path that takes a link at the
// depth which was last measured.
func (d *descent) least(depth int, l link) int32 {
	if m := d.pruner.measured[l.to]; m != 0 {
		return int32(depth) + m
	}
	return int32(depth) + 1 + max(d.pruner.farther, d.corridor.places[l.to].distance)
}
