package graph

import "github.com/ldwalk/ldwalk/rdf"

// Step is an edge spelled out in terms. If Inverse, it stands for the triple
// To Predicate From.
type Step struct {
	From      rdf.Term
	Predicate rdf.Term
	Inverse   bool
	To        rdf.Term
	Source    string
}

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
