package endpoints_test

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func a(name string) rdf.Term { return rdf.IRI("http://a.example/" + name) }

// outcome is all that a query gave.
type outcome struct {
	traverse.Report
	answers []traverse.Answer
	err     error
}

func compile(t testing.TB, path string) *automaton.Automaton {
	t.Helper()
	compiled, err := automaton.Compile(path, rdf.Prefixes{"": "http://a.example/", "b": "http://b.example/"})
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

func query(t testing.TB, o traverse.Options, start rdf.Term, path string) outcome {
	t.Helper()
	if o.Retries == 0 {
		o.Retries = traverse.NoRetries
	}
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	return ask(t, engine, start, path)
}

func ask(t testing.TB, engine *traverse.Engine, start rdf.Term, path string) (got outcome) {
	t.Helper()
	run := engine.Query(context.Background(), start, compile(t, path))
	for answer, err := range run.Answers() {
		if got.err = err; err == nil {
			got.answers = append(got.answers, answer)
		}
	}
	got.Report = run.Report()
	return got
}

func only(endpoints ...string) traverse.Options { return traverse.Options{Endpoints: endpoints} }

// lengths lists the answers with their lengths, in a fixed order and with blank nodes unnamed.
func (o outcome) lengths() (lines []string) {
	for _, answer := range o.answers {
		name := answer.Node.String()
		if answer.Node.Kind() == rdf.KindBlank {
			name = "[]"
		}
		lines = append(lines, fmt.Sprint(name, " ", answer.Length))
	}
	slices.Sort(lines)
	return lines
}

// names lists the answers with their namespace left out.
func (o outcome) names() string {
	var names []string
	for _, answer := range o.answers {
		names = append(names, strings.TrimPrefix(answer.Node.Value(), "http://a.example/"))
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func (o outcome) reasons() string {
	reasons := map[string]bool{}
	for _, gap := range o.Gaps {
		reasons[gap.Reason] = true
	}
	return strings.Join(slices.Sorted(maps.Keys(reasons)), " ")
}

// asFile writes triples to a file, so that a query over it can say what is right.
func asFile(t testing.TB, triples []rdf.Triple) traverse.Options {
	t.Helper()
	name := filepath.Join(t.TempDir(), "data.nt")
	if err := os.WriteFile(name, site.NTriples(triples), 0o600); err != nil {
		t.Fatal(err)
	}
	return traverse.Options{Data: []string{name}}
}

// agree checks that a query is complete, and gives what it gives over the file, in order of length.
func agree(t testing.TB, o, file traverse.Options, start rdf.Term, path string) outcome {
	t.Helper()
	got, want := query(t, o, start, path), query(t, file, start, path)
	if !got.Complete {
		t.Fatalf("%s from %s is not complete: %v %+v", path, start, got.err, got.Gaps[:min(3, len(got.Gaps))])
	}
	if g, w := got.lengths(), want.lengths(); !slices.Equal(g, w) {
		t.Fatalf("%s from %s: got %d answers, want %d\n%v\n%v", path, start, len(g), len(w), g[:min(20, len(g))], w[:min(20, len(w))])
	}
	if !slices.IsSortedFunc(got.answers, func(x, y traverse.Answer) int { return x.Length - y.Length }) {
		t.Fatalf("%s from %s: the answers are not in order of length", path, start)
	}
	return got
}

// star returns n nodes that link to the hub by :p, each with a :name.
func star(hub rdf.Term, n int) (triples []rdf.Triple) {
	for i := range n {
		node := a(fmt.Sprint("n", i))
		triples = append(triples,
			rdf.Triple{Subject: node, Predicate: a("p"), Object: hub},
			rdf.Triple{Subject: node, Predicate: a("name"), Object: rdf.Literal(fmt.Sprint("name ", i))})
	}
	return triples
}

// dblp returns the graph of that name in the outside data, and the queries over it.
func dblp(t testing.TB) ([]rdf.Triple, []testweb.Query) {
	t.Helper()
	data := sharedtest.Data(t)
	triples, err := testweb.ReadGraph(data, "dblp")
	if err != nil {
		t.Fatal(err)
	}
	queries, err := testweb.ReadWorkload(data)
	if err != nil {
		t.Fatal(err)
	}
	return triples, slices.DeleteFunc(queries, func(q testweb.Query) bool { return !slices.Equal(q.Graphs, []string{"dblp"}) })
}

// links returns n triples that lead to the hub by :p.
func links(hub rdf.Term, n int) []rdf.Triple {
	return slices.DeleteFunc(star(hub, n), func(t rdf.Triple) bool { return t.Object != hub })
}

// selectRows returns the rows of a query in a fixed order, each as its values.
func selectRows(t testing.TB, o traverse.Options, text string) (rows []string, _ traverse.Report) {
	t.Helper()
	o.Retries = traverse.NoRetries
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	q, err := traverse.ParseSPARQL(text, rdf.Prefixes{"": "http://a.example/", "xsd": "http://www.w3.org/2001/XMLSchema#"})
	if err != nil {
		t.Fatal(err)
	}
	run := engine.Select(context.Background(), q)
	for row, err := range run.Answers() {
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		var values []string
		for _, term := range row.Terms {
			values = append(values, strings.TrimPrefix(term.Value(), "http://a.example/"))
		}
		rows = append(rows, strings.Join(values, " "))
	}
	slices.Sort(rows)
	return rows, run.Report()
}
