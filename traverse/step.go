package traverse

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// Step is one edge of a path.
type Step struct {
	From      rdf.Term `json:"from"`
	Predicate rdf.Term `json:"predicate"`
	// Inverse says that the step stands for the triple To Predicate From.
	Inverse bool     `json:"inverse"`
	To      rdf.Term `json:"to"`
	// Source is the document, endpoint or file that has the triple.
	Source string `json:"source"`
}

// Triple returns the triple that the step follows.
func (s Step) Triple() rdf.Triple {
	if s.Inverse {
		return rdf.Triple{Subject: s.To, Predicate: s.Predicate, Object: s.From}
	}
	return rdf.Triple{Subject: s.From, Predicate: s.Predicate, Object: s.To}
}

// spell returns the steps for edges, in a slice that is never nil.
func spell(names graph.Names, edges []graph.Edge) []Step {
	steps := make([]Step, len(edges))
	for i, e := range edges {
		steps[i] = Step(graph.Spell(names, e))
	}
	return steps
}
