package traverse_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func ExampleEngine_Select() {
	engine, err := traverse.New(traverse.Options{Demo: true})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer engine.Close()
	query, err := traverse.ParseSPARQL(`
		SELECT ?name WHERE { <http://bib.example/Raft> dblp:authoredBy/rdfs:label ?name }
		ORDER BY ?name`, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	run := engine.Select(context.Background(), query)
	for row, err := range run.Answers() {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(row.Terms[0].Value(), "by way of", row.Paths()[0][0].To)
	}
	fmt.Println("complete:", run.Report().Complete)
	// Output:
	// Diego Ongaro by way of <http://bib.example/Diego_Ongaro>
	// John Ousterhout by way of <http://bib.example/John_Ousterhout>
	// complete: true
}

// selectFrom runs a query, and returns its rows as sorted lines of values.
func selectFrom(t *testing.T, o traverse.Options, text string) (lines []string, report traverse.Report, failure error) {
	t.Helper()
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	query, err := traverse.ParseSPARQL("PREFIX : <http://a.example/> "+text, nil)
	if err != nil {
		t.Fatal(err)
	}
	run := engine.Select(t.Context(), query)
	for row, err := range run.Answers() {
		if failure = err; err == nil {
			var cells []string
			for _, term := range row.Terms {
				cells = append(cells, strings.TrimPrefix(term.Value(), "http://a.example/"))
			}
			lines = append(lines, strings.Join(cells, " "))
		}
	}
	slices.Sort(lines)
	return lines, run.Report(), failure
}

const sparqlFriends = `:a :knows :b, :c . :b :knows :d ; :name "B" . :c :knows :d ; :name "C" . :d :name "D" .`

func TestSelectSharesDocuments(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, sparqlFriends), testweb.Options{})
	lines, report, err := selectFrom(t, traverse.Options{Mirrors: web.Mirrors()}, `SELECT * { ?x :name ?n . :a :knows+ ?x }`)
	if err != nil || !slices.Equal(lines, []string{"b B", "c C", "d D"}) || !report.Complete || report.Documents != 4 {
		t.Errorf("got %q (%v), with %+v", lines, err, report)
	}
	for document, times := range web.Documents() {
		if times != 1 {
			t.Errorf("%s was sent %d times", document, times)
		}
	}
}

// Neither document is sent until both have been asked for.
func TestSelectJoinsInParallel(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, sparqlFriends), testweb.Options{})
	meeting := make(chan bool)
	for _, name := range []string{"b", "c"} {
		web.Handle("http://a.example/"+name, func(w http.ResponseWriter, r *http.Request) {
			select {
			case meeting <- true:
			case <-meeting:
			case <-r.Context().Done():
			}
			w.Header().Set("Content-Type", "text/turtle")
			fmt.Fprintf(w, "<http://a.example/%s> <http://a.example/name> 1 .", name)
		})
	}
	lines, report, err := selectFrom(t, traverse.Options{Mirrors: web.Mirrors()}, `SELECT * { :a :knows ?x OPTIONAL { ?x :name ?n } }`)
	if err != nil || !slices.Equal(lines, []string{"b 1", "c 1"}) || !report.Complete {
		t.Errorf("got %q (%v), with %+v", lines, err, report)
	}
}

func TestSelectTrustingAll(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, sparqlFriends), testweb.Options{})
	web.Handle("http://a.example/d", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/turtle")
		fmt.Fprint(w, `@prefix : <http://a.example/> . :d :name "D" . :a :name "A" .`)
	})
	for trust, want := range map[bool][]string{false: {"a"}, true: nil} {
		lines, report, err := selectFrom(t, traverse.Options{Mirrors: web.Mirrors(), TrustAll: trust},
			`SELECT ?x { :a :knows* ?x OPTIONAL { ?x :name ?n } FILTER(!BOUND(?n)) }`)
		if err != nil || !slices.Equal(lines, want) || !report.Complete {
			t.Errorf("trusting all %t: got %q (%v), with %+v", trust, lines, err, report)
		}
	}
}

func TestSelectRefusesWithoutAnAnchor(t *testing.T) {
	_, report, err := selectFrom(t, traverse.Options{Demo: true}, `SELECT * { ?x :name ?n }`)
	if _, ok := errors.AsType[*automaton.SyntaxError](err); !ok || report.Requests > 0 || report.Complete {
		t.Errorf("got %v, with %+v", err, report)
	}
}

func TestSelectKeepsCredentialsOutOfNames(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, sparqlFriends), testweb.Options{})
	start := rdf.IRI((&url.URL{Scheme: "http", User: url.UserPassword("me", "secret"), Host: "a.example", Path: "/a"}).String())
	options := traverse.Options{Mirrors: web.Mirrors()}
	if lines, _, err := selectFrom(t, options, fmt.Sprintf(`SELECT * { %s :knows? ?x }`, start)); !slices.Equal(lines, []string{"a", "b", "c"}) {
		t.Errorf("got %q (%v)", lines, err)
	}
	if _, report, _ := selectFrom(t, options, fmt.Sprintf(`SELECT * { %s :name ?x }`, start)); !strings.HasPrefix(report.Explanation, "Nothing matched <http://a.example/a> :name ?x.") {
		t.Errorf("the explanation is %q", report.Explanation)
	}
}

// As one search or as joins, a path gives the same nodes from the same documents.
func TestSelectOnTheWorkload(t *testing.T) {
	data := sharedtest.Data(t)
	queries, err := testweb.ReadWorkload(data)
	if err != nil {
		t.Fatal(err)
	}
	triples, err := testweb.ReadGraph(data, "dblp")
	if err != nil {
		t.Fatal(err)
	}
	web := testweb.New(testweb.Options{})
	defer web.Close()
	web.Publish(triples, "http://dblp.example")
	queries = slices.DeleteFunc(queries, func(q testweb.Query) bool { return !slices.Equal(q.Graphs, []string{"dblp"}) || q.Documents > 500 })
	if len(queries) == 0 {
		t.Fatal("the workload has no small query over dblp")
	}
	for _, q := range queries {
		for _, modifier := range []string{"", "DISTINCT"} {
			lines, report, err := selectFrom(t, traverse.Options{Mirrors: web.Mirrors()}, fmt.Sprintf("SELECT %s ?x { %s %s ?x }", modifier, q.Start, q.Path))
			if n := len(slices.Compact(lines)); err != nil || n != q.Answers || report.Documents != q.Documents || !report.Complete {
				t.Errorf("%s %s: %d answers from %d documents (%v), want %d from %d", q.Name, modifier, n, report.Documents, err, q.Answers, q.Documents)
			}
		}
	}
}
