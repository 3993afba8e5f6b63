package expr

import (
	"math"
	"math/big"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/ldwalk/ldwalk/rdf"
)

// function is given arguments that all have values. Those with no apply are
// evaluated by [Env.form].
type function struct {
	least, most int
	apply       func(env *Env, args []rdf.Term) rdf.Term
}

func unary(f func(rdf.Term) rdf.Term) function {
	return function{1, 1, func(_ *Env, args []rdf.Term) rdf.Term { return f(args[0]) }}
}

func binary(f func(a, b rdf.Term) rdf.Term) function {
	return function{2, 2, func(_ *Env, args []rdf.Term) rdf.Term { return f(args[0], args[1]) }}
}

func lookUp(name string) (function, bool) {
	for _, family := range []func(string) function{operator, termFunction, stringFunction, valueFunction} {
		if f := family(name); f.most > 0 {
			return f, true
		}
	}
	return function{}, false
}

func operator(name string) function {
	switch name {
	case "||", "&&", "IN", "COALESCE":
		return function{0, math.MaxInt, nil}
	case "BOUND":
		return function{1, 1, nil}
	case "IF":
		return function{3, 3, nil}
	case "!":
		return unary(func(t rdf.Term) rdf.Term { return not(truth(t)) })
	case "=":
		return binary(equal)
	case "!=":
		return binary(func(a, b rdf.Term) rdf.Term { return not(equal(a, b)) })
	case "<":
		return ordered(func(order int) bool { return order < 0 })
	case "<=":
		return ordered(func(order int) bool { return order <= 0 })
	case ">":
		return ordered(func(order int) bool { return order > 0 })
	case ">=":
		return ordered(func(order int) bool { return order >= 0 })
	case "+", "-", "*", "/":
		return function{2, 2, func(env *Env, args []rdf.Term) rdf.Term { return env.arithmetic(name[0], args[0], args[1]) }}
	}
	return function{}
}

// only returns result if the arguments are of the types that a function takes.
func only(typed bool, result rdf.Term) rdf.Term {
	if !typed {
		return none
	}
	return result
}

func termFunction(name string) function {
	is := func(kind rdf.Kind) function {
		return unary(func(t rdf.Term) rdf.Term { return boolean(t.Kind() == kind) })
	}
	switch name {
	case "ISIRI", "ISURI":
		return is(rdf.KindIRI)
	case "ISBLANK":
		return is(rdf.KindBlank)
	case "ISLITERAL":
		return is(rdf.KindLiteral)
	case "ISNUMERIC":
		return unary(func(t rdf.Term) rdf.Term { return boolean(KeyOf(t).class == numbers) })
	case "SAMETERM":
		return binary(func(a, b rdf.Term) rdf.Term { return boolean(a == b) })
	case "STR", XSD + "string":
		return unary(func(t rdf.Term) rdf.Term { return only(t.Kind() != rdf.KindBlank, rdf.Literal(t.Value())) })
	case "LANG":
		return unary(func(t rdf.Term) rdf.Term { return only(t.Kind() == rdf.KindLiteral, rdf.Literal(t.Language())) })
	case "DATATYPE":
		return unary(func(t rdf.Term) rdf.Term { return only(t.Kind() == rdf.KindLiteral, rdf.IRI(t.Datatype())) })
	case "STRLANG":
		return binary(func(text, tag rdf.Term) rdf.Term {
			return only(isPlain(text) && isPlain(tag) && tag.Value() != "", rdf.LangLiteral(text.Value(), tag.Value()))
		})
	case "STRDT":
		return binary(func(text, datatype rdf.Term) rdf.Term {
			return only(isPlain(text) && datatype.Kind() == rdf.KindIRI, rdf.TypedLiteral(text.Value(), datatype.Value()))
		})
	case "IRI", "URI":
		return function{1, 1, func(env *Env, args []rdf.Term) rdf.Term {
			if !isPlain(args[0]) {
				return only(args[0].Kind() == rdf.KindIRI, args[0])
			}
			resolved, err := env.Resolve(args[0].Value())
			return only(err == nil, rdf.IRI(resolved))
		}}
	}
	return function{}
}

func stringFunction(name string) function {
	recased := func(caser func(language.Tag, ...cases.Option) cases.Caser) function {
		return unary(func(t rdf.Term) rdf.Term {
			return only(isString(t), like(t, caser(language.Und).String(t.Value())))
		})
	}
	test := func(f func(text, part string) bool) function {
		return binary(func(a, b rdf.Term) rdf.Term { return only(compatible(a, b), boolean(f(a.Value(), b.Value()))) })
	}
	switch name {
	case "STRLEN":
		return unary(func(t rdf.Term) rdf.Term { return only(isString(t), integerTerm(utf8.RuneCountInString(t.Value()))) })
	case "UCASE":
		return recased(cases.Upper)
	case "LCASE":
		return recased(cases.Lower)
	case "STRSTARTS":
		return test(strings.HasPrefix)
	case "STRENDS":
		return test(strings.HasSuffix)
	case "CONTAINS":
		return test(strings.Contains)
	case "STRBEFORE", "STRAFTER":
		return binary(func(a, b rdf.Term) rdf.Term { return only(compatible(a, b), cut(a, b, name == "STRAFTER")) })
	case "ENCODE_FOR_URI":
		return function{1, 1, encodeForURI}
	case "LANGMATCHES":
		return binary(languageMatches)
	case "SUBSTR":
		return function{2, 3, substring}
	case "CONCAT":
		return function{0, math.MaxInt, concatenate}
	case "REGEX":
		return function{2, 3, matches}
	case "REPLACE":
		return function{3, 4, replace}
	}
	return function{}
}

// valueFunction has the functions on numbers and dates, and the casts.
func valueFunction(name string) function {
	part := func(f func(time.Time) int) function {
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := dayOf(t)
			return only(ok, integerTerm(f(moment)))
		})
	}
	switch name {
	case "ABS":
		return numeric(math.Abs, func(x *big.Rat) *big.Rat { return x.Abs(x) })
	case "FLOOR":
		return numeric(math.Floor, floor)
	case "CEIL":
		return numeric(math.Ceil, func(x *big.Rat) *big.Rat { return x.Neg(floor(x.Neg(x))) })
	case "ROUND":
		return numeric(round, func(x *big.Rat) *big.Rat { return floor(x.Add(x, big.NewRat(1, 2))) })
	case "YEAR":
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := timeOf(t)
			return only(ok, integerTerm(moment.Year()))
		})
	case "MONTH":
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := timeOf(t)
			return only(ok && t.Datatype() != XSD+"gYear", integerTerm(int(moment.Month())))
		})
	case "DAY":
		return part(time.Time.Day)
	case "HOURS":
		return part(time.Time.Hour)
	case "MINUTES":
		return part(time.Time.Minute)
	case "SECONDS":
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := dayOf(t)
			return only(ok, exactTerm(big.NewRat(int64(moment.Second())*1e9+int64(moment.Nanosecond()), 1e9), decimal))
		})
	case XSD + "integer", XSD + "decimal", XSD + "float", XSD + "double":
		to, _ := rankOf(name)
		return unary(func(t rdf.Term) rdf.Term { return castNumber(t, to) })
	case XSD + "boolean":
		return unary(func(t rdf.Term) rdf.Term {
			if isPlain(t) {
				return booleanOf(rdf.TypedLiteral(t.Value(), name))
			}
			return only(KeyOf(t).class == numbers || KeyOf(t).class == booleans, truth(t))
		})
	case XSD + "dateTime", XSD + "date":
		return unary(func(t rdf.Term) rdf.Term { return castTime(t, name) })
	}
	return function{}
}

func castTime(t rdf.Term, datatype string) rdf.Term {
	text := t.Value()
	if moment, ok := dayOf(t); ok && t.Datatype() != datatype {
		layout := "2006-01-02"
		if datatype == XSD+"dateTime" {
			layout += "T15:04:05"
		}
		if n := len(text); text[n-1] == 'Z' || text[n-3] == ':' && text[n-6] != ':' {
			layout += "Z07:00"
		}
		text = moment.Format(layout)
	} else if !ok && !isPlain(t) {
		return none
	}
	cast := rdf.TypedLiteral(text, datatype)
	return only(KeyOf(cast).class == moments, cast)
}
