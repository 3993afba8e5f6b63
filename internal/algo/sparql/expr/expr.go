// Package expr evaluates SPARQL expressions and aggregates over RDF terms.
//
// The zero Term stands both for an unbound variable and for what the standard
// calls an error, since each leads to the other.
package expr

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
)

// Expr is a call if it has a Name, else a constant if it has a Value, else a
// variable. It is immutable.
type Expr struct {
	Name  string // an operator, a function in upper case, or the IRI of a function
	Args  []*Expr
	Value rdf.Term
	Slot  int // the variable's number

	apply func(env *Env, args []rdf.Term) rdf.Term
}

// Constant returns the expression that is always t.
func Constant(t rdf.Term) *Expr { return &Expr{Value: t} }

// Variable returns the expression that reads a slot.
func Variable(slot int) *Expr { return &Expr{Slot: slot} }

// IsVariable reports whether x is a variable alone.
func (x *Expr) IsVariable() bool { return x.Name == "" && x.Value.IsZero() }

// Known reports whether Call takes the name.
func Known(name string) bool {
	_, ok := lookUp(name)
	return ok
}

// Call returns a call of a [Known] function, or says what is wrong with the arguments.
func Call(name string, args ...*Expr) (*Expr, error) {
	f, _ := lookUp(name)
	switch n := len(args); {
	case n != f.least && f.least == f.most:
		return nil, fmt.Errorf("%s takes %d argument(s), not %d", name, f.least, n)
	case n < f.least || n > f.most:
		return nil, fmt.Errorf("%s takes %d or %d arguments, not %d", name, f.least, f.most, n)
	case name == "BOUND" && !args[0].IsVariable():
		return nil, fmt.Errorf("BOUND takes a variable")
	case (name == "REGEX" || name == "REPLACE") && !args[1].Value.IsZero():
		flags := ""
		if n == f.most {
			flags = args[n-1].Value.Value()
		}
		if _, err := compileRegex(args[1].Value.Value(), flags); err != nil {
			return nil, err
		}
	}
	return &Expr{Name: name, Args: args, apply: f.apply}, nil
}

// Slots calls f with each variable that x reads.
func (x *Expr) Slots(f func(slot int)) {
	if x.IsVariable() {
		f(x.Slot)
	}
	for _, arg := range x.Args {
		arg.Slots(f)
	}
}

// Volatile reports whether x can have another value each time, on the same variables.
func (x *Expr) Volatile() bool {
	return x.Name == "RAND" || x.Name == "UUID" || x.Name == "STRUUID" || x.Name == "BNODE" || slices.ContainsFunc(x.Args, (*Expr).Volatile)
}

// Format returns x as SPARQL, with full IRIs and each operator in brackets. Variable
// gives the text that stands for a slot, such as ?x.
func (x *Expr) Format(variable func(slot int) string) string {
	args := make([]string, len(x.Args))
	for i, arg := range x.Args {
		args[i] = arg.Format(variable)
	}
	switch {
	case x.IsVariable():
		return variable(x.Slot)
	case x.Name == "":
		return x.Value.String()
	case x.Name == "!":
		return "(!" + args[0] + ")"
	case x.Name == "IN":
		return "(" + args[0] + " IN (" + strings.Join(args[1:], ", ") + "))"
	case strings.ContainsAny(x.Name[:1], "|&=!<>+-*/"):
		return "(" + strings.Join(args, " "+x.Name+" ") + ")"
	case strings.Contains(x.Name, ":"):
		return rdf.IRI(x.Name).String() + "(" + strings.Join(args, ", ") + ")"
	}
	return x.Name + "(" + strings.Join(args, ", ") + ")"
}

// Boolean returns the term true or false.
func Boolean(b bool) rdf.Term { return boolean(b) }

// Env is what expressions are evaluated in. It is for one query and one goroutine.
type Env struct {
	Lookup  func(slot int) rdf.Term
	Resolve func(iri string) (string, error) // for IRI()
	// Now is the value of NOW(). If zero, the first call sets it.
	Now time.Time
	// Solution numbers the solution at hand. BNODE gives one node for each number and name.
	Solution uint64
	// Err is set when a value is past a limit. Unlike the standard's errors, which
	// only drop a row or a binding, it must end the query.
	Err error
	// Reserve, if set, is asked before a large value is built, with the bytes that the
	// expression may then hold. An error becomes Err.
	Reserve func(bytes int) error

	stacked int // the bytes of the computed values on the stack
	blanks  int
	stack   []rdf.Term
	regexes map[[2]string]*regexp.Regexp
}

// maxValue bounds a computed string in bytes. A few lines of BIND can double one
// until the memory is full.
const maxValue = 16 << 20

// fits reports whether a value of that size may be built.
func (env *Env) fits(size, limit int) bool {
	if size > limit && env.Err == nil {
		env.Err = fmt.Errorf("an expression computes a value of more than %d bytes", limit)
	}
	return size <= limit && env.reserve(3*size) // it grows in a buffer, and is copied into a term
}

// smallValue is the bytes that an expression may hold without asking.
const smallValue = 16 << 10

func (env *Env) reserve(bytes int) bool {
	if bytes += env.stacked; bytes > smallValue && env.Reserve != nil && env.Err == nil {
		env.Err = env.Reserve(bytes)
	}
	return env.Err == nil
}

// Holds reports whether the effective boolean value of x is true.
func (env *Env) Holds(x *Expr) bool { return truth(env.Eval(x)) == yes }

// Eval returns the value of x.
func (env *Env) Eval(x *Expr) rdf.Term {
	switch {
	case x.IsVariable():
		return env.Lookup(x.Slot)
	case x.Name == "":
		return x.Value
	case x.apply == nil:
		return env.form(x)
	}
	base, stacked := len(env.stack), env.stacked
	defer func() { env.stack, env.stacked = env.stack[:base], stacked }()
	for _, arg := range x.Args {
		value := env.Eval(arg)
		if value.IsZero() {
			return value
		}
		if env.stack = append(env.stack, value); arg.Name != "" {
			if env.stacked += len(value.Key()); !env.reserve(0) {
				return none
			}
		}
	}
	return x.apply(env, env.stack[base:])
}

// form evaluates the calls that can have a value though an argument has none.
func (env *Env) form(x *Expr) rdf.Term {
	switch x.Name {
	case "BOUND":
		return boolean(!env.Eval(x.Args[0]).IsZero())
	case "||":
		return decide(x.Args, yes, func(arg *Expr) rdf.Term { return truth(env.Eval(arg)) })
	case "&&":
		return decide(x.Args, no, func(arg *Expr) rdf.Term { return truth(env.Eval(arg)) })
	case "IN":
		value := env.Eval(x.Args[0])
		return decide(x.Args[1:], yes, func(arg *Expr) rdf.Term { return equal(value, env.Eval(arg)) })
	case "IF":
		switch truth(env.Eval(x.Args[0])) {
		case yes:
			return env.Eval(x.Args[1])
		case no:
			return env.Eval(x.Args[2])
		}
	case "COALESCE":
		for _, arg := range x.Args {
			if value := env.Eval(arg); !value.IsZero() {
				return value
			}
		}
	}
	return none
}

// decide is the three-valued "or" if decisive is yes, and "and" if it is no.
func decide(args []*Expr, decisive rdf.Term, test func(*Expr) rdf.Term) rdf.Term {
	result := not(decisive)
	for _, arg := range args {
		switch test(arg) {
		case decisive:
			return decisive
		case none:
			result = none
		}
	}
	return result
}
