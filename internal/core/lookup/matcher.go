package lookup

import (
	"context"
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// Store is one endpoint or local graph, as a [graph.Matcher] asks it. Its methods are
// as in that interface, over its own triples alone. Stores are compared with ==.
type Store interface {
	Degrees(ctx context.Context, nodes []graph.ID, f *graph.Filter, limit int) ([]int, error)
	Count(ctx context.Context, p graph.Pattern, limit int) (int, error)
	Match(p graph.Pattern) graph.Pages
	Between(ctx context.Context, from []graph.ID, steps []*graph.Filter, to []graph.ID, limit int) ([][]graph.Edge, error)
}

// Matching is a [Session] that has stores.
type Matching interface {
	// Stores returns those that speak for a node, or for every node if it is None, and
	// whether the session's look-ups give just their edges. It is safe for concurrent use.
	Stores(node graph.ID) (stores []Store, exact bool)
}

func (u unionSession) Stores(node graph.ID) (all []Store, exact bool) {
	exact = true
	for _, member := range u {
		m, ok := member.(Matching)
		if !ok {
			exact = false
			continue
		}
		stores, ok := m.Stores(node)
		all, exact = append(all, stores...), exact && ok
	}
	return all, exact
}

// MatcherOf returns the matcher over a session's stores, or nil if it can have none.
func MatcherOf(s Session, run *Run) graph.Matcher {
	if m, ok := s.(Matching); ok {
		return matcher{m, run.Terms, run.Ledger}
	}
	return nil
}

type matcher struct {
	session Matching
	names   graph.Names
	ledger  *ledger.Ledger
}

// share is the nodes that one store speaks for.
type share struct {
	store Store
	nodes []graph.ID // nil for all
}

func (m matcher) Covers(node graph.ID) bool {
	_, exact := m.session.Stores(node)
	return exact
}

// shares divides the nodes among their stores, without repeats. A nil list stands for any node.
func (m matcher) shares(nodes []graph.ID, exactly bool) (all []share, err error) {
	if nodes == nil {
		stores, exact := m.session.Stores(graph.None)
		if !exact {
			return nil, errors.ErrUnsupported
		}
		for _, store := range stores {
			all = append(all, share{store: store})
		}
		return all, nil
	}
	seen := make(map[graph.ID]bool, len(nodes))
	for _, node := range nodes {
		if seen[node] {
			continue
		}
		seen[node] = true
		stores, exact := m.session.Stores(node)
		if !exact && (exactly || len(stores) == 0) {
			return nil, errors.ErrUnsupported
		}
		for _, store := range stores {
			i := slices.IndexFunc(all, func(s share) bool { return s.store == store })
			if i < 0 {
				i, all = len(all), append(all, share{store: store})
			}
			all[i].nodes = append(all[i].nodes, node)
		}
	}
	return all, nil
}

func (m matcher) Degrees(ctx context.Context, nodes []graph.ID, f *graph.Filter, limit int) ([]int, error) {
	if len(nodes) == 0 {
		return nil, nil
	}
	shares, err := m.shares(nodes, false)
	if err != nil {
		return nil, err
	}
	most, holders := map[graph.ID]int{}, map[graph.ID]int{}
	for _, s := range shares {
		degrees, err := s.store.Degrees(ctx, s.nodes, f, limit)
		if err != nil {
			return nil, err
		}
		for i, node := range s.nodes {
			most[node], holders[node] = max(most[node], degrees[i]), holders[node]+min(degrees[i], 1)
		}
	}
	// Stores may hold the same triples, so the arcs of a small node that several know are read.
	shared := slices.DeleteFunc(slices.Clone(nodes), func(node graph.ID) bool { return holders[node] < 2 || most[node] >= limit })
	if len(shared) > 0 {
		edges, err := graph.AllEdges(ctx, m.match(graph.Pattern{From: shared, Filter: f}, false))
		if err != nil {
			return nil, err
		}
		for _, node := range shared {
			most[node] = 0
		}
		for _, e := range edges {
			if !RepeatsLoop(e, f) {
				most[e.From]++
			}
		}
	}
	degrees := make([]int, len(nodes))
	for i, node := range nodes {
		degrees[i] = min(most[node], limit)
	}
	return degrees, nil
}

// RepeatsLoop reports whether e is the inverse arc of a loop whose forward arc f selects too.
func RepeatsLoop(e graph.Edge, f *graph.Filter) bool {
	return e.Inverse && e.From == e.To && f.Has(e.Predicate, false)
}

func (m matcher) Count(ctx context.Context, p graph.Pattern, limit int) (total int, err error) {
	shares, err := m.shares(p.From, false)
	for i := 0; err == nil && i < len(shares) && total < limit; i++ {
		var n int
		n, err = shares[i].store.Count(ctx, graph.Pattern{From: shares[i].nodes, Filter: p.Filter, To: p.To}, limit)
		total += n
	}
	return min(total, limit), err
}

func (m matcher) Match(p graph.Pattern) graph.Pages { return m.match(p, true) }

func (m matcher) match(p graph.Pattern, exactly bool) graph.Pages {
	shares, err := m.shares(p.From, exactly)
	pages := &unionPages{err: err, ledger: m.ledger}
	if p.To != nil && len(p.To) == 0 {
		return pages
	}
	for _, s := range shares {
		pages.rest = append(pages.rest, s.store.Match(graph.Pattern{From: s.nodes, Filter: p.Filter, To: p.To}))
	}
	if len(shares) > 1 {
		pages.seen = map[graph.Edge]bool{}
	}
	return pages
}

// unionPages reads a page of each store in turn. A store that fails does not keep
// the others from being read: its error comes last.
type unionPages struct {
	rest   []graph.Pages
	seen   map[graph.Edge]bool // without origins; nil for one store
	err    error
	ledger *ledger.Ledger
}

// seenEdgeSize is about what an entry of unionPages.seen takes.
const seenEdgeSize = 48

func (u *unionPages) Next(ctx context.Context) (edges []graph.Edge, more bool, err error) {
	if len(u.rest) > 0 {
		pages := u.rest[0]
		edges, more, err = pages.Next(ctx)
		_, failed := errors.AsType[*graph.MatchError](err)
		switch u.rest = u.rest[1:]; {
		case failed:
			u.err = err
		case err != nil:
			u.rest, u.err = nil, err
		case more:
			u.rest = append(u.rest, pages)
		}
	}
	if u.seen != nil {
		edges = slices.DeleteFunc(edges, func(e graph.Edge) bool {
			e.Origin = 0
			repeat := u.seen[e]
			u.seen[e] = true
			return repeat
		})
		u.ledger.Charge(int64(len(edges)) * seenEdgeSize)
	}
	if len(u.rest) > 0 {
		return edges, true, nil
	}
	u.ledger.Charge(-int64(len(u.seen)) * seenEdgeSize)
	u.seen = nil
	return edges, false, u.err
}
