package expr

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// XSD is the namespace of the XML Schema datatypes.
const XSD = "http://www.w3.org/2001/XMLSchema#"

// rank orders the numeric types as the standard promotes them.
type rank uint8

const (
	integer rank = iota
	decimal
	float
	double
)

func (r rank) datatype() string {
	return [...]string{XSD + "integer", XSD + "decimal", XSD + "float", XSD + "double"}[r]
}

func rankOf(datatype string) (rank, bool) {
	name, ok := strings.CutPrefix(datatype, XSD)
	switch name {
	case "integer", "long", "int", "short", "byte", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger",
		"negativeInteger", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte":
		return integer, ok
	case "decimal":
		return decimal, ok
	case "float":
		return float, ok
	case "double":
		return double, ok
	}
	return 0, false
}

// number is a numeric value. An integer or a decimal is exactly its text; near
// is the nearest double, which settles most comparisons.
type number struct {
	rank rank
	near float64
	text string
}

func numberOf(t rdf.Term) (number, bool) {
	r, ok := rankOf(t.Datatype())
	if !ok {
		return number{}, false
	}
	if n, ok := parseNumber(t.Value(), r); ok {
		return n, true
	}
	return number{}, false
}

func parseNumber(text string, r rank) (number, bool) {
	n := number{rank: r, text: strings.TrimSpace(text)}
	allowed := [...]string{"+-0123456789", "+-0123456789.", "+-0123456789.eE"}[min(r, float)]
	special := r >= float && (n.text == "NaN" || n.text == "INF" || n.text == "-INF" || n.text == "+INF")
	if !special && strings.Trim(n.text, allowed) != "" {
		return n, false
	}
	bits := 64
	if r == float {
		bits = 32
	}
	var err error
	n.near, err = strconv.ParseFloat(n.text, bits)
	return n, err == nil || math.IsInf(n.near, 0)
}

// exact returns the value of a finite number.
func (n number) exact() *big.Rat {
	if n.rank < float {
		if r, ok := new(big.Rat).SetString(n.text); ok {
			return r
		}
	}
	return cmp.Or(new(big.Rat).SetFloat64(n.near), new(big.Rat))
}

// as returns the value promoted to float or double.
func (n number) as(r rank) float64 {
	if r == float {
		return float64(float32(n.near))
	}
	return n.near
}

// compareNumbers reports false if either is NaN.
func compareNumbers(a, b number) (int, bool) {
	r := max(a.rank, b.rank)
	order := cmp.Compare(a.as(r), b.as(r))
	if order == 0 && r < float && a.text != b.text {
		order = a.exact().Cmp(b.exact())
	}
	return order, !math.IsNaN(a.near) && !math.IsNaN(b.near)
}

func integerTerm(n int) rdf.Term { return rdf.TypedLiteral(strconv.Itoa(n), XSD+"integer") }

// decimalPlaces is the precision of a quotient that does not end.
const decimalPlaces = 18

// exactTerm returns the canonical integer, cut towards zero, or decimal.
func exactTerm(value *big.Rat, r rank) rdf.Term {
	if r == integer {
		return rdf.TypedLiteral(new(big.Int).Quo(value.Num(), value.Denom()).String(), r.datatype())
	}
	places, ends := value.FloatPrec()
	if !ends {
		places += decimalPlaces
	}
	return rdf.TypedLiteral(value.FloatString(max(places, 1)), r.datatype())
}

// floatTerm returns the canonical float or double, such as 1.5E2.
func floatTerm(value float64, r rank) rdf.Term {
	text := strconv.FormatFloat(value, 'E', -1, 64)
	if r == float {
		text = strconv.FormatFloat(float64(float32(value)), 'E', -1, 32)
	}
	mantissa, exponent, finite := strings.Cut(text, "E")
	if !finite {
		return rdf.TypedLiteral(strings.Replace(strings.TrimPrefix(text, "+"), "Inf", "INF", 1), r.datatype())
	}
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return rdf.TypedLiteral(mantissa+"E"+strconv.Itoa(power), r.datatype())
}

// maxDigits bounds exact arithmetic, whose time grows faster than its operands.
const maxDigits = 10_000

// arithmetic applies +, -, * or /.
func (env *Env) arithmetic(operator byte, left, right rdf.Term) rdf.Term {
	a, aOK := numberOf(left)
	b, bOK := numberOf(right)
	if !env.fits(len(a.text)+len(b.text), maxDigits) {
		return none
	}
	if !aOK || !bOK {
		if result, defined := timeArithmetic(operator, left, right); defined || !aOK && !bOK {
			return result
		}
		a, aOK = numberOf(inDays(left))
		if b, bOK = numberOf(inDays(right)); !aOK || !bOK {
			return none
		}
	}
	r := max(a.rank, b.rank)
	if r >= float {
		x, y := a.as(r), b.as(r)
		return floatTerm([...]float64{x + y, x - y, x * y, x / y}[strings.IndexByte("+-*/", operator)], r)
	}
	x, y := a.exact(), b.exact()
	switch operator {
	case '+':
		return exactTerm(x.Add(x, y), r)
	case '-':
		return exactTerm(x.Sub(x, y), r)
	case '*':
		return exactTerm(x.Mul(x, y), r)
	}
	if y.Sign() == 0 {
		return none
	}
	return exactTerm(x.Quo(x, y), decimal)
}

// numeric makes a function of one number that keeps its type.
func numeric(inexact func(float64) float64, exact func(*big.Rat) *big.Rat) function {
	return unary(func(t rdf.Term) rdf.Term {
		switch n, ok := numberOf(inDays(t)); {
		case !ok:
			return none
		case n.rank >= float:
			return floatTerm(inexact(n.near), n.rank)
		default:
			return exactTerm(exact(n.exact()), n.rank)
		}
	})
}

func floor(x *big.Rat) *big.Rat { return x.SetInt(new(big.Int).Div(x.Num(), x.Denom())) }

func nearest(x *big.Rat) *big.Rat { return floor(x.Add(x, big.NewRat(1, 2))) }

// round takes halves upwards, as XPath does.
func round(x float64) float64 {
	if down := math.Floor(x); x-down < 0.5 {
		return down
	}
	return math.Ceil(x)
}
