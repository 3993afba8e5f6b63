package traverse_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

const namePrefixes = `@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix schema: <http://schema.org/> . `

// patient keeps a loaded machine from making labels late.
var patient = traverse.LabelOptions{Wait: time.Hour}

// labelledTree has n nodes below :n0, each with so many children, labelled in two languages.
func labelledTree(t testing.TB, n, children int) []rdf.Triple {
	text := namePrefixes + `:p rdfs:label "has" . :n0 rdfs:label "root" . `
	for i := 1; i <= n; i++ {
		text += fmt.Sprintf(`:n%d :p :n%d . :n%[2]d rdfs:label "node %[2]d"@en-GB, "Knoten %[2]d"@de . `, (i-1)/children, i)
	}
	return testweb.Turtle(t, text)
}

func engineWith(t testing.TB, o traverse.Options, triples ...rdf.Triple) *traverse.Engine {
	t.Helper()
	if len(triples) > 0 {
		data, err := traverse.FromTriples("data", triples)
		if err != nil {
			t.Fatal(err)
		}
		o.Sources = append(o.Sources, data)
	}
	engine, err := traverse.New(traverse.Hurried(o))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { engine.Close() })
	return engine
}

// labelsOf returns each answer with the label that it had when it was handed out.
func labelsOf(t *testing.T, run *traverse.Run[traverse.Answer], o traverse.LabelOptions) map[rdf.Term]string {
	t.Helper()
	labels, got := run.Labels(o), map[rdf.Term]string{}
	for a, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		got[a.Node] = labels.Of(a.Node)
	}
	return got
}

func checkTreeLabels(t *testing.T, got map[rdf.Term]string, n int, word string) {
	t.Helper()
	for i := 1; i <= n; i++ {
		if label := got[nodeOf(fmt.Sprint(":n", i))]; label != fmt.Sprint(word, " ", i) {
			t.Fatalf("node %d has the label %q", i, label)
		}
	}
}

func TestLabelsFromAnEndpointComeInAFewRequests(t *testing.T) {
	t.Parallel()
	endpoint := testendpoint.Start(t, labelledTree(t, 600, 600), testendpoint.Options{})
	web := testweb.Start(t, labelledTree(t, 600, 600), testweb.Options{Incoming: func(rdf.Triple) bool { return false }})
	for name, o := range map[string]traverse.Options{
		"named":    {Endpoints: []string{endpoint.URL}},
		"fallback": {Mirrors: web.Mirrors(), Fallbacks: map[string][]string{"http://a.example/": {endpoint.URL}}},
	} {
		before := len(endpoint.Log()) + len(web.Log())
		run := engineWith(t, o).Query(t.Context(), nodeOf(":n0"), pathOf(t, ":p"))
		checkTreeLabels(t, labelsOf(t, run, traverse.LabelOptions{Languages: []string{"fr", "de"}, Wait: time.Hour}), 600, "Knoten")
		r := run.Report()
		if sent := len(endpoint.Log()) + len(web.Log()) - before; !r.Complete || r.Answers != 600 || r.LabelRequests < 1 || r.LabelRequests > 6 || r.Requests != sent {
			t.Errorf("%s: %d requests were sent, and the report is %+v", name, sent, r)
		}
	}
}

func TestLabelsComeFromDocumentsThatAreReadAnyway(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, labelledTree(t, 40, 3), testweb.Options{})
	// With a budget, nothing is asked for before the search ends, however slow the machine.
	run := engineOn(t, web, traverse.Options{NoCache: true, Search: traverse.Search{MaxRequests: 100}}).Query(t.Context(), nodeOf(":n0"), pathOf(t, ":p+"))
	checkTreeLabels(t, labelsOf(t, run, traverse.LabelOptions{Wait: time.Hour, ResultsOnly: true}), 40, "node")
	if r := run.Report(); r.LabelRequests != 0 || !r.Complete {
		t.Errorf("%+v", r)
	}
}

func TestADocumentLabelsOnlyTheNodesOfItsSite(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, namePrefixes+`:s :p b:x . b:x rdfs:label "its own" .`), testweb.Options{})
	web.Serve("http://a.example/s", "text/turtle", namePrefixes+`<s> <p> <http://b.example/x>, <y> . <http://b.example/x> skos:prefLabel "forged"@en . <y> rdfs:label "why"@en .`)
	got := labelsOf(t, engineOn(t, web, traverse.Options{}).Query(t.Context(), nodeOf(":s"), pathOf(t, ":p")), patient)
	if got[nodeOf("b:x")] != "its own" || got[nodeOf(":y")] != "why" {
		t.Error(got)
	}
}

func TestLabelsChangeNeitherAnswersNorGapsAndKeepToTheBudget(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, labelledTree(t, 12, 3), testweb.Options{})
	for _, broken := range []string{"n2", "n4", "p"} {
		web.Handle("http://a.example/"+broken, http.NotFound)
	}
	for budget := 2; budget <= 18; budget += 2 {
		o := traverse.Options{Search: traverse.Search{MaxRequests: budget, Workers: 1}}
		plain := engineOn(t, web, o).Query(t.Context(), nodeOf(":n0"), pathOf(t, ":p{1,2}"))
		want := allResults(t, plain)
		web.Forget()
		run := engineOn(t, web, o).Query(t.Context(), nodeOf(":n0"), pathOf(t, ":p{1,2}"))
		run.Labels(patient)
		got, r, without := allResults(t, run), run.Report(), plain.Report()
		if lengths(got) != lengths(want) || !slices.Equal(r.Gaps, without.Gaps) || r.StoppedBy != without.StoppedBy || r.Complete != without.Complete {
			t.Errorf("budget %d: %s %+v, and without labels %s %+v", budget, lengths(got), r, lengths(want), without)
		}
		if sent := len(web.Log()); sent > budget || r.Requests != sent || r.Requests-r.LabelRequests != without.Requests {
			t.Errorf("budget %d: %d were sent, and the report is %+v", budget, sent, r)
		}
		if noted := slices.ContainsFunc(r.Notes, func(n traverse.Note) bool { return n.Kind == source.LabelsMissing }); budget == 6 && !noted || budget == 18 && noted {
			t.Errorf("budget %d: notes %v", budget, r.Notes)
		}
	}
}

func TestALabelThatNeverComesHoldsNothingForGood(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, labelledTree(t, 30, 30), testweb.Options{})
	for i := 1; i <= 30; i++ {
		web.Handle(fmt.Sprint("http://a.example/n", i), func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	}
	run := engineOn(t, web, traverse.Options{RequestTimeout: traverse.NoLimit}).Query(t.Context(), nodeOf(":n0"), pathOf(t, ":p"))
	got := labelsOf(t, run, traverse.LabelOptions{Wait: 200 * time.Millisecond})
	if r := run.Report(); len(got) != 30 || !r.Complete || len(r.Notes) != 1 || !strings.Contains(r.Notes[0].Detail, "in time") {
		t.Errorf("%v %+v", got, r)
	}
}

func TestLeavingALabelledRunMakesItPartial(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, labelledTree(t, 5, 5), testweb.Options{})
	run := engineOn(t, web, traverse.Options{}).Query(t.Context(), nodeOf(":n0"), pathOf(t, ":p"))
	run.Labels(patient)
	for _, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		break
	}
	if r := run.Report(); r.Complete || r.Answers != 1 || r.StoppedBy != source.StopInterrupt {
		t.Errorf("%+v", r)
	}
}

func TestAWikibasePredicateHasTheLabelOfItsEntity(t *testing.T) {
	t.Parallel()
	triples := testweb.Turtle(t, namePrefixes+`:s <http://a.example/prop/direct/P31> :o . <http://a.example/entity/P31> rdfs:label "instance of"@en .`)
	for name, engine := range map[string]*traverse.Engine{
		"local":    engineWith(t, traverse.Options{}, triples...),
		"web":      engineOn(t, testweb.Start(t, triples, testweb.Options{}), traverse.Options{}),
		"endpoint": engineWith(t, traverse.Options{Endpoints: []string{testendpoint.Start(t, triples, testendpoint.Options{}).URL}}),
	} {
		run := engine.Paths(t.Context(), nodeOf(":s"), nodeOf(":o"), traverse.PathOptions{})
		labels := run.Labels(patient)
		if got := labels.Of(allResults(t, run)[0].Steps()[0].Predicate); got != "instance of" {
			t.Errorf("%s: %q", name, got)
		}
	}
}
