package traverse_test

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// The expected rows are Oxigraph's, on the union of all documents.
func TestSolidBench(t *testing.T) {
	t.Parallel()
	data := sharedtest.Data(t)
	pods, err := testweb.ReadPods(data)
	if err != nil {
		t.Fatal(err)
	}
	queries, err := testweb.ReadSolidQueries(data)
	if err != nil || len(queries) < 100 {
		t.Fatalf("%d queries, %v", len(queries), err)
	}
	web := testweb.Start(t, nil, testweb.Options{})
	web.PublishSite(pods, testweb.SolidOrigin)
	for _, q := range queries {
		if q.Template == "complex-7" || strings.HasPrefix(q.Name, "complex") && !strings.HasSuffix(q.Name, ".1") {
			continue // the one is not standard SPARQL, and the others are slow
		}
		query, err := traverse.ParseSPARQL(q.Text, nil)
		if err != nil {
			t.Errorf("%s: %v", q.Name, err)
			continue
		}
		run := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), PerHost: 16, NoCache: true}).Select(t.Context(), query)
		tsv := "?" + strings.Join(query.Variables(), "\t?") + "\n"
		for row, err := range run.Answers() {
			if err != nil {
				t.Errorf("%s: %v", q.Name, err)
				break
			}
			var cells []string
			for _, term := range row.Terms {
				cells = append(cells, term.String())
			}
			tsv += strings.Join(cells, "\t") + "\n"
		}
		report := run.Report()
		rows, err := q.Check(tsv)
		t.Logf("%s: %d rows from %d requests", q.Name, rows, report.Requests)
		if q.Reachable && (err != nil || report.GapCount > 0) || !q.Reachable && !report.MayMissAnswers() {
			t.Errorf("%s: %v, %+v", q.Name, err, report)
		}
	}
}
