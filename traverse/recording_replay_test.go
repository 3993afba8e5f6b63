package traverse_test

import (
	"context"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// thicket is a random graph on two hosts, with many answers at each length.
func thicket() (triples []rdf.Triple) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 300 {
		for range 5 {
			triples = append(triples, rdf.Triple{Subject: thicketNode(i), Predicate: rdf.IRI("http://a.example/next"), Object: thicketNode(random.IntN(300))})
		}
	}
	return triples
}

func thicketNode(i int) rdf.Term { return rdf.IRI(fmt.Sprintf("http://%c.example/n/%d", 'a'+i%2, i)) }

// told returns the results of a question in their order, and then how it ended.
func told[T any](t *testing.T, o traverse.Options, ask func(context.Context, *traverse.Engine) *traverse.Run[T], text func(T) string) (lines []string) {
	t.Helper()
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	run := ask(t.Context(), engine)
	for result, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, text(result))
	}
	if err := engine.Close(); err != nil {
		t.Fatal(err)
	}
	return append(lines, fmt.Sprintf("stopped by %q with gaps %v", run.Report().StoppedBy, run.Report().Gaps))
}

func TestARunThatWasStoppedReplaysToTheRecordedAnswers(t *testing.T) {
	t.Parallel()
	path, _ := automaton.Compile("<http://a.example/next>/<http://a.example/next>+", nil)
	query, err := traverse.ParseSPARQL("SELECT ?y ?z { <http://a.example/n/0> <http://a.example/next>+ ?y . ?y <http://a.example/next> ?z }", nil)
	if err != nil {
		t.Fatal(err)
	}
	questions := map[string]func(traverse.Options) []string{
		"query": func(o traverse.Options) []string {
			return told(t, o, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
				return e.Query(ctx, thicketNode(0), path)
			}, func(a traverse.Answer) string { return fmt.Sprint(a.Node, a.Shortest, a.Path()) })
		},
		"select": func(o traverse.Options) []string {
			return told(t, o, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Row] { return e.Select(ctx, query) },
				func(r traverse.Row) string { return fmt.Sprint(r.Terms) })
		},
		"paths": func(o traverse.Options) []string {
			return told(t, o, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Path] {
				return e.Paths(ctx, thicketNode(0), thicketNode(77), traverse.PathOptions{K: 30})
			}, func(p traverse.Path) string { return fmt.Sprint(p.Steps()) })
		},
	}
	// Responses come in another order than their requests went, which is not the order of a replay either.
	latency := func(url string) time.Duration {
		return time.Duration(crc32.ChecksumIEEE([]byte(url))%3000) * time.Microsecond
	}
	sources := map[string]traverse.Options{
		"documents": {Mirrors: testweb.Start(t, thicket(), testweb.Options{Latency: latency}).Mirrors(), PerHost: 16},
		"redirects": {Mirrors: testweb.Start(t, thicket(), testweb.Options{Latency: latency, Chain: true}).Mirrors(), PerHost: 16},
		"endpoint":  {Endpoints: []string{testendpoint.Start(t, thicket(), testendpoint.Options{}).URL}},
	}
	for sourceName, o := range sources {
		for questionName, ask := range questions {
			for _, o.Search = range []traverse.Search{{Limit: 25}, {MaxRequests: 3 + 20*len(o.Mirrors)}, {MaxTriples: 200}} {
				file := filepath.Join(t.TempDir(), "run.warc")
				o.Record = file
				live := ask(o)
				got, i := ask(traverse.Options{Replay: file, Endpoints: o.Endpoints, Search: o.Search}), 0
				for i < len(live)-1 && got[i] == live[i] {
					i++
				}
				if got[i] != live[i] {
					t.Errorf("%s, %s, %+v: line %d was\n%.300s\nand is replayed as\n%.300s", sourceName, questionName, o.Search, i, live[i], got[i])
				}
			}
		}
	}
}

func TestAnotherQuestionReplaysAlikeEachTime(t *testing.T) {
	t.Parallel()
	path, _ := automaton.Compile("<http://a.example/next>+", nil)
	ask := func(o traverse.Options) []string {
		return told(t, o, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
			return e.Query(ctx, thicketNode(0), path)
		}, func(a traverse.Answer) string { return fmt.Sprint(a.Path()) })
	}
	file := filepath.Join(t.TempDir(), "run.warc.gz")
	ask(traverse.Options{Mirrors: testweb.Start(t, thicket(), testweb.Options{}).Mirrors(), Record: file, Search: traverse.Search{MaxRequests: 40}})
	o := traverse.Options{Replay: file, Search: traverse.Search{Limit: 60}}
	for first, i := ask(o), 0; i < 5; i++ {
		if again := ask(o); len(first) != 61 || !slices.Equal(again, first) {
			t.Fatalf("first:\n%q\nthen:\n%q", first, again)
		}
	}
}

func TestAStoredScheduleStaysReadable(t *testing.T) {
	t.Parallel()
	path, _ := automaton.Compile("(^dbo:starring/dbo:starring)+/rdfs:label", rdf.CommonPrefixes())
	got := told(t, traverse.Options{Replay: "../testdata/recordings/stopped.warc.gz", Search: traverse.Search{Limit: 25}},
		func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
			return e.Query(ctx, rdf.IRI("http://films.example/Kevin_Bacon"), path)
		}, func(a traverse.Answer) string { return a.Node.Value() })
	if last := got[len(got)-1]; len(got) != 26 || last != `stopped by "limit" with gaps []` {
		t.Errorf("%d answers, %s", len(got)-1, last)
	}
}
