package fleet_test

import (
	"context"
	"fmt"
	"net/http"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestCoauthorWhileAWorkerIsKilledAndTheServerRestarts(t *testing.T) {
	sharedtest.Servers(t)
	t.Parallel()
	data := sharedtest.Data(t)
	queries := must(testweb.ReadWorkload(data))
	q := queries[slices.IndexFunc(queries, func(q testweb.Query) bool { return q.Name == "coauthor" })]
	var requests atomic.Int64
	web := testweb.New(testweb.Options{Latency: func(string) time.Duration { requests.Add(1); return 2 * time.Millisecond }})
	t.Cleanup(web.Close)
	web.Publish(must(testweb.ReadGraph(data, "dblp")), "http://dblp.example")
	o := alone(web)
	o.PerHost = 8
	want := ask(t.Context(), open(t, o), q.Start.Value(), q.Path)

	b := startBroker(t)
	victim := b.spawn(web, "victim")
	b.spawn(web, "second")
	b.spawn(web, "third")
	web.Forget()
	requests.Store(0)
	o.Fleet.URL = b.url
	done := begin(t.Context(), open(t, o), q.Start.Value(), q.Path)
	eventually(t, "the query is under way", func() bool { return requests.Load() > 500 })
	if err := victim.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the others have gone on", func() bool { return requests.Load() > 2000 })
	b.stop()
	before := requests.Load()
	time.Sleep(time.Second)
	b.start()

	got, log := <-done, web.Log()
	sameAnswers(t, got, want)
	if len(got.answers) != q.Answers || got.Documents != q.Documents || !got.Complete || before >= int64(q.Documents) {
		t.Errorf("the server stopped after %d requests: %+v", before, got.Report)
	}
	// A permit that was lost may or may not have been used, and counts.
	if got.Requests < len(log) || got.Requests > q.Documents+3+2*o.PerHost || mostParallel(web) > o.PerHost {
		t.Errorf("the report has %d requests; the web saw %d, and %d at once", got.Requests, len(log), mostParallel(web))
	}
	by := map[string]int{}
	for _, hit := range log {
		by[workerOf(hit.Header.Get("User-Agent"))]++
	}
	if t.Logf("requests: %d reported, by worker %v", got.Requests, by); len(by) != 3 {
		t.Error("not all the workers took part")
	}
}

// trap makes a URL hold each request until its client has gone, and returns who has asked.
// It answers with an empty document once disarmed.
func trap(web *testweb.Web, url string) (caught <-chan string, disarm func()) {
	names := make(chan string, 100)
	var disarmed atomic.Bool
	web.Handle(url, func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("Content-Type", "text/turtle"); !disarmed.Load() {
			names <- workerOf(r.UserAgent())
			<-r.Context().Done()
		}
	})
	return names, func() { disarmed.Store(true) }
}

func TestPermitOfAStoppedWorkerComesBack(t *testing.T) {
	sharedtest.Servers(t)
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			if runtime.GOOS == "windows" && signal != syscall.SIGKILL {
				t.Skip("Windows can only kill")
			}
			t.Parallel()
			web := testweb.Start(t, star(6, 1), testweb.Options{})
			caught, disarm := trap(web, "http://h0.example/3")
			b, o := startBroker(t), alone(web)
			first := b.spawn(web, "first")
			o.Fleet.URL, o.PerHost = b.url, 1
			done := begin(t.Context(), open(t, o), hub, allSpoke)
			<-caught
			disarm()
			b.spawn(web, "second")
			if err := first.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			if err := first.Wait(); (err == nil) != (signal == syscall.SIGTERM) {
				t.Errorf("the worker ended with %v", err)
			}
			if got := <-done; !got.Complete || got.Documents != 7 || got.Requests != len(web.Log()) {
				t.Errorf("the web saw %d requests: %+v", len(web.Log()), got.Report)
			}
			eventually(t, "the queue is empty", func() bool { return b.queued() == 0 })
		})
	}
}

func TestLookUpThatKillsWorkersIsAGap(t *testing.T) {
	sharedtest.Servers(t)
	t.Parallel()
	const deadly, innocent = "http://h0.example/0", "http://h1.example/1"
	web := testweb.Start(t, star(4, 2), testweb.Options{})
	caught, _ := trap(web, deadly)
	beside, spare := trap(web, innocent)
	b, o := startBroker(t), alone(web)
	var worker *exec.Cmd
	deaths := 0
	replace := func() { worker = b.spawn(web, fmt.Sprint("worker", deaths)) }
	replace()
	o.Fleet.URL = b.url
	done := begin(t.Context(), open(t, o), hub, allSpoke)
	for {
		select {
		case <-caught:
			if deaths++; deaths <= 2 {
				<-beside // it goes down with the first two
			}
			if deaths == 2 {
				spare()
			}
			if err := worker.Process.Kill(); err != nil {
				t.Fatal(err)
			}
			replace()
		case got := <-done:
			want := []traverse.Gap{{Node: "<" + deadly + ">", URL: deadly, Reason: "worker-lost", Detail: "3 workers died while they had it"}}
			if !slices.Equal(got.Gaps, want) || deaths != 3 || got.Documents != 4 || got.err != nil {
				t.Errorf("after %d deaths: %+v", deaths, got.Report)
			}
			eventually(t, "the queue is empty", func() bool { return b.queued() == 0 })
			return
		}
	}
}

func TestFleetVanishes(t *testing.T) {
	sharedtest.Servers(t)
	t.Parallel()
	// Both wait out the same patience, so they run side by side.
	var checks []func()
	for _, want := range []string{"no worker answers", "lost the NATS server"} {
		web := testweb.Start(t, star(2, 1), testweb.Options{})
		caught, _ := trap(web, "http://h0.example/0")
		b, o := startBroker(t), alone(web)
		worker := b.spawn(web, "only")
		o.Fleet.URL = b.url
		ctx, cancel := context.WithTimeout(t.Context(), 40*time.Second)
		defer cancel()
		done := begin(ctx, open(t, o), hub, allSpoke)
		if <-caught; strings.Contains(want, "server") {
			b.stop()
		} else if err := worker.Process.Kill(); err != nil {
			t.Fatal(err)
		}
		checks = append(checks, func() {
			if got := <-done; !strings.Contains(got.Error, want) || got.Complete {
				t.Errorf("want %q: %+v", want, got.Report)
			}
		})
	}
	for _, check := range checks {
		check()
	}
}

func TestLookUpOutlastsItsLease(t *testing.T) {
	sharedtest.Servers(t)
	t.Parallel()
	// One look-up is slow, and the other waits in the queue meanwhile, for longer than any patience.
	var slow atomic.Bool
	web := testweb.Start(t, star(2, 1), testweb.Options{Latency: func(url string) time.Duration {
		if url != hub && !strings.HasSuffix(url, "robots.txt") && !slow.Swap(true) {
			return 9 * time.Second
		}
		return 0
	}})
	b, o := startBroker(t), alone(web)
	b.spawn(web, "only", "--workers=1")
	o.Fleet.URL = b.url
	if got := ask(t.Context(), open(t, o), hub, allSpoke); !got.Complete || got.Requests != 4 || len(web.Log()) != 4 {
		t.Errorf("the web saw %d requests: %+v", len(web.Log()), got.Report)
	}
}

func TestWorkerThatIsCutOffDropsItsRequest(t *testing.T) {
	sharedtest.Servers(t)
	t.Parallel()
	web := testweb.Start(t, star(1, 1), testweb.Options{})
	caught, dropped := make(chan struct{}), make(chan struct{})
	var requests atomic.Int32
	web.Handle("http://h0.example/0", func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("Content-Type", "text/turtle"); requests.Add(1) == 1 {
			close(caught)
			<-r.Context().Done()
			close(dropped)
		}
	})
	b, o := startBroker(t), alone(web)
	b.spawn(web, "only", "--request-timeout=0")
	o.Fleet.URL, o.PerHost = b.url, 1
	done := begin(t.Context(), open(t, o), hub, allSpoke)
	<-caught
	b.stop()
	<-dropped // or else its permit would go to a second request while it is still open
	b.start()
	if got := <-done; !got.Complete || got.Documents != 2 || requests.Load() != 2 {
		t.Errorf("after %d requests: %+v", requests.Load(), got.Report)
	}
}
