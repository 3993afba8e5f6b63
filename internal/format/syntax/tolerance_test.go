package syntax_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
)

// damaged is a document, the TriG that tolerant mode should keep of it, and part
// of the first fault that it should report, if any.
type damaged struct{ name, text, want, fault string }

func runDamaged(t *testing.T, mediaType, prologue string, cases []damaged) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, report, err := parse(prologue+c.text, syntax.Options{Base: base, ContentType: mediaType})
			if err != nil {
				t.Fatal(err)
			}
			want, _, err := parse("@prefix : <http://e/> . "+c.want, syntax.Options{Base: base})
			if err != nil {
				t.Fatal(err)
			}
			if d := difference(got, want); d != "" {
				t.Error(d)
			}
			if (c.fault == "") != (report.SkippedCount == 0) || c.fault != "" && !strings.Contains(report.Skipped[0].Error(), c.fault) {
				t.Errorf("skipped %v, want %q", report.Skipped, c.fault)
			}
		})
	}
}

func TestDamagedTurtle(t *testing.T) {
	const last = "\n:x :y :z ."
	runDamaged(t, "text/turtle", "@prefix : <http://e/> .\n", []damaged{
		{"dash and curly quote", ":a–b :p :O’Neil, :AC/DC .", "<a–b> :p <O’Neil>, <AC/DC> .", ""},
		{"directive without dot", "@PREFIX q: <q/>\nPREFIX r: <r/> .\nq:s r:p :o .", "<q/s> <r/p> :o .", ""},
		{"locale", `:s :p "x"@en_GB .`, `:s :p "x"@en-gb .`, ""},
		{"surrogate pair", `:s :p "\uD83D\uDE00" .`, `:s :p "😀" .`, ""},
		{"no-break spaces", ":s\u00A0:p\u00A0:o\u00A0.\uFEFF" + last, ":s :p :o ." + last, ""},
		{"column counts characters", ":é :p :o ;\n :é \"é\" ? ." + last, ":é :p :o ." + last, "line 3, column 9: expected"},
		{"unknown prefix", ":s :p q:o, :o ; q:p [ :a :b ] ; :r :t .", ":s :p :o ; :r :t . [] :a :b .", `"q:" is not declared`},
		{"unknown datatype prefix", `:s :p "1"^^xsd:int, "2" .`, `:s :p "2" .`, `"xsd:"`},
		{"bad escape", `:s :p "C:\dir"@en, "ok" .`, `:s :p "ok" .`, "backslash"},
		{"names that run on", ":s :p :Paris_(film), :O'Brien ;\n :q :Washington,_D.C. , :Inc. ;\n :r 2024-01-31, :o .", ":s :r :o .", "(film)"},
		{"space in a name", ":s :p :New York ." + last, last, "York"},
		{"missing dot", ":s :p :o\n:t :q :r ;\n :u :v ." + last, last, "line 3"},
		{"semicolon for a dot", ":s :p :o ;\n:t :q :r ;\n :u :v ." + last, ":s :p :o ." + last, "line 3"},
		{"missing quote", ":s :p \"open .\n:t :q \"r\" ." + last, `:t :q "r" .` + last, "closing quote"},
		{"statements in a broken string", ":s :p \"one .\n:a :b :c .\n:d :e :f .\nend\" ." + last, last, "closing quote"},
		{"statements in a skipped long string", ":s ? \"\"\"\n:a :b :c .\n:d :e :f .\n\"\"\" ." + last, last, "predicate"},
		{"statements in an open long string", ":x :y :z .\n:s :p '''\n:a :b :c .\n:d :e :f .\n", last, "closing quote"},
		{"statement between stray quotes", `:s :p "say "so . :a :b :c . :d :e "it" .` + last, last, "so"},
		{"broken prefix unbinds", "@prefix q: <a/> .\n@prefix q: <b/ .\nq:s :p :o ." + last, last, "closing >"},
		{"broken base unbinds", "@base <b/ .\n<s> :p :o ." + last, last, "closing >"},
		{"recovery stops at a prefix", "@prefix q: <a/> .\n:s :p\n@prefix q: <b/> .\nq:s :p :o .", "<b/s> :p :o .", "line 4"},
		{"a prefix is no language tag", "@prefix q: <a/> .\n:s :p 'o'\n@prefix q: <b/> .\nq:s :p :o .", "<b/s> :p :o .", "line 4"},
		{"triple term as a subject", "<<( :a :b :c )>> :p :o ." + last, last, "cannot stand here"},
		{"fault in an annotation", ":g { :a :b :c {| :d ? |} .\n:e :f :h }" + last, ":g { :a :b :c ~ . :e :f :h }" + last, "?"},
		{"fault in a triple term", ":a :b <<( :c no:d :e )>>, :f ." + last, ":a :b :f ." + last, "no:"},
		{"reifier that runs on", ":a :b :c ~ :r_(x) ." + last, ":a :b :c ." + last, "(x)"},
		{"formula", ":s :p {\n:a :b :c .\n:d :e :f .\n} ." + last, last, "{"},
		{"rule", "{ :a :b :c } => {\n:d :e :f .\n} ." + last, last, "line 2"},
		{"fault in a graph", ":g { :a :b ? }\n:h { :s ? .\n:c :d :e . }" + last, ":h { :c :d :e }" + last, "?"},
		{"open graph", ":g { :a :b :c .", ":g { :a :b :c }", "expected }"},
		{"no last dot", ":x :y :z . :s :p :o", last, "end of the document"},
	})
	runDamaged(t, "text/n3", "@prefix : <http://e/> .\n", []damaged{{"N3 rule", "{ :a :b :c } => { :d :e :f } ." + last, last, "{"}})
}

func TestDamagedLines(t *testing.T) {
	const last = "\n<x> <y> \"z\" ."
	runDamaged(t, "application/n-triples", "", []damaged{
		{"odd characters in an IRI", `<s> <p> <a b|"c"> .`, `:s :p <a\u0020b\u007C\u0022c\u0022> .`, ""},
		{"space at the end of an IRI", `<s> <p> <o > .` + last, last, "may not hold"},
		{"missing dot", "<s> <p> <o>" + last, last, "expected"},
		{"missing object", "<s> <p>" + last, last, "expected"},
		{"missing quote", "<s> <p> \"o ." + last, last, "line 1, column 9"},
		{"missing bracket", "<s> <p <o> ." + last, last, "closing >"},
		{"quads go on", "<s> <p> <o> <g> .\n<s> a <C> .\n<s> <p> ? <g> .\n<s> <q> <o> <g> .", ":s a :C . :g { :s :p :o ; :q :o }", "line 3"},
	})
}

// However one line is mangled, every other line is kept.
func TestOneBrokenLineLosesNoOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var lines []string
		for i := range 5 {
			lines = append(lines, fmt.Sprintf(`<http://e/s%d> <http://e/p> %s .`, i, []string{`<http://e/o>`, `"a. b"@en`, `_:b`, `"1"^^<http://e/t>`}[random.IntN(4)]))
		}
		broken := 1 + random.IntN(3)
		others, _, _ := parse(strings.Join(slices.Delete(slices.Clone(lines), broken, broken+1), "\n"), syntax.Options{})
		from := random.IntN(len(lines[broken]))
		to := from + random.IntN(len(lines[broken])-from+1)
		lines[broken] = lines[broken][:from] + []string{"", `"`, "<", ">", " ", "\\", "\xff"}[random.IntN(7)] + lines[broken][to:]
		text := strings.Join(lines, "\n")
		got, _, err := parse(text, syntax.Options{})
		if err != nil || len(got) > len(lines) || slices.ContainsFunc(others, func(q quad) bool { return !slices.Contains(got, q) }) {
			t.Fatalf("%s\ngave %v, %v", text, got, err)
		}
	}
}

func TestDamagedRDFXML(t *testing.T) {
	about := func(name, body string) string {
		return "\n  <rdf:Description rdf:about='" + name + "'>\n    " + body + "\n  </rdf:Description>"
	}
	document := func(body string) string {
		return rdfOpen + about("s", body) + about("x", "<y>z</y>") + "\n</rdf:RDF>\n"
	}
	const last = ` :x :y "z" .`
	runDamaged(t, "application/rdf+xml", "", []damaged{
		{"entities", `<!DOCTYPE rdf:RDF [<!ENTITY v "&e;v#"> <!-- <!ENTITY e "no"> --> <!ENTITY e 'http://e/'>]>` + document(`<p rdf:resource="&v;o"/>`), ":s :p <v#o> ." + last, ""},
		{"external entity", `<!DOCTYPE rdf:RDF [<!ENTITY f SYSTEM "tolerance_test.go">]>` + document(`<p>&f;</p><q rdf:resource="&f;o"/>`), last, "&f;"},
		{"HTML entity and bare ampersand", document(`<p>&eacute; & co</p><q rdf:resource="?a=1&b=2"/>`), `:s :p "é & co" ; :q <?a=1&b=2> .` + last, ""},
		{"node id with a digit", document(`<p rdf:nodeID="1a"/>`), ":s :p [] ." + last, ""},
		{"line break in an attribute", document("<p q='a\r\nb&#10;c'  xmlns:e='http://e/'/><p xmlns:e='http://e/' e:q='a\r\nb&#10;c'/>"), `:s :p [ :q "a b\nc" ] .` + last, "no namespace"},
		{"control character", document("<p>a\x01</p><p>&#2;</p><q>b</q>"), `:s :q "b" .` + last, "line 3, column 5"},
		{"unknown prefix", document(`<u:p>a</u:p><q>b</q>`), `:s :q "b" .` + last, "u:p"},
		{"markup in text", document(`<p>a <b>b</b></p><q>c</q>`), `:s :q "c" .` + last, "may not hold an element"},
		{"skipped member keeps its number", document(`<rdf:li rdf:about="a"/><rdf:li>b</rdf:li>`), `:s <http://www.w3.org/1999/02/22-rdf-syntax-ns#_2> "b" .` + last, "rdf:about"},
		{"unclosed element", document(`<q>b</q><p>a`), `:s :q "b" .` + last, "line 4, column 3"},
		{"attribute without a value", document(`<p rdf:resource/>`), last, "not well-formed"},
		{"bare less-than", document(`<p>a < b</p><q>c</q>`), last, "not well-formed"},
		{"cut off", rdfOpen + about("x", "<y>z</y>") + "<rdf:Description rdf:about='s'><p>cut", last, "ends before"},
		{"inside SVG", `<svg xmlns="http://www.w3.org/2000/svg"><title>t</title><metadata>` + document("") + `</metadata></svg>`, last, ""},
		{"two documents", document("<p>o</p>") + document(""), `:s :p "o" .` + last, ""},
	})
}

func TestDamagedJSONLD(t *testing.T) {
	runDamaged(t, "application/ld+json", `{"@context": {"@vocab": "http://e/", "list": {"@container": "@list"}},`+"\n", []damaged{
		{"typed by a person", "/* who */ \"@id\": \"s\", // it\n \"p\": [\"a\nb\",],};", `:s :p "a\nb" .`, ""},
		{"IRIs stay as written", `"@id": "#Zoë", "p": [{"@id": "100%"}, {"@id": "a%c3%a9~41//b"}, {"@id": "v#"}, "~7e//#"]}`, `<#Zoë> :p <100%>, <a%c3%a9~41//b>, <v#>, "~7e//#" .`, ""},
		{"long integer", `"@id": "s", "p": 12345678901234567891}`, ":s :p 12345678901234567891 .", ""},
		{"repeated key", `"@id": "s", "p": "a", "p": "b"}`, `:s :p "b" .`, "line 2"},
		{"one bad value", `"@id": "s", "p": ["a", {"@id": 1}], "q": "b"}`, `:s :p "a" ; :q "b" .`, "invalid @id"},
		{"one bad node", `"@graph": [{"@id": 1, "p": "a"}, {"@id": "s", "p": {"@value": []}, "q": "b"}]}`, `:s :q "b" .`, "invalid @id"},
		{"bad list goes whole", `"@id": "s", "list": ["a", {"@id": 1}], "q": "b"}`, `:s :q "b" .`, "invalid @id"},
		{"bad @list", `"@id": "s", "p": {"@list": [{"@id": 1}]}, "q": "b"}`, `:s :q "b" .`, "@list"},
		{"bad @set", `"@id": "s", "p": {"@set": [{"@id": 1}]}, "q": "b"}`, `:s :q "b" .`, "@set"},
		{"bad nested context", `"@id": "s", "p": {"@context": {"@protected": 1}}, "q": "b"}`, `:s :q "b" .`, "wrong kind"},
		{"line break in an IRI", `"@id": "s", "p": [{"@id": "a\nb"}, "b"]}`, `:s :p "b" .`, "control character"},
		{"bad language", `"@id": "s", "p": [{"@value": "a", "@language": "?"}, "b"]}`, `:s :p "b" .`, "language tag"},
	})
	runDamaged(t, "application/ld+json", "", []damaged{{"no context", `{"@id": "s", "http://e/p": "a", "name": "b"}`, `:s :p "a" .`, `"name"`}})
}

func TestDamagedHTML(t *testing.T) {
	script := func(text string) string { return `<script type="Application/LD+JSON; x=y">` + text + "</script>" }
	const good = `{"@id": "s", "http://e/p": "a"}`
	runDamaged(t, "text/html", `<html prefix="e: http://e/">`, []damaged{
		{"wrapped script", script("//<![CDATA[\n" + good + "\n//]]>"), `:s :p "a" .`, ""},
		{"one broken script", script(good) + script(`{"@id": }`), `:s :p "a" .`, "script 2: line 1, column 9"},
		{"white space in URLs", "<a rel='e:p' href=' a\nb '></a><a rel='e:p' href='c\x01d'></a>", "<> :p :ab .", "control character"},
		{"base element", `<base href="/b/">` + script(good) + `<p about="t" property="e:q">c</p>`, `<b/s> :p "a" . <b/t> :q "c" .`, ""},
		{"cut off", script(good) + `<p property="e:q">sho`, `:s :p "a" .`, "ends inside"},
	})
	runDamaged(t, "application/xhtml+xml", `<html prefix="e: http://e/">`, []damaged{
		{"empty elements", `<script src="a"/><body about="s"><span rel="e:p" resource="o"/><span property="e:q">c</span></body></html>`, `:s :p :o ; :q "c" .`, ""},
	})
}

func TestAlternates(t *testing.T) {
	_, report, err := parse(`<!doctype html><title>Ann</title><base href="/a/">
<link rel="alternate" type="application/ld+json" href="ann.json">
<link rel="alternate" type="application/rss+xml" href="feed">
<link rel="alternate" type="text/turtle" href="file:///ann.ttl">
<link rel="stylesheet" type="text/turtle" href="other.ttl">
<link rel="META" type="application/rdf+xml" href="//f/Zoë.rdf">
<a rel="nofollow alternate" type="Text/Turtle; charset=utf-8" href=" ann.ttl ">data</a>
<link rel="alternate" type="text/turtle" href="ann.ttl">`, syntax.Options{Base: base})
	want := []string{"http://e/a/ann.ttl", "http://f/Zoë.rdf", "http://e/a/ann.json"}
	if !errors.Is(err, syntax.ErrNotRDF) || report.Format != "html" || !slices.Equal(report.Alternates, want) {
		t.Errorf("%+v, %v", report, err)
	}
	// This link is also RDFa.
	report = wantWhole(t, `<link rel="describedby" type="text/turtle" href="d">`, syntax.Options{}, "<> <http://www.w3.org/2007/05/powder-s#describedby> :d .")
	if !slices.Equal(report.Alternates, []string{"http://e/d"}) {
		t.Errorf("%+v", report)
	}
}
