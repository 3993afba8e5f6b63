package traverse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/traverse"
)

func ExampleRun_Labels() {
	ctx := context.Background()
	engine, err := traverse.New(traverse.Options{Demo: true})
	if err != nil {
		log.Fatal(err)
	}
	defer engine.Close()

	radium, _, err := engine.Resolve(ctx, "radium", traverse.FindOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	classes := automaton.MustCompile("<http://kb.example/prop/direct/P1>/<http://kb.example/prop/direct/P2>*")
	run := engine.Query(ctx, radium.Node, classes)
	labels := run.Labels(traverse.LabelOptions{Languages: []string{"de"}})
	for answer, err := range run.Answers() {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(labels.Of(answer.Node))
	}
	// Output:
	// Erdalkalimetall
	// Metall
	// chemisches Element
}
