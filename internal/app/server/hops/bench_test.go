package hops_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const benchPairs = 10

// distantPairs draws pairs of subjects, and keeps those that are six steps apart or more.
func distantPairs(b *testing.B, whole *traverse.Engine, data []rdf.Triple) (pairs [][2]rdf.Term) {
	for random := rand.New(rand.NewPCG(2021, 6)); len(pairs) < benchPairs; {
		pair := [2]rdf.Term{data[random.IntN(len(data))].Subject, data[random.IntN(len(data))].Subject}
		paths, _ := question{pairs: [][2]rdf.Term{pair}, options: traverse.PathOptions{K: 1}}.askOf(b, whole)
		if len(paths) > 0 && paths[0].Length >= 6 {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// BenchmarkRoundTrips asks for the ten shortest trails of each pair in a run of its
// own. At first contact a run pays for discovery and for the summaries. It reports
// the means for a run, and their ratios to plain SPARQL on the same servers.
func BenchmarkRoundTrips(b *testing.B) {
	read := func(name string) []rdf.Triple {
		triples, err := testweb.ReadGraph(sharedtest.Data(b), name)
		if err != nil {
			b.Fatal(err)
		}
		return triples
	}
	b.Run("hash-of-subject", func(b *testing.B) { compareRoundTrips(b, splitBy(read("dbpedia"), 4, subject)) })
	b.Run("publisher-of-subject", func(b *testing.B) {
		compareRoundTrips(b, [][]rdf.Triple{read("dbpedia"), read("yago"), read("films"), read("dblp")})
	})
}

func compareRoundTrips(b *testing.B, parts [][]rdf.Triple) {
	data := slices.Concat(parts...)
	whole, err := traverse.New(traverse.Options{Data: []string{file(b, data)}, NoCache: true})
	if err != nil {
		b.Fatal(err)
	}
	defer whole.Close()
	pairs, f := distantPairs(b, whole, data), federate(b, parts)
	f.quiet = 20 * time.Millisecond
	var handlers []http.Handler
	for _, m := range f.members {
		handlers = append(handlers, m.search)
	}
	// measure has the first few members offer partial evaluation.
	measure := func(b *testing.B, offering int, acquainted bool) (sum traffic) {
		f.change(func() {
			for i, m := range f.members {
				if m.search = nil; i < offering {
					m.search = handlers[i]
				}
			}
		})
		for _, pair := range pairs {
			q := question{pairs: [][2]rdf.Term{pair}}
			want, _ := q.askOf(b, whole)
			one := measureRun(b, f, q, lengths(want), acquainted)
			sum.requests, sum.rounds, sum.bytes = sum.requests+one.requests, sum.rounds+one.rounds, sum.bytes+one.bytes
		}
		return sum
	}
	plain := measure(b, 0, false)
	for _, c := range []struct {
		name       string
		offering   int
		acquainted bool
	}{{"first-contact", 4, false}, {"servers-known", 4, true}, {"half-plain", 2, false}} {
		b.Run(c.name, func(b *testing.B) {
			var sum traffic
			for b.Loop() {
				sum = measure(b, c.offering, c.acquainted)
			}
			report := func(unit string, ours, theirs int) {
				b.ReportMetric(float64(ours)/benchPairs, unit)
				b.ReportMetric(float64(theirs)/benchPairs, unit+"-plain")
				b.ReportMetric(float64(ours)/float64(theirs), unit+"/plain")
			}
			report("requests", sum.requests, plain.requests)
			report("rounds", sum.rounds, plain.rounds)
			report("kB", sum.bytes/1000, plain.bytes/1000)
			b.ReportMetric(0, "ns/op")
		})
	}
}

// measureRun asks on a new engine. If acquainted, that has the offers and the summaries in its cache, and no edge.
func measureRun(b *testing.B, f *federation, q question, want []int, acquainted bool) traffic {
	engine, err := traverse.New(traverse.Options{Endpoints: f.urls(), NoCache: !acquainted})
	if err != nil {
		b.Fatal(err)
	}
	defer engine.Close()
	for i := 0; acquainted && i < 2; i++ {
		question{pairs: [][2]rdf.Term{{node(fmt.Sprint("absent", i)), node("too")}}}.askOf(b, engine)
		f.take()
	}
	got, report := q.askOf(b, engine)
	if !slices.Equal(lengths(got), want) || report.GapCount > 0 {
		b.Fatalf("got the lengths %v with the report %+v, want %v", lengths(got), report, want)
	}
	time.Sleep(2 * f.quiet) // for requests that the run did not wait for
	return f.take()
}
