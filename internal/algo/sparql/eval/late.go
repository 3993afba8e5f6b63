package eval

import (
	"hash/maphash"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/source"
)

// settle gives the solutions of WHERE where a node can gain edges after it was read.
// It runs the body again and again until a pass meets no late edge, and gives the rows
// that each pass adds. No pass fetches what an earlier one did.
//
// Where every document is trusted, late edges are the rule. What is fetched must not
// depend on the order of fetching, so those passes explore, and are monotone: a negation
// also gives its row, as tentative, whether it matched or not. Tentative rows lead to
// documents but are no results. One last pass, on a graph that has stopped growing,
// gives those that are.
//
// Elsewhere a late edge is rare, and rows are given at once. If one then turns out to
// be wrong, that is a gap.
func (e *evaluation) settle(s *plan.Stage) opener {
	pass := func(exploring bool) opener {
		e.exploring = exploring
		defer func() { e.exploring = false }()
		return e.bind(s.Bodies[0])
	}
	first := pass(e.options.Search.LateEdges)
	return func(in row, d *demand) stream {
		exploring, grown := e.options.Search.LateEdges, graph.None
		unwatch := e.view.Watch(func(edge graph.Edge) { grown = edge.From })
		rows, seen, node := first(in, d), rowCounts{seed: maphash.MakeSeed(), counts: map[uint64][2]int32{}}, graph.None
		return &polled{withdraw: func() { unwatch(); rows.close() }, poll: func() (row, status) {
			for {
				r, status := rows.next()
				switch grew := grown != graph.None; {
				case status == blocked:
					return r, status
				case status == found && (r.doubts&tentative != 0 || exploring && e.plan.Erratic):
				case status == found:
					if seen.isNew(r, e.ledger) {
						return r, found
					}
				case e.tick() && (exploring && (grew || e.plan.Negates || e.plan.Erratic) || grew && !e.plan.Erratic && e.stop == nil):
					// After a stop nothing more arrives, so one pass shows all that is in hand.
					exploring, node, grown = exploring && grew && e.stop == nil, grown, graph.None
					seen.newPass()
					rows = pass(exploring)(in, d)
				default:
					if unwatch(); !e.options.Search.LateEdges && e.stop == nil && !e.ending && (grew || node != graph.None && seen.lacksSome()) {
						e.ledger.Gap(ledger.Gap{Node: e.view.Term(max(node, grown)).String(), Reason: source.DescribedLate,
							Detail: "a later document said more of it, so rows that were given may be wrong; --trust all waits for such documents"})
						status = cut
					}
					return r, status
				}
			}
		}}
	}
}

// rowCounts is how often each row has been given, and how often this pass has met it. Rows
// are known by a hash: among a million, the chance that two share one is 1 in 30 million.
type rowCounts struct {
	seed   maphash.Seed
	counts map[uint64][2]int32
}

func (c *rowCounts) isNew(r row, book *ledger.Ledger) bool {
	var key uint64
	for _, id := range r.values {
		key = maphash.Comparable(c.seed, [2]uint64{key, uint64(id)})
	}
	n := c.counts[key]
	given, met := n[0], n[1]+1
	if c.counts[key] = [2]int32{max(given, met), met}; given == 0 {
		book.Charge(32)
	}
	return met > given
}

func (c *rowCounts) newPass() {
	for key, n := range c.counts {
		c.counts[key] = [2]int32{n[0], 0}
	}
}

func (c *rowCounts) lacksSome() bool {
	for _, n := range c.counts {
		if n[1] < n[0] {
			return true
		}
	}
	return false
}
