package lookup

import (
	"context"
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

const (
	// labelRounds is how often a hub is asked again without the labels that filled its pages.
	labelRounds = 4
	// labelPages bounds a round at a server that can only send those labels again.
	labelPages = 12
	examples   = 3
)

// LabelCounts reads a node's first arcs, and does not have a server group them: that
// would be a full count. If the rounds run out, labels may be missing.
func (m matcher) LabelCounts(ctx context.Context, node graph.ID, limit int) (all []graph.LabelCount, err error) {
	rest := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}, In: graph.Set[graph.ID]{Except: true}}
	for round := 1; ; round++ {
		counts, read, more, err := countLabels(ctx, m.match(graph.Pattern{From: []graph.ID{node}, Filter: rest}, false), limit)
		if _, failed := errors.AsType[*graph.MatchError](err); err != nil && (!failed || len(all)+read == 0) {
			return nil, err
		}
		if !more && err == nil {
			return append(all, counts...), nil
		}
		last := err != nil || round == labelRounds || read == 0
		rest = &graph.Filter{Out: rest.Out, In: rest.In}
		for _, c := range counts {
			if !last && c.Count*len(counts) < read {
				continue // the next round may read all of it
			}
			side := &rest.Out
			if c.Inverse {
				side = &rest.In
			}
			side.Members = append(slices.Clone(side.Members), c.Predicate)
			slices.Sort(side.Members)
			c.More = true
			all = append(all, c)
		}
		if last {
			return all, nil
		}
	}
}

// countLabels reads pages until it has limit edges.
func countLabels(ctx context.Context, pages graph.Pages, limit int) (counts []graph.LabelCount, read int, more bool, err error) {
	places := map[graph.Arc]int{}
	more = true
	for page := 0; more && err == nil && read < limit && page < labelPages; page++ {
		var edges []graph.Edge
		edges, more, err = pages.Next(ctx)
		read += len(edges)
		for _, e := range edges {
			label := graph.Arc{Predicate: e.Predicate, Inverse: e.Inverse}
			if _, known := places[label]; !known {
				places[label], counts = len(counts), append(counts, graph.LabelCount{Predicate: e.Predicate, Inverse: e.Inverse})
			}
			c := &counts[places[label]]
			if c.Count++; len(c.Examples) < examples {
				c.Examples = append(c.Examples, e.To)
			}
		}
	}
	return counts, read, more, err
}
