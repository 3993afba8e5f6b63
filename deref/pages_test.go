package deref_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/search"
)

func next(url string) string { return "Link: <" + url + `>; rel="next"` + "\n\n" }

func TestPages(t *testing.T) {
	const three = ":m1 :m2 :m3"
	container := documents{"c": next("c?page=2") + ":c ldp:contains :m1 .", "c?page=2": next("c?page=3") + ":c ldp:contains :m2 .", "c?page=3": ":c ldp:contains :m3 ."}
	outbox := documents{
		"c":  `:c as:totalItems 3 ; as:first :p1 ; as:last :p2 .`,
		"p1": `<> as:partOf :c ; as:items (:m1 :m2) ; as:next :p2 . :m1 as:replies [ as:first [ as:next :replies ] ] .`,
		"p2": `<> as:partOf :c ; as:items (:m3) ; as:prev :p1 .`,
	}
	try(t, map[string]trial{
		"Link header": {web: container, path: "ldp:contains", want: three, requests: 3},
		"follow off":  {web: container, path: "ldp:contains", options: deref.Options{Follow: deref.FollowOff}, want: ":m1 gap:unread-pages", requests: 1},
		"trust all":   {web: container, path: "ldp:contains", options: deref.Options{TrustAll: true}, want: three, requests: 3},
		"members on the page's URL": {web: documents{
			"c": next("c?page=2") + "<> ldp:contains :m1 .", "c?page=2": next("c?page=3") + "<> ldp:contains :m2 ; a :Page .", "c?page=3": "<> ldp:contains :m3 .",
		}, path: "ldp:contains|a", want: three, requests: 3},
		"LDP paging": {web: documents{
			"c":  "Status: 303\nLocation: /p1\n\n",
			"p1": "Link: <http://www.w3.org/ns/ldp#Page>; rel=type\n" + next("p2") + ":c ldp:contains :m1 .",
			"p2": "Link: <http://www.w3.org/ns/ldp#Page>; rel=type\n" + next("p3") + "<> :size 0 .", "p3": ":c ldp:contains :m2, :m3 .",
		}, path: "ldp:contains", want: three, requests: 4},
		"a hash IRI on a later page": {web: documents{
			"c": next("c?page=2") + "<#a> :p 1 .", "c?page=2": next("c?page=3") + "<c#b> :p 2 .", "c?page=3": `<c#it> :p "x" .`,
		}, start: "c#it", path: ":p", want: `"x"`, requests: 3},
		"incoming links": {web: documents{"c": next("more") + ":m1 :p :c .", "more": ":m2 :p :c . :m3 :p :c ."}, path: "^:p", want: three, requests: 2},
		"Hydra view": {web: documents{
			"c":        ":c hydra:member :m1 ; hydra:view <c?page=1> . <c?page=1> hydra:first <c?page=1> ; hydra:next <c?page=2> ; hydra:last <c?page=3> .",
			"c?page=2": ":c hydra:member :m2 ; hydra:view <> . <> hydra:first <c?page=1> ; hydra:next <c?page=3> .",
			"c?page=3": ":c hydra:member :m3 ; hydra:view <> . <> hydra:first <c?page=1> ; hydra:previous <c?page=2> .",
		}, path: "hydra:member", want: three, requests: 3},
		"Hydra, entered in the middle": {web: documents{
			"c":  ":c hydra:member :m2 ; hydra:view :p2 . :p2 hydra:first :p1 ; hydra:next :p3 .",
			"p1": ":c hydra:member :m1 ; hydra:view <> . <> hydra:next :p2 .", "p3": ":c hydra:member :m3 .",
		}, path: "hydra:member", want: three, requests: 3},
		"Hydra, no member at first": {web: documents{
			"c": ":c hydra:first :p1 ; hydra:last :p2 .", "p1": "<> hydra:member :m1, :m2 ; hydra:next :p2 .", "p2": "<> hydra:member :m3 .",
		}, path: "hydra:member", want: three, requests: 3},
		"CKAN": {web: documents{
			"c":        `:c <http://www.w3.org/ns/dcat#dataset> :m1 . <c?page=1> hydra:firstPage "http://a.example/c?page=1" ; hydra:nextPage "http://a.example/c?page=2" .`,
			"c?page=2": `:c <http://www.w3.org/ns/dcat#dataset> :m2 . <> hydra:firstPage "http://a.example/c?page=1" ; hydra:next "/c?page=3" .`,
			"c?page=3": `:c <http://www.w3.org/ns/dcat#dataset> :m3 . <> hydra:firstPage "http://a.example/c?page=1" ; hydra:next "" .`,
		}, path: "dcat:dataset", want: three, requests: 3},
		"TREE": {web: documents{
			"c":    "<#s> tree:view :root .",
			"root": "<c#s> tree:member :m1 . :alias tree:relation [ tree:node :left ], [ tree:node b:right ] .",
			"left": "<c#s> tree:member :m2 ; tree:view <> . <> tree:relation [ tree:node :root ] .", "http://b.example/right": "<#s> tree:member :m3 ; tree:view :x .",
		}, start: "c#s", path: "tree:member", want: three, requests: 4},
		"OSLC": {web: documents{
			"c": ":c rdfs:member :m1, :m2 . <c?oslc.paging=true> oslc:nextPage :p2 .", "p2": ":c rdfs:member :m3 . <> oslc:nextPage () .",
		}, path: "rdfs:member", want: three, requests: 2},
		"ActivityStreams":          {web: outbox, path: "as:items/rdf:rest*/rdf:first", want: three, requests: 3},
		"ActivityStreams by pages": {web: outbox, path: "as:first/as:next*/as:items/rdf:rest*/rdf:first", want: three, requests: 3},
		"ActivityStreams, no item": {web: outbox, path: "as:last", want: ":p2", requests: 1},
		"ActivityStreams, a page":  {web: outbox, start: "p1", path: "as:items/rdf:rest*/rdf:first", want: ":m1 :m2", requests: 1},
		"an embedded collection": {web: documents{
			"c": ":c :p [ as:first [ as:items :m1 ; as:next :p2 ] ] .", "p2": "<> as:partOf :replies ; as:items :m2, :m3 .",
		}, path: ":p/as:items", want: three, requests: 2},
		"another's pages": {web: documents{"c": ":c :p :d . :d hydra:view :d1 ; hydra:member :m1 . :d1 hydra:next :d2 ."}, path: ":p", want: ":d", requests: 1},
		"a member is whole on its page": {web: documents{
			"c": next("c?page=2") + `:c rdfs:member <#m> . <#m> :p "x" .`,
		}, start: "c#m", path: ":p", want: `"x"`, requests: 1},
		"a ring":             {web: documents{"c": ":c :p :m1 ; hydra:next :p2 .", "p2": ":c :p :m2 . <> hydra:next :c, :p2 ."}, path: ":p", want: ":m1 :m2", requests: 2},
		"a page that fails":  {web: documents{"c": next("c?page=2") + ":c :p :m1 ."}, path: ":p", want: ":m1 gap:not-found", requests: 2},
		"a page is a wall":   {web: documents{"c": next("p2") + ":c :p :m1 .", "p2": "Content-Type: text/html\n\n<html>Log in"}, path: ":p", want: ":m1 gap:not-rdf", requests: 2},
		"a page is no URL":   {web: documents{"c": ":c :p :m1 ; hydra:next <file:///p2> ."}, path: ":p", want: ":m1 gap:bad-url", requests: 1},
		"no absence by gaps": {web: documents{"c": next("c?page=2") + ":c :p :m1 ."}, path: "![:q]/:p", want: "gap:not-found", requests: 2},
	})
}

func TestTheNextArticleIsNoPage(t *testing.T) {
	try(t, map[string]trial{
		"a web page": {web: documents{
			"c": "Content-Type: text/html\n" + next("d") + `<html><link rel="next" href="d"><body about=""><b property="http://a.example/p">x</b>`,
		}, path: ":p", want: `"x"`, requests: 1},
		"the data names it": {web: documents{"c": next("d") + `:c :p "x" ; :then :d .`}, path: ":p", want: `"x"`, requests: 1},
		"it describes itself": {web: documents{
			"c": next("d") + ":c rdfs:member :m1 .", "d": next("e") + ":d rdfs:member :m2, :c .",
		}, path: "rdfs:member|^rdfs:member", want: ":m1", requests: 2},
		"it describes its topic": {web: documents{"c": next("d") + `<#it> :p "x" .`, "d": next("e") + `<#it> :p "y" .`}, start: "c#it", path: ":p", want: `"x"`, requests: 2},
	})
}

// endless serves a collection that never ends, with size members on a page.
func endless(t testing.TB, size int) *testweb.Web {
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("http://a.example/c", func(w http.ResponseWriter, r *http.Request) {
		page, _ := strconv.Atoi(r.URL.Query().Get("page")) // the first has no number
		w.Header().Set("Link", fmt.Sprintf("<c?page=%d>; rel=next", page+1))
		for i := range size {
			fmt.Fprintf(w, "<c> <http://www.w3.org/ns/ldp#contains> <m%d> .\n", page*size+i)
		}
	})
	return web
}

func TestPagesAreReadOnlyAsTheyAreNeeded(t *testing.T) {
	t.Parallel()
	src := open(t, endless(t, 10), deref.Options{})
	run, n := query(t, src, "c", "ldp:contains", search.Options{Limit: 25}), 0
	for answer, err := range run.Answers() {
		page := n / 10
		if n++; err != nil || !answer.Shortest || run.Progress().Requests != page+1 {
			t.Fatalf("answer %d came after %d requests: %+v, %v", n, run.Progress().Requests, answer, err)
		}
		if from := answer.Path()[0].Source; page > 0 && !strings.HasSuffix(from, fmt.Sprint("?page=", page)) {
			t.Errorf("answer %d is said to be from %s", n, from)
		}
	}
	if r := run.Report(); n != 25 || r.Requests != 3 || r.StoppedBy != "limit" {
		t.Errorf("%+v", r)
	}
	for stop, o := range map[string]search.Options{"max-requests": {MaxRequests: 4}, "max-triples": {MaxTriples: 40}, "max-memory": {MaxMemory: 100 << 10}} {
		run := query(t, src, "c", "ldp:contains", o)
		if results(run); run.Report().StoppedBy != stop || run.Report().Answers < 40 {
			t.Errorf("%s: %+v", stop, run.Report())
		}
	}
}
