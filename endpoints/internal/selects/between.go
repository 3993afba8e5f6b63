package selects

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// mostWalkBranches bounds a query for walks. Each literal at an end takes branches of its own.
const mostWalkBranches = 64

// Between implements [protocol.Joiner]. It has a branch for each choice of directions,
// since some servers scan all their data to join with a union.
func (t *Transport) Between(ctx context.Context, from []rdf.Term, steps []graph.Labels, to []rdf.Term, limit int) (walks [][]graph.Step, _ protocol.Provenance, err error) {
	var none protocol.Provenance
	all, turns, groups, err := t.walkBranches(from, steps, to)
	if len(all) == 0 {
		return nil, none, err
	}
	q := query{variables: "?i ?n" + []string{"", " ?p1 ?m1", " ?p1 ?m1 ?p2 ?m2"}[len(steps)-1] + " ?p ?x", groups: append(groups, endMark), limit: limit + 1}
	res, err := t.send(ctx, q, true)
	if err == nil {
		err = assign(res, all)
	}
	if err != nil {
		return nil, none, err
	}
	seen := map[string]bool{}
	for _, r := range res.rows {
		if len(r.inner) != 2*len(steps)-2 {
			return nil, none, misfitError(r.inner, false)
		}
		if slices.ContainsFunc(r.inner, t.nameless) {
			return nil, none, errors.ErrUnsupported // a look-up would give the node another name
		}
		terms := slices.Concat([]rdf.Term{r.node}, r.inner, []rdf.Term{r.predicate, r.to})
		walk := make([]graph.Step, len(steps))
		for i := range walk {
			walk[i] = graph.Step{From: terms[2*i], Predicate: terms[2*i+1], Inverse: turns[r.branch]>>i&1 == 1, To: terms[2*i+2]}
		}
		if key := fmt.Sprint(walk); !r.stray && !seen[key] {
			seen[key], walks = true, append(walks, walk)
		}
	}
	if len(walks) >= limit {
		return walks[:limit], res.Provenance, nil
	}
	whole, err := t.whole(ctx, q, res)
	if err == nil && !whole {
		err = cut(nil)
	}
	return walks, res.Provenance, err
}

// walkBranches returns for each branch its ends, its directions as bits, and its text.
func (t *Transport) walkBranches(from []rdf.Term, steps []graph.Labels, to []rdf.Term) (all []*hop, turns []int, groups []string, err error) {
	near, nearOK := ends(from, t.Blanks)
	far, farOK := ends(to, t.Blanks)
	sides, ok := make([][2]graph.Set[string], len(steps)), nearOK && farOK
	for i := 0; ok && i < len(steps); i++ {
		sides[i], ok = predicateRefs(steps[i])
	}
	if !ok || len(near)*len(far)<<len(steps) > mostWalkBranches {
		return nil, nil, nil, errors.ErrUnsupported
	}
	for turn := range 1 << len(steps) {
		chain, ok := chainOf(sides, turn)
		for _, n := range near {
			for _, f := range far {
				if ok && (turn&1 == 1 || n.canBeSubject()) && (turn>>(len(steps)-1) == 0 || f.canBeSubject()) {
					groups = append(groups, fmt.Sprintf("{ %s%s%s BIND(%d AS ?i) }", n.bind("?n"), f.bind("?x"), chain, len(all)))
					all, turns = append(all, &hop{near: n, far: f}), append(turns, turn)
				}
			}
		}
	}
	return all, turns, groups, nil
}

// chainOf writes the steps from ?n to ?x in the directions of turn, if each has predicates that way.
func chainOf(sides [][2]graph.Set[string], turn int) (text string, ok bool) {
	nodes, predicates := []string{"?n", "?m1", "?m2"}[:len(sides)], []string{"?p1", "?p2"}[:len(sides)-1]
	nodes, predicates = slices.Concat(nodes, []string{"?x"}), slices.Concat(predicates, []string{"?p"})
	for i, both := range sides {
		side := turn >> i & 1
		if both[side].Empty() {
			return "", false
		}
		text += step(nodes[i], predicates[i], nodes[i+1], side == 1, both[side]) + " "
		if i > 0 && side != turn>>(i-1)&1 {
			text += fmt.Sprintf("FILTER(%s != %s || %s != %s) ", nodes[i-1], nodes[i+1], predicates[i-1], predicates[i])
			if side == 1 {
				text += "FILTER(!isLiteral(" + nodes[i] + ")) "
			}
		}
	}
	return text, true
}
