package nodetable_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/nodetable"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// example is a table, its nodes with a name as ‹name›, and part of all that is said about it.
type example struct{ text, columns, want, said string }

func check(t *testing.T, width int, examples []example) {
	t.Helper()
	prefixes := rdf.Prefixes{"x": "http://x/"}
	for _, e := range examples {
		table, err := nodetable.Read(e.text, nodetable.Options{
			Width: width, Columns: strings.FieldsFunc(e.columns, func(r rune) bool { return r == '+' }),
			Term: func(text string) (rdf.Term, error) { return pathsyntax.ParseNode(text, prefixes) },
			Name: func(text string) (rdf.Term, error) { return rdf.IRI("‹" + text + "›"), nil },
		})
		var nodes []string
		for _, entry := range table.Entries {
			nodes = append(nodes, strings.TrimPrefix(strings.TrimPrefix(entry.Node.Key(), "http://x/"), "<"))
		}
		said := strings.Join(table.Remarks, "\n")
		if len(table.Faults) > 0 {
			said += fmt.Sprint("fault: ", errors.Join(table.Faults...))
		}
		if err != nil {
			nodes, said = nil, "error: "+err.Error()
		}
		if got := strings.Join(nodes, " "); got != e.want || !strings.Contains(said, e.said) || e.said == "" && said != "" {
			t.Errorf("%q\ngave %q and said %q\nwant %q and %q", e.text, got, said, e.want, e.said)
		}
	}
}

func TestPlainLists(t *testing.T) {
	check(t, 1, []example{
		{"IRI\n# a comment, \"open\n\tx:a\t\r\n\n\"x:b\"\r<http://x/c,d>", "", "a b c,d", ""},
		{"x:Washington,_D.C.\nx:Paris,_Texas\n", "", "Washington,_D.C. Paris,_Texas", ""},
		{"x:2,4-Dinitrophenol\ntag:x,2005:a\ngeo:48.2,16.3", "", "2,4-Dinitrophenol tag:x,2005:a geo:48.2,16.3", ""},
		{"x:a\nx:b,c\n", "", "a b,c", "line 2 as one IRI"},
		{"x:a,\nx:b\n\"x:c\",\n<http://x/d> ;", "", "a b c d", ""},
		{"x:a, x:b, x:c", "", "a b c", ""},
		{"\"Cats\"\nx:a\n\"a, b\"@en\n\"say \\\"no\\\"\"", "", `"Cats" a "a, b"@en "say "no""`, ""},
		{"\"Cats\"\n\"Dogs, wild\"", "", `"Cats" "Dogs, wild"`, ""},
		{"\u00A0x:a\u200B\n“x:b”\n\x1A", "", "a b", ""},
		{"x:a\ny:b\nx:c", "", "a c", `fault: line 2: unknown prefix "y:"`},
		{"http//x/a\nx:b", "", "b", "fault: line 1"},
		{"x:a\n#N/A\nx:c", "", "a c", `fault: line 2: "#N/A"`},
		{"x:e\u0301", "", "e\u0301", "accents as separate"},
		{"Q42\nx:b", "", "b", `"Q42", were taken for a heading`},
		{"y:a\ny:b", "", "", `error: line 1: unknown prefix`},
		{"iri\n", "", "", "no nodes"},
		{"", "", "", "no nodes"},
		{"PK\x03\x04", "", "", "save the sheet as CSV"},
	})
}

func TestTables(t *testing.T) {
	check(t, 1, []example{
		{"iri,label\nx:a,Cats\nx:b\n", "", "a b", ""},
		{"http://x/a,Cats\nhttp://x/b,Dogs", "", "a b", ""},
		{"x:a,Cats", "", "a", ""},
		{"x:Washington,_D.C.,Capital\nx:b,", "", "Washington,_D.C. b", ""},
		{"Concept URI;Gewicht\nx:a;1,5\nx:b,c;2", "", "a b,c", ""},
		{"x:a,Cats; wild\nx:b,Dogs", "", "a b", ""},
		{"sep=;\nNr;URI\n1;x:a\n;\n2;x:b", "", "a b", ""},
		{"\"Label\",\"Link\"\n\"Cats,\nwild\",\"x:a\"\n\"5\"\" disks\",\"x:b\"", "", "a b", ""},
		{"My list,\n,\nlabel,iri\nCats,x:a\nDogs,\n", "", "a", "passed over line 5"},
		{"#,iri\n1,x:a\n#,iri\n2,x:b", "", "a b", ""},
		{"?n\t?answer\n\"1\"^^<urn:int>\t<http://x/a>", "", "a", ""},
		{"answer,length,shortest,path\r\nhttp://x/a,1,true,<http://x/s> <http://x/p> <http://x/a>\r\n", "", "a", ""},
		{"iri,label\nx:a,Zo\uFFFD", "", "a", ""},
		{"iri,label\nx:Zo\uFFFD,a", "", "", "line 2: \"x:Zo\uFFFD\" is not UTF-8"},
		{"one,two\nx:a,x:b", "", "a", "column 2 was not read"},
		{"PMID:1,x:a\nPMID:2,x:b", "", "a b", "column 1 was not read"},
		{"one,two\nx:a,x:b", "TWO", "b", ""},
		{"x:id,x:match\nx:a,x:b", "x:match", "b", ""},
		{"x:a\tx:b", "2", "b", ""},
		{"one,two\nx:a,x:b", "three", "", `the columns are "one", "two"`},
		{"x:a,x:b", "3", "", "numbered 1 to 2"},
		{"x:a,x:b", "0", "", "there is none"},
	})
}

func TestNames(t *testing.T) {
	check(t, 1, []example{
		{"Back to the Future\nJaws", "", "‹Back to the Future› ‹Jaws›", ""},
		{"Curie, Marie\nBacon, Kevin", "", "‹Curie, Marie› ‹Bacon, Kevin›", ""},
		{"Name\n\"Curie, Marie\"\nPlato", "", "‹Curie, Marie› ‹Plato›", ""},
		{"born;name\n1867;Marie Curie", "", "‹Marie Curie›", ""},
		{"who,iri\nPlato,x:a\nx:b,x:c", "who", "‹Plato› b", ""},
		{"x:a\nPlato\nn/a", "", "a ‹Plato›", "fault: line 3"},
		{"x:a,one\nPlato,two", "", "a", "fault: line 2"},
		{"who,born\nMarie Curie,1867", "who", "‹Marie Curie›", ""},
		{"Plato,Athens\nKant,Königsberg", "", "", "name it with --column"},
	})
}

func TestPairs(t *testing.T) {
	check(t, 2, []example{
		{"From\tTo\nx:a\t\tx:b\n\"x:c\"\t\"Cats\"\t\nx:d x:e,", "", `a b c "Cats" d e`, ""},
		{"x:a,b x:c", "", "a,b c", ""},
		{"x:a, x:b\nx:c, x:d", "", "a b c d", ""},
		{"x:a\tx:b\tfriends\nx:c\tx:d", "", "a b c d", ""},
		{"x:a;Cats;x:b;Dogs", "", "a b", ""},
		{"to,from\nx:a,x:b", "", "b a", ""},
		{"to from\nx:a x:b", "", "b a", ""},
		{"why,Target IRI,source_iri\nx:p,x:a,x:b", "", "b a", ""},
		{"one,two,three\nx:a,x:b,x:c", "three,one", "c a", ""},
		{"one,two,three\nx:a,x:b,x:c", "2+1", "b a", ""},
		{"from,to\nPlato,x:a\nKant,x:b", "", "‹Plato› a ‹Kant› b", ""},
		{"x:a\tx:b\nx:c", "", "a b", `fault: line 2: "x:c" stands alone`},
		{"x:a\tx:b\nx:c,x:d", "", "", "error: line 2: give two nodes"},
		{"x:a\nx:b", "", "", "error: line 1: give two nodes"},
	})
}

// Whatever encoding/csv writes must give back its column of nodes, and any damage to it an answer or an error.
func TestRandomSheets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	term := func(text string) (rdf.Term, error) { return pathsyntax.ParseNode(text, nil) }
	for range 1000 {
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rune(pick(",", ";", "\t")[0]), random.IntN(2) == 0
		column, records, want := random.IntN(3), [][]string{{"one", "two", "three"}}, []string(nil)
		for range 1 + random.IntN(4) {
			record := make([]string, 3)
			for i := range record {
				record[i] = pick("", "Cats", "1,5", "a; b", "Curie, Marie", `5" disk`, "two\nlines", "10:30", "a|b")
			}
			record[column] = "http://x/" + pick("a", "Zoë", "Paris,_Texas", "a;b", "a?b=1,2")
			records, want = append(records, record), append(want, record[column])
		}
		if err := w.WriteAll(records); err != nil {
			t.Fatal(err)
		}
		table, err := nodetable.Read(text.String(), nodetable.Options{Width: 1, Term: term, Name: term})
		if err != nil || !slices.EqualFunc(table.Entries, want, func(e nodetable.Entry, iri string) bool { return e.Node == rdf.IRI(iri) }) {
			t.Fatalf("%q gave %v, %v", &text, table, err)
		}
		at, width := random.IntN(text.Len()), 1+random.IntN(2)
		damaged := text.String()[at:] + pick(`"`, ",", "<", "\t;", "#", " ") + text.String()[:at]
		table, err = nodetable.Read(damaged, nodetable.Options{Width: width, Term: term, Name: term})
		if err == nil && (len(table.Entries) == 0 || len(table.Entries)%width != 0) {
			t.Fatalf("%q gave %v", damaged, table)
		}
	}
}
