package server_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/server"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

// onTriples serves what add is called with, each a subject, a predicate and an object in http://a.example/, or a literal.
func onTriples(t *testing.T, o server.Options, build func(add func(s, p, o any))) *rig {
	var triples []rdf.Triple
	term := func(v any) rdf.Term {
		if t, ok := v.(rdf.Term); ok {
			return t
		}
		return rdf.IRI(fmt.Sprint("http://a.example/", v))
	}
	build(func(s, p, o any) {
		triples = append(triples, rdf.Triple{Subject: term(s), Predicate: term(p), Object: term(o)})
	})
	data, err := traverse.FromTriples("data", triples)
	if err != nil {
		t.Fatal(err)
	}
	o.Engine, o.Prefixes, o.Sources = engine(t, traverse.Options{Sources: []source.Source{data}}), rdf.Prefixes{"": "http://a.example/"}, server.Sources{Files: 1}
	return startOn(t, nil, o, nil)
}

// picture is what the browser has drawn.
type picture struct {
	Nodes, Grouped, Named, InView, Overlaps int
	Predicates, Lit                         []string
	Broken                                  bool
}

func (b *tab) ask(fragment string) (p picture) {
	b.Helper()
	b.eval(fmt.Sprintf("new Promise(done => { addEventListener('hashchange', () => setTimeout(done, 50), {once: true}); location.hash = %q })", fragment))
	b.await("!['idle', 'running'].includes(document.querySelector('#verdict').className)")
	return b.picture()
}

func (b *tab) picture() (p picture) {
	b.Helper()
	b.frames()
	text := b.eval(`(() => {
		const all = (selector) => [...document.querySelectorAll('#graph ' + selector)];
		const frame = document.querySelector('#graph').getBoundingClientRect();
		const inside = (box) => box.width > 0 && box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
		const boxes = all('text:not(.lit):not([font-size="12"])').map((text) => text.getBoundingClientRect());
		return JSON.stringify({
			nodes: all('.node').length, named: all('.node text').length,
			inView: all('.node > :is(circle, rect):last-of-type').filter((mark) => inside(mark.getBoundingClientRect())).length,
			grouped: all('.group title').flatMap((title) => title.textContent.replaceAll(',', '').match(/\d+/g)).reduce((sum, n) => sum + Number(n), 0),
			overlaps: boxes.filter((a, i) => boxes.slice(0, i).some((b) => a.left < b.right - 4 && b.left < a.right - 4 && Math.abs(a.top - b.top) < 9)).length,
			predicates: all('.predicate').map((text) => text.textContent), lit: all('.lit').map((text) => text.textContent),
			broken: /NaN|undefined|Infinity/.test(document.querySelector('#graph').innerHTML),
		});
	})()`)
	if err := json.Unmarshal([]byte(text), &p); err != nil {
		b.Fatal(err)
	}
	if p.Broken || p.Overlaps > 0 || p.Nodes == 0 || 2*p.Named < p.Nodes || 2*p.InView < p.Nodes {
		b.look("unreadable")
		b.Errorf("%s cannot be read: %+v", b.eval("decodeURIComponent(location.hash)"), p)
	}
	return p
}

func shapes(browser context.Context, t *testing.T) {
	r := onTriples(t, server.Options{}, func(add func(s, p, o any)) {
		for i := 1; i <= 3000; i++ {
			add("hub", "spoke", i)
			add((i-1)/3, "child", i)
			add(fmt.Sprint("s", i), "pair", fmt.Sprint("o", i))
			add(i, "end", "sink")
		}
		for i := range 12 {
			add(i, "next", (i+1)%12)
		}
		add("hub", "self", "hub")
	})
	b := openTab(browser, t, r.url)
	for _, c := range []struct {
		fragment   string
		nodes, lit int
		predicate  string
	}{
		{at("#query", "start", ":hub", "path", ":none?"), 1, 0, ""},
		{at("#query", "start", ":hub", "path", ":self"), 1, 1, "self"},
		{at("#query", "start", ":hub", "path", ":spoke", "limit", "10"), 11, 1, "spoke →"},
		{at("#query", "start", ":hub", "path", ":spoke"), 3001, 1, "spoke →"},
		{at("#query", "start", ":sink", "path", "^:end/:child"), 3001, 2, "← end"},
		{at("#query", "start", ":0", "path", ":child+"), 3001, 1, "child"},
		{at("#query", "start", ":0", "path", ":next+"), 12, 1, "next"},
		{at("#sparql", "query", "SELECT * { ?s :pair ?o } LIMIT 25"), 50, 1, "pair →"},
		{at("#sparql", "query", "SELECT * { ?s :pair ?o }"), 6000, 1, "pair →"},
		{at("#sparql", "query", "SELECT * { ?s :end ?o } LIMIT 200"), 201, 1, "← end"},
		{at("#connect", "from", ":hub", "to", ":sink", "k", "3"), 5, 2, "spoke →"},
		{at("#connect", "from", ":hub", "to", ":sink", "k", "3000"), 3002, 2, "end →"},
		{at("#connect", "from", ":0", "to", ":5", "routes", "all", "avoid", ":child :end"), 12, 12, "next"},
	} {
		p := b.ask(c.fragment)
		if p.Nodes+p.Grouped != c.nodes || len(p.Lit) != c.lit || !strings.Contains(strings.Join(p.Predicates, " "), c.predicate) || p.Nodes > 100 {
			t.Errorf("%s: want %d nodes, %d steps lit and %q, got %+v", c.fragment, c.nodes, c.lit, c.predicate, p)
		}
	}
	before := b.ask(at("#query", "start", ":hub", "path", ":spoke"))
	b.click("#graph .group circle")
	if after := b.picture(); after.Nodes <= before.Nodes || after.Nodes+after.Grouped != 3001 {
		t.Errorf("a click on a group made %+v of %+v", after, before)
	}
	contains(t, b.download("ldwalk-query.svg"), `<svg xmlns="http://www.w3.org/2000/svg"`, ">spoke</text>")
}

// realData draws 10, 200 and 5,000 results on real graphs, and on a vocabulary with opaque ids.
func realData(browser context.Context, t *testing.T) {
	onFile := func(name string) *rig {
		e := engine(t, traverse.Options{Data: []string{sharedtest.Data(t, "graphs", name+".nt.gz")}})
		return startOn(t, nil, server.Options{Engine: e, Sources: server.Sources{Files: 1}}, nil)
	}
	const actor = "<http://films.example/schema#actor>"
	const band = "dbo:associatedBand"
	words := strings.Fields("marine alpine urban ancient coastal rural polar desert river forest ecology history trade music law farming")
	vocabulary := onTriples(t, server.Options{}, func(add func(s, p, o any)) {
		label := rdf.IRI("http://www.w3.org/2004/02/skos/core#prefLabel")
		add("P7", label, rdf.LangLiteral("broader subject", "en"))
		for i := range 6000 {
			add(fmt.Sprint("c_", 1000+i), label, rdf.LangLiteral(fmt.Sprint(words[i%10], " ", words[10+i/10%6], " ", i/60+1), "en"))
			add(fmt.Sprint("c_", 1001+i), "P7", fmt.Sprint("c_", 1000+i/(4+i/400)))
		}
	})
	for name, c := range map[string]struct {
		*rig
		start, path, to string
	}{
		"films":      {onFile("films"), "<http://films.example/actor/Kevin_Bacon>", "(^" + actor + "/" + actor + ")+", "<http://films.example/actor/Meryl_Streep>"},
		"dbpedia":    {onFile("dbpedia"), "<http://dbpedia.example/resource/Radiohead>", "(" + band + "|^" + band + ")+", "<http://dbpedia.example/resource/Metallica>"},
		"vocabulary": {vocabulary, ":c_1000", "^:P7+", ":c_5000"},
	} {
		b := openTab(browser, t, c.url)
		b.shows("#counts", "answers")
		if b.picture(); !strings.Contains(b.text("#examples"), "What shares") {
			t.Errorf("%s has the examples %s", name, b.text("#examples"))
		}
		b.look(name + "-start")
		for _, n := range []int{10, 200, 5000} {
			b.ask(at("#query", "start", c.start, "path", c.path, "limit", strconv.Itoa(n)))
			b.click("#row-7 .cell")
			b.shows("#about", "Follow a link")
			b.picture()
			b.look(fmt.Sprint(name, "-", n))
			if p := b.ask(at("#connect", "from", c.start, "to", c.to, "direction", "any", "k", strconv.Itoa(n))); p.InView < p.Nodes {
				t.Errorf("%s, %d paths: some nodes are out of view: %+v", name, n, p)
			}
			b.look(fmt.Sprint(name, "-paths-", n))
		}
	}
}
