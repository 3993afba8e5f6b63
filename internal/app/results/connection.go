package results

import (
	"fmt"
	"math"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	// maxOutline is the most lines that text gives to one pair's expression.
	maxOutline = 100
	// maxFormula is the most edges that the W3C formats write out for one.
	maxFormula = 1000
)

// ConnectionColumns returns the variables of a connected pair in the W3C formats.
func ConnectionColumns(expressions bool) []string {
	if expressions {
		return []string{"from", "to", "length", "paths", "expression"}
	}
	return []string{"from", "to", "length", "paths"}
}

// Connections writes the connected pairs of one run, in any format but those of a graph.
type Connections struct {
	*Writer
	// Bare leaves the expressions out.
	Bare bool
	// TooLarge counts the pairs whose expression the format could not hold.
	TooLarge int

	written  map[int]bool
	measures map[int]measure
}

// Add writes one pair.
func (c *Connections) Add(pair traverse.Connection) error {
	if c.written == nil {
		c.written, c.measures = map[int]bool{}, map[int]measure{}
	}
	if c.options.Format == "ndjson" {
		return c.lines(pair)
	}
	m := c.measure(pair.Expression)
	if c.options.Format == "text" {
		return c.text(pair, m)
	}
	values := []rdf.Term{pair.From, pair.To, Integer(m.shortest), m.pathsTerm()}
	switch {
	case c.Bare:
	case m.edges > maxFormula:
		c.TooLarge++
		values = append(values, rdf.Term{})
	default:
		values = append(values, rdf.Literal(strings.Join(formula([]string{pair.From.String()}, pair.Expression), " ")))
	}
	return c.Write(Record{Values: values})
}

func (c *Connections) lines(pair traverse.Connection) error {
	line := struct {
		From       rdf.Term `json:"from"`
		To         rdf.Term `json:"to"`
		Expression int      `json:"expression,omitempty"`
	}{From: pair.From, To: pair.To}
	if !c.Bare {
		line.Expression = pair.Expression.ID()
		if err := c.define(pair.Expression); err != nil {
			return err
		}
	}
	return c.Write(Record{JSON: line, Marked: []rdf.Term{pair.From, pair.To}})
}

// define writes the lines of an expression and its parts, but for those written already.
func (c *Connections) define(x traverse.Expression) error {
	if c.written[x.ID()] {
		return nil
	}
	c.written[x.ID()] = true
	line := struct {
		ID        int      `json:"id"`
		Op        string   `json:"op"`
		Args      []int    `json:"args,omitzero"`
		From      rdf.Term `json:"from,omitzero"`
		Predicate rdf.Term `json:"predicate,omitzero"`
		Inverse   bool     `json:"inverse,omitempty"`
		To        rdf.Term `json:"to,omitzero"`
		Source    string   `json:"source,omitempty"`
	}{ID: x.ID(), Op: x.Op()}
	if edge := x.Edge(); line.Op == "edge" {
		line.From, line.Predicate, line.To, line.Source = edge.From, edge.Predicate, edge.To, edge.Source
		line.Inverse = edge.Inverse
	} else {
		line.Args = []int{}
	}
	for _, arg := range x.Args() {
		if err := c.define(arg); err != nil {
			return err
		}
		line.Args = append(line.Args, arg.ID())
	}
	return c.Write(Record{JSON: line, Marked: []rdf.Term{line.From, line.Predicate, line.To}})
}

// measure is what can be told of an expression without writing it out.
type measure struct {
	paths             float64 // a float, since it can double with each edge; unused if cyclic
	edges             float64 // in the expression written out
	shortest, longest int
	cyclic            bool
}

func (c *Connections) measure(x traverse.Expression) measure {
	op := x.Op()
	if op == "edge" {
		return measure{paths: 1, edges: 1, shortest: 1, longest: 1}
	}
	m, known := c.measures[x.ID()]
	if known {
		return m
	}
	m.paths = 1
	for i, arg := range x.Args() {
		switch a := c.measure(arg); {
		case op == "star":
			m = measure{edges: a.edges, cyclic: true}
		case i == 0:
			m = a
		case op == "seq":
			m = measure{m.paths * a.paths, m.edges + a.edges, m.shortest + a.shortest, m.longest + a.longest, m.cyclic || a.cyclic}
		default:
			m = measure{m.paths + a.paths, m.edges + a.edges, min(m.shortest, a.shortest), max(m.longest, a.longest), m.cyclic || a.cyclic}
		}
	}
	c.measures[x.ID()] = m
	return m
}

// exactPaths is the count up to which a float64, and an int on any machine, is exact.
const exactPaths = math.MaxInt32

func (m measure) pathsTerm() rdf.Term {
	switch {
	case m.cyclic || math.IsInf(m.paths, 0):
		return rdf.TypedLiteral("INF", xsd+"double")
	case m.paths > exactPaths:
		return rdf.TypedLiteral(fmt.Sprintf("%.6E", m.paths), xsd+"double")
	}
	return Integer(int(m.paths))
}

func (m measure) String() string {
	lengths := Count(m.shortest, "step")
	if m.longest > m.shortest {
		lengths = Number(m.shortest) + " to " + Number(m.longest) + " steps"
	}
	switch {
	case m.cyclic:
		return "endless paths, through cycles; the shortest has " + Count(m.shortest, "step")
	case math.IsInf(m.paths, 0):
		return "more than 1e+308 paths of " + lengths
	case m.paths > exactPaths:
		return fmt.Sprintf("about %.1e paths of %s", m.paths, lengths)
	}
	return Count(int(m.paths), "path") + " of " + lengths
}

// formula appends the words of an expression on one line: an edge is its predicate
// and the node that it leads to, and the operators are those of a regular expression.
func formula(words []string, x traverse.Expression) []string {
	op := x.Op()
	switch op {
	case "edge":
		edge := x.Edge()
		if edge.Inverse {
			return append(words, "^"+edge.Predicate.String(), edge.To.String())
		}
		return append(words, edge.Predicate.String(), edge.To.String())
	case "alt", "star":
		words = append(words, "(")
	}
	for i, arg := range x.Args() {
		if op == "alt" && i > 0 {
			words = append(words, "|")
		}
		words = formula(words, arg)
	}
	switch op {
	case "alt":
		words = append(words, ")")
	case "star":
		words = append(words, ")*")
	}
	return words
}
