package nfa

import (
	"encoding/binary"
	"slices"

	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// label is a predicate with a direction. The zero predicate stands for all those
// that the path does not name in that direction.
type label struct {
	predicate rdf.Term
	inverse   bool
}

// step is a part of a path that always matches exactly one edge: a choice among
// predicates and negated sets. A test takes the place of one too.
type step struct {
	path    *pathsyntax.Path
	inverse bool
}

// alphabet cuts the endless set of labels into letters: classes of labels that
// no step of the path tells apart. After those, each test is a letter.
type alphabet struct {
	labels   []label       // in the order of the path, after the two for the unnamed
	index    map[label]int // into labels
	letterOf []int         // by index into labels
	size     int           // without the tests
	tests    []Test
	matches  map[step][]int // the letters of each step
}

func newAlphabet(all []step, tests map[*pathsyntax.Path]Test) *alphabet {
	steps := slices.DeleteFunc(slices.Clone(all), func(s step) bool { return s.path.Op == pathsyntax.Test })
	a := &alphabet{index: map[label]int{}, matches: map[step][]int{}}
	name := func(inverse bool, predicates ...rdf.Term) {
		for _, p := range predicates {
			if _, ok := a.index[label{p, inverse}]; !ok {
				a.index[label{p, inverse}] = len(a.labels)
				a.labels = append(a.labels, label{p, inverse})
			}
		}
	}
	name(false, rdf.Term{})
	name(true, rdf.Term{})
	for _, s := range steps {
		s.choices(func(predicates []rdf.Term, _, inverse bool) { name(inverse, predicates...) })
	}

	// Two labels are one letter if the same steps match them.
	matched, signatures := make([]set, len(steps)), make([][]byte, len(a.labels))
	for i, s := range steps {
		matched[i] = a.labelsOf(s)
		for l := range matched[i].members() {
			signatures[l] = binary.AppendUvarint(signatures[l], uint64(i))
		}
	}
	letters := map[string]int{}
	for _, signature := range signatures {
		if _, ok := letters[string(signature)]; !ok {
			letters[string(signature)] = len(letters)
		}
		a.letterOf = append(a.letterOf, letters[string(signature)])
	}
	a.size = len(letters)
	for i, s := range steps {
		own := newSet(a.size)
		for l := range matched[i].members() {
			own.add(a.letterOf[l])
		}
		a.matches[s] = slices.Collect(own.members())
	}
	for _, s := range all {
		if test, ok := tests[s.path]; ok {
			if !slices.Contains(a.tests, test) {
				a.tests = append(a.tests, test)
			}
			a.matches[s] = []int{a.size + slices.Index(a.tests, test)}
		}
	}
	return a
}

// test returns the test that a letter stands for, if it does.
func (a *alphabet) test(letter int) (Test, bool) {
	if letter < a.size {
		return Test{}, false
	}
	return a.tests[letter-a.size], true
}

// length returns the steps that a letter takes.
func (a *alphabet) length(letter int) int {
	if letter < a.size {
		return 1
	}
	return 0
}

// choices calls f with each predicate and negated set that the step offers.
func (s step) choices(f func(predicates []rdf.Term, negated, inverse bool)) {
	switch p := s.path; p.Op {
	case pathsyntax.Link:
		f([]rdf.Term{p.Predicate}, false, s.inverse)
	case pathsyntax.Negated:
		if p.StepsForward() {
			f(p.Forward, true, s.inverse)
		}
		if len(p.Backward) > 0 {
			f(p.Backward, true, !s.inverse)
		}
	default:
		for _, sub := range p.Sub {
			step{sub, s.inverse != (p.Op == pathsyntax.Inverse)}.choices(f)
		}
	}
}

// labelsOf returns the indexes of the labels that a step matches.
func (a *alphabet) labelsOf(s step) set {
	matched := newSet(len(a.labels))
	s.choices(func(predicates []rdf.Term, negated, inverse bool) {
		if !negated {
			matched.add(a.index[label{predicates[0], inverse}])
			return
		}
		listed := newSet(len(a.labels))
		for _, p := range predicates {
			listed.add(a.index[label{p, inverse}])
		}
		for i, l := range a.labels {
			if l.inverse == inverse && !listed.has(i) {
				matched.add(i)
			}
		}
	})
	return matched
}

// transitions spells out moves by any of the letters to one state.
func (a *alphabet) transitions(letters []int, to int) (all []Transition) {
	chosen := newSet(a.size)
	for _, letter := range letters {
		chosen.add(letter)
	}
	for unnamed, inverse := range []bool{false, true} {
		t := Transition{Negated: chosen.has(a.letterOf[unnamed]), Inverse: inverse, To: to}
		for i, l := range a.labels {
			if l.inverse == inverse && chosen.has(a.letterOf[i]) != t.Negated {
				t.Predicates = append(t.Predicates, l.predicate)
			}
		}
		if t.Negated || len(t.Predicates) > 0 {
			all = append(all, t)
		}
	}
	return all
}
