package endpoints

import (
	"context"
	"math/bits"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// mostSteps is how many steps one query takes at most. It starts with two, and doubles.
	mostSteps = 8
	// Beyond its first step, a query may be expected to join leastAhead walks, or aheadRatio
	// for each row that the run has used, up to mostAhead. So first answers are not held up.
	leastAhead, aheadRatio, mostAhead = 500, 32, 25_000
	// mostStepRows bounds the rows of one step.
	mostStepRows = 10_000
	// mostTraced is how many nodes are remembered with the labels that led to them.
	mostTraced = 20_000
)

// lookAhead has an endpoint take several steps in one query, where that saves round trips.
//
// It learns from the asks which labels a search wants after which, so it serves any
// algorithm, and a run that takes each step only once never looks ahead.
type lookAhead struct {
	run *lookup.Run

	mu        sync.Mutex
	off, cut  bool // cut says that one query has been too much
	steps     int
	reachedBy map[graph.ID]lookup.Mask
	labels    [64]labelUse // by bit
	answers   map[rdf.Term][]*foreseenAnswer
	used      int // rows, however they came
	wasted    int
}

// labelUse is what a run has shown of one label.
type labelUse struct {
	next       lookup.Mask // wanted of the nodes that it leads to
	asks, arcs int
}

// foreseenAnswer is a whole answer that may yet be asked for.
type foreseenAnswer struct {
	protocol.Answered
	unused int // rows
}

func (a *lookAhead) init(run *lookup.Run) {
	a.run, a.steps, a.reachedBy, a.answers = run, 2, map[graph.ID]lookup.Mask{}, map[rdf.Term][]*foreseenAnswer{}
	// A search for paths picks its side level by level, and a guess must not use up a budget of triples.
	a.off = run.ReadAhead != nil || run.Ledger.MaxTriples > 0 || run.Batched
}

func eachBit(m lookup.Mask, f func(bit int)) {
	for ; m != 0; m &= m - 1 {
		f(bits.TrailingZeros64(uint64(m)))
	}
}

// observe notes the edges that answered an ask.
func (a *lookAhead) observe(ask lookup.Ask, edges []graph.Edge) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.off {
		return
	}
	if len(a.reachedBy) > mostTraced {
		clear(a.reachedBy)
	}
	if a.used += len(edges); ask.Part == 0 {
		eachBit(ask.Want, func(bit int) { a.labels[bit].asks++ })
	}
	for _, e := range edges {
		label := a.run.Alphabet.Bit(e.Predicate, e.Inverse)
		a.labels[bits.TrailingZeros64(uint64(label))].arcs++
		if len(a.reachedBy) <= mostTraced {
			a.reachedBy[e.To] |= label
		}
	}
}

// learn notes that an ask follows the labels that led to its node.
func (a *lookAhead) learn(ask lookup.Ask) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if by := a.reachedBy[ask.Node]; by != 0 && a.run.Terms.Kind(ask.Node) == rdf.KindIRI {
		eachBit(by, func(bit int) { a.labels[bit].next |= ask.Want })
	}
}

// plan returns how far to look from some asks. It goes by the walks that are expected, which
// the server has to join, and not by the rows, which are fewer where walks meet.
func (a *lookAhead) plan(asks []lookup.Ask) (plan protocol.Plan, ok bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.off || a.wasted > mostAhead+2*a.used {
		return plan, false
	}
	labels := a.labels
	var nodes [64]float64 // that will be asked for each label
	for _, ask := range asks {
		eachBit(ask.Want, func(bit int) { nodes[bit]++ })
	}
	for room := float64(min(max(leastAhead, aheadRatio*a.used), mostAhead)); len(plan.Rows) < a.steps; {
		var next [64]float64
		rows := 0.0
		for bit, n := range nodes {
			arcs := n * float64(labels[bit].arcs+1) / float64(labels[bit].asks+1)
			rows += arcs
			eachBit(labels[bit].next, func(bit int) { next[bit] += arcs })
		}
		if len(plan.Rows) > 0 {
			room -= rows
		}
		if rows == 0 || room < 0 {
			break
		}
		plan.Rows, nodes = append(plan.Rows, min(leastAhead+int(4*rows), mostStepRows)), next
	}
	plan.Next = func(l graph.Label) graph.Labels {
		bit := a.run.Alphabet.Bit(a.run.Terms.ID(l.Predicate), l.Inverse)
		return a.run.Alphabet.Labels(labels[bits.TrailingZeros64(uint64(bit))].next)
	}
	return plan, len(plan.Rows) > 1
}

// keep holds the answers of a query that brought so many rows. All count as wasted until they are used.
func (a *lookAhead) keep(whole []protocol.Answered, rows int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, answer := range whole {
		a.answers[answer.Node] = append(a.answers[answer.Node], &foreseenAnswer{answer, len(answer.Triples)})
	}
	a.wasted, a.steps = a.wasted+rows, min(2*a.steps, mostSteps)
	a.run.Ledger.WastedRows.Add(int64(rows))
	a.run.Ledger.Charge(int64(rows+len(whole)) * protocol.TripleSize)
}

// find returns an answer that has all of a node's triples with some labels, or nil.
func (a *lookAhead) find(node rdf.Term, labels graph.Labels) *foreseenAnswer {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, answer := range a.answers[node] {
		if answer.Labels.Covers(labels) {
			return answer
		}
	}
	return nil
}

func (a *lookAhead) use(answer *foreseenAnswer, rows int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	rows = min(rows, answer.unused)
	answer.unused, a.wasted = answer.unused-rows, a.wasted-rows
	a.run.Ledger.WastedRows.Add(-int64(rows))
}

// retreat takes fewer steps after a query that was too much, and none after two such.
func (a *lookAhead) retreat(forGood bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.off, a.steps = a.off || forGood || a.cut, 2
	a.cut = true
}

// lookAhead tries to bring the answers to the asks into hand, with those that will follow
// them. What it fails to bring is asked for as usual. An error ends the run.
func (l *lane) lookAhead(ctx context.Context, asks []lookup.Ask) error {
	joiner, joins := l.transport.(protocol.Joiner)
	if !joins || len(asks) >= l.batches.limit() { // a full batch is worth its round trip
		return nil
	}
	plan, ok := l.ahead.plan(asks)
	if !ok {
		return nil
	}
	questions := make([]protocol.Question, len(asks))
	for i, ask := range asks {
		questions[i] = protocol.Question{Node: l.run.Terms.Term(ask.Node), Labels: l.run.Alphabet.Labels(ask.Want)}
		if questions[i].Node.Kind() != rdf.KindIRI {
			return nil
		}
	}
	started := time.Now()
	whole, rows, err := joiner.LookAhead(ctx, questions, plan)
	if len(whole)+rows > 0 {
		l.ahead.keep(whole, rows)
	}
	switch took := time.Since(started); {
	case protocol.AsRefusal(err) != nil:
		l.ahead.retreat(protocol.AsCut(err) == nil)
		return nil
	case took > slow:
		l.ahead.retreat(false)
	case len(whole) > 0:
		l.batches.succeeded(len(asks), took/time.Duration(len(plan.Rows)))
	}
	return err
}
