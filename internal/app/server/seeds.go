package server

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// The sample that questions are made from is of the same size for any graph.
const (
	sampledNodes = 2000
	sampledArcs  = 64 // of a node
	seedsOfAKind = 3
	// crowded is the degree past which a shared value says little about those who share it.
	crowded = 200
	// longestChain bounds a walk up a hierarchy.
	longestChain = 8
)

// seed is what the page makes a question of. Its kind is "chain" (the predicate leads on
// and on from the node), "shared" (others have the node's value for it), or "pair" (the
// other node is two such values away).
type seed struct {
	Kind      string   `json:"kind"`
	Node      rdf.Term `json:"node"`
	Predicate rdf.Term `json:"predicate"`
	Other     rdf.Term `json:"other"`
}

// candidate is the best start so far for one kind and one predicate.
type candidate struct {
	graph.Edge
	merit int // of that start
	uses  int // sampled triples that would do
}

// seeds serves the starts of questions that the local files have good answers to.
func (s *server) seeds(x *exchange) error {
	seeds := []seed{}
	if data := handle.Get[*local.Graph](s.Engine); data != nil {
		seeds = append(seeds, findSeeds(data.View())...)
	}
	x.Header().Set("Content-Type", "application/json")
	return results.EncodeJSON(x, seeds)
}

func findSeeds(data graph.Whole) (seeds []seed) {
	chains, shared := map[graph.ID]candidate{}, map[graph.ID]candidate{}
	offer := func(to map[graph.ID]candidate, e graph.Edge, merit int) {
		best := to[e.Predicate]
		if best.uses++; merit > best.merit {
			best.Edge, best.merit = e, merit
		}
		to[e.Predicate] = best
	}
	forward := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}
	for n := 1; n <= data.Len(); n += data.Len()/sampledNodes + 1 {
		node := graph.ID(n)
		arcs, _ := data.SomeArcs(nil, node, forward, 0, sampledArcs)
		for _, arc := range arcs {
			if data.Kind(node) != rdf.KindIRI || data.Kind(arc.To) != rdf.KindIRI {
				continue
			}
			e := graph.Edge{From: node, Arc: arc}
			if length := chainFrom(data, e); length > 2 {
				offer(chains, e, length)
			}
			if sharers := data.CountArcs(arc.To, along(arc.Predicate, true)); sharers > 2 && sharers < crowded {
				offer(shared, e, min(sharers, 20)*min(data.CountArcs(node, along(arc.Predicate, false)), 10)+len(arcs))
			}
		}
	}
	for _, c := range mostUsed(shared) {
		seeds = append(seeds, seed{"shared", data.Term(c.From), data.Term(c.Predicate), data.Term(c.To)})
		if other := twoValuesAway(data, c.Edge); data.Kind(other) == rdf.KindIRI {
			seeds = append(seeds, seed{"pair", data.Term(c.From), data.Term(c.Predicate), data.Term(other)})
		}
	}
	for _, c := range mostUsed(chains) {
		seeds = append(seeds, seed{"chain", data.Term(c.From), data.Term(c.Predicate), data.Term(c.To)})
	}
	return seeds
}

func mostUsed(byPredicate map[graph.ID]candidate) []candidate {
	all := slices.SortedFunc(maps.Values(byPredicate), func(a, b candidate) int {
		return cmp.Or(b.uses-a.uses, cmp.Compare(a.Predicate, b.Predicate))
	})
	return all[:min(len(all), seedsOfAKind)]
}

func along(predicate graph.ID, inverse bool) *graph.Filter {
	set := graph.Set[graph.ID]{Members: []graph.ID{predicate}}
	if inverse {
		return &graph.Filter{In: set}
	}
	return &graph.Filter{Out: set}
}

// extend adds to a walk a node that it has not been at, if its last has a step to one.
func extend(data graph.Whole, walk []graph.ID, f *graph.Filter) []graph.ID {
	arcs, _ := data.SomeArcs(nil, walk[len(walk)-1], f, 0, sampledArcs)
	for _, arc := range slices.Backward(arcs) {
		if !slices.Contains(walk, arc.To) {
			return append(walk, arc.To)
		}
	}
	return walk
}

// chainFrom returns the length of one walk along the edge's predicate.
func chainFrom(data graph.Whole, e graph.Edge) int {
	walk := []graph.ID{e.From, e.To}
	for before := 0; before < len(walk) && len(walk) <= longestChain; {
		before, walk = len(walk), extend(data, walk, along(e.Predicate, false))
	}
	return len(walk) - 1
}

// twoValuesAway returns a node that shares a value with one that shares the edge's or, failing that, the latter.
func twoValuesAway(data graph.Whole, e graph.Edge) graph.ID {
	walk := []graph.ID{e.From, e.To}
	for _, inverse := range []bool{true, false, true} {
		if longer := extend(data, walk, along(e.Predicate, inverse)); len(longer) > len(walk) {
			walk = longer
		} else {
			break
		}
	}
	if last := (len(walk) - 1) &^ 1; last > 0 {
		return walk[last]
	}
	return graph.None
}
