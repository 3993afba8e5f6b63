package sparql_test

import (
	"slices"
	"strings"
	"testing"
)

// BenchmarkWDBench is for profiles. The comparison with other engines is in bench/local.
//
//	go test ./internal/algo/sparql -run '^$' -bench WDBench/joins -cpuprofile cpu.out
func BenchmarkWDBench(b *testing.B) {
	g, one := openWikidata(b), anchoredWDBench(b)
	two := slices.DeleteFunc(wdbench(b, "wdbench-paths.txt"), func(text string) bool { return strings.Count(text, "?x") != 2 })
	for name, queries := range map[string][]string{"one": one, "two": two, "joins": wdbench(b, "wdbench-c2rpqs.txt")} {
		for i := range queries {
			queries[i] += " LIMIT 100000"
		}
		b.Run(name, func(b *testing.B) {
			rows := 0
			for b.Loop() {
				rows = countRows(b, g, queries)
			}
			b.ReportMetric(float64(rows), "rows")
		})
	}
}
