package traverse_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

func ExampleEngine_Construct() {
	engine, err := traverse.New(traverse.Options{Demo: true})
	if err != nil {
		panic(err)
	}
	defer engine.Close()
	query, err := traverse.ParseSPARQL(`CONSTRUCT { ?who <urn:bornIn> ?name } {
		VALUES ?who { <http://bib.example/Edsger_Dijkstra> }
		?who dbo:birthPlace/owl:sameAs/rdfs:label ?name }`, nil)
	if err != nil {
		panic(err)
	}
	for triple, err := range engine.Construct(context.Background(), query).Answers() {
		if err != nil {
			panic(err)
		}
		fmt.Println(triple)
	}
	// Output: <http://bib.example/Edsger_Dijkstra> <urn:bornIn> "Rotterdam" .
}

// wantRows runs a query, and wants those rows and that many gaps.
func wantRows(t *testing.T, o traverse.Options, query, want string, gaps int) traverse.Report {
	t.Helper()
	lines, report, err := selectFrom(t, o, query)
	if got := strings.Join(lines, "|"); err != nil || got != want || report.GapCount != gaps {
		t.Errorf("%s\ngot  %q (%v) with the gaps %v\nwant %q with %d", query, got, err, report.Gaps, want, gaps)
	}
	return report
}

func onWeb(web *testweb.Web) traverse.Options {
	return traverse.Options{Mirrors: web.Mirrors(), Rate: traverse.NoLimit, Retries: traverse.NoRetries}
}

func TestNegationNeverRestsOnAGap(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, `:a :knows :b, :c, :d . :b :age 1 . :c :age 2 .`), testweb.Options{})
	web.Handle("http://a.example/c", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) })
	for _, negation := range []string{
		`OPTIONAL { ?x :age ?y } FILTER(!BOUND(?y))`, `FILTER NOT EXISTS { ?x :age [] }`, `MINUS { ?x :age [] }`,
		`BIND(EXISTS { ?x :age+ [] } AS ?has) FILTER(!?has)`, `?x ![:age] ?x`,
		`FILTER NOT EXISTS { SELECT ?x { ?x :age ?y } GROUP BY ?x }`,
	} {
		wantRows(t, onWeb(web), `SELECT ?x { :a :knows ?x `+strings.Replace(negation, "?x !", ". ?x !", 1)+` }`, "d", 1)
	}
}

func TestGraphsOnTheWeb(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, sparqlFriends), testweb.Options{})
	web.Serve("http://a.example/list", "text/turtle", `<x> <name> "X" ; <knows> <y> . <y> <name> "Y" .`)
	for query, want := range map[string]string{
		`SELECT ?g ?n { :a :knows ?x GRAPH ?g { ?x :name ?n } }`:                                  "b B|c C",
		`SELECT ?g ?x { GRAPH ?g { :a :knows+ ?x } }`:                                             "a b|a c",
		`SELECT ?n { GRAPH :list { ?x :knows/:name ?n } }`:                                        "Y",
		`SELECT ?g (COUNT(*) AS ?n) { VALUES ?g { :list :d } GRAPH ?g { ?s ?p ?o } } GROUP BY ?g`: "d 3|list 3",
		`SELECT ?n FROM :list FROM :b { ?x :name ?n }`:                                            "B|X|Y",
		`SELECT ?g ?n FROM NAMED :list FROM NAMED :b { GRAPH ?g { ?x :name ?n } }`:                "b B|list X|list Y",
		`SELECT ?n FROM NAMED :b { ?x :name ?n }`:                                                 "",
	} {
		wantRows(t, onWeb(web), query, want, 0)
	}
	wantRows(t, onWeb(web), `ASK { FILTER NOT EXISTS { GRAPH :nowhere { ?s ?p ?o } } } GROUP BY (1)`, "", 1)
}

func TestFromOpensFilesOnlyForTheUsersOwnQuery(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "secret.ttl"), []byte(`<urn:a> <urn:p> "secret" .`), 0o600); err != nil {
		t.Fatal(err)
	}
	base := "file:///" + strings.TrimPrefix(filepath.ToSlash(folder), "/") + "/query.rq"
	engine := pathEngine(t, traverse.Options{Demo: true})
	for _, c := range []struct {
		text, base string
		untrusted  bool
		rows       int
	}{
		{`SELECT * FROM <secret.ttl> { ?s ?p ?o }`, base, false, 1},
		{`SELECT * FROM <secret.ttl> { ?s ?p ?o }`, base, true, 0},
		{`BASE <` + base + `> SELECT * FROM <secret.ttl> { ?s ?p ?o }`, "", false, 0},
		{`SELECT * { GRAPH <secret.ttl> { ?s ?p ?o } }`, base, false, 0},
	} {
		q, err := traverse.ParseSPARQLAt(c.text, c.base, nil)
		if err != nil {
			t.Fatal(err)
		}
		run := engine.With(traverse.Search{Untrusted: c.untrusted}).Select(t.Context(), q)
		for _, err := range run.Answers() {
			if err != nil {
				t.Fatal(err)
			}
		}
		if report := run.Report(); report.Answers != c.rows || report.GapCount != 1-c.rows {
			t.Errorf("%+v: %+v", c, report)
		}
	}
}

func numberedPeople(t *testing.T, n int) (local, remote []rdf.Triple) {
	var people, ages strings.Builder
	for i := range n {
		fmt.Fprintf(&people, ":hub :knows :n%d .\n", i)
		fmt.Fprintf(&ages, ":n%d :age %d .\n", i, i%10)
	}
	return testweb.Turtle(t, people.String()), testweb.Turtle(t, ages.String())
}

func TestServiceSendsBindingsInBatches(t *testing.T) {
	people, ages := numberedPeople(t, 450)
	o := traverse.Options{Data: []string{triplesFile(t, people)}, Rate: traverse.NoLimit, Retries: traverse.NoRetries}
	for _, c := range []struct {
		why      string
		quirks   testendpoint.Options
		limit    string
		want     string
		requests int
	}{
		{"three batches", testendpoint.Options{}, "", "450 2025", 5}, // two round results are checked for a cap
		{"a cap on rows splits them", testendpoint.Options{MaxRows: 120}, "", "450 2025", 11},
		{"a limit stops them", testendpoint.Options{}, "LIMIT 3", "3", 1},
	} {
		remote := testendpoint.Start(t, ages, c.quirks)
		lines, report, err := selectFrom(t, o, fmt.Sprintf(`SELECT (COUNT(*) AS ?n) (SUM(?age) AS ?sum) {
			SELECT * { SERVICE <%s> { ?x :age ?age } :hub :knows ?x } %s }`, remote.URL, c.limit))
		if err != nil || !report.Complete || !strings.HasPrefix(lines[0], c.want) || len(remote.Log()) > c.requests || report.Requests != len(remote.Log()) {
			t.Errorf("%s: %q (%v) from %d requests, with %+v", c.why, lines, err, len(remote.Log()), report)
		}
	}

	remote := testendpoint.Start(t, ages, testendpoint.Options{})
	o.Search.MaxRequests = 1
	if report := wantRows(t, o, `SELECT ?x { :hub :knows ?x FILTER NOT EXISTS { SERVICE <`+remote.URL+`> { ?x :age ?age FILTER(?age < 99) } } }`, "", 0); report.StoppedBy != source.StopMaxRequests {
		t.Errorf("with one request: %+v", report)
	}
}

func TestAServiceThatFailsIsAGap(t *testing.T) {
	broken := testendpoint.Start(t, nil, testendpoint.Options{Fault: func(testendpoint.Request) testendpoint.Fault { return testendpoint.Broken }})
	o := traverse.Options{Data: []string{triplesFile(t, testweb.Turtle(t, `:a :knows :b .`))}, Rate: traverse.NoLimit, Retries: traverse.NoRetries}
	service := " <" + broken.URL + "> { ?x :age ?age }"
	wantRows(t, o, `SELECT ?x { :a :knows ?x SERVICE`+service+` }`, "", 1)
	wantRows(t, o, `SELECT ?x { :a :knows ?x OPTIONAL { SERVICE`+service+` } }`, "", 1)
	wantRows(t, o, `SELECT ?x { :a :knows ?x SERVICE SILENT`+service+` }`, "b", 1)
}

func TestAStrangersServiceReachesNoMoreThanALink(t *testing.T) {
	private := testendpoint.Start(t, testweb.Turtle(t, sparqlFriends), testendpoint.Options{})
	query := `SELECT ?x { SERVICE <` + private.URL + `> { :a :knows ?x } }`
	wantRows(t, traverse.Options{}, query, "b|c", 0)
	before, untrusted := len(private.Log()), traverse.Search{Untrusted: true}
	if report := wantRows(t, traverse.Options{Search: untrusted}, query, "", 1); len(report.Gaps) != 1 || report.Gaps[0].Reason != source.PrivateAddress {
		t.Errorf("on the Web: %+v", report)
	}
	for _, o := range []traverse.Options{{Data: []string{triplesFile(t, testweb.Turtle(t, sparqlFriends))}}, {Endpoints: []string{private.URL}}} {
		o.Search = untrusted
		if _, _, err := selectFrom(t, o, query); err == nil || !strings.Contains(err.Error(), "SERVICE is not allowed") {
			t.Errorf("%+v: %v", o, err)
		}
	}
	if len(private.Log()) != before {
		t.Errorf("the endpoint was sent %v", private.Log()[before:])
	}
}

func TestJoinsAtAnEndpointStayClearOfHubs(t *testing.T) {
	var text strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&text, ":n%d a :Human .\n", i)
	}
	text.WriteString(":n1 :won :prize ; :spouse :n2 . :n2 :won :prize . :dog :won :prize .")
	remote := testendpoint.Start(t, testweb.Turtle(t, text.String()), testendpoint.Options{})
	o := traverse.Options{Endpoints: []string{remote.URL}, Rate: traverse.NoLimit}
	for query, want := range map[string]string{
		`SELECT ?x { ?x a :Human ; :won :prize }`:       "n1|n2",
		`SELECT ?x { ?x :won :prize ; a :Human }`:       "n1|n2",
		`SELECT (COUNT(*) AS ?n) { :Human ^a :n7 }`:     "1",
		`SELECT ?x ?y { ?x :spouse ?y }`:                "n1 n2",
		`SELECT DISTINCT ?x ?y { ?x ^:spouse/:won ?y }`: "n2 prize",
	} {
		if report := wantRows(t, o, query, want, 0); report.Triples > 20 || report.Requests > 5 {
			t.Errorf("%s took %d rows in %d requests", query, report.Triples, report.Requests)
		}
	}
	if lines, report, err := selectFrom(t, o, `SELECT * { ?s ?p ?o } LIMIT 5`); err != nil || len(lines) != 5 || report.Triples > 2000 {
		t.Errorf("a scan under a limit gave %q (%v), with %+v", lines, err, report)
	}
}

func TestAnEndpointIsSentWhatNamesAGraph(t *testing.T) {
	var sent []string
	web := testweb.Start(t, nil, testweb.Options{})
	web.Handle("http://a.example/sparql", func(w http.ResponseWriter, r *http.Request) {
		sent = append(sent, r.FormValue("query"))
		w.Header().Set("Content-Type", "application/sparql-results+json")
		fmt.Fprint(w, `{"head":{"vars":["x"]},"results":{"bindings":[{"x":{"type":"literal","value":"one"}}]}}`)
	})
	o := onWeb(web)
	o.Endpoints = []string{"http://a.example/sparql"}
	wantRows(t, o, `SELECT ?x { GRAPH :g { :a :p ?x } }`, "one", 0)
	wantRows(t, o, `SELECT (COUNT(?x) AS ?n) FROM :g { :a :p ?x }`, "1", 0)
	if want := []string{
		"PREFIX : <http://a.example/>\nSELECT * WHERE { GRAPH :g { :a :p ?x } }",
		"PREFIX : <http://a.example/>\nSELECT * FROM <http://a.example/g> WHERE { :a :p ?x }",
	}; !slices.Equal(sent, want) {
		t.Errorf("it was sent %q", sent)
	}
}

func TestWhatAQueryHoldsIsCharged(t *testing.T) {
	var product, doubling string
	for i := range 6 {
		product += fmt.Sprintf("VALUES ?v%d { 0 1 2 3 4 5 6 7 8 9 } ", i)
	}
	for i := range 22 {
		doubling += fmt.Sprintf("BIND(CONCAT(?s%[1]d, ?s%[1]d) AS ?s%d) ", i, i+1)
	}
	o := traverse.Options{Data: []string{triplesFile(t, testweb.Turtle(t, sparqlFriends))}, Search: traverse.Search{MaxMemory: 1 << 20}}
	for _, query := range []string{
		`SELECT ?v0 {` + product + `} ORDER BY ?v1`,
		`SELECT DISTINCT * {` + product + `}`,
		`SELECT (COUNT(DISTINCT *) AS ?n) {` + product + `}`,
		`SELECT (COUNT(*) AS ?n) {` + product + `} GROUP BY ?v1 ?v2 ?v3 ?v4 ?v5`,
		`SELECT (STRLEN(GROUP_CONCAT(?v0)) AS ?n) {` + product + `}`,
		`ASK { VALUES ?v5 { 11 12 } OPTIONAL { SELECT ?v5 {` + product + `} OFFSET 1 } }`,
		`ASK { FILTER(` + strings.Repeat("REPLACE(", 12) + `"a"` + strings.Repeat(`, "a", "aaaaaaaaaa")`, 12) + `) }`,
		`ASK { BIND("ab" AS ?s0) ` + doubling + `FILTER(?s22 = "") }`,
	} {
		if _, report, err := selectFrom(t, o, query); err != nil || report.StoppedBy != source.StopMaxMemory {
			t.Errorf("%.60s: %v, with %+v", query, err, report)
		}
	}
	for _, distinct := range []string{"", "DISTINCT"} {
		query := `SELECT ` + distinct + ` ?v0 ?v4 {` + product[:5*len(product)/6] + `} ORDER BY DESC(?v0) DESC(?v1) DESC(?v2) DESC(?v3) ?v4 LIMIT 2`
		if report := wantRows(t, o, query, "9 0|9 1", 0); report.StoppedBy != source.StopLimit {
			t.Errorf("a sort under a limit: %+v", report)
		}
	}
}
