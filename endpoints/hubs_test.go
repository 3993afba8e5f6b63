package endpoints_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestRowsAndRequestsStayFlatWhenAHubGrowsTenfold(t *testing.T) {
	var costs []string
	for _, size := range []int{2500, 25_000} {
		triples := append(links(a("hub"), size), testweb.Turtle(t, `:s :q :hub, :small . :m :p :small . :n1 :r :few . :z :r :few .`)...)
		o := only(testendpoint.Start(t, triples, testendpoint.Options{}).URL)
		rows, join := selectRows(t, o, `SELECT ?x { ?x :p :hub ; :r :few }`)
		o.Search.Limit = 10
		alone, batched := query(t, o, a("hub"), "^:p"), query(t, o, a("s"), ":q/^:p")
		if alone.Answers != 10 || batched.Answers != 10 || alone.Triples > 2000 || !slices.Equal(rows, []string{"n1"}) || !join.Complete {
			t.Fatalf("%+v\n%+v\n%q, %+v", alone.Report, batched.Report, rows, join)
		}
		costs = append(costs, fmt.Sprint(alone.Triples, alone.Requests, batched.Triples, batched.Requests, join.Triples, join.Requests))
	}
	if costs[0] != costs[1] {
		t.Errorf("rows and requests: %q", costs)
	}
}

func TestTheFirstPagesOfAHubAreRememberedAndTheRestCanFollow(t *testing.T) {
	triples := links(a("hub"), 450)
	server := testendpoint.Start(t, triples, testendpoint.Options{MaxRows: 100, Shuffle: true})
	first := only(server.URL)
	first.CacheDir, first.Record, first.Search.Limit = t.TempDir(), filepath.Join(t.TempDir(), "run.warc"), 150
	want := query(t, first, a("hub"), "^:p")
	for _, o := range []traverse.Options{{CacheDir: first.CacheDir}, {CacheDir: first.CacheDir, Offline: true}, {Replay: first.Record}} {
		o.Endpoints, o.Search = first.Endpoints, first.Search
		if got := query(t, o, a("hub"), "^:p"); got.names() != want.names() || got.Answers != 150 || got.Requests+got.GapCount > 0 {
			t.Errorf("%+v: %+v", o, got.Report)
		}
	}
	if got := query(t, traverse.Options{Data: []string{first.Record}}, a("hub"), "^:p"); got.Answers < 150 {
		t.Errorf("the recording's graph: %+v", got.Report)
	}
	o := traverse.Options{Endpoints: first.Endpoints, CacheDir: first.CacheDir, Offline: true}
	if got := query(t, o, a("hub"), "^:p"); got.reasons() != "offline" || got.Answers < 150 {
		t.Errorf("offline, with no limit: %+v", got.Report)
	}
	for _, o.Offline = range []bool{false, true} {
		agree(t, o, asFile(t, triples), a("hub"), "^:p")
	}
}

func TestAnAnswerThatMayNotBeStoredIsAskedForAgain(t *testing.T) {
	for control, requests := range map[string]int{"no-store": 1, "no-cache": 1, "max-age=0, must-revalidate": 1, "max-age=600": 0} {
		o := only(testendpoint.Start(t, links(a("hub"), 3), testendpoint.Options{Header: http.Header{"Cache-Control": {control}}}).URL)
		o.CacheDir = t.TempDir()
		query(t, o, a("hub"), "^:p")
		if got := query(t, o, a("hub"), "^:p"); got.Requests != requests || got.Answers != 3 {
			t.Errorf("%s: %+v", control, got.Report)
		}
	}
}

// hierarchy returns a chain of :broader from :c0, each node with a :name.
func hierarchy(levels int) (triples []rdf.Triple) {
	for i := range levels {
		node := a(fmt.Sprint("c", i))
		triples = append(triples, rdf.Triple{Subject: node, Predicate: a("broader"), Object: a(fmt.Sprint("c", i+1))},
			rdf.Triple{Subject: node, Predicate: a("name"), Object: rdf.Literal(fmt.Sprint("level ", i))})
	}
	return triples
}

func TestADeepHierarchyTakesFewRoundTrips(t *testing.T) {
	triples := hierarchy(40)
	o, file := only(testendpoint.Start(t, triples, testendpoint.Options{}).URL), asFile(t, triples)
	for _, path := range []string{":broader+", ":broader*/:name"} {
		if got := agree(t, o, file, a("c0"), path); got.Requests > 12 || got.WastedRows > 0 {
			t.Errorf("%s: %+v", path, got.Report)
		}
	}
	o.Search.Limit = 4
	if got := query(t, o, a("c0"), ":broader+"); got.WastedRows == 0 || got.Triples-got.WastedRows != 5 { // the last answer is expanded too
		t.Errorf("under a limit: %+v", got.Report)
	}
}

func TestLookingAheadTrustsOnlyWhatIsWhole(t *testing.T) {
	triples := hierarchy(12)
	for i := range 700 { // more than a step of such a query may bring
		triples = append(triples, rdf.Triple{Subject: a("c5"), Predicate: a("broader"), Object: a(fmt.Sprint("wide", i))})
	}
	on := func(fault testendpoint.Fault) func(testendpoint.Request) testendpoint.Fault {
		return func(r testendpoint.Request) testendpoint.Fault {
			if strings.Contains(r.Query, "{ SELECT") {
				return fault
			}
			return testendpoint.None
		}
	}
	for name, quirks := range map[string]testendpoint.Options{
		"a hub": {}, "a silent cap": {MaxRows: 300, Silent: true, Shuffle: true},
		"no subqueries": {Fault: on(testendpoint.Broken)}, "cut": {Fault: on(testendpoint.Unmarked)}, "out of time": {Fault: on(testendpoint.Anytime)},
	} {
		t.Run(name, func(t *testing.T) {
			agree(t, only(testendpoint.Start(t, triples, quirks).URL), asFile(t, triples), a("c0"), ":broader+")
		})
	}
}
