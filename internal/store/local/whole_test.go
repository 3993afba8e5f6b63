package local_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// checkWhole holds what [graph.Whole] adds to what Arcs gives, which the caller has checked.
func checkWhole(t *testing.T, v graph.Whole) {
	t.Helper()
	r, all := rand.New(rand.NewPCG(5, 6)), graph.NewFilter(v, graph.AllLabels())
	counts := map[graph.ID]graph.Counts{}
	for node := graph.ID(1); int(node) <= v.Len(); node++ {
		checkNode(t, v, node, graph.NewFilter(v, randomLabels(r)), r)
		type side struct {
			predicate graph.ID
			inverse   bool
		}
		seen, predicates := map[side]bool{}, map[bool][]graph.ID{}
		for _, arc := range v.Arcs(nil, node, all) {
			predicates[arc.Inverse] = append(predicates[arc.Inverse], arc.Predicate)
			for _, p := range []graph.ID{arc.Predicate, graph.None} {
				c, first := counts[p], !seen[side{p, arc.Inverse}]
				switch seen[side{p, arc.Inverse}] = true; {
				case first && arc.Inverse:
					c.Objects++
				case first:
					c.Subjects++
				}
				if !arc.Inverse {
					c.Triples++
				}
				counts[p] = c
			}
		}
		for _, inverse := range []bool{false, true} {
			want := slices.Compact(slices.Sorted(slices.Values(predicates[inverse])))
			if got := v.Predicates(node, inverse); !slices.Equal(got, want) || v.Degree(node, inverse) != len(predicates[inverse]) {
				t.Fatalf("predicates of %v = %v, want %v; degree %d", v.Term(node), got, want, v.Degree(node, inverse))
			}
		}
	}
	for p := graph.None; int(p) <= v.Len()+1; p++ {
		got, want := v.Counts(p), counts[p]
		if want.Exact = true; got.Exact && got != want || want.Triples > 0 && min(got.Triples, got.Subjects, got.Objects) == 0 {
			t.Fatalf("counts of predicate %d = %+v, want %+v", p, got, want)
		}
	}
	for range 8 {
		checkStarts(t, v, graph.NewFilter(v, randomLabels(r)))
	}
}

func checkNode(t *testing.T, v graph.Whole, node graph.ID, f *graph.Filter, r *rand.Rand) {
	t.Helper()
	want := v.Arcs(nil, node, f)
	if got := v.CountArcs(node, f); got != len(want) {
		t.Fatalf("%d arcs counted at %v, want %d", got, v.Term(node), len(want))
	}
	var parts, pages []graph.Arc
	for cursor, more := uint64(0), true; more; more = cursor != 0 {
		before, most := len(parts), 1+r.IntN(2+len(want)/3)
		if parts, cursor = v.SomeArcs(parts, node, f, cursor, most); len(parts)-before > most {
			t.Fatalf("%d arcs in a part of %d", len(parts)-before, most)
		}
	}
	for at, more := (graph.Cursor{}), true; more; {
		pages, more = v.(graph.Paged).NextArcs(pages, node, f, &at)
	}
	if !slices.Equal(parts, want) || !slices.Equal(pages, want) {
		t.Fatalf("arcs of %v with %v:\n in parts %v\n in pages %v\nwant %v", v.Term(node), f, parts, pages, want)
	}
	to := graph.ID(r.IntN(v.Len() + 2))
	if len(want) > 0 && r.IntN(4) > 0 {
		to = want[r.IntN(len(want))].To
	}
	want = slices.DeleteFunc(want, func(a graph.Arc) bool { return a.To != to })
	if got := v.Joining(nil, node, to, f); !sameItems(got, want) {
		t.Fatalf("arcs from %v to %d = %v, want %v", v.Term(node), to, got, want)
	}
}

func checkStarts(t *testing.T, v graph.Whole, f *graph.Filter) {
	t.Helper()
	next := v.Starts(f, nil)
	for node := graph.ID(1); int(node) <= v.Len(); node++ {
		if len(v.Arcs(nil, node, f)) == 0 {
			continue
		}
		if got := next(); got != node {
			t.Fatalf("a start of %v is %d, want %d", f, got, node)
		}
	}
	if got, again := next(), next(); got != graph.None || again != graph.None {
		t.Fatalf("the starts of %v go on to %d and %d", f, got, again)
	}
}
