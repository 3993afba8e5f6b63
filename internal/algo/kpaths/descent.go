package kpaths

import (
	"cmp"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// descent lists the paths of one length, depth first through the corridor.
//
// A path is at a set of places, one for each state that the route can be in, and
// a step is all the links that stand for one triple. So a path comes once however
// many runs accept it.
type descent struct {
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

// triple names what a trail may not repeat.
type triple struct{ subject, predicate, object graph.ID }

func (s *Search) triple(l link) triple {
	from, e, to := s.places[l.from].node, &s.edges[l.edge], s.places[l.to].node
	if e.inverse {
		from, to = to, from
	}
	return triple{from, e.predicate, to}
}

// descend starts on the paths of a length above 0.
func (s *Search) descend(length int32) {
	s.length, s.longer, s.frames = length, never, s.frames[:0]
	s.choices = append(s.choices[:0], link{to: s.vertices[s.source].place})
	s.push(span{0, 1})
}

// push adds the frame for where a step leads.
func (s *Search) push(step span) {
	depth, start := int32(len(s.frames)), int32(len(s.choices))
	f := frame{home: s.places[s.choices[step.start].to].home, longer: never}
	mixed := step.end-step.start > 1 // one triple may have several links
	for i := step.start; i < step.end; i++ {
		p := s.choices[i].to
		if i > step.start && p == s.choices[i-1].to {
			continue
		}
		mixed = mixed || len(s.sides[forward].exits[s.vertices[s.places[p].vertex].state].moves) > 1
		out := s.places[p].out
		for _, l := range s.out[out.start:out.end] {
			if least := depth + 1 + s.places[l.to].distance; least > s.length {
				f.longer = min(f.longer, least)
				break
			}
			mixed = mixed || s.places[l.to].home == f.home // a loop, read forwards and backwards
			s.choices = append(s.choices, l)
		}
	}
	f.choices = span{start, int32(len(s.choices))}
	s.idle += int(f.choices.end - start)
	s.work += int(f.choices.end - start)
	if mixed {
		slices.SortFunc(s.choices[start:], func(a, b link) int {
			x, y := s.triple(a), s.triple(b)
			return cmp.Or(cmp.Compare(x.subject, y.subject), cmp.Compare(x.object, y.object),
				cmp.Compare(x.predicate, y.predicate), cmp.Compare(a.to, b.to), cmp.Compare(a.edge, b.edge))
		})
	}
	s.visits[f.home]++
	s.frames = append(s.frames, f)
}

func (s *Search) pop() (longer int32) {
	f := &s.frames[len(s.frames)-1]
	s.visits[f.home]--
	s.frames = s.frames[:len(s.frames)-1]
	if n := len(s.frames); n > 0 {
		s.choices = s.choices[:s.frames[n-1].choices.end]
	}
	return f.longer
}

// nextRun leaves the next path in s.run. It returns false when there is none, or
// when the search has ended.
func (s *Search) nextRun() bool {
	for len(s.frames) > 0 && s.proceed() {
		if s.mode != Walk && s.idle > s.patience {
			s.prune()
		}
		depth := len(s.frames)
		f := &s.frames[depth-1]
		if f.choices.start == f.choices.end {
			longer := &s.longer
			if depth > 1 {
				longer = &s.frames[depth-2].longer
			}
			*longer = min(*longer, s.pop())
			continue
		}
		first := s.choices[f.choices.start]
		f.step = span{f.choices.start, f.choices.start + 1}
		for f.step.end < f.choices.end && s.sameStep(first, s.choices[f.step.end]) {
			f.step.end++
		}
		f.choices.start = f.step.end
		to, last := &s.places[first.to], int32(depth) == s.length
		if s.visits[to.home] > 0 && !s.mayReturn(first) {
			continue
		}
		if to.node != s.to || !s.terminal {
			if !last {
				s.push(f.step)
				continue
			}
			f.longer = min(f.longer, s.length+1)
		}
		if last {
			s.idle, s.patience = 0, s.leastPatience
			s.trace()
			return true
		}
	}
	return false
}

func (s *Search) sameStep(a, b link) bool {
	return s.places[a.to].home == s.places[b.to].home && s.triple(a) == s.triple(b)
}

// mayReturn reports whether the mode allows a link to a node of the path.
func (s *Search) mayReturn(l link) bool {
	switch s.mode {
	case Acyclic:
		return false
	case Simple:
		return s.places[l.to].node == s.to
	case Trail:
		t := s.triple(l)
		for i := len(s.frames) - 2; i >= 0; i-- {
			if s.triple(s.choices[s.frames[i].step.start]) == t {
				return false
			}
		}
	}
	return true
}

// trace picks from each step of a whole path a link that joins the next.
func (s *Search) trace() {
	s.run = slices.Grow(s.run[:0], len(s.frames))[:len(s.frames)]
	for i, next := len(s.frames)-1, int32(0); i >= 0; i-- {
		at := s.frames[i].step.start
		for next != 0 && s.choices[at].to != next {
			at++
		}
		s.run[i] = s.choices[at]
		next = s.run[i].from
	}
}
