package plan

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// SubjectTypes returns, for a predicate whose subjects the query always requires to be
// of some classes, those classes. A pod's type index then says where they are kept.
func SubjectTypes(q *algebra.Query) map[rdf.Term][]rdf.Term {
	types, untyped, anyPredicate := map[rdf.Term][]rdf.Term{}, map[rdf.Term]bool{}, q.Form == algebra.FormDescribe
	typed := map[*pattern]bool{}
	var strike func(tree *pathsyntax.Path)
	strike = func(tree *pathsyntax.Path) {
		untyped[tree.Predicate], anyPredicate = true, anyPredicate || tree.Op == pathsyntax.Negated
		for _, sub := range tree.Sub {
			strike(sub)
		}
	}
	q.Root.Walk(func(p *pattern) {
		switch {
		case p.Kind == algebra.Join:
			for _, t := range p.Parts {
				if t.Kind != algebra.Triple || t.Path == nil || t.Path.Op != pathsyntax.Link || !t.Subject.IsVariable() {
					continue
				}
				for _, class := range classesOf(t.Subject.Slot, p) {
					if typed[t] = true; !slices.Contains(types[t.Path.Predicate], class) {
						types[t.Path.Predicate] = append(types[t.Path.Predicate], class)
					}
				}
			}
		case p.Kind == algebra.KPaths, p.Kind == algebra.Triple && p.Path == nil:
			anyPredicate = true
		case p.Kind == algebra.Triple && !typed[p]:
			strike(p.Path)
		}
	})
	for predicate := range types {
		if anyPredicate || untyped[predicate] {
			delete(types, predicate)
		}
	}
	return types
}

// classesOf returns classes of which every solution of p has the variable in one, or nil.
func classesOf(slot int, p *pattern) (classes []rdf.Term) {
	switch p.Kind {
	case algebra.Triple:
		if p.Path != nil && p.Path.Predicate == rdf.IRI(pathsyntax.Type) && p.Subject == (node{Slot: slot}) && !p.Object.IsVariable() {
			return []rdf.Term{p.Object.Constant}
		}
	case algebra.Union:
		for _, part := range p.Parts {
			more := classesOf(slot, part)
			if more == nil {
				return nil
			}
			classes = append(classes, more...)
		}
	case algebra.Join:
		for _, part := range p.Parts {
			if classes = classesOf(slot, part); classes != nil {
				break
			}
		}
	case algebra.Filter, algebra.Extend, algebra.LeftJoin, algebra.Minus:
		return classesOf(slot, p.Parts[0])
	}
	return classes
}
