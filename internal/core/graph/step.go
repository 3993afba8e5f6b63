package graph

import "github.com/ldwalk/ldwalk/source"

// Step is an edge spelled out in terms.
type Step = source.Step

// Spell returns the step for an edge.
func Spell(names Names, e Edge) Step {
	return Step{
		From:      names.Term(e.From),
		Predicate: names.Term(e.Predicate),
		Inverse:   e.Inverse,
		To:        names.Term(e.To),
		Source:    names.Origin(e.Origin),
	}
}

// SpellPath returns the steps for edges, in a slice that is never nil.
func SpellPath(names Names, edges []Edge) []Step {
	steps := make([]Step, len(edges))
	for i, e := range edges {
		steps[i] = Spell(names, e)
	}
	return steps
}
