package traverse_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestAnEndpointsAnswerIsKeptOnlyAsItsResponseAllows(t *testing.T) {
	t.Parallel()
	for cacheControl, c := range map[string]struct{ later, offline string }{
		"":                            {"old", "old"},
		"max-age=600":                 {"old", "old"},
		"no-store":                    {"new", ""},
		"private=set-cookie,no-store": {"new", ""},
		"no-cache":                    {"new", "stale"},
		"must-revalidate":             {"new", "stale"},
		"max-age=0":                   {"new", "stale"},
	} {
		var data atomic.Pointer[testendpoint.Endpoint]
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Cache-Control", cacheControl)
			data.Load().ServeHTTP(w, r)
		}))
		o := traverse.Options{Endpoints: []string{server.URL}, CacheDir: t.TempDir()}
		ask := func(value string) storedRun {
			data.Store(testendpoint.New(testweb.Turtle(t, fmt.Sprintf(":a :p %q .", value)), testendpoint.Options{}))
			return runStored(t, o, "http://a.example/a", ":p")
		}
		ask("old")
		if got := ask("new"); got.lengths[`"`+c.later+`"`] != 1 || len(got.Notes) > 0 {
			t.Errorf("%q: later %v, notes %v", cacheControl, got.lengths, got.Notes)
		}
		server.Close()
		o.Offline, o.Record = true, filepath.Join(t.TempDir(), "run.warc")
		for _, got := range []storedRun{ask("newer"), runStored(t, traverse.Options{Endpoints: o.Endpoints, Replay: o.Record}, "http://a.example/a", ":p")} {
			if (got.Answers == 0) != (c.offline == "") || got.noted("stale") != (c.offline == "stale") {
				t.Errorf("%q: offline %v, notes %v", cacheControl, got.lengths, got.Notes)
			}
		}
	}
}

func TestCookiesLiveForOneChainOfRedirects(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/start", "text/turtle", `<> <next> <self>, <round>, <onward>, <loop> .`)
	web.Serve("http://a.example/last", "text/turtle", `<> <next> "last" .`)
	web.Handle("http://a.example/*", func(w http.ResponseWriter, r *http.Request) {
		redirect := func(to, cookie string) {
			if cookie != "" {
				http.SetCookie(w, &http.Cookie{Name: "for", Value: cookie})
			}
			http.Redirect(w, r, to, http.StatusFound)
		}
		name := strings.TrimSuffix(r.URL.Path[1:], ".ttl")
		switch {
		case name == "loop":
			redirect("/loop", "loop")
		case r.Header.Get("Cookie") == "for="+name:
			w.Header().Set("Content-Type", "text/turtle")
			fmt.Fprintf(w, `<%s> <next> <last> .`, name)
		case r.URL.Path == "/self":
			redirect("/self", name)
		case r.URL.Path == "/round":
			redirect("/door", "")
		case r.URL.Path == "/door":
			redirect("/round", "round")
		case r.URL.Path == "/onward":
			redirect("/onward.ttl", name)
		default:
			w.WriteHeader(http.StatusNotFound)
		}
	})
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir(), Record: filepath.Join(t.TempDir(), "run.warc")}
	for _, node := range []string{"self", "round", "onward", "self", "round", "onward"} { // cold, then warm
		if got := runStored(t, o, "http://a.example/"+node, ":next/:next"); !got.Complete || got.Answers != 1 {
			t.Errorf("%s: %+v", node, got.Report)
		}
	}
	o.CacheDir = ""
	for _, o := range []traverse.Options{o, {Replay: o.Record}} {
		if got := runStored(t, o, awkwardStart, ":next+"); got.Answers != 6 || got.GapCount != 1 || got.Gaps[0].Reason != "redirects" {
			t.Errorf("answers %v, gaps %+v", got.lengths, got.Gaps)
		}
	}
	for _, hit := range web.Log() {
		if strings.HasSuffix(hit.URL, "/last") && hit.Header.Get("Cookie") != "" {
			t.Errorf("a cookie outlived its chain: %v", hit.Header)
		}
	}
	if strings.Contains(string(contentOf(t, o.Record)), "for=") {
		t.Error("a cookie was recorded")
	}
}

func TestWithKeepsAnEngineUntrusted(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a stranger's question reached loopback") }))
	defer server.Close()
	path, _ := automaton.Compile("<urn:p>", nil)
	run := pathEngine(t, traverse.Options{Search: traverse.Search{Untrusted: true}}).With(traverse.Search{Limit: 10}).Query(t.Context(), rdf.IRI(server.URL), path)
	for _, err := range run.Answers() {
		if err == nil {
			t.Error("a private address gave an answer")
		}
	}
	if gaps := run.Report().Gaps; len(gaps) != 1 || gaps[0].Reason != "private-address" {
		t.Errorf("gaps %+v", gaps)
	}
}
