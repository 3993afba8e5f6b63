package sparql_test

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

func readFile(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// turtle parses text, which can use the prefixes of these tests.
func turtle(t testing.TB, text string) (triples []rdf.Triple) {
	t.Helper()
	for name, namespace := range prefixes {
		text = "@prefix " + name + ": <" + namespace + "> .\n" + text
	}
	options := syntax.Options{Base: "http://suite.example/", ContentType: "text/turtle", Strict: true}
	if _, err := syntax.Parse(strings.NewReader(text), options, func(t rdf.Triple) { triples = append(triples, t) }); err != nil {
		t.Fatal(err)
	}
	return triples
}

// wdbench returns the queries of a WDBench file, which has a number, a comma and a pattern on each line.
func wdbench(t testing.TB, file string) (queries []string) {
	t.Helper()
	for line := range strings.Lines(readFile(t, sharedtest.Data(t, "queries", file))) {
		_, pattern, _ := strings.Cut(strings.TrimSpace(line), ",")
		queries = append(queries, "SELECT DISTINCT * WHERE { "+pattern+" }")
	}
	return queries
}

func TestWDBenchParses(t *testing.T) {
	for file, want := range map[string]int{"wdbench-paths.txt": 660, "wdbench-c2rpqs.txt": 539} {
		queries := wdbench(t, file)
		for _, text := range queries {
			mustPrepare(t, text, sparql.Local)
		}
		if len(queries) != want {
			t.Errorf("%s has %d queries, want %d", file, len(queries), want)
		}
	}
}

// anchoredWDBench returns the path queries that have a variable at one end only.
func anchoredWDBench(t testing.TB) []string {
	return slices.DeleteFunc(wdbench(t, "wdbench-paths.txt"), func(text string) bool { return strings.Count(text, "?x") != 1 })
}

func openWikidata(t testing.TB) *local.Graph {
	t.Helper()
	g, err := local.Open(t.Context(), []string{sharedtest.Data(t, "graphs", "wikidata.nt.gz")}, local.OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// countRows parses, plans and runs the queries, and spells out each row's terms.
func countRows(t testing.TB, g *local.Graph, queries []string) (rows int) {
	t.Helper()
	for _, text := range queries {
		_, err := planFor(t, text, plan.Config{Access: sparql.Local, Counts: plan.LocalCounts(g.View())}).Run(t.Context(), g.View(), sparql.Options{}, func(sparql.Row) bool {
			rows++
			return true
		})
		if err != nil && !errors.Is(err, ledger.StopLimit) {
			t.Fatal(err)
		}
	}
	return rows
}

func TestWDBenchRows(t *testing.T) {
	queries := anchoredWDBench(t)
	if rows := countRows(t, openWikidata(t), queries); len(queries) != 586 || rows != 597_801 {
		t.Errorf("%d queries gave %d rows, want 586 and 597,801", len(queries), rows)
	}
}
