package traverse_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestShortcutsOnDBpediasChain(t *testing.T) {
	t.Parallel()
	const n = 500
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", n)), testweb.Options{Chain: true})
	long := askWeb(t, web, traverse.Options{NoShortcuts: true}, ":root", ":p/:name")
	short := askWeb(t, web, traverse.Options{}, ":root", ":p/:name")
	short.expect(t, long.nodes(), "")
	if len(long.answers) != n || long.Requests != 4*(n+1)+2 || float64(short.Requests) > 1.1*float64(short.Documents) {
		t.Errorf("%d requests the long way, and %d for %d documents by shortcuts", long.Requests, short.Requests, short.Documents)
	}
	if step := short.answers[0].Path()[0]; step.From != nodeOf(":root") || step.Source != "https://a.example/data/root.ttl" {
		t.Errorf("%+v", step)
	}
	t.Logf("%.3f requests a document", float64(short.Requests)/float64(short.Documents))
}

// irregular serves :n0 to :n59. The odd ones are not where the others' pattern says.
func irregular(t *testing.T, odd func(i int) bool, guessed http.HandlerFunc) *testweb.Web {
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 60)), testweb.Options{})
	for i := range 60 {
		document := fmt.Sprintf("http://a.example/doc/n%d.ttl", i)
		if odd(i) {
			web.Handle(document, guessed)
			document = fmt.Sprintf("http://a.example/elsewhere/%x", i*7919)
		}
		web.Redirect(fmt.Sprintf("http://a.example/n%d", i), http.StatusSeeOther, document)
		web.Serve(document, "text/turtle", fmt.Sprintf(`</n%d> </name> "%[1]d" .`, i))
	}
	return web
}

func TestAShortcutThatMissesCostsNoAnswer(t *testing.T) {
	t.Parallel()
	for name, guessed := range map[string]http.HandlerFunc{
		"missing": http.NotFound,
		"silent":  func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `</n0> </name> "stray" . ?? .`) },
	} {
		for _, trustAll := range []bool{false, true} {
			web := irregular(t, func(i int) bool { return i%10 == 9 }, guessed)
			got := askWeb(t, web, traverse.Options{TrustAll: trustAll, Search: traverse.Search{Workers: 1}}, ":root", ":p/:name")
			if len(got.answers) != 60 || !got.Complete || got.remarks() != "" || strings.Contains(got.nodes(), "stray") {
				t.Errorf("%s: %s, %+v", name, got.nodes(), got.Report)
			}
			if long := requestsFor(web, "a.example/n"); long != 3+6 {
				t.Errorf("%s: %d IRIs went the long way, want 3 to learn and 6 exceptions", name, long)
			}
		}
	}
}

func TestAPatternThatKeepsMissingIsDropped(t *testing.T) {
	t.Parallel()
	web := irregular(t, func(i int) bool { return i >= 5 }, http.NotFound)
	got := askWeb(t, web, traverse.Options{Search: traverse.Search{Workers: 1}}, ":root", ":p/:name")
	if guesses := requestsFor(web, "/doc/"); len(got.answers) != 60 || !got.Complete || guesses != 5+3 {
		t.Errorf("%d requests by the pattern, want 5 hits and 3 misses; %+v", guesses, got.Report)
	}
}
