package hops_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/server/hops"
	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// member is one endpoint of a federation. Its fields may be set between runs.
type member struct {
	triples []rdf.Triple
	sparql  http.Handler
	search  http.Handler // nil for a plain endpoint
	url     string
}

func (m *member) hold(t testing.TB, triples []rdf.Triple, limits hops.Limits) *hops.Handler {
	h := hops.NewHandler(t.Context(), local.FromTriples("", triples), limits)
	m.triples, m.sparql, m.search = triples, testendpoint.New(triples, testendpoint.Options{}), h
	return h
}

func (m *member) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch {
	case r.URL.Path == "/data/sparql":
		if m.search != nil {
			w.Header().Set(multihop.Header, "7, "+strconv.Itoa(multihop.Version))
		}
		m.sparql.ServeHTTP(w, r)
	case r.URL.Path == "/data/"+multihop.Path && m.search != nil:
		m.search.ServeHTTP(w, r)
	default:
		http.NotFound(w, r)
	}
}

// traffic is what went between a client and a federation.
type traffic struct {
	requests int
	// Of those, the ones to multihop.Path; and of these, those that failed and those that brought a summary.
	searches, refused, summaries int
	// rounds counts the times that the client could do nothing but wait. See federation.quiet.
	rounds int
	// bytes are URLs and bodies, with every response under gzip.
	bytes int
}

func (sum *traffic) countSearch(response *httptest.ResponseRecorder) {
	sum.searches++
	if response.Code != http.StatusOK {
		sum.refused++
	} else if body, err := gzip.NewReader(bytes.NewReader(response.Body.Bytes())); err == nil {
		if text, _ := io.ReadAll(body); bytes.Contains(text, []byte(`"summary":`)) {
			sum.summaries++
		}
	}
}

type federation struct {
	members []*member
	// quiet, if set, holds all responses until they are ready and no request has come
	// for so long. They then go together, as one round.
	quiet time.Duration

	mu      sync.Mutex
	working int           // requests whose responses are not ready
	release chan struct{} // closed at the end of the round
	sum     traffic
}

// federate serves each part with partial evaluation.
func federate(t testing.TB, parts [][]rdf.Triple) *federation {
	f := &federation{release: make(chan struct{})}
	for _, part := range parts {
		m := &member{}
		m.hold(t, part, hops.Limits{})
		server := httptest.NewServer(f.metered(m))
		t.Cleanup(server.Close)
		m.url, f.members = server.URL+"/data/sparql", append(f.members, m)
	}
	return f
}

func (f *federation) metered(m *member) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.mu.Lock()
		now, release := *m, f.release
		f.working++
		f.sum.requests++
		f.mu.Unlock()
		response := httptest.NewRecorder()
		now.ServeHTTP(response, r)
		size := response.Body.Len()
		if f.quiet > 0 && response.Header().Get("Content-Encoding") == "" {
			size = len(packed(response.Body.Bytes()))
		}
		f.mu.Lock()
		f.working--
		if r.URL.Path == "/data/"+multihop.Path {
			f.sum.countSearch(response)
		}
		f.sum.bytes += len(r.RequestURI) + int(r.ContentLength) + size
		requests := f.sum.requests
		f.mu.Unlock()
		if f.quiet > 0 {
			time.AfterFunc(f.quiet, func() { f.endRound(release, requests) })
			<-release
		}
		maps.Copy(w.Header(), response.Header())
		w.WriteHeader(response.Code)
		_, _ = io.Copy(w, response.Body)
	})
}

// endRound lets the responses go, unless there has been more to do since the count of requests.
func (f *federation) endRound(release chan struct{}, requests int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.release == release && f.working == 0 && f.sum.requests == requests {
		close(release)
		f.release = make(chan struct{})
		f.sum.rounds++
	}
}

func packed(text []byte) []byte {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = w.Write(text)
	_ = w.Close()
	return b.Bytes()
}

// change runs edit while no request reads a member.
func (f *federation) change(edit func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	edit()
}

// take returns the traffic since it was last called.
func (f *federation) take() traffic {
	f.mu.Lock()
	defer f.mu.Unlock()
	sum := f.sum
	f.sum = traffic{}
	return sum
}

func (f *federation) urls() (urls []string) {
	for _, m := range f.members {
		urls = append(urls, m.url)
	}
	return urls
}

type question struct {
	pairs   [][2]rdf.Term
	options traverse.PathOptions
	bounds  traverse.Search
}

// ask runs the question on an engine of its own.
func (q question) ask(t testing.TB, o traverse.Options) ([]traverse.Path, traverse.Report) {
	t.Helper()
	o.Search, o.NoCache = q.bounds, o.CacheDir == "" && o.Replay == ""
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	return q.askOf(t, engine)
}

func (q question) askOf(t testing.TB, engine *traverse.Engine) (paths []traverse.Path, report traverse.Report) {
	t.Helper()
	run := engine.PathsForPairs(t.Context(), q.pairs, q.options)
	for path, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths, run.Report()
}

// onUnion returns the paths in one file with all the triples.
func (q question) onUnion(t testing.TB, triples []rdf.Triple) []string {
	t.Helper()
	paths, _ := q.ask(t, traverse.Options{Data: []string{file(t, triples)}})
	return spelled(paths)
}

func file(t testing.TB, triples []rdf.Triple) string {
	name := filepath.Join(t.TempDir(), "data.nt")
	if err := os.WriteFile(name, site.NTriples(triples), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

// spelled returns the paths as sorted text, in which blank nodes have no labels and loops no direction.
func spelled(paths []traverse.Path) (texts []string) {
	for _, p := range paths {
		text := fmt.Sprint(p.Shortest, p.From)
		for _, step := range p.Steps() {
			step.Inverse = step.Inverse && step.From != step.To
			if step.To.Kind() == rdf.KindBlank {
				step.To = rdf.Blank("b")
			}
			text += fmt.Sprint(" ", step.Inverse, step.Predicate, step.To)
		}
		texts = append(texts, text)
	}
	slices.Sort(texts)
	return texts
}

func lengths(paths []traverse.Path) (all []int) {
	for _, p := range paths {
		all = append(all, p.Length)
	}
	return all
}

func splitBy(data []rdf.Triple, n int, key func(rdf.Triple) string) [][]rdf.Triple {
	parts := make([][]rdf.Triple, n)
	for _, triple := range data {
		i := crc32.ChecksumIEEE([]byte(key(triple))) % uint32(n)
		parts[i] = append(parts[i], triple)
	}
	return parts
}

func subject(t rdf.Triple) string { return t.Subject.Key() }
