package sparql_test

import (
	"encoding/xml"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

func readFile(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// turtle parses text, which can use the prefixes of these tests.
func turtle(t testing.TB, text string) (triples []rdf.Triple) {
	t.Helper()
	for name, namespace := range prefixes {
		text = "@prefix " + name + ": <" + namespace + "> .\n" + text
	}
	options := syntax.Options{Base: "http://suite.example/", ContentType: "text/turtle", Strict: true}
	if _, err := syntax.Parse(strings.NewReader(text), options, func(t rdf.Triple) { triples = append(triples, t) }); err != nil {
		t.Fatal(err)
	}
	return triples
}

// expectedLines reads a result in the W3C XML format, with its columns in the given order.
func expectedLines(t *testing.T, text string, columns []string) (lines []string) {
	t.Helper()
	var document struct {
		Variables []struct {
			Name string `xml:"name,attr"`
		} `xml:"head>variable"`
		Boolean bool `xml:"boolean"`
		Results []struct {
			Bindings []struct {
				Name    string `xml:"name,attr"`
				IRI     string `xml:"uri"`
				Literal struct {
					Text     string `xml:",chardata"`
					Datatype string `xml:"datatype,attr"`
				} `xml:"literal"`
			} `xml:"binding"`
		} `xml:"results>result"`
	}
	if err := xml.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	}
	if len(document.Variables) != len(columns) {
		t.Fatalf("the columns are %v, want %v", columns, document.Variables)
	}
	if document.Boolean {
		return []string{""}
	}
	for _, result := range document.Results {
		terms := make([]rdf.Term, len(columns))
		for _, b := range result.Bindings {
			i := slices.Index(columns, b.Name)
			if terms[i] = rdf.IRI(b.IRI); b.IRI == "" {
				terms[i] = rdf.TypedLiteral(b.Literal.Text, b.Literal.Datatype)
			}
		}
		lines = append(lines, line(terms))
	}
	return lines
}

func TestW3CPropertyPaths(t *testing.T) {
	folder := sharedtest.Data(t, "w3c", "property-path")
	read := func(file rdf.Term) string { return readFile(t, filepath.Join(folder, path.Base(file.Value()))) }
	manifest := runLocal(t, turtle(t, read(rdf.IRI("manifest.ttl"))), `
		PREFIX mf: <http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#>
		PREFIX qt: <http://www.w3.org/2001/sw/DataAccess/tests/test-query#>
		SELECT ?test ?query ?data ?result {
			[] mf:entries/rdf:rest*/rdf:first ?test .
			?test mf:action ?action ; mf:result ?result .
			?action qt:query ?query OPTIONAL { ?action qt:data ?data }
		}`)
	passed, refused := 0, 0
	for _, test := range manifest.rows {
		name, text := path.Base(test.Terms[0].Value()), read(test.Terms[1])
		q, err := sparql.Parse(text, nil)
		if err != nil {
			if refused++; !strings.Contains(err.Error(), "GRAPH is not supported") {
				t.Errorf("%s: %v", name, err)
			}
			continue
		}
		r := runLocal(t, turtle(t, read(test.Terms[2])), text)
		got, want := r.lines(), expectedLines(t, read(test.Terms[3]), q.Variables())
		if !strings.Contains(strings.ToUpper(text), "ORDER BY") {
			slices.Sort(got)
			slices.Sort(want)
		}
		if passed++; r.err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q (%v), want %q", name, got, r.err, want)
		}
	}
	if passed != 29 || refused != 4 {
		t.Errorf("ran %d tests and refused %d, want 29 and 4", passed, refused)
	}
}

// wdbench returns the queries of a WDBench file, which has a number, a comma and a pattern on each line.
func wdbench(t testing.TB, file string) (queries []string) {
	t.Helper()
	for line := range strings.Lines(readFile(t, sharedtest.Data(t, "queries", file))) {
		_, pattern, _ := strings.Cut(strings.TrimSpace(line), ",")
		queries = append(queries, "SELECT DISTINCT * WHERE { "+pattern+" }")
	}
	return queries
}

func TestWDBenchParses(t *testing.T) {
	for file, want := range map[string]int{"wdbench-paths.txt": 660, "wdbench-c2rpqs.txt": 539} {
		queries := wdbench(t, file)
		for _, text := range queries {
			mustPrepare(t, text, sparql.Local)
		}
		if len(queries) != want {
			t.Errorf("%s has %d queries, want %d", file, len(queries), want)
		}
	}
}

// anchoredWDBench returns the path queries that have a variable at one end only.
func anchoredWDBench(t testing.TB) []string {
	return slices.DeleteFunc(wdbench(t, "wdbench-paths.txt"), func(text string) bool { return strings.Count(text, "?x") != 1 })
}

func openWikidata(t testing.TB) *local.Graph {
	t.Helper()
	g, err := local.Open(t.Context(), []string{sharedtest.Data(t, "graphs", "wikidata.nt.gz")}, local.OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// countRows parses, plans and runs the queries, and spells out each row's terms.
func countRows(t testing.TB, g *local.Graph, queries []string) (rows int) {
	t.Helper()
	for _, text := range queries {
		_, err := mustPrepare(t, text, sparql.Local).Run(t.Context(), g.View(), sparql.Options{}, func(sparql.Row) bool {
			rows++
			return true
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return rows
}

func TestWDBenchRows(t *testing.T) {
	queries := anchoredWDBench(t)
	if rows := countRows(t, openWikidata(t), queries); len(queries) != 586 || rows != 597_801 {
		t.Errorf("%d queries gave %d rows, want 586 and 597,801", len(queries), rows)
	}
}
