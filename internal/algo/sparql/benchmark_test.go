package sparql_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
)

// BenchmarkWDBench runs the 586 WDBench path queries that have one variable, and
// then has Oxigraph's WebAssembly build run them. For both, the time covers parsing
// each query and building the terms of every row, but not loading the graph.
//
//	npm install --prefix bench/peers/oxigraph
//	go test ./internal/algo/sparql -run '^$' -bench WDBench
func BenchmarkWDBench(b *testing.B) {
	node, peer := sharedtest.Program(b, "node"), filepath.Join("..", "..", "..", "bench", "peers", "oxigraph")
	if _, err := os.Stat(filepath.Join(peer, "node_modules", "oxigraph")); err != nil {
		sharedtest.Missing(b, "Oxigraph is not installed: npm install --prefix bench/peers/oxigraph")
	}
	g, queries, rows := openWikidata(b), anchoredWDBench(b), 0
	for b.Loop() {
		rows = countRows(b, g, queries)
	}
	ours := b.Elapsed().Seconds() / float64(b.N)

	command := exec.CommandContext(b.Context(), node, filepath.Join(peer, "queries.js"), sharedtest.Data(b, "graphs", "wikidata.nt.gz"))
	command.Stdin, command.Stderr = strings.NewReader(strings.Join(queries, "\n")), os.Stderr
	output, err := command.Output()
	if err != nil {
		b.Fatal(err)
	}
	var theirs struct{ Rows, Seconds float64 }
	if err := json.Unmarshal(output, &theirs); err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(rows), "rows")
	b.ReportMetric(theirs.Rows, "oxigraph-rows")
	b.ReportMetric(theirs.Seconds, "oxigraph-s")
	b.ReportMetric(theirs.Seconds/ours, "times-faster")
}
