package eval

import (
	"errors"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// This file has what an endpoint is asked through the view's [graph.Matcher].

func (e *evaluation) canScan() bool {
	return e.plan.Access == plan.Endpoints && e.matcher != nil && e.matcher.Covers(graph.None)
}

// scan gives the triples of a pattern with no bound end.
func (e *evaluation) scan(s *plan.Stage) opener {
	fromNodes := e.bind(s.Bodies[0])
	st := e.newStep(s.Bodies[0][len(s.Bodies[0])-1])
	return func(in row, d *demand) stream {
		if st.from.in(in) != graph.None || !e.canScan() {
			return fromNodes(in, d)
		}
		st.record.note(false)
		return e.edges(s, st.filterFor(in), func(rows []row, edge graph.Edge) []row {
			r, _ := e.match(in, st.from, edge.From)
			if r, ok := st.follow(r, edge); ok {
				return append(rows, r)
			}
			return rows
		})
	}
}

// edges gives the rows that add makes of each triple that f selects. A page is asked for
// only when the rows of the one before are used up.
func (e *evaluation) edges(s *plan.Stage, f *graph.Filter, add func([]row, graph.Edge) []row) stream {
	pages := e.matcher.Match(graph.Pattern{Filter: f})
	var rows []row
	more, asked, withdrawn, ending := true, false, false, whole
	fetch := func() (err error) {
		if asked = false; withdrawn {
			return nil
		}
		var edges []graph.Edge
		edges, more, err = pages.Next(e.ctx)
		for _, edge := range edges {
			rows = add(rows, edge)
		}
		if err != nil {
			more, ending = false, cut
		}
		if failure, ok := errors.AsType[*graph.MatchError](err); ok {
			e.ledger.Gap(failure.Gap)
			return nil
		} else if errors.Is(err, errors.ErrUnsupported) {
			e.unanchored(s)
			return e.err
		}
		return err
	}
	return &polled{withdraw: func() { withdrawn = true }, poll: func() (r row, _ status) {
		switch {
		case len(rows) > 0:
			r, rows = rows[0], rows[1:]
			return r, found
		case !more:
			return r, ending
		case !asked:
			asked, e.calls = true, append(e.calls, fetch)
		}
		return r, e.waiting()
	}}
}

// pairs are the checks of one step with both ends bound. They go to the server in
// batches, so that neither end's arcs are listed.
type pairs struct {
	known   map[[2]graph.ID]*pair
	pending []*pair
}

type pair struct {
	ends     [2]graph.ID
	arcs     []graph.Arc
	waiters  int
	answered bool
	failed   bool // the arcs have to be looked up instead
}

const (
	// fewGroups is how many requests are spent on asking exactly for the pairs: those of
	// one request share an end. Past that, a request names pairsAtOnce of each end.
	fewGroups   = 4
	pairsAtOnce = 200
)

func (st *step) checkPair(in row, node, target graph.ID) stream {
	e, ends := st.e, [2]graph.ID{node, target}
	if st.pairs == nil {
		st.pairs = &pairs{known: map[[2]graph.ID]*pair{}}
	}
	p := st.pairs.known[ends]
	if p == nil {
		if p = (&pair{ends: ends}); len(st.pairs.pending) == 0 {
			e.calls = append(e.calls, st.askPairs)
		}
		st.pairs.known[ends], st.pairs.pending = p, append(st.pairs.pending, p)
		e.ledger.Charge(128)
	}
	p.waiters++
	return e.when(&p.answered, func() { p.waiters-- }, func() stream {
		if p.failed {
			return st.open(e.base, in, node, target)
		}
		s := st.open(e.base, in, node, target)
		s.graph, s.more, s.arcs = nil, false, append(s.arcs, p.arcs...)
		s.dropRepeats()
		return s
	})
}

func (st *step) askPairs() error {
	e := st.e
	batch := slices.DeleteFunc(st.pairs.pending, func(p *pair) bool {
		if p.waiters == 0 {
			delete(st.pairs.known, p.ends)
		}
		return p.waiters == 0
	})
	st.pairs.pending = nil
	for _, group := range e.grouped(batch) {
		var ends [2][]graph.ID
		for i := range ends {
			for _, p := range group {
				ends[i] = append(ends[i], p.ends[i])
			}
			e.sortByTerm(ends[i])
			ends[i] = slices.Compact(ends[i])
		}
		edges, err := graph.AllEdges(e.ctx, e.matcher.Match(graph.Pattern{From: ends[0], Filter: st.filter, To: ends[1]}))
		if _, failed := errors.AsType[*graph.MatchError](err); err != nil && !failed && !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
		byEnds := map[[2]graph.ID][]graph.Arc{}
		for _, edge := range edges {
			byEnds[[2]graph.ID{edge.From, edge.To}] = append(byEnds[[2]graph.ID{edge.From, edge.To}], edge.Arc)
		}
		for _, p := range group {
			p.arcs, p.answered, p.failed = byEnds[p.ends], true, err != nil
		}
	}
	return nil
}

// grouped cuts pairs into requests, in a way that does not depend on their order.
func (e *evaluation) grouped(batch []*pair) (groups [][]*pair) {
	distinct := [2]map[graph.ID]bool{{}, {}}
	for _, p := range batch {
		distinct[0][p.ends[0]], distinct[1][p.ends[1]] = true, true
	}
	side := 1
	if len(distinct[0]) < len(distinct[1]) {
		side = 0
	}
	slices.SortFunc(batch, func(a, b *pair) int {
		if a.ends[side] != b.ends[side] {
			return e.compareTerms(a.ends[side], b.ends[side])
		}
		return e.compareTerms(a.ends[1-side], b.ends[1-side])
	})
	if len(distinct[side]) > fewGroups {
		return slices.Collect(slices.Chunk(batch, pairsAtOnce))
	}
	for i, p := range batch {
		if i == 0 || p.ends[side] != batch[i-1].ends[side] {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], p)
	}
	return groups
}

func (e *evaluation) compareTerms(a, b graph.ID) int {
	return strings.Compare(e.view.Term(a).Key(), e.view.Term(b).Key())
}

func (e *evaluation) sortByTerm(ids []graph.ID) { slices.SortFunc(ids, e.compareTerms) }
