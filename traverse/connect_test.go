package traverse_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// walkCounts returns the number of paths of each length up to 6 that an expression matches.
func walkCounts(x traverse.Expression, known map[int][7]int) (counts [7]int) {
	if counts, ok := known[x.ID()]; ok {
		return counts
	}
	times := func(a, b [7]int) (c [7]int) {
		for i := range a {
			for j := range len(c) - i {
				c[i+j] += a[i] * b[j]
			}
		}
		return c
	}
	switch x.Op() {
	case "edge":
		counts[1] = 1
	case "seq", "empty", "star":
		counts[0] = 1
	}
	for _, arg := range x.Args() {
		switch part := walkCounts(arg, known); x.Op() {
		case "seq":
			counts = times(counts, part)
		case "alt":
			for i := range counts {
				counts[i] += part[i]
			}
		case "star":
			for range counts {
				counts = times(counts, part)
				counts[0] = 1
			}
		}
	}
	known[x.ID()] = counts
	return counts
}

// Two algorithms that share no code must agree on the number of walks.
func TestConnectOnTheWebCountsTheWalksThatPathsLists(t *testing.T) {
	data := multigraph(3, 25, 55)
	web := testweb.Start(t, data, testweb.Options{Incoming: func(rdf.Triple) bool { return false }})
	file := pathEngine(t, traverse.Options{Data: []string{triplesFile(t, data)}, Search: traverse.Search{MaxLength: 6}})
	var from, to []rdf.Term
	for i := range 4 {
		from, to = append(from, data[i].Subject), append(to, data[i+4].Object)
	}
	pairs := allResults(t, pathEngine(t, traverse.Options{Mirrors: web.Mirrors()}).Connect(t.Context(), from, to, traverse.ConnectOptions{}))
	known := map[int][7]int{}
	for _, pair := range pairs {
		var want [7]int
		for _, p := range allResults(t, file.Paths(t.Context(), pair.From, pair.To, traverse.PathOptions{K: traverse.NoLimit, Mode: traverse.Walk})) {
			want[p.Length]++
		}
		if got := walkCounts(pair.Expression, known); got != want {
			t.Errorf("%v to %v: walks by length %v, want %v", pair.From, pair.To, got, want)
		}
	}
	if len(pairs) < 8 {
		t.Errorf("only %d pairs connect", len(pairs))
	}
}

func TestConnectDescribesWhatWasReadBeforeABound(t *testing.T) {
	text := ":s :p :t ; :p :x0 ."
	for i := range 50 {
		text += fmt.Sprintf(" :x%d :p :x%d .", i, i+1)
	}
	web := testweb.Start(t, testweb.Turtle(t, text+" :x50 :p :t ."), testweb.Options{})
	run := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), Search: traverse.Search{MaxRequests: 10}}).
		Connect(t.Context(), []rdf.Term{pathNode("s")}, []rdf.Term{pathNode("t")}, traverse.ConnectOptions{})
	if pairs := allResults(t, run); len(pairs) != 1 || pairs[0].Expression.Op() != "edge" || run.Report().StoppedBy != "max-requests" {
		t.Errorf("got %+v with the report %+v", pairs, run.Report())
	}
}

func TestATangleIsRefusedButItsEdgesAreGiven(t *testing.T) {
	var data []rdf.Triple
	for i := range 130 * 130 {
		data = append(data, rdf.Triple{Subject: pathNode(i / 130), Predicate: pathNode("p"), Object: pathNode(i % 130)})
	}
	e := pathEngine(t, traverse.Options{Data: []string{triplesFile(t, data)}})
	ends := []rdf.Term{pathNode(0), pathNode(1)}
	var refusal error
	for _, err := range e.Connect(t.Context(), ends[:1], ends[1:], traverse.ConnectOptions{}).Answers() {
		refusal = err
	}
	if refusal == nil || !strings.Contains(refusal.Error(), "130 nodes") {
		t.Errorf("got %v", refusal)
	}
	edges := allResults(t, e.ConnectingEdges(t.Context(), ends[:1], ends[1:], traverse.ConnectOptions{}))
	if len(edges) != len(data) || !slices.Contains(data, edges[0].Triple()) {
		t.Errorf("got %d edges, want %d", len(edges), len(data))
	}
}
