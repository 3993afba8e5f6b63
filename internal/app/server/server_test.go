package server_test

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func everywhere() net.Addr { return &net.TCPAddr{IP: net.IPv4zero, Port: 8080} }

func TestGuards(t *testing.T) {
	basic := "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte("anyone:sesame"))
	named := server.Access{Hosts: []string{"Data.example:443"}, Origins: []string{"https://app.example/"}}
	type try struct {
		status  int
		headers []string
	}
	for _, c := range []struct {
		access  server.Access
		address net.Addr
		tries   []try
	}{
		{server.Access{}, nil, []try{
			{200, nil},
			{200, []string{"Host: localhost:9", "Origin: http://localhost:9"}},
			{200, []string{"Host: [::1]:9", "Sec-Fetch-Site: same-origin"}},
			{200, []string{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"}},
			{403, []string{"Host: other.example", "Origin: http://other.example", "Sec-Fetch-Site: same-origin"}},
			{403, []string{"Host: localhost.other.example"}},
			{403, []string{"Host: localhost:9", "Origin: http://localhost:10"}},
			{403, []string{"Origin: null"}},
			{403, []string{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: image"}},
			{403, []string{"Sec-Fetch-Site: same-site", "Sec-Fetch-Dest: iframe"}},
		}},
		{named, nil, []try{
			{200, []string{"Host: data.example"}},
			{200, []string{"Origin: https://app.example", "Sec-Fetch-Site: cross-site"}},
			{403, []string{"Origin: http://app.example"}},
		}},
		{server.Access{Public: true}, everywhere(), []try{
			{200, []string{"Host: any.example"}},
			{403, []string{"Origin: https://app.example"}},
		}},
		{server.Access{Public: true, Hosts: named.Hosts, Origins: []string{"*"}}, everywhere(), []try{
			{200, []string{"Host: data.example", "Origin: https://any.example"}},
			{403, []string{"Host: any.example"}},
		}},
		{server.Access{Token: "sesame"}, everywhere(), []try{
			{200, []string{"Authorization: bearer sesame"}},
			{200, []string{basic}},
			{401, nil},
			{401, []string{"Authorization: Bearer sesam"}},
			{403, []string{basic, "Origin: https://app.example"}},
		}},
	} {
		extra := map[string]http.Handler{"/extra": http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})}
		r := startOn(t, testweb.Start(t, testweb.Turtle(t, friends), testweb.Options{}), server.Options{Access: c.access, Routes: extra}, c.address)
		for _, try := range c.tries {
			for _, target := range []string{"/sparql", "/metrics", "/extra", "/api/info", at("/api/query", "query", names)} {
				if got := r.get(target, try.headers...); got.status != try.status {
					t.Errorf("%+v, %s with %q: got %d, want %d", c.access, target, try.headers, got.status, try.status)
				}
			}
			if got := r.get("/healthz", try.headers...); got.body != "ok\n" {
				t.Errorf("health with %q: %+v", try.headers, got)
			}
		}
	}
}

func TestAdmittedOriginCanReadTheVerdict(t *testing.T) {
	const origin = "https://app.example"
	r := start(t, friends, server.Options{Access: server.Access{Token: "sesame", Origins: []string{origin}}})
	got := r.do(http.MethodOptions, "/sparql", "", "Origin: "+origin, "Access-Control-Request-Method: POST")
	if got.status != http.StatusNoContent || got.header.Get("Access-Control-Allow-Origin") != origin {
		t.Errorf("preflight: %+v", got)
	}
	got = r.get(at("/sparql", "query", names), "Origin: "+origin, "Authorization: Bearer sesame")
	contains(t, got.header.Get("Access-Control-Expose-Headers"), "Ldwalk-Complete")
}

func TestNoExposureByAccident(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if err := server.Serve(t.Context(), posing{listener, everywhere()}, server.Options{}); !errors.Is(err, server.ErrExposed) {
		t.Errorf("got %v", err)
	}
}

func TestClientNamesNoPrivateAddressOrFile(t *testing.T) {
	var hits atomic.Int32
	private := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { hits.Add(1) }))
	defer private.Close()
	r, node := start(t, friends, server.Options{}), "<"+private.URL+"/x>"
	for _, f := range []feed{
		r.ask("/api/query", "start", node, "path", ":p"),
		r.ask("/api/query", "query", "SELECT * { "+node+" :p ?x }"),
		r.ask("/api/paths", "from", node, "to", ":ann"),
		r.ask("/api/connect", "from", node, "to", ":ann"),
		r.ask("/api/compare", "start", node, "path", ":p"),
	} {
		if len(f.report.Gaps) == 0 || f.report.Gaps[0].Reason != "private-address" {
			t.Errorf("%+v", f.report)
		}
	}
	contains(t, r.get(at("/sparql", "query", "ASK { "+node+" :p ?x }")).body, "private-address")
	if hits.Load() > 0 {
		t.Errorf("the private server got %d requests", hits.Load())
	}

	file := filepath.Join(t.TempDir(), "own.ttl")
	if err := os.WriteFile(file, []byte("<> <http://a.example/p> 1 ."), 0o600); err != nil {
		t.Fatal(err)
	}
	if f := r.ask("/api/query", "start", "<file://"+filepath.ToSlash(file)+">", "path", ":p"); len(f.results)+f.report.Documents > 0 {
		t.Errorf("a file was read: %q", f.results)
	}
}

func TestClientsCredentialsGoNowhere(t *testing.T) {
	var log bytes.Buffer
	r := start(t, friends, server.Options{Log: slog.New(slog.NewJSONHandler(&log, nil))})
	if got := r.get(at("/api/query", "start", "http://me:sesame@a.example/ann", "path", ":knows"), "Authorization: Bearer sesame"); got.status != http.StatusOK {
		t.Fatalf("%+v", got)
	}
	r.stop()
	for _, hit := range r.web.Log() {
		if value := hit.Header.Get("Authorization"); value != "" {
			t.Errorf("%s got %s", hit.URL, value)
		}
	}
	contains(t, log.String(), `"path":"/api/query","status":200`, `"outcome":"complete","answers":2`)
	if strings.Contains(log.String(), "sesame") {
		t.Errorf("the log has the password: %s", &log)
	}
}

// behind runs a request in the background.
func (r *rig) behind(target string) <-chan response {
	done := make(chan response, 1)
	go func() {
		defer close(done)
		done <- r.get(target)
	}()
	return done
}

func TestOverload(t *testing.T) {
	extra := map[string]http.Handler{"/extra": http.NotFoundHandler()}
	r := start(t, friends, server.Options{MaxQueries: 1, Routes: extra})
	asked, _, release := r.stall("http://a.example/di")
	first := r.behind(at("/sparql", "query", "ASK { :di :age 1 }"))
	<-asked
	for _, target := range []string{at("/sparql", "query", names), "/extra"} {
		if got := r.get(target); got.status != http.StatusServiceUnavailable || got.header.Get("Retry-After") != "1" {
			t.Errorf("%s: %+v", target, got)
		}
	}
	contains(t, r.get("/metrics").body, "ldwalk_queries_running 1", `ldwalk_http_requests_total{code="503",route="/sparql"} 1`)
	release()
	contains(t, (<-first).body, `"boolean":true`)
}

func TestFurtherRoutesHaveTheLimits(t *testing.T) {
	extra := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err := io.ReadAll(r.Body)
		<-r.Context().Done()
		http.Error(w, errors.Join(err, r.Context().Err()).Error(), http.StatusTeapot)
	})
	r := start(t, friends, server.Options{Search: traverse.Search{Timeout: time.Millisecond}, Routes: map[string]http.Handler{"/extra": extra}})
	contains(t, r.do(http.MethodPost, "/extra", strings.Repeat(" ", 1<<20+1)).body, "too large", "deadline")
}

func TestShutdownLetsQueriesFinish(t *testing.T) {
	r := start(t, friends, server.Options{Grace: time.Hour})
	asked, _, release := r.stall("http://a.example/di")
	running := r.behind(at("/sparql", "query", "ASK { :di :age 1 }"))
	<-asked
	go r.stop()
	eventually(t, "the port is closed", func() bool {
		conn, err := net.Dial("tcp", strings.TrimPrefix(r.url, "http://"))
		return err != nil || conn.Close() != nil
	})
	release()
	contains(t, (<-running).body, `"boolean":true`)
}

func TestShutdownTellsThoseThatItCutsShort(t *testing.T) {
	r := start(t, friends, server.Options{})
	first, _, _ := r.stall("http://a.example/di")
	second, _, _ := r.stall("http://b.example/cy")
	stream, held := r.behind(at("/api/query", "start", ":di", "path", ":age")), r.behind(at("/sparql", "query", "ASK { b:cy :age 1 }"))
	<-first
	<-second
	r.stop()
	if f, err := parseFeed((<-stream).body); err != nil || f.report.StoppedBy != "interrupt" {
		t.Errorf("%+v, %v", f.report, err)
	}
	if got := <-held; got.status != http.StatusServiceUnavailable {
		t.Errorf("%+v", got)
	}
}
