package expr

import (
	"crypto/md5"  //nolint:gosec // SPARQL has it
	"crypto/sha1" //nolint:gosec // SPARQL has it
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"hash"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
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

func nullary(f func(*Env) rdf.Term) function {
	return function{0, 0, func(env *Env, _ []rdf.Term) rdf.Term { return f(env) }}
}

func unary(f func(rdf.Term) rdf.Term) function {
	return function{1, 1, func(_ *Env, args []rdf.Term) rdf.Term { return f(args[0]) }}
}

func binary(f func(a, b rdf.Term) rdf.Term) function {
	return function{2, 2, func(_ *Env, args []rdf.Term) rdf.Term { return f(args[0], args[1]) }}
}

func lookUp(name string) (function, bool) {
	for _, family := range []func(string) function{
		operator, termFunction, stringFunction, numberFunction, timeFunction, cast, rdf12Function, wikidataFunction,
	} {
		if f := family(name); f.most > 0 || f.apply != nil {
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

func stringFunction(name string) function {
	recased := func(caser func(language.Tag, ...cases.Option) cases.Caser) function {
		return unary(func(t rdf.Term) rdf.Term {
			return only(isString(t), like(t, caser(language.Und).String(t.Value())))
		})
	}
	test := func(f func(text, part string) bool) function {
		return binary(func(a, b rdf.Term) rdf.Term { return only(compatible(a, b), boolean(f(a.Value(), b.Value()))) })
	}
	digest := func(start func() hash.Hash) function {
		return unary(func(t rdf.Term) rdf.Term {
			h := start()
			h.Write([]byte(t.Value()))
			return only(isPlain(t), rdf.Literal(hex.EncodeToString(h.Sum(nil))))
		})
	}
	switch name {
	case "MD5":
		return digest(md5.New)
	case "SHA1":
		return digest(sha1.New)
	case "SHA256":
		return digest(sha256.New)
	case "SHA384":
		return digest(sha512.New384)
	case "SHA512":
		return digest(sha512.New)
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

func numberFunction(name string) function {
	switch name {
	case "ABS":
		return numeric(math.Abs, func(x *big.Rat) *big.Rat { return x.Abs(x) })
	case "FLOOR":
		return numeric(math.Floor, floor)
	case "CEIL":
		return numeric(math.Ceil, func(x *big.Rat) *big.Rat { return x.Neg(floor(x.Neg(x))) })
	case "ROUND":
		return numeric(round, nearest)
	case "RAND":
		return nullary(func(*Env) rdf.Term { return floatTerm(rand.Float64(), double) }) //nolint:gosec // for sampling
	}
	return function{}
}
