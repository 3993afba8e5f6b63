// Package testweb serves RDF graphs as Linked Data on loopback, with latency,
// faults and a log of requests, for tests and benchmarks.
//
// The graphs keep their own IRIs. Each origin gets a port of its own, and
// [Web.Mirrors] tells a client where. Importing the package keeps every ldwalk
// client in the process, and in its children, from dialling anything but loopback.
package testweb

import (
	"fmt"
	"hash/crc32"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/format/weburl"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

func init() {
	os.Setenv(client.LoopbackOnly, "1")
	for _, name := range []string{"HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"} {
		os.Unsetenv(name)
	}
}

// Options says how a web behaves. The functions are called concurrently, with the
// URL as the graph names it.
type Options struct {
	// Latency is the wait before each response.
	Latency func(url string) time.Duration
	// Fault says what goes wrong with the nth request for a URL, counting from 0.
	Fault func(url string, n int) Fault
	// Incoming says whether a triple is also in its object's document. Nil means always.
	Incoming func(rdf.Triple) bool
	// Chain sends a client from http://host/x/Name to https://host/data/x/Name.ttl
	// by three 303s, as DBpedia does.
	Chain bool
	// Robots is robots.txt for every origin. If empty, there is none.
	Robots string
	// Header is added to every document.
	Header http.Header
	// ETags gives documents entity tags, and answers If-None-Match.
	ETags bool
}

// Web is a set of origins on loopback. It is safe for concurrent use.
type Web struct {
	options Options
	closing chan struct{}
	once    sync.Once

	mu       sync.Mutex
	servers  map[string]*httptest.Server // by origin
	sites    map[string]*site.Site       // by origin
	handlers map[string]http.Handler     // by URL
	log      []Hit
	counts   map[string]int
	inFlight map[string]int
}

// Hit is one request in the log.
type Hit struct {
	URL      string // as the graph names it
	Header   http.Header
	Time     time.Time
	Parallel int  // requests in flight at its origin when it came, itself included
	Document bool // it was answered with a whole document of the graph
}

// New returns a web with nothing on it. Close must be called.
func New(o Options) *Web {
	return &Web{
		options: o, closing: make(chan struct{}),
		servers: map[string]*httptest.Server{}, sites: map[string]*site.Site{},
		handlers: map[string]http.Handler{}, counts: map[string]int{}, inFlight: map[string]int{},
	}
}

// Start serves a graph until the test ends, on the origins of all its nodes.
func Start(t testing.TB, triples []rdf.Triple, o Options) *Web {
	w := New(o)
	t.Cleanup(w.Close)
	origins := map[string]bool{}
	for _, triple := range triples {
		for _, node := range []rdf.Term{triple.Subject, triple.Object} {
			if node.Kind() == rdf.KindIRI && weburl.IsWeb(node.Value()) {
				origins[originOf(node.Value())] = true
			}
		}
	}
	w.Publish(triples, slices.Collect(maps.Keys(origins))...)
	return w
}

func originOf(url string) string {
	parts := strings.SplitN(url, "/", 4)
	return strings.Join(parts[:min(3, len(parts))], "/")
}

// Publish serves a graph's documents on the given origins, such as
// "http://a.example", in place of what they served before.
func (w *Web) Publish(triples []rdf.Triple, origins ...string) {
	w.PublishSite(site.NewSite(triples, w.options.Incoming), origins...)
}

// PublishSite is Publish for a site that is built already.
func (w *Web) PublishSite(site *site.Site, origins ...string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, origin := range origins {
		w.sites[origin] = site
		w.listen(origin)
		if w.options.Chain {
			w.listen(secure(origin))
		}
	}
}

// Handle serves a URL, with any query, by a handler of its own. A URL that ends
// in * stands for all that start so. Latency, faults and the log still apply.
func (w *Web) Handle(url string, h http.HandlerFunc) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.handlers[url] = h
	w.listen(originOf(url))
}

// Serve serves fixed bytes at a URL. An empty contentType sends none.
func (w *Web) Serve(url, contentType, body string) {
	w.Handle(url, func(rw http.ResponseWriter, _ *http.Request) {
		rw.Header()["Content-Type"] = nil
		if contentType != "" {
			rw.Header().Set("Content-Type", contentType)
		}
		_, _ = rw.Write([]byte(body))
	})
}

// Redirect answers a URL with a status and a Location, sent as given.
func (w *Web) Redirect(url string, status int, location string) {
	w.Handle(url, func(rw http.ResponseWriter, _ *http.Request) {
		rw.Header().Set("Location", location)
		rw.WriteHeader(status)
	})
}

func (w *Web) listen(origin string) {
	if w.servers[origin] == nil {
		w.servers[origin] = httptest.NewServer(http.HandlerFunc(func(rw http.ResponseWriter, r *http.Request) {
			w.serve(origin, rw, r)
		}))
	}
}

// Mirrors returns the prefix of each origin, and the loopback URL that serves it.
func (w *Web) Mirrors() map[string]string {
	w.mu.Lock()
	defer w.mu.Unlock()
	mirrors := map[string]string{}
	for origin, server := range w.servers {
		mirrors[origin+"/"] = server.URL + "/"
	}
	return mirrors
}

// Flags returns Mirrors as arguments for the command line.
func (w *Web) Flags() (args []string) {
	for prefix, url := range w.Mirrors() {
		args = append(args, "--map="+prefix+"="+url)
	}
	slices.Sort(args)
	return args
}

// Log returns the requests so far, in the order in which they came.
func (w *Web) Log() []Hit {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.log)
}

// Documents returns how often each document of the graphs has been sent.
func (w *Web) Documents() map[string]int {
	counts := map[string]int{}
	for _, hit := range w.Log() {
		if hit.Document {
			counts[hit.URL]++
		}
	}
	return counts
}

// Forget empties the log, and starts the count for each URL again.
func (w *Web) Forget() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.log, w.counts = nil, map[string]int{}
}

// Close stops the servers. It may be called more than once.
func (w *Web) Close() {
	w.once.Do(func() {
		close(w.closing)
		w.mu.Lock()
		servers := slices.Collect(maps.Values(w.servers))
		w.mu.Unlock()
		for _, server := range servers {
			server.CloseClientConnections()
			server.Close()
		}
	})
}

func (w *Web) serve(origin string, rw http.ResponseWriter, r *http.Request) {
	url := origin + r.RequestURI
	w.mu.Lock()
	n := w.counts[url]
	w.counts[url]++
	w.inFlight[origin]++
	entry := len(w.log)
	w.log = append(w.log, Hit{URL: url, Header: r.Header, Time: time.Now(), Parallel: w.inFlight[origin]})
	handler := w.handlerFor(url)
	w.mu.Unlock()

	// The count goes down before the response goes out, or the client's next request could overlap it.
	alive := w.options.Latency == nil || w.sleep(r, w.options.Latency(url))
	w.mu.Lock()
	w.inFlight[origin]--
	w.mu.Unlock()
	if !alive {
		return
	}
	fault := None
	if w.options.Fault != nil {
		fault = w.options.Fault(url, n)
	}
	switch {
	case fault != None:
		w.misbehave(fault, rw, r)
	case handler != nil:
		handler.ServeHTTP(rw, r)
	case r.URL.Path == "/robots.txt" && w.options.Robots != "":
		_, _ = rw.Write([]byte(w.options.Robots))
	default:
		w.serveDocument(url, entry, rw, r)
	}
}

func (w *Web) handlerFor(url string) http.Handler {
	bare, _, _ := strings.Cut(url, "?")
	if h := w.handlers[bare]; h != nil {
		return h
	}
	for pattern, h := range w.handlers {
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok && strings.HasPrefix(url, prefix) {
			return h
		}
	}
	return nil
}

func (w *Web) serveDocument(url string, entry int, rw http.ResponseWriter, r *http.Request) {
	name := url
	if w.options.Chain && r.URL.Path != "/robots.txt" {
		var next string
		if name, next = chain(url); next != "" {
			rw.Header().Set("Location", next)
			rw.WriteHeader(http.StatusSeeOther)
			return
		}
	}
	w.mu.Lock()
	published := w.sites[originOf(name)]
	w.mu.Unlock()
	var triples []rdf.Triple
	found := false
	if published != nil {
		triples, found = published.Document(name)
	}
	if !found {
		http.NotFound(rw, r)
		return
	}
	body := site.NTriples(triples)
	maps.Copy(rw.Header(), w.options.Header)
	if w.options.ETags {
		tag := fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE(body))
		if rw.Header().Set("ETag", tag); r.Header.Get("If-None-Match") == tag {
			rw.WriteHeader(http.StatusNotModified)
			return
		}
	}
	w.mu.Lock()
	if entry < len(w.log) && w.log[entry].URL == url {
		w.log[entry].Document = true
	}
	w.mu.Unlock()
	rw.Header().Set("Content-Type", "text/turtle")
	rw.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = rw.Write(body)
}

func secure(url string) string { return "https" + strings.TrimPrefix(url, "http") }

// chain returns the next URL of DBpedia's chain or, at its end, the document's own.
func chain(url string) (name, next string) {
	plain := strings.Replace(url, "https://", "http://", 1)
	origin := originOf(plain)
	path, isData := strings.CutPrefix(plain, origin+"/data/")
	switch {
	case plain == url:
		return "", secure(url)
	case isData:
		return origin + "/" + strings.TrimSuffix(path, ".ttl"), ""
	}
	return "", origin + "/data" + strings.TrimPrefix(plain, origin) + ".ttl"
}
