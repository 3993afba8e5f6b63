package fleet_test

import (
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestPerHostHoldsForTheFleet(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(30, 1), testweb.Options{Latency: after(20 * time.Millisecond), Fault: func(url string, n int) testweb.Fault {
		if strings.HasSuffix(url, "7") && n == 0 {
			return testweb.Broken
		}
		return testweb.None
	}})
	_, o := fleetOn(t, web, 3)
	o.PerHost, o.Mirrors = 2, nil // so that the engine does not even know which host it is
	engine := open(t, o)
	other := begin(t.Context(), engine, hub, allSpoke)
	got, also := ask(t.Context(), engine, hub, allSpoke), <-other
	if !got.Complete || !also.Complete || got.Requests+also.Requests != len(web.Log()) || mostParallel(web) != 2 {
		t.Errorf("the web saw %d requests, %d at once\n%+v\n%+v", len(web.Log()), mostParallel(web), got.Report, also.Report)
	}
}

// checkPace fails if, at any time since began, more requests have come than one and
// one for each interval. No delay on the way can make that happen.
func checkPace(t *testing.T, log []testweb.Hit, began time.Time, interval time.Duration) {
	t.Helper()
	for i, hit := range log {
		if took := hit.Time.Sub(began); took < time.Duration(i)*interval {
			t.Fatalf("%d requests came within %s", i+1, took)
		}
	}
}

func TestRateHoldsForTheFleet(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(30, 1), testweb.Options{})
	_, o := fleetOn(t, web, 3)
	o.Rate, o.Mirrors = 25, nil
	engine, began := open(t, o), time.Now()
	if got := ask(t.Context(), engine, hub, allSpoke); !got.Complete || got.Documents != 31 {
		t.Errorf("%+v", got.Report)
	}
	checkPace(t, web.Log(), began, time.Second/25)
}

func TestCrawlDelayHoldsForTheFleet(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(12, 1), testweb.Options{Robots: "User-agent: *\nCrawl-delay: 0.1"})
	_, o := fleetOn(t, web, 3)
	engine, began := open(t, o), time.Now()
	if got := ask(t.Context(), engine, hub, allSpoke); !got.Complete || got.Documents != 13 {
		t.Errorf("%+v", got.Report)
	}
	checkPace(t, web.Log(), began, 100*time.Millisecond)
}

func TestBackOffHoldsForTheFleet(t *testing.T) {
	t.Parallel()
	// The wait outlasts a call, so the calls for permits are repeated meanwhile.
	for retryAfter, gaps := range map[string]bool{"2.5": false, "3600": true} {
		web := testweb.Start(t, star(12, 1), testweb.Options{})
		var asked atomic.Bool
		web.Handle("http://h0.example/0", func(w http.ResponseWriter, _ *http.Request) {
			if w.Header().Set("Content-Type", "text/turtle"); !asked.Swap(true) {
				w.Header().Set("Retry-After", retryAfter)
				w.WriteHeader(http.StatusTooManyRequests)
			}
		})
		_, o := fleetOn(t, web, 3)
		o.PerHost, o.Mirrors = 1, nil
		got, log := ask(t.Context(), open(t, o), hub, allSpoke), web.Log()
		at := slices.IndexFunc(log, func(hit testweb.Hit) bool { return hit.URL == "http://h0.example/0" })
		switch {
		case got.Requests != len(log) || got.Complete == gaps:
			t.Errorf("Retry-After %s: the web saw %d requests: %+v", retryAfter, len(log), got.Report)
		case gaps && (at != len(log)-1 || slices.ContainsFunc(got.Gaps, func(g traverse.Gap) bool { return g.Reason != "throttled" })):
			t.Errorf("%d requests came after the host had closed: %+v", len(log)-1-at, got.Report)
		case !gaps && log[at+1].Time.Sub(log[at].Time) < 2500*time.Millisecond:
			t.Errorf("the next request came after %s", log[at+1].Time.Sub(log[at].Time))
		}
	}
}

func TestBudgetHoldsForTheFleet(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(60, 6), testweb.Options{})
	_, o := fleetOn(t, web, 3)
	for _, budget := range []int{1, 2, 25} {
		web.Forget()
		o.Search.MaxRequests = budget
		got := ask(t.Context(), open(t, o), hub, allSpoke)
		if got.err != nil || got.StoppedBy != "max-requests" || got.Requests != budget || len(web.Log()) != budget {
			t.Errorf("with %d allowed the web saw %d: %+v", budget, len(web.Log()), got.Report)
		}
	}
}

func TestCacheHitsAndUnsentRequestsAreFree(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(10, 2), testweb.Options{Header: http.Header{"Cache-Control": {"max-age=3600"}}})
	b, o := startBroker(t), alone(web)
	o.NoCache, o.CacheDir, o.Retries = false, t.TempDir(), traverse.NoRetries
	o.Mirrors["http://down.example/"] = "http://" + freeAddress(t) + "/"
	stop := b.startWorker(o)
	asking := traverse.Options{Fleet: traverse.Fleet{URL: b.url}, FallbackMode: traverse.FallbackOff}
	want := ask(t.Context(), open(t, asking), hub, allSpoke)
	stop() // which writes the cache
	b.startWorker(o)

	asking.Search.MaxRequests = 1
	engine := open(t, asking)
	got := ask(t.Context(), engine, hub, allSpoke)
	if sameAnswers(t, got, want); !got.Complete || got.Requests != 0 || got.CacheHits != 11 {
		t.Errorf("%+v", got.Report)
	}
	if got = ask(t.Context(), engine, "http://down.example/", spoke); got.Requests != 0 || got.GapCount != 1 || got.Gaps[0].Reason != "unreachable" {
		t.Errorf("%+v", got.Report)
	}
}
