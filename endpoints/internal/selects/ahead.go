package selects

import (
	"context"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// Bounds on a query that looks ahead. Each branch repeats the nodes that it starts from.
const mostAheadBranches, mostAheadConstants = 20, 4000

// leg is a branch of such a query: the arcs of the nodes that a chain of steps leads to.
// It is a subquery with a limit of its own, so that a hub spoils only the legs that meet it.
type leg struct {
	parent  *leg
	via     []rdf.Term // the parent's predicates that lead here
	depth   int
	inverse bool
	wanted  []rdf.Term
	chain   func(last string) string // binds a variable to the leg's nodes

	nodes []rdf.Term // those that it is known to cover
	rows  []row
}

func (l *leg) labels() graph.Labels {
	labels := graph.Labels{Out: graph.Set[rdf.Term]{Members: l.wanted}}
	if l.inverse {
		return labels.Reversed()
	}
	return labels
}

// follow returns the legs that come after l.
func (l *leg) follow(next func(graph.Label) graph.Labels) (legs []*leg) {
	for _, inverse := range []bool{false, true} {
		child := &leg{parent: l, depth: l.depth + 1, inverse: inverse}
		var wanted graph.Set[rdf.Term]
		for _, p := range l.wanted {
			labels := next(graph.Label{Predicate: p, Inverse: l.inverse})
			if inverse {
				labels = labels.Reversed()
			}
			if !labels.Out.Empty() && !labels.Out.Except {
				child.via, wanted = append(child.via, p), wanted.Union(labels.Out)
			}
		}
		sides, ok := predicateRefs(graph.Labels{Out: graph.Set[rdf.Term]{Members: child.via}, In: wanted})
		if child.wanted = wanted.Members; !ok || len(child.via) == 0 {
			continue
		}
		child.chain = func(last string) string {
			from := fmt.Sprint("?n", l.depth)
			if len(child.via) == 1 {
				return l.chain(from) + link(from, sides[0].Members[0], last, l.inverse) + " "
			}
			return l.chain(from) + step(from, fmt.Sprint("?p", l.depth), last, l.inverse, sides[0]) + " "
		}
		legs = append(legs, child)
	}
	return legs
}

// legs returns those of the questions, and then level by level as many more as fit.
func (t *Transport) legs(questions []protocol.Question, plan protocol.Plan) (all []*leg) {
	first, _ := hops(questions, t.Blanks)
	for _, h := range first {
		labels := questions[h.near.places[h.near.first]].Labels
		if h.inverse {
			labels = labels.Reversed()
		}
		if labels.Out.Except || !h.near.shares {
			return nil
		}
		l := &leg{inverse: h.inverse, wanted: labels.Out.Members, chain: h.near.bind}
		for n, q := range questions {
			if place, ok := h.near.places[q.Node]; ok && place == n {
				l.nodes = append(l.nodes, q.Node)
			}
		}
		all = append(all, l)
	}
	for level := all; len(level) > 0 && level[0].depth+1 < len(plan.Rows); {
		var next []*leg
		for _, l := range level {
			next = append(next, l.follow(plan.Next)...)
		}
		constants := 0
		for _, l := range slices.Concat(all, next) {
			for l.parent != nil {
				l = l.parent
			}
			constants += len(l.nodes)
		}
		if len(all)+len(next) > mostAheadBranches || constants > mostAheadConstants {
			break
		}
		all, level = append(all, next...), next
	}
	return all
}

// LookAhead implements [protocol.Joiner]. It sends nothing unless it can go a step further than Ask.
func (t *Transport) LookAhead(ctx context.Context, questions []protocol.Question, plan protocol.Plan) (whole []protocol.Answered, rows int, err error) {
	t.mu.Lock()
	for expected, n := 0, 0; t.rowCap > 0 && n < len(plan.Rows); n++ {
		if expected += plan.Rows[n] / 4; expected > t.rowCap {
			plan.Rows = plan.Rows[:n]
		}
	}
	t.mu.Unlock()
	all := t.legs(questions, plan)
	if len(all) == 0 || all[len(all)-1].depth == 0 {
		return nil, 0, nil
	}
	groups := make([]string, len(all))
	for i, l := range all {
		sides, _ := predicateRefs(graph.Labels{Out: graph.Set[rdf.Term]{Members: l.wanted}})
		groups[i] = subquery(i, "?n ?p ?x", plan.Rows[l.depth], "{ "+l.chain("?n")+step("?n", "?p", "?x", l.inverse, sides[0])+" }")
	}
	res, err := t.sendWhole(ctx, arcsOf(groups, 0), true)
	if res != nil {
		rows = len(res.rows)
	}
	if err != nil {
		return nil, rows, err
	}
	for _, r := range res.rows {
		if r.branch >= len(all) || r.node.IsZero() || r.to.IsZero() {
			return nil, rows, misfitError(fmt.Sprint(r.node, " ", r.predicate, " ", r.to), false)
		}
		all[r.branch].rows = append(all[r.branch].rows, r)
	}
	for _, l := range all {
		if l.reach(); len(l.rows) < plan.Rows[l.depth] {
			whole = append(whole, t.answers(l, res)...)
		}
	}
	return whole, rows, nil
}

// reach finds the IRIs that the parent's rows lead to. The chain reaches each of them at
// the server too, even if those rows are not all.
func (l *leg) reach() {
	if l.parent == nil {
		return
	}
	seen := map[rdf.Term]bool{}
	for _, r := range l.parent.rows {
		if r.to.Kind() == rdf.KindIRI && !seen[r.to] && slices.Contains(l.via, r.predicate) {
			seen[r.to], l.nodes = true, append(l.nodes, r.to)
		}
	}
}

// answers returns those of a leg that is whole. One with a nameless node is left to Ask, which follows it.
func (t *Transport) answers(l *leg, res *result) (whole []protocol.Answered) {
	triples, spoilt := map[rdf.Term][]rdf.Triple{}, map[rdf.Term]bool{}
	for _, r := range l.rows {
		triples[r.node] = append(triples[r.node], protocol.Triple(r.node, r.predicate, l.inverse, r.to))
		if t.nameless(r.to) {
			spoilt[r.node] = true
		}
	}
	for _, node := range l.nodes {
		if !spoilt[node] {
			whole = append(whole, protocol.Answered{
				Question: protocol.Question{Node: node, Labels: l.labels()},
				Answer:   protocol.Answer{Triples: triples[node], Provenance: res.Provenance},
			})
		}
	}
	return whole
}
