package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
)

// Line is a stage in words.
type Line struct {
	Depth int
	Text  string
	// Rows is the estimate of how many leave the stage, or negative if there is none.
	Rows float64
}

// Lines returns the stages in the order in which they run, each before its bodies.
func (p *Plan) Lines() []Line {
	lines := p.lines(nil, p.Pipeline, 0)
	if p.Skip > 0 || p.Rows != algebra.NoLimit {
		lines = append(lines, Line{0, p.Query.Describe(&pattern{Kind: algebra.Slice, Skip: p.Skip, Limit: p.Rows}), -1})
	}
	return lines
}

// String returns the lines, indented.
func (p *Plan) String() string {
	var b strings.Builder
	for _, line := range p.Lines() {
		b.WriteString(strings.Repeat("  ", line.Depth) + line.Text)
		if line.Rows >= 0 {
			fmt.Fprintf(&b, "  ~%.0f", line.Rows)
		}
		b.WriteByte('\n')
	}
	return b.String()
}

func (p *Plan) lines(lines []Line, stages Pipeline, depth int) []Line {
	for _, s := range stages {
		line := Line{depth, p.words(s), -1}
		if s.Rows > 0 {
			line.Rows = math.Round(s.Rows)
		}
		switch s.Op {
		case Length, NameGraph:
			if n := len(lines) - 1; n >= 0 && lines[n].Depth == depth && line.Rows >= 0 {
				lines[n].Rows = line.Rows
			}
		case Settle:
			lines = p.lines(lines, s.Bodies[0], depth)
		case Scan:
			lines = append(lines, line)
		case Group, Order, Distinct, Slice, Label:
			lines = append(p.lines(lines, slices.Concat(s.Bodies...), depth), line)
		default:
			lines = append(lines, line)
			for _, body := range s.Bodies {
				if s.Op == Union {
					lines = p.lines(append(lines, Line{depth + 1, "branch", -1}), body, depth+2)
				} else {
					lines = p.lines(lines, body, depth+1)
				}
			}
		}
	}
	return lines
}

func (p *Plan) words(s *Stage) string {
	q := p.Query
	place := func(n node) string {
		if n.IsVariable() {
			return q.Variable(n.Slot)
		}
		return q.Show(n)
	}
	switch s.Op {
	case Check:
		return "FILTER " + q.Format(s.Condition.Expr)
	case Exists:
		return "EXISTS AS " + q.Variable(s.Slot)
	case Union:
		return "UNION"
	case Optional:
		return "OPTIONAL"
	case Shield:
		return "hide " + q.List(s.Out)
	case Hash:
		if len(s.Key) == 0 {
			return "run once, and pair with each row"
		}
		return "run once, and join by " + q.List(s.Key)
	case Start:
		if s.MustOccur {
			return "take " + place(s.From) + " from the nodes of the graph"
		}
		return "take " + place(s.From) + " from the nodes with a first step"
	case Scan:
		return "list " + q.Describe(s.Route.Pattern)
	case Step, Search:
		verb, tree := "search", product.Tree(s.Automaton).Format(q.Prefixes)
		if s.Op == Step {
			verb = "step"
		}
		if t := s.Route.Pattern; t.Path == nil {
			if tree = place(t.Predicate); s.Route.Backward {
				tree = "^" + tree
			}
		}
		return fmt.Sprintf("%s from %s by %s to %s", verb, place(s.From), tree, place(s.To))
	case ListGraphs:
		if s.Anchored {
			return "in each graph that has a first step"
		}
		return "in each graph"
	case Service:
		text := "ask " + q.Prefixes.Shorten(p.Endpoint)
		if s.Pattern.Kind == algebra.Service {
			text = q.Describe(s.Pattern)
		}
		if len(s.In) > 0 {
			text += " with batches of " + q.List(s.In)
		}
		return text
	case Order:
		if s.Keep > 0 {
			return fmt.Sprintf("%s, keeping the first %d", q.Describe(s.Pattern), s.Keep)
		}
	case Settle, Length:
		return ""
	}
	return q.Describe(s.Pattern)
}
