package deref_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/source"
)

// library stands in for http://library.example/, whose shelf is listed in two pages.
func library() (client *fetch.Client, stop func()) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.RequestURI {
		case "/shelf":
			w.Header().Set("Link", `</shelf?page=2>; rel="next"`)
			fmt.Fprint(w, `</shelf> <http://www.w3.org/ns/ldp#contains> </emma> .`)
		case "/shelf?page=2":
			fmt.Fprint(w, `</shelf> <http://www.w3.org/ns/ldp#contains> </persuasion> .`)
		case "/emma":
			fmt.Fprint(w, `</emma> <http://purl.org/dc/terms/title> "Emma" .`)
		default:
			http.NotFound(w, r)
		}
	}))
	client, err := fetch.New(fetch.Options{Mirrors: map[string]string{"http://library.example/": server.URL}})
	if err != nil {
		log.Fatal(err)
	}
	return client, func() { client.Close(); server.Close() }
}

// A search reads the pages of a collection as it needs them, and reports what it could not read.
func Example() {
	client, stop := library()
	defer stop()
	web, err := deref.New(client, deref.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	path, err := automaton.Compile("<http://www.w3.org/ns/ldp#contains>/dct:title", rdf.CommonPrefixes())
	if err != nil {
		fmt.Println(err)
		return
	}

	run := search.Query(context.Background(), web, rdf.IRI("http://library.example/shelf"), path, search.Options{})
	for answer, err := range run.Answers() {
		fmt.Println(answer.Node, err)
	}
	for _, gap := range run.Report().Gaps {
		fmt.Println(gap.Node, gap.Reason)
	}
	// Output:
	// "Emma" <nil>
	// <http://library.example/persuasion> not-found
}

// Each step names the document that it was read in.
func ExampleWeb_Steps() {
	client, stop := library()
	defer stop()
	web, err := deref.New(client, deref.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}

	forwards := source.Labels{Out: source.Predicates{Except: true}}
	steps, err := web.Steps(context.Background(), rdf.IRI("http://library.example/shelf"), forwards)
	for _, step := range steps {
		fmt.Println(step.To, "in", step.Source)
	}
	fmt.Println(err)
	// Output:
	// <http://library.example/emma> in http://library.example/shelf
	// <http://library.example/persuasion> in http://library.example/shelf?page=2
	// <nil>
}
