package traverse_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// These tests look only for waits that are too short, which no load on the machine can cause.

func TestPerHostHoldsAcrossRuns(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 30)), testweb.Options{Latency: func(string) time.Duration { return 5 * time.Millisecond }})
	engine := engineOn(t, web, traverse.Options{PerHost: 3, NoCache: true, Contact: "me@example.org"})
	var runs sync.WaitGroup
	for _, algorithm := range []traverse.Algorithm{traverse.AStar, traverse.DFS} {
		runs.Go(func() {
			drain(engine.With(traverse.Search{Algorithm: algorithm}).Query(t.Context(), nodeOf(":root"), pathOf(t, ":p/:name")))
		})
	}
	runs.Wait()
	most := 0
	for _, hit := range web.Log() {
		most = max(most, hit.Parallel)
		if agent := hit.Header.Get("User-Agent"); !strings.HasPrefix(agent, "ldwalk/") || !strings.HasSuffix(agent, "; me@example.org)") {
			t.Fatalf("User-Agent: %s", agent)
		}
	}
	if most < 2 || most > 3 {
		t.Errorf("at most %d requests at once, with 3 allowed", most)
	}
}

func TestPace(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		robots string
		rate   float64
	}{"rate": {"", 50}, "Crawl-delay": {"User-agent: *\nCrawl-delay: 0.02\n", 0}} {
		web := testweb.Start(t, testweb.Turtle(t, fan(":n", 10)), testweb.Options{Robots: c.robots})
		began := time.Now()
		askWeb(t, web, traverse.Options{Rate: c.rate}, ":root", ":p/:name")
		log := web.Log()
		for i, hit := range log {
			if since := hit.Time.Sub(began); since < time.Duration(i)*20*time.Millisecond || len(log) != 12 {
				t.Fatalf("%s: request %d of %d came after only %s", name, i, len(log), since)
			}
		}
	}
}

func TestRobots(t *testing.T) {
	t.Parallel()
	graph := testweb.Turtle(t, fan(":n", 3))
	robots := "User-agent: *\nDisallow: /\n\nUser-agent: LDWalk\nDisallow: /n1\nDisallow: /data/n2\n"
	web := testweb.Start(t, graph, testweb.Options{Robots: robots})
	askWeb(t, web, traverse.Options{}, ":root", ":p/:name").expect(t, `":n0" ":n2"`, "robots")
	if requestsFor(web, "/n1") != 0 || requestsFor(web, "robots.txt") != 1 {
		t.Errorf("%v", web.Log())
	}
	web.Forget()
	askWeb(t, web, traverse.Options{IgnoreRobots: true}, ":root", ":p/:name").expect(t, `":n0" ":n1" ":n2"`, "")
	if requestsFor(web, "robots.txt") != 0 {
		t.Error("robots.txt was fetched, only to be ignored")
	}

	// It governs every hop of a redirect, and may itself be redirected.
	web = testweb.Start(t, graph, testweb.Options{Chain: true})
	for _, origin := range []string{"http://a.example", "https://a.example"} {
		web.Redirect(origin+"/robots.txt", http.StatusMovedPermanently, "/rules.txt")
		web.Serve(origin+"/rules.txt", "text/plain", robots)
	}
	askWeb(t, web, traverse.Options{}, ":root", ":p/:name").expect(t, `":n0"`, "robots robots")

	for status, remarks := range map[int]string{http.StatusForbidden: "", http.StatusInternalServerError: "server-error"} {
		web = testweb.Start(t, graph, testweb.Options{})
		web.Handle("http://a.example/robots.txt", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) })
		if got := askWeb(t, web, traverse.Options{}, ":n0", ":name"); got.remarks() != remarks || (remarks == "") != (requestsFor(web, "/n0") == 1) {
			t.Errorf("robots.txt gives %d: %+v", status, got.Report)
		}
	}
	web = testweb.Start(t, graph, testweb.Options{Robots: "User-agent: *\nCrawl-delay: 3600"})
	askWeb(t, web, traverse.Options{}, ":n0", ":name").expect(t, "", "robots")
}

func TestRetryAfterHoldsBackTheWholeHostAndNoOther(t *testing.T) {
	t.Parallel()
	for name, status := range map[string]int{"seconds": 429, "date": 503, "DBpedia": 405} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			web := testweb.Start(t, testweb.Turtle(t, fan("b:n", 4)+fan(":n", 4)), testweb.Options{})
			var told time.Time
			web.Handle("http://b.example/n0", func(w http.ResponseWriter, _ *http.Request) {
				if !told.IsZero() {
					fmt.Fprint(w, `<n0> <http://a.example/name> "b:n0" .`)
					return
				}
				told = time.Now()
				if w.Header().Set("Retry-After", "1"); name == "date" { // by a clock that is a day slow
					w.Header().Set("Date", told.Add(-24*time.Hour).UTC().Format(http.TimeFormat))
					w.Header().Set("Retry-After", told.Add(-24*time.Hour+time.Second).UTC().Format(http.TimeFormat))
				}
				w.WriteHeader(status)
			})
			got := askWeb(t, web, traverse.Options{PerHost: 1, Search: traverse.Search{Workers: 1}}, ":root", ":p/:name")
			if len(got.answers) != 8 || !got.Complete || got.answers[0].Node.Value() != ":n0" {
				t.Errorf("the one worker waited with the host: %s, %+v", lengths(got.answers), got.Report)
			}
			for _, hit := range web.Log() {
				if wait := hit.Time.Sub(told); strings.HasPrefix(hit.URL, "http://b.") && wait > 0 && wait < time.Second {
					t.Errorf("%s was asked for %s after the host said to wait", hit.URL, wait)
				}
			}
		})
	}
}

func TestAnAbsurdWaitIsAGap(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, fan("b:n", 3)+fan(":n", 1)), testweb.Options{})
	web.Handle("http://b.example/n*", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "86400")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	askWeb(t, web, traverse.Options{PerHost: 1}, ":root", ":p/:name").expect(t, `":n0"`, "throttled throttled throttled")
	if n := requestsFor(web, "b.example/n"); n != 1 {
		t.Errorf("%d requests to a host that asked for a day's rest", n)
	}
}

func TestASlowHostDoesNotStarveTheOthers(t *testing.T) {
	t.Parallel()
	// The stalled host's nodes come first, and it could take all four workers.
	web := testweb.Start(t, testweb.Turtle(t, fan("b:n", 20)+fan(":n", 20)), testweb.Options{Fault: func(url string, _ int) testweb.Fault {
		if strings.HasPrefix(url, "http://b.example/n") {
			return testweb.Stall
		}
		return testweb.None
	}})
	got := askWeb(t, web, traverse.Options{Search: traverse.Search{Workers: 4, Limit: 20}}, ":root", ":p/:name")
	if len(got.answers) != 20 || got.GapCount != 0 {
		t.Errorf("%+v", got.Report)
	}
}
