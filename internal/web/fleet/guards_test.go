package fleet_test

import (
	"encoding/base64"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestPrivateAddressNeedsLeaveFromBoth(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(2, 2), testweb.Options{})
	named, linked := web.Mirrors()["http://h0.example/"]+"named", web.Mirrors()["http://h1.example/"]+"linked"
	web.Serve("http://h0.example/named", "text/turtle", "<> "+spoke+" <"+linked+"> .")
	web.Serve("http://h1.example/linked", "text/turtle", "<> "+spoke+" 1 .")
	for _, workerAllows := range []bool{false, true} {
		b := startBroker(t)
		b.startWorker(traverse.Options{AllowPrivate: workerAllows, NoCache: true})
		for _, c := range []struct {
			allows, untrusted bool
			documents         int
		}{{true, false, 2}, {false, false, 1}, {false, true, 0}} {
			web.Forget()
			got := ask(t.Context(), open(t, traverse.Options{
				Fleet: traverse.Fleet{URL: b.url}, FallbackMode: traverse.FallbackOff,
				AllowPrivate: c.allows, Search: traverse.Search{Untrusted: c.untrusted},
			}), named, allSpoke)
			if !workerAllows {
				c.documents = 0
			}
			refused := len(got.Gaps) == 1 && got.Gaps[0].Reason == "private-address"
			if got.Documents != c.documents || refused != (c.documents < 2) || c.documents == 0 && len(web.Log()) > 0 {
				t.Errorf("the worker allows: %v, the query: %+v: %+v", workerAllows, c, got.Report)
			}
		}
	}
}

func TestWorkerKeepsItsOwnSettings(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(3, 1), testweb.Options{Robots: "User-agent: *\nDisallow: /1"})
	web.Serve("http://h0.example/2", "text/turtle", strings.Repeat("# padding\n", 200))
	b, o := startBroker(t), alone(web)
	o.NoCache, o.MaxDocument = false, 1000
	b.startWorker(o)

	var mu sync.Mutex
	var warnings string
	o = alone(web)
	o.Fleet.URL, o.IgnoreRobots, o.AllowPrivate = b.url, true, true
	o.MaxDocument, o.RequestTimeout, o.Retries, o.Contact = 2_000_000, time.Hour, 9, "me"
	o.Warn = func(message string) {
		mu.Lock()
		defer mu.Unlock()
		warnings += message + "\n"
	}
	report := accounts(ask(t.Context(), open(t, o), hub, allSpoke))
	if len(report.Gaps) != 2 || report.Gaps[0].Reason != "robots" || report.Gaps[1].Reason != "too-large" {
		t.Errorf("%+v", report)
	}
	mu.Lock()
	defer mu.Unlock()
	for _, want := range []string{"from its cache", "obeys robots.txt", "does not allow private", "size", "timeout", "retries", "contact"} {
		if strings.Count(warnings, want) != 1 {
			t.Errorf("want %q once in the warnings:\n%s", want, warnings)
		}
	}
}

func TestMirrorThatAWorkerLacks(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(1, 1), testweb.Options{})
	b, o := startBroker(t), alone(web)
	b.startWorker(traverse.Options{AllowPrivate: true, NoCache: true})
	o.Fleet.URL = b.url
	got := ask(t.Context(), open(t, o), hub, spoke)
	if !strings.Contains(got.Error, "no mirror for "+hub) || got.Requests != 0 || len(web.Log()) > 0 {
		t.Errorf("%+v", got.Report)
	}
}

func TestSecretsNeverTravel(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(6, 3), testweb.Options{})
	origin := func(host string) string { return strings.TrimSuffix(web.Mirrors()["http://"+host+".example/"], "/") }
	b, o := startBroker(t), alone(web)
	o.Contact, o.Headers = "worker", map[string]http.Header{origin("h2"): {"X-Key": {"secret of the worker"}}}
	b.startWorker(o)
	heard := overhear(t, b)
	o.Contact, o.Headers = "query", map[string]http.Header{origin("h1"): {"X-Key": {"secret of the query"}}}
	o.Fleet.URL = b.url
	engine := open(t, o)
	if got := ask(t.Context(), engine, hub, allSpoke); !got.Complete || got.Documents != 7 {
		t.Errorf("%+v", got.Report)
	}
	want := map[string][]string{"h0": {"worker", ""}, "h1": {"query", "secret of the query"}, "h2": {"worker", "secret of the worker"}}
	for _, hit := range web.Log() {
		got := []string{workerOf(hit.Header.Get("User-Agent")), hit.Header.Get("X-Key")}
		if !slices.Equal(got, want[strings.TrimPrefix(hit.URL, "http://")[:2]]) {
			t.Errorf("%s was requested by %q", hit.URL, got)
		}
	}

	web.Forget()
	ask(t.Context(), engine, strings.Replace(origin("h0"), "//", "//me:secret@", 1)+"/hub", spoke)
	basic := base64.StdEncoding.EncodeToString([]byte("me:secret"))
	if log := web.Log(); len(log) == 0 || log[len(log)-1].Header.Get("Authorization") != "Basic "+basic {
		t.Errorf("the password in the start node was not sent: %+v", log)
	}
	if all := heard(); !strings.Contains(all, hub) || strings.Contains(all, "secret") || strings.Contains(all, basic) {
		t.Errorf("the messages were:\n%q", all)
	}
}
