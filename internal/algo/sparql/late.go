package sparql

import (
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// settled gives the solutions of WHERE where a node can gain edges after it was
// read. It runs the plan again and again until a pass meets no late edge, and
// gives the rows that each pass adds. No pass fetches what an earlier one did.
//
// What is fetched must not depend on the order of fetching, so these passes are
// monotone: an OPTIONAL also gives its bare row, as tentative, whether it matched
// or not. Tentative rows lead to documents but are no results. One last pass,
// on a graph that has stopped growing, gives those that are.
func (e *evaluation) settled() (rows stream, unwatch func()) {
	grew := false
	unwatch = e.view.Watch(func(graph.Edge) { grew = true })
	slots := make([]int, e.plan.width)
	for i := range slots {
		slots[i] = i
	}
	e.exploring = true
	pass, given, met := e.pass(), map[string]int{}, map[string]int{}
	return func() (row, astar.Status) {
		for {
			switch r, status := pass(); {
			case status == found && r.tentative:
			case status == found:
				key := r.key(slots)
				if met[key]++; met[key] > given[key] {
					given[key]++
					return r, found
				}
			case status == blocked, !e.exploring, !grew && !e.plan.negates, !e.tick():
				return r, status
			default:
				// After a stop nothing more arrives, so one pass shows all that is in hand.
				e.exploring, grew = grew && e.stop == nil, false
				clear(met)
				pass = e.pass()
			}
		}
	}, unwatch
}
