package endpoints_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const xsd = "http://www.w3.org/2001/XMLSchema#"

// literalPairs have a literal of each common type, and one near it.
var literalPairs = [][2]string{
	{`true`, `false`}, {`5`, `6`}, {`"05"^^xsd:integer`, `50`}, {`"7"^^xsd:int`, `"8"^^xsd:int`}, {`"7"^^xsd:long`, `"-7"^^xsd:long`},
	{`1.50`, `1.51`}, {`2.0`, `2.1`}, {`1234567.891e0`, `1234567.892e0`}, {`0.12345678901234566e0`, `0.1234567e0`}, {`"0.1"^^xsd:float`, `"0.2"^^xsd:float`},
	{`"2020-01-01"^^xsd:date`, `"2020-01-02"^^xsd:date`}, {`"-0044-03-15"^^xsd:date`, `"0044-03-15"^^xsd:date`}, {`"2020"^^xsd:gYear`, `"2021"^^xsd:gYear`},
	{`"2020-01-01T01:00:00.5+01:00"^^xsd:dateTime`, `"2020-01-01T01:00:00Z"^^xsd:dateTime`}, {`"12:00:00"^^xsd:time`, `"12:00:01"^^xsd:time`},
	{`"P1D"^^xsd:duration`, `"P2D"^^xsd:duration`}, {`"colour"@en-GB`, `"colour"@en`}, {`"text"`, `"Text"`},
	{`"http://x.example/"^^xsd:anyURI`, `"http://y.example/"^^xsd:anyURI`}, {`"x"^^:own`, `"y"^^:own`},
}

func commonLiterals(t testing.TB) []rdf.Triple {
	text := "@prefix xsd: <" + xsd + "> . :yes a :C . :no a :C . :twin a :D ."
	for i, pair := range literalPairs {
		text += fmt.Sprintf(" :yes :v%d %s . :twin :v%[1]d %[2]s . :no :v%[1]d %[3]s .", i, pair[0], pair[1])
	}
	return testweb.Turtle(t, text)
}

// checkLiterals matches and joins on each literal, in every order of the patterns.
func checkLiterals(t *testing.T, o traverse.Options) {
	for i, pair := range literalPairs {
		for _, c := range []struct {
			patterns []string
			want     string
		}{
			{[]string{"?x a :C", "?x :v LITERAL"}, "yes"},
			{[]string{"VALUES ?x { :yes :no }", "?x :v LITERAL"}, "yes"},
			{[]string{"?x a :C", "FILTER NOT EXISTS { ?x :v LITERAL }"}, "no"},
			{[]string{"?x a :C", "?x :v|:other LITERAL"}, "yes"},
			{[]string{"?x a :C", "?x :v ?l", ":twin :v ?l"}, "yes"},
			{[]string{":no :v ?l", "?x :v ?l"}, "no"},
		} {
			for _, order := range orders(c.patterns) {
				q := strings.NewReplacer(":v", fmt.Sprint(":v", i), "LITERAL", pair[0]).Replace("SELECT ?x { " + strings.Join(order, " . ") + " }")
				if rows, report := selectRows(t, o, q); !slices.Equal(rows, []string{c.want}) || !report.Complete {
					t.Errorf("%s: got %q; %+v", q, rows, report.Gaps)
				}
			}
		}
	}
	if got := query(t, o, a("C"), "^a/[:v0 true]/[:v1 5]"); got.names() != "yes" || !got.Complete {
		t.Errorf("tests in a path: %q, %+v", got.names(), got.Report)
	}
}

func orders(items []string) (all [][]string) {
	if len(items) == 1 {
		return [][]string{items}
	}
	for i, item := range items {
		for _, rest := range orders(slices.Concat(items[:i], items[i+1:])) {
			all = append(all, append([]string{item}, rest...))
		}
	}
	return all
}

func checkDigits(t *testing.T, o traverse.Options) {
	if rows, report := selectRows(t, o, `SELECT ?v { :yes :v7 ?v FILTER(?v < 1234569) }`); !slices.Equal(rows, []string{"1234567.891"}) || !report.Complete {
		t.Errorf("got %q; %+v", rows, report)
	}
}

func TestAServersOwnSpellingOfALiteralLosesNoRow(t *testing.T) {
	respell := func(term rdf.Term) rdf.Term {
		switch term.Datatype() {
		case xsd + "integer":
			return rdf.TypedLiteral(term.Value(), xsd+"int")
		case xsd + "boolean":
			return rdf.TypedLiteral(map[string]string{"true": "1", "false": "0"}[term.Value()], term.Datatype())
		case xsd + "double":
			value, _ := strconv.ParseFloat(term.Value(), 64)
			return rdf.TypedLiteral(strconv.FormatFloat(value, 'g', 6, 64), term.Datatype())
		}
		return term
	}
	// The data has the tag as en-GB, and this server matches tags by case.
	o := only(testendpoint.Start(t, commonLiterals(t), testendpoint.Options{Respell: respell, Rewrite: strings.NewReplacer("@en-gb", "@zz").Replace}).URL)
	checkDigits(t, o)
	for q, want := range map[string]string{
		`SELECT ?x { ?x a :C ; :v0 true }`:                 "yes",
		`SELECT ?x { ?x a :C ; :v1|:other 5 }`:             "yes",
		`SELECT ?x { :no :v1 ?l . ?x :v1 ?l }`:             "no",
		`SELECT ?x { ?x :v16 "colour"@en-GB }`:             "twin yes",
		`SELECT ?x { :yes :v16 ?l . ?x :v16 ?l }`:          "twin yes",
		`SELECT ?x { ?x a :C MINUS { ?x :v0|:other true}}`: "no",
	} {
		if rows, report := selectRows(t, o, q); strings.Join(rows, " ") != want || !report.Complete {
			t.Errorf("%s: got %q; %+v", q, rows, report)
		}
	}
	o.CacheDir = t.TempDir()
	for _, o.Offline = range []bool{false, true} {
		if got := query(t, o, a("C"), "^a/[:v0 true]/[:v1 5]"); got.names() != "yes" || !got.Complete {
			t.Errorf("tests in a path: %q, %+v", got.names(), got.Report)
		}
	}
	// It writes false as 0, but does not read 0 as false.
	if got := query(t, only(o.Endpoints[0]), a("no"), ":v0/^:v0"); got.reasons() != "endpoint-error" {
		t.Errorf("a literal that the server does not find again: %+v", got.Report)
	}
}

func TestAServerThatTellsSpellingsApartGainsNoRow(t *testing.T) {
	triples := testweb.Turtle(t, `:a :n 5 ; a :C . :b :n "5"^^<`+xsd+`int> ; a :C . :c :n 5.0, 5 ; a :C .`)
	o, file := only(testendpoint.Start(t, triples, testendpoint.Options{}).URL), asFile(t, triples)
	agree(t, o, file, a("C"), "^a/[:n 5]")
	agree(t, o, file, a("b"), ":n/^:n")
}

func TestALiteralIsLookedUpAtTheFallbackOfTheNodeThatHasIt(t *testing.T) {
	triples := testweb.Turtle(t, `:a :p "l" . :b :p "l" .`)
	o := withFallback(testweb.Start(t, triples, testweb.Options{}), "http://a.example/", testendpoint.Start(t, triples, testendpoint.Options{}).URL)
	if rows, report := selectRows(t, o, `SELECT ?x { :a :p ?l . ?x :p ?l }`); strings.Join(rows, " ") != "a b" || !report.Complete || len(report.Notes) > 0 {
		t.Errorf("got %q; %+v", rows, report)
	}
}

func TestTermsOfRDF12SurviveTheCache(t *testing.T) {
	triples := testweb.Turtle(t, `:a :p <<( :s :q "two words" )>>, "text"@ar--rtl .`)
	o := only(testendpoint.Start(t, triples, testendpoint.Options{}).URL)
	o.CacheDir = t.TempDir()
	for _, o.Offline = range []bool{false, true} {
		agree(t, o, asFile(t, triples), a("a"), ":p/:p?")
	}
}

func TestAPathThroughAListOfBlankNodesIsFoundOrLeavesAGap(t *testing.T) {
	for _, c := range []struct{ items, target int }{{4, 1}, {4, 3}, {9, 4}, {30, 1}, {30, 14}, {30, 28}} {
		list := ""
		for i := range c.items {
			list += fmt.Sprint(" :item", i)
		}
		engine, err := traverse.New(only(testendpoint.Start(t, testweb.Turtle(t, ":owner :list ("+list+" ) ."), testendpoint.Options{}).URL))
		if err != nil {
			t.Fatal(err)
		}
		run, length := engine.Paths(t.Context(), a("owner"), a(fmt.Sprint("item", c.target)), traverse.PathOptions{K: 2}), 0
		for path, err := range run.Answers() {
			if err != nil {
				t.Fatal(err)
			}
			length = path.Length
		}
		if gaps := run.Report().GapCount; length != c.target+2 && gaps == 0 || c.items < 10 && gaps > 0 {
			t.Errorf("%+v: %d steps, %+v", c, length, run.Report())
		}
		engine.Close()
	}
}

const manyLanguages = `:one :label "ein"@de-AT, "one"@en, "un"@fr, "1" ; :note "seul"@fr . :two :label "zwei"@de, "two"@en, "deux"@fr .`

// checkLanguages reads the labels of two nodes in a run that wants German.
func checkLanguages(t *testing.T, url string) {
	run := lookup.NewRun(graph.Labels{Out: graph.Set[rdf.Term]{Members: []rdf.Term{a("label"), a("note")}}}, &ledger.Ledger{}, 1)
	run.Languages = []string{"de"}
	session, all := open(t, url).Open(run), run.Alphabet.Mask(graph.NewFilter(run.Terms, run.Alphabet.All()))
	asks := []lookup.Ask{{Node: run.Terms.ID(a("one")), Want: all}, {Node: run.Terms.ID(a("two")), Want: all}}
	got := make([][]string, 2)
	err := session.Plan(nil, asks[0])[0].Lane.LookUp(t.Context(), asks, func(i int, r lookup.Result) {
		for _, e := range r.Edges {
			got[i] = append(got[i], run.Terms.Term(e.To).Value())
		}
	})
	if err != nil || !slices.Contains(got[0], "seul") || !slices.Contains(got[0], "ein") || !slices.Equal(got[1], []string{"zwei"}) {
		t.Errorf("got %q (%v)", got, err)
	}
}

func TestARunForNamesLeavesOutOtherLanguagesUnlessThereIsNothingElse(t *testing.T) {
	checkLanguages(t, testendpoint.Start(t, testweb.Turtle(t, manyLanguages), testendpoint.Options{}).URL)
}
