package algebra

import (
	"math/bits"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
)

// MaxVariables counts blank nodes, aggregates and EXISTS too. It keeps a set of
// variables a small value that can be a map key.
const MaxVariables = 256

// Variables is a set of slots. A name has one slot throughout a query, and a
// [Project] keeps the scopes apart.
type Variables [MaxVariables / 64]uint64

// SetOf returns the set of the slots.
func SetOf(slots ...int) (v Variables) {
	for _, slot := range slots {
		v[slot/64] |= 1 << (slot % 64)
	}
	return v
}

// Has reports whether the slot is in v.
func (v Variables) Has(slot int) bool { return v[slot/64]&(1<<(slot%64)) != 0 }

// Empty reports whether v holds nothing.
func (v Variables) Empty() bool { return v == Variables{} }

// With returns v and the slot.
func (v Variables) With(slot int) Variables { return v.Or(SetOf(slot)) }

// Or returns the union.
func (v Variables) Or(w Variables) Variables {
	for i := range v {
		v[i] |= w[i]
	}
	return v
}

// Minus returns the difference.
func (v Variables) Minus(w Variables) Variables {
	for i := range v {
		v[i] &^= w[i]
	}
	return v
}

// And returns the intersection.
func (v Variables) And(w Variables) Variables { return v.Minus(v.Minus(w)) }

// Within reports whether w holds all of v.
func (v Variables) Within(w Variables) bool { return v.Minus(w).Empty() }

// Slots lists v in rising order.
func (v Variables) Slots() (slots []int) {
	for i, word := range v {
		for ; word != 0; word &= word - 1 {
			slots = append(slots, 64*i+bits.TrailingZeros64(word))
		}
	}
	return slots
}

func variablesOf(x *expr.Expr) (v Variables) {
	x.Slots(func(slot int) { v = v.With(slot) })
	return v
}
