package endpoints_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// randomGraph has a hub, loops and literals.
func randomGraph(seed uint64, nodes, triples int) (graph []rdf.Triple) {
	r := rand.New(rand.NewPCG(seed, 0))
	node := func() rdf.Term { return a(fmt.Sprint("n", r.IntN(nodes))) }
	for range triples {
		t := rdf.Triple{Subject: node(), Predicate: a(string("pqr"[r.IntN(3)])), Object: node()}
		switch r.IntN(8) {
		case 0:
			t.Object = []rdf.Term{rdf.Literal("x"), rdf.LangLiteral("x", "en"), rdf.TypedLiteral("x", "urn:t")}[r.IntN(3)]
		case 1, 2:
			t.Object = a("n0")
		}
		graph = append(graph, t)
	}
	return graph
}

var paths = []string{"(:p|^:q)+", "^:p/!(:p|^:q)/:r?", "(!:q)*/^:q", "(:p|^:p|:r|^:r)*", "^(!:z)/(:p|!(^:p))"}

func TestEveryQuirkGivesTheAnswersOfTheFile(t *testing.T) {
	for name, quirks := range map[string]testendpoint.Options{
		"none":                       {},
		"XML":                        {XML: true},
		"a marked cap":               {MaxRows: 20},
		"a silent cap":               {MaxRows: 20, Silent: true},
		"a silent cap, not round":    {MaxRows: 17, Silent: true},
		"a silent cap, in any order": {MaxRows: 20, Silent: true, Shuffle: true},
		"a cap on VALUES":            {MaxValues: 7},
		"a short URL":                {MaxURL: 300},
		"no POST":                    {NoPost: true, MaxURL: 2100},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(2) {
				graph := randomGraph(seed, 60, 240)
				server, file := testendpoint.Start(t, graph, quirks), asFile(t, graph)
				for _, path := range paths {
					agree(t, only(server.URL), file, a("n0"), path)
				}
			}
		})
	}
}

func TestAUnionAsksEachEndpointOnceAboutANodeAndLabel(t *testing.T) {
	graph := randomGraph(3, 300, 900)
	halves := []*testendpoint.Endpoint{
		testendpoint.Start(t, graph[:500], testendpoint.Options{}), testendpoint.Start(t, graph[400:], testendpoint.Options{}),
	}
	got := agree(t, only(halves[0].URL, halves[1].URL, halves[0].URL), asFile(t, graph), a("n0"), "(:p|^:q)+/:r")
	for _, half := range halves {
		asked := map[string]bool{}
		for _, request := range half.Log() {
			if !strings.HasPrefix(request.Query, "SELECT ") || strings.ContainsAny(request.Query, "*+") || strings.Contains(request.URI, "timeout") {
				t.Fatalf("not a plain one-hop SELECT: %s", request.Query)
			}
			for _, ask := range request.Asks {
				for p := range strings.FieldsSeq(ask.Predicates) {
					key := fmt.Sprint(ask.Node, ask.Inverse, p)
					if asked[key] || ask.Inverse != (p == a("q").String()) {
						t.Fatalf("asked twice, or for what no state needs: %s", key)
					}
					asked[key] = true
				}
			}
		}
		if len(asked) < 300 || len(half.Log()) > 30 {
			t.Errorf("%d asks in %d requests", len(asked), len(half.Log()))
		}
	}
	if sent := len(halves[0].Log()) + len(halves[1].Log()); got.Requests != sent || got.EndpointQueries != sent {
		t.Errorf("%d requests and %d queries reported, %d sent", got.Requests, got.EndpointQueries, sent)
	}
	if source := got.answers[0].Path()[0].Source; source != halves[0].URL && source != halves[1].URL {
		t.Errorf("the source of a step is %q", source)
	}
}

func TestAHubIsPagedUntilItIsWhole(t *testing.T) {
	for name, c := range map[string]struct {
		links  int
		quirks testendpoint.Options
		sorts  bool
	}{
		"past the cap":       {450, testendpoint.Options{MaxRows: 100, MaxSorted: 100}, false},
		"exactly at the cap": {99, testendpoint.Options{MaxRows: 100}, false},
		"in silence":         {450, testendpoint.Options{MaxRows: 100, Silent: true}, false},
		"in no stable order": {450, testendpoint.Options{MaxRows: 100, MaxSorted: 60, Shuffle: true}, true},
	} {
		t.Run(name, func(t *testing.T) {
			graph := star(a("hub"), c.links)
			server := testendpoint.Start(t, graph, c.quirks)
			agree(t, only(server.URL), asFile(t, graph), a("hub"), "^:p")
			if sorted := slices.ContainsFunc(server.Log(), func(r testendpoint.Request) bool { return strings.Contains(r.Query, "ORDER BY") }); sorted != c.sorts {
				t.Errorf("sorted: %v", sorted)
			}
		})
	}
}

func TestAHubThatCannotBePagedIsAGap(t *testing.T) {
	for refused, shuffle := range map[string]bool{"OFFSET|ORDER BY": false, "COUNT": true} {
		server := testendpoint.Start(t, star(a("hub"), 450), testendpoint.Options{MaxRows: 100, Shuffle: shuffle, Fault: func(r testendpoint.Request) testendpoint.Fault {
			if regexp.MustCompile(refused).MatchString(r.Query) {
				return testendpoint.Broken
			}
			return testendpoint.None
		}})
		if got := query(t, only(server.URL), a("hub"), "^:p"); got.Answers < 100 || got.Answers == 450 || got.reasons() != "truncated" || got.Gaps[0].URL != server.URL {
			t.Errorf("without %s: %+v", refused, got.Report)
		}
	}
}

func TestAHubWhoseResponseBreaksOffOrIsTooLargeIsPaged(t *testing.T) {
	graph := star(a("hub"), 300)
	traces := testendpoint.Start(t, graph, testendpoint.Options{Fault: func(r testendpoint.Request) testendpoint.Fault {
		if r.Number == 0 {
			return testendpoint.StackTrace
		}
		return testendpoint.None
	}})
	agree(t, only(traces.URL), asFile(t, graph), a("hub"), "^:p")
	o := only(testendpoint.Start(t, graph, testendpoint.Options{}).URL)
	o.MaxDocument = 20_000
	agree(t, o, asFile(t, graph), a("hub"), "^:p")
}

func TestPagingKeepsToTheBudgetAndGivesWhatItRead(t *testing.T) {
	o := only(testendpoint.Start(t, star(a("hub"), 900), testendpoint.Options{MaxRows: 100}).URL)
	o.Search.MaxRequests = 5
	if got := query(t, o, a("hub"), "^:p"); got.StoppedBy != "max-requests" || got.Requests != 5 || got.Answers != 400 {
		t.Errorf("%+v", got.Report)
	}
	o.Search.MaxRequests, o.Search.MaxTriples = 0, 250
	if got := query(t, o, a("hub"), "^:p"); got.StoppedBy != "max-triples" || got.Requests > 5 {
		t.Errorf("%+v", got.Report)
	}
}

func TestABatchThatIsTooMuchIsAskedInSmallerOnes(t *testing.T) {
	graph := star(a("hub"), 60)
	for name, fault := range map[string]testendpoint.Fault{
		"500": testendpoint.Broken, "timeout": testendpoint.Stall, "stack trace": testendpoint.StackTrace,
		"S1TAT": testendpoint.Anytime, "206": testendpoint.Partial, "no mark": testendpoint.Unmarked,
		"429": testendpoint.Status429, "503": testendpoint.Status503,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := testendpoint.Start(t, graph, testendpoint.Options{Fault: func(r testendpoint.Request) testendpoint.Fault {
				if len(r.Asks) > 40 {
					return fault
				}
				return testendpoint.None
			}})
			o := only(server.URL)
			o.Retries, o.RequestTimeout = 3, 2*time.Second
			agree(t, o, asFile(t, graph), a("hub"), "^:p/:name")
			if log := server.Log(); len(log[2].Asks) > 40 || len(log) > 8 {
				t.Errorf("%d requests, the third about %d nodes", len(log), len(log[2].Asks))
			}
		})
	}
}

func TestOneNodeThatBreaksAQueryCostsOnlyItself(t *testing.T) {
	server := testendpoint.Start(t, star(a("hub"), 900), testendpoint.Options{Fault: func(r testendpoint.Request) testendpoint.Fault {
		if strings.Contains(r.Query, a("n100").String()) {
			return testendpoint.Broken
		}
		return testendpoint.None
	}})
	got := query(t, only(server.URL), a("hub"), "^:p/:name")
	if got.Answers != 899 || got.GapCount != 1 || got.Gaps[0].Detail != "HTTP 500: the query failed" || got.Requests > 100 {
		t.Errorf("%+v", got.Report)
	}
}

func TestAnEndpointThatFailsMidwayLeavesGapsAfterFewRequests(t *testing.T) {
	for reason, quirks := range map[string]testendpoint.Options{
		"unreachable": {DieAfter: 1},
		"server-error": {Fault: func(r testendpoint.Request) testendpoint.Fault {
			return testendpoint.Fault(min(r.Number, int(testendpoint.Broken)))
		}},
	} {
		got := query(t, only(testendpoint.Start(t, star(a("hub"), 900), quirks).URL), a("hub"), "^:p/:name?")
		if got.Answers != 900 || got.GapCount != 900 || got.reasons() != reason || got.Requests > 100 {
			t.Errorf("%s: %d answers, %d gaps (%s), %d requests", reason, got.Answers, got.GapCount, got.reasons(), got.Requests)
		}
	}
}

func TestShortQueriesGoByGetAndLongOnesByPost(t *testing.T) {
	server := testendpoint.Start(t, star(a("hub"), 100), testendpoint.Options{MaxURL: 2000})
	got := query(t, only(server.URL+"?default-graph-uri=urn:g"), a("hub"), "^:p/:name")
	log := server.Log()
	if got.Answers != 100 || len(log) != 2 || log[0].Method != http.MethodGet || log[1].Method != http.MethodPost {
		t.Fatalf("%d answers from %+v", got.Answers, log)
	}
	for _, request := range log {
		if !strings.Contains(request.URI, "?default-graph-uri=urn:g") {
			t.Errorf("the endpoint's own parameter is missing from %s", request.URI)
		}
	}
}

func TestARedirectIsFollowedOnceAndKeepsPosts(t *testing.T) {
	graph := star(a("hub"), 100)
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("https://e.example/sparql", testendpoint.New(graph, testendpoint.Options{}).ServeHTTP)
	web.Handle("http://e.example/sparql", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "https://e.example"+r.RequestURI, http.StatusSeeOther)
	})
	o := only("http://e.example/sparql")
	o.Mirrors = web.Mirrors()
	if got := agree(t, o, asFile(t, graph), a("hub"), "^:p/:name"); got.Requests != 3 {
		t.Errorf("%d requests", got.Requests)
	}
}

func TestWhatIsNoEndpointFailsTheRunAndSaysWhy(t *testing.T) {
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://e.example/form", "text/html", "<!DOCTYPE html><html><body>Query form</body></html>")
	web.Serve("http://e.example/other", "application/json", `{"results":{"bindings":[{"s":{"type":"uri","value":"urn:x"}}]}}`)
	for path, want := range map[string]string{"form": "is this a SPARQL endpoint?", "other": "does not fit the query", "none": "HTTP 404"} {
		o := only("http://e.example/" + path)
		o.Mirrors = web.Mirrors()
		if got := query(t, o, a("x"), ":p"); got.err == nil || !strings.Contains(got.err.Error(), want) || got.Requests != 1 {
			t.Errorf("%s: %v after %d requests", path, got.err, got.Requests)
		}
	}
}

// awkward holds terms that would change a query if they were pasted into it.
func awkward() (graph []rdf.Triple) {
	for i, term := range []rdf.Term{
		rdf.Literal(`") } ?x ?p ?y . } #`), rdf.Literal(`\u0022) } \U00000022`), rdf.Literal("a\nb\r\tc\\"), rdf.Literal(`'''é😀`),
		rdf.LangLiteral("é", "en-GB"), rdf.LangLiteral("é", "de"), rdf.TypedLiteral("é", "urn:t"),
		a(`x>)}?x?p?y.}#`), a(`a"b`), a(`c\u003E`), a("d e"), a("é'(f)"),
	} {
		graph = append(graph,
			rdf.Triple{Subject: a("start"), Predicate: a("p"), Object: term},
			rdf.Triple{Subject: a(fmt.Sprint("owner", i)), Predicate: a("q"), Object: term})
	}
	return append(graph, rdf.Triple{Subject: a("stranger"), Predicate: a("q"), Object: a("elsewhere")})
}

func checkAwkward(t *testing.T, url string) {
	t.Helper()
	got := query(t, only(url), a("start"), ":p/^:q")
	for _, answer := range got.answers {
		if !slices.Contains(awkward(), rdf.Triple{Subject: answer.Node, Predicate: a("q"), Object: answer.Path()[0].To}) {
			t.Errorf("no such path: %v", answer.Path())
		}
	}
	if !got.Complete || got.Answers != len(awkward())/2 {
		t.Errorf("%s, with gaps %+v", got.names(), got.Gaps)
	}
	for _, answer := range got.answers {
		term := answer.Path()[0].To
		if alone := query(t, only(url), term, "^:q"); alone.Answers != 1 || alone.answers[0].Node != answer.Node {
			t.Errorf("from %s alone: %s, with gaps %+v", term, alone.names(), alone.Gaps)
		}
	}
}

func TestNoTermCanChangeAQuery(t *testing.T) {
	checkAwkward(t, testendpoint.Start(t, awkward(), testendpoint.Options{}).URL)

	for _, term := range []rdf.Term{rdf.LangLiteral("x", "en) } #"), rdf.TypedLiteral("x", "urn:t>) } #"), rdf.Literal("\xff")} {
		server := testendpoint.Start(t, nil, testendpoint.Options{})
		if got := query(t, only(server.URL), term, "^:q"); got.reasons() != "endpoint-error" || len(server.Log()) > 0 {
			t.Errorf("%s: gaps %+v after %d requests", term, got.Gaps, len(server.Log()))
		}
	}
}

const blanks = `
	:a :p [ :q :x ], [ :q :x ], [ :q :y ; :r [ :q :z ], [ :q :z ] ] .
	:b :p [ :q :y ], :a ; :deep [ :r [ :r [ :r [ :r [ :q :end ] ] ] ] ] .
	:c :p _:loop . _:loop :r _:back . _:back :r _:loop ; :q "text" .`

var blankPaths = []string{":p", ":p/:q", ":p|:p/:q/^:q", ":p/:r/:q/^:q/^:r", "(:p|^:p|:q|^:q|:r|^:r)*"}

func TestBlankNodesAreFollowedWithinTheQueryAndKeepTheirIdentity(t *testing.T) {
	graph := testweb.Turtle(t, blanks)
	server, file := testendpoint.Start(t, graph, testendpoint.Options{Shuffle: true}), asFile(t, graph)
	for _, start := range []string{"a", "b", "c"} {
		for _, path := range blankPaths {
			agree(t, only(server.URL), file, a(start), path)
		}
	}
}

func TestBlankNodesThatCannotBeFollowedAreGaps(t *testing.T) {
	graph := testweb.Turtle(t, blanks)
	deep := testweb.Turtle(t, ":b :deep "+strings.Repeat("[ :r ", 13)+"[ :q :end ]"+strings.Repeat(" ]", 13)+" .")
	if got := query(t, only(testendpoint.Start(t, deep, testendpoint.Options{}).URL), a("b"), ":deep/:r*/:q"); got.reasons() != "blank-node" {
		t.Errorf("too deep: %+v", got.Report)
	}
	refusing := testendpoint.Start(t, graph, testendpoint.Options{Fault: func(r testendpoint.Request) testendpoint.Fault {
		if strings.Contains(r.Query, "isBlank") {
			return testendpoint.Broken
		}
		return testendpoint.None
	}})
	if got := query(t, only(refusing.URL), a("a"), ":p/:q?"); got.Answers != 3 || got.GapCount != 3 || got.reasons() != "blank-node" {
		t.Errorf("refused: %+v", got.Report)
	}

	// What such a run did read is in the graph of its recording.
	recorded := only(refusing.URL)
	recorded.Record = t.TempDir() + "/run.warc.gz"
	engine, err := traverse.New(recorded)
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range engine.Query(t.Context(), a("a"), automaton.MustCompile("<http://a.example/p>")).Answers() {
		if err != nil {
			t.Error(err)
		}
	}
	engine.Close()
	if got := query(t, traverse.Options{Data: []string{recorded.Record}}, a("a"), ":p"); got.Answers != 3 {
		t.Errorf("from the recording: %+v", got.Report)
	}
}

func TestAnEmptyResultSaysWhatTheEndpointHasInstead(t *testing.T) {
	server := testendpoint.Start(t, testweb.Turtle(t, `:a :name "A" . :b :knows :a .`), testendpoint.Options{})
	got := query(t, only(server.URL), a("a"), ":knows")
	if want := "has ^<http://a.example/knows>, <http://a.example/name>."; !got.Complete || !strings.HasSuffix(got.Explanation, want) {
		t.Errorf("%+v", got.Report)
	}
}

func TestCoauthorsTakeFewRequests(t *testing.T) {
	graph, queries := dblp(t)
	q := queries[slices.IndexFunc(queries, func(q testweb.Query) bool { return q.Name == "coauthor" })]
	got := agree(t, only(testendpoint.Start(t, graph, testendpoint.Options{}).URL), asFile(t, graph), q.Start, q.Path)
	t.Logf("%d answers from %d requests, the first after %d", got.Answers, got.Requests, got.answers[0].Requests)
	if got.Answers != q.Answers || got.Requests > 90 || got.answers[0].Requests > 5 {
		t.Fail()
	}
}
