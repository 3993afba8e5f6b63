package graph

import (
	"slices"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Label is a predicate with a direction.
type Label struct {
	Predicate rdf.Term
	Inverse   bool
}

// Set is a set of predicates: those listed or, if Except, all but those.
type Set[T comparable] struct {
	Members []T
	Except  bool
}

// Has reports whether the set holds p.
func (s Set[T]) Has(p T) bool { return slices.Contains(s.Members, p) != s.Except }

// Empty reports whether the set holds nothing.
func (s Set[T]) Empty() bool { return !s.Except && len(s.Members) == 0 }

// Union returns the set of what either set holds.
func (s Set[T]) Union(t Set[T]) Set[T] {
	u := Set[T]{Except: s.Except || t.Except}
	for _, p := range slices.Concat(s.Members, t.Members) {
		if (s.Has(p) || t.Has(p)) != u.Except && !slices.Contains(u.Members, p) {
			u.Members = append(u.Members, p)
		}
	}
	return u
}

// Labels is a set of labels: the predicates to follow forwards and backwards.
type Labels struct {
	Out, In Set[rdf.Term]
}

// AllLabels returns the set of every predicate in both directions.
func AllLabels() Labels {
	return Labels{Out: Set[rdf.Term]{Except: true}, In: Set[rdf.Term]{Except: true}}
}

// Has reports whether the set holds the predicate in that direction.
func (l Labels) Has(predicate rdf.Term, inverse bool) bool {
	if inverse {
		return l.In.Has(predicate)
	}
	return l.Out.Has(predicate)
}

// Union returns the set of what either set holds.
func (l Labels) Union(m Labels) Labels { return Labels{l.Out.Union(m.Out), l.In.Union(m.In)} }

// Covers reports whether l holds all that m holds.
func (l Labels) Covers(m Labels) bool { return l.Out.covers(m.Out) && l.In.covers(m.In) }

func (s Set[T]) covers(t Set[T]) bool {
	return (s.Except || !t.Except) && !slices.ContainsFunc(slices.Concat(s.Members, t.Members), func(p T) bool { return t.Has(p) && !s.Has(p) })
}

// Public returns the set as a source is given it.
func (l Labels) Public() source.Labels {
	return source.Labels{Out: source.Predicates(l.Out), In: source.Predicates(l.In)}
}

// LabelsOf undoes Public.
func LabelsOf(l source.Labels) Labels { return Labels{Set[rdf.Term](l.Out), Set[rdf.Term](l.In)} }

// Reversed returns the set with the directions swapped.
func (l Labels) Reversed() Labels { return Labels{Out: l.In, In: l.Out} }

// Filter is a set of labels in the IDs of one View. Members are in rising order.
type Filter struct {
	Out, In Set[ID]
}

// NewFilter translates labels into the IDs of names.
func NewFilter(names Names, labels Labels) *Filter {
	ids := func(s Set[rdf.Term]) Set[ID] {
		members := make([]ID, len(s.Members))
		for i, p := range s.Members {
			members[i] = names.ID(p)
		}
		slices.Sort(members)
		return Set[ID]{Members: slices.Compact(members), Except: s.Except}
	}
	return &Filter{Out: ids(labels.Out), In: ids(labels.In)}
}

// Has reports whether the filter selects the predicate in that direction.
func (f *Filter) Has(predicate ID, inverse bool) bool {
	if inverse {
		return f.In.Has(predicate)
	}
	return f.Out.Has(predicate)
}
