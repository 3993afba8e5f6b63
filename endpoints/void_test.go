package endpoints_test

import (
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

const voidPrefix = "@prefix void: <http://rdfs.org/ns/void#> . "

// announcing serves a star with no incoming links, and its endpoint at http://e.example/sparql.
func announcing(t *testing.T, o testweb.Options) *testweb.Web {
	o.Incoming = noIncoming
	graph := star(a("hub"), 20)
	web := testweb.Start(t, graph, o)
	web.Handle("http://e.example/sparql", testendpoint.New(graph, testendpoint.Options{}).ServeHTTP)
	web.Serve("http://other.example/sparql", "text/plain", "another dataset's endpoint")
	return web
}

func TestVoIDAtTheWellKnownURL(t *testing.T) {
	const here, other = "void:sparqlEndpoint <http://e.example/sparql>", "void:sparqlEndpoint <http://other.example/sparql>"
	for description, found := range map[string]bool{
		`<#d> void:uriSpace "http://a.example/" ; ` + here + ` . <#linked> ` + other + ` .`: true,
		`[] ` + here + ` .`: true,
		`<#d> void:uriSpace "http://a.example/elsewhere/" ; ` + here + ` .`: false,
		`<#d> ` + here + ` . <#linked> ` + other + ` .`:                     false,
		`<#d> void:sparqlEndpoint <file:///etc/passwd> .`:                   false,
		`not Turtle`: false,
	} {
		web := announcing(t, testweb.Options{})
		web.Serve("http://a.example/.well-known/void", "text/turtle", voidPrefix+description)
		got := query(t, traverse.Options{Mirrors: web.Mirrors(), NoCache: true}, a("hub"), "^:p+")
		if !got.Complete || (got.Answers == 20) != found || got.noted("inverse-from-documents") == found {
			t.Errorf("%s: %+v", description, got.Report)
		}
		if hits(web, "/void") != 1 || hits(web, "other.example") > 0 {
			t.Errorf("%s: %v", description, web.Log())
		}
	}
}

func TestVoIDIsSoughtOnlyWhenNeededAndOnceForAHost(t *testing.T) {
	web := announcing(t, testweb.Options{})
	o := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir()}
	off := o
	off.FallbackMode = traverse.FallbackOff
	query(t, o, a("n1"), ":p")
	if query(t, off, a("n1"), "^:p"); hits(web, "/void") != 0 {
		t.Errorf("with no need: %v", web.Log())
	}
	for _, start := range []string{"n1", "n2"} {
		if got := query(t, o, a(start), "(:p|^:p)*"); !got.Complete || hits(web, "/void") != 1 {
			t.Errorf("%+v after %v", got.Report, web.Log())
		}
	}
	if got := query(t, o, a("missing"), ":p"); got.err == nil {
		t.Errorf("a start that cannot be read gives no error: %+v", got.Report)
	}
}

func TestVoIDByInDataset(t *testing.T) {
	const endpoint = "<http://a.example/about#d> void:sparqlEndpoint <http://e.example/sparql> ."
	for inline, reads := range map[string]int{"": 1, endpoint: 0} {
		web := announcing(t, testweb.Options{})
		for _, name := range []string{"hub", "n1", "n2"} {
			web.Serve("http://a.example/"+name, "text/turtle", voidPrefix+"<> void:inDataset </about#d> . "+inline)
		}
		web.Serve("http://a.example/about", "text/turtle", voidPrefix+endpoint+"<#other> void:sparqlEndpoint <http://other.example/sparql> .")
		got := query(t, traverse.Options{Mirrors: web.Mirrors(), NoCache: true}, a("hub"), "^:p+")
		if !got.Complete || got.Answers != 20 || hits(web, "/about") != reads || hits(web, "/hub?")+hits(web, "other.example") > 0 {
			t.Errorf("%+v after %v", got.Report, web.Log())
		}
	}
}

func TestAnAnnouncedEndpointIsALinkLikeAnyOther(t *testing.T) {
	private := testendpoint.Start(t, star(a("hub"), 20), testendpoint.Options{})
	web := announcing(t, testweb.Options{})
	web.Serve("http://a.example/.well-known/void", "text/turtle", voidPrefix+"<#d> void:sparqlEndpoint <"+private.URL+"> .")
	guarded := traverse.Options{Mirrors: web.Mirrors(), CacheDir: t.TempDir()}
	allowed := guarded
	allowed.AllowPrivate = true
	for _, o := range []traverse.Options{guarded, allowed, guarded} { // the last finds the answer in the cache
		before := len(private.Log())
		got := query(t, o, a("hub"), "^:p")
		if o.AllowPrivate && got.Answers != 20 || !o.AllowPrivate && (got.Answers > 0 || got.reasons() != "private-address" || len(private.Log()) > before) {
			t.Errorf("AllowPrivate %v: %+v", o.AllowPrivate, got.Report)
		}
	}

	web = announcing(t, testweb.Options{Robots: "User-agent: *\nDisallow: /sparql\n"})
	web.Serve("http://a.example/.well-known/void", "text/turtle", voidPrefix+"<#d> void:sparqlEndpoint <http://e.example/sparql> .")
	if got := query(t, traverse.Options{Mirrors: web.Mirrors()}, a("hub"), "^:p"); got.reasons() != "robots" || hits(web, "/sparql") > 0 {
		t.Errorf("%+v", got.Report)
	}
}
