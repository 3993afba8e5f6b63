package traverse_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func contentOf(t *testing.T, file string) []byte {
	t.Helper()
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// inStages resumes a climb until a budget no longer stops it, and returns the number of runs.
func inStages(t *testing.T, graph ladder, o traverse.Options) (runs int) {
	t.Helper()
	for runs = 1; runStored(t, o, ladderStart, ladderPath).StoppedBy == "max-requests"; runs++ {
		if runs > 200 {
			t.Fatal("the runs get no further")
		}
	}
	if last := graph.climb(t, o); last.Requests > 0 || len(last.warnings) > 0 {
		t.Errorf("once it is whole: %d requests, warnings %q", last.Requests, last.warnings)
	}
	graph.climb(t, traverse.Options{Replay: o.Resume, Endpoints: o.Endpoints})
	graph.climb(t, traverse.Options{Data: []string{o.Resume}})
	return runs
}

func TestRunsUnderABudgetAddUpToOneWholeRun(t *testing.T) {
	t.Parallel()
	const graph = ladder(20)
	for _, chain := range []bool{false, true} {
		web := testweb.Start(t, graph.triples(), testweb.Options{Chain: chain, Header: http.Header{"Cache-Control": {"no-store"}}})
		o := traverse.Options{Mirrors: web.Mirrors(), Resume: filepath.Join(t.TempDir(), "run.warc.gz"), Search: traverse.Search{MaxRequests: 5}}
		runs, seen := inStages(t, graph, o), map[string]bool{}
		for _, hit := range web.Log() {
			if seen[hit.URL] || runs < 4 {
				t.Errorf("chain %v: %s was asked for twice in %d runs", chain, hit.URL, runs)
			}
			seen[hit.URL] = true
		}
	}
	endpoint := testendpoint.Start(t, graph.triples(), testendpoint.Options{})
	o := traverse.Options{Endpoints: []string{endpoint.URL}, NoCache: true, Resume: filepath.Join(t.TempDir(), "run.warc"), Search: traverse.Search{MaxRequests: 1}}
	runs, seen := inStages(t, graph, o), map[string]bool{}
	if runs < 2 {
		t.Error("one request was enough")
	}
	for _, request := range endpoint.Log() {
		for _, ask := range request.Asks {
			if seen[ask.Node] {
				t.Errorf("the endpoint was asked about %s twice in %d runs", ask.Node, runs)
			}
			seen[ask.Node] = true
		}
	}
}

func TestAResumedRunTriesAgainOnlyWhatMayHavePassed(t *testing.T) {
	t.Parallel()
	var mended atomic.Bool
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/start", "text/turtle", `<> <next> <500>, <404>, <403>, <large>, <signed> .`)
	web.Serve("http://a.example/large", "text/turtle", `<> <next> "large" .`+strings.Repeat(" ", 2000))
	web.Handle("http://a.example/*", func(w http.ResponseWriter, r *http.Request) {
		status := map[string]int{"/500": 500, "/404": 404, "/403": 403, "/robots.txt": 404}[r.URL.Path]
		switch {
		case r.URL.Path == "/signed":
			http.Redirect(w, r, fmt.Sprint("/file?valid=", mended.Load()), http.StatusFound)
		case r.URL.Path == "/file" && r.FormValue("valid") != "true":
			w.WriteHeader(http.StatusForbidden)
		case status == 0 || mended.Load() && r.URL.Path != "/robots.txt":
			w.Header().Set("Content-Type", "text/turtle")
			fmt.Fprintf(w, `<%s> <next> "%[1]s" .`, strings.Replace(r.URL.Path, "file", "signed", 1))
		default:
			w.WriteHeader(status)
		}
	})
	o := traverse.Options{Mirrors: web.Mirrors(), Resume: filepath.Join(t.TempDir(), "run.warc"), Retries: traverse.NoRetries, MaxDocument: 1000}
	if first := runStored(t, o, awkwardStart, awkwardPath); first.GapCount != 5 {
		t.Fatalf("%+v", first.Gaps)
	}
	mended.Store(true)
	web.Forget()
	if second := runStored(t, o, awkwardStart, awkwardPath); second.GapCount != 3 || second.Answers != 2 || len(web.Log()) != 3 {
		t.Errorf("%d requests, answers %v, gaps %+v", len(web.Log()), second.lengths, second.Gaps)
	}
	o.MaxDocument, o.Headers = 0, map[string]http.Header{o.Mirrors["http://a.example/"]: {"Authorization": {"Bearer sesame"}}}
	for _, o := range []traverse.Options{o, {Replay: o.Resume}, {Data: []string{o.Resume}}} {
		// As a graph, the recording still holds the refusal of the URL that had expired.
		if got := runStored(t, o, awkwardStart, awkwardPath); got.GapCount != 1+len(o.Data) || got.Gaps[0].Reason != "not-found" || got.Answers != 4 {
			t.Errorf("with credentials and a higher limit: answers %v, gaps %+v", got.lengths, got.Gaps)
		}
	}
}

func TestARecordingResumesWhereverItWasCut(t *testing.T) {
	t.Parallel()
	const graph = ladder(3)
	web := testweb.Start(t, graph.triples(), testweb.Options{})
	for _, name := range []string{"run.warc.gz", "run.warc"} {
		o := traverse.Options{Mirrors: web.Mirrors(), NoCache: true, Resume: filepath.Join(t.TempDir(), name)}
		graph.climb(t, o)
		whole := contentOf(t, o.Resume)
		for length := 5; length < len(whole); length += len(whole) / 23 {
			if err := os.WriteFile(o.Resume, whole[:length], 0o600); err != nil {
				t.Fatal(err)
			}
			graph.climb(t, o)
			if replayed := graph.climb(t, traverse.Options{Replay: o.Resume}); len(replayed.warnings) > 0 {
				t.Errorf("%s cut at %d: %q", name, length, replayed.warnings)
			}
		}
		whole[len(whole)/2] ^= 0x55
		if err := os.WriteFile(o.Resume, whole, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := traverse.New(o); name == "run.warc.gz" && (err == nil || !bytes.Equal(contentOf(t, o.Resume), whole)) {
			t.Errorf("a file that is damaged in the middle was changed; error %v", err)
		}
	}
}

func TestAnEarlierRecordingOutlivesAMistake(t *testing.T) {
	t.Parallel()
	const graph = ladder(3)
	web, dir := testweb.Start(t, graph.triples(), testweb.Options{}), t.TempDir()
	o := traverse.Options{Mirrors: web.Mirrors(), Record: filepath.Join(dir, "run.warc.gz")}
	graph.climb(t, o)
	earlier := contentOf(t, o.Record)

	web.Serve("http://a.example/context", "application/ld+json", `{"@context": {}}`)
	withContext := filepath.Join(dir, "a.jsonld")
	if err := os.WriteFile(withContext, []byte(`{"@context": "http://a.example/context", "@id": "urn:a", "urn:p": 1}`), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*traverse.Options){
		"a missing file":                func(o *traverse.Options) { o.Data = []string{filepath.Join(dir, "typo.ttl")} },
		"one after a context is loaded": func(o *traverse.Options) { o.Data = []string{withContext, dir + "/typo.ttl"} },
		"a bad endpoint":                func(o *traverse.Options) { o.Endpoints = []string{"htp://a.example/sparql"} },
		"no question":                   func(*traverse.Options) {},
	} {
		mistaken := o
		spoil(&mistaken)
		if engine, err := traverse.New(mistaken); err == nil {
			engine.Close()
		}
		if !bytes.Equal(contentOf(t, o.Record), earlier) {
			t.Fatalf("%s destroyed the recording", name)
		}
	}

	if runtime.GOOS != "windows" {
		first := pathEngine(t, o)
		if _, err := traverse.New(traverse.Options{Resume: o.Record}); err == nil || !strings.Contains(err.Error(), "another run") {
			t.Errorf("two engines on one file: %v", err)
		}
		first.Close()
	}
	runStored(t, o, "http://a.example/n/3", ladderPath)
	if got := runStored(t, traverse.Options{Replay: o.Record}, ladderStart, ladderPath); got.Complete {
		t.Error("a run did not replace the recording")
	}
}

func TestARecordingHoldsNoSecretAndIsPrivate(t *testing.T) {
	t.Parallel()
	const graph, secret = ladder(5), "s3same-0pen"
	web, endpoint := testweb.Start(t, graph.triples(), testweb.Options{}), testendpoint.Start(t, graph.triples(), testendpoint.Options{})
	header := http.Header{"X-Key": {secret}}
	for name, o := range map[string]traverse.Options{
		"a header":               {Mirrors: web.Mirrors(), Headers: map[string]http.Header{web.Mirrors()["http://a.example/"]: header}},
		"an endpoint's header":   {Endpoints: []string{endpoint.URL}, Headers: map[string]http.Header{strings.TrimSuffix(endpoint.URL, "/sparql"): header}},
		"an endpoint's password": {Endpoints: []string{strings.Replace(endpoint.URL, "//", "//me:"+secret+"@", 1)}},
		"an endpoint's key":      {Endpoints: []string{endpoint.URL + "?api_key=" + secret}},
	} {
		o.CacheDir = t.TempDir()
		for _, state := range []string{"cold", "warm"} {
			o.Record = filepath.Join(t.TempDir(), "run.warc")
			if got := graph.climb(t, o); (got.Requests == 0) != (state == "warm") {
				t.Errorf("%s, %s: %d requests", name, state, got.Requests)
			}
			if info, err := os.Stat(o.Record); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
				t.Errorf("%s, %s: mode %v, %v", name, state, info.Mode(), err)
			}
			if bytes.Contains(contentOf(t, o.Record), []byte(secret)) {
				t.Errorf("%s, %s: the secret is in the recording", name, state)
			}
			replay := traverse.Options{Replay: o.Record}
			for _, url := range o.Endpoints {
				replay.Endpoints = append(replay.Endpoints, strings.Replace(url, secret, "any", 1))
			}
			graph.climb(t, replay)
		}
	}
}
