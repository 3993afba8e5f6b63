package traverse_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestSelectOverEndpoints(t *testing.T) {
	data := testweb.Turtle(t, sparqlFriends+` :d :knows :e . :e :age 7 .`)
	sources := map[string]traverse.Options{
		"a file":       {Data: []string{triplesFile(t, data)}},
		"one endpoint": {Endpoints: federate(t, splitBySubject(data, 1)).urls},
		"three":        {Endpoints: federate(t, splitAtRandom(data, 3)).urls},
		"twins":        {Endpoints: federate(t, slices.Repeat(splitBySubject(data, 1), 2)).urls},
	}
	for query, want := range map[string]string{
		`SELECT ?x { :a :knows/:knows ?x }`:                                     "d|d",
		`SELECT DISTINCT ?x { :a :knows/:knows ?x }`:                            "d",
		`SELECT ?x { ?x :knows+ ?y . ?y :name "D" }`:                            "a|b|c",
		`SELECT ?p ?o { :b ?p ?o }`:                                             "knows d|name B",
		`SELECT ?x ?n { :c :knows* ?x OPTIONAL { ?x :name ?n FILTER(?n>"C")} }`: "c |d D|e ",
		`SELECT ?x { { ?x :age 7 } UNION { :d :knows ?x } }`:                    "e|e",
		`SELECT ?x ?y { :a :knows ?x VALUES (?x ?y) { (:b 1) (UNDEF 2) } }`:     "b 1|b 2|c 2",
		`SELECT ?y { VALUES ?x { :e :absent } ?x :knows* ?y }`:                  "e",
		`SELECT ?y { :absent :knows* ?y }`:                                      "absent",
		`SELECT (COUNT(*) AS ?n) { :a :knows/:knows+ ?x }`:                      "4",
		`SELECT ?x { :a :knows* ?x } ORDER BY DESC(?x) OFFSET 3`:                "a|b",
	} {
		for name, o := range sources {
			lines, report, err := selectFrom(t, o, query)
			if got := strings.Join(lines, "|"); err != nil || got != want || !report.Complete {
				t.Errorf("%s on %s: got %q (%v), want %q; %+v", query, name, got, err, want, report)
			}
		}
	}
}

func TestSelectReportsABrokenEndpoint(t *testing.T) {
	broken := testendpoint.Start(t, nil, testendpoint.Options{MaxURL: 1})
	whole := testendpoint.Start(t, testweb.Turtle(t, sparqlFriends), testendpoint.Options{})
	lines, report, err := selectFrom(t, traverse.Options{Endpoints: []string{broken.URL, whole.URL}}, `SELECT ?x { :a :knows+ ?x }`)
	if err != nil || !slices.Equal(lines, []string{"b", "c", "d"}) || report.Complete || report.GapCount == 0 {
		t.Errorf("got %q (%v), with %+v", lines, err, report)
	}
}
