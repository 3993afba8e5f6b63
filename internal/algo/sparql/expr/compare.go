package expr

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
)

var (
	none rdf.Term
	yes  = rdf.TypedLiteral("true", XSD+"boolean")
	no   = rdf.TypedLiteral("false", XSD+"boolean")
)

func boolean(b bool) rdf.Term {
	if b {
		return yes
	}
	return no
}

func not(t rdf.Term) rdf.Term {
	if t == none {
		return none
	}
	return boolean(t == no)
}

// booleanOf returns yes or no for a valid xsd:boolean, or none.
func booleanOf(t rdf.Term) rdf.Term {
	if t.Datatype() == XSD+"boolean" {
		switch t.Value() {
		case "true", "1":
			return yes
		case "false", "0":
			return no
		}
	}
	return none
}

// truth returns the effective boolean value: yes, no or none.
func truth(t rdf.Term) rdf.Term {
	switch _, isNumeric := rankOf(t.Datatype()); {
	case t.Datatype() == XSD+"boolean":
		return boolean(booleanOf(t) == yes)
	case isNumeric:
		n, ok := numberOf(t)
		return boolean(ok && n.near != 0 && !math.IsNaN(n.near))
	case isString(t):
		return boolean(t.Value() != "")
	}
	return none
}

// class is a set of terms that compare with each other. ORDER BY puts the classes
// in this order.
type class uint8

const (
	unbound class = iota
	blank
	iri
	numbers
	booleans
	moments
	clocks
	durations
	plain
	tagged
	unknown // a literal of another datatype, or one that is not valid for its own
	triples
)

// Key is a term with its value worked out, so that it is cheap to compare.
type Key struct {
	term   rdf.Term
	class  class
	number number
	moment time.Time // of a duration, its end if it starts at a fixed moment
}

// KeyOf returns the key of t.
func KeyOf(t rdf.Term) Key {
	k := Key{term: t}
	switch {
	case t.IsZero():
	case t.Kind() == rdf.KindBlank:
		k.class = blank
	case t.Kind() == rdf.KindIRI:
		k.class = iri
	case t.Kind() == rdf.KindTriple:
		k.class = triples
	case isPlain(t):
		k.class = plain
	case t.Language() != "":
		k.class = tagged
	case booleanOf(t) != none:
		k.class, k.term = booleans, booleanOf(t)
	default:
		var ok bool
		k.class = unknown
		if k.number, ok = numberOf(t); ok {
			k.class = numbers
		} else if k.moment, ok = timeOf(t); ok {
			k.class = moments
		} else if k.moment, ok = clockOf(t); ok {
			k.class = clocks
		} else if d, ok := durationOf(t); ok {
			k.class, k.moment = durations, d.after(references[0])
		}
	}
	return k
}

// Compare is the total order of ORDER BY.
func (k Key) Compare(other Key) int {
	switch {
	case k.class != other.class:
		return cmp.Compare(k.class, other.class)
	case k.class == numbers:
		order, _ := compareNumbers(k.number, other.number)
		return order
	case k.isTime(), k.class == durations:
		return k.moment.Compare(other.moment)
	case k.class == triples:
		a, _ := k.term.Triple()
		b, _ := other.term.Triple()
		return cmp.Or(KeyOf(a.Subject).Compare(KeyOf(b.Subject)), KeyOf(a.Predicate).Compare(KeyOf(b.Predicate)), KeyOf(a.Object).Compare(KeyOf(b.Object)))
	}
	if order := strings.Compare(k.term.Value(), other.term.Value()); order != 0 {
		return order
	}
	return strings.Compare(k.term.Key(), other.term.Key())
}

// operands returns the keys of two terms that an operator compares.
func operands(left, right rdf.Term) (a, b Key) {
	if a, b = KeyOf(left), KeyOf(right); min(a.class, b.class) == numbers && max(a.class, b.class) == durations {
		return KeyOf(inDays(left)), KeyOf(inDays(right))
	}
	return a, b
}

func (k Key) isTime() bool { return k.class == moments || k.class == clocks }

func (k Key) isNaN() bool { return k.class == numbers && math.IsNaN(k.number.near) }

// equal is "=". Two literals are known to differ only if both datatypes are
// understood, or one has a language tag.
func equal(left, right rdf.Term) rdf.Term {
	switch a, b := operands(left, right); {
	case a.class == unbound || b.class == unbound:
		return none
	case a.class == triples && b.class == triples:
		x, _ := left.Triple()
		y, _ := right.Triple()
		if x.Subject != y.Subject || x.Predicate != y.Predicate {
			return no
		}
		return equal(x.Object, y.Object)
	case a.class == durations && b.class == durations:
		return boolean(a.Compare(b) == 0 && areOrdered(left, right))
	case a.class == b.class && a.class != unknown:
		return boolean(a.Compare(b) == 0 && !a.isNaN())
	case left == right:
		return yes
	case max(a.class, b.class) == unknown && min(a.class, b.class) > iri && min(a.class, b.class) != tagged:
		return none
	}
	return no
}

// ordered makes "<" and its kin from a test of the order of two values.
func ordered(test func(order int) bool) function {
	return binary(func(left, right rdf.Term) rdf.Term {
		a, b := operands(left, right)
		if a.class != b.class || a.class < numbers || a.class >= unknown || !sameTag(left, right) ||
			a.class == durations && !areOrdered(left, right) {
			return none
		}
		return boolean(test(a.Compare(b)) && !a.isNaN() && !b.isNaN())
	})
}
