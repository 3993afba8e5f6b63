package sparql_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestWikidataDialect(t *testing.T) {
	data := turtle(t, `
		:a :p :cat, <http://www.wikidata.org/entity/Q9>, :plain, 7 .
		:cat rdfs:label "cat"@en, "kitty"@en, "Katze"@de, "Mieze"@de, "chat"@fr-CA ;
			<http://www.w3.org/2004/02/skos/core#altLabel> "puss"@en, "mog"@en ; <http://schema.org/description> "pet"@en .
		:plain rdfs:label "untagged", "any"@mul .`)
	in := func(languages, triples string) string {
		return ` SERVICE wikibase:label { bd:serviceParam wikibase:language "` + languages + `" . ` + triples + ` } `
	}
	for query, want := range map[string]string{
		`SELECT ?xLabel { :a :p ?x` + in("[AUTO_LANGUAGE], en", "") + `}`:                                          `"7" | "Q9" | "cat"@en | "urn:plain"`,
		`SELECT ?xLabel {` + in("fr,de,mul", "") + `:a :p ?x FILTER isIRI(?x) }`:                                   `"Katze, Mieze"@de | "Q9" | "any"@mul`,
		`SELECT ?xAltLabel ?xDescription { VALUES ?x { :cat :plain UNDEF }` + in("en", "") + `}`:                   `"mog, puss"@en "pet"@en | - - | - -`,
		`SELECT ?xLabel { VALUES (?x ?xLabel) { (:cat 1) (UNDEF UNDEF) }` + in("en", "") + `}`:                     `- | 1`,
		`SELECT ?xLabel ?n { BIND(:cat AS ?x)` + in("de", "?x rdfs:label ?n") + `}`:                                `- "Katze"@de`,
		`SELECT ?u { BIND(:cat AS ?x)` + in("en", "?x rdfs:label ?n") + `BIND(UCASE(?n) AS ?u) }`:                  `"CAT"@en`,
		`SELECT ?n { :a :p ?x OPTIONAL {` + in("en", "?x rdfs:label ?n") + `} FILTER(LANG(?n)) }`:                  `"cat"@en`,
		`SELECT ?xLabel (COUNT(*) AS ?n) { VALUES ?x { :cat :cat }` + in("en", "") + `} GROUP BY ?xLabel`:          `"cat"@en 2`,
		`SELECT ?x { hint:Query hint:optimizer "None" . :a :p ?x . hint:Prior hint:runFirst true FILTER(?x = 7) }`: "7",
		`SELECT ?n WITH { SELECT ?x { :a :p ?x } } AS %all WITH { SELECT (COUNT(*) AS ?n) { INCLUDE %all } } AS %count
		 WHERE { INCLUDE %count INCLUDE %all FILTER isLiteral(?x) }`: "4",
	} {
		for _, r := range []result{runLocal(t, data, query), newWeb(t, data).run(query)} {
			if got := strings.Join(slices.Sorted(slices.Values(r.lines())), " | "); got != want || r.err != nil {
				t.Errorf("%s\ngot  %s (%v)\nwant %s", query, got, r.err, want)
			}
		}
	}
}

func TestOnlyTheRowsThatASortKeepsAreLabelled(t *testing.T) {
	w := newWeb(t, turtle(t, `:a :p :b, :c, :d, :e, :f . :f rdfs:label "F"@en . :e rdfs:label "E"@en .`))
	w.shuffle = rand.New(rand.NewPCG(1, 2))
	r := w.run(`SELECT DISTINCT ?x ?xLabel { :a :p ?x SERVICE wikibase:label { bd:serviceParam wikibase:language "en" } } ORDER BY DESC(?x) LIMIT 2`)
	if got := strings.Join(r.lines(), " | "); got != `:f "F"@en | :e "E"@en` || len(w.read) > 4 {
		t.Errorf("got %s (%v) from %d documents", got, r.err, len(w.read))
	}
}
