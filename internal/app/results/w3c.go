package results

import (
	"bytes"
	"encoding/xml"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// The SPARQL Query Results formats, with the triple terms and base directions of version 1.2.

const xsd = "http://www.w3.org/2001/XMLSchema#"

// datatype returns the datatype that a result has to state for a literal, if any.
func datatype(t rdf.Term) string {
	if t.Language() != "" || t.Datatype() == xsd+"string" {
		return ""
	}
	return t.Datatype()
}

func kindName(t rdf.Term) string {
	switch t.Kind() {
	case rdf.KindIRI:
		return "uri"
	case rdf.KindBlank:
		return "bnode"
	case rdf.KindTriple:
		return "triple"
	}
	return "literal"
}

type jsonFormat struct {
	columns []string
	written bool
}

func (f *jsonFormat) begin(b *bytes.Buffer) {
	b.WriteString(`{"head":{"vars":`)
	_ = EncodeJSON(b, append([]string{}, f.columns...)) // strings always encode
	b.Truncate(b.Len() - 1)
	b.WriteString(`},"results":{"bindings":[`)
}

type jsonTerm struct {
	Type      string `json:"type"`
	Value     any    `json:"value"`
	Language  string `json:"xml:lang,omitempty"`
	Direction string `json:"its:dir,omitempty"`
	Datatype  string `json:"datatype,omitempty"`
}

func jsonTermOf(t rdf.Term) jsonTerm {
	inner, ok := t.Triple()
	if !ok {
		return jsonTerm{kindName(t), t.Value(), t.Language(), t.Direction(), datatype(t)}
	}
	return jsonTerm{Type: kindName(t), Value: struct {
		Subject   jsonTerm `json:"subject"`
		Predicate jsonTerm `json:"predicate"`
		Object    jsonTerm `json:"object"`
	}{jsonTermOf(inner.Subject), jsonTermOf(inner.Predicate), jsonTermOf(inner.Object)}}
}

func (f *jsonFormat) record(b *bytes.Buffer, r Record) error {
	row := map[string]jsonTerm{}
	for i, t := range r.Values {
		if !t.IsZero() {
			row[f.columns[i]] = jsonTermOf(t)
		}
	}
	if f.written {
		b.WriteByte(',')
	}
	f.written = true
	b.WriteByte('\n')
	if err := EncodeJSON(b, row); err != nil {
		return err
	}
	b.Truncate(b.Len() - 1)
	return nil
}

func (*jsonFormat) end(b *bytes.Buffer) { b.WriteString("\n]}}\n") }

const xmlOpening = xml.Header + `<sparql xmlns="http://www.w3.org/2005/sparql-results#">` + "\n"

type xmlFormat struct{ columns []string }

func (f xmlFormat) begin(b *bytes.Buffer) {
	b.WriteString(xmlOpening + "<head>")
	for _, name := range f.columns {
		b.WriteString("<variable" + attribute("name", name) + "/>")
	}
	b.WriteString("</head>\n<results>\n")
}

func (f xmlFormat) record(b *bytes.Buffer, r Record) error {
	b.WriteString("<result>")
	for i, t := range r.Values {
		if !t.IsZero() {
			b.WriteString("<binding" + attribute("name", f.columns[i]) + ">")
			writeXMLTerm(b, t)
			b.WriteString("</binding>")
		}
	}
	b.WriteString("</result>\n")
	return nil
}

func writeXMLTerm(b *bytes.Buffer, t rdf.Term) {
	b.WriteString("<" + kindName(t) + attribute("xml:lang", t.Language()) + attribute("datatype", datatype(t)))
	if t.Direction() != "" {
		// Declared here, so that results without a direction stay those of version 1.1.
		b.WriteString(` xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0"` + attribute("its:dir", t.Direction()))
	}
	b.WriteByte('>')
	if inner, ok := t.Triple(); ok {
		b.WriteString("<subject>")
		writeXMLTerm(b, inner.Subject)
		b.WriteString("</subject><predicate>")
		writeXMLTerm(b, inner.Predicate)
		b.WriteString("</predicate><object>")
		writeXMLTerm(b, inner.Object)
		b.WriteString("</object>")
	} else {
		b.WriteString(xmlText(t.Value()))
	}
	b.WriteString("</" + kindName(t) + ">")
}

func (xmlFormat) end(b *bytes.Buffer) { b.WriteString("</results>\n</sparql>\n") }

func attribute(name, value string) string {
	if value == "" {
		return ""
	}
	return " " + name + `="` + xmlText(value) + `"`
}

// xmlText escapes s. A character that XML 1.0 cannot carry becomes U+FFFD.
func xmlText(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // a Builder cannot fail
	return b.String()
}

type tsvFormat struct{ columns []string }

func (f tsvFormat) begin(b *bytes.Buffer) {
	row(b, len(f.columns), '\t', "\n", func(i int) string { return "?" + f.columns[i] })
}

func (tsvFormat) record(b *bytes.Buffer, r Record) error {
	row(b, len(r.Values), '\t', "\n", func(i int) string { return r.Values[i].String() })
	return nil
}

func (tsvFormat) end(*bytes.Buffer) {}

// csvFormat does its own quoting: encoding/csv drops a lone CR inside a field.
type csvFormat struct {
	columns []string
	exact   bool
}

func (f csvFormat) begin(b *bytes.Buffer) {
	row(b, len(f.columns), ',', "\r\n", func(i int) string { return f.columns[i] })
}

func (f csvFormat) record(b *bytes.Buffer, r Record) error {
	row(b, len(r.Values), ',', "\r\n", func(i int) string {
		cell := csvText(r.Values[i])
		if !f.exact {
			cell = defuse(cell)
		}
		// A spreadsheet may take a semicolon or a tab to start a cell of its own.
		if strings.ContainsAny(cell, "\",\r\n") || !f.exact && strings.ContainsAny(cell, ";\t") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		return cell
	})
	return nil
}

// csvText writes a term with no syntax round it, but for the quotes of a literal in a triple term.
func csvText(t rdf.Term) string {
	if t.Kind() == rdf.KindBlank {
		return "_:" + t.Value()
	}
	inner, ok := t.Triple()
	if !ok {
		return t.Value()
	}
	object := csvText(inner.Object)
	if inner.Object.Kind() == rdf.KindLiteral {
		object = `"` + strings.ReplaceAll(object, `"`, `""`) + `"`
	}
	return "<<( " + csvText(inner.Subject) + " " + csvText(inner.Predicate) + " " + object + " )>>"
}

func (csvFormat) end(*bytes.Buffer) {}

// defuse puts an apostrophe before a cell that a spreadsheet would evaluate, and
// writes out the control characters that a terminal would obey. A number such as
// -5 is left as it is.
func defuse(cell string) string {
	cell = escapeControls(cell, "\t\r\n")
	start := strings.TrimLeft(cell, " \t\r\n")
	if start == "" || !strings.ContainsRune("=+-@＝＋－＠", []rune(start)[0]) {
		return cell
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil && strings.Trim(cell, "+-.0123456789eE") == "" {
		return cell
	}
	return "'" + cell
}

func row(b *bytes.Buffer, n int, separator byte, end string, cell func(i int) string) {
	for i := range n {
		if i > 0 {
			b.WriteByte(separator)
		}
		b.WriteString(cell(i))
	}
	b.WriteString(end)
}
