package server_test

import (
	"net/http"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/traverse"
)

// Each of these requests worked in a release, so none is ever taken out. The API
// refuses a parameter that it does not know.
func TestRoutesAndParametersAreKept(t *testing.T) {
	const a, b, p = "<http://a.example/0>", "<http://a.example/2>", "<http://a.example/p>"
	const bounds = "&limit=9&max-length=9&max-requests=9&max-triples=9&timeout=9s&workers=2&order=any"
	r := startOnFile(t, steps(0, 2), traverse.Options{}, server.Options{})
	for _, target := range []string{
		"/", "/healthz", "/metrics", "/api/info", "/sparql",
		at("/sparql", "query", "ASK {}", "strict", "true"),
		at("/api/explain", "path", p),
		at("/api/query", "start", a, "path", p, "no-paths", "true", "algorithm", "bfs") + bounds,
		at("/api/query", "query", "ASK {}"),
		at("/api/paths", "from", a, "to", b, "k", "2", "via", p+"+", "mode", "walk", "all-shortest", "true", "no-paths", "true"),
		at("/api/paths", "from", a, "to", b, "direction", "any", "first-or-last", p, "avoid", "<urn:x>"),
		at("/api/connect", "from", a, "to", b, "predicate", p, "avoid", "<urn:x>", "no-paths", "true"),
		at("/api/paths", "from", a, "to", b, "rank", "specific", "max-degree", "9", "labels", "true", "language", "en"),
		at("/api/connect", "from", a, "to", b, "direction", "any"),
		at("/api/find", "text", "a"), at("/api/describe", "node", a), at("/api/labels", "node", a),
		at("/api/compare", "start", a, "path", p, "workers", "1,2"),
	} {
		if got := r.get(target); got.status != http.StatusOK {
			t.Errorf("GET %s: %d %s", target, got.status, got.body)
		}
	}
	for _, route := range []string{"/sparql", "/api/query", "/api/compare"} {
		if got := r.do(http.MethodPost, route, "query=ASK+{}", "Content-Type: application/x-www-form-urlencoded"); got.status != http.StatusOK {
			t.Errorf("POST %s: %d %s", route, got.status, got.body)
		}
	}
	if got := r.do(http.MethodPost, "/multihop", `{"version":1}`); got.status != http.StatusOK {
		t.Errorf("POST /multihop: %d %s", got.status, got.body)
	}
}
