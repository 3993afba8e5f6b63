package traverse_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// These tests are the rules of who speaks for a node that need more than package deref.

func serveTurtle(t *testing.T, documents map[string]string) *testweb.Web {
	web := testweb.Start(t, nil, testweb.Options{})
	for name, text := range documents {
		web.Serve("http://a.example/"+name, "text/turtle", testweb.Prefixes+"@prefix : <http://a.example/> .\n"+text)
	}
	return web
}

func TestADOIIsDescribedUnderItsOldName(t *testing.T) {
	t.Parallel()
	web := serveTurtle(t, map[string]string{"work": `<http://dx.doi.org/10.1000/1> :title "One" . <http://dx.doi.org/10.1000/2> :title "Two" .`})
	web.Redirect("https://doi.org/10.1000/1", http.StatusFound, "http://a.example/work")
	askWeb(t, web, traverse.Options{}, "https://doi.org/10.1000/1", ":title").expect(t, `"One"`, "+twin")
}

func TestAKnownEndpointStandsInForNamedDocumentsButNotForPages(t *testing.T) {
	t.Parallel()
	web := serveTurtle(t, map[string]string{
		"x": `:x :p 1 ; rdfs:seeAlso :more ; hydra:next :page .`, "page": `:x :p :two .`, "more": `:named :q :x .`,
	})
	server := testendpoint.Start(t, testweb.Turtle(t, `:served :q :x .`), testendpoint.Options{})
	for follow, want := range map[deref.Follow]string{deref.FollowAuto: `"1"^^xsd:integer :served :two`, deref.FollowAll: `"1"^^xsd:integer :named :served :two`} {
		o := traverse.Options{Mirrors: web.Mirrors(), Follow: follow, NoCache: true, Fallbacks: map[string][]string{"http://a.example/": {server.URL}}}
		drain(pathEngine(t, o).Query(t.Context(), nodeOf(":x"), pathOf(t, ":p|^:q"))).expect(t, want, "")
	}
}

func TestATypeIndexSparesTheRestOfAPod(t *testing.T) {
	t.Parallel()
	web := serveTurtle(t, map[string]string{
		"me":    `:me pim:storage :pod ; solid:publicTypeIndex :types .`,
		"types": `[] solid:forClass :Post ; solid:instance :post . [] solid:forClass :Like ; solid:instance :like .`,
		"pod":   `:pod ldp:contains :post, :like, :note .`,
		"post":  `:post a :Post ; :by :me .`, "like": `:like a :Like ; :by :me .`, "note": `:note a :Note ; :by :me .`,
	})
	for _, c := range []struct {
		pattern, rows string
		follow        deref.Follow
		documents     int
	}{
		{pattern: "?x a :Post", rows: "post", documents: 3},
		{pattern: "{ ?x a :Post } UNION { ?x a :Like }", rows: "like post", documents: 4},
		{pattern: "?x a :Note", rows: "note", documents: 6},
		{pattern: "OPTIONAL { ?x a :Post }", rows: "like note post", documents: 6},
		{pattern: "?x a :Post", follow: deref.FollowAll, rows: "post", documents: 6},
	} {
		rows, report, err := selectFrom(t, traverse.Options{Mirrors: web.Mirrors(), NoCache: true, Follow: c.follow}, "SELECT ?x { ?x :by :me . "+c.pattern+" }")
		if err != nil || !slices.Equal(rows, strings.Fields(c.rows)) || report.Documents != c.documents || !report.MayMissAnswers() {
			t.Errorf("%s: %v, %v, %+v", c.pattern, rows, err, report)
		}
	}
}

func TestAPageThatFailsProvesNoAbsenceInSPARQL(t *testing.T) {
	t.Parallel()
	web := serveTurtle(t, map[string]string{"x": `:x :p :whole, :torn .`, "whole": `:whole :r 1 .`, "torn": `:torn :r 1 ; hydra:next :gone .`})
	rows, report, err := selectFrom(t, traverse.Options{Mirrors: web.Mirrors(), NoCache: true}, "SELECT ?c { :x :p ?c FILTER NOT EXISTS { ?c :q ?m } }")
	if err != nil || !slices.Equal(rows, []string{"whole"}) || report.GapCount != 1 {
		t.Errorf("%v, %v, %+v", rows, err, report)
	}
}

func TestSPARQLGoesByEveryDocumentThatANodeWasMetIn(t *testing.T) {
	t.Parallel()
	web := serveTurtle(t, map[string]string{"x": `:x :p :d, :e .`, "d": `:d :q <urn:n> . <urn:n> :r "d" .`, "e": `:e :q <urn:n> . <urn:n> :r "e" .`})
	for _, workers := range []int{1, 4} {
		o := traverse.Options{Mirrors: web.Mirrors(), NoCache: true, Search: traverse.Search{Workers: workers}}
		rows, report, err := selectFrom(t, o, "SELECT ?d ?v { :x :p ?d . ?d :q ?n . ?n :r ?v }")
		if err != nil || !slices.Equal(rows, []string{"d d", "d e", "e d", "e e"}) || !report.Complete {
			t.Errorf("%d workers: %v, %v, %+v", workers, rows, err, report)
		}
	}
}
