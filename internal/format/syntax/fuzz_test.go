package syntax_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
)

func FuzzTurtle(f *testing.F) {
	fuzz(f, "application/trig", samples[0].text, samples[1].text,
		"@base <a/> . @prefix : <b#> .\n[ :p ( 1 -2.0 3e1 true _:x [] ) ] a :C\\-%41, \"\"\"a\n\\u00e9\"\"\"^^:t . # c\nGRAPH :g { :s :p 'x'@en ; }")
}

func FuzzNQuads(f *testing.F) {
	fuzz(f, "application/n-quads", samples[2].text, "_:a <e:p> \"\\t\\U0001F600\" <e:g> . # c\r\n<e:s> <e:p> _:b.c _:g .")
}

func FuzzRDFXML(f *testing.F) {
	fuzz(f, "application/rdf+xml", samples[3].text, `<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "http://e/&#65;">]>`+rdfOpen+`
 <C rdf:ID="a" xml:base="&e;"><rdf:li rdf:parseType="Collection"><C rdf:nodeID="n"/></rdf:li><p rdf:ID="r" rdf:parseType="Resource"/></C>
 <C><p rdf:parseType="Literal"><b xmlns:x="e:" x:y="z"><![CDATA[<]]><!--c--></b></p><p rdf:type="T"/></C>
</rdf:RDF>`)
}

func FuzzJSONLD(f *testing.F) {
	fuzz(f, "application/ld+json", samples[4].text, `{"@context": [null, {"@base": "a/", "@vocab": "#", "e": "http://e/", "id": "@id", "n": "@nest",
"l": {"@container": "@list", "@type": "@id"}, "m": {"@container": ["@graph", "@index"]}, "r": {"@reverse": "e:r"}, "j": {"@type": "@json"},
"T": {"@context": {"@language": "en", "@propagate": true}}}], "@graph": [{"id": "_:a", "@type": "T", "l": ["a", ["b"]], "m": {"k": {"p": 1.5}},
"r": {}, "j": {"a": [null, 1e30]}, "n": {"p": {"@set": [true]}}, "@included": [{"p": "\u00e9"}]}]}`)
}

func FuzzHTML(f *testing.F) {
	fuzz(f, "text/html", samples[5].text, `<?xml ?><html vocab="http://e/" xmlns:x="e:"><base href="b/"><link rel="meta" type="text/n3" href="a"/>
<p typeof="T" rel="p" inlist><i about="[_:a]" rev="x:q"><time property="t" datetime="2020"/></i><link property="rdfa:copy" href="#p"></p>
<p resource="#p" typeof="rdfa:Pattern"><b property="m" datatype="rdf:XMLLiteral"><svg xml:lang="en">a</svg></b></p></html>`)
}

// fuzz holds any input to what the callers of Parse rely on.
func fuzz(f *testing.F, mediaType string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		o := syntax.Options{Base: base, ContentType: mediaType}
		got, report, err := parse(text, o)
		for _, q := range got {
			checkTerms(t, q)
		}
		for _, message := range append(slices.Clone(report.Skipped), &syntax.Error{Message: fmt.Sprint(err)}) {
			if text := message.Error(); !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
				t.Errorf("the message %q is not safe to print", text)
			}
		}

		var trickled []quad
		o.Quad = func(t rdf.Triple, graph rdf.Term) {
			trickled = append(trickled, quad{t.Subject, t.Predicate, t.Object, graph})
		}
		again, _ := syntax.Parse(iotest.OneByteReader(strings.NewReader(text)), o, nil)
		if !slices.Equal(got, trickled) || again.SkippedCount != report.SkippedCount {
			t.Errorf("read whole: %v, %v\nread by bytes: %v, %v", got, report.Skipped, trickled, again.Skipped)
		}

		o.Strict = true
		valid, strict, strictErr := parse(text, o)
		// Strict JSON-LD drops what is ill-formed, as its standard says.
		if strictErr == nil && len(valid) > 0 && strict.Format != "jsonld" && strict.Format != "html" && err == nil && report.SkippedCount == 0 {
			if !slices.Equal(got, valid) {
				t.Errorf("tolerant: %v\nstrict: %v", got, valid)
			}
		}
	})
}

// checkTerms requires a quad to be RDF, and to survive being written and read.
func checkTerms(t *testing.T, q quad) {
	t.Helper()
	if q[0].Kind() == rdf.KindLiteral || q[1].Kind() != rdf.KindIRI || q[3].Kind() == rdf.KindLiteral {
		t.Fatalf("%v is not RDF", q)
	}
	line := q[0].String() + " " + q[1].String() + " " + q[2].String() + " " + q[3].String() + " ."
	back, report, err := parse(line, syntax.Options{Name: ".nq"})
	if err != nil || len(back) != 1 {
		t.Fatalf("%s reads back as %v, %v, %v", line, back, report.Skipped, err)
	}
	for i, term := range q {
		if term.Kind() != rdf.KindBlank && term != back[0][i] {
			t.Fatalf("%q reads back as %q", term.Key(), back[0][i].Key())
		}
	}
}
