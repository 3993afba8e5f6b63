package traverse_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// A fixture takes three lines. The first run fetches and records, and every later one
// replays: the same answers in the same order, though a limit has cut the run short.
func ExampleOptions_fixture() {
	dir, _ := os.MkdirTemp("", "testdata")
	defer os.RemoveAll(dir)
	path, _ := automaton.Compile("dct:subject/skos:broader*", rdf.CommonPrefixes())

	for range 2 {
		engine, err := traverse.New(traverse.Options{Demo: true, Search: traverse.Search{Limit: 2}}.Fixture(filepath.Join(dir, "raft.warc.gz")))
		if err != nil {
			panic(err)
		}
		run := engine.Query(context.Background(), rdf.IRI("http://bib.example/Raft"), path)
		for answer, err := range run.Answers() {
			if err != nil {
				panic(err)
			}
			fmt.Println(answer.Node)
		}
		fmt.Println("fetched:", run.Report().Requests > 0)
		engine.Close()
	}
	// Output:
	// <http://bib.example/Consensus>
	// <http://bib.example/Distributed_systems>
	// fetched: true
	// <http://bib.example/Consensus>
	// <http://bib.example/Distributed_systems>
	// fetched: false
}
