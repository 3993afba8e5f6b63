package deref_test

import (
	"fmt"
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/search"
)

var followAll, followOff = deref.Options{Follow: deref.FollowAll}, deref.Options{Follow: deref.FollowOff}

func TestNamedDocuments(t *testing.T) {
	web := documents{
		"c":    `:c :p "own" ; rdfs:seeAlso :more, b:more .`,
		"more": `:c :p "more" ; :q "more" ; rdfs:seeAlso :further . :d :p :c ; :q "d" .`, "http://b.example/more": `:c :q "abroad" .`,
	}
	try(t, map[string]trial{
		"a step that it has":   {web: web, path: ":p", want: `"own"`, requests: 1},
		"a step that it lacks": {web: web, path: ":q", want: `"more"`, requests: 2},
		"both at once":         {web: web, path: ":p|:q", want: `"more" "own"`, requests: 2},
		"any step":             {web: web, path: "!(rdfs:seeAlso|:q)", want: `"own"`, requests: 2},
		"an inverse step":      {web: web, path: "^:p", want: ":d", requests: 2},
		"follow all":           {web: web, path: ":p|:q", options: followAll, want: `"abroad" "more" "own"`, requests: 3},
		"follow off":           {web: web, path: ":q", options: followOff, requests: 1},
		"for that node alone":  {web: documents{"c": "<#a> rdfs:seeAlso :more . <#b> :q 1 ."}, start: "c#b", path: ":p", requests: 1},
		"primary topic":        {web: documents{"c": ":c <http://xmlns.com/foaf/0.1/isPrimaryTopicOf> :more .", "more": `:c :q "x" .`}, path: ":q", want: `"x"`, requests: 2},
		"by header":            {web: documents{"c": "Link: <more>; rel=describedby\n\n:c :p 1 .", "more": `:c :q "x" .`}, path: ":q", want: `"x"`, requests: 2},
		"by header, absent":    {web: documents{"c": "Link: <c.meta>; rel=describedby\n\n:c :p 1 ."}, path: ":q", requests: 2},
		"missing":              {web: documents{"c": ":c rdfs:seeAlso :more ."}, path: ":q", want: "gap:not-found", requests: 2},
		"a web page":           {web: documents{"c": ":c rdfs:seeAlso :more .", "more": "Content-Type: text/html\n\n<html>Hello"}, path: ":q", want: "note:silent-document", requests: 2},
		"in pages": {web: documents{
			"c": ":c rdfs:seeAlso :more .", "more": next("more?2") + ":d :p :c .", "more?2": ":e :p :c .",
		}, path: "^:p", want: ":d :e", requests: 3},
		"had on a later page": {web: documents{
			"c": next("c?2") + ":c rdfs:seeAlso :more .", "c?2": `:c :p "own" .`,
		}, path: ":p", want: `"own"`, requests: 2},
	})
}

func TestPods(t *testing.T) {
	pod := documents{
		"c":                      `<#me> pim:storage b: ; solid:publicTypeIndex :types ; :p "x" .`,
		"types":                  `[] solid:forClass :Post ; solid:instance :post .`,
		"post":                   `<> :by <c#me> . <c#me> :q "forward" .`,
		"http://b.example/":      `<> ldp:contains <in/>, <me.jpg>, <notes>, :abroad .`,
		"http://b.example/notes": "Content-Type: text/plain\n\nBuy milk",
		"http://b.example/in/":   next("?2") + `<> ldp:contains <1>, <../> .`, "http://b.example/in/?2": `<./> ldp:contains <2> .`,
		"http://b.example/in/1": `b:one :by <http://a.example/c#me> .`, "http://b.example/in/2": `b:two :by <http://a.example/c#me> .`,
	}
	locked, extended := maps.Clone(pod), maps.Clone(pod)
	locked["http://b.example/in/2"] = "Status: 401\n\n"
	extended["c"], extended["more"] = "<#me> rdfs:seeAlso :more .", "<c#me> solid:publicTypeIndex :types ."
	try(t, map[string]trial{
		"an inverse step":     {web: pod, start: "c#me", path: "^:by", want: ":post b:one b:two", requests: 9},
		"a forward step":      {web: pod, start: "c#me", path: ":q", requests: 1},
		"both":                {web: pod, start: "c#me", path: ":q|^:by", want: ":post b:one b:two", requests: 9},
		"follow all":          {web: pod, start: "c#me", path: ":q", options: followAll, want: `"forward" gap:not-found`, requests: 10},
		"follow off":          {web: pod, start: "c#me", path: "^:by", options: followOff, requests: 1},
		"a private file":      {web: locked, start: "c#me", path: "^:by", want: ":post b:one gap:forbidden", requests: 9},
		"an extended profile": {web: extended, start: "c#me", path: "^:by", want: ":post", requests: 4},
	})
}

func TestLinkedArtListsIncomingLinks(t *testing.T) {
	record := func(members string) string {
		return "Content-Type: application/ld+json\n\n" + `{"@context":{"id":"@id","as":"https://www.w3.org/ns/activitystreams#","by":{"@id":"http://a.example/by"},` +
			`"made":"http://a.example/made","next":"as:next","partOf":"as:partOf","orderedItems":{"@id":"as:items","@container":"@list"}},` + members + "}"
	}
	museum := documents{
		"c":        record(`"id":"c","made":1,"_links":{"self":{"href":"/c"},"la:apiVersion":{"href":"/api"},"la:objectProducedByAgent":{"href":"/search?1"}}`),
		"search?1": record(`"id":"search?1","partOf":{"id":"search"},"next":{"id":"search?2"},"orderedItems":[{"id":"o1"}]`),
		"search?2": record(`"id":"search?2","partOf":{"id":"search"},"orderedItems":[{"id":"o2"}]`),
		"o1":       record(`"id":"o1","made":{"by":{"id":"c"}}`), "o2": record(`"id":"o2","made":{"by":{"id":"c"}}`),
	}
	try(t, map[string]trial{
		"backwards": {web: museum, path: "^:by/^:made", want: ":o1 :o2", requests: 5},
		"forwards":  {web: museum, path: ":by", requests: 1},
	})
}

func TestDescriptionsInPlace(t *testing.T) {
	describing := func(node string) documents {
		return documents{"c": fmt.Sprintf(`:c :p %s . %[1]s :q "one" .`, node), "silent": ":else :q 2 .", "own": ":own :r 2 ."}
	}
	const elsewhere = "http://a.example/c gives <http://a.example/q> for"
	try(t, map[string]trial{
		"nothing to fetch":  {web: describing("<urn:uuid:1>"), path: ":p/:q", want: `"one"`, requests: 1},
		"and back":          {web: describing("<tag:x>"), path: ":p/^:p", want: ":c", requests: 1},
		"missing":           {web: describing(":set"), path: ":p/:q", want: `"one" gap:not-found`, requests: 2},
		"silent":            {web: describing(":silent"), path: ":p/:q", want: `"one" note:silent-document`, requests: 2},
		"another site's":    {web: describing("b:x"), path: ":p/:q", want: "gap:not-found note:described-elsewhere", requests: 2, says: elsewhere},
		"trusting all":      {web: describing("b:x"), path: ":p/:q", options: deref.Options{TrustAll: true}, want: `"one" gap:not-found`, requests: 2},
		"it has its own":    {web: describing(":own"), path: ":p/:q", want: "note:described-elsewhere", requests: 2, says: elsewhere},
		"follow off":        {web: describing("<urn:x>"), path: ":p/:q", options: followOff, want: "note:described-elsewhere", requests: 1},
		"what it has":       {web: describing("<urn:x>"), path: ":p/:r", requests: 1, says: "<urn:x> has ^<http://a.example/p>, <http://a.example/q>"},
		"what is not known": {web: describing("b:x"), path: ":p/:r", want: "gap:not-found", requests: 2, says: "What describes <http://b.example/x> could not be read."},
	})
}

func TestASecondDocumentAddsToANodeInPlace(t *testing.T) {
	t.Parallel()
	all := documents{
		"c": ":c :p :d, :e .",
		"d": ":d :p <urn:x> . <urn:x> :p <urn:d>, <urn:y> .", "e": ":e :p <urn:x> . <urn:x> :p <urn:y> . <urn:y> :p <urn:e> .",
	}
	for _, late := range []string{"d", "e"} {
		web := all.serve(t, testweb.Options{Latency: func(url string) time.Duration {
			if url == absolute(late) {
				return 20 * time.Millisecond
			}
			return 0
		}})
		for _, workers := range []int{1, 4} {
			if got := results(query(t, open(t, web, deref.Options{}), "c", ":p/:p/:p+", search.Options{Workers: workers})); got != "<urn:d> <urn:e> <urn:y>" {
				t.Errorf("with %s late and %d workers: %s", late, workers, got)
			}
		}
	}
}

func TestAPatternOfRedirectsLivesNoLongerThanThey(t *testing.T) {
	t.Parallel()
	for control, want := range map[string]int{"max-age=600": 1, "no-store": 2} {
		web := testweb.Start(t, nil, testweb.Options{})
		web.Handle("http://a.example/id/*", func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Cache-Control", control)
			http.Redirect(w, r, "/doc"+r.URL.Path, http.StatusSeeOther)
		})
		web.Handle("http://a.example/doc/*", func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, "<%s> </p> 1 .", r.URL.Path[len("/doc"):])
		})
		src, requests := open(t, web, deref.Options{}), 0
		for i := range 4 {
			run := query(t, src, fmt.Sprint("id/", i), ":p", search.Options{})
			results(run)
			requests = run.Report().Requests
		}
		if requests != want {
			t.Errorf("with %s, the fourth run sent %d requests, want %d", control, requests, want)
		}
	}
}
