package search_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/source"
)

// register is a source. It gives each person's parent, and has lost one page.
type register map[string]string

func (r register) Steps(_ context.Context, node rdf.Term, _ source.Labels) ([]source.Step, error) {
	parent, ok := r[node.Value()]
	if !ok {
		return nil, &source.Error{Reason: source.NotFound, Detail: "the page is lost"}
	}
	return []source.Step{{From: node, Predicate: rdf.IRI("urn:parent"), To: rdf.IRI(parent)}}, nil
}

func ExampleQuery() {
	src := register{"urn:anne": "urn:ada", "urn:ada": "urn:byron"}
	run := search.Query(context.Background(), src, rdf.IRI("urn:anne"), automaton.MustCompile("<urn:parent>+"), search.Options{})
	for answer, err := range run.Answers() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(answer.Node, answer.Length)
	}
	report := run.Report()
	fmt.Println(report.Complete, report.Gaps[0].Node, report.Gaps[0].Reason)
	// Output:
	// <urn:ada> 1
	// <urn:byron> 2
	// false <urn:byron> not-found
}
