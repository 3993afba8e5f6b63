// Package nfa builds the automaton of a path from its syntax tree. Package
// automaton is its public face, and states the guarantees.
//
// The stages are Glushkov's construction (positions.go) over the letters that the
// path tells apart (alphabet.go), reduction (reduce.go), and the distances (here).
// A test is one more letter to all but the last, where it has no length.
package nfa

import (
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Automaton is a compiled path. Nothing may change it, or what its methods return.
type Automaton struct {
	tree   *pathsyntax.Path
	states []State
}

// Tree returns the path.
func (a *Automaton) Tree() *pathsyntax.Path { return a.tree }

// States returns the states. State 0 is the start.
func (a *Automaton) States() []State { return a.states }

// State is as in package automaton.
type State struct {
	Accepting         bool
	Distance, Pathmax int
	Transitions       []Transition
	Tests             []Test
}

// Transition is as in package automaton.
type Transition struct {
	Predicates       []rdf.Term
	Negated, Inverse bool
	To               int
}

// Test is as in package automaton.
type Test struct {
	Path    *Automaton
	Term    rdf.Term
	Negated bool
	To      int
}

// Compile returns the automaton for a path. A fault lacks its Text.
func Compile(tree *pathsyntax.Path) (*Automaton, *pathsyntax.Error) {
	c := &compiler{tested: map[string]*Automaton{}}
	c.countPredicates(tree, 0)
	return c.compile(tree), c.fault
}

// compiler is what a path shares with the paths of its tests, so that the limits
// hold for them all together.
type compiler struct {
	tested  map[string]*Automaton // by the text of the path
	written int                   // the steps so far, with repeats written out
	fault   *pathsyntax.Error
}

func (c *compiler) compile(tree *pathsyntax.Path) *Automaton {
	machine, letters := c.positions(tree)
	if c.fault != nil {
		return nil
	}
	return &Automaton{tree, describe(smallest(machine), letters)}
}

// test compiles a test, with one automaton for all that have the same path.
func (c *compiler) test(p *pathsyntax.Path) Test {
	text := p.Sub[0].String()
	if c.tested[text] == nil {
		c.tested[text] = c.compile(p.Sub[0])
	}
	if len(c.tested) > maxTests {
		c.refuse(p.Offset, "its tests have more than %d different paths", maxTests)
	}
	return Test{Path: c.tested[text], Term: p.Term, Negated: p.Not}
}

// describe spells a trimmed automaton out in predicates, with its distances.
func describe(m *nfa, letters *alphabet) []State {
	distance := distances(m, letters)
	states := make([]State, m.size)
	for q, moves := range m.byState() {
		state := State{Accepting: m.final.has(q), Distance: distance[q], Pathmax: -1}
		byTarget := map[int][]int{}
		var targets []int
		for _, mv := range moves {
			if d := distance[mv.to] + letters.length(mv.letter); state.Pathmax < 0 || d < state.Pathmax {
				state.Pathmax = d
			}
			if test, ok := letters.test(mv.letter); ok {
				test.To = mv.to
				state.Tests = append(state.Tests, test)
				continue
			}
			if byTarget[mv.to] == nil {
				targets = append(targets, mv.to)
			}
			byTarget[mv.to] = append(byTarget[mv.to], mv.letter)
		}
		for _, to := range targets {
			state.Transitions = append(state.Transitions, letters.transitions(byTarget[to], to)...)
		}
		states[q] = state
	}
	return states
}

// distances returns the fewest steps from each state to acceptance, if every test holds.
func distances(m *nfa, letters *alphabet) []int {
	back := m.reversed()
	queue, distance := back.breadthFirst()
	// That counted a test as a step, so each distance is lowered until none can be.
	for arrivals := back.byState(); len(queue) > 0; queue = queue[1:] {
		for _, mv := range arrivals[queue[0]] {
			if d := distance[mv.from] + letters.length(mv.letter); d < distance[mv.to] {
				distance[mv.to], queue = d, append(queue, mv.to)
			}
		}
	}
	return distance
}
