package eval

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// Searches from many starts soon meet the same nodes: a million things have a hundred
// classes. So on local data the answers from a node in a state, its tail, are searched
// for once. Those of a start are the tails of its first arcs, merged by length, which
// keeps each witness a shortest one.
const (
	fewStarts   = 8   // searched in the plain way, which also explains a dead end
	maxFirst    = 32  // arcs; merging more tails is no quicker than a search
	maxTail     = 256 // answers
	tailsBudget = 16 << 20
	answerSize  = 96 // with its visit
)

// tails is the tails that one stage has needed in one graph.
type tails struct {
	graph    *activeGraph
	searches []*astar.Search // by the state that they start in
	known    map[uint64]tail // by state and node
	answers  []astar.Answer
	complete bool
	arcs     []graph.Arc
	heads    []head
	seen     idSet
	spare    *merging
}

// tail is a range of tails.answers. One that is too long to keep has a negative end.
type tail struct{ start, end int32 }

// head is a first arc, and what is left of its tail.
type head struct {
	arc graph.Arc
	tail
}

// fromTails returns nil where a plain search is needed.
func (se *search) fromTails(g *activeGraph, in row, start graph.ID) stream {
	if se.machine.HasTests || se.options.MaxLength > 0 {
		return nil
	}
	if se.tails == nil {
		se.tails = &tails{graph: g, searches: make([]*astar.Search, len(se.machine.States)), known: map[uint64]tail{}}
		se.tails.answers = make([]astar.Answer, 1, 64) // the tail of a state with no way onward
		se.tails.complete = g.Complete(start, se.machine.States[0].Filter)
	}
	t, first := se.tails, &se.machine.States[0]
	if t.graph != g {
		return nil
	}
	var more uint64
	if t.arcs, more = g.whole.SomeArcs(t.arcs[:0], start, first.Filter, 0, maxFirst); more != 0 {
		return nil
	}
	if len(t.arcs) == 0 && !first.Accepting {
		return end(endOf(t.complete))
	}
	t.heads = t.heads[:0]
	for _, arc := range t.arcs {
		for i := range first.Moves {
			if !first.Moves[i].Takes(arc) {
				continue
			}
			tail := se.tailOf(arc.To, first.Moves[i].To)
			if tail.end < 0 {
				return nil
			}
			t.heads = append(t.heads, head{arc, tail})
		}
	}
	return se.merge(in, start)
}

func (se *search) tailOf(node graph.ID, state int) tail {
	t := se.tails
	if s := &se.machine.States[state]; s.Pathmax < 0 && s.Accepting {
		return tail{0, 1}
	}
	key := uint64(state)<<32 | uint64(node)
	if known, ok := t.known[key]; ok {
		return known
	}
	if len(t.answers)+len(t.known) > tailsBudget/answerSize {
		return tail{end: -1}
	}
	walk := t.searches[state]
	if walk == nil {
		walk = astar.New(t.graph.meter, startingAt(se.machine, state), node, astar.Options{Done: se.options.Done, Nodes: se.options.Nodes, Ledger: se.options.Ledger})
		t.searches[state] = walk
	} else {
		walk.Reset(node)
	}
	found := tail{start: int32(len(t.answers))}
	answer, status := walk.Next()
	for ; status == astar.Found && len(t.answers)-int(found.start) < maxTail; answer, status = walk.Next() {
		t.answers = append(t.answers, answer)
	}
	if found.end = int32(len(t.answers)); status != astar.Done {
		t.answers, found.end = t.answers[:found.start], -1
	}
	t.known[key] = found
	se.e.ledger.Charge(32 + answerSize*int64(max(0, found.end-found.start)))
	return found
}

// startingAt returns m with another of its states as the first.
func startingAt(m *product.Machine, state int) *product.Machine {
	states := append([]product.State{m.States[state]}, m.States...)
	for i := range states {
		states[i].Moves = slices.Clone(states[i].Moves)
		for j := range states[i].Moves {
			if move := &states[i].Moves[j]; move.To == state {
				move.To = 0
			} else {
				move.To++
			}
		}
	}
	states[state+1] = product.State{Pathmax: -1, Filter: &graph.Filter{}}
	return &product.Machine{States: states}
}

// merging is the stream of the answers from one start.
type merging struct {
	*search
	in      row
	start   graph.ID
	reached []reached
	given   int
}

// reached is an answer: the first arc, if any, and the place of the rest in tails.answers.
type reached struct {
	arc  graph.Arc
	node graph.ID
	rest int32
}

func (se *search) merge(in row, start graph.ID) stream {
	t, target := se.tails, se.to.in(in)
	m := t.spare
	if t.spare = nil; m == nil {
		m = &merging{search: se}
	}
	m.in, m.start, m.reached, m.given = in, start, m.reached[:0], 0
	accepting := se.machine.States[0].Accepting
	if accepting && (target == graph.None || target == start) {
		m.reached = append(m.reached, reached{node: start})
	}
	several := len(t.heads) > 1 && target == graph.None
	if several {
		t.seen.reset()
	}
	for length, left := 0, true; left && (target == graph.None || len(m.reached) == 0); length++ {
		left = false
		for i := range t.heads {
			h := &t.heads[i]
			for ; h.start < h.end && t.answers[h.start].Length <= length; h.start++ {
				node := t.answers[h.start].Node
				if h.start == 0 {
					node = h.arc.To
				}
				switch {
				case target != graph.None && (node != target || len(m.reached) > 0), accepting && node == start:
				case !several || t.seen.add(node):
					m.reached = append(m.reached, reached{h.arc, node, h.start})
				}
			}
			left = left || h.start < h.end
		}
	}
	return m
}

func (m *merging) next() (row, status) {
	if m.given == len(m.reached) {
		m.close()
		return row{}, endOf(m.tails.complete)
	}
	next := &m.reached[m.given]
	m.given++
	r, _ := m.e.match(m.in, m.to, next.node)
	leg := m.e.extend(&r, m.stage.Route)
	if m.record.matched = true; next.arc.To != graph.None {
		leg.edge = graph.Edge{From: m.start, Arc: next.arc}
	}
	leg.rest = m.tails.answers[next.rest].Witness
	return r, found
}

func (m *merging) close() { m.tails.spare = m }

// idSet is a set that is emptied in constant time.
type idSet struct {
	slots []idSlot // open addressing
	epoch uint32
	size  int
}

type idSlot struct {
	id    graph.ID
	epoch uint32
}

func (s *idSet) reset() {
	if s.epoch, s.size = s.epoch+1, 0; s.epoch <= 1 {
		s.slots, s.epoch = make([]idSlot, 64), 1
	}
}

// add reports whether id is new.
func (s *idSet) add(id graph.ID) bool {
	if 2*s.size >= len(s.slots) {
		old := s.slots
		s.slots, s.size = make([]idSlot, 2*len(old)), 0
		for _, slot := range old {
			if slot.epoch == s.epoch {
				s.add(slot.id)
			}
		}
	}
	for i := int(uint32(id) * 0x9e3779b9 >> 12); ; i++ {
		if slot := &s.slots[i&(len(s.slots)-1)]; slot.epoch != s.epoch {
			*slot, s.size = idSlot{id, s.epoch}, s.size+1
			return true
		} else if slot.id == id {
			return false
		}
	}
}
