package results

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/traverse"
)

// AnswerColumns returns the variables of an answer in the W3C formats.
func AnswerColumns(paths bool) []string {
	if paths {
		return []string{"answer", "length", "shortest", "path"}
	}
	return []string{"answer", "length", "shortest"}
}

// AnswerLine is an answer in ndjson.
type AnswerLine struct {
	Answer   rdf.Term        `json:"answer"`
	Length   int             `json:"length"`
	Requests int             `json:"requests"`
	Shortest *bool           `json:"shortest,omitempty"`
	Path     []traverse.Step `json:"path,omitzero"`
	Tests    []search.Test   `json:"tests,omitempty"`
}

// Unproven returns the "shortest" member of a line, which is there only when false.
func Unproven(shortest bool) *bool {
	if shortest {
		return nil
	}
	return &shortest
}

// Answer returns the record for an answer, with its witness or without.
func Answer(a traverse.Answer, o Options, paths bool) Record {
	var path []traverse.Step
	var r Record
	if paths {
		path = a.Path()
		r.Paths, r.Tests = [][]traverse.Step{path}, a.Tests()
	}
	switch o.Format {
	case "ndjson":
		r.JSON = AnswerLine{a.Node, a.Length, a.Requests, Unproven(a.Shortest), path, r.Tests}
		if o.Label != nil {
			r.Marked = []rdf.Term{a.Node}
		}
	case "text":
		r.Title, r.Remark = o.show(a.Node), LengthRemark(a.Length, a.Shortest)
	case "dot":
		r.Marked = []rdf.Term{a.Node}
	case "nt", "ttl":
	default:
		r.Values = []rdf.Term{a.Node, Integer(a.Length), Boolean(a.Shortest)}
		if paths {
			r.Values = append(r.Values, PathLiteral(a.Node, path))
		}
	}
	return r
}

// StartColumns is AnswerColumns for a query from several starts.
func StartColumns(paths bool) []string {
	return slices.Concat([]string{"start"}, AnswerColumns(paths), []string{"input"})
}

// AnswerFrom is Answer for a query from several starts. Input is the start as the user's table has it.
func AnswerFrom(a traverse.Answer, input string, o Options, paths bool) Record {
	r := Answer(a, o, paths)
	switch o.Format {
	case "ndjson":
		r.Marked, r.JSON = append(r.Marked, a.Start), struct {
			Start rdf.Term `json:"start"`
			AnswerLine
			Input string `json:"input"`
		}{a.Start, r.JSON.(AnswerLine), input}
	case "text":
		r.Title = pairTitle(o, a.Start, a.Node)
	case "nt", "ttl", "dot":
	default:
		r.Values = slices.Concat([]rdf.Term{a.Start}, r.Values, []rdf.Term{rdf.Literal(input)})
	}
	return r
}

// LengthRemark says how long a path is, in text.
func LengthRemark(length int, shortest bool) string {
	if shortest {
		return Count(length, "step")
	}
	return Count(length, "step") + ", not proven shortest"
}

// Integer returns n as an xsd:integer.
func Integer(n int) rdf.Term { return rdf.TypedLiteral(strconv.Itoa(n), xsd+"integer") }

// Boolean returns b as an xsd:boolean.
func Boolean(b bool) rdf.Term { return rdf.TypedLiteral(strconv.FormatBool(b), xsd+"boolean") }

// PathLiteral returns a path as one string: its terms in N-Triples syntax, with ^
// before an inverse predicate. A path of no steps is the node where it ends.
func PathLiteral(end rdf.Term, path []traverse.Step) rdf.Term {
	var b strings.Builder
	for _, step := range path {
		b.WriteString(step.From.String() + " ")
		if step.Inverse {
			b.WriteByte('^')
		}
		b.WriteString(step.Predicate.String() + " ")
	}
	return rdf.Literal(b.String() + end.String())
}
