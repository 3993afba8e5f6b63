package deref_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/source/sourcetest"
)

// The tests write :x for http://a.example/x and b:x for http://b.example/x.
var prefixes = rdf.Prefixes{
	"": "http://a.example/", "b": "http://b.example/", "as": "https://www.w3.org/ns/activitystreams#", "ldp": "http://www.w3.org/ns/ldp#",
	"rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "tree": "https://w3id.org/tree#", "hydra": "http://www.w3.org/ns/hydra/core#",
	"rdfs": "http://www.w3.org/2000/01/rdf-schema#", "dcat": "http://www.w3.org/ns/dcat#", "foaf": "http://xmlns.com/foaf/0.1/",
}

// documents are Turtle by URL, which is relative to http://a.example/. One may start with
// header lines and an empty line; Status is a header too. Other types get no prefixes.
type documents map[string]string

func absolute(url string) string {
	if strings.Contains(url, "://") {
		return url
	}
	return "http://a.example/" + url
}

func (all documents) serve(t testing.TB, o testweb.Options) *testweb.Web {
	web, byURL := testweb.Start(t, nil, o), map[string]string{}
	for url, text := range all {
		byURL[absolute(url)] = text
	}
	for _, origin := range []string{"http://a.example", "http://b.example", "https://doi.org"} {
		web.Handle(origin+"/*", func(w http.ResponseWriter, r *http.Request) {
			body, ok := byURL[origin+r.RequestURI]
			if !ok {
				http.NotFound(w, r)
				return
			}
			status := http.StatusOK
			if head, rest, ok := strings.Cut(body, "\n\n"); ok {
				body = rest
				for line := range strings.Lines(head) {
					name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
					w.Header().Add(name, value)
				}
				_, _ = fmt.Sscan(w.Header().Get("Status"), &status) // most have none
			}
			if w.Header().Get("Content-Type") == "" {
				w.Header().Set("Content-Type", "text/turtle")
				body = testweb.Prefixes + "@prefix : <http://a.example/> . @prefix b: <http://b.example/> .\n" + body
			}
			w.WriteHeader(status)
			fmt.Fprint(w, body)
		})
	}
	return web
}

func open(t testing.TB, web *testweb.Web, o deref.Options) *deref.Web {
	t.Helper()
	client, err := fetch.New(fetch.Options{Mirrors: web.Mirrors(), Rate: -1, Retries: -1, IgnoreRobots: true, MaxDocument: 1 << 20})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	src, err := deref.New(client, o)
	if err != nil {
		t.Fatal(err)
	}
	return src
}

func query(t testing.TB, src source.Source, start, path string, o search.Options) *search.Run {
	t.Helper()
	compiled, err := automaton.Compile(path, prefixes)
	if err != nil {
		t.Fatal(err)
	}
	return search.Query(t.Context(), src, rdf.IRI(absolute(start)), compiled, o)
}

// results returns the answers by their short names and sorted, and then the gaps and notes.
func results(run *search.Run) string {
	var words []string
	for answer, err := range run.Answers() {
		if err == nil {
			words = append(words, prefixes.Shorten(answer.Node))
		}
	}
	slices.Sort(words)
	for _, gap := range run.Report().Gaps {
		words = append(words, "gap:"+gap.Reason)
	}
	for _, note := range run.Report().Notes {
		if note.Kind != source.InverseFromDocuments {
			words = append(words, "note:"+note.Kind)
		}
	}
	return strings.Join(words, " ")
}

// trial is a path on a small web, from :c unless it says otherwise.
type trial struct {
	web         documents
	start, path string
	options     deref.Options
	want        string
	requests    int
	says        string // somewhere in the report
}

func try(t *testing.T, trials map[string]trial) {
	t.Parallel()
	for name, c := range trials {
		t.Run(name, func(t *testing.T) {
			run := query(t, open(t, c.web.serve(t, testweb.Options{}), c.options), cmp.Or(c.start, "c"), c.path, search.Options{})
			got, report := results(run), run.Report()
			if got != c.want || report.Requests != c.requests || !strings.Contains(fmt.Sprint(report), c.says) {
				t.Errorf("got [%s] from %d requests, want [%s] from %d and %q\n%+v", got, report.Requests, c.want, c.requests, c.says, report)
			}
		})
	}
}

func TestTheWebKeepsTheContractOfASource(t *testing.T) {
	t.Parallel()
	triples := testweb.Turtle(t, `:a :p :b, b:c, "x"@en ; :q :a . :b :p b:c ; :q 1 . b:c :q :a, :b . :d :p b:c, :a ; :q b:e .`)
	plain, shaped := testweb.Start(t, triples, testweb.Options{Chain: true}), testweb.Start(t, nil, testweb.Options{})
	shaped.PublishInShapes(triples, rand.New(rand.NewPCG(1, 2)))
	if err := sourcetest.Check(t.Context(), open(t, plain, deref.Options{}), triples); err != nil {
		t.Error(err)
	}
	want := source.Labels{Out: source.Predicates{Members: []rdf.Term{triples[0].Predicate}}}
	if steps, err := open(t, shaped, deref.Options{}).Steps(t.Context(), triples[0].Subject, want); len(steps) != 3 || err != nil {
		t.Errorf("%v, %v", steps, err)
	}
}

func TestStepsNamesTheReasonOfAFailure(t *testing.T) {
	t.Parallel()
	web := open(t, documents{"c": "Link: <c?page=2>; rel=next\n\n:c :p 1 ."}.serve(t, testweb.Options{}), deref.Options{})
	steps, err := web.Steps(t.Context(), rdf.IRI(absolute("c")), source.Labels{Out: source.Predicates{Except: true}})
	if e, _ := errors.AsType[*source.Error](err); len(steps) != 1 || e == nil || e.Reason != source.NotFound || !strings.HasSuffix(e.URL, "page=2") {
		t.Errorf("%v, %v", steps, err)
	}
}

func TestAnUnknownWayToFollowIsRefused(t *testing.T) {
	client, err := fetch.New(fetch.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	_, err = deref.New(client, deref.Options{Follow: "some"})
	if _, ok := errors.AsType[*source.OptionError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestOtherNames(t *testing.T) {
	moved := func(status int, to string) string { return fmt.Sprintf("Status: %d\nLocation: %s\n\n", status, to) }
	try(t, map[string]trial{
		"301":            {web: documents{"c": moved(301, "c/"), "c/": `<> :p "x" .`}, path: ":p", want: `"x" note:twin`, requests: 2},
		"308, then 303":  {web: documents{"c": moved(308, "d"), "d": moved(303, "e"), "e": `:d :p "x" . :e :p "page" .`}, path: ":p", want: `"x" note:twin`, requests: 3},
		"with its hash":  {web: documents{"c": moved(301, "d"), "d": `<#it> :p "x" . <> :p "page" .`}, start: "c#it", path: ":p", want: `"x" note:twin`, requests: 2},
		"302 is no name": {web: documents{"c": moved(302, "d"), "d": `:d :p "x" .`}, path: ":p", want: "note:silent-document", requests: 2},
		"303, then 301":  {web: documents{"c": moved(303, "d"), "d": moved(301, "e"), "e": `:e :p "x" .`}, path: ":p", want: "note:silent-document", requests: 3},
		"its own first":  {web: documents{"c": moved(301, "d"), "d": `:d :p "x" . :c :p "own" .`}, path: ":p", want: `"own"`, requests: 2},
	})
}

func TestFilesThatPointToTheirDescription(t *testing.T) {
	pdf := func(link string, size int) documents {
		return documents{"c": "Content-Type: application/pdf\nLink: " + link + "\n\n%PDF-1.7\x00\x01" + strings.Repeat("x", size), "meta": `:c :p "x" .`}
	}
	html := func(text string) documents {
		return documents{"c": "Content-Type: text/html\n\n<!DOCTYPE html><html>" + text, "meta": `:c :p "x" .`}
	}
	try(t, map[string]trial{
		"no type":         {web: pdf(`<meta>; rel="describedby"`, 0), path: ":p", want: `"x"`, requests: 2},
		"anchor, itself":  {web: pdf(`<meta>; rel=describedby; anchor="http://a.example/c"`, 0), path: ":p", want: `"x"`, requests: 2},
		"anchor, another": {web: pdf(`<meta>; rel=describedby; anchor="d"`, 0), path: ":p", want: "gap:not-rdf", requests: 1},
		"not RDF":         {web: pdf(`<meta>; rel=describedby; type="text/csv"`, 0), path: ":p", want: "gap:not-rdf", requests: 1},
		"too large":       {web: pdf(`<meta>; rel=describedby`, 1<<20), path: ":p", want: `"x"`, requests: 2},
		"too large alone": {web: pdf(`<meta>; rel=license`, 1<<20), path: ":p", want: "gap:too-large", requests: 1},
		"link element":    {web: html(`<link rel="describedby" href="meta">`), path: ":p", want: `"x"`, requests: 2},
		"WordPress":       {web: html(`<meta property="og:title" content="x"><link rel="https://api.w.org/" href="/wp-json/">`), path: ":p", want: "gap:not-rdf", requests: 1},
		"Microdata": {
			web:  html(`<div itemscope itemid="/c" itemtype="http://a.example/T"><b itemprop="p">x</b></div>`),
			path: ":p", want: `"x"`, requests: 1,
		},
	})
}

func TestHTMLIsAskedForOnlyWhereThereIsNothingElse(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("http://a.example/*", func(w http.ResponseWriter, r *http.Request) {
		switch html := strings.Contains(r.Header.Get("Accept"), "text/html"); {
		case html:
			w.Header().Set("Content-Type", "text/html")
			fmt.Fprint(w, `<html><body about="/page"><b property="http://a.example/p">RDFa</b>`)
		case r.URL.Path == "/page":
			w.WriteHeader(http.StatusNotAcceptable)
		default:
			fmt.Fprint(w, `<c> <p> <page> .`)
		}
	})
	if got := results(query(t, open(t, web, deref.Options{}), "c", ":p/:p", search.Options{})); got != `"RDFa"` {
		t.Error(got)
	}
}

func TestRedirectsThatSetACookieAndReturn(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("http://a.example/*", func(w http.ResponseWriter, r *http.Request) {
		switch _, none := r.Cookie("seen"); {
		case r.URL.Path == "/door":
			http.SetCookie(w, &http.Cookie{Name: "seen", Value: "yes"})
			http.Redirect(w, r, "/c", http.StatusFound)
		case none != nil:
			http.Redirect(w, r, "/door", http.StatusFound)
		default:
			fmt.Fprint(w, `<c> <p> [ <p> "x" ] .`)
		}
	})
	if got := results(query(t, open(t, web, deref.Options{}), "c", ":p/:p", search.Options{})); got != `"x"` {
		t.Error(got)
	}
}

func TestADocumentThatExpandsIsStoppedWhileItIsRead(t *testing.T) {
	t.Parallel()
	const objects = 20_000
	var text strings.Builder
	fmt.Fprintf(&text, "@prefix long: <urn:%s> .\n", strings.Repeat("x", 1000))
	for i := range objects {
		fmt.Fprintf(&text, ":c :p long:%d .\n", i)
	}
	run := query(t, open(t, documents{"c": text.String()}.serve(t, testweb.Options{}), deref.Options{}), "c", ":p", search.Options{MaxMemory: 2 << 20})
	if results(run); run.Report().StoppedBy != "max-memory" || run.Report().Documents != 0 {
		t.Errorf("%+v", run.Report())
	}
}
