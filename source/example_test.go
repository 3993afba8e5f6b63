package source_test

import (
	"context"
	"fmt"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

var parent = rdf.IRI("urn:parent")

// family is a source: it gives each person's parent.
type family map[string]string

func (f family) Steps(_ context.Context, node rdf.Term, want source.Labels) ([]source.Step, error) {
	if p, ok := f[node.Value()]; ok && want.Has(parent, false) {
		return []source.Step{{From: node, Predicate: parent, To: rdf.IRI(p), Source: "the register"}}, nil
	}
	return nil, nil
}

func ExampleUnion() {
	both := source.Union(family{"urn:ada": "urn:annabella"}, family{"urn:ada": "urn:byron"})
	steps, err := both.Steps(context.Background(), rdf.IRI("urn:ada"), source.Labels{Out: source.Predicates{Except: true}})
	for _, step := range steps {
		fmt.Println(step.Triple())
	}
	fmt.Println(err)
	// Output:
	// <urn:ada> <urn:parent> <urn:annabella> .
	// <urn:ada> <urn:parent> <urn:byron> .
	// <nil>
}

func ExampleLabels_Has() {
	want := source.Labels{In: source.Predicates{Members: []rdf.Term{parent}, Except: true}}
	fmt.Println(want.Has(parent, true), want.Has(rdf.IRI("urn:friend"), true), want.Has(rdf.IRI("urn:friend"), false))
	// Output: false true false
}
