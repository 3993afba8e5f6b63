package traverse_test

import (
	"cmp"
	"context"
	"encoding/base64"
	"flag"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// A test of your own can replay a recording, and then needs no network.
func ExampleOptions_replay() {
	engine, err := traverse.New(traverse.Options{Replay: "../testdata/recordings/dijkstra.warc.gz"})
	if err != nil {
		panic(err)
	}
	defer engine.Close()
	path, err := automaton.Compile("dbo:birthPlace/owl:sameAs/rdfs:label", rdf.CommonPrefixes())
	if err != nil {
		panic(err)
	}
	run := engine.Query(context.Background(), rdf.IRI("http://bib.example/Edsger_Dijkstra"), path)
	for answer, err := range run.Answers() {
		fmt.Println(answer.Node, err)
	}
	fmt.Println(run.Report().Requests, "requests")
	// Output:
	// "Rotterdam" <nil>
	// 0 requests
}

func TestARunReplaysUnderEverySearch(t *testing.T) {
	const graph = ladder(30)
	for _, chain := range []bool{false, true} {
		web := testweb.Start(t, graph.triples(), testweb.Options{Chain: chain})
		dir := t.TempDir()
		recordings := map[string]traverse.Options{
			"cold.warc.gz": {CacheDir: dir}, "warm.warc.gz": {CacheDir: dir}, "uncached.warc": {NoCache: true},
		}
		for _, name := range slices.Sorted(maps.Keys(recordings)) {
			web.Forget()
			o := recordings[name]
			o.Mirrors, o.Record = web.Mirrors(), filepath.Join(dir, name)
			if graph.climb(t, o); name == "warm.warc.gz" && len(web.Log()) > 0 {
				t.Errorf("the cache was not warm")
			}
		}
		web.Close()
		for name := range recordings {
			for _, search := range everySearch() {
				if got := graph.climb(t, traverse.Options{Replay: filepath.Join(dir, name), Search: search}); got.Requests > 0 || len(got.warnings) > 0 {
					t.Errorf("%s: %d requests, warnings %q", name, got.Requests, got.warnings)
				}
			}
			graph.climb(t, traverse.Options{Data: []string{filepath.Join(dir, name)}})
		}
	}
}

func TestAnEndpointsAnswersAreCachedAndRecordedWhateverTheBatches(t *testing.T) {
	const graph = ladder(30)
	endpoint := testendpoint.Start(t, graph.triples(), testendpoint.Options{Fault: func(r testendpoint.Request) testendpoint.Fault {
		if r.Number == 3 { // the run gets round it, so it must be no gap later
			return testendpoint.StackTrace
		}
		return testendpoint.None
	}})
	dir, urls := t.TempDir(), []string{endpoint.URL}
	cold, warm := filepath.Join(dir, "cold.warc.gz"), filepath.Join(dir, "warm.warc.gz")
	graph.climb(t, traverse.Options{Endpoints: urls, CacheDir: dir, Record: cold})
	asked := len(endpoint.Log())
	graph.climb(t, traverse.Options{Endpoints: urls, CacheDir: dir, Record: warm})
	for _, search := range everySearch() {
		graph.climb(t, traverse.Options{Endpoints: urls, Search: search, CacheDir: dir, Offline: true})
		graph.climb(t, traverse.Options{Endpoints: urls, Search: search, Replay: cold})
		graph.climb(t, traverse.Options{Endpoints: urls, Search: search, Replay: warm})
	}
	graph.climb(t, traverse.Options{Data: []string{cold}})
	graph.climb(t, traverse.Options{Data: []string{warm}})
	if asked <= 3 || len(endpoint.Log()) != asked {
		t.Errorf("%d queries in the first run, and %d in all", asked, len(endpoint.Log()))
	}
}

// awkwardWeb has one of each thing that a recording must reproduce, a step from :start.
func awkwardWeb(t *testing.T) *testweb.Web {
	faults := map[string]testweb.Fault{
		"http://a.example/broken": testweb.Broken, "http://a.example/cut": testweb.CutShort,
		"http://a.example/reset": testweb.Reset, "http://a.example/busy": testweb.Throttle,
	}
	web := testweb.Start(t, nil, testweb.Options{
		Robots: "User-agent: *\nDisallow: /closed\n", Fault: func(url string, _ int) testweb.Fault { return faults[url] },
	})
	web.Serve("http://a.example/start", "text/turtle", `<> <next> <moved>, <json>, <page>, <rdfa#it>, <flawed>, <wall>, <missing>, <closed>,
		<loop>, <broken>, <cut>, <reset>, <busy>, <lost-context>, [ <next> "first blank" ] .`)
	web.Redirect("http://a.example/moved", http.StatusSeeOther, "/deep/moved.ttl")
	web.Serve("http://a.example/deep/moved.ttl", "text/turtle", `<../moved> <../next> <relative>, [ <../next> "second blank" ] .`)
	web.Serve("http://a.example/json", "application/ld+json", `{"@context": "http://b.example/context", "@id": "", "to": "by a context"}`)
	web.Serve("http://b.example/context", "application/ld+json", `{"@context": {"to": "http://a.example/next"}}`)
	web.Serve("http://a.example/lost-context", "application/ld+json", `{"@context": "http://b.example/lost", "@id": "", "to": "lost"}`)
	web.Serve("http://a.example/page", "text/html", `<html><link rel="alternate" type="text/turtle" href="page.ttl"></html>`)
	web.Serve("http://a.example/page.ttl", "text/turtle", `<page> <next> "by an alternate" .`)
	web.Serve("http://a.example/rdfa", "text/html", `<html><p about="#it" property="http://a.example/next">by RDFa</p></html>`)
	web.Serve("http://a.example/flawed", "text/turtle", "<> <next> \"before a flaw\" .\n<> <next> ?! .\n")
	web.Serve("http://a.example/wall", "text/html", `<html><meta property="og:title" content="Are you a robot?"></html>`)
	web.Redirect("http://a.example/loop", http.StatusFound, "/loop")
	return web
}

const awkwardStart, awkwardPath = "http://a.example/start", ":next/:next"

// checkAwkward checks the result of that query, however it was come by.
func checkAwkward(t *testing.T, got storedRun) {
	t.Helper()
	answers := slices.DeleteFunc(slices.Sorted(maps.Keys(got.lengths)), func(node string) bool { return strings.HasPrefix(node, "_:") })
	want := []string{`"before a flaw"`, `"by RDFa"`, `"by a context"`, `"by an alternate"`, `"first blank"`, "<http://a.example/deep/relative>"}
	if !slices.Equal(answers, want) || got.Answers != len(want)+1 {
		t.Errorf("answers %v", got.lengths)
	}
	var gaps []string
	for _, gap := range got.Gaps {
		gaps = append(gaps, strings.TrimPrefix(strings.Trim(gap.Node, "<>"), "http://a.example/")+" "+gap.Reason)
	}
	if slices.Sort(gaps); !slices.Equal(gaps, []string{
		"broken server-error", "busy throttled", "closed robots", "cut truncated", "flawed syntax", "loop redirects",
		"lost-context context", "missing not-found", "reset unreachable", "wall not-rdf",
	}) {
		t.Errorf("gaps %q", gaps)
	}
}

func TestAReplayAndAGraphHaveTheGapsOfTheRun(t *testing.T) {
	web, file := awkwardWeb(t), filepath.Join(t.TempDir(), "run.warc.gz")
	live := runStored(t, traverse.Options{Mirrors: web.Mirrors(), Record: file, Retries: traverse.NoRetries}, awkwardStart, awkwardPath)
	checkAwkward(t, live)
	web.Forget()
	sorted := func(gaps []traverse.Gap) []traverse.Gap {
		return slices.SortedFunc(slices.Values(gaps), func(a, b traverse.Gap) int { return cmp.Compare(a.Node, b.Node) })
	}
	for _, o := range []traverse.Options{
		{Replay: file}, {Replay: file, Mirrors: map[string]string{"http://a.example/": web.Mirrors()["http://b.example/"]}}, {Data: []string{file}},
	} {
		got := runStored(t, o, awkwardStart, awkwardPath)
		if !maps.Equal(got.lengths, live.lengths) || !slices.Equal(sorted(got.Gaps), sorted(live.Gaps)) {
			t.Errorf("answers %v, want %v\ngaps %+v\nwant %+v", got.lengths, live.lengths, sorted(got.Gaps), sorted(live.Gaps))
		}
	}
	if miss := runStored(t, traverse.Options{Replay: file}, "http://a.example/unseen", ":next"); miss.GapCount != 1 || miss.Gaps[0].Reason != "not-recorded" {
		t.Errorf("a miss: %+v", miss.Report)
	}
	if len(web.Log()) > 0 {
		t.Errorf("requests came: %v", web.Log())
	}
}

func TestAWrongGuessOfADocumentIsNoGapInAGraph(t *testing.T) {
	const graph = ladder(12)
	web := testweb.Start(t, graph.triples(), testweb.Options{Chain: true})
	web.Handle("https://a.example/data/n/12.ttl", http.NotFound)
	web.Serve("http://a.example/n/12", "text/turtle", "<11> <../next> <12> .")
	file := filepath.Join(t.TempDir(), "run.warc.gz")
	graph.climb(t, traverse.Options{Mirrors: web.Mirrors(), Record: file, Search: traverse.Search{Workers: 1}})
	if !slices.ContainsFunc(web.Log(), func(hit testweb.Hit) bool { return strings.HasSuffix(hit.URL, "/12.ttl") }) {
		t.Fatal("no wrong guess was made")
	}
	graph.climb(t, traverse.Options{Replay: file})
	graph.climb(t, traverse.Options{Data: []string{file}})
}

var updateFormat = flag.Bool("record-format", false, "write testdata/recordings/format1.warc.gz, if it is not there")

// Every later version must read format1.warc.gz, which is never to be written again.
func TestARecordingOfFormat1StaysReadable(t *testing.T) {
	const file = "../testdata/recordings/format1.warc.gz"
	if _, err := os.Stat(file); err != nil && *updateFormat {
		runStored(t, traverse.Options{Mirrors: awkwardWeb(t).Mirrors(), Record: file, Retries: traverse.NoRetries}, awkwardStart, awkwardPath)
	}
	checkAwkward(t, runStored(t, traverse.Options{Replay: file}, awkwardStart, awkwardPath))
	checkAwkward(t, runStored(t, traverse.Options{Data: []string{file}}, awkwardStart, awkwardPath))
}

func TestNoCredentialIsStoredAndAReplayNeedsNone(t *testing.T) {
	const graph = ladder(12)
	web := testweb.Start(t, graph.triples(), testweb.Options{Chain: true, Header: http.Header{"Set-Cookie": {"session=crumbs"}}})
	dir := t.TempDir()
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: dir, Record: filepath.Join(dir, "run.warc"), Headers: map[string]http.Header{}}
	for prefix, url := range o.Mirrors {
		o.Mirrors[prefix], o.Headers[url] = strings.Replace(url, "//", "//alice:hunter2@", 1), http.Header{"X-Key": {"sesame"}}
	}
	o.Search.Workers = 1 // so that shortcuts are taken, and remembered
	graph.climb(t, o)
	if sent := web.Log()[0].Header; sent.Get("X-Key") == "" || sent.Get("Authorization") == "" {
		t.Fatalf("no credential was sent: %v", sent)
	}
	for _, path := range cacheFiles(dir) {
		data, err := os.ReadFile(path)
		for _, secret := range []string{"sesame", "hunter2", "alice", base64.StdEncoding.EncodeToString([]byte("alice:hunter2")), "crumbs", " as "} {
			if err != nil || strings.Contains(string(data), secret) {
				t.Errorf("%s holds %q; %v", path, secret, err)
			}
		}
	}
	if info, err := os.Stat(o.Record); err != nil || info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("others can read what the credentials unlocked: %v, %v", info, err)
	}
	graph.climb(t, traverse.Options{Replay: o.Record})
}

func TestWgetsRecordingReplays(t *testing.T) {
	wget := sharedtest.Program(t, "wget")
	const graph = ladder(8)
	web, dir := testweb.Start(t, graph.triples(), testweb.Options{}), t.TempDir()
	web.Redirect("http://a.example/n/8", http.StatusSeeOther, "/chunked")
	web.Handle("http://a.example/chunked", func(rw http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(rw, "<n/7> <next> ")
		_ = http.NewResponseController(rw).Flush() // the test server can
		fmt.Fprint(rw, "<n/8> .")
	})
	var urls []string
	for i := range int(graph) + 1 {
		urls = append(urls, fmt.Sprint(web.Mirrors()["http://a.example/"], "n/", i))
	}
	for file, option := range map[string]string{"run.warc.gz": "--quiet", "run.warc": "--no-warc-compression"} {
		cmd := exec.Command(wget, append([]string{"--no-config", "--no-proxy", "--no-hsts", "--warc-file=run", "-O", "bodies", option}, urls...)...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		web.Forget()
		file = filepath.Join(dir, file)
		replayed := graph.climb(t, traverse.Options{Replay: file, Mirrors: web.Mirrors()})
		graph.climb(t, traverse.Options{Data: []string{file}, Mirrors: web.Mirrors()})
		if len(web.Log()) > 0 || len(replayed.warnings) > 0 {
			t.Errorf("%d requests came; warnings %q", len(web.Log()), replayed.warnings)
		}
	}
}

func TestARecordingThatWasNeverClosedReplaysAndSaysSo(t *testing.T) {
	const graph = ladder(5)
	web, file := testweb.Start(t, graph.triples(), testweb.Options{}), filepath.Join(t.TempDir(), "run.warc.gz")
	path, _ := automaton.Compile("<http://a.example/next>+", nil)
	allResults(t, pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), Record: file}).Query(t.Context(), rdf.IRI(ladderStart), path))
	if got := graph.climb(t, traverse.Options{Replay: file}); len(got.warnings) != 1 || !strings.Contains(got.warnings[0], "cut short") {
		t.Errorf("warnings %q", got.warnings)
	}
	if got := runStored(t, traverse.Options{Data: []string{file}}, ladderStart, ladderPath); got.Answers != 5 || got.GapCount != 1 || got.Gaps[0].Reason != "truncated" {
		t.Errorf("as a graph: %+v", got.Report)
	}
}
