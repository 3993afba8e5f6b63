package sparql_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/rdf"
)

// The queries are parsed and planned, for local data and for an endpoint, and never run.
func TestPublishedQueriesAreAccepted(t *testing.T) {
	common := rdf.CommonPrefixes()
	for _, set := range []string{"wdqs-examples", "sib-uniprot", "sib-rhea", "sib-other"} {
		accepted, all := 0, 0
		for line := range strings.Lines(readFile(t, sharedtest.Data(t, "queries", set+".jsonl"))) {
			var example struct{ ID, Query string }
			if err := json.Unmarshal([]byte(line), &example); err != nil {
				t.Fatal(err)
			}
			q, err := sparql.Parse(example.Query, common)
			for _, c := range []plan.Config{{Access: sparql.Local}, {Access: sparql.Endpoints, Endpoint: rdf.IRI("urn:endpoint")}} {
				if err == nil {
					_, err = q.PlanFor(c)
				}
			}
			if all++; err == nil {
				accepted++
			} else {
				t.Logf("%s: %v", example.ID, err)
			}
		}
		if t.Logf("%s: %d of %d accepted", set, accepted, all); 100*accepted < 95*all || all < 100 {
			t.Errorf("%s: only %d of %d queries are accepted", set, accepted, all)
		}
	}
}
