package syntax_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

func TestMicrodata(t *testing.T) {
	const xsd = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . "
	item := func(inside string) string {
		return `<div itemscope itemid="s" itemtype="http://e/T">` + inside + `</div>`
	}
	runDamaged(t, "text/html", "<!doctype html>", []damaged{
		{"values", item(`<p lang=de itemprop="p q">a<b>b</b></p><a itemprop=p href=o>x</a><img itemprop=p src=i><meta itemprop=p content=m>`),
			`:s a :T ; :p "ab"@de, :o, :i, "m" ; :q "ab"@de .`, ""},
		{"numbers and times", item(`<data itemprop=p value=1>x</data><meter itemprop=p value=1.5></meter><time itemprop=p datetime=2020-01-31>x</time><time itemprop=p>noon</time>`),
			xsd + `:s a :T ; :p 1, "1.5"^^xsd:double, "2020-01-31"^^xsd:date, "noon" .`, ""},
		{"an inner item inherits the vocabulary", item(`<p itemprop=p itemscope><i itemprop=q>a</i></p>`), `:s a :T ; :p [ :q "a" ] .`, ""},
		{"no type", `<p itemscope itemid=s><i itemprop="p http://e/q">a</i></p>`, `:s <#p> "a" ; :q "a" .`, ""},
		{"reverse", item(`<a itemprop-reverse=p href=o></a><i itemprop-reverse=p>a</i>`), `:s a :T . :o :p :s .`, ""},
		{"registry", `<p itemscope itemid=s itemtype="https://schema.org/A/B"><link itemprop=additionalType href=T></p>`,
			`:s a <https://schema.org/A/B>, :T ; <https://schema.org/additionalType> :T .`, ""},
		{"itemref in a circle", `<p itemscope itemid=s itemtype=http://e/T itemref=a></p><p id=a itemprop=p itemscope itemid=a itemref=b></p><p id=b itemprop=q itemscope itemid=b itemref=a></p>`,
			`:s a :T ; :p :a . :a :q :b . :b :p :a .`, ""},
		{"beside a script", `<script type="application/ld+json">{"@id": "s", "http://e/p": "a"}</script>` + item(""), `:s a :T ; :p "a" .`, ""},
		{"cut off", `<p itemscope itemid=s itemtype=http://e/T><i itemprop=p>sho`, `:s a :T .`, "ends inside"},
	})
}

func TestManyItemsCannotReferToOneLargeElement(t *testing.T) {
	page := "<html><div id=a>" + strings.Repeat("<br>", 5000) + "</div>" + strings.Repeat("<p itemscope itemref=a></p>", 5000)
	if _, _, err := parse(page, syntax.Options{Base: base}); !errors.Is(err, syntax.ErrLimit) {
		t.Error(err)
	}
}

func TestTurtleScripts(t *testing.T) {
	script := func(text string) string { return `<script type="text/turtle">` + text + "</script>" }
	runDamaged(t, "text/html", "<html>", []damaged{
		{"each has its own blank nodes", script("_:a <p> 1 .") + script("<![CDATA[ _:a <p> 2 . ]]>"), `[] :p 1 . [] :p 2 .`, ""},
		{"a broken one", script("no <p> 1 .") + script("<s> <p> 2 ."), `:s :p 2 .`, "Turtle script 1: line 1"},
	})
}

func TestRDFa10(t *testing.T) {
	const link = `<a href="#t" property="e:p">Boats</a>`
	runDamaged(t, "text/html", `<html version="XHTML+RDFa 1.0" xmlns:e="http://e/"><body>`, []damaged{
		{"a property is text", link, `<#t> :p "Boats" .`, ""},
		{"with rel", `<a rel="e:q" href="o" property="e:p" typeof="e:T">a</a>`, `[] a :T ; :q :o ; :p "a" .`, ""},
		{"src is a subject", `<img src="i" rel="e:p" resource="o">`, `:i :p :o .`, ""},
		{"markup", `<p property="e:p" datatype=""><b>a</b></p><p property="e:q"><b property="e:r">a</b></p>`,
			`<> :p "a" ; :q '<b property="e:r" xmlns="http://www.w3.org/1999/xhtml" xmlns:e="http://e/">a</b>'^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral> .`, ""},
	})
	runDamaged(t, "text/html", `<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML+RDFa 1.0//EN" "x">`, []damaged{
		{"by the DOCTYPE", `<html xmlns:e="http://e/">` + link, `<#t> :p "Boats" .`, ""},
		{"the attribute outranks it", `<html version="XHTML+RDFa 1.1" xmlns:e="http://e/">` + link, `<> :p <#t> .`, ""},
	})
}

func TestLinksOfAPageWithNoData(t *testing.T) {
	_, report, err := parse(`<html><link rel="https://api.w.org/" href="/wp-json/"><link rel="cite-as linkset" href="c"><link rel=next href=n>`, syntax.Options{Base: base})
	want := []syntax.Link{{Rel: "linkset", Href: "http://e/c"}, {Rel: "cite-as", Href: "http://e/c"}}
	if !errors.Is(err, syntax.ErrNotRDF) || report.Triples > 0 || !slices.Equal(report.Links, want) {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestJSONLDOnEachLine(t *testing.T) {
	line := func(id string) string {
		return `{"@context": {"@vocab": "http://e/"}, "@id": "` + id + `", "p": 1}` + "\r\n"
	}
	runDamaged(t, "application/ld+json", "", []damaged{
		{"all are read", line("a") + "\n" + line("b") + line("c"), `:a :p 1 . :b :p 1 . :c :p 1 .`, ""},
		{"each has its own blank nodes", line("_:a") + line("_:a"), `[] :p 1 . [] :p 1 .`, ""},
		{"a broken line", line("a") + line("b") + "{\"@id\": \n" + line("c"), `:a :p 1 . :b :p 1 . :c :p 1 .`, "line 3"},
		{"a broken first line", "{\"@id\": \n" + line("a") + line("b"), `:a :p 1 . :b :p 1 .`, "line 1"},
		{"an invalid line", line("a") + `{"@id": 1}`, `:a :p 1 .`, "line 2: invalid"},
		{"one document is not lines", "{\"@graph\": [\n" + line("a") + "]}", `:a :p 1 .`, ""},
	})
	if _, _, err := parse("{\"a\": 1}\n{\"a\": 2}\n", syntax.Options{Base: base}); !errors.Is(err, syntax.ErrNotRDF) {
		t.Errorf("plain JSON lines: %v", err)
	}
}

func TestKeysThatMeanNothing(t *testing.T) {
	runDamaged(t, "application/ld+json", `{"@context": {"@vocab": "_:"}, "@id": "s", "http://e/p": 1, `, []damaged{
		{"undefined", `"other": 2}`, `:s :p 1 .`, ""},
		{"a blank node as written", `"_:other": 2}`, `:s :p 1 .`, "_:other"},
	})
}

func TestActivityStreamsImpliesItsContext(t *testing.T) {
	load := func(url string) ([]byte, string, error) {
		return fmt.Appendf(nil, `{"@context": {"id": "@id", "name": "%s#name"}}`, url), url, nil
	}
	o := syntax.Options{ContentType: "application/activity+json", LoadContext: load}
	wantWhole(t, `{"id": "s", "name": "a"}`, o, `:s <https://www.w3.org/ns/activitystreams#name> "a" .`)
}

func TestHALLinks(t *testing.T) {
	report := wantWhole(t, `{"@context": {"id": "@id"}, "id": "Zoë", "http://e/p": 1, "_links": {"curies": [{"href": "c"}],
		"la:made": [{"href": "made?é"}, {"href": "t{?x}", "templated": true}]}}`, syntax.Options{}, `:Zoë :p 1 .`)
	if want := []syntax.HALLink{{Subject: rdf.IRI("http://e/Zoë"), Rel: "la:made", Href: "http://e/made?é"}}; !slices.Equal(report.HAL, want) {
		t.Errorf("%+v", report.HAL)
	}
}

func TestDeclaredPrefixes(t *testing.T) {
	for _, text := range []string{
		`PREFIX e: <./> e:s e:p e:o . @prefix e: <urn:later:> .`,
		`<e:T xmlns:e="http://e/" e:p="a"><e:q xmlns:inner="urn:x:">a</e:q></e:T>`,
		`{"@context": {"e": "http://e/", "p": "http://e/p", "a b": "http://e/"}, "p": 1}`,
		`<html prefix="e: http://e/"><p property="e:p">a</p>`,
	} {
		_, report, err := parse(text, syntax.Options{Base: base, Name: ".rdf"})
		if err != nil || !maps.Equal(report.Prefixes, rdf.Prefixes{"e": "http://e/"}) {
			t.Errorf("%s: %v, %v", text, report.Prefixes, err)
		}
	}
}

func TestOntologiesThatAreNotRDF(t *testing.T) {
	for text, format := range map[string]string{
		"<?xml version=\"1.0\"?>\n<!DOCTYPE Ontology [<!ENTITY a \"b\">]>\n<Ontology xmlns=\"http://www.w3.org/2002/07/owl#\"\n ontologyIRI=\"urn:o\"/>": "OWL/XML",
		`<Ontology xmlns="http://www.w3.org/2002/07/owl#"><Declaration><Class IRI="#A"/></Declaration></Ontology>`:                                       "OWL/XML",
		"format-version: 1.2\nontology: go\n\n[Term]\nid: GO:1\n":                                                                                        "OBO",
		"! a part\r\n[Term]\r\nid: GO:1\r\n":                    "OBO",
		"Prefix: : <urn:o#>\nOntology: <urn:o>\nClass: A\n":     "Manchester",
		"# made by hand\nPrefix(:=<urn:o#>)\nOntology(<urn:o>)": "functional",
	} {
		for _, name := range []string{"a.owl", "a"} {
			_, _, err := parse(text, syntax.Options{Base: base, Name: name})
			if !errors.Is(err, syntax.ErrNotRDF) || !strings.Contains(err.Error(), format) || !strings.Contains(err.Error(), "robot convert") {
				t.Errorf("%q: %v", text, err)
			}
		}
	}
	wantWhole(t, `<owl:Ontology xmlns:owl="http://www.w3.org/2002/07/owl#" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" rdf:about="s"/>`,
		syntax.Options{}, `:s a <http://www.w3.org/2002/07/owl#Ontology> .`)
	wantWhole(t, `Prefix : <http://e/> :s :p "Ontology(" .`, syntax.Options{}, `:s :p "Ontology(" .`)
}

func TestTildeInANameOrBeforeAReifier(t *testing.T) {
	runDamaged(t, "text/turtle", "@prefix : <http://e/> .\n", []damaged{
		{"in a name", ":a~ :p :Love_~Song~ , :~ann .", "<a~> :p <Love_~Song~>, <~ann> .", ""},
		{"before a reifier", ":s :p :o~:r, :q~ .", ":s :p :o ~ :r, :q ~ .", ""},
	})
}
