package results

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// Witnesses returns the paths of a row as the format shows them, or nil if they are not wanted.
func Witnesses(row traverse.Row, o Options, wanted bool) [][]traverse.Step {
	switch {
	case !wanted:
		return nil
	case o.Format != "text":
		return row.Paths()
	}
	// For a reader, a path that starts where the last one ended goes on from it.
	var chains [][]traverse.Step
	for _, path := range slices.DeleteFunc(row.Paths(), func(path []traverse.Step) bool { return len(path) == 0 }) {
		if last := len(chains) - 1; last >= 0 && chains[last][len(chains[last])-1].To == path[0].From {
			chains[last] = append(chains[last], path...)
		} else {
			chains = append(chains, path)
		}
	}
	return chains
}

// rowLine is a row in ndjson.
type rowLine struct {
	Bindings map[string]rdf.Term `json:"bindings"`
	Shortest *bool               `json:"shortest,omitempty"`
	Paths    [][]traverse.Step   `json:"paths,omitzero"`
}

// Row returns the record for a row of a SPARQL query, whose variables are o.Columns,
// with its witnesses or without.
func Row(row traverse.Row, o Options, paths bool) (r Record) {
	switch o.Format {
	case "ndjson":
		line := rowLine{map[string]rdf.Term{}, Unproven(row.Shortest), Witnesses(row, o, paths)}
		for i, t := range row.Terms {
			if !t.IsZero() {
				line.Bindings[o.Columns[i]] = t
			}
		}
		r.JSON, r.Marked, r.Paths = line, row.Terms, line.Paths
	case "text":
		var cells []string
		for i, t := range row.Terms {
			if !t.IsZero() {
				cells = append(cells, "?"+o.Columns[i]+" = "+o.show(t))
			}
		}
		r.Title, r.Paths = cmp.Or(strings.Join(cells, "  "), "(nothing bound)"), Witnesses(row, o, paths)
		if !row.Shortest && paths {
			r.Remark = "not proven shortest"
		}
	case "nt", "ttl", "dot":
		r.Paths, r.Marked = Witnesses(row, o, paths), slices.DeleteFunc(slices.Clone(row.Terms), rdf.Term.IsZero)
	default:
		r.Values = row.Terms
	}
	return r
}
