// Package automaton compiles a property path to a small nondeterministic finite
// automaton, and gives each state the distances that guide an A* search.
//
// The syntax is that of SPARQL 1.1 property paths, with {n}, {n,m}, {n,} and
// {,m} as well, and with tests. A test is a step of no length, which holds or
// fails at the node that the path has reached: [PATH] if PATH reaches anything
// from there, [PATH TERM] if it reaches TERM, and ![...] if it does not.
//
// # Guarantees
//
// The automaton accepts exactly the sequences of steps and tests that the path
// matches. It has one start state and no empty moves, and every state lies on a
// way from the start to acceptance. The same path always gives the same automaton.
// The distances suppose that every test holds, so they are never too great.
//
// Finding the smallest such automaton is PSPACE-hard, and Compile does not
// promise it. It does promise that
//
//   - there is at most one state more than the path has steps and tests, with its
//     repeats written out;
//   - no two states simulate each other, forwards or backwards;
//   - there are no more states than in the minimal deterministic automaton,
//     provided that the subset construction ends within 2,048 states and 100,000
//     moves.
//
// # Limits
//
// Brackets nest at most 100 deep. With its repeats written out, a path has at
// most 1,000 steps and 100,000 moves from one step to the next. A choice among
// single predicates, such as (p|q|^r), is one step. A path names at most 10,000
// predicates. Tests nest at most 8 deep and have at most 32 different paths, whose
// steps and predicates count too. Anything larger is refused with a [SyntaxError].
package automaton

import (
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/nfa"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Automaton is a compiled path. It is immutable, and so safe for concurrent use.
type Automaton compiled

// compiled has no exported fields. Through it, SPARQL makes an Automaton from a syntax tree.
type compiled = nfa.Automaton

// State is a state of an [Automaton].
type State struct {
	// Accepting reports whether a path can end here.
	Accepting bool
	// Distance is the least number of steps from here to an accepting state.
	Distance int
	// Pathmax is 1 more than the least Distance of a successor, or -1 if there is
	// no way onward. It differs from Distance only in an accepting state, where
	// it is the least number of steps to a further answer. A successor by a test
	// adds 0, not 1.
	Pathmax int
	// Transitions has at most one entry for each target and direction.
	Transitions []Transition
	// Tests are the moves that stay at the node. Only a path with tests has any.
	Tests []Test
}

// Test is a move of no length. It can be made at a node from which Path reaches
// Term, or anything if Term is zero; if Negated, at a node from which it does not.
type Test struct {
	Path    *Automaton
	Term    rdf.Term
	Negated bool
	To      int // an index into [Automaton.States]
}

// Transition is a step along any one of Predicates or, if Negated, along any
// predicate but those. If Inverse, the step goes from object to subject.
type Transition struct {
	Predicates       []rdf.Term
	Negated, Inverse bool
	To               int // an index into [Automaton.States]
}

// SyntaxError says why and where a path was refused.
type SyntaxError struct {
	Message string
	Text    string // the path as given
	Offset  int    // of the fault in Text, in bytes
}

// Error returns the message, then the line of the path with a caret under the fault.
func (e *SyntaxError) Error() string { return (*pathsyntax.Error)(e).Error() }

// Compile returns the automaton for a path. Nil prefixes stand for
// [rdf.CommonPrefixes]. Any error is a [*SyntaxError].
func Compile(path string, prefixes rdf.Prefixes) (*Automaton, error) {
	if prefixes == nil {
		prefixes = rdf.CommonPrefixes()
	}
	tree, err := pathsyntax.Parse(path, prefixes)
	if fault := (*pathsyntax.Error)(nil); errors.As(err, &fault) {
		return nil, (*SyntaxError)(fault)
	}
	a, fault := nfa.Compile(tree)
	if fault != nil {
		fault.Text = path
		return nil, (*SyntaxError)(fault)
	}
	return (*Automaton)(a), nil
}

// MustCompile is [Compile] with the common prefixes, for a path that is known to
// be right. It panics on an error.
func MustCompile(path string) *Automaton {
	a, err := Compile(path, nil)
	if err != nil {
		panic("automaton: " + err.Error())
	}
	return a
}

// States returns a copy of the states. State 0 is the start.
func (a *Automaton) States() []State {
	var states []State
	for _, s := range (*compiled)(a).States() {
		state := State{Accepting: s.Accepting, Distance: s.Distance, Pathmax: s.Pathmax}
		for _, t := range s.Transitions {
			t.Predicates = slices.Clone(t.Predicates)
			state.Transitions = append(state.Transitions, Transition(t))
		}
		for _, t := range s.Tests {
			state.Tests = append(state.Tests, Test{(*Automaton)(t.Path), t.Term, t.Negated, t.To})
		}
		states = append(states, state)
	}
	return states
}

// String returns the path, with full IRIs.
func (a *Automaton) String() string {
	if tree := (*compiled)(a).Tree(); tree != nil {
		return tree.String()
	}
	return ""
}
