package lookup

import (
	"context"
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// mostListed is how many edges are read from one store to be joined at another.
const mostListed = 1000

func (m matcher) Between(ctx context.Context, from []graph.ID, steps []*graph.Filter, to []graph.ID, limit int) ([][]graph.Edge, error) {
	if len(from) == 0 || len(to) == 0 {
		return nil, nil
	}
	starts, err := m.shares(from, true)
	if err != nil {
		return nil, err
	}
	ends, err := m.shares(to, true)
	if err != nil {
		return nil, err
	}
	found := walks{limit: limit, seen: map[[3]graph.Edge]bool{}}
	for _, start := range starts {
		targets := to
		if len(steps) > 1 {
			i := slices.IndexFunc(ends, func(end share) bool { return end.store == start.store })
			if i < 0 {
				continue
			}
			targets = ends[i].nodes
		}
		some, err := start.store.Between(ctx, start.nodes, steps, targets, limit)
		if err != nil {
			return nil, err
		}
		if found.add(some...); found.full() {
			return found.all, nil
		}
	}
	// The middle step of three may be in any store, or in a document.
	if stores, exact := m.session.Stores(graph.None); len(steps) > 2 && (!exact || len(stores) > 1) {
		return nil, errors.ErrUnsupported
	}
	for _, start := range starts {
		for _, end := range ends {
			if len(steps) == 2 && start.store != end.store && !found.full() {
				if err := m.across(ctx, start, steps, end, &found); err != nil {
					return nil, err
				}
			}
		}
	}
	return found.all, nil
}

// across finds the walks whose first step is in one store and whose second is in another.
// It lists the side that has fewer edges, and has the other store check their far ends.
func (m matcher) across(ctx context.Context, start share, steps []*graph.Filter, end share, found *walks) error {
	stores := [2]Store{start.store, end.store}
	sides := [2]graph.Pattern{{From: start.nodes, Filter: steps[0]}, {From: end.nodes, Filter: steps[1].Reversed()}}
	var sizes [2]int
	for i, side := range sides {
		var err error
		if sizes[i], err = stores[i].Count(ctx, side, mostListed); err != nil || sizes[i] == 0 {
			return err
		}
	}
	small := slices.Index(sizes[:], min(sizes[0], sizes[1]))
	if sizes[small] >= mostListed {
		return errors.ErrUnsupported
	}
	listed, err := graph.AllEdges(ctx, stores[small].Match(sides[small]))
	if err != nil {
		return err
	}
	byMiddle, large := map[graph.ID][]graph.Edge{}, sides[1-small]
	for _, e := range listed {
		if m.names.Kind(e.To) != rdf.KindIRI {
			continue // stores share no blank node
		}
		if byMiddle[e.To] == nil {
			large.To = append(large.To, e.To)
		}
		byMiddle[e.To] = append(byMiddle[e.To], e)
	}
	if large.To == nil {
		return nil
	}
	checked, err := graph.AllEdges(ctx, stores[1-small].Match(large))
	for _, e := range checked {
		for _, other := range byMiddle[e.To] {
			var pair [2]graph.Edge
			pair[small], pair[1-small] = other, e
			if pair[1] = Reversed(pair[1]); !TakesBack(pair[0], pair[1]) {
				found.add(pair[:])
			}
		}
	}
	return err
}

// Reversed returns an edge as seen from its other end.
func Reversed(e graph.Edge) graph.Edge {
	e.From, e.To, e.Inverse = e.To, e.From, !e.Inverse
	return e
}

// TakesBack reports whether a step goes back along the triple of the step before it.
func TakesBack(before, step graph.Edge) bool {
	return step.To == before.From && step.Predicate == before.Predicate && step.Inverse != before.Inverse
}

// walks gathers up to limit different walks.
type walks struct {
	all   [][]graph.Edge
	seen  map[[3]graph.Edge]bool // without origins
	limit int
}

func (w *walks) full() bool { return len(w.all) >= w.limit }

func (w *walks) add(some ...[]graph.Edge) {
	for _, walk := range some {
		var key [3]graph.Edge
		for i, e := range walk {
			e.Origin = 0
			key[i] = e
		}
		if !w.seen[key] && !w.full() {
			w.seen[key], w.all = true, append(w.all, walk)
		}
	}
}
