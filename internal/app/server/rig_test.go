package server_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/demo"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// rig is a server on loopback, over a web of its own.
type rig struct {
	*testing.T
	url    string
	web    *testweb.Web
	client *http.Client
	stop   func() // returns once Serve has
}

// friends has two routes from :ann to :di, and a name that needs escaping in every format.
const friends = `
	:ann :knows :bob, b:cy . :bob :knows :di . b:cy :knows :di .
	:bob :name "Bob" . b:cy :name "Cy \"<&>\", é"@fr . :di :name "=Di" ; :age 7 .`

// broken takes away the document of :di.
func broken(r *rig) { r.web.Handle("http://a.example/di", http.NotFound) }

func start(t *testing.T, turtle string, o server.Options) *rig {
	t.Helper()
	return startOn(t, testweb.Start(t, testweb.Turtle(t, turtle), testweb.Options{}), o, nil)
}

// startOn serves web. A server given an address believes that it listens there.
func startOn(t *testing.T, web *testweb.Web, o server.Options, address net.Addr) *rig {
	t.Helper()
	if o.Engine == nil {
		o.Engine = engine(t, traverse.Options{Mirrors: web.Mirrors(), Retries: traverse.NoRetries})
		o.Prefixes = rdf.Prefixes{"": "http://a.example/", "b": "http://b.example/"}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{T: t, url: "http://" + listener.Addr().String(), web: web, client: &http.Client{Transport: &http.Transport{}}}
	if address != nil {
		listener = posing{listener, address}
	}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- server.Serve(ctx, listener, o) }()
	r.stop = sync.OnceFunc(func() {
		r.client.CloseIdleConnections()
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	t.Cleanup(r.stop)
	return r
}

type posing struct {
	net.Listener
	address net.Addr
}

func (p posing) Addr() net.Addr { return p.address }

func engine(t *testing.T, o traverse.Options) *traverse.Engine {
	t.Helper()
	e, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	return e
}

// at returns a path with parameters, given as names and values in turn.
func at(path string, pairs ...string) string {
	values := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		values.Add(pairs[i], pairs[i+1])
	}
	return path + "?" + values.Encode()
}

// open sends a request with headers given as "Name: value".
func (r *rig) open(method, target, body string, headers ...string) *http.Response {
	r.Helper()
	request, err := http.NewRequestWithContext(r.Context(), method, r.url+target, strings.NewReader(body))
	if err != nil {
		r.Fatal(err)
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Add(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := r.client.Do(request)
	if err != nil {
		r.Fatal(err)
	}
	return response
}

type response struct {
	status          int
	header, trailer http.Header
	body            string
	cut             error // from reading the body
}

func (r *rig) do(method, target, body string, headers ...string) response {
	r.Helper()
	raw := r.open(method, target, body, headers...)
	defer raw.Body.Close()
	text, err := io.ReadAll(raw.Body)
	return response{raw.StatusCode, raw.Header, raw.Trailer, string(text), err}
}

func (r *rig) get(target string, headers ...string) response {
	r.Helper()
	return r.do(http.MethodGet, target, "", headers...)
}

// feed is a response of the API, sorted into its kinds of line.
type feed struct {
	results []string
	gaps    []traverse.Gap
	report  *traverse.Report
}

func parseFeed(body string) (f feed, err error) {
	for line := range strings.Lines(body) {
		var kinds struct {
			Progress *traverse.Progress
			Gap      *traverse.Gap
			Report   *traverse.Report
		}
		switch err := json.Unmarshal([]byte(line), &kinds); {
		case err != nil:
			return f, fmt.Errorf("%q: %w", line, err)
		case f.report != nil:
			return f, fmt.Errorf("%q comes after the report", line)
		case kinds.Gap != nil:
			f.gaps = append(f.gaps, *kinds.Gap)
		case kinds.Report != nil:
			f.report = kinds.Report
		case kinds.Progress == nil:
			f.results = append(f.results, strings.TrimSuffix(line, "\n"))
		}
	}
	if f.report == nil {
		return f, fmt.Errorf("no report in %q", body)
	}
	return f, nil
}

func (r *rig) ask(path string, pairs ...string) feed {
	r.Helper()
	got := r.get(at(path, pairs...))
	f, err := parseFeed(got.body)
	if err != nil || got.status != http.StatusOK || got.cut != nil {
		r.Fatalf("%s %q: status %d, %v, %v", path, pairs, got.status, got.cut, err)
	}
	return f
}

// stall makes a document wait until release is called. left is closed if its client goes first.
func (r *rig) stall(url string) (asked, left chan struct{}, release func()) {
	asked, left = make(chan struct{}), make(chan struct{})
	released := make(chan struct{})
	tell, leave := sync.OnceFunc(func() { close(asked) }), sync.OnceFunc(func() { close(left) })
	r.web.Handle(url, func(w http.ResponseWriter, request *http.Request) {
		tell()
		select {
		case <-released:
			w.Header().Set("Content-Type", "text/turtle")
			fmt.Fprintf(w, "<%s> <http://a.example/age> 1 .", url)
		case <-request.Context().Done():
			leave()
		}
	})
	return asked, left, sync.OnceFunc(func() { close(released) })
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// sample serves the sample web, as --demo does.
func sample(t *testing.T) *rig {
	t.Helper()
	prefixes := rdf.CommonPrefixes()
	maps.Copy(prefixes, demo.Prefixes())
	return startOn(t, nil, server.Options{Engine: engine(t, traverse.Options{Demo: true}), Prefixes: prefixes, Sources: server.Sources{Demo: true}}, nil)
}
