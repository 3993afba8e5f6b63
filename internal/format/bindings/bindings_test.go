package bindings_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	inJSON = `{ "results": { "distinct": false, "bindings": [
	{ "a": { "type": "uri", "value": "http://a.example/é" }, "b": { "type": "bnode", "value": "nodeID://b1" } },
	{ "a": { "type": "typed-literal", "datatype": "urn:t", "value": "5" }, "b": { "type": "literal", "xml:lang": "en-GB", "value": " <\"> " } },
	{ "b": { "type": "literal", "datatype": "http://www.w3.org/2001/XMLSchema#string", "value": "" } }, {}
	] }, "head": { "vars": ["a", "b"] } }`

	inXML = `<?xml version="1.0" encoding="UTF-8"?>
	<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head><variable name="a"/><variable name="b"/></head><results>
	<result><binding name="a"> <uri> http://a.example/é </uri> </binding><binding name="b"><bnode>nodeID://b1</bnode></binding></result>
	<result><binding name="a"><literal datatype="urn:t">5</literal></binding>
	<binding name="b"><literal xml:lang="en-GB"> &lt;<![CDATA[">]]> </literal></binding></result>
	<result><binding name="b"><literal/></binding></result><result/>
	</results></sparql>`
)

var want = []bindings.Row{
	{"a": rdf.IRI("http://a.example/é"), "b": rdf.Blank("nodeID://b1")},
	{"a": rdf.TypedLiteral("5", "urn:t"), "b": rdf.LangLiteral(` <"> `, "en-gb")},
	{"b": rdf.Literal("")}, {},
}

func read(text, charset string) (rows []bindings.Row, err error) {
	err = bindings.Read(strings.NewReader(text), charset, func(row bindings.Row) { rows = append(rows, maps.Clone(row)) })
	return rows, err
}

func TestEveryFormGivesTheSameRows(t *testing.T) {
	latin1 := func(s string) string { s, _ = charmap.ISO8859_1.NewEncoder().String(s); return s }
	utf16 := func(s string) string {
		s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
		return s
	}
	for name, c := range map[string]struct{ text, charset string }{
		"JSON":                     {text: inJSON},
		"XML":                      {text: inXML},
		"our own JSON":             {text: string(bindings.JSON([]string{"a", "b"}, want))},
		"a mark and blank lines":   {text: "\uFEFF\r\n" + inJSON + "\r\n"},
		"JSON in UTF-16":           {text: utf16(inJSON)},
		"XML in UTF-16":            {text: utf16(strings.Replace(inXML, "UTF-8", "UTF-16", 1))},
		"Latin-1 by the header":    {latin1(inJSON), "iso-8859-1"},
		"Latin-1 by declaration":   {text: latin1(strings.Replace(inXML, "UTF-8", "ISO-8859-1", 1))},
		"Latin-1 by both":          {latin1(strings.Replace(inXML, "UTF-8", "ISO-8859-1", 1)), "iso-8859-1"},
		"UTF-8 said to be Latin-1": {inJSON, "iso-8859-1"},
	} {
		if got, err := read(c.text, c.charset); err != nil || !slices.EqualFunc(got, want, maps.Equal) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	for _, text := range []string{latin1(inJSON), latin1(inXML)} {
		if got, err := read(text, ""); err == nil || !strings.Contains(err.Error(), "UTF-8") {
			t.Errorf("in an unknown encoding: %v, %v", got, err)
		}
	}
}

func TestADocumentThatIsCutOrWrittenIntoNeverPassesForWhole(t *testing.T) {
	for _, text := range []string{inJSON, inXML} {
		for n := range len(text) {
			if _, err := read(text[:n], ""); err == nil {
				t.Fatalf("no error for %q", text[:n])
			}
		}
		at := strings.LastIndex(text, "\n")
		for _, broken := range []string{text + "\njava.lang.Error", text[:at] + "\njava.lang.Error" + text[at:]} {
			if rows, err := read(broken, ""); err == nil || errors.Is(err, bindings.ErrNotResults) || len(rows) != len(want) {
				t.Errorf("%d rows and %v for %s", len(rows), err, broken)
			}
		}
	}
}

func TestOtherDocumentsAreNotResults(t *testing.T) {
	for _, text := range []string{
		"", "a,b\n1,2\n", "<!DOCTYPE html><html lang=en>", "<html/>", "<urn:a> <urn:b> <urn:c> .",
		`{"head":{},"boolean":true}`, `{"error":"no"}`, "<sparql><boolean>true</boolean></sparql>",
	} {
		if _, err := read(text, ""); !errors.Is(err, bindings.ErrNotResults) {
			t.Errorf("%q: %v", text, err)
		}
	}
	for _, term := range []string{`{"type":"triple","value":{}}`, `{"type":"uri"}`, `{"type":"other","value":""}`} {
		if _, err := read(fmt.Sprintf(`{"results":{"bindings":[{"a":%s}]}}`, term), ""); err == nil {
			t.Errorf("no error for %s", term)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(inJSON))
	f.Add([]byte(inXML))
	f.Fuzz(func(t *testing.T, text []byte) {
		var rows []bindings.Row
		if bindings.Read(bytes.NewReader(text), "", func(row bindings.Row) { rows = append(rows, maps.Clone(row)) }) != nil {
			return
		}
		if again, err := read(string(bindings.JSON(nil, rows)), ""); err != nil || !slices.EqualFunc(again, rows, maps.Equal) {
			t.Errorf("%v became %v, %v", rows, again, err)
		}
	})
}
