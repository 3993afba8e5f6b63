// Package product prepares an automaton for a walk over graph x automaton, by
// putting its predicates into the IDs of one view.
package product

import (
	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/nfa"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Machine is an automaton in IDs. State 0 is the start. It is immutable, so any
// number of searches on the view can share it.
type Machine struct {
	States   []State
	HasTests bool // some state has Checks
}

// State is an [automaton.State] with the arcs that can leave it.
type State struct {
	Accepting bool
	Distance  int
	Pathmax   int           // -1 if there is no way onward
	Filter    *graph.Filter // selects the arcs that some move takes
	Moves     []Move
	Checks    []Check
}

// Check is an [automaton.Test] in IDs: a move of no length, at a node where Test
// holds or, if Negated, is known to fail.
type Check struct {
	Test    *Test
	Negated bool
	To      int
}

// Test asks whether a machine reaches a target from a node. Within one Bind, equal
// tests are one Test.
type Test struct {
	Machine *Machine
	Target  graph.ID // None for any
	Key     string   // the test as text, which equal tests of different machines share
}

// Move is an [automaton.Transition] in IDs.
type Move struct {
	Predicates graph.Set[graph.ID]
	Inverse    bool
	To         int
}

// Takes reports whether the move can follow the arc.
func (m *Move) Takes(a graph.Arc) bool {
	return m.Inverse == a.Inverse && m.Predicates.Has(a.Predicate)
}

// Compile is [automaton.Compile] for a path that is parsed already. An error is an
// [*automaton.SyntaxError] with no Text.
func Compile(tree *pathsyntax.Path) (*automaton.Automaton, error) {
	a, fault := nfa.Compile(tree)
	if fault != nil {
		return nil, (*automaton.SyntaxError)(fault)
	}
	return (*automaton.Automaton)(a), nil
}

// Tree returns the path that a was compiled from. It must not be changed.
func Tree(a *automaton.Automaton) *pathsyntax.Path { return (*nfa.Automaton)(a).Tree() }

// Bind translates a into the IDs of names.
func Bind(names graph.Names, a *automaton.Automaton) *Machine {
	return bind(names, a, map[automaton.Test]*Test{})
}

// BindTest translates one test, with no regard to its Negated and To.
func BindTest(names graph.Names, t automaton.Test) *Test {
	return bindTest(names, t, map[automaton.Test]*Test{})
}

func bindTest(names graph.Names, t automaton.Test, bound map[automaton.Test]*Test) *Test {
	t.Negated, t.To = false, 0
	if bound[t] == nil {
		tree := pathsyntax.Path{Op: pathsyntax.Test, Sub: []*pathsyntax.Path{Tree(t.Path)}, Term: t.Term}
		test := &Test{Machine: bind(names, t.Path, bound), Key: tree.String()}
		if !t.Term.IsZero() {
			test.Target = names.ID(t.Term)
		}
		bound[t] = test
	}
	return bound[t]
}

func bind(names graph.Names, a *automaton.Automaton, bound map[automaton.Test]*Test) *Machine {
	m := &Machine{}
	for _, s := range a.States() {
		state := State{
			Accepting: s.Accepting, Distance: s.Distance, Pathmax: s.Pathmax,
			Filter: graph.NewFilter(names, labels(s.Transitions...)),
		}
		for _, t := range s.Transitions {
			f := graph.NewFilter(names, labels(t))
			move := Move{Predicates: f.Out, Inverse: t.Inverse, To: t.To}
			if t.Inverse {
				move.Predicates = f.In
			}
			state.Moves = append(state.Moves, move)
		}
		for _, t := range s.Tests {
			state.Checks, m.HasTests = append(state.Checks, Check{bindTest(names, t, bound), t.Negated, t.To}), true
		}
		m.States = append(m.States, state)
	}
	return m
}

// Labels returns every label that a, or a test in it, can follow.
func Labels(a *automaton.Automaton) (all graph.Labels) {
	seen := map[*automaton.Automaton]bool{}
	for queue := []*automaton.Automaton{a}; len(queue) > 0; queue = queue[1:] {
		for _, s := range queue[0].States() {
			all = all.Union(labels(s.Transitions...))
			for _, t := range s.Tests {
				if !seen[t.Path] {
					seen[t.Path], queue = true, append(queue, t.Path)
				}
			}
		}
	}
	return all
}

func labels(transitions ...automaton.Transition) (l graph.Labels) {
	for _, t := range transitions {
		set := graph.Set[rdf.Term]{Members: t.Predicates, Except: t.Negated}
		if t.Inverse {
			l.In = l.In.Union(set)
		} else {
			l.Out = l.Out.Union(set)
		}
	}
	return l
}
