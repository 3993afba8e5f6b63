package cache_test

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

const document = "http://a.example/doc"

// rig is a cache with a clock of its own, over an origin that gives one answer.
type rig struct {
	*cache.Layered
	t        testing.TB
	now      time.Time
	answer   client.Response
	failure  error
	asked    []http.Header
	book     ledger.Ledger
	mu       sync.Mutex
	warnings []string
}

func newRig(t testing.TB, o cache.Settings) *rig {
	r := &rig{t: t, now: time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)}
	r.serve(http.StatusOK, "one")
	r.open(o)
	t.Cleanup(func() { r.Close() })
	return r
}

// open starts a cache, in place of any before it.
func (r *rig) open(o cache.Settings) {
	if r.Layered != nil {
		r.Close()
	}
	o.Now = func() time.Time { return r.now }
	o.Warn = func(message string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.warnings = append(r.warnings, message)
	}
	var err error
	if r.Layered, err = cache.NewLayer(o); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) serve(status int, body string, lines ...string) {
	r.answer, r.failure = client.Response{Status: status, Body: []byte(body), Header: http.Header{}}, nil
	for _, line := range lines {
		field, value, _ := strings.Cut(line, ": ")
		r.answer.Header.Add(field, value)
	}
}

func (r *rig) send(url string, req client.Request) (*client.Response, error) {
	req.URL, _ = weburl.ParseURL(url)
	req.Account = lookup.NewAccount(&r.book, 1)
	return r.Layer(client.ExchangeFunc(func(_ context.Context, req *client.Request) (*client.Response, error) {
		if r.asked = append(r.asked, req.Header); r.failure != nil {
			return nil, r.failure
		}
		answer := r.answer
		return &answer, nil
	})).Exchange(context.Background(), &req)
}

// fetches sends a request, keeps the response, and reports whether the origin was asked.
func (r *rig) fetches(url string, req client.Request) (*client.Response, bool) {
	r.t.Helper()
	before := len(r.asked)
	resp, err := r.send(url, req)
	if err != nil {
		r.t.Fatal(err)
	}
	if resp.Keep != nil {
		resp.Keep()
		resp.Keep()
	}
	return resp, len(r.asked) > before
}

func (r *rig) get(url string) (*client.Response, bool) {
	r.t.Helper()
	return r.fetches(url, client.Request{})
}

func reasonOf(err error) source.Reason {
	if why := client.AsError(err); why != nil {
		return why.Reason
	}
	return ""
}

func TestLifetimes(t *testing.T) {
	const hour, minute = time.Hour, time.Minute
	for _, c := range []struct {
		status       int
		header, url  string
		maxAge, want time.Duration
	}{
		{status: 200, want: hour},
		{status: 200, header: "Last-Modified: Thu, 01 Jan 2015 00:00:00 GMT", want: hour},
		{status: 200, header: "Cache-Control: max-age=60", want: minute},
		{status: 200, header: "Cache-Control: Private, MAX-AGE=60, s-maxage=9999", want: minute},
		{status: 200, header: "Cache-Control: public|Cache-Control: max-age=7200", want: 2 * hour},
		{status: 200, header: "Cache-Control: max-age=180|Age: 60", want: 2 * minute},
		{status: 200, header: "Cache-Control: max-age=180|Age: soon", want: 3 * minute},
		{status: 200, header: "Cache-Control: max-age=180|Age: 99999999999999999999999"},
		{status: 200, header: "Cache-Control: max-age=60|Expires: Thu, 01 Jan 2026 15:00:00 GMT", want: minute},
		{status: 200, header: "Expires: Thu, 01 Jan 2026 15:00:00 GMT", want: 3 * hour},
		{status: 200, header: "Date: Mon, 01 Jan 2001 00:00:00 GMT|Expires: Mon, 01 Jan 2001 00:05:00 GMT", want: 5 * minute},
		{status: 200, header: "Expires: 0"},
		{status: 200, header: "Cache-Control: max-age=0"},
		{status: 200, header: "Cache-Control: max-age=often"},
		{status: 200, header: "Cache-Control: no-cache, max-age=60"},
		{status: 200, header: "Cache-Control: no-store, max-age=60"},
		{status: 200, header: "Cache-Control: private=set-cookie,no-store"},
		{status: 200, header: `Cache-Control: private="a, no-store", max-age="60"`, want: minute},
		{status: 200, header: `Cache-Control: private="a, no-store`},
		{status: 200, header: "Cache-Control: max-age=60; no-store"},
		{status: 200, header: "Cache-Control: max-age=600, max-age=60", want: minute},
		{status: 200, header: "Cache-Control: must-revalidate"},
		{status: 200, header: "Pragma: no-cache"},
		{status: 200, header: "Vary: Accept, *"},
		{status: 200, header: "Vary: Accept, Accept-Encoding", want: hour},
		{status: 200, header: "Cache-Control: max-age=999999", url: "http://a.example/robots.txt", want: 24 * hour},
		{status: 301, want: hour}, {status: 302, want: hour}, {status: 303, want: hour}, {status: 307, want: hour}, {status: 308, want: hour},
		{status: 303, header: "Cache-Control: no-store"},
		{status: 404, want: 10 * minute},
		{status: 404, header: "Cache-Control: max-age=60", want: minute},
		{status: 410, header: "Cache-Control: max-age=999999", want: 10 * minute},
		{status: 202}, {status: 206}, {status: 304}, {status: 401}, {status: 403}, {status: 429}, {status: 501},
		{status: 500, header: "Cache-Control: max-age=60"},
		{status: 200, maxAge: -1},
		{status: 200, maxAge: minute, want: minute},
		{status: 200, header: "Cache-Control: max-age=60", maxAge: 5 * hour, want: 5 * hour},
		{status: 200, header: "Cache-Control: max-age=60, must-revalidate", maxAge: 5 * hour, want: minute},
		{status: 200, header: "Cache-Control: no-cache", maxAge: hour},
		{status: 404, maxAge: hour, want: 10 * minute},
	} {
		r := newRig(t, cache.Settings{MaxAge: c.maxAge})
		r.serve(c.status, "one", strings.FieldsFunc(c.header, func(r rune) bool { return r == '|' })...)
		if c.url == "" {
			c.url = document
		}
		r.get(c.url)
		if c.want > 0 {
			r.now = r.now.Add(c.want - time.Second)
			if resp, fetched := r.get(c.url); fetched || resp.Status != c.status || r.book.CacheHits.Load() != 1 {
				t.Errorf("%+v: no hit just before the end of its life", c)
			}
			r.now = r.now.Add(time.Second)
		}
		if _, fetched := r.get(c.url); !fetched {
			t.Errorf("%+v: a hit at the end of its life", c)
		}
		r.Close()
	}
}

func TestABodyIsStoredOnlyOnceKept(t *testing.T) {
	r := newRig(t, cache.Settings{})
	if _, err := r.send(document, client.Request{}); err != nil {
		t.Fatal(err)
	}
	if _, fetched := r.get(document); !fetched {
		t.Error("a body that was not kept was served")
	}
	if resp, fetched := r.get(document); fetched || string(resp.Body) != "one" {
		t.Errorf("fetched %v, body %q", fetched, resp.Body)
	}
	r.now = r.now.Add(-time.Minute)
	if _, fetched := r.get(document); !fetched {
		t.Error("an entry from the future was served")
	}
}

func TestOneRequestIsNotAnsweredWithAnothersResponse(t *testing.T) {
	dir := t.TempDir()
	r := newRig(t, cache.Settings{Dir: dir, UserAgent: "first"})
	r.get(document)
	for name, req := range map[string]client.Request{
		"Accept":     {Header: http.Header{"Accept": {"text/html"}}},
		"credential": {Credential: "digest"},
		"POST":       {Body: []byte("query")},
		"stream":     {Stream: func(*client.Response, io.Reader) error { return nil }},
	} {
		if _, fetched := r.fetches(document, req); !fetched {
			t.Errorf("%s: a hit on the plain request's entry", name)
		}
		if _, fetched := r.fetches(document, req); fetched != (req.Body != nil || req.Stream != nil) {
			t.Errorf("%s: the second time, fetched = %v", name, fetched)
		}
	}
	r.serve(200, "one", "Vary: user-agent")
	r.get(document + "2")
	if _, fetched := r.get(document + "2"); fetched {
		t.Error("no hit for the same User-Agent")
	}
	r.open(cache.Settings{Dir: dir, UserAgent: "second"})
	_, plain := r.get(document)
	if _, varied := r.get(document + "2"); plain || !varied {
		t.Errorf("with another User-Agent, fetched the plain one: %v, the one that varies: %v", plain, varied)
	}
}

func TestRevalidation(t *testing.T) {
	const date = "Thu, 01 Jan 2015 00:00:00 GMT"
	r := newRig(t, cache.Settings{Dir: t.TempDir()})
	r.serve(200, "one", `ETag: W/"1"`, "Last-Modified: "+date, "Content-Type: text/turtle", "Cache-Control: max-age=90", "Age: 80", "Set-Cookie: id=1")
	r.answer.Private = true
	r.get(document)

	r.now = r.now.Add(time.Minute)
	r.serve(304, "", "Cache-Control: max-age=600", "Content-Type: text/html")
	accept := client.Request{Header: http.Header{}}
	resp, _ := r.fetches(document, accept)
	if sent := r.asked[1]; sent.Get("If-None-Match") != `W/"1"` || sent.Get("If-Modified-Since") != date || len(accept.Header) > 0 {
		t.Errorf("sent %v; the caller's header is now %v", sent, accept.Header)
	}
	r.now = r.now.Add(599 * time.Second)
	again, fetched := r.get(document)
	for _, resp := range []*client.Response{resp, again} {
		if fetched || resp.Status != 200 || string(resp.Body) != "one" || !resp.Private ||
			resp.Header.Get("Content-Type") != "text/turtle" || resp.Header.Get("Set-Cookie") != "" {
			t.Errorf("after a 304: fetched %v, %+v", fetched, resp)
		}
	}

	r.now = r.now.Add(time.Second)
	r.serve(200, "two")
	r.get(document)
	if resp, fetched := r.get(document); fetched || string(resp.Body) != "two" || resp.Private {
		t.Errorf("after a change: fetched %v, %+v", fetched, resp)
	}

	r.now = r.now.Add(time.Hour)
	r.serve(200, "three", "Cache-Control: no-store")
	r.get(document)
	r.failure = &client.Error{Reason: source.Unreachable}
	if resp, err := r.send(document, client.Request{}); err == nil {
		t.Errorf("a copy that is known to be out of date stood in: %q", resp.Body)
	}
}

func TestAStaleCopyStandsInOnlyForAnOriginThatIsDown(t *testing.T) {
	for _, c := range []struct {
		failure error
		status  int
		header  []string
		want    bool
	}{
		{&client.Error{Reason: source.Unreachable}, 200, nil, true},
		{&client.Error{Reason: source.HostDown}, 303, nil, true},
		{&client.Error{Reason: source.ServerError}, 200, nil, true},
		{&client.Error{Reason: source.Timeout}, 200, nil, true},
		{&client.Error{Reason: source.Throttled}, 200, nil, true},
		{&client.Error{Reason: source.Truncated}, 200, nil, true},
		{&client.Error{Reason: source.Unreachable}, 404, nil, false},
		{&client.Error{Reason: source.Unreachable}, 200, []string{"Cache-Control: must-revalidate"}, false},
		{&client.Error{Reason: source.Unreachable}, 200, []string{"Cache-Control: no-cache"}, false},
		{&client.Error{Reason: source.Robots}, 200, nil, false},
		{&client.Error{Reason: source.PrivateAddress}, 200, nil, false},
		{&client.Error{Reason: source.TooLarge}, 200, nil, false},
		{ledger.StopMaxRequests, 200, nil, false},
	} {
		r := newRig(t, cache.Settings{})
		r.serve(c.status, "one", c.header...)
		r.get(document)
		r.now, r.failure = r.now.Add(48*time.Hour), c.failure
		resp, err := r.send(document, client.Request{})
		notes := r.book.Notes()
		if (err == nil) != c.want || (len(notes) == 1 && notes[0].Kind == source.Stale) != c.want || c.want && !client.IsStale(resp.Header) {
			t.Errorf("%+v: error %v, notes %v", c, err, notes)
		}
		r.Close()
	}
}

func TestOffline(t *testing.T) {
	dir := t.TempDir()
	r := newRig(t, cache.Settings{Dir: dir})
	r.serve(200, "one", "Cache-Control: max-age=60, must-revalidate")
	r.get(document)
	r.open(cache.Settings{Dir: dir, Offline: true})
	if r.get(document); len(r.book.Notes()) != 0 {
		t.Error("a fresh copy was called stale")
	}
	r.now = r.now.Add(1000 * time.Hour)
	if resp, _ := r.get(document); string(resp.Body) != "one" || len(r.book.Notes()) != 1 {
		t.Errorf("body %q, notes %v", resp.Body, r.book.Notes())
	}
	_, miss := r.send(document+"2", client.Request{})
	_, post := r.send(document, client.Request{Body: []byte("query")})
	if reasonOf(miss) != source.Offline || reasonOf(post) != source.Offline || len(r.asked) != 1 {
		t.Errorf("a miss: %v; a POST: %v; %d requests", miss, post, len(r.asked))
	}
	r.open(cache.Settings{Dir: dir, Offline: true, MaxBody: 2})
	if _, err := r.send(document, client.Request{}); reasonOf(err) != source.TooLarge {
		t.Errorf("a hit past the limit on size: %v", err)
	}
}

func TestMemoValuesAge(t *testing.T) {
	for _, c := range []struct {
		options cache.Settings
		age     time.Duration
		want    bool
	}{
		{cache.Settings{}, 59 * time.Minute, true},
		{cache.Settings{}, time.Hour, false},
		{cache.Settings{MaxAge: -1}, 0, false},
		{cache.Settings{MaxAge: time.Minute}, time.Minute, false},
		{cache.Settings{MaxAge: 3 * time.Hour}, 2 * time.Hour, true},
		{cache.Settings{Offline: true}, 1000 * time.Hour, true},
	} {
		c.options.Dir = t.TempDir()
		r := newRig(t, cache.Settings{Dir: c.options.Dir})
		r.Remember("key", []byte("old"))
		r.Remember("key", []byte("value"))
		r.open(c.options)
		r.now = r.now.Add(c.age)
		if value, ok := r.Recall("key"); ok != c.want || ok && string(value) != "value" {
			t.Errorf("%+v: recalled %q, %v", c, value, ok)
		}
	}
}

func TestAValueLivesAsItsResponseWould(t *testing.T) {
	for _, c := range []struct {
		cacheControl string
		maxAge       time.Duration
		want         string // two minutes later
	}{
		{"max-age=600", 0, "fresh"},
		{"max-age=60", 0, "gone"},
		{"max-age=60", time.Hour, "stale"},
		{"max-age=60, must-revalidate", time.Hour, "gone"},
		{"no-cache", time.Hour, "gone"},
		{"no-store", time.Hour, "gone"},
	} {
		r := newRig(t, cache.Settings{MaxAge: c.maxAge})
		r.Remember("key", []byte("earlier"))
		r.Remember("key", []byte("value"), c.cacheControl)
		r.now = r.now.Add(2 * time.Minute)
		if _, ok := r.Recall("key"); ok != (c.want != "gone") || (r.Staleness("key") != "") != (c.want == "stale") {
			t.Errorf("%+v: recalled %v, %q", c, ok, r.Staleness("key"))
		}
	}
}

func TestTheFirstReleasesDocumentsAreFoundUnderTodaysAccept(t *testing.T) {
	const released = "text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.8, application/trig;q=0.7, application/n-quads;q=0.7, " +
		"application/ld+json;q=0.6, text/n3;q=0.5, application/xhtml+xml;q=0.2, text/html;q=0.2, */*;q=0.1"
	r := newRig(t, cache.Settings{})
	r.fetches(document, client.Request{Header: http.Header{"Accept": {released}}})
	if _, fetched := r.fetches(document, client.Request{Header: http.Header{"Accept": {syntax.Accept}}}); fetched {
		t.Error("a miss")
	}
}
