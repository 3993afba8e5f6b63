package expr

import (
	"cmp"
	"math"
	"strconv"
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

// timeOf reads an xsd:dateTime, or a date, a month or a year as its first moment.
// One with no time zone is taken to be in UTC.
func timeOf(t rdf.Term) (time.Time, bool) {
	layout := "2006-01-02"
	switch t.Datatype() {
	case XSD + "gYear":
		layout = "2006"
	case XSD + "gYearMonth":
		layout = "2006-01"
	case XSD + "date":
	case XSD + "dateTime":
		layout += "T15:04:05"
	default:
		return time.Time{}, false
	}
	// Package time reads only the years 0 to 9999, and no hour 24. The calendar
	// repeats every 400 years.
	text := t.Value()
	digits := len(text) - len(strings.TrimLeft(text[min(1, len(text)):], "0123456789"))
	year, err := strconv.Atoi(text[:digits])
	if err != nil || digits < 4 || digits > 12 {
		return time.Time{}, false
	}
	standIn, days := 2000+year%400, 0
	text = strconv.Itoa(standIn) + text[digits:]
	if strings.Contains(text, "T24:00:00") {
		text, days = strings.Replace(text, "T24", "T00", 1), 1
	}
	moment, err := time.Parse(layout+"Z07:00", text)
	if err != nil {
		moment, err = time.Parse(layout, text)
	}
	_, offset := moment.Zone()
	return moment.In(time.FixedZone("", offset)).AddDate(year-standIn, 0, days), err == nil
}

// dayOf is timeOf for a term that names a day or a time of one.
func dayOf(t rdf.Term) (time.Time, bool) {
	moment, ok := timeOf(t)
	return moment, ok && t.Datatype() != XSD+"gYear" && t.Datatype() != XSD+"gYearMonth"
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
	plain
	tagged
	unknown // a literal of another datatype, or one that is not valid for its own
)

// Key is a term with its value worked out, so that it is cheap to compare.
type Key struct {
	term   rdf.Term
	class  class
	number number
	moment time.Time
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
	case k.class == moments:
		return k.moment.Compare(other.moment)
	}
	if order := strings.Compare(k.term.Value(), other.term.Value()); order != 0 {
		return order
	}
	return strings.Compare(k.term.Key(), other.term.Key())
}

func (k Key) isNaN() bool { return k.class == numbers && math.IsNaN(k.number.near) }

// equal is "=". Two literals are known to differ only if both datatypes are
// understood, or one has a language tag.
func equal(left, right rdf.Term) rdf.Term {
	switch a, b := KeyOf(left), KeyOf(right); {
	case a.class == unbound || b.class == unbound:
		return none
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
		a, b := KeyOf(left), KeyOf(right)
		if a.class != b.class || a.class < numbers || a.class == unknown || left.Language() != right.Language() {
			return none
		}
		return boolean(test(a.Compare(b)) && !a.isNaN() && !b.isNaN())
	})
}
