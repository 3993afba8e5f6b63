package server_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestClientsNeverSeeTheKeyInAnEndpointsURL(t *testing.T) {
	const key = "s3same-0pen"
	data := testendpoint.New(testweb.Turtle(t, friends), testendpoint.Options{})
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !strings.Contains(r.URL.RawQuery, key):
			t.Errorf("the key was not sent: %s", r.URL)
		case strings.Contains(r.FormValue("query"), "/di>"):
			w.WriteHeader(http.StatusForbidden)
			fmt.Fprintf(w, "no quota is left for %s", r.URL.RawQuery[:strings.Index(r.URL.RawQuery, key)+len(key)])
		default:
			data.ServeHTTP(w, r)
		}
	}))
	defer endpoint.Close()
	for _, parameter := range []string{"api_key", "k"} {
		var log bytes.Buffer
		r := startOn(t, nil, server.Options{
			Engine:   engine(t, traverse.Options{Endpoints: []string{endpoint.URL + "/sparql?" + parameter + "=" + key}}),
			Prefixes: rdf.Prefixes{"": "http://a.example/"}, Log: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
		}, nil)
		var all string
		for _, target := range []string{
			at("/api/query", "start", ":ann", "path", ":knows+"), at("/api/query", "start", ":di", "path", ":name"),
			at("/api/query", "start", ":ann", "path", ":none"), at("/api/paths", "from", ":ann", "to", ":bob"),
			at("/api/compare", "start", ":ann", "path", ":knows+"), at("/api/describe", "node", ":ann"), at("/api/find", "text", "Bob"),
			at("/sparql", "query", "SELECT * { :ann :knows+ ?x }"), at("/sparql", "query", "SELECT * { :di ?p ?x }", "strict", "true"),
			at("/sparql", "query", "SELECT * { ?x :knows :di ; :name ?n }"), "/sparql", "/api/info", "/metrics",
		} {
			got := fmt.Sprint(r.get(target))
			if all += got; strings.Contains(got, key) {
				t.Errorf("%s shows the key: %.600s", target, got)
			}
		}
		contains(t, all, `"source":"`+endpoint.URL+"/sparql", "no quota is left")
		if r.stop(); strings.Contains(log.String(), key) {
			t.Errorf("the log shows the key: %s", &log)
		}
	}
}

func TestAnAllowedOriginMatchesHoweverItIsSpelt(t *testing.T) {
	r := start(t, friends, server.Options{Access: server.Access{Origins: []string{"https://X.example:443", "http://bücher.example:80/", "https://y.example:8443"}}})
	for origin, want := range map[string]int{
		"https://x.example": 200, "http://xn--bcher-kva.example": 200, "https://y.example:8443": 200, "http://x.example": 403, "https://y.example": 403,
	} {
		resp := r.open(http.MethodGet, "/api/info", "", "Origin: "+origin)
		if resp.Body.Close(); resp.StatusCode != want {
			t.Errorf("%s: %s", origin, resp.Status)
		}
	}
}
