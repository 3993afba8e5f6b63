package fleet_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// awkwardWeb has one of each thing that a document can be.
func awkwardWeb(t *testing.T) *testweb.Web {
	web := testweb.New(testweb.Options{Robots: "User-agent: *\nDisallow: /closed"})
	t.Cleanup(web.Close)
	turtle := func(name, text string) {
		web.Serve("http://a.example/"+name, "text/turtle", "@prefix : <http://a.example/> .\n"+text)
	}
	turtle("start", `:start :p :moved, :twin, :blank, :page, :wall, :ld1, :ld2, :torn, :silent, :other, :gone, :closed, :loop, <hash#a> .`)
	web.Redirect("http://a.example/moved", http.StatusSeeOther, "/moved.ttl")
	web.Redirect("http://a.example/loop", http.StatusFound, "/loop")
	turtle("moved.ttl", `:moved :p "é\u0000"@fr, 1 . :start :p :forged .`)
	turtle("twin", `<https://a.example/twin> :p "twin" .`)
	turtle("blank", `:blank :p [ :p [ :p "deep" ] ; :q "aside" ] .`)
	web.Serve("http://a.example/page", "text/html", `<html><link rel="alternate" type="text/turtle" href="page.ttl"></html>`)
	turtle("page.ttl", `:page :p "page" .`)
	web.Serve("http://a.example/wall", "text/html", `<html><body>Are you a robot?</body></html>`)
	web.Serve("http://a.example/context", "application/ld+json", `{"@context":{"p":"http://a.example/p"}}`)
	for _, name := range []string{"ld1", "ld2"} {
		web.Serve("http://a.example/"+name, "application/ld+json", `{"@context":"http://a.example/context","@id":"`+name+`","p":"`+name+`"}`)
	}
	turtle("torn", ":torn :p \"whole\" .\n:torn :p .\n")
	turtle("silent", `:somebody :p :else .`)
	turtle("other", `:other :q "mentioned, but in no triple that is kept" .`)
	turtle("hash", `<#a> :p <#b> . <#b> :p "b" ; :r "aside" .`)
	return web
}

// accounts returns what must not depend on who fetches.
func accounts(o outcome) traverse.Report {
	r := o.Report
	r.Requests, r.ElapsedMS, r.CacheHits = 0, 0, 0
	slices.SortFunc(r.Gaps, func(a, b traverse.Gap) int { return strings.Compare(a.URL, b.URL) })
	slices.SortFunc(r.Notes, func(a, b traverse.Note) int { return strings.Compare(a.Kind, b.Kind) })
	for i := range r.Notes {
		if r.Notes[i].Count > 1 {
			r.Notes[i].Detail = "" // it is of whichever came first
		}
	}
	return r
}

func TestSameAsOneProcess(t *testing.T) {
	t.Parallel()
	web := awkwardWeb(t)
	_, o := fleetOn(t, web, 1)
	for _, c := range []struct {
		start, path string
		trustAll    bool
		says        string
	}{
		{start: "start", path: ":p+", says: "it describes <http://a.example/somebody>"},
		{start: "start", path: "!:q/!:r"},
		{start: "start", path: ":p/^:p"},
		{start: "moved", path: ":p/^:p/:p", trustAll: true},
		{start: "other", path: ":p", says: "a.example/q"},
		{start: "twin", path: ":q", says: "a.example/p"},
		{start: "blank", path: ":p/:r", says: "a.example/q"},
		{start: "hash#a", path: ":p/:q", says: "a.example/r"},
		{start: "gone", path: ":p", says: "HTTP 404"},
	} {
		path := strings.NewReplacer(":p", "<http://a.example/p>", ":q", "<http://a.example/q>", ":r", "<http://a.example/r>").Replace(c.path)
		solo := alone(web)
		solo.TrustAll, o.TrustAll = c.trustAll, c.trustAll
		want := ask(t.Context(), open(t, solo), "http://a.example/"+c.start, path)
		web.Forget()
		got := ask(t.Context(), open(t, o), "http://a.example/"+c.start, path)

		sameAnswers(t, got, want)
		if !reflect.DeepEqual(accounts(got), accounts(want)) || !strings.Contains(fmt.Sprint(got.Report), c.says) {
			t.Errorf("%s %s: want %q in\n%+v\nas in\n%+v", c.start, c.path, c.says, accounts(got), accounts(want))
		}
		seen := map[string]bool{}
		for _, hit := range web.Log() {
			if seen[hit.URL] {
				t.Errorf("%s %s: %s was requested twice", c.start, c.path, hit.URL)
			}
			seen[hit.URL] = true
		}
		if got.Requests != len(seen) {
			t.Errorf("%s %s: the report has %d requests, and the web saw %d", c.start, c.path, got.Requests, len(seen))
		}
	}
}

func TestRandomWebsWithQueriesAtOnce(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(11, 1))
	node := func() rdf.Term {
		i := random.IntN(40)
		return rdf.IRI(fmt.Sprintf("http://h%d.example/n%d", i%3, i))
	}
	var triples []rdf.Triple
	for range 120 {
		triples = append(triples, rdf.Triple{Subject: node(), Predicate: rdf.IRI(fmt.Sprintf("urn:%d", random.IntN(3))), Object: node()})
	}
	web := testweb.Start(t, triples, testweb.Options{Chain: true})
	_, o := fleetOn(t, web, 3)
	fleet, solo := open(t, o), open(t, alone(web))
	paths := []string{"(<urn:0>|<urn:1>)+", "(<urn:0>/^<urn:2>)*/<urn:1>", "(!<urn:0>){2,4}", "(^<urn:1>|<urn:2>)*"}
	var runs []<-chan outcome
	for i, path := range paths {
		runs = append(runs, begin(t.Context(), fleet, triples[i].Subject.Value(), path))
	}
	answers := 0
	for i, path := range paths {
		got := <-runs[i]
		sameAnswers(t, got, ask(t.Context(), solo, triples[i].Subject.Value(), path))
		answers += len(got.answers)
		for _, answer := range got.answers {
			for _, step := range answer.Path() {
				triple := rdf.Triple{Subject: step.From, Predicate: step.Predicate, Object: step.To}
				if step.Inverse {
					triple.Subject, triple.Object = step.To, step.From
				}
				name := step.From.Value()[strings.LastIndex(step.From.Value(), "/"):]
				if !slices.Contains(triples, triple) || !strings.HasSuffix(step.Source, "/data"+name+".ttl") {
					t.Fatalf("a witness has the step %+v", step)
				}
			}
		}
	}
	if answers < 40 {
		t.Errorf("only %d answers were compared", answers)
	}
}

// overhear returns a function that gives all that has passed through the server.
func overhear(t *testing.T, b *broker) func() string {
	var mu sync.Mutex
	var all strings.Builder
	conn := b.connect()
	sub, err := conn.Subscribe(">", func(m *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		fmt.Fprintln(&all, m.Subject, m.Header, string(m.Data))
	})
	if err != nil || conn.Flush() != nil {
		t.Fatal(err)
	}
	return func() string {
		eventually(t, "all is heard", func() bool {
			pending, _, err := sub.Pending()
			return err == nil && pending == 0
		})
		mu.Lock()
		defer mu.Unlock()
		return all.String()
	}
}

func TestLargeReplyArrivesWholeAndHasOnlyWhatWasAsked(t *testing.T) {
	t.Parallel()
	triples := []rdf.Triple{
		{Subject: rdf.IRI(hub), Predicate: rdf.IRI("urn:unasked"), Object: rdf.Literal("not to be sent")},
		{Subject: rdf.IRI(hub), Predicate: rdf.IRI("urn:text"), Object: rdf.Literal(strings.Repeat("long ", 20_000))},
	}
	for i := range 5000 {
		triples = append(triples, rdf.Triple{Subject: rdf.IRI(hub), Predicate: rdf.IRI("urn:text"), Object: rdf.Literal(fmt.Sprint("text ", i))})
	}
	web := testweb.Start(t, triples, testweb.Options{})
	b, o := startBroker(t, func(o *server.Options) { o.MaxPayload = 8 << 10 }), alone(web)
	b.startWorker(o)
	want, heard := ask(t.Context(), open(t, o), hub, "<urn:text>"), overhear(t, b)
	o.Fleet.URL = b.url
	engine := open(t, o)
	sameAnswers(t, ask(t.Context(), engine, hub, "<urn:text>"), want)
	if all := heard(); len(want.answers) != 5001 || !strings.Contains(all, "long long") || strings.Contains(all, "not to be sent") {
		t.Errorf("%d answers, from %d bytes of messages", len(want.answers), len(all))
	}

	got := ask(t.Context(), engine, hub+strings.Repeat("x", 8<<10), "<urn:text>")
	if len(got.Gaps) != 1 || got.Gaps[0].Reason != "too-large" {
		t.Errorf("a URL larger than a message left %d gaps", got.GapCount)
	}
}

func TestCancelledQueryLeavesNoWork(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(40, 10), testweb.Options{})
	var mu sync.Mutex
	stalled, began := 0, 0
	count := func(change int) (int, int) {
		mu.Lock()
		defer mu.Unlock()
		stalled, began = stalled+change, began+max(change, 0)
		return stalled, began
	}
	for _, triple := range star(40, 10) {
		web.Handle(triple.Object.Value(), func(_ http.ResponseWriter, r *http.Request) {
			count(1)
			<-r.Context().Done()
			count(-1)
		})
	}
	b, o := startBroker(t), alone(web)
	o.Search.Workers = 4
	b.startWorker(o)
	o.Fleet.URL, o.Search.Workers = b.url, 0
	engine := open(t, o)
	ctx, cancel := context.WithCancel(t.Context())
	done := begin(ctx, engine, hub, allSpoke)
	eventually(t, "the worker is full and the queue is not empty", func() bool { n, _ := count(0); return n >= 4 && b.queued() == 40 })
	if n, _ := count(0); n != 4 {
		t.Errorf("a worker for 4 look-ups has %d", n)
	}
	cancel()
	got := <-done
	eventually(t, "nothing is left", func() bool { n, _ := count(0); return n == 0 && b.queued() == 0 })

	// The worker has its seats back, and the hosts their permits.
	if next := ask(t.Context(), engine, hub, spoke); len(next.answers) != 40 {
		t.Errorf("the next query gave %d answers: %v", len(next.answers), next.err)
	}
	if _, n := count(0); n != 4 || got.StoppedBy != "interrupt" {
		t.Errorf("%d leaves were requested in all: %+v", n, got.Report)
	}
}

func TestEveryCommand(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, `:a :p :b, b:c . :b :p b:d . b:c :p :e . :e :p b:d .`), testweb.Options{})
	b, o := startBroker(t), alone(web)
	o.Contact = "worker"
	b.startWorker(o)
	flags := append(web.Flags(), "--no-cache", "--fallback-mode=off", "--prefix=a=http://a.example/", "--prefix=b=http://b.example/")
	for _, args := range [][]string{
		{"query", "a:a", "a:p{3}"},
		{"paths", "a:a", "b:d"},
		{"connect", "--from", "a:b", "--to", "b:d"},
	} {
		_, want, _ := ldwalk(t.Context(), slices.Concat(args, flags)...)
		web.Forget()
		status, got, stderr := ldwalk(t.Context(), slices.Concat(args, flags, []string{"--nats", b.url})...)
		if status != 0 || got != want || !strings.Contains(got, "b:d") || strings.Contains(stderr, "warning") {
			t.Errorf("%s: status %d, %s\n%s\nwant\n%s", args, status, stderr, got, want)
		}
		for _, hit := range web.Log() {
			if workerOf(hit.Header.Get("User-Agent")) != "worker" {
				t.Errorf("%s fetched %s itself", args[0], hit.URL)
			}
		}
	}

	web.Forget()
	address := freeAddress(t)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan string, 1)
	go func() {
		_, _, stderr := ldwalk(ctx, slices.Concat([]string{"serve", "--listen", address, "--nats", b.url}, flags)...)
		served <- stderr
	}()
	var body string
	eventually(t, "the server answers", func() bool {
		body = get("http://" + address + "/sparql?query=SELECT+*+%7B%3Chttp://a.example/b%3E+%3Chttp://a.example/p%3E+?x%7D")
		return body != ""
	})
	stop()
	if stderr := <-served; !strings.Contains(body, "http://b.example/d") || workerOf(web.Log()[0].Header.Get("User-Agent")) != "worker" {
		t.Errorf("serve answered %s\n%s", body, stderr)
	}
}

func TestCompareIsRefused(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(1, 1), testweb.Options{})
	_, o := fleetOn(t, web, 1)
	run := traverse.Compare(t.Context(), open(t, o), nil, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
		return e.Query(ctx, rdf.IRI(hub), automaton.MustCompile(spoke))
	})
	for trial, err := range run.Answers() {
		if err == nil {
			t.Errorf("%s ran", trial.Algorithm)
		}
	}
	if report := run.Report(); !strings.Contains(report.Error, "cannot use a fleet") || len(web.Log()) > 0 {
		t.Errorf("%+v", report)
	}
}

func TestWorkersJoinAndLeave(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, star(40, 2), testweb.Options{})
	relieved := make(chan struct{})
	web.Handle("http://h0.example/0", func(http.ResponseWriter, *http.Request) { <-relieved })
	b, o := startBroker(t), alone(web)
	o.Contact, o.Search.Workers = "first", 1
	stopFirst := b.startWorker(o)
	o.Fleet.URL, o.Search.Workers = b.url, 0
	done := begin(t.Context(), open(t, o), hub, allSpoke)
	eventually(t, "the first worker is held up", func() bool {
		return slices.ContainsFunc(web.Log(), func(hit testweb.Hit) bool { return hit.URL == "http://h0.example/0" })
	})
	o.Contact = "second"
	b.startWorker(o)
	eventually(t, "the second has done the rest", func() bool { return len(web.Documents()) == 40 })
	time.AfterFunc(50*time.Millisecond, func() { close(relieved) })
	stopFirst()
	if got := <-done; len(got.answers) != 40 || got.Requests != len(web.Log()) || got.Documents+got.GapCount != 41 {
		t.Errorf("%d answers, and the web saw %d requests: %+v", len(got.answers), len(web.Log()), got.Report)
	}
}
