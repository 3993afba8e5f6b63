package selects

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

const xsd = "http://www.w3.org/2001/XMLSchema#"

// allDigits asks for the text ?t of a number, which Virtuoso writes with 16 digits where
// it writes the number itself with 6, and for what even that leaves out, ?e.
const allDigits = ` (IF(isNumeric(?x), STR(?x), ?unbound) AS ?t)` +
	` (IF(isNumeric(?x), IF(REGEX(STR(?x), "[0-9]"), ?x - <` + xsd + `double>(STR(?x)), ?unbound), ?unbound) AS ?e)`

// floatBits returns the width of a floating-point literal, or 0.
func floatBits(t rdf.Term) int {
	switch t.Datatype() {
	case xsd + "double":
		return 64
	case xsd + "float":
		return 32
	}
	return 0
}

// mayBeRounded reports whether a literal is a floating-point number of at most six digits.
func mayBeRounded(t rdf.Term) bool {
	if floatBits(t) == 0 {
		return false
	}
	value, err := strconv.ParseFloat(t.Value(), 64)
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
	return err == nil && !math.IsInf(value, 0) && short == value
}

// restore returns a number with the digits that [allDigits] gave, if it lacked any.
func restore(t, text, rest rdf.Term) rdf.Term {
	bits := floatBits(t)
	if bits == 0 {
		return t
	}
	exact, err := strconv.ParseFloat(text.Value(), bits)
	if more, err := strconv.ParseFloat(rest.Value(), 64); err == nil && bits == 64 && !math.IsNaN(more) {
		exact += more
	}
	if sent, _ := strconv.ParseFloat(t.Value(), bits); err != nil || sent == exact || math.IsNaN(exact) {
		return t
	}
	if exact == math.Trunc(exact) || math.Abs(exact) < 1e-4 {
		return rdf.TypedLiteral(strconv.FormatFloat(exact, 'g', -1, bits), t.Datatype())
	}
	return rdf.TypedLiteral(strconv.FormatFloat(exact, 'f', -1, bits), t.Datatype())
}

var (
	bareNumber = regexp.MustCompile(`^(-?)([0-9]+(\.[0-9]+)?)$`)
	shortYear  = regexp.MustCompile(`^-[0-9]{3}(-|$)`)
)

// mend rewrites the forms of Virtuoso's that are not in their datatypes: a duration as
// a number of months or, with a point, of seconds; and a year BC in three digits.
func mend(t rdf.Term) rdf.Term {
	switch text, datatype := t.Value(), t.Datatype(); strings.TrimPrefix(datatype, xsd) {
	case "duration", "dayTimeDuration", "yearMonthDuration":
		if m := bareNumber.FindStringSubmatch(text); m != nil && m[3] == "" {
			return rdf.TypedLiteral(m[1]+"P"+m[2]+"M", datatype)
		} else if m != nil {
			return rdf.TypedLiteral(m[1]+"PT"+strings.TrimSuffix(m[2], ".0")+"S", datatype)
		}
	case "date", "dateTime", "gYear", "gYearMonth":
		if shortYear.MatchString(text) {
			return rdf.TypedLiteral("-0"+text[1:], datatype)
		}
	}
	return t
}
