package sparql_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

func TestPrintedForms(t *testing.T) {
	p := mustPrepare(t, `SELECT DISTINCT ?x { { SELECT ?x (COUNT(*) AS ?n) { ?x :likes ?y } GROUP BY ?x }
		:ann :knows+ ?x FILTER NOT EXISTS { ?x a :Robot } } ORDER BY DESC(?n) LIMIT 3`, sparql.Documents)
	for got, want := range map[string]string{p.Query.String(): `
LIMIT 3
  DISTINCT
    SELECT ?x
      ORDER BY DESC(?n)
        FILTER (!?.4)
          JOIN
            SELECT ?x ?n
              BIND ?.1 AS ?n
                GROUP ?x (COUNT(*) AS ?.1)
                  ?x :likes ?y
            :ann :knows+ ?x
          EXISTS AS ?.4
            ?x rdf:type :Robot
`, p.String(): `
search from :ann by :knows+ to ?x
EXISTS AS ?.4
  step from ?x by rdf:type to :Robot
FILTER (!?.4)
SELECT ?x ?n
  step from ?x by :likes to ?y
  GROUP ?x (COUNT(*) AS ?.1)
  BIND ?.1 AS ?n
ORDER BY DESC(?n), keeping the first 4
DISTINCT
LIMIT 3
`} {
		if got != want[1:] {
			t.Errorf("got\n%s\nwant%s", got, want)
		}
	}
}

// Few of the people are married, one in a hundred is a pilot, and half are actors.
func TestPlansGoByCounts(t *testing.T) {
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, ":n%d a :Human ; :job :job%d .\n", i, i%2)
		if i%100 == 0 {
			fmt.Fprintf(&text, ":n%d :spouse :n%d ; :job :pilot .\n", i, i+2)
		}
	}
	text.WriteString(":Human :sub :Animal . :pilot :sub :flyer .")
	c := plan.Config{Access: sparql.Local, Counts: plan.LocalCounts(local.FromTriples("data", turtle(t, text.String())).View())}
	for parts, first := range map[[3]string]string{
		{"?a :job ?o", "?b :job ?o", "?a :spouse ?b"}:                   "take ?a from the nodes with a first step\nstep from ?a by :spouse to ?b  ~10\n",
		{"?a a/:sub* :Animal", "?a :job/:sub* :flyer", "?a :job :job0"}: "search from :flyer by ^(:job/:sub*) to ?a  ~10\n",
		{"?a a :Human", "?a :job ?o", "?o :absent ?z"}:                  "take ?o from the nodes with a first step\nstep from ?o by :absent to ?z  ~0\n",
	} {
		var plans []string
		for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
			query := fmt.Sprintf("SELECT DISTINCT * { %s . %s . %s }", parts[order[0]], parts[order[1]], parts[order[2]])
			if plans = append(plans, planFor(t, query, c).String()); plans[len(plans)-1] != plans[0] || !strings.HasPrefix(plans[0], first) {
				t.Errorf("%s is planned as\n%sand in the first order as\n%s", query, plans[len(plans)-1], plans[0])
			}
		}
	}
}

func TestSubjectTypes(t *testing.T) {
	post, note := rdf.IRI("urn:Post"), rdf.IRI("urn:Note")
	for where, want := range map[string][]rdf.Term{
		"?m :by :me ; a :Post":                                  {post},
		"?m :by :me { ?m a :Post } UNION { ?m a :Note }":        {post, note},
		"?m :by :me { ?m a :Post } UNION { ?m :p :Note }":       nil,
		"?m :by :me OPTIONAL { ?m a :Post }":                    nil,
		"?m :by :me ; a :Post . ?n :by :me":                     nil,
		"?m :by :me ; a :Post FILTER EXISTS { :me ^:by/:p [] }": nil,
		"?m :by :me ; a :Post . :me ?p ?o":                      nil,
	} {
		if got := plan.SubjectTypes(mustPrepare(t, "ASK {"+where+"}", sparql.Local).Query)[rdf.IRI("urn:by")]; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", where, got, want)
		}
	}
}
