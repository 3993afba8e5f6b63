package traverse_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/source/sourcetest"
	"github.com/ldwalk/ldwalk/traverse"
)

// ownSource is a source as a program would write it.
type ownSource []rdf.Triple

func (o ownSource) Steps(_ context.Context, node rdf.Term, _ source.Labels) (steps []source.Step, _ error) {
	for _, t := range o {
		if t.Subject == node {
			steps = append(steps, source.Step{From: node, Predicate: t.Predicate, To: t.Object, Source: "own"})
		}
		if t.Object == node {
			steps = append(steps, source.Step{From: node, Predicate: t.Predicate, Inverse: true, To: t.Subject, Source: "own"})
		}
	}
	return steps, nil
}

type symmetricSource struct{ ownSource }

func (symmetricSource) Symmetric() bool { return true }

func countAll[T any](t *testing.T, run *traverse.Run[T]) (n int) {
	t.Helper()
	for _, err := range run.Answers() {
		if n++; err != nil {
			t.Fatal(err)
		}
	}
	if !run.Report().Complete {
		t.Errorf("%+v", run.Report())
	}
	return n
}

func TestEveryQuestionRunsOnAProgramsOwnSources(t *testing.T) {
	triples := testweb.Turtle(t, `:a :p :b, :c . :b :p :d . :c :p :d . :d :name "D" .`)
	inMemory := func(triples []rdf.Triple) source.Source {
		src, err := traverse.FromTriples("memory", triples)
		if err != nil {
			t.Fatal(err)
		}
		return src
	}
	a, d := rdf.IRI("http://a.example/a"), rdf.IRI("http://a.example/d")
	q, err := traverse.ParseSPARQL(`SELECT * { <http://a.example/a> <http://a.example/p>+ ?x . ?x <http://a.example/name> ?n }`, nil)
	if err != nil {
		t.Fatal(err)
	}
	for name, sources := range map[string][]source.Source{
		"one method": {ownSource(triples)},
		"symmetric":  {symmetricSource{triples}},
		"in memory":  {inMemory(triples)},
		"a union":    {inMemory(triples[:2]), ownSource(triples[2:])},
	} {
		if err := sourcetest.Check(t.Context(), source.Union(sources...), triples); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		e, err := traverse.New(traverse.Options{Sources: sources})
		if err != nil {
			t.Fatal(err)
		}
		got := []int{
			countAll(t, e.Query(t.Context(), a, automaton.MustCompile("<http://a.example/p>+"))),
			countAll(t, e.Select(t.Context(), q)),
			countAll(t, e.Paths(t.Context(), a, d, traverse.PathOptions{})),
			countAll(t, e.ConnectingEdges(t.Context(), []rdf.Term{a}, []rdf.Term{d}, traverse.ConnectOptions{})),
			countAll(t, e.Connect(t.Context(), []rdf.Term{a}, []rdf.Term{d}, traverse.ConnectOptions{})),
		}
		if !slices.Equal(got, []int{3, 1, 2, 4, 1}) {
			t.Errorf("%s: %v", name, got)
		}
		e.Close()
		for _, err = range e.Select(t.Context(), q).Answers() {
			break
		}
		if !errors.Is(err, traverse.ErrClosed) {
			t.Errorf("%s, once closed: %v", name, err)
		}
	}
}

// censored embeds the Web, and hides one node.
type censored struct{ *deref.Web }

func (c censored) Steps(ctx context.Context, node rdf.Term, want source.Labels) ([]source.Step, error) {
	steps, err := c.Web.Steps(ctx, node, want)
	return slices.DeleteFunc(steps, func(s source.Step) bool { return s.To.Value() == "http://a.example/secret" }), err
}

func TestATypeThatEmbedsTheWebIsCalledAndSharesTheRun(t *testing.T) {
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/doc", "text/turtle", `<#a> </p> </secret>, <#b> . <#b> </p> [ </p> </gone> ] .`)
	client, err := fetch.New(fetch.Options{Mirrors: web.Mirrors(), IgnoreRobots: true})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	documents, err := deref.New(client, deref.Options{})
	if err != nil {
		t.Fatal(err)
	}
	e, err := traverse.New(traverse.Options{Sources: []source.Source{censored{documents}}})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	run := e.Query(t.Context(), rdf.IRI("http://a.example/doc#a"), automaton.MustCompile("<http://a.example/p>+"))
	for answer, err := range run.Answers() {
		if err != nil || answer.Node.Value() == "http://a.example/secret" {
			t.Errorf("%v, %v", answer.Node, err)
		}
	}
	if r := run.Report(); r.Answers != 3 || r.Requests != 2 || r.GapCount != 1 || r.Gaps[0].Reason != source.NotFound {
		t.Errorf("%+v", r)
	}
}
