package lookup

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// Mask is a set of the labels of a run's [Alphabet], in one word.
type Mask uint64

// The halves of a Mask.
const (
	Forward  Mask = 1<<32 - 1
	Backward Mask = Forward << 32
)

// unnamed is the bit, in each half, for all predicates that the alphabet does not name.
const unnamed = 31

// Alphabet divides the labels that a run can use into at most 64 classes. Each
// predicate that the run names has a class to itself in each direction, until
// there are more than 31; then they share, and a source is asked for a little
// more than is needed. An Alphabet is immutable.
type Alphabet struct {
	labels graph.Labels
	named  []rdf.Term
	byTerm map[rdf.Term]uint8
	byID   map[graph.ID]uint8
}

// NewAlphabet returns the alphabet for a run that can use the given labels. The distinct
// predicates have classes of their own, even if the labels do not name them.
func NewAlphabet(names graph.Names, labels graph.Labels, distinct ...rdf.Term) *Alphabet {
	a := &Alphabet{labels: labels, byTerm: map[rdf.Term]uint8{}, byID: map[graph.ID]uint8{}}
	for _, p := range slices.Concat(labels.Out.Members, labels.In.Members, distinct) {
		if _, ok := a.byTerm[p]; !ok {
			class := uint8(len(a.named) % unnamed)
			a.byTerm[p], a.byID[names.ID(p)] = class, class
			a.named = append(a.named, p)
		}
	}
	return a
}

// All returns every label that the run can use.
func (a *Alphabet) All() graph.Labels { return a.labels }

// Named returns the predicates that are not in the class of all the rest.
func (a *Alphabet) Named() []rdf.Term { return slices.Clone(a.named) }

// Bit returns the class of a label.
func (a *Alphabet) Bit(predicate graph.ID, inverse bool) Mask {
	class, ok := a.byID[predicate]
	if !ok {
		class = unnamed
	}
	if inverse {
		class += 32
	}
	return 1 << class
}

// Mask returns the least set of classes that covers what f selects.
func (a *Alphabet) Mask(f *graph.Filter) Mask {
	return a.half(f.Out, a.labels.Out) | a.half(f.In, a.labels.In)<<32
}

func (a *Alphabet) half(s graph.Set[graph.ID], usable graph.Set[rdf.Term]) (m Mask) {
	if !s.Except {
		for _, p := range s.Members {
			m |= a.Bit(p, false)
		}
		return m
	}
	for p, class := range a.byID {
		if s.Has(p) {
			m |= 1 << class
		}
	}
	if usable.Except {
		m |= 1 << unnamed
	}
	return m
}

// Labels returns the labels in m that the run can use.
func (a *Alphabet) Labels(m Mask) graph.Labels {
	return graph.Labels{Out: a.set(m, a.labels.Out), In: a.set(m>>32, a.labels.In)}
}

func (a *Alphabet) set(m Mask, usable graph.Set[rdf.Term]) graph.Set[rdf.Term] {
	s := graph.Set[rdf.Term]{Except: usable.Except && m&(1<<unnamed) != 0}
	for _, p := range a.named {
		if wanted := m&(1<<a.byTerm[p]) != 0 && usable.Has(p); wanted != s.Except {
			s.Members = append(s.Members, p)
		}
	}
	return s
}
