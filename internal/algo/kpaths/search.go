package kpaths

import (
	"cmp"
	"context"
	"math"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Path is one result.
type Path struct {
	// Edges are valid until the next call of Next. The path from a node to
	// itself may have none.
	Edges []graph.Edge
	// Shortest says that every shorter path has been handed out.
	Shortest bool
}

// Status is what came of a call of [Search.Next].
type Status uint8

// The statuses.
const (
	Found   Status = iota // here is a path
	Blocked               // call the view's Wait, and then Next again
	Done                  // there will be no more; see Err
)

// Search is one search in progress. It is for use on the view's goroutine, and
// never waits, so any number can take turns on one view.
type Search struct {
	ctx     context.Context
	view    graph.View
	whole   graph.Whole // the view, if it is of a local graph
	web     *web        // nil for files and endpoints alone
	ledger  *ledger.Ledger
	scratch *Scratch
	scouting

	from, to      graph.ID
	accepting     []bool
	mode          Mode
	avoid         map[graph.ID]bool
	terminal      bool        // a path ends where it first arrives at the target
	barred        [2]graph.ID // by side, its own end if no path can come back to it
	allShortest   bool
	anyOrder      bool
	maxLength     int32
	maxWork       int
	leastPatience int // of the pruner

	explored
	source     int32
	targets    []int32
	sides      [2]side
	level      level
	trusted    bool    // the backward side proves lengths
	assumed    bool    // the note that says so is written
	confirmed  []int32 // vertices in hand that hints leave
	confirming int     // and those that are awaited

	corridor
	descent
	pruner
	sweep
	progress
	done int32           // every path of up to this length is out
	seen map[string]bool // paths that are out and that a sweep could list again
	left int             // the paths still wanted

	work, workAtPath, workAtCheck int

	settled   bool // maxLength is the length of the shortest paths
	exhausted bool // no path is left
	halted    bool
	finished  bool
	cause     error // of a Halt
	err       error

	arcs []graph.Arc
	path []graph.Edge
	key  []byte
}

// New returns a search on a view that was opened with at least r.Labels(). Once
// ctx is done, Next soon returns Done.
func New(ctx context.Context, view graph.View, from, to graph.ID, r Request) *Search {
	rt := r.route()
	s := &Search{
		ctx: ctx, view: view, ledger: r.Ledger, scratch: r.Scratch, from: from, to: to, accepting: rt.accepting, mode: r.Mode,
		allShortest: r.AllShortest, anyOrder: r.AnyOrder && !r.AllShortest,
		maxLength: int32(min(cmp.Or(r.MaxLength, never), never)), maxWork: math.MaxInt,
		left: cmp.Or(r.K, math.MaxInt), leastPatience: firstPatience, pruner: pruner{patience: firstPatience},
	}
	if len(rt.accepting) > 1 && r.Mode != Walk && r.MaxWork >= 0 {
		s.maxWork = cmp.Or(r.MaxWork, DefaultMaxWork)
	}
	if s.whole, _ = view.(graph.Whole); s.whole == nil {
		s.web = openWeb(view, to)
	}
	if r.Scout != nil {
		s.scouting = newScouting(r.Scout, view, rt)
	}
	for side, exits := range rt.bind(view) {
		s.sides[side].exits = exits
	}
	if len(r.Avoid) > 0 {
		s.avoid = make(map[graph.ID]bool, len(r.Avoid))
		for _, t := range r.Avoid {
			s.avoid[view.ID(t)] = true
		}
	}
	once := r.Mode == Acyclic || r.Mode == Simple
	s.terminal = once || view.Kind(to) == rdf.KindLiteral
	if from != to {
		if once || view.Kind(from) == rdf.KindLiteral {
			s.barred[forward] = from
		}
		if s.terminal {
			s.barred[backward] = to
		}
	} else if r.Mode == Acyclic {
		s.maxLength, s.settled = 0, true
	}
	s.start()
	return s
}

// Next returns the next path, or says why it cannot.
func (s *Search) Next() (Path, Status) {
	if len(s.edges) == 1 && !s.finished && s.single() {
		return s.findSingle()
	}
	for s.proceed() {
		switch {
		case s.sweeping:
			if path, ok := s.nextOfSweep(); ok {
				return s.handOut(path)
			}
		case len(s.confirmed) > 0:
			for _, v := range s.confirmed {
				s.read(forward, v, never)
			}
			s.confirmed, s.sweptTo = s.confirmed[:0], -1
		case s.halted:
			s.finish(s.cause)
		case s.due(false):
			s.startSweep()
		case s.done >= s.maxLength:
			if s.web != nil && s.web.late && s.confirming+s.level.waiting > 0 {
				return Path{}, Blocked
			}
			s.conclude()
		case len(s.level.ready) > 0:
			s.readNext()
		case s.level.open && s.level.waiting == 0:
			s.level.open = false
			s.sides[s.level.side].depth++
		case s.whole == nil && s.due(true):
			s.startSweep()
		case s.level.open || s.confirming > 0:
			return Path{}, Blocked
		case s.web != nil && s.web.late:
			s.restart()
		default:
			s.openLevel(s.scouted(s.cheaper()))
		}
	}
	return Path{}, Done
}

func (s *Search) readNext() {
	v := s.level.ready[0]
	s.level.ready = s.level.ready[1:]
	s.read(s.level.side, v, s.sides[s.level.side].depth)
}

func (s *Search) read(side int, v, depth int32) {
	if s.web != nil {
		s.web.read[s.vertices[v].node] = true
	}
	s.expand(side, v, depth)
}

// restart takes in the edges that turned up late. What was read is still in the
// view, so it costs no look-up, and the paths that are out stay in s.seen.
func (s *Search) restart() {
	s.web.late, s.exhausted = false, false
	s.start()
}

func (s *Search) conclude() {
	if s.web != nil && s.web.late {
		s.restart()
		return
	}
	s.assume(s.maxLength)
	if s.exhausted || s.settled || s.meetings == 0 && s.proven() == never {
		s.finish(nil)
	} else {
		s.finish(ledger.StopMaxLength)
	}
}

func (s *Search) handOut(path Path) (Path, Status) {
	if s.view.Err() != nil {
		s.finish(nil)
		return Path{}, Done
	}
	s.workAtPath = s.work
	if s.left--; s.left == 0 {
		s.finish(cmp.Or(s.cause, error(ledger.StopLimit)))
	}
	return path, Found
}

// proceed reports whether the search may go on, and ends it if not.
func (s *Search) proceed() bool {
	const checkEvery = 1 << 12
	if s.work++; s.work < s.workAtCheck {
		return !s.finished
	}
	s.workAtCheck = s.work + min(checkEvery, s.maxWork)
	switch {
	case s.halted:
		if s.work-s.workAtPath > len(s.edges)+DefaultMaxWork/32 {
			s.finish(s.cause)
		}
	case s.ctx.Err() != nil && (s.whole != nil || s.sweeping):
		s.finish(context.Cause(s.ctx))
	case s.ctx.Err() != nil:
		s.Halt(context.Cause(s.ctx))
	case !s.sweeping:
		s.workAtPath = s.work // reading the graph is not the hard part
	case s.work-s.workAtPath > s.maxWork:
		s.finish(ledger.StopMaxWork)
	}
	return !s.finished
}

// Halt says that no more will be read, because the view's Wait returned cause.
// Next then hands out the paths that are known already, proven shortest or not,
// and is never Blocked.
func (s *Search) Halt(cause error) {
	if s.halted || s.finished {
		return
	}
	s.halted, s.cause, s.left = true, cause, min(s.left, maxEarly)
	if s.sweeping && s.web == nil && s.length <= s.complete {
		return // the paths of this sweep are not remembered, so another would repeat them
	}
	for len(s.level.ready) > 0 {
		s.readNext()
	}
	for _, v := range s.confirmed {
		s.read(forward, v, never)
	}
	s.confirmed, s.workAtPath = nil, s.work
	if s.meetings > 0 {
		s.startSweep()
	}
}

// Held returns how many paths were last seen that must wait for a look-up.
func (s *Search) Held() int { return s.passed }

// Close ends the search and withdraws its look-ups. A search that is Done needs none.
func (s *Search) Close() { s.finish(nil) }

func (s *Search) finish(err error) {
	if s.finished {
		return
	}
	s.finished, s.err = true, cmp.Or(s.view.Err(), err)
	if s.scout != nil {
		s.foretell(false)
	}
	if s.web != nil {
		s.web.unwatch()
	}
}

// Err returns nil if a search that is Done has handed out every path that there
// is. Otherwise it returns ledger.StopLimit after K paths, ledger.StopMaxLength if
// longer paths may exist, [ledger.StopMaxWork], the cause of the context or of a Halt,
// or the view's error.
func (s *Search) Err() error { return s.err }

// Drain runs the search to its end, or until yield returns false, for a caller
// that has the view to itself. It returns what Err does.
func (s *Search) Drain(yield func(Path) bool) error {
	defer s.Close()
	for {
		switch path, status := s.Next(); status {
		case Found:
			if !yield(path) {
				return s.err
			}
		case Blocked:
			if err := s.view.Wait(s.ctx); err != nil {
				s.Halt(err)
			}
		case Done:
			return s.err
		}
	}
}
