package results

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// walksOf lists the paths of at most n edges in an outline, each as its triples.
func walksOf(s sequence, n int) [][]string {
	if len(s) == 0 {
		return [][]string{nil}
	}
	first, rest := s[0], s[1:]
	var heads, all [][]string
	if first.branches == nil && n > 0 {
		heads = [][]string{{first.edge.Triple().String()}}
	}
	for _, b := range first.branches {
		heads = append(heads, walksOf(b, n)...)
	}
	if first.repeat {
		all, rest = walksOf(rest, n), s
	}
	for _, head := range heads {
		for _, tail := range walksOf(rest, n-len(head)) {
			all = append(all, slices.Concat(head, tail))
		}
	}
	return all
}

func TestAnOutlineSaysTheSameAsItsExpression(t *testing.T) {
	const longest = 4
	random := rand.New(rand.NewPCG(9, 9))
	name := filepath.Join(t.TempDir(), "graph.nt")
	nodes := []rdf.Term{rdf.IRI("x:0"), rdf.IRI("x:1"), rdf.IRI("x:2"), rdf.IRI("x:3")}
	for range 40 {
		text := ""
		for range 11 {
			text += fmt.Sprintf("<x:%d> <x:p%d> <x:%d> .\n", random.IntN(6), random.IntN(2), random.IntN(6))
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		e, err := traverse.New(traverse.Options{Data: []string{name}, NoCache: true})
		if err != nil {
			t.Fatal(err)
		}
		for pair, err := range e.Connect(t.Context(), nodes[:2], nodes[1:], traverse.ConnectOptions{}).Answers() {
			if err != nil {
				t.Fatal(err)
			}
			var want [][]string
			options := traverse.PathOptions{K: traverse.NoLimit, Mode: traverse.Walk}
			for p, err := range e.With(traverse.Search{MaxLength: longest}).Paths(t.Context(), pair.From, pair.To, options).Answers() {
				if err != nil {
					t.Fatal(err)
				}
				var triples []string
				for _, step := range p.Steps() {
					triples = append(triples, step.Triple().String())
				}
				want = append(want, triples)
			}
			o := outline{sequences: map[int]sequence{}}
			got := walksOf(o.sequence(pair.Expression), longest)
			slices.SortFunc(got, slices.Compare)
			if slices.SortFunc(want, slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("%v to %v in\n%s got %q\nwant %q", pair.From, pair.To, text, got, want)
			}
		}
		if err := e.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
