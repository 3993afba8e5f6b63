package server_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/rdf"
)

// press clicks the button in an element that has a text.
func (b *tab) press(within, text string) {
	b.Helper()
	button := fmt.Sprintf("[...document.querySelectorAll(%q)].find(button => (button.ariaLabel ?? button.textContent).includes(%q))", within+" button", text)
	b.await(button)
	b.eval(button + ".click()")
}

func (b *tab) value(name string) string {
	b.Helper()
	return b.eval(fmt.Sprintf("document.querySelector('[name=%s]').value", name))
}

func byName(browser context.Context, t *testing.T) {
	b := openTab(browser, t, sample(t).url+"/#query?limit=100")
	b.fill("start", "marie cu")
	b.shows("#start-suggestions", "physicist")
	b.look("suggestions")
	b.do(chromedp.KeyEvent(kb.ArrowDown + kb.Enter))
	b.shows("#start-term", "kb:Q10")
	b.press("#about", "→ child")
	b.shows("#list", "Irène Joliot-Curie")
	b.click("#row-0 .cell")
	b.shows("#about", "from all the answers")
	b.press("#about", "→ award received")
	b.shows("#list", "Nobel Prize in Chemistry")
	b.shows("#path-term", "child / award received")
	if p := b.picture(); strings.Join(p.Lit, ", ") != "child, award received" || b.value("path") != "kbp:P4/kbp:P6" || b.value("start") != "Marie Curie" {
		t.Errorf("the path is %s from %s, and the picture %+v", b.value("path"), b.value("start"), p)
	}
	contains(t, b.download("ldwalk-query.csv"), "answer_label", "Marie Curie → child: Irène Joliot-Curie → award received: Nobel Prize in Chemistry")
	b.look("named")

	b.eval("(picker => (picker.value = 'de', picker.dispatchEvent(new Event('change'))))(document.querySelector('#language'))")
	b.shows("#list", "Nobelpreis für Chemie")
	b.shows("#witness", "Auszeichnung")
	b.eval("localStorage.clear()")
	b.press("#witness", "Irène")
	b.press("#about", "Connect it to…")
	b.fill("to", "Paul Langevin"+kb.Enter)
	b.shows("#list", "via ")
	contains(t, b.eval("location.hash"), "direction=any")
}

func connecting(browser context.Context, t *testing.T) {
	r := onTriples(t, server.Options{}, func(add func(s, p, o any)) {
		for _, link := range []string{"film ann", "film cy", "play cy", "play bob", "show cy", "show bob"} {
			work, actor, _ := strings.Cut(link, " ")
			add(work, "stars", actor)
		}
		for i := range 2000 {
			add(i, "is", "human")
		}
		add("ann", "is", "human")
		add("bob", "is", "human")
	})
	b := openTab(browser, t, r.url+at("/#connect", "from", ":ann", "to", ":bob", "k", "1"))
	b.press("#caveats", "Try either way")
	b.shows("#list", "via human")
	b.shows("#verdict", "Found the 1 asked for")
	b.press("#caveats", "Avoid hubs")
	b.shows("#list", "via film, cy, play")
	b.press("#witness", "Leave out play")
	b.shows("#list", "via film, cy, show")
}

func table(browser context.Context, t *testing.T) {
	r := onTriples(t, server.Options{}, func(add func(s, p, o any)) {
		for i, name := range []string{"Zürich", "Aarau", "Llanfairpwllgwyngyll on Anglesey", "Bern"} {
			add(i, "name", rdf.Literal(name))
			add(i, "size", rdf.TypedLiteral(fmt.Sprint([]int{420, 21, 3, 1340}[i]), "http://www.w3.org/2001/XMLSchema#integer"))
			add(i, "in", "the_continent_of_Europe")
		}
	})
	b := openTab(browser, t, r.url+at("/#sparql", "query", "SELECT ?town ?name ?size ?in { ?town :name ?name ; :size ?size ; :in ?in }"))
	b.shows("#verdict", "Complete")
	column := func(n int) string {
		b.frames()
		return b.eval(fmt.Sprintf("[0, 1, 2, 3].flatMap(i => document.querySelector(`#row-${i}`)?.children[%d].textContent ?? [])", n))
	}
	b.look("table")
	if cut := b.eval("[...document.querySelectorAll('.cell')].filter(cell => cell.scrollWidth > cell.clientWidth).length"); cut != "0" {
		t.Errorf("%s cells are cut", cut)
	}
	for _, want := range []string{"3,21,420,1340", "1340,420,21,3"} {
		if b.press("#columns", "?size"); column(2) != want {
			t.Errorf("sorted by size: %s", column(2))
		}
	}
	b.click("#filter")
	if b.do(chromedp.KeyEvent("zur")); column(1) != "Zürich" || b.text("#passing") != "1 of 4" {
		t.Errorf("filtered: %s, %s", column(1), b.text("#passing"))
	}
	b.click("#widen")
	b.await("document.querySelector('#answers').offsetWidth > 1200")

	b = openTab(browser, t, sample(t).url+"/#sparql?limit=5")
	b.fill("query", "ASK { bib:Raft sko"+kb.Tab+"x ?o ) }")
	if b.click("#run"); b.value("query") != "ASK { bib:Raft skos:x ?o ) }" {
		t.Errorf("the query is %s", b.value("query"))
	}
	b.shows("#underlay mark", ")")
}

func login(browser context.Context, t *testing.T) {
	r := onTriples(t, server.Options{Access: server.Access{Token: "sesame"}}, func(add func(s, p, o any)) {
		for i := range 5 {
			add(i, "in", "club")
		}
	})
	stranger, closeTab := chromedp.NewContext(browser)
	defer closeTab()
	if err := chromedp.Do(stranger, chromedp.Navigate(r.url)); err == nil || !strings.Contains(err.Error(), "AUTH") {
		t.Errorf("with no token, the browser says %v", err)
	}
	// A password in the address is the browser's answer to the server's challenge.
	b := openTab(browser, t, strings.Replace(r.url, "//", "//me:sesame@", 1))
	b.shows("#examples", "What shares")
	b.shows("#counts", "5 answers")
}

func tooMany(browser context.Context, t *testing.T) {
	r := onTriples(t, server.Options{}, func(add func(s, p, o any)) {
		for i := range 500 {
			add(i, "in", "club")
		}
	})
	b := openTab(browser, t, r.url+at("/#sparql", "query", "SELECT ?a ?b { ?a :in ?c . ?b :in ?c }"))
	b.shows("#verdict", "Partial: the page holds no more")
	b.shows("#counts", "200,000 rows")
}
