package expr

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// cast has the constructor functions of XPath, which a datatype's IRI names.
func cast(datatype string) function {
	if to, ok := rankOf(datatype); ok {
		return unary(func(t rdf.Term) rdf.Term {
			value := castNumber(inDays(t), to)
			result := rdf.TypedLiteral(value.Value(), datatype)
			return only(value != none && inRange(result), result)
		})
	}
	switch datatype {
	case XSD + "string":
		return unary(castString)
	case XSD + "anyURI":
		return unary(func(t rdf.Term) rdf.Term {
			return only(isPlain(t) || t.Kind() == rdf.KindIRI || t.Datatype() == datatype, rdf.TypedLiteral(t.Value(), datatype))
		})
	case XSD + "boolean":
		return unary(func(t rdf.Term) rdf.Term {
			if isPlain(t) {
				return booleanOf(retyped(t, datatype))
			}
			return only(KeyOf(t).class == numbers || KeyOf(t).class == booleans, truth(t))
		})
	case xsdDateTime, xsdDate, xsdTime, XSD + "gYear", XSD + "gYearMonth":
		return unary(func(t rdf.Term) rdf.Term { return castTime(t, datatype) })
	case anyDuration, dayTimeDuration, yearMonthDuration:
		return unary(func(t rdf.Term) rdf.Term {
			if isPlain(t) {
				t = retyped(t, datatype)
			}
			if d, ok := durationOf(t); ok {
				return d.term(datatype)
			}
			return none
		})
	}
	return function{}
}

func retyped(t rdf.Term, datatype string) rdf.Term {
	return rdf.TypedLiteral(strings.TrimSpace(t.Value()), datatype)
}

// castString differs from STR in that it writes the value of a number or a boolean, not its spelling.
func castString(t rdf.Term) rdf.Term {
	k := KeyOf(t)
	if k.class != numbers {
		return str(k.term)
	}
	if size := math.Abs(k.number.near); k.number.rank >= float && size != 0 && !(1e-6 <= size && size < 1e6) {
		return str(floatTerm(k.number.near, k.number.rank))
	}
	return rdf.Literal(strings.TrimSuffix(castNumber(t, decimal).Value(), ".0"))
}

func castTime(t rdf.Term, datatype string) rdf.Term {
	if isPlain(t) || t.Datatype() == datatype {
		t = retyped(t, datatype)
		return only(KeyOf(t).isTime(), t)
	}
	moment, ok := dayOf(t)
	return only(ok && (datatype != xsdTime || t.Datatype() != xsdDate), timeTerm(moment, datatype, zoneOf(t) != ""))
}

// inRange reports whether a number is within the bounds of its datatype, such as xsd:byte.
func inRange(t rdf.Term) bool {
	n, ok := new(big.Int).SetString(strings.TrimSpace(t.Value()), 10)
	if !ok {
		return true
	}
	name, unsigned := strings.CutPrefix(strings.TrimPrefix(t.Datatype(), XSD), "unsigned")
	var bits int
	switch name {
	case "nonNegativeInteger":
		return n.Sign() >= 0
	case "positiveInteger":
		return n.Sign() > 0
	case "nonPositiveInteger":
		return n.Sign() <= 0
	case "negativeInteger":
		return n.Sign() < 0
	case "long", "Long":
		bits = 64
	case "int", "Int":
		bits = 32
	case "short", "Short":
		bits = 16
	case "byte", "Byte":
		bits = 8
	default:
		return true
	}
	if unsigned {
		return n.Sign() >= 0 && n.BitLen() <= bits
	}
	if n.Sign() < 0 {
		n.Not(n)
	}
	return n.BitLen() < bits
}

// castNumber is xsd:integer(t) and its kin.
func castNumber(t rdf.Term, to rank) rdf.Term {
	n, ok := numberOf(t)
	switch value := booleanOf(t); {
	case isPlain(t):
		n, ok = parseNumber(t.Value(), to)
	case value == yes:
		n, ok = parseNumber("1", to)
	case value == no:
		n, ok = parseNumber("0", to)
	}
	if ok && n.rank >= float && to < float {
		n, ok = parseNumber(strconv.FormatFloat(n.near, 'f', -1, 32<<(n.rank-float)), decimal)
	}
	switch {
	case !ok:
		return none
	case to >= float:
		return floatTerm(n.near, to)
	}
	return exactTerm(n.exact(), to)
}
