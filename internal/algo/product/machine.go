// Package product prepares an automaton for a walk over graph x automaton, by
// putting its predicates into the IDs of one view.
package product

import (
	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// Machine is an automaton in IDs. State 0 is the start. It is immutable, so any
// number of searches on the view can share it.
type Machine struct {
	States []State
}

// State is an [automaton.State] with the arcs that can leave it.
type State struct {
	Accepting bool
	Distance  int
	Pathmax   int           // -1 if there is no way onward
	Filter    *graph.Filter // selects the arcs that some move takes
	Moves     []Move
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

// Bind translates a into the IDs of names.
func Bind(names graph.Names, a *automaton.Automaton) *Machine {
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
		m.States = append(m.States, state)
	}
	return m
}

// Labels returns every label that a can follow.
func Labels(a *automaton.Automaton) graph.Labels {
	var all graph.Labels
	for _, s := range a.States() {
		all = all.Union(labels(s.Transitions...))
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
