package kpaths

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// visitKind is what a route does at one node: the state that it arrives in, and
// the one that it leaves in, having passed the tests between the two. With these
// for the states of vertices, every edge is a step, and a test is a property of a
// vertex. The ends of a path have kinds of their own, since their degrees do not count.
type visitKind struct {
	arrives, leaves int32
	first, last     bool
}

// accepts is the state that a last visit leaves in: any that accepts.
const accepts = -1

// visitKinds are all those of a route.
type visitKinds struct {
	list []visitKind
	// next has by side, and by the state that a move leads to, the kinds that it can lead to.
	next      [2][][]int32
	checks    [][]product.Check // by state
	accepting []bool
}

func newVisitKinds(q *query) *visitKinds {
	states := len(q.route.accepting)
	k := &visitKinds{next: [2][][]int32{make([][]int32, states), make([][]int32, states)}, checks: q.route.bindTests(q.view), accepting: q.route.accepting}
	add := func(kind visitKind) {
		if !kind.first {
			k.next[forward][kind.arrives] = append(k.next[forward][kind.arrives], int32(len(k.list)))
		}
		if !kind.last {
			k.next[backward][kind.leaves] = append(k.next[backward][kind.leaves], int32(len(k.list)))
		}
		k.list = append(k.list, kind)
	}
	for arrives := range int32(states) {
		reached := k.closure(arrives, func(int32, product.Check) bool { return true })
		var ways []int32
		for _, leaves := range reached {
			if q.exits[forward][leaves].filter != nil {
				ways = append(ways, leaves)
			}
		}
		if k.leadsTo(reached, accepts) {
			ways = append(ways, accepts)
		}
		for _, leaves := range ways {
			if arrives == 0 {
				add(visitKind{arrives, leaves, true, leaves == accepts})
			}
			if q.exits[backward][arrives].filter != nil {
				add(visitKind{arrives, leaves, false, leaves == accepts})
			}
		}
	}
	return k
}

// closure returns the states that the checks which pass lead to from one, itself included.
func (k *visitKinds) closure(from int32, passes func(from int32, c product.Check) bool) []int32 {
	reached, seen := []int32{from}, make([]bool, len(k.checks))
	seen[from] = true
	for i := 0; i < len(reached); i++ {
		for _, c := range k.checks[reached[i]] {
			if !seen[c.To] && passes(reached[i], c) {
				seen[c.To], reached = true, append(reached, int32(c.To))
			}
		}
	}
	return reached
}

func (k *visitKinds) leadsTo(reached []int32, leaves int32) bool {
	return slices.ContainsFunc(reached, func(state int32) bool { return state == leaves || leaves == accepts && k.accepting[state] })
}

// tested reports whether a visit of that kind needs a test to hold.
func (k *visitKinds) tested(kind visitKind) bool {
	return !k.leadsTo([]int32{kind.arrives}, kind.leaves)
}

// allows reports whether the tests let a node be visited so. If the answer is not in
// hand, the caller waits and asks again.
func (k *visitKinds) allows(tests *astar.Tests, kind visitKind, node graph.ID) (allowed, inHand bool) {
	pending := false
	reached := k.closure(kind.arrives, func(_ int32, c product.Check) bool {
		verdict := tests.Holds(c.Test, node)
		pending = pending || verdict == astar.Pending
		return passes(c, verdict)
	})
	allowed = k.leadsTo(reached, kind.leaves)
	return allowed, allowed || !pending
}

// passes is false of a test that a gap has left unknown, negated or not.
func passes(c product.Check, v astar.Verdict) bool {
	return v == astar.Yes && !c.Negated || v == astar.No && c.Negated
}

// checksPassed returns the fewest checks that allow a visit which is allowed.
func (k *visitKinds) checksPassed(tests *astar.Tests, kind visitKind, node graph.ID) []product.Check {
	if !k.tested(kind) {
		return nil
	}
	ways := map[int32][]product.Check{}
	reached := k.closure(kind.arrives, func(from int32, c product.Check) bool {
		ways[int32(c.To)] = append(slices.Clip(ways[from]), c)
		return passes(c, tests.Holds(c.Test, node))
	})
	return ways[reached[slices.IndexFunc(reached, func(state int32) bool { return k.leadsTo([]int32{state}, kind.leaves) })]]
}
