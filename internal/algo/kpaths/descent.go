package kpaths

import (
	"cmp"
	"slices"
)

// descent lists the paths of one length, depth first through the corridor.
//
// A path is at a set of places, one for each state that the route can be in, and
// a step is all the links that stand for one triple. So a path comes once however
// many runs accept it.
type descent struct {
	query    *query
	progress *progress
	graph    *explored
	corridor *corridor
	pruner   pruner

	start   int32 // the place of the source
	length  int32
	frames  []frame // one for each node of the path so far, but a last
	choices []link  // of all the frames
	longer  int32   // once it ends: no path is longer than length and shorter than this
	idle    int     // the steps tried since it last found a path or pruned
	run     []link  // one accepting run of the path that was found
}

type frame struct {
	home    int32
	choices span  // those that are left to try
	step    span  // the one that is being tried
	longer  int32 // as in descent, for the paths through this frame
}

func (d *descent) triple(l link) triple { return d.corridor.triple(d.graph, l) }

// reset readies the descent for a new corridor, and for the lengths above done.
// The start is the source's place, or 0 if it has none.
func (d *descent) reset(start, done int32) {
	d.start, d.frames, d.length, d.longer = start, d.frames[:0], done, never
	if start != 0 {
		d.longer = max(done+1, d.corridor.places[start].distance)
	}
}

func (d *descent) size() int64 {
	return sizeOf(d.frames) + sizeOf(d.choices) + sizeOf(d.pruner.measured) + sizeOf(d.pruner.queue) + sizeOf(d.pruner.onPath)
}

// descend starts on the paths of a length above 0.
func (d *descent) descend(length int32) {
	d.length, d.longer, d.frames = length, never, d.frames[:0]
	d.choices = append(d.choices[:0], link{to: d.start})
	d.push(span{0, 1})
}

// push adds the frame for where a step leads.
func (d *descent) push(step span) {
	depth, start := int32(len(d.frames)), int32(len(d.choices))
	f := frame{home: d.corridor.places[d.choices[step.start].to].home, longer: never}
	mixed := step.end-step.start > 1 // one triple may have several links
	for i := step.start; i < step.end; i++ {
		p := d.choices[i].to
		if i > step.start && p == d.choices[i-1].to {
			continue
		}
		mixed = mixed || len(d.query.exits[forward][d.graph.vertices[d.corridor.places[p].vertex].state].moves) > 1
		out := d.corridor.places[p].out
		for _, l := range d.corridor.out[out.start:out.end] {
			if least := depth + 1 + d.corridor.places[l.to].distance; least > d.length {
				f.longer = min(f.longer, least)
				break
			}
			mixed = mixed || d.corridor.places[l.to].home == f.home // a loop, read forwards and backwards
			d.choices = append(d.choices, l)
		}
	}
	f.choices = span{start, int32(len(d.choices))}
	d.idle += int(f.choices.end - start)
	d.progress.work += int(f.choices.end - start)
	if mixed {
		slices.SortFunc(d.choices[start:], func(a, b link) int {
			return cmp.Or(d.corridor.compareSteps(d.query, d.graph, a, b), cmp.Compare(a.to, b.to), cmp.Compare(a.edge, b.edge))
		})
	}
	d.corridor.visits[f.home]++
	d.frames = append(d.frames, f)
}

func (d *descent) pop() (longer int32) {
	f := &d.frames[len(d.frames)-1]
	d.corridor.visits[f.home]--
	d.frames = d.frames[:len(d.frames)-1]
	if n := len(d.frames); n > 0 {
		d.choices = d.choices[:d.frames[n-1].choices.end]
	}
	return f.longer
}

// nextRun leaves the next path in d.run. It returns false when there is none, or
// when the search has ended.
func (d *descent) nextRun() bool {
	for len(d.frames) > 0 && d.progress.proceed() {
		if d.query.Mode != Walk && d.idle > d.pruner.patience {
			d.prune()
		}
		depth := len(d.frames)
		f := &d.frames[depth-1]
		if f.choices.start == f.choices.end {
			longer := &d.longer
			if depth > 1 {
				longer = &d.frames[depth-2].longer
			}
			*longer = min(*longer, d.pop())
			continue
		}
		first := d.choices[f.choices.start]
		f.step = span{f.choices.start, f.choices.start + 1}
		for f.step.end < f.choices.end && d.sameStep(first, d.choices[f.step.end]) {
			f.step.end++
		}
		f.choices.start = f.step.end
		to, last := &d.corridor.places[first.to], int32(depth) == d.length
		if d.corridor.visits[to.home] > 0 && !d.mayReturn(first) {
			continue
		}
		if to.node != d.query.to || !d.query.terminal {
			if !last {
				d.push(f.step)
				continue
			}
			f.longer = min(f.longer, d.length+1)
		}
		if last {
			d.idle, d.pruner.patience = 0, d.pruner.leastPatience
			d.trace()
			return true
		}
	}
	return false
}

func (d *descent) sameStep(a, b link) bool {
	return d.corridor.places[a.to].home == d.corridor.places[b.to].home && d.triple(a) == d.triple(b)
}

// mayReturn reports whether the mode allows a link to a node of the path.
func (d *descent) mayReturn(l link) bool {
	switch d.query.Mode {
	case Acyclic:
		return false
	case Simple:
		return d.corridor.places[l.to].node == d.query.to
	case Trail:
		t := d.triple(l)
		for i := len(d.frames) - 2; i >= 0; i-- {
			if d.triple(d.choices[d.frames[i].step.start]) == t {
				return false
			}
		}
	}
	return true
}

// trace picks from each step of a whole path a link that joins the next.
func (d *descent) trace() {
	d.run = slices.Grow(d.run[:0], len(d.frames))[:len(d.frames)]
	for i, next := len(d.frames)-1, int32(0); i >= 0; i-- {
		at := d.frames[i].step.start
		for next != 0 && d.choices[at].to != next {
			at++
		}
		d.run[i] = d.choices[at]
		next = d.run[i].from
	}
}
