package server_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// steps returns the part of a chain from one node to another, in N-Triples.
func steps(from, to int) (text string) {
	for i := from; i < to; i++ {
		text += fmt.Sprintf("<http://a.example/%d> <http://a.example/p> <http://a.example/%d> .\n", i, i+1)
	}
	return text
}

func startOnFile(t *testing.T, text string, sources traverse.Options, o server.Options) *rig {
	sources.Data = []string{filepath.Join(t.TempDir(), "data.nt")}
	if err := os.WriteFile(sources.Data[0], []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	o.Engine = engine(t, sources)
	return startOn(t, nil, o, nil)
}

func TestOnlyWholeLocalDataOffersSeveralHops(t *testing.T) {
	for name, c := range map[string]struct {
		*rig
		offered bool
	}{
		"a file":             {startOnFile(t, steps(0, 2), traverse.Options{}, server.Options{}), true},
		"a file with a gap":  {startOnFile(t, steps(0, 2)+"<broken .\n", traverse.Options{}, server.Options{}), false},
		"a file and the Web": {startOnFile(t, steps(0, 2), traverse.Options{Demo: true}, server.Options{}), false},
		"the Web":            {start(t, friends, server.Options{}), false},
	} {
		header := c.get(at("/sparql", "query", "ASK {}")).header.Get("Ldwalk-Multihop")
		described := strings.Contains(c.get("/sparql").body, "#feature> <urn:ldwalk:multihop:1>")
		served := c.do(http.MethodPost, "/multihop", `{"version":1}`).status == http.StatusOK
		if header == "1" != c.offered || described != c.offered || served != c.offered {
			t.Errorf("%s: the header is %q, described %v, served %v", name, header, described, served)
		}
	}
}

func TestSeveralHopsHaveTheOperatorsLimitsAndGuards(t *testing.T) {
	const body = `{"version":1,"terms":["http://a.example/0"],"labels":[{"out":{"except":true}}],"fronts":[{"nodes":[0]}],"ahead":1000}`
	for last, bounds := range map[int]traverse.Search{9: {}, 2: {MaxLength: 2}, 3: {Limit: 6}, 4: {Limit: 50, MaxTriples: 8}} {
		r := startOnFile(t, steps(0, 9), traverse.Options{}, server.Options{Search: bounds, Access: server.Access{Token: "sesame"}})
		if got := r.do(http.MethodPost, "/multihop", body, "Authorization: Bearer sesame").body; !strings.Contains(got, fmt.Sprintf(`/%d"],`, last)) {
			t.Errorf("under %+v the search did not end at %d: %s", bounds, last, got)
		}
		if got := r.do(http.MethodPost, "/multihop", body); got.status != http.StatusUnauthorized {
			t.Errorf("with no token the status is %d", got.status)
		}
	}
}

func TestPathsAcrossServersAndAPlainEndpoint(t *testing.T) {
	first := startOnFile(t, steps(0, 10), traverse.Options{}, server.Options{Access: server.Access{Token: "sesame"}})
	plain := testendpoint.Start(t, testweb.Turtle(t, steps(10, 12)), testendpoint.Options{})
	last := startOnFile(t, steps(12, 20), traverse.Options{}, server.Options{})
	run := engine(t, traverse.Options{
		Endpoints: []string{first.url + "/sparql", plain.URL, last.url + "/sparql"},
		Headers:   map[string]http.Header{first.url: {"Authorization": {"Bearer sesame"}}},
	}).Paths(t.Context(), rdf.IRI("http://a.example/0"), rdf.IRI("http://a.example/20"), traverse.PathOptions{})
	for path, err := range run.Answers() {
		if err != nil || path.Length != 20 || path.Steps()[19].Source != last.url+"/sparql" {
			t.Fatalf("got %+v, %v", path, err)
		}
	}
	// In SPARQL alone each of the three is asked at every step.
	if report := run.Report(); report.Answers != 1 || !report.Complete || report.Requests-len(plain.Log()) > 8 {
		t.Errorf("the report is %+v, and %d requests went to the plain endpoint", report, len(plain.Log()))
	}
}
