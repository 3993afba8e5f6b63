package astar

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Verdict is what is known of a test at a node.
type Verdict uint8

// The verdicts.
const (
	Pending Verdict = iota // call the view's Wait, and ask again
	Yes
	No
	Unknown // nothing matched, but there is a gap where a match could be
)

// Tests evaluates the tests in paths, for any number of searches on one view. Each test
// is evaluated once at a node, by a search of its own that stops at its first match.
type Tests struct {
	view     graph.View
	options  Options
	byKey    map[string]*verdicts
	byTest   map[*product.Test]*verdicts
	unbilled int64
	charged  int64
}

// verdicts is what is known of one test.
type verdicts struct {
	settled map[graph.ID]Verdict
	why     map[graph.ID][]graph.Edge
	running map[graph.ID]*evaluation
	spare   *Search
}

// evaluation is the search for one test at one node. Its look-ups are as urgent as the
// visit that first asked, and are wanted for as long as some visit waits for it.
type evaluation struct {
	search    *Search
	priority  graph.Priority
	waiters   []waiter
	always    bool // someone waits who is no listener
	abandoned bool // a look-up was left undone, so it has to start again
}

type waiter struct {
	search *Search
	visit  uint32
}

// NewTests returns an evaluator. Of the options it takes Done, Nodes and Ledger.
func NewTests(view graph.View, o Options) *Tests {
	t := &Tests{view: view, byKey: map[string]*verdicts{}, byTest: map[*product.Test]*verdicts{}}
	t.options = Options{AnyOrder: true, Limit: 1, Done: o.Done, Nodes: o.Nodes, Ledger: o.Ledger, Tests: t}
	return t
}

// Holds reports whether the test's path reaches its target from node.
func (t *Tests) Holds(test *product.Test, node graph.ID) Verdict {
	return t.evaluate(test, node, 0, waiter{})
}

// Why returns the match of a test that holds.
func (t *Tests) Why(test *product.Test, node graph.ID) []graph.Edge { return t.of(test).why[node] }

// Close gives up the look-ups of the tests that are still pending.
func (t *Tests) Close() {
	for _, known := range t.byKey {
		for _, e := range known.running {
			e.search.Close()
		}
	}
	t.options.Ledger.Charge(-t.charged)
	t.charged = 0
}

func (t *Tests) of(test *product.Test) *verdicts {
	known := t.byTest[test]
	if known == nil {
		if known = t.byKey[test.Key]; known == nil {
			known = &verdicts{settled: map[graph.ID]Verdict{}, why: map[graph.ID][]graph.Edge{}, running: map[graph.ID]*evaluation{}}
		}
		t.byKey[test.Key], t.byTest[test] = known, known
	}
	return known
}

// evaluate is Holds for a visit, which is made ready when it is worth asking again.
func (t *Tests) evaluate(test *product.Test, node graph.ID, p graph.Priority, w waiter) Verdict {
	known := t.of(test)
	if verdict, ok := known.settled[node]; ok {
		return verdict
	}
	e := known.running[node]
	if e == nil {
		e = &evaluation{search: known.spare, priority: p, abandoned: true}
		if known.spare = nil; e.search == nil {
			e.search = newSearch(t.view, test.Machine, t.options)
			e.search.answers.target = test.Target
		}
		e.search.serves = e
	}
	if e.abandoned {
		e.abandoned = false
		e.search.Reset(node)
	}
	match, status := e.search.Next()
	verdict := No
	switch {
	case status == Blocked:
		known.running[node] = e
		if e.always = e.always || w.search == nil; w.search != nil && !slices.Contains(e.waiters, w) {
			e.waiters = append(e.waiters, w)
		}
		return Pending
	case status == Found:
		verdict, known.why[node] = Yes, match.Path()
		t.unbilled += 48 + 20*int64(match.Length)
	case !e.search.Complete():
		verdict = Unknown
	}
	e.wake()
	e.search.Close()
	delete(known.running, node)
	known.settled[node], known.spare = verdict, e.search
	if t.unbilled += 16; t.unbilled > 1<<14 {
		t.options.Ledger.Charge(t.unbilled)
		t.charged, t.unbilled = t.charged+t.unbilled, 0
	}
	return verdict
}

// forget is for when nodes have gained edges, which can change any verdict.
func (t *Tests) forget() {
	for _, known := range t.byKey {
		clear(known.settled)
		clear(known.why)
	}
}

func (e *evaluation) wake() {
	waiters := e.waiters
	e.waiters = nil
	for _, w := range waiters {
		w.search.Ready(w.visit)
	}
}

func (e *evaluation) wanted() bool {
	// With no waiter, those who were woken have yet to ask again.
	wanted := e.always || len(e.waiters) == 0 || slices.ContainsFunc(e.waiters, func(w waiter) bool { return w.search.Wants(w.visit) })
	e.abandoned = e.abandoned || !wanted
	return wanted
}

// Passed is a test that a witness has passed.
type Passed struct {
	After   int // the steps before it
	Node    graph.ID
	Test    *product.Test
	Negated bool
	Why     []graph.Edge // the match, unless Negated
}

// SpeltTest is a Passed in terms. It converts to the public type.
type SpeltTest struct {
	After int
	Node  rdf.Term
	Text  string
	Path  []source.Step
}

// Spell puts p in terms.
func (p Passed) Spell(names graph.Names) SpeltTest {
	text := p.Test.Key
	if p.Negated {
		text = "!" + text
	}
	return SpeltTest{p.After, names.Term(p.Node), text, graph.SpellPath(names, p.Why)}
}

// openChecks adds a visit for each test that can be passed at visit i.
func (s *Search) openChecks(i uint32) {
	from := s.visits.at(i)
	for n, check := range s.machine.States[from.state].Checks {
		if to := &s.machine.States[check.To]; to.Accepting || to.Pathmax >= 0 {
			s.visits.add(visit{node: from.node, parent: i, length: from.length, state: from.state, check: uint16(n + 1)})
			s.openVisit(s.visits.next - 1)
		}
	}
}

func (s *Search) checkOf(v *visit) *product.Check {
	return &s.machine.States[v.state].Checks[v.check-1]
}

// check evaluates the test of an open visit, and goes on if that is passed.
func (s *Search) check(i uint32) {
	v := s.visits.at(i)
	check := s.checkOf(v)
	verdict := s.tests.evaluate(check.Test, v.node, s.urgency(s.priority(i)), waiter{s, s.token(i)})
	if verdict == Pending {
		s.queue(i)
		return
	}
	v.phase = checked
	s.open.remove(s.estimate(v))
	if verdict != Yes && (!check.Negated || verdict == Unknown || s.options.LateEdges && !s.quiet) {
		s.unsure = append(s.unsure, i)
		s.gaps = s.gaps || verdict == Unknown
		return
	}
	if check.Negated == (verdict == No) {
		s.visits.passed, s.visits.shared = append(s.visits.passed, Passed{int(v.length), v.node, check.Test, check.Negated, s.tests.Why(check.Test, v.node)}), nil
		s.reach(visit{node: v.node, origin: graph.Origin(len(s.visits.passed)), parent: i, length: v.length, state: uint16(check.To)})
	}
}

// recheck is for a search that has run out of work. A test that failed is tried again if
// an edge has come late. Where any may, a negated test can be passed only now.
func (s *Search) recheck() bool {
	if len(s.unsure) == 0 || s.quiet {
		return false
	}
	s.tests.forget()
	unsure := s.unsure
	s.unsure, s.quiet, s.unordered = nil, true, true
	for _, i := range unsure {
		s.visits.at(i).phase = opened
		s.open.add(s.estimate(s.visits.at(i)))
		s.inHand.Push(uint64(s.priority(i)))
	}
	return true
}
