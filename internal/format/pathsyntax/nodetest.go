package pathsyntax

import (
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// MaxTestDepth is how deep tests may nest. Each level is a search within a search.
const MaxTestDepth = 8

// test reads [PATH] or [PATH TERM]. The bracket comes next.
func (s *Scanner) test(start int, not bool) *Path {
	open := s.Here()
	s.Expect("[")
	defer s.Nest()()
	path := &Path{Op: Test, Not: not, Sub: []*Path{s.Path()}, Offset: start}
	wanted := `"]"`
	if path.Term = s.testTerm(); path.Term.IsZero() {
		wanted = `"/", "|", "]" or the term that the test must reach`
	}
	switch {
	case s.Rest() == "":
		s.Fail(open, `this "[" is never closed`)
	case s.At("?"), s.At("$"), s.At("_:"):
		s.Fail(s.Pos, "a test takes an IRI or a literal; to accept any node, leave it out, as in [p]")
	case !s.Take("]"):
		s.Expected(wanted)
	case path.testDepth() > MaxTestDepth:
		s.Fail(open, "tests are nested more than %d deep", MaxTestDepth)
	}
	return path
}

// number has a group for a double and one for a decimal; anything else is an integer.
var number = regexp.MustCompile(`^[+-]?(?:((?:\d+\.?\d*|\.\d+)[eE][+-]?\d+)|(\d*\.\d+)|\d+)`)

// testTerm reads an IRI or a literal, if one comes next.
func (s *Scanner) testTerm() rdf.Term {
	text, datatype := s.Word(), "boolean"
	switch match := number.FindStringSubmatch(s.Rest()); {
	case s.AtIRI():
		return s.IRI()
	case s.AtLiteral():
		return s.Literal()
	case strings.EqualFold(text, "true"), strings.EqualFold(text, "false"):
		text = strings.ToLower(text)
	case match == nil:
		return rdf.Term{}
	case match[1] != "":
		text, datatype = match[0], "double"
	case match[2] != "":
		text, datatype = match[0], "decimal"
	default:
		text, datatype = match[0], "integer"
	}
	s.Pos += len(text)
	return rdf.TypedLiteral(text, "http://www.w3.org/2001/XMLSchema#"+datatype)
}

// HasTests reports whether there is a test anywhere in the path.
func (p *Path) HasTests() bool { return p.testDepth() > 0 }

func (p *Path) testDepth() (depth int) {
	for _, sub := range p.Sub {
		depth = max(depth, sub.testDepth())
	}
	if p.Op == Test {
		depth++
	}
	return depth
}

// Literals returns those that the path's tests must reach.
func (p *Path) Literals() (literals []rdf.Term) {
	if p.Term.Kind() == rdf.KindLiteral {
		literals = append(literals, p.Term)
	}
	for _, sub := range p.Sub {
		literals = append(literals, sub.Literals()...)
	}
	return literals
}
