package traverse_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

func ExampleFromTriples() {
	ann, bob, child := rdf.IRI("urn:ann"), rdf.IRI("urn:bob"), rdf.IRI("urn:child")
	family, err := traverse.FromTriples("family", []rdf.Triple{{Subject: ann, Predicate: child, Object: bob}})
	if err != nil {
		log.Fatal(err)
	}
	engine, err := traverse.New(traverse.Options{Sources: []source.Source{family}})
	if err != nil {
		log.Fatal(err)
	}
	defer engine.Close()

	for answer, err := range engine.Query(context.Background(), bob, automaton.MustCompile("^<urn:child>")).Answers() {
		fmt.Println(answer.Node, err)
	}
	// Output: <urn:ann> <nil>
}

func ExampleFromReader() {
	const text = `@prefix family: <urn:family:> .
		family:ann family:child family:bob .
		family:bob family:child .`
	family, err := traverse.FromReader(context.Background(), "family.ttl", strings.NewReader(text))
	if err != nil {
		log.Fatal(err)
	}
	engine, err := traverse.New(traverse.Options{Sources: []source.Source{family}})
	if err != nil {
		log.Fatal(err)
	}
	defer engine.Close()

	prefixes := rdf.PrefixesWith(engine.Prefixes())
	run := engine.Query(context.Background(), rdf.IRI("urn:family:ann"), automaton.MustCompile("<urn:family:child>+"))
	for answer, err := range run.Answers() {
		fmt.Println(prefixes.Shorten(answer.Node), err)
	}
	// The broken statement is a gap.
	report := run.Report()
	fmt.Println(report.Complete, report.Gaps[0].URL, report.Gaps[0].Reason)
	// Output:
	// family:bob <nil>
	// false family.ttl syntax
}
