package traverse_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// The birthplaces of Kevin Bacon's co-stars in comedies, over Wikidata as documents:
// with a test in the path, with a filter on the finished rows, and as a join.
func BenchmarkRequestsThatATestSaves(b *testing.B) {
	data, err := testweb.ReadGraph(sharedtest.Data(b), "wikidata")
	if err != nil {
		b.Fatal(err)
	}
	for i := range data { // to a host that has no endpoint in the table of publishers
		for _, term := range []*rdf.Term{&data[i].Subject, &data[i].Predicate, &data[i].Object} {
			*term = rdf.IRI(strings.Replace(term.Value(), "www.wikidata.org", "wikidata.example", 1))
		}
	}
	web := testweb.Start(b, data, testweb.Options{})
	prefixes := rdf.Prefixes{"wd": "http://wikidata.example/entity/", "wdt": "http://wikidata.example/prop/direct/"}
	var want map[rdf.Term]bool
	for _, c := range [][2]string{
		{"test", "wd:Q3454165 ^wdt:P161/[wdt:P136 wd:Q157443]/wdt:P161/wdt:P19 ?place"},
		{"afterwards", "{ SELECT ?film ?place { ?film wdt:P161 wd:Q3454165 ; wdt:P161/wdt:P19 ?place } } FILTER EXISTS { ?film wdt:P136 wd:Q157443 }"},
		{"join", "?film wdt:P161 wd:Q3454165 ; wdt:P161/wdt:P19 ?place ; wdt:P136 wd:Q157443"},
	} {
		b.Run(c[0], func(b *testing.B) {
			q, err := traverse.ParseSPARQL("SELECT DISTINCT ?place { "+c[1]+" }", prefixes)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				run, got := pathEngine(b, traverse.Options{Mirrors: web.Mirrors(), NoCache: true}).Select(b.Context(), q), map[rdf.Term]bool{}
				for _, row := range allResults(b, run) {
					got[row.Terms[0]] = true
				}
				if want == nil {
					want = got
				}
				if len(got) == 0 || !maps.Equal(got, want) || !run.Report().Complete {
					b.Fatalf("%d places, want %d; %+v", len(got), len(want), run.Report())
				}
				b.ReportMetric(float64(len(got)), "answers")
				b.ReportMetric(float64(run.Report().Requests), "requests")
			}
		})
	}
}
