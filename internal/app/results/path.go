package results

import (
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// PathColumns returns the variables of a path between two nodes in the W3C formats.
func PathColumns(steps bool) []string {
	return append([]string{"from", "to"}, AnswerColumns(steps)[1:]...)
}

// PathLine is a path in ndjson.
type PathLine struct {
	From     rdf.Term        `json:"from"`
	To       rdf.Term        `json:"to"`
	Length   int             `json:"length"`
	Shortest *bool           `json:"shortest,omitempty"`
	Path     []traverse.Step `json:"path,omitzero"`
}

// Path returns the record for a path, with its steps or without.
func Path(p traverse.Path, o Options, withSteps bool) (r Record) {
	var steps []traverse.Step
	if withSteps {
		steps = p.Steps()
		r.Paths = [][]traverse.Step{steps}
	}
	switch o.Format {
	case "ndjson":
		r.Marked, r.JSON = []rdf.Term{p.From, p.To}, PathLine{p.From, p.To, p.Length, Unproven(p.Shortest), steps}
	case "text":
		r.Title, r.Remark = pairTitle(o, p.From, p.To), LengthRemark(p.Length, p.Shortest)
	case "dot":
		r.Marked = []rdf.Term{p.From, p.To}
	case "nt", "ttl":
	default:
		r.Values = []rdf.Term{p.From, p.To, Integer(p.Length), Boolean(p.Shortest)}
		if withSteps {
			r.Values = append(r.Values, PathLiteral(p.To, steps))
		}
	}
	return r
}

func pairTitle(o Options, from, to rdf.Term) string {
	return o.show(from) + " to " + o.show(to)
}
