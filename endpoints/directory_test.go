package endpoints_test

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// published is a row of the built-in table, written out again from the publisher's documentation.
type published struct {
	iri       string
	document  string // "" if it must not be requested
	endpoints []string
}

func TestWellKnownPublishersNeedNoFlags(t *testing.T) {
	for _, p := range []published{
		{"http://dbpedia.org/resource/AC/DC", "https://dbpedia.org/data/AC/DC.ttl", []string{"https://dbpedia.org/sparql"}},
		{"http://www.wikidata.org/entity/Q1", "https://www.wikidata.org/wiki/Special:EntityData/Q1.ttl",
			[]string{"https://query.wikidata.org/sparql", "https://query-scholarly.wikidata.org/sparql"}},
		{"http://www.wikidata.org/entity/statement/Q1-a", "", []string{"https://query.wikidata.org/sparql", "https://query-scholarly.wikidata.org/sparql"}},
		{"https://dblp.org/pid/s/MichaelStonebraker", "", []string{"https://sparql.dblp.org/sparql"}},
		{"https://dblp.org/rec/conf/vldb/S87", "", []string{"https://sparql.dblp.org/sparql"}},
		{"http://yago-knowledge.org/resource/X", "", []string{"https://yago-knowledge.org/sparql/qlever"}},
		{"http://vocab.getty.edu/aat/1", "", []string{"https://vocab.getty.edu/sparql"}},
		{"https://d-nb.info/gnd/1", "https://d-nb.info/gnd/1", []string{"https://sparql.dnb.de/api/gnd"}},
		{"http://purl.uniprot.org/uniprot/P1", "http://purl.uniprot.org/uniprot/P1", []string{"https://sparql.uniprot.org/sparql"}},
		{"http://id.loc.gov/authorities/names/n1", "http://id.loc.gov/authorities/names/n1", nil},
	} {
		out := fmt.Sprintf("<%s> <http://a.example/p> <http://a.example/out> .", p.iri)
		web := testweb.Start(t, testweb.Turtle(t, out), testweb.Options{Robots: "User-agent: *\nDisallow: /sparql\nDisallow: /api\nDisallow: /entity/\n"})
		if p.document != "" {
			web.Serve(p.document, "text/turtle", out)
		}
		for i, url := range p.endpoints {
			graph := testweb.Turtle(t, fmt.Sprintf("%s :in%d :p <%s> .", out, i, p.iri))
			web.Handle(url, testendpoint.New(graph, testendpoint.Options{}).ServeHTTP)
		}
		got := query(t, traverse.Options{Mirrors: web.Mirrors()}, rdf.IRI(p.iri), ":p|^:p")
		if !got.Complete || got.Answers != 1+len(p.endpoints) || got.noted("inverse-from-documents") != (p.endpoints == nil) {
			t.Errorf("%s: %q, %+v", p.iri, got.names(), got.Report)
		}
		for _, hit := range web.Log() {
			url, _, _ := strings.Cut(hit.URL, "?")
			sought := p.endpoints == nil && strings.HasSuffix(url, "/void")
			if url != p.document && !slices.Contains(p.endpoints, url) && !strings.HasSuffix(url, "/robots.txt") && !sought {
				t.Errorf("%s: a request for %s", p.iri, url)
			}
			if agent := hit.Header.Get("User-Agent"); !strings.HasPrefix(agent, "ldwalk/") || !strings.Contains(agent, "https://") {
				t.Errorf("%s: the User-Agent %q does not say who asks", p.iri, agent)
			}
		}
	}
}

func TestTheTableGivesWayToMirrorsAndFallbacks(t *testing.T) {
	for _, iri := range []string{"http://dbpedia.org/resource/X", "https://dblp.org/pid/1"} {
		web := testweb.Start(t, testweb.Turtle(t, ":docIn :p <"+iri+"> ."), testweb.Options{})
		if got := query(t, traverse.Options{Mirrors: web.Mirrors()}, rdf.IRI(iri), "^:p"); got.names() != "docIn" || !got.Complete {
			t.Errorf("%s from a mirror: %q, %+v", iri, got.names(), got.Report)
		}
		server := testendpoint.Start(t, testweb.Turtle(t, ":endIn :p <"+iri+"> ."), testendpoint.Options{})
		if got := query(t, withFallback(web, iri[:10], server.URL), rdf.IRI(iri), "^:p"); got.names() != "docIn endIn" || !got.Complete {
			t.Errorf("%s with a fallback: %q, %+v", iri, got.names(), got.Report)
		}
	}
}

func TestAUsersTableNamesDocumentsEndpointsAndCredentials(t *testing.T) {
	server := testendpoint.Start(t, testweb.Turtle(t, inEndpoint), testendpoint.Options{})
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://files.example/a.ttl", "text/turtle", "<http://a.example/a> <http://a.example/p> <http://a.example/docOut> .")
	secret := strings.Replace(server.URL, "//", "//me:hunter2@", 1)
	file := filepath.Join(t.TempDir(), "publishers.ini")
	table := "[http://a.example/]\ndocument = http://files.example/{name}.ttl\nendpoint = " + secret + "\nmode = always\n"
	if err := os.WriteFile(file, []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	web.Handle("http://a.example/*", http.NotFound)
	got := query(t, traverse.Options{Mirrors: web.Mirrors(), Publishers: file}, a("a"), ":p")
	if got.names() != "docOut endOut" || !got.Complete || server.Log()[0].Header.Get("Authorization") == "" || hits(web, "//a.example") > 0 {
		t.Errorf("%q, %+v", got.names(), got.Report)
	}
}

func TestCredentialsAreSentAndNeverShown(t *testing.T) {
	server := testendpoint.Start(t, star(a("hub"), 2), testendpoint.Options{DieAfter: 1})
	got := query(t, only(strings.Replace(server.URL, "//", "//me:hunter2@", 1)), a("hub"), "^:p/:name?")
	shown := fmt.Sprint(got.Report, got.answers[0].Path())
	if server.Log()[0].Header.Get("Authorization") != "Basic bWU6aHVudGVyMg==" || got.GapCount == 0 || strings.Contains(shown, "hunter2") {
		t.Errorf("sent %v, showed %s", server.Log()[0].Header, shown)
	}
	for _, address := range []string{"me:hunter2@e.example/sparql", "ftp://me:hunter2@e.example/", "tpf@http://me:hunter2@/", "http://me:hunter2@e.example:x/"} {
		if _, err := traverse.New(only(address)); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestOnlyAnEndpointThatIsKnownBeforehandMakesASearchBackwardsExact(t *testing.T) {
	fallback := map[string][]string{"http://a.example/": {"http://e.example/sparql"}}
	type settings struct {
		Fallbacks map[string][]string
		Mode      endpoints.Mode
		Mirrors   map[string]string
	}
	for _, c := range []struct {
		settings settings
		node     rdf.Term
		want     bool
	}{
		{settings{Fallbacks: fallback}, a("x"), true},
		{settings{Fallbacks: fallback, Mode: "off"}, a("x"), false},
		{settings{Fallbacks: fallback}, rdf.IRI("http://b.example/x"), false},
		{settings{Fallbacks: fallback}, rdf.Literal("http://a.example/x"), false},
		{settings{}, rdf.IRI("http://dbpedia.org/resource/X"), true},
		{settings{Mirrors: map[string]string{"http://dbpedia.org": "http://m.example/"}}, rdf.IRI("http://dbpedia.org/resource/X"), false},
	} {
		httpClient, failure := fetch.New(fetch.Options{Mirrors: c.settings.Mirrors})
		documents, fault := deref.New(httpClient, deref.Options{})
		web, err := endpoints.WithFallbacks(documents, endpoints.Options{Fallbacks: c.settings.Fallbacks, Mode: c.settings.Mode})
		if err := errors.Join(failure, fault, err); err != nil {
			t.Fatal(err)
		}
		run := lookup.NewRun(graph.AllLabels(), &ledger.Ledger{}, 1)
		session := lookup.Of(web).Open(run)
		if got := session.Symmetric(run.Terms.ID(c.node)); got != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}
