package endpoints_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const (
	wd, wdt = "http://www.wikidata.org/entity/", "http://www.wikidata.org/prop/direct/"

	roundTrip              = 150 * time.Millisecond
	wikidataPace, dblpPace = 300 * time.Millisecond, 10 * time.Second
)

// report gives the mean cost of some runs, and the time that it implies if their requests
// go one after the other at a publisher's pace. The server's own time is left out.
func report(b *testing.B, pace time.Duration, runs ...traverse.Report) {
	var requests, rows, wasted float64
	for _, r := range runs {
		requests, rows, wasted = requests+float64(r.Requests), rows+float64(r.Triples), wasted+float64(r.WastedRows)
	}
	n := float64(len(runs))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(requests/n, "requests")
	b.ReportMetric(rows/n, "rows")
	b.ReportMetric(wasted/n, "wasted-rows")
	b.ReportMetric((requests/n-1)*max(pace, roundTrip).Seconds()+roundTrip.Seconds(), "implied-s")
}

func shortest(b *testing.B, engine *traverse.Engine, from, to rdf.Term) (lengths []int, _ traverse.Report) {
	run := engine.Paths(b.Context(), from, to, traverse.PathOptions{K: 10, AnyDirection: true})
	for path, err := range run.Answers() {
		if err != nil || !path.Shortest {
			b.Fatalf("from %s to %s: a path is not proven shortest (%v)", from, to, err)
		}
		lengths = append(lengths, path.Length)
	}
	return lengths, run.Report()
}

func start(b *testing.B, o traverse.Options) *traverse.Engine {
	o.NoCache = true
	engine, err := traverse.New(o)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { engine.Close() })
	return engine
}

// BenchmarkVirtuoso counts what ordinary questions cost at a Virtuoso that cuts at 10,000
// rows, and checks their answers against the same triples in a file.
func BenchmarkVirtuoso(b *testing.B) {
	wikidata, err := testweb.ReadGraph(sharedtest.Data(b), "wikidata")
	if err != nil {
		b.Fatal(err)
	}
	papers, queries := dblp(b)
	all := slices.Concat(wikidata, papers, hierarchy(40))
	url, file := testendpoint.Virtuoso(b, all, 10_000).URL, asFile(b, all)
	local := start(b, file)
	measure := func(b *testing.B, o traverse.Options, pace time.Duration, from rdf.Term, path string) {
		got, want := ask(b, start(b, o), from, path), ask(b, local, from, path)
		if !got.Complete || !slices.Equal(got.lengths(), want.lengths()) {
			b.Fatalf("%d answers of %d: %+v", got.Answers, want.Answers, got.Report)
		}
		report(b, pace, got.Report)
	}

	b.Run("paths", func(b *testing.B) {
		people := slices.DeleteFunc(slices.Clone(wikidata), func(t rdf.Triple) bool { return t.Object != rdf.IRI(wd+"Q5") })
		random, remote := rand.New(rand.NewPCG(17, 0)), start(b, only(url))
		var runs []traverse.Report
		for range 20 {
			from, to := people[random.IntN(len(people))].Subject, people[random.IntN(len(people))].Subject
			got, run := shortest(b, remote, from, to)
			if want, _ := shortest(b, local, from, to); !slices.Equal(got, want) || run.GapCount > 0 {
				b.Fatalf("from %s to %s: the lengths %v, want %v; %+v", from, to, got, want, run)
			}
			runs = append(runs, run)
		}
		report(b, wikidataPace, runs...)
		b.ReportMetric(float64(slices.MaxFunc(runs, func(x, y traverse.Report) int { return x.Requests - y.Requests }).Requests), "most-requests")
	})
	b.Run("hub", func(b *testing.B) {
		o := only(url)
		o.Search.Limit = 10
		got := ask(b, start(b, o), rdf.IRI(wd+"Q5"), "^<"+wdt+"P31>")
		if got.Answers != 10 {
			b.Fatalf("%+v", got.Report)
		}
		report(b, wikidataPace, got.Report)
	})
	for name, mode := range map[string]traverse.FallbackMode{"birthplaces": "", "birthplaces-auto": "auto"} {
		b.Run(name, func(b *testing.B) {
			web := testweb.Start(b, nil, testweb.Options{Incoming: noIncoming})
			web.Publish(wikidata, "http://www.wikidata.org")
			o := traverse.Options{Mirrors: web.Mirrors(), FallbackMode: mode}
			o.Mirrors["https://query.wikidata.org/"] = strings.TrimSuffix(url, "sparql")
			o.Mirrors["https://query-scholarly.wikidata.org/"] = strings.TrimSuffix(testendpoint.Start(b, nil, testendpoint.Options{}).URL, "sparql")
			measure(b, o, wikidataPace, rdf.IRI(wd+"Q3454165"), fmt.Sprintf("^<%[1]sP161>/<%[1]sP161>/<%[1]sP19>/<%[1]sP131>*", wdt))
		})
	}
	b.Run("hierarchy", func(b *testing.B) { measure(b, only(url), 0, a("c0"), ":broader+") })
	b.Run("coauthor", func(b *testing.B) {
		q := queries[slices.IndexFunc(queries, func(q testweb.Query) bool { return q.Name == "coauthor" })]
		measure(b, only(url), dblpPace, q.Start, q.Path)
	})
}
