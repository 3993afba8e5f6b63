package traverse_test

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// storedRun is what a query gave, once its engine was closed.
type storedRun struct {
	traverse.Report
	lengths  map[string]int // by answer
	warnings []string
}

// runStored runs a query on an engine of its own. In the path, : is http://a.example/.
func runStored(t testing.TB, o traverse.Options, start, path string) storedRun {
	t.Helper()
	result := storedRun{lengths: map[string]int{}}
	warnings := make(chan string, 10)
	o.Warn = func(message string) { warnings <- message }
	compiled, err := automaton.Compile(path, rdf.Prefixes{"": "http://a.example/"})
	if err != nil {
		t.Fatal(err)
	}
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	run := engine.Query(t.Context(), rdf.IRI(start), compiled)
	for answer, err := range run.Answers() {
		if err == nil { // or it is in the report
			result.lengths[answer.Node.String()] = answer.Length
		}
	}
	if err := engine.Close(); err != nil {
		t.Fatal(err)
	}
	for len(warnings) > 0 {
		result.warnings = append(result.warnings, <-warnings)
	}
	result.Report = run.Report()
	return result
}

func (r storedRun) noted(kind string) bool {
	return slices.ContainsFunc(r.Notes, func(n traverse.Note) bool { return n.Kind == kind })
}

// ladder is a graph in which node i leads to i+1 and i+2, so that it is (i+1)/2 steps from node 0.
type ladder int

const ladderStart, ladderPath = "http://a.example/n/0", ":next+"

func (n ladder) triples() (triples []rdf.Triple) {
	node := func(i int) rdf.Term { return rdf.IRI(fmt.Sprint("http://a.example/n/", i)) }
	for i := 1; i <= int(n); i++ {
		for from := max(i-2, 0); from < i; from++ {
			triples = append(triples, rdf.Triple{Subject: node(from), Predicate: rdf.IRI("http://a.example/next"), Object: node(i)})
		}
	}
	return triples
}

// climb fails the test unless a query over the ladder is right and complete.
func (n ladder) climb(t testing.TB, o traverse.Options) storedRun {
	t.Helper()
	want := map[string]int{}
	for i := 1; i <= int(n); i++ {
		want[fmt.Sprintf("<http://a.example/n/%d>", i)] = (i + 1) / 2
	}
	got := runStored(t, o, ladderStart, ladderPath)
	if o.Search.Algorithm == traverse.DFS { // which promises no lengths
		for node := range got.lengths {
			got.lengths[node] = want[node]
		}
	}
	if !got.Complete || !maps.Equal(got.lengths, want) {
		t.Fatalf("%+v: %d answers of %d, or wrong ones; report %+v", o.Search, len(got.lengths), n, got.Report)
	}
	return got
}

func everySearch() (all []traverse.Search) {
	for _, algorithm := range []traverse.Algorithm{traverse.AStar, traverse.BFS, traverse.DFS} {
		for _, workers := range []int{1, 3, 16} {
			all = append(all, traverse.Search{Algorithm: algorithm, Workers: workers})
		}
	}
	return all
}

func TestARepeatedQuerySendsNothing(t *testing.T) {
	for _, chain := range []bool{false, true} {
		const graph = ladder(30)
		web := testweb.Start(t, graph.triples(), testweb.Options{Chain: chain})
		o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir()}
		graph.climb(t, o)
		web.Forget()
		for _, o.Search = range everySearch() {
			if again := graph.climb(t, o); again.Requests != 0 || len(web.Log()) != 0 || again.CacheHits <= int(graph) || len(again.Notes) > 0 {
				t.Errorf("chain %v, %+v: %d requests came; report %+v", chain, o.Search, len(web.Log()), again.Report)
			}
		}
		web.Close()
		o.Offline = true
		for _, o.Search = range everySearch() {
			graph.climb(t, o)
		}
		if miss := runStored(t, o, "http://a.example/unseen", ladderPath); miss.GapCount != 1 || miss.Gaps[0].Reason != "offline" {
			t.Errorf("a miss offline: %+v", miss.Report)
		}
	}
}

func TestAnEngineCachesInMemoryUnlessToldNotTo(t *testing.T) {
	web := testweb.Start(t, ladder(30).triples(), testweb.Options{})
	path, _ := automaton.Compile("<http://a.example/next>+", nil)
	for noCache, want := range map[bool]int{false: 0, true: 31} {
		engine := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), NoCache: noCache})
		for range 2 {
			web.Forget()
			allResults(t, engine.Query(t.Context(), rdf.IRI(ladderStart), path))
		}
		if got := len(web.Log()); got != want {
			t.Errorf("NoCache %v: the second run sent %d requests, want %d", noCache, got, want)
		}
	}
}

func TestRevalidatingSendsOnlyConditionalRequestsAndSeesAChange(t *testing.T) {
	web := testweb.Start(t, ladder(10).triples(), testweb.Options{ETags: true})
	web.Handle("http://a.example/robots.txt", func(rw http.ResponseWriter, r *http.Request) {
		rw.Header().Set("ETag", `"robots"`)
		http.ServeContent(rw, r, "robots.txt", time.Time{}, strings.NewReader("User-agent: *\nAllow: /\n"))
	})
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir(), MaxAge: traverse.Revalidate}
	ladder(10).climb(t, o)
	web.Forget()
	ladder(10).climb(t, o)
	for _, hit := range web.Log() {
		if hit.Document || hit.Header.Get("If-None-Match") == "" {
			t.Errorf("%s was fetched whole", hit.URL)
		}
	}
	if len(web.Log()) != 12 {
		t.Errorf("%d requests, want one for each of 11 documents and robots.txt", len(web.Log()))
	}
	web.Publish(ladder(11).triples(), "http://a.example")
	ladder(10).climb(t, traverse.Options{Mirrors: o.Mirrors, CacheDir: o.CacheDir})
	web.Forget()
	if ladder(11).climb(t, o); len(web.Documents()) != 3 {
		t.Errorf("two documents changed and one is new, but these were sent: %v", web.Documents())
	}
}

func TestStaleCopiesStandInForAServerThatIsDown(t *testing.T) {
	web := testweb.Start(t, ladder(6).triples(), testweb.Options{Header: http.Header{"Cache-Control": {"max-age=0"}}})
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir(), Retries: traverse.NoRetries}
	ladder(6).climb(t, o)
	web.Close()
	o.Record = filepath.Join(t.TempDir(), "run.warc.gz")
	for _, o := range []traverse.Options{o, {Replay: o.Record}} {
		if got := ladder(6).climb(t, o); !got.noted("stale") {
			t.Errorf("the report does not say that copies were stale: %+v", got.Report)
		}
	}
}

func TestFailuresAndBotWallsAreNotCached(t *testing.T) {
	faults := map[string]testweb.Fault{
		"http://a.example/n/1": testweb.Throttle, "http://a.example/n/4": testweb.Broken, "http://a.example/n/7": testweb.CutShort,
	}
	web := testweb.Start(t, ladder(12).triples(), testweb.Options{Fault: func(url string, n int) testweb.Fault {
		if n > 0 {
			return testweb.None
		}
		return faults[url]
	}})
	web.Serve("http://a.example/n/12", "text/html", "<html><title>Are you a robot?</title></html>")
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir(), Retries: traverse.NoRetries}
	if first := runStored(t, o, ladderStart, ladderPath); first.GapCount != 4 {
		t.Fatalf("gaps %+v", first.Gaps)
	}
	web.Serve("http://a.example/n/12", "text/turtle", "<11> <../next> <12> .")
	if second := ladder(12).climb(t, o); second.Requests != 4 {
		t.Errorf("%d requests, want 4", second.Requests)
	}
}

func TestTheCacheGivesNothingThatTheRunCouldNotFetch(t *testing.T) {
	web := testweb.Start(t, ladder(2).triples(), testweb.Options{})
	private := web.Mirrors()["http://a.example/"] + "secret"
	web.Handle("http://a.example/secret", func(rw http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Key") != "sesame" {
			rw.WriteHeader(http.StatusForbidden)
		}
		fmt.Fprintf(rw, "<%s> <http://a.example/next> 1 .", private)
	})
	web.Serve("http://b.example/page", "text/turtle", fmt.Sprintf("<> <http://a.example/next> <%s> .", private))
	for name, c := range map[string]struct {
		change func(*traverse.Options)
		reason string
	}{
		"no leave for private addresses": {func(o *traverse.Options) { o.AllowPrivate = false }, "private-address"},
		"no credential":                  {func(o *traverse.Options) { o.Headers = nil }, "forbidden"},
	} {
		o := traverse.Options{
			Mirrors: map[string]string{"http://b.example/": web.Mirrors()["http://b.example/"]}, CacheDir: t.TempDir(),
			AllowPrivate: true, Headers: map[string]http.Header{web.Mirrors()["http://a.example/"]: {"X-Key": {"sesame"}}},
		}
		if full := runStored(t, o, "http://b.example/page", ":next/:next"); full.Answers != 1 {
			t.Fatalf("%+v", full.Report)
		}
		c.change(&o)
		if got := runStored(t, o, "http://b.example/page", ":next/:next"); got.Answers != 0 || got.GapCount != 1 || got.Gaps[0].Reason != c.reason {
			t.Errorf("with %s: %+v", name, got.Report)
		}
	}
}

func cacheFiles(dir string) (paths []string) {
	_ = filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error { // files come and go
		if err == nil && !d.IsDir() {
			paths = append(paths, path)
		}
		return nil
	})
	return paths
}

func TestKilledWritersAndDamageCostOnlyRefetches(t *testing.T) {
	const graph, dirVariable, mirrorVariable = ladder(60), "LDWALK_TEST_WRITER_DIR", "LDWALK_TEST_WRITER_MIRROR"
	if dir := os.Getenv(dirVariable); dir != "" {
		o := traverse.Options{CacheDir: dir, MaxAge: traverse.Revalidate, Mirrors: map[string]string{"http://a.example/": os.Getenv(mirrorVariable)}}
		for { // until it is killed, or its server goes
			if graph.climb(t, o).noted("stale") {
				return
			}
		}
	}
	// Large entries widen the moment in which a file is half written.
	web := testweb.Start(t, graph.triples(), testweb.Options{Header: http.Header{"Padding": {strings.Repeat("x", 40_000)}}})
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir()}
	random := rand.New(rand.NewPCG(4, 4))
	for range 3 {
		o.CacheDir = t.TempDir()
		var writers []*exec.Cmd
		for range 2 {
			writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
			writer.Env = append(os.Environ(), dirVariable+"="+o.CacheDir, mirrorVariable+"="+o.Mirrors["http://a.example/"])
			if err := writer.Start(); err != nil {
				t.Fatal(err)
			}
			writers = append(writers, writer)
		}
		for enough, start := 3+random.IntN(40), time.Now(); len(cacheFiles(o.CacheDir)) < enough; time.Sleep(200 * time.Microsecond) {
			if time.Since(start) > time.Minute {
				t.Fatal("the writers wrote nothing")
			}
		}
		for _, writer := range writers {
			_ = writer.Process.Kill() // Wait tells whether it was still running
			if _ = writer.Wait(); writer.ProcessState.Success() {
				t.Fatal("a writer ended by itself")
			}
		}
		graph.climb(t, o)
	}

	for i, path := range cacheFiles(o.CacheDir) {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		switch i % 3 {
		case 0:
			data = data[:random.IntN(len(data))]
		case 1:
			data[len(data)-1-random.IntN(min(len(data), 100))] ^= 1 // in the triples
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	damaged, mended := graph.climb(t, o), graph.climb(t, o)
	if damaged.Requests == 0 || damaged.CacheHits == 0 || mended.Requests != 0 || len(damaged.warnings) > 0 {
		t.Errorf("%d requests and %d hits, and then %d requests; warnings %q", damaged.Requests, damaged.CacheHits, mended.Requests, damaged.warnings)
	}
}

func TestStorageOptionsThatClashAreRefused(t *testing.T) {
	for _, o := range []traverse.Options{
		{NoCache: true, MaxAge: time.Hour},
		{Offline: true},
		{Offline: true, CacheDir: t.TempDir(), MaxAge: traverse.Revalidate},
		{Replay: "../testdata/recordings/format1.warc.gz", Record: filepath.Join(t.TempDir(), "copy.warc.gz")},
	} {
		if _, err := traverse.New(o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}

// BenchmarkWarmCache runs the workload's coauthor query from a warm folder, beside
// the cold run that filled it from a server with 20 ms of latency.
func BenchmarkWarmCache(b *testing.B) {
	query, web := coauthorWeb(b, 20*time.Millisecond)
	var cold, warm time.Duration
	for b.Loop() {
		o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: b.TempDir()}
		cold += timeStored(b, o, query)
		web.Forget()
		if warm += timeStored(b, o, query); len(web.Log()) > 0 {
			b.Fatalf("the warm run sent %d requests", len(web.Log()))
		}
	}
	b.ReportMetric(float64(cold.Milliseconds())/float64(b.N), "cold-ms")
	b.ReportMetric(float64(warm.Milliseconds())/float64(b.N), "warm-ms")
	b.ReportMetric(float64(cold)/float64(warm), "x-faster")
}

// BenchmarkStorageCost gives what filling a folder, and recording, add to each
// document of that query, beside a run with neither from a server with no latency.
func BenchmarkStorageCost(b *testing.B) {
	query, web := coauthorWeb(b, 0)
	var bare, cached, recorded, replayed time.Duration
	for b.Loop() {
		file := filepath.Join(b.TempDir(), "run.warc.gz")
		bare += timeStored(b, traverse.Options{Mirrors: web.Mirrors(), NoCache: true}, query)
		cached += timeStored(b, traverse.Options{Mirrors: web.Mirrors(), CacheDir: b.TempDir()}, query)
		recorded += timeStored(b, traverse.Options{Mirrors: web.Mirrors(), NoCache: true, Record: file}, query)
		replayed += timeStored(b, traverse.Options{Replay: file}, query)
	}
	b.ReportMetric(float64((cached-bare).Microseconds())/float64(b.N*query.Documents), "cache-µs/doc")
	b.ReportMetric(float64(cached)/float64(bare), "cache/bare")
	b.ReportMetric(float64(recorded)/float64(bare), "record/bare")
	b.ReportMetric(float64(replayed)/float64(bare), "replay/bare")
}

func coauthorWeb(b *testing.B, latency time.Duration) (testweb.Query, *testweb.Web) {
	data := sharedtest.Data(b)
	queries, err := testweb.ReadWorkload(data)
	if err != nil {
		b.Fatal(err)
	}
	triples, err := testweb.ReadGraph(data, "dblp")
	if err != nil {
		b.Fatal(err)
	}
	web := testweb.New(testweb.Options{Latency: func(string) time.Duration { return latency }})
	b.Cleanup(web.Close)
	web.Publish(triples, "http://dblp.example")
	return queries[slices.IndexFunc(queries, func(q testweb.Query) bool { return q.Name == "coauthor" })], web
}

// timeStored includes the opening and closing of the engine.
func timeStored(b *testing.B, o traverse.Options, q testweb.Query) time.Duration {
	start := time.Now()
	if got := runStored(b, o, q.Start.Value(), q.Path); !got.Complete || got.Answers != q.Answers {
		b.Fatalf("want %d answers: %+v", q.Answers, got.Report)
	}
	return time.Since(start)
}
