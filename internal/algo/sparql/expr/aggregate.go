package expr

import (
	"slices"

	"github.com/ldwalk/ldwalk/rdf"
)

// IsAggregate reports whether name, in upper case, is that of an aggregate.
func IsAggregate(name string) bool {
	return slices.Contains([]string{"COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT"}, name)
}

// Accumulator works out one aggregate over one group. Like other engines it passes
// over rows where the argument has no value, except in SUM and AVG.
type Accumulator struct {
	Name      string
	Separator string // for GROUP_CONCAT

	count int
	value rdf.Term
	text  []byte
}

// Add takes the argument's value in one row.
func (a *Accumulator) Add(env *Env, t rdf.Term) {
	switch {
	case a.Name == "SUM" || a.Name == "AVG":
		if a.count == 0 {
			a.value = integerTerm(0)
		}
		a.value = env.arithmetic('+', a.value, t)
	case t.IsZero():
		return
	case a.Name == "GROUP_CONCAT":
		if a.count > 0 {
			a.text = append(a.text, a.Separator...)
		}
		if env.fits(len(a.text)+len(t.Value()), maxValue) {
			a.text = append(a.text, t.Value()...)
		}
	case a.count == 0,
		a.Name == "MIN" && KeyOf(t).Compare(KeyOf(a.value)) < 0,
		a.Name == "MAX" && KeyOf(t).Compare(KeyOf(a.value)) > 0:
		a.value = t
	}
	a.count++
}

// Size returns the bytes that a holds beyond its own.
func (a *Accumulator) Size() int { return cap(a.text) + len(a.value.Key()) }

// Result returns the aggregate of what was added.
func (a *Accumulator) Result(env *Env) rdf.Term {
	switch {
	case a.Name == "COUNT", a.count == 0 && (a.Name == "SUM" || a.Name == "AVG"):
		return integerTerm(a.count)
	case a.Name == "AVG":
		return env.arithmetic('/', a.value, integerTerm(a.count))
	case a.Name == "GROUP_CONCAT":
		return rdf.Literal(string(a.text))
	}
	return a.value
}
