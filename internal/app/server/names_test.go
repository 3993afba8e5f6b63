package server_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/server"
)

func TestNamesAndLabels(t *testing.T) {
	t.Parallel()
	r := sample(t)
	for _, c := range []struct {
		route string
		pairs []string
		want  []string
	}{
		{"/api/find", []string{"text", "sklodow", "language", "de"}, []string{`"node":"<http://kb.example/entity/Q10>","label":"Marie Curie","description":"Physikerin`}},
		{"/api/describe", []string{"node", "curium"}, []string{`"label":"named after","inverse":false,"count":2,"more":false`}},
		{"/api/labels", []string{"node", "kbp:P4", "node", "kb:Q99", "language", "de"}, []string{`{"labels":{"<http://kb.example/prop/direct/P4>":"Kind"}}`}},
		{"/api/query", []string{"start", "radium", "path", "kbp:P1", "labels", "true"}, []string{`Q4>":"alkaline earth metal"`, `P1>":"instance of"`}},
		{"/api/query", []string{"query", "SELECT ?c { kb:Q20 kbp:P1 ?c }", "labels", "true"}, []string{`Q4>":"alkaline earth metal"`}},
		{"/api/paths", []string{"from", "Marie Curie", "to", "radium", "k", "1", "labels", "true", "rank", "specific"}, []string{`P7>":"discovered"`, `"cost":1,`}},
		{"/api/connect", []string{"from", "radium", "to", "metal", "labels", "true"}, []string{`P2>":"subclass of"`}},
	} {
		contains(t, strings.Join(r.ask(c.route, c.pairs...).results, "\n"), c.want...)
	}
	for target, want := range map[string]string{
		at("/api/query", "start", "mercury", "path", "kbp:P1"): "the planet nearest",
		at("/api/find", "text", "x", "in", "wikidata"):         "does not read the Web",
		at("/api/find", "text", "x", "in", r.url):              "takes one of wikidata",
		at("/api/find", "text", "?!"):                          "a letter or a digit",
		at("/api/describe", "node", "kb:Q1", "language", "!"):  "no language tag",
	} {
		if got := r.get(target); got.status != http.StatusBadRequest || !strings.Contains(got.body, want) {
			t.Errorf("%s: %d %s", target, got.status, got.body)
		}
	}
	web := start(t, friends, server.Options{Sources: server.Sources{Web: true}})
	for _, target := range []string{at("/api/find", "text", "Ann"), at("/api/describe", "node", "Ann")} {
		if got := web.get(target); got.status != http.StatusBadRequest || !strings.Contains(got.body, "set in to") {
			t.Errorf("%s: %d %s", target, got.status, got.body)
		}
	}
}
