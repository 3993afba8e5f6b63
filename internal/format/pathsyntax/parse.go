package pathsyntax

import (
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// MaxRepeat is the largest number that {n,m} takes.
const MaxRepeat = 1000

// Type is the predicate that "a" stands for.
const Type = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"

// Parse reads a text that is one path. An error is an [*Error].
func Parse(text string, prefixes rdf.Prefixes) (*Path, error) {
	s := &Scanner{Text: text, Prefixes: prefixes}
	path := s.Path()
	switch rest := s.Rest(); {
	case rest == "":
	case rest[0] == ')', rest[0] == ']':
		s.Fail(s.Pos, `this %q closes nothing`, rest[:1])
	case rest[0] == '[', strings.HasPrefix(rest, "!["):
		s.Fail(s.Pos, `expected "/" before a test, as in p/[q]`)
	case rest[0] == '^':
		s.Fail(s.Pos, `expected "/" or "|" before "^"`)
	default:
		s.Expected(`"/", "|" or the end of the path`)
	}
	if s.err != nil {
		return nil, s.err
	}
	return path, nil
}

// Path reads the longest path that comes next. The result means nothing if Err
// is then not nil.
func (s *Scanner) Path() *Path {
	return s.list(Alternative, "|", func() *Path { return s.list(Sequence, "/", s.element) })
}

func (s *Scanner) list(op Op, separator string, item func() *Path) *Path {
	path := &Path{Op: op, Offset: s.Here(), Sub: []*Path{item()}}
	for s.Take(separator) {
		path.Sub = append(path.Sub, item())
	}
	if len(path.Sub) == 1 {
		return path.Sub[0]
	}
	return path
}

func (s *Scanner) element() *Path {
	start := s.Here()
	inverse := s.Take("^")
	path := s.primary()
	if s.atModifier() {
		path = s.repeat(path)
		if s.atModifier() {
			s.Fail(s.Pos, "a repeat of a repeat needs brackets, as in (p+)?")
		}
	}
	if inverse {
		return &Path{Op: Inverse, Sub: []*Path{path}, Offset: start}
	}
	return path
}

// atModifier tells a modifier from the ?x or +1 that may follow a path in a query.
func (s *Scanner) atModifier() bool {
	rest := s.Rest()
	switch {
	case s.At("?"):
		return VariableLength(rest[1:]) == 0
	case s.At("+"):
		return !isDigit(firstRune(strings.TrimPrefix(rest[1:], ".")))
	}
	return s.At("*") || s.At("{")
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (s *Scanner) repeat(sub *Path) *Path {
	path := &Path{Op: Repeat, Sub: []*Path{sub}, Max: Unbounded, Offset: s.Pos}
	switch {
	case s.Take("*"):
	case s.Take("+"):
		path.Min = 1
	case s.Take("?"):
		path.Max = 1
	case s.Take("{"):
		least := s.count()
		path.Min, path.Max = max(least, 0), least
		if s.Take(",") {
			path.Max = s.count()
		}
		if least == Unbounded && path.Max == Unbounded {
			s.Expected("a number")
		}
		s.Expect("}")
		if path.Max != Unbounded && path.Max < path.Min {
			s.Fail(path.Offset, "the least number of repeats, %d, is more than the greatest, %d", path.Min, path.Max)
		}
	}
	return path
}

// count reads a number, or returns Unbounded if there is none.
func (s *Scanner) count() int {
	rest := s.Rest()
	digits := rest[:span(rest, isDigit)]
	if digits == "" {
		return Unbounded
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n > MaxRepeat {
		s.Fail(s.Pos, "a path can be repeated at most %d times; use * or + for any number", MaxRepeat)
	}
	s.Pos += len(digits)
	return n
}

func (s *Scanner) primary() *Path {
	start := s.Here()
	switch {
	case s.Take("("):
		defer s.Nest()()
		path := s.Path()
		s.closeBracket(start, `"/", "|" or ")"`)
		return path
	case s.At("["):
		return s.test(start, false)
	case s.Take("!"):
		if s.At("[") {
			return s.test(start, true)
		}
		return s.negated(start)
	}
	return &Path{Op: Link, Predicate: s.predicate(), Offset: start}
}

func (s *Scanner) closeBracket(open int, wanted string) {
	if s.Rest() == "" {
		s.Fail(open, `this "(" is never closed`)
	} else if !s.Take(")") {
		s.Expected(wanted)
	}
}

func (s *Scanner) negated(start int) *Path {
	path := &Path{Op: Negated, Offset: start}
	open := s.Here()
	bracketed := s.Take("(")
	for more := !bracketed || !s.At(")"); more; more = bracketed && s.Take("|") {
		if s.Take("^") {
			path.Backward = append(path.Backward, s.predicate())
		} else {
			path.Forward = append(path.Forward, s.predicate())
		}
	}
	if bracketed {
		s.closeBracket(open, `"|" or ")" in a negated set`)
	}
	return path
}

func (s *Scanner) predicate() rdf.Term {
	switch word := s.Word(); {
	case s.AtIRI():
		return s.IRI()
	case word == "a":
		s.Pos++
		return rdf.IRI(Type)
	case word != "":
		s.Expected(`a predicate (prefix:name, <iri> or "a")`)
	default:
		s.Expected("a predicate")
	}
	return rdf.Term{}
}
