package kpaths

import (
	"encoding/binary"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// A sweep lists the paths in the explored graph from the first length that is not
// done. It need not wait for a level to end: once every shorter path is out, any
// path of the next length is due. Such early paths are remembered, so that a
// later sweep passes over them.
type sweep struct {
	sweeping bool
	limit    int32 // the greatest length to list
	complete int32 // the greatest length of which all paths will be seen
	began    int   // the work done before it
	passed   int   // the paths that it could not hand out yet
}

// progress is what decides when to sweep again.
type progress struct {
	meetings  int // the edges that led from one side to the other
	swept     int // the meetings at the last sweep
	sweptTo   int32
	unswept   int // the work on the graph since the last sweep
	sweepCost int
	enough    bool // the last sweep saw as many paths as are still wanted
}

const (
	// maxEarly bounds the paths of one length that are handed out, and remembered,
	// before their level ends; and those handed out after a Halt.
	maxEarly = 4096
	// maxPassed bounds the paths whose hints one sweep sends to be confirmed.
	maxPassed = 256
)

// due reports whether a sweep is likely to repay its cost. Anything is cheap
// beside a look-up, so it takes less when one is next.
func (s *Search) due(beforeLookUp bool) bool {
	proven := min(s.proven(), s.maxLength)
	if s.meetings == 0 {
		s.advance(proven)
		return false
	}
	if s.confirming > 0 || s.done >= s.maxLength {
		return false
	}
	if s.done < proven && (beforeLookUp || proven == s.maxLength || 4*s.unswept >= s.sweepCost) {
		return true
	}
	fresh := s.meetings - s.swept
	if beforeLookUp {
		return fresh > s.swept/8 || s.web != nil && s.sweptTo < min(s.horizon(), s.maxLength)
	}
	return s.whole != nil && s.left <= maxEarly && fresh >= max(s.left, s.swept) && 4*s.unswept >= s.sweepCost
}

// advance records that every path up to a length is out.
func (s *Search) advance(length int32) {
	if length <= s.done {
		return
	}
	s.done = length
	if s.web == nil {
		clear(s.seen)
	}
}

// assume is told that a result rests on there being no other path up to a length.
// It leaves a note if the forward side alone has not shown that.
func (s *Search) assume(length int32) {
	if s.web != nil && length > s.sides[forward].depth && !s.closed(forward) && !s.assumed && s.ledger != nil {
		s.assumed = true
		s.ledger.Note(ledger.BackwardFromEndpoint, "the endpoint for "+s.web.site+" gave the incoming links, and knows none from other sites; "+
			"a route that leaves the site and comes back may be missing")
	}
}

func (s *Search) startSweep() {
	proven := s.proven()
	s.sweep = sweep{sweeping: true, complete: min(proven, s.maxLength), began: s.work}
	s.limit = s.complete
	if s.level.open && len(s.seen) < maxEarly || s.web != nil || s.halted {
		s.limit = min(max(proven, s.horizon()), s.maxLength)
	}
	s.swept, s.sweptTo, s.unswept, s.enough = s.meetings, s.limit, 0, false
	if proven == never {
		s.survey(never) // not cut at maxLength, so as to learn whether anything is longer
	} else {
		s.survey(s.limit)
	}
	s.frames, s.length, s.longer = s.frames[:0], s.done, never
	if start := s.vertices[s.source].place; start != 0 {
		s.longer = max(s.done+1, s.places[start].distance)
	}
}

// nextOfSweep returns the next path to hand out, or ends the sweep.
func (s *Search) nextOfSweep() (Path, bool) {
	for s.sweeping && !s.finished {
		if s.nextRun() {
			if path, ok := s.offer(); ok {
				return path, true
			}
			continue
		}
		if s.finished {
			break
		}
		if s.passed == 0 {
			s.exhausted = s.longer == never && s.proven() == never
			s.advance(min(s.longer-1, s.complete))
			if s.exhausted {
				s.advance(never)
			}
		}
		switch {
		case s.longer > s.limit || s.longer == never || s.longer > s.maxLength:
			s.endSweep()
		case s.longer == 0:
			s.length, s.longer, s.run = 0, 1, s.run[:0]
			if path, ok := s.offer(); ok {
				return path, true
			}
		default:
			s.descend(s.longer)
		}
	}
	return Path{}, false
}

func (s *Search) endSweep() {
	s.sweeping, s.sweepCost = false, s.work-s.began
}

// offer hands out the path in s.run, unless it is out already or must wait.
func (s *Search) offer() (Path, bool) {
	s.path = s.path[:0]
	hinted := false
	for _, l := range s.run {
		e := &s.edges[l.edge]
		arc := graph.Arc{Predicate: e.predicate, To: s.places[l.to].node, Origin: e.origin, Inverse: e.inverse}
		s.path = append(s.path, graph.Edge{From: s.places[l.from].node, Arc: arc})
		hinted = hinted || e.hint && s.web != nil
	}
	remember := s.web != nil || s.length > s.complete
	if remember || len(s.seen) > 0 {
		if s.key = appendKey(s.key[:0], s.path); s.seen[string(s.key)] {
			return Path{}, false
		}
	}
	shortest := s.length <= s.done+1
	if hinted || !shortest && !s.anyOrder && !s.halted {
		s.pass()
		return Path{}, false
	}
	if remember {
		if s.seen == nil {
			s.seen = map[string]bool{}
		}
		s.seen[string(s.key)] = true
		if s.web == nil && len(s.seen) >= maxEarly {
			s.endSweep()
		}
	}
	if shortest {
		s.assume(s.length - 1)
	}
	if s.allShortest {
		s.maxLength, s.settled = s.length, true
		s.complete = min(s.complete, s.length)
	}
	return Path{Edges: s.path, Shortest: shortest}, true
}

// pass leaves a path for a later sweep, and has its hints confirmed meanwhile.
func (s *Search) pass() {
	for _, l := range s.run {
		if e := &s.edges[l.edge]; e.hint && s.web != nil && !s.halted {
			s.confirm(e.from)
		}
	}
	s.passed++
	most := min(s.left, maxPassed)
	if s.halted {
		most = maxEarly
	}
	if s.passed >= most {
		s.enough = true
		s.endSweep()
	}
}

// appendKey appends bytes that differ for different paths from one node.
func appendKey(key []byte, path []graph.Edge) []byte {
	for _, e := range path {
		predicate := uint64(e.Predicate) << 1
		if e.Inverse && e.From != e.To {
			predicate++
		}
		key = binary.AppendUvarint(binary.AppendUvarint(key, predicate), uint64(e.To))
	}
	return key
}
