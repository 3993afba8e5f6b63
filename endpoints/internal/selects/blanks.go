package selects

import (
	"context"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/rdf"
)

// deepest is how many blank nodes in a row are followed. A query has 2^(n+1) branches for n of them.
const deepest = 3

func (t *Transport) holdsLost(triple rdf.Triple) bool {
	return t.Blanks.Kind(triple.Subject) == protocol.Lost || t.Blanks.Kind(triple.Object) == protocol.Lost
}

// followBlanks asks again for the answers that hold blank nodes with no name, and
// this time for all that is said of those too, so that one response gives them all
// their labels. It goes one deep, which is enough for most data, and then deepest.
func (t *Transport) followBlanks(ctx context.Context, questions []protocol.Question, answers []protocol.Answer) error {
	for _, depth := range []int{1, deepest} {
		var again []protocol.Question
		var improved []*protocol.Answer
		for n := range answers {
			if slices.ContainsFunc(answers[n].Triples, t.holdsLost) {
				again, improved = append(again, questions[n]), append(improved, &answers[n])
			}
		}
		if err := t.describe(ctx, again, improved, depth); err != nil {
			return err
		}
	}
	return nil
}

// describe replaces the blank nodes in the answers. An answer for which that fails stays as it is.
func (t *Transport) describe(ctx context.Context, questions []protocol.Question, answers []*protocol.Answer, depth int) error {
	if len(questions) == 0 {
		return nil
	}
	res, err := t.askAround(ctx, questions, depth)
	if r := protocol.AsRefusal(err); r != nil && r.Cut && len(questions) > 1 {
		half := len(questions) / 2
		if err := t.describe(ctx, questions[:half], answers[:half], depth); err != nil {
			return err
		}
		return t.describe(ctx, questions[half:], answers[half:], depth)
	}
	if res == nil {
		for _, a := range answers {
			a.Fleeting = true
		}
		if protocol.AsRefusal(err) != nil {
			return nil
		}
		return err
	}
	for _, a := range answers {
		a.Private = a.Private || res.private
		a.Triples = slices.DeleteFunc(a.Triples, func(triple rdf.Triple) bool {
			return t.nameless(triple.Subject) || t.nameless(triple.Object)
		})
	}
	clusters := t.clusters(res.rows)
	type use struct {
		question int
		cluster  *cluster
	}
	used := map[use]bool{}
	for _, r := range res.rows {
		c, n := clusters[r.to], r.slot/2
		if c == nil {
			continue
		}
		// The cluster has this triple too, but perhaps with a literal in the server's own form.
		a := answers[n]
		a.Triples = append(a.Triples, protocol.Triple(questions[n].Node, r.predicate, r.slot%2 == 1, c.names[r.to]))
		if !used[use{n, c}] {
			used[use{n, c}], a.Triples = true, append(a.Triples, c.triples...)
		}
	}
	return nil
}

// askAround returns a whole result, or none. After one failure it does not try again in the run.
func (t *Transport) askAround(ctx context.Context, questions []protocol.Question, depth int) (*result, error) {
	t.mu.Lock()
	failed := t.noBlanks
	t.mu.Unlock()
	if failed {
		return nil, nil
	}
	all, _ := hops(questions, t.Blanks)
	groups := branches(all, " FILTER(isBlank(?x))")
	for _, h := range all {
		groups = append(groups, around(h, depth)...)
	}
	query, whole := selectFrom("?i ?n ?p ?x ?b ?s ?q ?o", append(groups, endMark)...), false
	res, err := t.send(ctx, query, len(questions) > 1)
	if err == nil {
		err = assign(res, all)
	}
	if err == nil {
		whole, err = t.whole(ctx, query, res)
	}
	switch {
	case protocol.AsRefusal(err) != nil:
		t.mu.Lock()
		defer t.mu.Unlock()
		t.noBlanks = true
		return nil, err
	case err != nil:
		return nil, err
	case !whole:
		return nil, cut(nil)
	}
	return res, nil
}

// around returns groups for the triples of each blank node ?b that is up to depth
// steps from a hop's nodes, by way of blank nodes. Each group is a plain chain,
// since some servers scan all their data to join with a union.
func around(h *hop, depth int) (groups []string) {
	for steps := 1; steps <= depth; steps++ {
		at := func(step int) string {
			if step == steps {
				return "?b"
			}
			return fmt.Sprintf("?b%d", step)
		}
		for turns := range 1 << (steps - 1) {
			chain := h.pattern(at(1)) + " FILTER(isBlank(" + at(1) + "))"
			for step := 1; step < steps; step++ {
				chain += " " + link(at(step), fmt.Sprintf("?q%d", step), at(step+1), turns>>(step-1)&1 == 1) +
					" FILTER(isBlank(" + at(step+1) + "))"
			}
			groups = append(groups, "{ "+chain+" ?b ?q ?o }", "{ "+chain+" ?s ?q ?b }")
		}
	}
	return groups
}
