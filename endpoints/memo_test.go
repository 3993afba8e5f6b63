package endpoints_test

import (
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestWhatWasAnsweredIsNotAskedAgainHoweverTheBatchesFall(t *testing.T) {
	graph := slices.Concat(randomGraph(7, 40, 160), testweb.Turtle(t, blanks+":n0 :p :a, :c, :start ."), awkward())
	server := testendpoint.Start(t, graph, testendpoint.Options{MaxRows: 60})
	for _, path := range append(slices.Clone(paths), ":nothing") {
		first := only(server.URL)
		first.CacheDir, first.Record = t.TempDir(), filepath.Join(t.TempDir(), "run.warc.gz")
		want, sent := query(t, first, a("n0"), path), len(server.Log())
		for name, o := range map[string]traverse.Options{
			"again":   {CacheDir: first.CacheDir, Search: traverse.Search{Algorithm: traverse.BFS, Workers: 1}},
			"offline": {CacheDir: first.CacheDir, Offline: true},
			"replay":  {Replay: first.Record, Search: traverse.Search{Algorithm: traverse.BFS}},
		} {
			o.Endpoints = first.Endpoints
			got := query(t, o, a("n0"), path)
			if got.Requests > 0 || len(server.Log()) > sent || got.CacheHits == 0 || got.reasons() != want.reasons() || got.Explanation != want.Explanation {
				t.Errorf("%s, %s: %+v", path, name, got.Report)
			}
			if got.names() != want.names() || !slices.Equal(got.lengths(), want.lengths()) {
				t.Errorf("%s, %s: %s, want %s", path, name, got.names(), want.names())
			}
		}
	}
}

func TestAnotherQueryAsksOnlyForThePredicatesThatAreNew(t *testing.T) {
	server := testendpoint.Start(t, testweb.Turtle(t, `:a :p :x ; :q :y . :z :p :a .`), testendpoint.Options{})
	o := only(server.URL)
	o.CacheDir = t.TempDir()
	query(t, o, a("a"), ":p")
	got := query(t, o, a("a"), ":p|:q|^:p")
	want := []testendpoint.Ask{{Node: a("a").String(), Predicates: a("q").String()}, {Node: a("a").String(), Inverse: true, Predicates: a("p").String()}}
	if asks := server.Log()[1].Asks; got.names() != "x y z" || !slices.Equal(asks, want) {
		t.Errorf("%s after %+v", got.names(), asks)
	}
	o.Offline = true
	if got := query(t, o, a("a"), ":p|:r"); got.names() != "x" || got.reasons() != "offline" {
		t.Errorf("offline: %s, %+v", got.names(), got.Report)
	}
}

func TestAPartialAnswerIsNotKept(t *testing.T) {
	for _, fault := range []testendpoint.Fault{testendpoint.StackTrace, testendpoint.Anytime, testendpoint.Unmarked} {
		var mended atomic.Bool
		server := testendpoint.Start(t, star(a("hub"), 30), testendpoint.Options{Fault: func(testendpoint.Request) testendpoint.Fault {
			if mended.Load() {
				return testendpoint.None
			}
			return fault
		}})
		o := only(server.URL)
		o.CacheDir = t.TempDir()
		if got := query(t, o, a("hub"), "^:p"); got.reasons() != "truncated" {
			t.Errorf("fault %d: %+v", fault, got.Report)
		}
		mended.Store(true)
		if got := query(t, o, a("hub"), "^:p"); !got.Complete || got.Answers != 30 {
			t.Errorf("after fault %d: %+v", fault, got.Report)
		}
	}
}

func TestAnswersAreKeptForOneCredentialOnly(t *testing.T) {
	server := testendpoint.Start(t, star(a("hub"), 3), testendpoint.Options{})
	dir := t.TempDir()
	for _, c := range []struct {
		user     string
		requests int
	}{{"me:one@", 1}, {"me:one@", 0}, {"you:two@", 1}, {"", 1}} {
		o := only(strings.Replace(server.URL, "//", "//"+c.user, 1))
		o.CacheDir = dir
		if got := query(t, o, a("hub"), "^:p"); got.Requests != c.requests || got.Answers != 3 {
			t.Errorf("%+v: %+v", c, got.Report)
		}
	}
}

func TestAWarmRunDoesNotWaitForThePace(t *testing.T) {
	o := only(testendpoint.Start(t, star(a("hub"), 3), testendpoint.Options{}).URL)
	o.Rate, o.Search.Timeout = 1.0/3600, time.Minute
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	for range 2 {
		if got := ask(t, engine, a("hub"), "^:p"); !got.Complete {
			t.Errorf("%+v", got.Report)
		}
	}
}
