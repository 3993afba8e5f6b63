package server_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/cli"
	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/traverse"
)

// costs are what differs between a first run and one on a warm cache.
var costs = regexp.MustCompile(`"(requests|cache_hits|elapsed_ms)":\d+|"curve":.*`)

func TestLinesAreThoseOfTheCommandLine(t *testing.T) {
	r := sample(t)
	const broader = "dct:subject/skos:broader*"
	const rows, ask = "SELECT ?x { bib:Raft " + broader + " ?x }", "ASK { bib:Raft " + broader + " bib:Science }"
	for _, c := range []struct {
		route, stdin string
		params, args []string
	}{
		{"query", "", []string{"start", "bib:Raft", "path", broader}, []string{"bib:Raft", broader}},
		{"query", "", []string{"start", "bib:Raft", "path", broader, "no-paths", "true", "limit", "2"}, []string{"bib:Raft", broader, "--no-paths", "--limit=2"}},
		{"query", rows, []string{"query", rows}, []string{"-f", "-"}},
		{"query", ask, []string{"query", ask}, []string{"-f", "-"}},
		{"paths", "", []string{"from", "bib:Shortest_paths", "to", "bib:Science", "k", "0"}, []string{"bib:Shortest_paths", "bib:Science", "-k0"}},
		{"connect", "", []string{"from", "bib:Shortest_paths", "from", "bib:Consensus", "to", "bib:Science"},
			[]string{"--from", "bib:Shortest_paths", "bib:Consensus", "--to", "bib:Science"}},
		{"compare", "", []string{"start", "bib:Raft", "path", broader}, []string{"bib:Raft", broader}},
	} {
		var out, summary bytes.Buffer
		args := slices.Concat([]string{c.route, "--demo", "--format=ndjson", "--workers=1"}, c.args)
		if status := cli.Run(t.Context(), args, strings.NewReader(c.stdin), &out, &summary); status != 0 || out.Len() == 0 {
			t.Fatalf("%q: status %d: %s", args, status, &summary)
		}
		lines := slices.DeleteFunc(r.ask("/api/"+c.route, append(c.params, "workers", "1")...).results, func(line string) bool {
			return line == `{"variables":["x"]}` || strings.HasPrefix(line, `{"dominant":{"workers":1,"requests":["astar"`)
		})
		if got, want := costs.ReplaceAllString(strings.Join(lines, "\n")+"\n", ""), costs.ReplaceAllString(out.String(), ""); got != want {
			t.Errorf("%q:\ngot  %s\nwant %s", args, got, want)
		}
	}
}

func TestFaultsNameTheirSpot(t *testing.T) {
	r := start(t, friends, server.Options{})
	for target, want := range map[string]struct {
		Error, Parameter string
		Offset           int
	}{
		at("/api/query", "start", ":ann", "path", ":é/)"):                  {"expected", "path", 3},
		at("/api/query", "start", "nope:ann", "path", ":knows"):            {"nope", "start", 0},
		at("/api/query", "path", ":knows"):                                 {"start is missing", "start", 0},
		at("/api/query", "query", "SELECT * { ?s :knows ?o }"):             {"?s", "query", 14},
		at("/api/compare", "query", "SELECT * { ?s :knows ?o }"):           {"?s", "query", 14},
		at("/api/query", "query", names, "start", ":ann"):                  {"either", "query", 0},
		at("/api/query", "query", names, "limt", "3"):                      {"did you mean limit?", "limt", 0},
		at("/api/query", "query", names, "limit", "-1"):                    {"whole number", "limit", 0},
		at("/api/query", "query", names, "timeout", "soon"):                {"500ms", "timeout", 0},
		at("/api/query", "query", names, "data", "graph.ttl"):              {"no parameter", "data", 0},
		at("/api/query", "query", names, "allow-private", "true"):          {"no parameter", "allow-private", 0},
		at("/api/compare", "query", names, "workers", "1,2,3,4,5"):         {"at most 4", "workers", 0},
		at("/api/paths", "from", ":ann", "to", ":di", "mode", "stroll"):    {"trail", "mode", 0},
		at("/api/connect", "from", ":ann", "to", ":di", "predicate", `""`): {"IRI", "predicate", 0},
		at("/api/explain", "path", ":a{3,2}"):                              {"", "path", 2},
	} {
		got, fault := r.get(target), want
		fault.Parameter, fault.Offset = "", 0
		if err := json.Unmarshal([]byte(got.body), &fault); err != nil || got.status != http.StatusBadRequest ||
			!strings.Contains(fault.Error, want.Error) || fault.Parameter != want.Parameter || fault.Offset != want.Offset {
			t.Errorf("%s: want %+v, got %d %s", target, want, got.status, got.body)
		}
	}
	if hits := r.web.Log(); len(hits) > 0 {
		t.Errorf("a faulty question fetched %s", hits[0].URL)
	}
}

func TestLinesComeWhileTheRunGoesOnAndLeavingCancelsIt(t *testing.T) {
	r := start(t, friends, server.Options{MaxQueries: 1})
	r.web.Handle("http://b.example/cy", http.NotFound)
	asked, left, _ := r.stall("http://a.example/di")
	response := r.open(http.MethodPost, "/api/query", "start=:ann&path=:knows%2B", asForm)
	defer response.Body.Close()
	awaited := []string{`{"answer":"<http://a.example/di>"`, `{"gap":{"node":"<http://b.example/cy>"`, `"waiting_for":"<http://a.example/di>"`}
	for lines := bufio.NewScanner(response.Body); len(awaited) > 0; {
		if !lines.Scan() {
			t.Fatalf("the stream ended without %q", awaited)
		}
		awaited = slices.DeleteFunc(awaited, func(part string) bool { return strings.Contains(lines.Text(), part) })
	}
	<-asked
	response.Body.Close()
	<-left
	eventually(t, "the query is counted", func() bool {
		return strings.Contains(r.get("/metrics").body, `ldwalk_queries_total{outcome="cancelled",route="/api/query"} 1`)
	})
	if f := r.ask("/api/query", "start", ":ann", "path", ":knows"); len(f.results) != 2 || !f.report.Complete {
		t.Errorf("the next query got %+v", f)
	}
}

func TestReportTellsOfFailure(t *testing.T) {
	r := start(t, friends, server.Options{})
	broken(r)
	if f := r.ask("/api/query", "query", "ASK { :di :age 7 }"); len(f.results) > 0 || !strings.Contains(f.report.Error, "not-found") {
		t.Errorf("%q, %+v", f.results, f.report)
	}
	if f := r.ask("/api/paths", "from", ":ann", "to", ":bob"); len(f.results) != 1 || len(f.report.Notes) > 0 {
		t.Errorf("%q, %+v", f.results, f.report)
	}
}

func TestOperatorsLimitsCapRequests(t *testing.T) {
	for _, c := range []struct {
		name   string
		search traverse.Search
	}{
		{"limit", traverse.Search{Limit: 10}},
		{"max-length", traverse.Search{MaxLength: 10}},
		{"max-triples", traverse.Search{MaxTriples: 10}},
		{"max-requests", traverse.Search{MaxRequests: 10}},
	} {
		answers := map[string]int{}
		for _, asked := range []string{"", "0", "1000", "4"} {
			f := start(t, chain(), server.Options{Search: c.search}).ask("/api/query", "start", ":n0", "path", ":next+", c.name, asked)
			if answers[asked] = len(f.results); f.report.StoppedBy != c.name || f.report.Complete {
				t.Errorf("%s=%s: %+v", c.name, asked, f.report)
			}
		}
		if n := answers[""]; n > 10 || answers["0"] != n || answers["1000"] != n || answers["4"] >= n {
			t.Errorf("%s: answers for each value asked: %v", c.name, answers)
		}
	}
	r := start(t, friends, server.Options{Search: traverse.Search{Workers: 2}})
	trials := r.ask("/api/compare", "query", names, "workers", "1,8,9").results
	if all := strings.Join(trials, "\n"); len(trials) != 8 || strings.Count(all, `"workers":2,`) != 4 {
		t.Errorf("want rounds of 1 and 2 workers, got %s", all)
	}
	contains(t, r.get("/api/info").body, `"workers":2`, `"max_requests":10000`, `"b":"http://b.example/"`)
}
