package endpoints_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// checkWorkload runs the queries over documents that have no incoming links, with a fallback.
func checkWorkload(t *testing.T, graph []rdf.Triple, queries []testweb.Query, fallback string) {
	o := withFallback(testweb.Start(t, graph, testweb.Options{Incoming: noIncoming}), "http://dblp.example/", fallback)
	o.Search.MaxRequests = traverse.NoLimit
	file := asFile(t, graph)
	for _, q := range queries {
		got := agree(t, o, file, q.Start, q.Path)
		t.Logf("%s: %d answers, %d documents, %d endpoint queries", q.Name, got.Answers, got.Documents, got.EndpointQueries)
		if got.Answers != q.Answers || len(got.Notes) > 0 {
			t.Errorf("%s: want %d answers and no notes; the notes are %v", q.Name, q.Answers, got.Notes)
		}
	}
}

func TestVirtuoso(t *testing.T) {
	t.Parallel()
	graph, queries := dblp(t)
	small := slices.Concat(testweb.Turtle(t, blanks), randomGraph(1, 60, 240))
	var hub []rdf.Triple
	for _, link := range star(a("hub"), 25_000) {
		if link.Object == a("hub") {
			hub = append(hub, rdf.Triple{Subject: link.Subject, Predicate: a("cites"), Object: link.Object})
		}
	}
	var labels []rdf.Triple
	for i, link := range hub[:300] {
		labels = append(labels, rdf.Triple{Subject: link.Subject, Predicate: a("label"), Object: rdf.LangLiteral(fmt.Sprint("é", i/2), "fr")},
			rdf.Triple{Subject: a("labels"), Predicate: a("has"), Object: rdf.LangLiteral(fmt.Sprint("é", i), "fr")})
	}
	o := only(testendpoint.Virtuoso(t, slices.Concat(graph, small, hub, labels, awkward(), commonLiterals(t)), 100).URL)

	t.Run("dblp with a fallback", func(t *testing.T) { checkWorkload(t, graph, queries, o.Endpoints[0]) })
	t.Run("25,000 incoming links", func(t *testing.T) {
		t.Logf("%d requests", agree(t, o, asFile(t, hub), a("hub"), "^:cites").Requests)
	})
	t.Run("tagged strings", func(t *testing.T) { agree(t, o, asFile(t, labels), a("labels"), ":has/^:label") })
	t.Run("pages by key", func(t *testing.T) {
		target, _ := url.Parse(o.Endpoints[0])
		target.Path = ""
		proxy := httputil.NewSingleHostReverseProxy(target)
		noOffset := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.URL.RawQuery, "OFFSET") {
				w.WriteHeader(http.StatusForbidden)
				return
			}
			proxy.ServeHTTP(w, r)
		}))
		defer noOffset.Close()
		agree(t, only(noOffset.URL+"/sparql"), asFile(t, labels), a("labels"), ":has")
	})
	t.Run("paths", func(t *testing.T) {
		file := asFile(t, slices.Concat(small, hub, labels, awkward()))
		for _, path := range paths {
			agree(t, o, file, a("n0"), path)
		}
		for _, path := range append([]string{":deep/:r*/:q"}, blankPaths...) {
			for _, start := range []string{"a", "b", "c"} {
				agree(t, o, file, a(start), path)
			}
		}
	})
	t.Run("literals", func(t *testing.T) { checkLiterals(t, o) })
	t.Run("digits", func(t *testing.T) { checkDigits(t, o) })
	t.Run("awkward terms", func(t *testing.T) { checkAwkward(t, o.Endpoints[0]) })
}

func TestTheMatcherOnVirtuoso(t *testing.T) {
	t.Parallel()
	graph := append(randomGraph(2, 40, 300), testweb.Turtle(t, manyLanguages)...)
	url := testendpoint.Virtuoso(t, graph, 100).URL + "?default-graph-uri=urn:g"
	checkMatcher(t, graph, 25, open(t, url))
	checkLanguages(t, url)
}

func TestFragmentsServer(t *testing.T) {
	t.Parallel()
	graph, queries := dblp(t)
	small := slices.Concat(star(a("hub"), 250), randomGraph(1, 20, 60))
	address := "tpf@" + testendpoint.Fragments(t, slices.Concat(graph, small, testweb.Turtle(t, `:a :s [ :q :b ] .`))).URL

	t.Run("dblp with a fallback", func(t *testing.T) { checkWorkload(t, graph, queries, address) })
	t.Run("pages, literals and blank nodes", func(t *testing.T) {
		file := asFile(t, small)
		agree(t, only(address), file, a("hub"), "^:p")
		if rows, report := selectRows(t, only(address), `SELECT * { ?x :name ?n }`); len(rows) != 250 || !report.Complete {
			t.Errorf("%d rows with no bound end, %+v", len(rows), report)
		}
		agree(t, only(address), file, a("n0"), "(:q|^:q|:r|^:r)*")
		if got := query(t, only(address), a("a"), ":s/:q"); got.names() != "b" || !got.Complete {
			t.Errorf("%s, %+v", got.names(), got.Report)
		}
	})
}
