package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/internal/store/local"
)

// Each query is refused on documents, at the ‸.
func TestRefusals(t *testing.T) {
	for marked, message := range map[string]string{
		"‸":                                    "expected SELECT, ASK, CONSTRUCT or DESCRIBE",
		"PREFIX a: <urn:a> ‸INSERT DATA {}":    "INSERT is not supported: it is an update",
		"ASK { :a :p ?x ‸GRAPH ?g {} }":        "documents cannot be listed",
		"ASK { ‸SERVICE ?e {} }":               "nothing binds ?e",
		"ASK { SERVICE ‸wikibase:around {} }":  "inside SERVICE <https://query.wikidata.org/sparql>",
		"ASK { SERVICE ‸wikibase:label {} }":   "needs a language",
		"ASK { INCLUDE ‸%a }":                  "no subquery before this is named %a",
		"ASK { ‸SELECTED }":                    "expected a subject",
		"ASK { :a :p ?x . ‸SELECT * {} }":      "braces of its own",
		"ASK { ‸NOT EXISTS {} }":               "need FILTER",
		"ASK { ‸<< :a :p :b >> :q ?x }":        "rdf:reifies",
		"ASK { :a :p ‸<<( :a :p ?o )>> }":      "only constants",
		"ASK { FILTER ‸near(1) }":              "SPARQL has no function near",
		"ASK { FILTER ‸:near(1) }":             "the function :near is not supported",
		"CONSTRUCT { :a ‸:p+ :b } {}":          "no paths",
		`ASK { FILTER ‸REGEX("a", "(a)\\1") }`: "invalid escape",
		`ASK { FILTER ‸REGEX("a", "a", "g") }`: "flags",

		"‸@prefix a: <urn:a> .":                "that is Turtle",
		"ASK { :a ‸xsdd:type ?x }":             `did you mean "xsd:"?`,
		"SELECT * { ‸rdff:a :p ?x }":           "rdff",
		"SELECT ‸{}":                           `a variable or "*"`,
		"SELECT ?x‸, ?y {}":                    "no commas",
		"SELECT ‸COUNT(*) {}":                  "(COUNT(...) AS ?n)",
		"SELECT ‸?x (COUNT(*) AS ?n) {}":       "?x must be in GROUP BY",
		"SELECT ‸* {} GROUP BY ?x":             "SELECT *",
		"SELECT ‸(1 AS ?x) { :a :p ?x }":       "already in use",
		"ASK { :a :p ?x ‸BIND(1 AS ?x) }":      "already in use",
		"ASK { FILTER(‸COUNT(*) > 1) }":        "only in SELECT, HAVING or ORDER BY",
		"ASK ‸{ :a :p ?x":                      "never closed",
		"ASK { :a :p ?x ‸?x :q ?y }":           `expected ".", ";" or "}", found "?x"`,
		"ASK { :a :p ‸}":                       "expected an object",
		"ASK { :a ‸?p/:q ?x }":                 "a variable cannot be part of a path",
		"ASK { FILTER(?x ‸== 1) }":             `compares with "="`,
		"ASK { FILTER ‸STRLEN(1, 2) }":         "takes 1 argument",
		"ASK { FILTER ‸BOUND(1) }":             "takes a variable",
		"ASK { VALUES (?x ?y) { ‸(1) } }":      "1 value(s) for 2",
		"ASK { VALUES (?x ‸?x) {} }":           "twice",
		"ASK {} LIMIT ‸-1":                     "whole number",
		"ASK {} ORDER BY DESC ‸?x":             "DESC(?x)",
		"ASK {} LIMIT 1 ‸ORDER BY ?x":          "the end of the query",
		"ASK { ?p ldw:kPaths (:a :b ‸0) }":     "1 or more",
		"ASK { :p ‸ldw:kPaths (:a :b 1) }":     "?path ldw:kPaths (FROM TO K)",
		"ASK { ?p ‸ldw:kPaths (:a ?b 1) }":     "both of its ends",
		"ASK { :a ‸(:p{900}){2} ?x }":          "more than 1000 steps",
		"ASK { :a :p ?x . ?y ‸:q+ ?z }":        "no IRI anchors the pattern ?y :q+ ?z",
		`ASK { ?x ‸:name "A" }`:                "a literal has no document",
		`ASK { VALUES ?n {1} ?x ‸:age ?n }`:    "a literal has no document",
		"ASK { OPTIONAL {:a :p ?x} ?x ‸:q ?y}": "?x can be unbound",
	} {
		before, after, _ := strings.Cut(marked, "‸")
		_, err := prepare(before+after, sparql.Documents)
		if fault, ok := errors.AsType[*pathsyntax.Error](err); !ok || !strings.Contains(fault.Message, message) || fault.Offset != len(before) {
			t.Errorf("%s: want %q, got\n%v", marked, message, err)
		}
	}
}

func TestLimits(t *testing.T) {
	var many strings.Builder
	for i := range 257 {
		fmt.Fprintf(&many, "?v%d ", i)
	}
	for message, text := range map[string]string{
		"nested more than 100":     "ASK " + strings.Repeat("{", 1e6),
		"brackets are nested":      "ASK { FILTER " + strings.Repeat("(", 1e6),
		"100 deep":                 "ASK { :a :p " + strings.Repeat("[ :p ", 1e6),
		"more than 256 variables":  "SELECT " + many.String() + "{}",
		"blank nodes":              "ASK { :a :p (" + strings.Repeat("1 ", 1e6),
		"more than 1000 patterns":  "ASK {" + strings.Repeat("OPTIONAL {}", 1e6),
		"more than 10000 operator": "ASK { FILTER (" + strings.Repeat("1+", 1e6),
	} {
		if _, err := prepare(text, sparql.Local); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%.30s: want %q, got %v", text, message, err)
		}
	}
	tangle := "ASK {" + strings.Repeat(" ?a :p ?b .", 900)
	for i := range 20 {
		tangle = strings.Replace(tangle, "?b .", fmt.Sprintf("?v%d .", i), 1)
	}
	tangle += " FILTER(1) }"
	for i := range 20 {
		tangle = strings.Replace(tangle, "ASK {", fmt.Sprintf("ASK { :a :p ?v%d . {", i), 1) + " FILTER(1) }"
	}
	if _, err := prepare(tangle, sparql.Local); err == nil || !strings.Contains(err.Error(), "to be planned") {
		t.Errorf("a tangle of groups gave %v", err)
	}
	for start, twice := range map[string]string{`"ab"`: "CONCAT(?v%[1]d, ?v%[1]d)", "99": "?v%[1]d * ?v%[1]d"} {
		text := "ASK { BIND(" + start + " AS ?v0)"
		for i := range 60 {
			text += fmt.Sprintf(" BIND("+twice+" AS ?v%[2]d)", i, i+1)
		}
		if r := runLocal(t, nil, text+"}"); r.err == nil || !strings.Contains(r.err.Error(), "computes a value of more than") {
			t.Errorf("%s ended with %v", twice, r.err)
		}
	}
}

func TestWhatAQueryNames(t *testing.T) {
	q, err := sparql.Parse("\uFEFFselect * { $b :p [ :q ?a ], :c . VALUES ?b { :d :c } FILTER(?z) }", prefixes)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(q.Variables(), []string{"b", "a"}) || line(q.Constants) != ":c :d" || q.IsAsk() {
		t.Errorf("variables %v, IRIs %v, ASK %t", q.Variables(), q.Constants, q.IsAsk())
	}
}

// The parser goes on after a fault, with whatever it has made of the text so far.
func TestAFaultAnywhereIsAnError(t *testing.T) {
	queries := []string{"SELECT * { :a :p :b, :c }", "SELECT (STR(1) AS ?s) {} GROUP BY (1 AS ?k) VALUES ?v { 1 }"}
	for _, c := range examples {
		queries = append(queries, c.query)
	}
	for _, text := range queries {
		for i := range len(text) {
			if _, err := prepare(text[:i]+"\n~\n", sparql.Local); err == nil {
				t.Errorf("%q was taken with ~ after it", text[:i])
			}
		}
	}
}

func FuzzQuery(f *testing.F) {
	for _, c := range examples {
		f.Add(c.query)
	}
	g := local.FromTriples("data", turtle(f, people))
	f.Fuzz(func(t *testing.T, text string) {
		plan, err := prepare(text, sparql.Local)
		if err != nil {
			if !strings.HasSuffix(err.Error(), "^") {
				t.Errorf("no caret in %v", err)
			}
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		for _, row := range collect(ctx, plan, g.View(), sparql.Options{}).rows {
			row.Paths()
		}
	})
}
