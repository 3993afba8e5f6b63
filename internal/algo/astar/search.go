// Package astar answers a property path from one start node, by A*, BFS or DFS
// over graph x automaton (Baier and others, "Evaluating navigational RDF queries
// over the Web").
//
// Each node is an answer once. Under A* and BFS its witness is a shortest one and
// answers come in order of length, however many look-ups are in flight and in
// whatever order they end: a node reached again more cheaply is re-opened, and an
// answer is held until nothing open or in flight could beat it. The three
// algorithms differ only in the order in which they want their look-ups.
package astar

import (
	"cmp"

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
	// LateEdges says that a node can gain edges after it was expanded. No answer
	// is then held, or proven shortest.
	LateEdges bool
	Limit     int // answers; 0 for all
	MaxLength int // 0 for any
	// Done, once closed, makes Next return Blocked soon, so that a long stretch
	// with no look-up and no answer can be cancelled.
	Done <-chan struct{}
	// Ledger, if set, is charged for the search's memory until Close.
	Ledger *ledger.Ledger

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

	visits  []visit
	best    []nodeMap              // by state, the cheapest visit of each node
	inHand  minheap.Heap[struct{}] // open visits that need no look-up, by priority
	early   minheap.Heap[struct{}] // the same, but for BFS, where they wait for their level
	open    tally                  // open visits, in hand or not, by estimate
	answers answers

	// A look-up queued with the view costs some 250 bytes. So once the window is full,
	// a visit less urgent than all those waits in the backlog, at 8.
	queued      int
	leastUrgent graph.Priority
	backlog     minheap.Heap[struct{}]

	cursors  map[uint32]graph.Cursor // of the open visits that are expanded in part
	gaps     bool                    // some node was not read whole
	cursor   graph.Cursor
	charged  int64
	unbilled int // arcs followed since the last charge
	late     []graph.Edge
	arcs     []graph.Arc
	tooLong  int // visits that MaxLength keeps from being expanded
	steps    uint
	closed   bool
	unwatch  func()
}

// visit is a node in a state, and the last step of the way there. Only its phase
// ever changes; a cheaper way is a new visit. So a witness, once handed out, stays
// as it was.
type visit struct {
	node      graph.ID
	predicate graph.ID
	origin    graph.Origin
	parent    uint32
	length    uint32
	state     uint16
	ways      uint8 // other ways as short that were found while it waited, up to mostWays
	inverse   bool
	phase     phase
}

const mostWays = 7

type phase uint8

const (
	closed phase = iota // nothing more to do: no way onward, or a cheaper visit took over
	opened
	queued // open, and waiting for its look-up
	expanded
	beyond // every answer through it would be longer than MaxLength
)

// New starts a search. It queues the first look-up, and waits for nothing.
func New(view graph.View, machine *product.Machine, start graph.ID, o Options) *Search {
	o.window = cmp.Or(o.window, window)
	s := &Search{view: view, machine: machine, options: o, best: make([]nodeMap, len(machine.States))}
	s.paged, _ = view.(graph.Paged)
	s.answers = newAnswers(o.Limit)
	if o.LateEdges {
		s.unwatch = view.Watch(func(e graph.Edge) { s.late = append(s.late, e) })
	}
	s.reach(visit{node: start})
	return s
}

// Next returns the next answer, or says why there is none.
func (s *Search) Next() (Answer, Status) {
	for !s.closed && !s.answers.full() {
		if length, ok := s.answers.shortestHeld(); ok && (!s.holds() || s.unbeatable(length)) {
			return s.release(), Found
		}
		switch {
		case s.cancelled():
			return Answer{}, Blocked
		case len(s.late) > 0:
			s.followLateEdges()
		case s.inHand.Len() > 0:
			priority, _ := s.inHand.Pop()
			s.expand(s.visitOf(priority))
		case s.backlog.Len() > 0 && s.queued < s.options.window:
			priority, _ := s.backlog.Pop()
			if i := s.visitOf(priority); s.visits[i].phase == opened {
				s.ask(i)
			}
		case s.earlyIsDue():
			priority, _ := s.early.Pop()
			s.expand(s.visitOf(priority))
		case s.open.total > 0:
			return Answer{}, Blocked
		default:
			return Answer{}, Done
		}
	}
	return Answer{}, Done
}

// Flush returns the next answer that is still held, for a search that has to end early.
func (s *Search) Flush() (Answer, bool) {
	if _, ok := s.answers.shortestHeld(); !ok || s.answers.full() {
		return Answer{}, false
	}
	return s.release(), true
}

// Held returns the number of answers found and not yet handed out.
func (s *Search) Held() int { return s.answers.visit.size - s.answers.released }

// Stop returns the bound that has cut the search short, or "". It is for a search that is Done.
func (s *Search) Stop() ledger.Stop {
	switch {
	case s.answers.full() && (s.open.total > 0 || s.Held() > 0 || len(s.late) > 0):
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
	if !s.closed && s.unwatch != nil {
		s.unwatch()
	}
	s.closed = true
	s.charge(0)
}

// Wants implements [graph.Listener].
func (s *Search) Wants(token uint32) bool {
	v := &s.visits[token]
	return !s.closed && v.phase == queued && s.estimate(v) < s.answers.ceiling
}

// Ready implements [graph.Listener].
func (s *Search) Ready(token uint32) {
	if v := &s.visits[token]; v.phase == queued {
		s.unqueue(v)
		s.inHand.Push(uint64(s.priority(token)), struct{}{})
	}
}

func (s *Search) holds() bool {
	return !s.options.AnyOrder && !s.options.LateEdges && s.options.Algorithm != DFS
}

// unbeatable reports whether no open visit can lead to an answer shorter than length.
func (s *Search) unbeatable(length int) bool { return length <= s.open.least() }

func (s *Search) release() Answer {
	i := s.answers.release(s.visits)
	v := &s.visits[i]
	// DFS does not re-open, so a short estimate may never have been on record.
	exact := !s.options.LateEdges && s.options.Algorithm != DFS
	return Answer{
		Node: v.node, Length: int(v.length),
		Shortest: exact && s.unbeatable(int(v.length)) || int(v.length) == s.machine.States[0].Distance,
		visits:   s.visits[:i+1],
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

// estimate is f: the least length of an answer that expanding v can lead to.
// BFS goes without the heuristic.
func (s *Search) estimate(v *visit) int {
	if s.options.Algorithm == BFS {
		return int(v.length) + 1
	}
	return int(v.length) + s.machine.States[v.state].Pathmax
}

func (s *Search) earlyIsDue() bool {
	if s.early.Len() == 0 {
		return false
	}
	priority, _ := s.early.Peek()
	return s.estimate(&s.visits[s.visitOf(priority)]) <= s.open.least()
}

// priority orders the open visits. Its low half is the visit's number, so that ties
// go in the order of the documents, and the number can be read back.
func (s *Search) priority(i uint32) graph.Priority {
	v := &s.visits[i]
	switch s.options.Algorithm {
	case BFS:
		return graph.Priority(v.length)<<32 | graph.Priority(i)
	case DFS:
		return graph.Priority(^i)
	}
	// Among equal estimates the deeper goes first, which is what makes answers early.
	f, h := min(s.estimate(v), 1<<24-1), min(s.machine.States[v.state].Pathmax, 1<<5-1)
	return graph.Priority(f)<<40 | graph.Priority(h)<<35 | graph.Priority(mostWays-v.ways)<<32 | graph.Priority(i)
}

func (s *Search) visitOf(priority uint64) uint32 {
	if s.options.Algorithm == DFS {
		return ^uint32(priority)
	}
	return uint32(priority)
}

func (s *Search) expand(i uint32) {
	v := &s.visits[i]
	if v.phase != opened {
		return
	}
	filter, more := s.machine.States[v.state].Filter, false
	if s.paged == nil {
		s.arcs = s.view.Arcs(s.arcs[:0], v.node, filter)
	} else {
		s.cursor = s.cursors[i]
		s.arcs, more = s.paged.NextArcs(s.arcs[:0], v.node, filter, &s.cursor)
	}
	if more { // it stays open, so no answer that the rest could beat is let out
		if s.cursors == nil {
			s.cursors = map[uint32]graph.Cursor{}
		}
		s.cursors[i] = s.cursor
	} else {
		delete(s.cursors, i)
		v.phase = expanded
		s.open.remove(s.estimate(v))
		s.gaps = s.gaps || !s.view.Complete(v.node, filter)
	}
	for _, arc := range s.arcs {
		s.follow(i, arc)
	}
	if s.unbilled += 1 + len(s.arcs); s.unbilled >= 1024 {
		s.charge(s.size())
	}
	if more && s.visits[i].phase == opened {
		s.ask(i)
	}
}

// size returns the bytes that the search holds. A visit has a place in the list, in a map and in a heap.
func (s *Search) size() int64 {
	return 24*int64(cap(s.visits)) + 32*int64(len(s.visits)) + 16*int64(cap(s.arcs))
}

func (s *Search) charge(size int64) {
	s.options.Ledger.Charge(size - s.charged)
	s.charged, s.unbilled = size, 0
}

// need is the view's Need for an open visit, or for the rest of its arcs.
func (s *Search) need(i uint32, p graph.Priority) bool {
	v := &s.visits[i]
	if s.paged == nil {
		return s.view.Need(v.node, s.machine.States[v.state].Filter, p, s, i)
	}
	return s.paged.NeedNext(v.node, s.machine.States[v.state].Filter, s.cursors[i], p, s, i)
}

func (s *Search) followLateEdges() {
	// Following one can bring more: a look-up in hand is settled on the spot.
	for n := 0; n < len(s.late); n++ {
		e := s.late[n]
		for state := range s.machine.States {
			if i, ok := s.best[state].get(e.From); ok && s.visits[i].phase == expanded {
				s.follow(i, e.Arc)
			}
		}
	}
	s.late = s.late[:0]
}

func (s *Search) follow(from uint32, arc graph.Arc) {
	length, moves := s.visits[from].length+1, s.machine.States[s.visits[from].state].Moves
	for m := range moves {
		if moves[m].Takes(arc) {
			s.reach(visit{
				node: arc.To, predicate: arc.Predicate, origin: arc.Origin, inverse: arc.Inverse,
				parent: from, length: length, state: uint16(moves[m].To),
			})
		}
	}
}

// reach records v, unless a way as cheap is known.
func (s *Search) reach(v visit) {
	state, i := &s.machine.States[v.state], uint32(len(s.visits))
	if state.Pathmax < 0 {
		if state.Accepting && s.answers.offer(s.visits, &v, i) {
			s.visits = append(s.visits, v)
		}
		return
	}
	known, existed := s.best[v.state].entry(v.node)
	if old := *known; existed {
		if s.visits[old].length == v.length {
			s.promote(old)
		}
		// Without a bound on length DFS gains nothing from a cheaper way.
		if s.visits[old].length <= v.length || s.options.Algorithm == DFS && s.options.MaxLength == 0 {
			return
		}
		s.supersede(&s.visits[old])
	}
	*known = i
	if state.Accepting {
		s.answers.offer(s.visits, &v, i)
	}
	if s.options.MaxLength > 0 && int(v.length)+state.Pathmax > s.options.MaxLength {
		v.phase = beyond
		s.tooLong++
		s.visits = append(s.visits, v)
		return
	}
	v.phase = opened
	s.open.add(s.estimate(&v))
	s.visits = append(s.visits, v)
	if priority := s.priority(i); s.keepsBack(priority) {
		s.backlog.Push(uint64(priority), struct{}{})
	} else {
		s.ask(i)
	}
}

// keepsBack sees to it that every look-up queued is more urgent than all in the backlog.
func (s *Search) keepsBack(p graph.Priority) bool {
	if s.backlog.Len() > 0 {
		if next, _ := s.backlog.Peek(); uint64(p) > next {
			return true
		}
	}
	return s.queued >= s.options.window && p > s.leastUrgent
}

// promote counts another way, as short, to a visit that waits for its look-up. A
// node that many lead to tends to lead to many, so among ties it goes first.
func (s *Search) promote(i uint32) {
	v := &s.visits[i]
	if v.phase != queued || s.options.Algorithm != AStar || v.ways == mostWays {
		return
	}
	v.ways++
	if s.need(i, s.priority(i)) {
		s.Ready(i)
	}
}

// ask has the view look up the node of an open visit, unless it is in hand.
func (s *Search) ask(i uint32) {
	v := &s.visits[i]
	switch priority := s.priority(i); {
	case !s.need(i, priority):
		v.phase = queued
		s.queued++
		s.leastUrgent = max(s.leastUrgent, priority)
	case s.options.Algorithm == BFS:
		s.early.Push(uint64(priority), struct{}{})
	default:
		s.inHand.Push(uint64(priority), struct{}{})
	}
}

func (s *Search) unqueue(v *visit) {
	if v.phase == queued {
		v.phase = opened
		s.queued--
	}
}

func (s *Search) supersede(v *visit) {
	switch v.phase {
	case opened, queued:
		s.open.remove(s.estimate(v))
		s.unqueue(v)
	case beyond:
		s.tooLong--
	}
	v.phase = closed
}
