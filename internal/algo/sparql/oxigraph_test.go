package sparql_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// writer makes random queries as text. It keeps clear of where Oxigraph departs from the
// standard, or the standard is unclear: paths of no length, negated sets, anything but
// triples inside EXISTS, and subqueries or negation inside GRAPH with a variable.
type writer struct {
	*generator
	fresh int
}

func (w *writer) variable() string { return pick(w.generator, someVariables) }

func (w *writer) triple() string {
	node := func(oneIn int) string {
		if w.IntN(oneIn) == 0 {
			return pick(w.generator, someNodes[:5]).String()
		}
		return w.variable()
	}
	path := pick(w.generator, []string{":p", ":q", ":p", ":q", "^:p", ":p/:q", ":p+", "(:p|:q)+", ":q/:p+", "?v"})
	return node(4) + " " + path + " " + node(8) + " ."
}

func (w *writer) group(depth int) string {
	text := "{ " + w.triple()
	for range w.IntN(3) {
		switch w.IntN(5 + 8*min(depth, 1)) {
		case 0:
			text += fmt.Sprintf(" FILTER %s EXISTS { %s }", pick(w.generator, []string{"", "NOT"}), w.triple())
		case 1:
			text += fmt.Sprintf(" FILTER (!BOUND(%s) || STR(%[1]s) < STR(%s))", w.variable(), w.variable())
		case 2:
			text += fmt.Sprintf(" GRAPH %s { %s }", pick(w.generator, []string{"?g", "?g", "?h", ":g1", ":g9"}), w.triple())
		case 3:
			text += fmt.Sprintf(" GRAPH ?g { %s %s }", w.triple(), w.triple())
		case 4:
			text += " " + w.triple()
		case 5, 6:
			text += " OPTIONAL " + w.group(depth-1)
		case 7:
			text += " MINUS " + w.group(depth-1)
		case 8:
			text += " " + w.group(depth-1) + " UNION " + w.group(depth-1)
		case 9:
			text += fmt.Sprintf(" GRAPH :g%d { %s OPTIONAL { %s } }", w.IntN(2), w.triple(), w.triple())
		default:
			text += " { " + w.subquery(depth-1) + " }"
		}
	}
	return text + " }"
}

func (w *writer) subquery(depth int) string {
	a, b, where := pick(w.generator, someVariables[:2]), pick(w.generator, someVariables[2:]), w.group(depth)
	w.fresh++
	switch w.IntN(4) {
	case 0:
		return fmt.Sprintf("SELECT %s (COUNT(DISTINCT STR(%s)) AS ?n%d) { %s FILTER BOUND(%[2]s) } GROUP BY %[1]s", a, b, w.fresh, where)
	case 1:
		return fmt.Sprintf("SELECT %s (COUNT(*) AS ?n%d) %s GROUP BY %[1]s HAVING (COUNT(*) > 1)", a, w.fresh, where)
	case 2:
		return fmt.Sprintf("SELECT %s %s %s %s ORDER BY DESC(%[2]s) %[3]s LIMIT %[5]d OFFSET %d",
			pick(w.generator, []string{"", "DISTINCT"}), a, b, where, 1+w.IntN(3), w.IntN(2))
	}
	return fmt.Sprintf("SELECT %s %s %s", a, b, where)
}

func TestAgainstOxigraph(t *testing.T) {
	node, peer := sharedtest.Program(t, "node"), filepath.Join("..", "..", "..", "bench", "peers", "oxigraph")
	if _, err := os.Stat(filepath.Join(peer, "node_modules", "oxigraph")); err != nil {
		sharedtest.Missing(t, "Oxigraph is not installed: npm install --prefix bench/peers/oxigraph")
	}
	type trial struct {
		Data  string `json:"data"`
		Query string `json:"query"`
		quads []local.Quad
	}
	w, all := &writer{generator: &generator{Rand: rand.New(rand.NewPCG(6, 5))}}, make([]trial, *trials/2)
	var input bytes.Buffer
	for i := range all {
		c := &all[i]
		for _, triple := range w.graph() {
			c.Data += triple.String() + "\n" // here the default graph is the union
			for name := range 3 {
				if g := rdf.IRI(fmt.Sprint("urn:g", name)); w.IntN(2) == 0 {
					c.quads = append(c.quads, local.Quad{Triple: triple, Graph: g})
					c.Data += strings.TrimSuffix(triple.String(), ".") + g.String() + " .\n"
				}
			}
			c.quads = append(c.quads, local.Quad{Triple: triple})
		}
		c.Query = "PREFIX : <urn:> SELECT " + pick(w.generator, []string{"* ", "DISTINCT ?w ?x ?g "}) + w.group(2)
		if err := json.NewEncoder(&input).Encode(c); err != nil {
			t.Fatal(err)
		}
	}
	folder, _ := filepath.Abs(peer) // it was found above
	command := exec.CommandContext(t.Context(), node, filepath.Join("testdata", "oxigraph.cjs"), folder)
	command.Stdin, command.Stderr = &input, os.Stderr
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	answers, nonEmpty := json.NewDecoder(bytes.NewReader(output)), 0
	for _, c := range all {
		var theirs []map[string]string
		if err := answers.Decode(&theirs); err != nil {
			t.Fatal(err)
		}
		var got, want []string
		for _, row := range theirs {
			want = append(want, fmt.Sprint(row))
		}
		p := mustPrepare(t, c.Query, sparql.Local)
		r := collect(t.Context(), p, local.FromQuads("data", c.quads).View(), sparql.Options{})
		for _, row := range r.rows {
			got = append(got, fmt.Sprint(solutionOf(p.Query.Variables(), row.Terms)))
		}
		slices.Sort(got)
		if slices.Sort(want); r.err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s\nover\n%sgot  %v (%v)\nwant %v", c.Query, c.Data, got, r.err, want)
		}
		nonEmpty += min(len(want), 1)
	}
	if nonEmpty < len(all)/3 {
		t.Errorf("only %d of the queries had rows", nonEmpty)
	}
}
