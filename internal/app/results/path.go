package results

import (
	"fmt"
	"strconv"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/traverse"
)

// PathColumns returns the variables of a path between two nodes in the W3C formats.
func PathColumns(steps, costs bool) []string {
	columns := append([]string{"from", "to"}, AnswerColumns(steps)[1:]...)
	if costs {
		columns = append(columns, "cost")
	}
	return columns
}

// PathLine is a path in ndjson.
type PathLine struct {
	From     rdf.Term        `json:"from"`
	To       rdf.Term        `json:"to"`
	Length   int             `json:"length"`
	Shortest *bool           `json:"shortest,omitempty"`
	Path     []traverse.Step `json:"path,omitzero"`
	Tests    []search.Test   `json:"tests,omitempty"`
	Cost     *float64        `json:"cost,omitempty"`
	Hub      rdf.Term        `json:"hub,omitzero"`
}

// Path returns the record for a path, with its steps or without, and likewise its cost.
func Path(p traverse.Path, o Options, withSteps, withCost bool) (r Record) {
	var steps []traverse.Step
	if withSteps {
		steps = p.Steps()
		r.Paths, r.Tests = [][]traverse.Step{steps}, p.Tests()
	}
	switch o.Format {
	case "ndjson":
		line := PathLine{p.From, p.To, p.Length, Unproven(p.Shortest), steps, r.Tests, nil, p.Hub}
		if withCost {
			line.Cost = new(p.Cost)
		}
		r.Marked, r.JSON = []rdf.Term{p.From, p.To}, line
	case "text":
		r.Title, r.Remark = pairTitle(o, p.From, p.To), LengthRemark(p.Length, p.Shortest)
		if withCost {
			if r.Remark = fmt.Sprintf("%s, cost %.1f", Count(p.Length, "step"), p.Cost); !p.Shortest {
				r.Remark += ", not proven cheapest"
			}
		}
	case "dot":
		r.Marked = []rdf.Term{p.From, p.To}
	case "nt", "ttl":
	default:
		r.Values = []rdf.Term{p.From, p.To, Integer(p.Length), Boolean(p.Shortest)}
		if withSteps {
			r.Values = append(r.Values, PathLiteral(p.To, steps))
		}
		if withCost {
			r.Values = append(r.Values, rdf.TypedLiteral(strconv.FormatFloat(p.Cost, 'f', -1, 64), xsd+"decimal"))
		}
	}
	return r
}

func pairTitle(o Options, from, to rdf.Term) string {
	return o.show(from) + " to " + o.show(to)
}
