package endpoints_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func noIncoming(rdf.Triple) bool { return false }

func withFallback(web *testweb.Web, prefix string, urls ...string) traverse.Options {
	return traverse.Options{Mirrors: web.Mirrors(), Fallbacks: map[string][]string{prefix: urls}}
}

func (o outcome) noted(kind string) bool {
	return slices.ContainsFunc(o.Notes, func(n traverse.Note) bool { return n.Kind == kind })
}

// hits counts the requests whose URL holds text.
func hits(web *testweb.Web, text string) (n int) {
	for _, hit := range web.Log() {
		if strings.Contains(hit.URL, text) {
			n++
		}
	}
	return n
}

// In these tests the answers are named after where they can be read.
const (
	inDocuments = `:a :p :docOut . :docIn :p :a .`
	inEndpoint  = `:a :p :endOut . :endIn :p :a .`
)

func TestFallbackModes(t *testing.T) {
	type state struct{ documentsUp, endpointUp bool }
	up, noDocuments, noEndpoint := state{true, true}, state{false, true}, state{true, false}
	for _, c := range []struct {
		mode traverse.FallbackMode
		state
		answers, gaps string
		noted         bool
	}{
		{"", up, "docIn docOut endIn", "", false},
		{"auto", up, "docIn docOut endIn", "", false},
		{"always", up, "docIn docOut endIn endOut", "", false},
		{"first", up, "endIn endOut", "", false},
		{"off", up, "docIn docOut", "", true},
		{"auto", noDocuments, "endIn endOut", "not-found", false},
		{"always", noDocuments, "endIn endOut", "not-found", false},
		{"first", noDocuments, "endIn endOut", "", false},
		{"auto", noEndpoint, "docIn docOut", "unreachable", true},
		{"always", noEndpoint, "docIn docOut", "unreachable", true},
		{"first", noEndpoint, "docIn docOut", "unreachable", true},
	} {
		web := testweb.Start(t, testweb.Turtle(t, inDocuments), testweb.Options{})
		server := testendpoint.Start(t, testweb.Turtle(t, inEndpoint), testendpoint.Options{})
		if !c.documentsUp {
			web.Publish(nil, "http://a.example")
		}
		if !c.endpointUp {
			server.Die()
		}
		o := withFallback(web, "http://a.example/", server.URL)
		o.FallbackMode = c.mode
		got := query(t, o, a("a"), ":p|^:p")
		if got.err != nil || got.names() != c.answers || got.reasons() != c.gaps || got.noted("inverse-from-documents") != c.noted {
			t.Errorf("%+v: got %q, %+v", c, got.names(), got.Report)
		}
		if hits(web, "void") > 0 || c.mode == "first" && c.endpointUp && len(web.Log()) > 0 || c.mode == "off" && len(server.Log()) > 0 {
			t.Errorf("%+v: needless requests: %v %v", c, web.Log(), server.Log())
		}
	}
}

func TestAForwardStepLeavesTheFallbackAlone(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, inDocuments), testweb.Options{})
	server := testendpoint.Start(t, testweb.Turtle(t, inEndpoint), testendpoint.Options{})
	if got := query(t, withFallback(web, "http://a.example/", server.URL), a("a"), ":p"); got.names() != "docOut" || len(server.Log()) > 0 {
		t.Errorf("%q after %v", got.names(), server.Log())
	}
}

func TestWithBothDownTheRunFails(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, inDocuments), testweb.Options{})
	server := testendpoint.Start(t, nil, testendpoint.Options{})
	server.Die()
	if got := query(t, withFallback(web, "http://a.example/", server.URL), a("missing"), ":p"); got.err == nil || got.reasons() != "not-found unreachable" {
		t.Errorf("%+v", got.Report)
	}
}

func TestRobotsKeepsDocumentsOutButNotANamedEndpoint(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, inDocuments), testweb.Options{Robots: "User-agent: *\nDisallow: /\n"})
	web.Handle("http://a.example/sparql", testendpoint.New(testweb.Turtle(t, inEndpoint), testendpoint.Options{}).ServeHTTP)
	got := query(t, withFallback(web, "http://a.example/", "http://a.example/sparql"), a("a"), ":p")
	if got.names() != "endOut" || got.reasons() != "robots" || got.answers[0].Path()[0].Source != "http://a.example/sparql" {
		t.Errorf("%q, %+v", got.names(), got.Report)
	}
}

func TestAFallbackSpeaksOnlyForItsPrefixAndTheLongestWins(t *testing.T) {
	graph := testweb.Turtle(t, `:x1 :p b:b . :y :p :x1 . :z :p :y .`)
	web := testweb.Start(t, graph, testweb.Options{Incoming: noIncoming})
	wide, narrow := testendpoint.Start(t, graph, testendpoint.Options{}), testendpoint.Start(t, graph, testendpoint.Options{})
	o := withFallback(web, "http://a.example/", wide.URL)
	o.Fallbacks["http://a.example/x"] = []string{narrow.URL}
	got := query(t, o, a("x1"), "^:p+|:p/^:p")
	if got.names() != "y z" || !got.noted("inverse-from-documents") || len(narrow.Log()) != 1 || len(wide.Log()) != 2 {
		t.Errorf("%q, %+v, %d and %d requests", got.names(), got.Report, len(narrow.Log()), len(wide.Log()))
	}
}

func TestTheWebBesideAnEndpointAsksItOnce(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, inDocuments), testweb.Options{})
	server := testendpoint.Start(t, testweb.Turtle(t, inEndpoint), testendpoint.Options{})
	o := withFallback(web, "http://a.example/", server.URL)
	o.Endpoints, o.Web = []string{server.URL}, true
	if got := query(t, o, a("a"), ":p|^:p"); got.names() != "docIn docOut endIn endOut" || len(got.Notes) > 0 || len(server.Log()) != 1 {
		t.Errorf("%q, %+v, %d requests", got.names(), got.Report, len(server.Log()))
	}
}

func TestUnderTrustAllAFallbacksTripleCountsForBothEnds(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, `:a :q b:b .`), testweb.Options{})
	o := withFallback(web, "http://a.example/", testendpoint.Start(t, testweb.Turtle(t, `b:b :p :a .`), testendpoint.Options{}).URL)
	for trust, want := range map[bool]string{false: "", true: "a"} {
		o.TrustAll = trust
		if got := query(t, o, a("a"), "^:p/:p"); got.names() != want || !got.Complete {
			t.Errorf("TrustAll %v: %q, %+v", trust, got.names(), got.Report)
		}
	}
}

func TestBlankNodesOfAFallbackAreFollowedThere(t *testing.T) {
	graph := testweb.Turtle(t, `[] :about :a ; :by :b . :a :note [ :by :c ] .`)
	web := testweb.Start(t, graph, testweb.Options{Incoming: noIncoming})
	o := withFallback(web, "http://a.example/", testendpoint.Start(t, graph, testendpoint.Options{}).URL)
	agree(t, o, asFile(t, graph), a("a"), "(^:about|:note)/:by")
}

func TestFallbacksGiveTheAnswersOfTheFile(t *testing.T) {
	graph := slices.DeleteFunc(randomGraph(5, 60, 240), func(t rdf.Triple) bool { return t.Object.Kind() == rdf.KindLiteral })
	web, file := testweb.Start(t, graph, testweb.Options{Incoming: noIncoming}), asFile(t, graph)
	o := withFallback(web, "http://a.example/", testendpoint.Start(t, graph, testendpoint.Options{MaxRows: 50}).URL)
	for i, path := range paths {
		o.FallbackMode = []traverse.FallbackMode{"auto", "always", "first"}[i%3]
		agree(t, o, file, a("n0"), path)
	}
}
