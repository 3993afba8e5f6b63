package results_test

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func hostile() []rdf.Term {
	return []rdf.Term{
		rdf.Literal(`=HYPERLINK("http://evil.example","x")`),
		rdf.LangLiteral("tab\tline\nreturn\r\"quote\" \\ <b>&amp;]]>, é", "en-GB"),
		rdf.TypedLiteral("-5", "http://www.w3.org/2001/XMLSchema#integer"),
		rdf.IRI("http://a.example/?a=1&b='2'"),
		rdf.Blank("b1"),
	}
}

// write returns a document with a record for each term, beside an unbound column.
func write(t *testing.T, o results.Options, terms []rdf.Term) string {
	t.Helper()
	var b strings.Builder
	o.Columns = []string{"x", "unbound"}
	w, err := results.NewWriter(&b, o)
	if err != nil {
		t.Fatal(err)
	}
	for _, term := range terms {
		step := traverse.Step{From: term, Predicate: rdf.IRI("urn:p"), Inverse: true, To: rdf.IRI("urn:s"), Source: term.Value()}
		record := results.Record{Values: []rdf.Term{term, {}}, JSON: term, Title: results.Show(nil, term), Paths: [][]traverse.Step{{step, step}}}
		if err := w.Write(record); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func termOf(kind, value, language, datatype string) rdf.Term {
	switch {
	case kind == "uri":
		return rdf.IRI(value)
	case kind == "bnode":
		return rdf.Blank(value)
	case language != "":
		return rdf.LangLiteral(value, language)
	}
	return rdf.TypedLiteral(value, datatype)
}

func TestOtherReadersGetTheSameTerms(t *testing.T) {
	for _, terms := range [][]rdf.Term{hostile(), nil} {
		got := map[string][]rdf.Term{}

		var asJSON struct {
			Results struct {
				Bindings []map[string]map[string]string
			}
		}
		if err := json.Unmarshal([]byte(write(t, results.Options{Format: "json"}, terms)), &asJSON); err != nil {
			t.Fatal(err)
		}
		for _, row := range asJSON.Results.Bindings {
			for _, x := range row {
				got["json"] = append(got["json"], termOf(x["type"], x["value"], x["xml:lang"], x["datatype"]))
			}
		}

		var asXML struct {
			Bindings []struct {
				Term struct {
					XMLName  xml.Name
					Value    string `xml:",chardata"`
					Language string `xml:"lang,attr"`
					Datatype string `xml:"datatype,attr"`
				} `xml:",any"`
			} `xml:"results>result>binding"`
		}
		if err := xml.Unmarshal([]byte(write(t, results.Options{Format: "xml"}, terms)), &asXML); err != nil {
			t.Fatal(err)
		}
		for _, b := range asXML.Bindings {
			got["xml"] = append(got["xml"], termOf(b.Term.XMLName.Local, b.Term.Value, b.Term.Language, b.Term.Datatype))
		}

		triples := ""
		for _, line := range strings.SplitAfter(write(t, results.Options{Format: "tsv"}, terms), "\t\n") {
			if cell, ok := strings.CutSuffix(strings.TrimPrefix(line, "?x\t?unbound\n"), "\t\n"); ok && !strings.ContainsAny(cell, "\t\n") {
				triples += "<urn:s> <urn:p> " + cell + " .\n"
			}
		}
		for format, text := range map[string]string{"tsv": triples, "nt": write(t, results.Options{Format: "nt"}, terms)} {
			_, err := syntax.Parse(strings.NewReader(text), syntax.Options{ContentType: "application/n-triples", Strict: true}, func(triple rdf.Triple) {
				if triple.Object.Kind() == rdf.KindBlank {
					triple.Object = rdf.Blank("b1") // a parser renames it
				}
				got[format] = append(got[format], triple.Object)
			})
			if err != nil {
				t.Fatal(err)
			}
		}

		for _, format := range []string{"json", "xml", "tsv", "nt"} {
			if !slices.Equal(got[format], terms) {
				t.Errorf("%s reads back as %v", format, got[format])
			}
		}
	}
}

func TestCSVHasNoLiveFormula(t *testing.T) {
	cells := map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", " \t=1": "' \t=1", "＝1": "'＝1", "-Inf": "'-Inf",
		"-5": "-5", "+1.5e3": "+1.5e3", "a=b": "a=b", `a,"b"`: `a,"b"`, "x;=1": "x;=1", "\x1b[2J": `\u001B[2J`,
	}
	for text, guarded := range cells {
		for exact, want := range map[bool]string{false: guarded, true: text} {
			document := write(t, results.Options{Format: "csv", ExactCSV: exact}, []rdf.Term{rdf.Literal(text)})
			rows, err := csv.NewReader(strings.NewReader(document)).ReadAll()
			if err != nil || len(rows) != 2 || rows[1][0] != want || !strings.HasSuffix(document, ",\r\n") {
				t.Errorf("%q, exact %t: %q, %v", text, exact, document, err)
			}
		}
	}
}

func TestNothingSteersATerminal(t *testing.T) {
	const attack = "\x1b]0;owned\a\u009b2J\u202e\r\x7f"
	terms := []rdf.Term{rdf.Literal(attack), rdf.IRI("http://a.example/" + attack), rdf.LangLiteral("x", attack), rdf.TypedLiteral("x", attack)}
	for _, format := range []string{"text", "dot", "ndjson", "tsv", "nt"} {
		text := write(t, results.Options{Format: format, Prefixes: rdf.Prefixes{"a": "http://a.example/"}}, terms)
		if strings.ContainsFunc(text, func(r rune) bool {
			return unicode.IsControl(r) && r != '\n' && r != '\t' || r == '\u202e' && format == "text"
		}) {
			t.Errorf("%s: %q", format, text)
		}
	}
}

func TestDOTQuoting(t *testing.T) {
	got := write(t, results.Options{Format: "dot"}, []rdf.Term{rdf.Literal(`"]; x [\N &lt;\`)})
	want := `  n1 [label="\"\\\"]; x [\\\\N &amp;lt;\\\\\""];` + "\n" + `  n0 -> n1 [label="<urn:p>"];` + "\n}\n"
	if !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s", got)
	}
}
