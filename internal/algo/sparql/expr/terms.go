package expr

import (
	"crypto/sha256"
	"fmt"
	"strconv"

	"github.com/google/uuid"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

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
		return unary(func(t rdf.Term) rdf.Term { return boolean(KeyOf(t).class == numbers && inRange(t)) })
	case "SAMETERM":
		return binary(func(a, b rdf.Term) rdf.Term { return boolean(a == b) })
	case "STR":
		return unary(str)
	case "BNODE":
		return function{0, 1, blankNode}
	case "UUID":
		return nullary(func(*Env) rdf.Term { return rdf.IRI(uuid.New().URN()) })
	case "STRUUID":
		return nullary(func(*Env) rdf.Term { return rdf.Literal(uuid.NewString()) })
	case "LANG":
		return unary(func(t rdf.Term) rdf.Term { return only(t.Kind() == rdf.KindLiteral, rdf.Literal(t.Language())) })
	case "DATATYPE":
		return unary(func(t rdf.Term) rdf.Term { return only(t.Kind() == rdf.KindLiteral, rdf.IRI(t.Datatype())) })
	case "STRLANG":
		return binary(func(text, tag rdf.Term) rdf.Term {
			return only(isPlain(text) && isTag(tag), rdf.LangLiteral(text.Value(), tag.Value()))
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

// rdf12Function has the functions of SPARQL 1.2 on triple terms and the direction of text.
func rdf12Function(name string) function {
	part := func(f func(rdf.Triple) rdf.Term) function {
		return unary(func(t rdf.Term) rdf.Term {
			triple, _ := t.Triple()
			return f(triple)
		})
	}
	switch name {
	case "TRIPLE":
		return function{3, 3, func(env *Env, args []rdf.Term) rdf.Term {
			t := rdf.TripleTerm(rdf.Triple{Subject: args[0], Predicate: args[1], Object: args[2]})
			subject := args[0].Kind() == rdf.KindIRI || args[0].Kind() == rdf.KindBlank
			return only(subject && args[1].Kind() == rdf.KindIRI && env.fits(len(t.Key()), maxValue), t)
		}}
	case "SUBJECT":
		return part(func(t rdf.Triple) rdf.Term { return t.Subject })
	case "PREDICATE":
		return part(func(t rdf.Triple) rdf.Term { return t.Predicate })
	case "OBJECT":
		return part(func(t rdf.Triple) rdf.Term { return t.Object })
	case "ISTRIPLE":
		return unary(func(t rdf.Term) rdf.Term { return boolean(t.Kind() == rdf.KindTriple) })
	case "LANGDIR":
		return unary(func(t rdf.Term) rdf.Term { return only(t.Kind() == rdf.KindLiteral, rdf.Literal(t.Direction())) })
	case "HASLANG":
		return unary(func(t rdf.Term) rdf.Term { return boolean(t.Language() != "") })
	case "HASLANGDIR":
		return unary(func(t rdf.Term) rdf.Term { return boolean(t.Direction() != "") })
	case "STRLANGDIR":
		return function{3, 3, func(_ *Env, args []rdf.Term) rdf.Term {
			t := rdf.DirLangLiteral(args[0].Value(), args[1].Value(), args[2].Value())
			return only(isPlain(args[0]) && isTag(args[1]) && isPlain(args[2]) && t.Direction() != "", t)
		}}
	}
	return function{}
}

func str(t rdf.Term) rdf.Term {
	return only(t.Kind() == rdf.KindIRI || t.Kind() == rdf.KindLiteral, rdf.Literal(t.Value()))
}

func isTag(t rdf.Term) bool { return isPlain(t) && sink.IsLanguageTag(t.Value()) }

// NewBlank returns a blank node that no source has, and that env has not given before.
func (env *Env) NewBlank() rdf.Term {
	env.blanks++
	return rdf.Blank("new-" + strconv.Itoa(env.blanks))
}

// blankNode works out the node for a name, and so need not remember it.
func blankNode(env *Env, args []rdf.Term) rdf.Term {
	if len(args) == 0 {
		return env.NewBlank()
	}
	digest := sha256.Sum256([]byte(args[0].Value()))
	return only(isPlain(args[0]), rdf.Blank(fmt.Sprintf("new-%d-%x", env.Solution, digest[:10])))
}
