package queries_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/queries"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// standIns has a few nodes under each publisher's own IRIs.
const standIns = `
pid:MichaelStonebraker rdfs:label "Mike" .
rec:1 rdfs:label "One" ; dblp:authoredBy pid:MichaelStonebraker, pid:A ; dblp:publishedInStream rec:j .
rec:2 rdfs:label "Two" ; dblp:authoredBy pid:MichaelStonebraker ; dblp:publishedInStream rec:c .
rec:3 rdfs:label "Three" ; dblp:authoredBy pid:A, pid:B .
rec:j a dblp:Journal ; rdfs:label "J" . rec:c a dblp:Conference ; rdfs:label "C" .
pid:A rdfs:label "A" . pid:B foaf:name "B" .

dbr:Kevin_Bacon foaf:name "Kevin" ; rdfs:label "Bacon" ; owl:sameAs yago:Kevin_Bacon .
dbr:F dbo:starring dbr:Kevin_Bacon, dbr:X . dbr:G dbo:starring dbr:X, dbr:Y .
dbr:X foaf:name "X" . dbr:Y rdfs:label "Y" ; owl:sameAs wd:Q2 .
yago:H schema:actor yago:Kevin_Bacon, yago:Z . yago:Z rdfs:label "Z" .
wd:Q3 wdt:P161 wd:Q2, wd:Q4 . wd:Q4 rdfs:label "W" .

yago:Netherlands schema:memberOf yago:NATO . yago:Belgium yago:neighbors yago:Netherlands ; schema:location yago:Europe .
yago:Schiphol a schema:Airport ; schema:location yago:Holland . yago:Holland schema:location yago:Netherlands .
dbr:Amsterdam owl:sameAs wd:Q727 . yago:Amsterdam owl:sameAs wd:Q727 .
lcsh:sh89003285 skos:broader lcsh:s . lcsh:s skos:prefLabel "Science" .
wd:Q146 wdt:P279 wd:Q5 . wd:Q5 wdt:P279 wd:Q6 ; rdfs:label "pet"@en, "Haustier"@de .

wd:Q145 p:P463 wd:s1, wd:s2 . wd:s1 ps:P463 wd:Q7184 ; pq:P580 1949 . wd:s2 ps:P463 wd:Q458 ; pq:P582 2020 .
obo:UBERON_0002135 rdfs:subClassOf obo:valve, [ owl:onProperty obo:RO_0002220 ; owl:someValuesFrom obo:atrium ] .
obo:valve rdfs:subClassOf [ owl:onProperty obo:BFO_0000050 ; owl:someValuesFrom obo:heart ] . obo:heart rdfs:label "heart" .
`

func prefixes() rdf.Prefixes {
	p := rdf.CommonPrefixes()
	p["pid"], p["rec"] = "https://dblp.org/pid/s/", "https://dblp.org/rec/"
	return p
}

func rows(t *testing.T, o traverse.Options, text string) []string {
	t.Helper()
	q, err := traverse.ParseSPARQL(text, rdf.Prefixes{}) // each file declares all that it uses
	if err != nil {
		t.Fatal(err)
	}
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	var all []string
	run := engine.Select(t.Context(), q)
	for row, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		var cells []string
		for _, term := range row.Terms {
			cells = append(cells, prefixes().Shorten(term))
		}
		all = append(all, strings.Join(cells, "="))
	}
	if report := run.Report(); !report.Complete {
		t.Errorf("%+v", report)
	}
	slices.Sort(all)
	return all
}

func TestEveryQueryOnStandIns(t *testing.T) {
	want := map[string]string{
		"publications": `"One" "Two"`, "journals": `"J"`, "conferences": `"C"`, "direct-coauthors": `"A"`,
		"coauthor-iris": `pid:A pid:B`, "coauthor": `"A" "B"`, "coactors": `"X" "Y"`, "coactors-yago": `yago:Z`,
		"bacon": `"W" "X" "Y" "Z"`, "nato": `yago:Belgium yago:Europe`, "airports": `yago:Holland yago:Netherlands`,
		"same-as": `dbr:Amsterdam wd:Q727 yago:Amsterdam`, "broader-subjects": `lcsh:s="Science"`, "superclasses": `wd:Q5="pet"@en wd:Q6=`,
		"current-memberships": `wd:Q7184`, "obo-ancestors": `obo:heart="heart" obo:valve=`,
	}
	declarations := ""
	for name, iri := range prefixes() {
		declarations += fmt.Sprintf("PREFIX %s: <%s>\n", name, iri)
	}
	web := testweb.Start(t, testweb.Turtle(t, declarations+standIns), testweb.Options{})
	if len(queries.All()) != len(want) {
		t.Errorf("%d queries, want %d", len(queries.All()), len(want))
	}
	for _, q := range queries.All() {
		if got := strings.Join(rows(t, traverse.Options{Mirrors: web.Mirrors()}, q.Text), " "); got != want[q.Name] {
			t.Errorf("%s gives %s, want %s", q.Name, got, want[q.Name])
		}
		if q.DemoText != "" && len(rows(t, traverse.Options{Demo: true}, q.DemoText)) < 2 {
			t.Errorf("%s finds next to nothing in the sample web", q.Name)
		}
	}
}

func ExampleLookup() {
	named, err := queries.Lookup("broader-subjects")
	if err != nil {
		log.Fatal(err)
	}
	q, err := traverse.ParseSPARQL(named.DemoText, nil)
	if err != nil {
		log.Fatal(err)
	}
	engine, err := traverse.New(traverse.Options{Demo: true, Search: traverse.Search{Workers: 1}})
	if err != nil {
		log.Fatal(err)
	}
	defer engine.Close()
	for row, err := range engine.Select(context.Background(), q).Answers() {
		fmt.Println(row.Terms[1], err)
	}
	// Output:
	// "Relational databases" <nil>
	// "Databases" <nil>
	// "Computer science" <nil>
	// "Science" <nil>
}
