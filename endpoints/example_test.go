package endpoints_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/demo/endpoint"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
)

// places starts a SPARQL endpoint for the examples.
func places() *httptest.Server {
	in := func(part, whole string) rdf.Triple {
		const ns = "http://places.example/"
		return rdf.Triple{Subject: rdf.IRI(ns + part), Predicate: rdf.IRI(ns + "in"), Object: rdf.IRI(ns + whole)}
	}
	return httptest.NewServer(endpoint.New([]rdf.Triple{in("Uppsala", "Sweden"), in("Sweden", "Europe")}))
}

func ExampleNew() {
	server := places()
	defer server.Close()

	client, err := fetch.New(fetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	src, err := endpoints.New(client, server.URL)
	if err != nil {
		log.Fatal(err)
	}
	path := automaton.MustCompile("<http://places.example/in>+")
	run := search.Query(context.Background(), src, rdf.IRI("http://places.example/Uppsala"), path, search.Options{})
	for answer, err := range run.Answers() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(answer.Node, answer.Length)
	}
	fmt.Println("complete:", run.Report().Complete)
	// Output:
	// <http://places.example/Sweden> 1
	// <http://places.example/Europe> 2
	// complete: true
}

// Documents often leave out incoming links. Here an endpoint answers in their place.
func ExampleWithFallbacks() {
	server := places()
	defer server.Close()

	client, err := fetch.New(fetch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	documents, err := deref.New(client, deref.Options{})
	if err != nil {
		log.Fatal(err)
	}
	web, err := endpoints.WithFallbacks(documents, endpoints.Options{
		Fallbacks: map[string][]string{"http://places.example/": {server.URL}},
		Mode:      endpoints.Cheapest,
	})
	if err != nil {
		log.Fatal(err)
	}
	path := automaton.MustCompile("^<http://places.example/in>+")
	run := search.Query(context.Background(), web, rdf.IRI("http://places.example/Europe"), path, search.Options{})
	for answer, err := range run.Answers() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(answer.Node)
	}
	fmt.Println("documents read:", run.Report().Documents)
	// Output:
	// <http://places.example/Sweden>
	// <http://places.example/Uppsala>
	// documents read: 0
}
