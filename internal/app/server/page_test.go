package server_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestPageFiles(t *testing.T) {
	r := start(t, friends, server.Options{})
	home := r.get("/")
	contains(t, home.body, `src="page/main.js"`)
	contains(t, home.header.Get("Content-Security-Policy"), "default-src 'none'", "script-src 'self';", "frame-ancestors 'none'")
	script := r.get("/page/main.js")
	contains(t, script.header.Get("Content-Type"), "text/javascript")
	if got := r.get("/page/main.js", "If-None-Match: "+script.header.Get("ETag")); got.status != http.StatusNotModified {
		t.Errorf("an unchanged file got %d", got.status)
	}
	if got := r.get("/page/"); got.status != http.StatusNotFound {
		t.Errorf("the folder got %d", got.status)
	}
}

func TestPage(t *testing.T) {
	browser := chromium(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"first visit": firstVisit, "examples": everyExample, "faults": faults, "stop": stopAndGaps,
		"text": textStaysText, "large": tenThousand, "live": liveExamplesWait, "shapes": shapes, "real data": realData,
		"by name": byName, "connecting": connecting, "table": table, "login": login, "too many": tooMany,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

func firstVisit(browser context.Context, t *testing.T) {
	r := sample(t)
	b := openTab(browser, t, r.url)
	b.shows("#verdict", "Finished, but answers may be missing")
	b.shows("#automaton", "^dbo:starring")
	b.scheme("light")
	values := strings.Split(b.eval("['start', 'path'].map(name => new URLSearchParams(location.hash.split('?')[1]).get(name))"), ",")
	want := r.ask("/api/query", "start", values[0], "path", values[1]).results
	b.shows("#counts", fmt.Sprint(len(want), " answers"))
	b.shows("#legend", "places.example")

	const picture = "document.querySelector('#graph').innerHTML"
	b.look("query")
	before := b.eval(picture)
	b.click("#row-12")
	b.shows("#witness", b.eval("document.querySelector('#row-12 .cell').childNodes[1].data"))
	b.shows("#witness", "in films.example/Kevin_Bacon")
	b.look("query")
	if b.eval(picture) == before {
		t.Error("choosing an answer did not change the graph")
	}
	b.do(chromedp.KeyEvent(kb.End + kb.ArrowUp))
	b.await(fmt.Sprintf("document.querySelector('#row-%d')?.ariaSelected === 'true'", len(want)-2))

	if got := b.download("ldwalk-query.csv"); strings.Count(got, "\r\n") != len(want)+1 {
		t.Errorf("want %d answers, got %s", len(want), got)
	}
	if f, err := parseFeed(b.download("ldwalk-query.ndjson")); err != nil || len(f.results) != len(want) {
		t.Errorf("%d answers, %v", len(f.results), err)
	}
	triples := b.download("ldwalk-query.nt")
	testweb.Turtle(t, triples)
	contains(t, triples, "<http://dbpedia.org/ontology/starring> <http://films.example/Kevin_Bacon> . # X-Men: First Class · starring · Kevin Bacon\n")

	b.fill("start", "bib:Raft")
	b.fill("path", "dct:subject/skos:broader*"+kb.Enter)
	b.shows("#list", "Science")
	again := openTab(browser, t, b.eval("location.href"))
	again.shows("#verdict", "Complete")
	again.shows("#list", "Science")
	again.look("small")
	if got := again.eval("performance.getEntriesByType('resource').filter(entry => !entry.name.startsWith(location.origin)).length"); got != "0" {
		t.Errorf("%s things came from other hosts", got)
	}
}

func everyExample(browser context.Context, t *testing.T) {
	b := openTab(browser, t, sample(t).url)
	for _, view := range []string{"sparql", "connect", "compare", "query"} {
		b.click("nav a[href='#" + view + "']")
		b.await("location.hash.startsWith('#" + view + "?')")
		count, _ := strconv.Atoi(b.eval("document.querySelector('#examples').length"))
		if count < 3 {
			t.Fatalf("%s has too few examples", view)
		}
		for i := 1; i < count; i++ {
			title := b.eval(fmt.Sprintf("(picker => (picker.selectedIndex = %d, picker.dispatchEvent(new Event('change')), picker.value))(document.querySelector('#examples'))", i))
			b.frames()
			b.await("!['idle', 'running'].includes(document.querySelector('#verdict').className)")
			if verdict := b.text("#verdict"); !regexp.MustCompile("^(Complete|Finished|Found|Partial: stopped at the limit$)").MatchString(verdict) || strings.HasPrefix(b.text("#counts"), "0") {
				t.Errorf("%s: %s; %s; %s", title, verdict, b.text("#counts"), b.text("#caveats"))
			}
			if view == "compare" {
				b.shows("#comparison", "Ahead over 80%")
				b.await("document.querySelectorAll('.charts .curve').length >= 6")
			}
			if i == 1 || i <= 3 && os.Getenv("LDWALK_SCREENSHOTS") != "" {
				b.look(fmt.Sprint(view, i))
			}
		}
	}
}

func faults(browser context.Context, t *testing.T) {
	b := openTab(browser, t, start(t, friends, server.Options{}).url+"/#query?start=:ann&path=:knows")
	b.shows("#verdict", "Complete")
	b.fill("path", ":é/nope:x")
	b.shows("#fault mark", "nope:x")
	b.fill("path", "(:knows|^:name)*/!(:age)/:name?")
	b.await("document.querySelector('#fault').hidden")
	b.shows("#automaton", "!:age")
	b.look("automaton")

	b = openTab(browser, t, start(t, friends, server.Options{}).url+at("/#sparql", "query", "SELECT * { # 😀\n  :ann :knows ?x oops }"))
	b.shows("#fault", "line 2")
	if got := b.eval("(field => field.value.slice(field.selectionStart, field.selectionEnd))(document.activeElement)"); got != "oops" {
		t.Errorf("the cursor is at %q", got)
	}
	b.look("fault")
}

func stopAndGaps(browser context.Context, t *testing.T) {
	r := start(t, friends, server.Options{})
	r.web.Handle("http://b.example/cy", http.NotFound)
	asked, left, _ := r.stall("http://a.example/di")
	b := openTab(browser, t, r.url+at("/#query", "start", ":ann", "path", ":knows+"))
	b.shows("#counts", "3 answers")
	b.shows("#caveats", "b:cy not-found")
	b.shows("#verdict", "Searching")
	b.look("running")
	<-asked
	b.click("#stop")
	<-left
	b.shows("#verdict", "Partial: you stopped it")
	contains(t, b.download("ldwalk-query-partial.ndjson"), `{"gap":{"node":"<http://b.example/cy>"`)

	asked, _, _ = r.stall("http://a.example/di")
	b.click("#run")
	<-asked
	r.stop()
	b.shows("#verdict", "Partial: interrupted, 1 gap")
	b.click("#run")
	b.shows("#verdict", "Failed")
}

func textStaysText(browser context.Context, t *testing.T) {
	r := start(t, `:ann :says "<b id='made'>bold</b>", "=1+1", <javascript:void(0)>, <data:text/plain,hi>, b:cy .`, server.Options{})
	b := openTab(browser, t, r.url+at("/#query", "start", ":ann", "path", ":says"))
	b.shows("#verdict", "Complete")
	b.shows("#list", "<b id='made'>bold</b>")
	links := ""
	for i := range 5 {
		b.click(fmt.Sprint("#row-", i))
		links += b.eval("[...document.querySelectorAll('#witness a, #made')].map(a => a.href).join(' ')") + " "
	}
	contains(t, links, "http://b.example/cy")
	for link := range strings.FieldsSeq(links) {
		if !strings.HasPrefix(link, "http://") {
			t.Errorf("%s became a link", link)
		}
	}
	if b.eval("document.querySelector('#made')") != "null" {
		t.Error("a literal became markup")
	}
	contains(t, b.download("ldwalk-query.csv"), "\r\n'=1+1,")
}

func tenThousand(browser context.Context, t *testing.T) {
	var data strings.Builder
	for i := 1; i <= 10_000; i++ {
		fmt.Fprintf(&data, "<http://h%d.example/n%d> <urn:p> <http://h%d.example/n%d> .\n", (i-1)/6%3, (i-1)/6, i%3, i)
	}
	file := filepath.Join(t.TempDir(), "tree.nt")
	if err := os.WriteFile(file, []byte(data.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	r := startOn(t, nil, server.Options{Engine: engine(t, traverse.Options{Data: []string{file}}), Sources: server.Sources{Files: 1}}, nil)
	b := openTab(browser, t, r.url)
	b.eval(`(window.frameTimes = [], (function tick(now) { frameTimes.push(now ?? performance.now()); requestAnimationFrame(tick) })())`)
	b.eval(fmt.Sprintf("location.hash = %q", at("#query", "start", "http://h0.example/n0", "path", "<urn:p>+")))
	b.shows("#counts", "10,000 answers")
	t.Log(b.eval(`(gaps => gaps.length + ' frames; median ' + gaps[gaps.length >> 1].toFixed() + ' ms, longest ' + gaps.at(-1).toFixed() + ' ms')(
		frameTimes.slice(1).map((now, i) => now - frameTimes[i]).sort((a, b) => a - b))`))
	b.shows("#legend", "of 10,001 nodes")
	b.click("#row-1")
	b.do(chromedp.KeyEvent(kb.End))
	b.shows("#witness", b.eval("document.querySelector('#row-9999 .cell').childNodes[1].data"))
	if elements, _ := strconv.Atoi(b.eval("document.querySelectorAll(':not(#graph *)').length")); elements > 600 {
		t.Errorf("the page has %d elements", elements)
	}
	b.look("large")
}

func liveExamplesWait(browser context.Context, t *testing.T) {
	live := startOn(t, nil, server.Options{Engine: engine(t, traverse.Options{Demo: true}), Sources: server.Sources{Web: true}}, nil)
	b := openTab(browser, t, live.url)
	b.shows("#examples", "on the live Web")
	b.shows("#automaton", "wdt:P279")
	b.look("live")
	if metrics := live.get("/metrics").body; strings.Contains(metrics, "/api/query") || b.text("#verdict") != "Ready" {
		t.Error("a live example ran unasked")
	}
}
