package automaton_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
)

func TestTheTermOfATest(t *testing.T) {
	const xsd = "^^<http://www.w3.org/2001/XMLSchema#"
	for path, want := range map[string]string{
		"[:p :x]":      "<urn:x>",
		`![:p*"a"@en]`: `"a"@en`,
		"[:p 5]":       `"5"` + xsd + "integer>",
		"[:p+ -5]":     `"-5"` + xsd + "integer>",
		"[:p +.5]":     `"+.5"` + xsd + "decimal>",
		"[:p 1e3]":     `"1e3"` + xsd + "double>",
		"[:p? true]":   `"true"` + xsd + "boolean>",
	} {
		for _, a := range []*automaton.Automaton{compile(t, path), compile(t, compile(t, path).String())} {
			if got := a.States()[0].Tests[0].Term.String(); got != want {
				t.Errorf("%s must reach %s, want %s", path, got, want)
			}
		}
	}
}

func TestFaultyTestsAreRefused(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("[", n) + ":p" + strings.Repeat("]", n) }
	compile(t, nested(8))
	compile(t, numbered("[:p%d]", "/", 32))
	compile(t, numbered("[:p :x%d]", "|", 200))
	for path, want := range map[string]string{
		"[]":                        "expected a predicate",
		"[:p":                       `this "[" is never closed`,
		":p]":                       `this "]" closes nothing`,
		":p[:q]":                    `expected "/" before a test`,
		"[:p ?x]":                   "a test takes an IRI or a literal",
		"[:p :x :y]":                `expected "]"`,
		"[:p Cats]":                 "the term that the test must reach",
		"!(:p|[:q])":                "expected a predicate",
		nested(9):                   "tests are nested more than 8 deep",
		nested(5000):                "nested more than 100 deep",
		numbered("[:p%d]", "/", 33): "more than 32 different paths",
		"[:p{600}]/[:q{600}]":       "more than 1000 steps",
	} {
		_, err := automaton.Compile(path, prefixes)
		if fault, ok := errors.AsType[*automaton.SyntaxError](err); !ok || !strings.Contains(fault.Message, want) {
			t.Errorf("%.40s: got %v, want %s", path, err, want)
		}
	}
}
