// Package astar answers a property path from one start node, by A*, BFS or DFS
// over graph x automaton (Baier and others, "Evaluating navigational RDF queries
// over the Web").
//
// Each node is an answer once. Under A* and BFS its witness is a shortest one and
// answers come in order of length, however many look-ups are in flight and in
// whatever order they end: a node reached again more cheaply is re-opened, and an
// answer is held until nothing open or in flight could beat it. The three
// algorithms differ only in the order in which they want their look-ups.
//
// A test in a path is a move of no length, and a node whose arcs come in pages stays
// open until the last. Both count as open work, so neither weakens that guarantee.
package astar

import (
	"cmp"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/minheap"
)

// Algorithm is an order of expansion.
type Algorithm uint8

// The algorithms.
const (
	AStar Algorithm = iota
	BFS
	DFS
)

// Options are the settings of one search. The zero value is A* with no bounds.
type Options struct {
	Algorithm Algorithm
	AnyOrder  bool // never hold an answer
	// LateEdges says that any node can gain edges after it was expanded. No answer is
	// then held, or proven shortest. Without it, that is so only once such an edge has
	// led somewhere new.
	LateEdges bool
	Limit     int // answers; 0 for all
	MaxLength int // 0 for any
	// Done, once closed, makes Next return Blocked soon, so that a long stretch
	// with no look-up and no answer can be cancelled.
	Done <-chan struct{}
	// Nodes, if not 0, says that the view is a local graph of so many terms.
	Nodes int
	// Ledger, if set, is charged for the search's memory until Close.
	Ledger *ledger.Ledger
	// Tests, if set, is shared with other searches on the view, and is the caller's to close.
	Tests *Tests

	window int // tests narrow it
}

// window is how many look-ups are queued before the less urgent are kept back. It
// has to be wide enough to hold work for other hosts while some are slow.
const window = 20_000

// Status says what Next did.
type Status uint8

// The outcomes of Next.
const (
	Found   Status = iota // here is an answer
	Blocked               // call the view's Wait, then Next again
	Done                  // there are no more answers
)

// Search is one search in progress. It is for the goroutine that owns its view.
type Search struct {
	view    graph.View
	paged   graph.Paged // the same, if it can give arcs in parts
	machine *product.Machine
	options Options

	visits   visits
	best     []nodeMap     // by state, the cheapest visit of each node
	accepted *nodeMap      // the same over all accepting states, or nil if there is only one
	inHand   minheap.Queue // open visits that need no look-up, by priority
	early    minheap.Queue // the same, but for BFS, where they wait for their level
	open     tally         // open visits, in hand or not, by estimate
	answers  answers

	// A look-up queued with the view costs some 250 bytes. So once the window is full,
	// a visit less urgent than all those waits in the backlog, at 8.
	queued      int
	leastUrgent graph.Priority
	backlog     minheap.Queue

	tests  *Tests      // nil if the path has none
	serves *evaluation // if the search is itself a test
	unsure []uint32    // the visits whose tests failed, which a late edge can change
	quiet  bool        // no edge has come since those were tried

	base      uint32                  // the visits before the last Reset, so that their tokens stay apart
	cursors   map[uint32]graph.Cursor // of the open visits that are expanded in part
	gaps      bool                    // some node was not read whole
	cursor    graph.Cursor
	charged   int64
	unbilled  int // arcs followed since the last charge
	late      []graph.Edge
	arcs      []graph.Arc
	tooLong   int // visits that MaxLength keeps from being expanded
	steps     uint
	closed    bool
	unordered bool // late edges are expected, or one has led somewhere new
	watch     func(graph.Edge)
	unwatch   func()
}

// New starts a search. It queues the first look-up, and waits for nothing.
func New(view graph.View, machine *product.Machine, start graph.ID, o Options) *Search {
	s := newSearch(view, machine, o)
	s.Reset(start)
	return s
}

func newSearch(view graph.View, machine *product.Machine, o Options) *Search {
	o.window = cmp.Or(o.window, window)
	s := &Search{view: view, machine: machine, options: o, best: make([]nodeMap, len(machine.States)), tests: o.Tests, closed: true}
	s.paged, _ = view.(graph.Paged)
	s.watch = func(e graph.Edge) { s.late, s.quiet = append(s.late, e), false }
	s.answers.limit = o.Limit
	if first := slices.IndexFunc(machine.States, accepts); slices.ContainsFunc(machine.States[first+1:], accepts) {
		s.accepted = &nodeMap{}
	}
	if s.tests == nil && machine.HasTests {
		s.tests = NewTests(view, o)
	}
	return s
}

func accepts(s product.State) bool { return s.Accepting }

// Reset makes s a new search from another start, in the memory that it has. It may
// come at any time, also after Close. The answers handed out so far stay valid.
func (s *Search) Reset(start graph.ID) {
	if s.closed {
		s.unwatch = s.view.Watch(s.watch)
	}
	s.unordered = s.options.LateEdges
	s.base += s.visits.next
	s.visits.restart(s.answers.released > 0)
	for i := range s.best {
		s.best[i].clear()
	}
	if s.accepted != nil {
		s.accepted.clear()
	}
	s.inHand.Clear()
	s.early.Clear()
	s.backlog.Clear()
	s.open.clear()
	s.answers.clear()
	s.unsure, s.late, s.cursors = nil, nil, nil
	s.queued, s.leastUrgent, s.tooLong = 0, 0, 0
	s.closed, s.gaps, s.quiet = false, false, !s.unordered
	s.reach(visit{node: start, parent: s.visits.first})
}

// Next returns the next answer, or says why there is none.
func (s *Search) Next() (Answer, Status) {
	for !s.closed && !s.answers.full() {
		if length, ok := s.answers.shortestHeld(&s.visits); ok && (!s.holds() || s.unbeatable(length)) {
			return s.release(), Found
		}
		switch {
		case s.cancelled():
			return Answer{}, Blocked
		case len(s.late) > 0:
			s.followLateEdges()
		case s.inHand.Len() > 0:
			priority := s.inHand.Pop()
			s.expand(s.visitOf(priority))
		case s.backlog.Len() > 0 && s.queued < s.options.window:
			priority := s.backlog.Pop()
			if i := s.visitOf(priority); s.visits.at(i).phase == opened {
				s.ask(i)
			}
		case s.earlyIsDue():
			priority := s.early.Pop()
			s.expand(s.visitOf(priority))
		case s.open.total > 0:
			return Answer{}, Blocked
		case !s.recheck():
			return Answer{}, Done
		}
	}
	return Answer{}, Done
}

// Flush returns the next answer that is still held, for a search that has to end early.
func (s *Search) Flush() (Answer, bool) {
	if _, ok := s.answers.shortestHeld(&s.visits); !ok || s.answers.full() {
		return Answer{}, false
	}
	return s.release(), true
}

// Held returns the number of answers found and not yet handed out.
func (s *Search) Held() int { return s.answers.found - s.answers.released }

// Stop returns the bound that has cut the search short, or "". It is for a search that is Done.
func (s *Search) Stop() ledger.Stop {
	switch {
	case s.answers.full() && (s.open.total > 0 || s.Held() > 0 || len(s.late) > 0 || !s.quiet && len(s.unsure) > 0):
		return ledger.StopLimit
	case s.tooLong > 0:
		return ledger.StopMaxLength
	}
	return ""
}

// Complete reports whether a search that is Done has read all that it needed, and met
// no bound, so that a node which it did not find is no answer.
func (s *Search) Complete() bool { return !s.gaps && s.Stop() == "" }

// Close gives up the look-ups that the search has queued.
func (s *Search) Close() {
	if !s.closed {
		s.unwatch()
	}
	if s.tests != s.options.Tests {
		s.tests.Close()
		s.tests = NewTests(s.view, s.options)
	}
	s.closed = true
	s.charge(0)
}

func (s *Search) token(i uint32) uint32 { return s.base + i }

// waiting returns the visit for a token, if it still waits for its look-up.
func (s *Search) waiting(token uint32) (i uint32, ok bool) {
	i = token - s.base
	return i, !s.closed && i >= s.visits.first && i < s.visits.next && s.visits.at(i).phase == queued
}

// Wants implements [graph.Listener].
func (s *Search) Wants(token uint32) bool {
	i, ok := s.waiting(token)
	return ok && s.estimate(s.visits.at(i)) < s.answers.ceiling && (s.serves == nil || s.serves.wanted())
}

// Ready implements [graph.Listener].
func (s *Search) Ready(token uint32) {
	if i, ok := s.waiting(token); ok {
		s.unqueue(s.visits.at(i))
		if s.inHand.Push(uint64(s.priority(i))); s.serves != nil {
			s.serves.wake()
		}
	}
}

func (s *Search) holds() bool {
	return !s.options.AnyOrder && !s.unordered && s.options.Algorithm != DFS
}

// unbeatable reports whether no open visit can lead to an answer shorter than length.
func (s *Search) unbeatable(length int) bool { return length <= s.open.least() }

func (s *Search) release() Answer {
	i := s.answers.release(&s.visits)
	v := s.visits.at(i)
	// DFS does not re-open, so a short estimate may never have been on record.
	exact := !s.unordered && s.options.Algorithm != DFS
	return Answer{
		Node: v.node, Length: int(v.length),
		Shortest: exact && s.unbeatable(int(v.length)) || int(v.length) == s.machine.States[0].Distance,
		Witness:  s.visits.witness(i),
	}
}

func (s *Search) cancelled() bool {
	if s.steps++; s.steps%1024 != 0 {
		return false
	}
	select {
	case <-s.options.Done:
		s.steps--
		return true
	default:
		return false
	}
}
