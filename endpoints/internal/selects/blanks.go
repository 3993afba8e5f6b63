package selects

import (
	"context"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/rdf"
)

// A chain of blank nodes is written as its directions: '>' forwards and '<' backwards, for
// each step after the first. Every chain of up to branching nodes is asked for, in 2^(n+1)
// branches. Longer ones, such as lists, are only followed in the direction that they have.
const branching, deepest = 3, 12

// followBlanks asks again for the answers that hold blank nodes with no name, and
// this time for all that is said of those too, so that one response gives them all
// their labels. It goes one deep, which is enough for most data, and then further.
func (t *Transport) followBlanks(ctx context.Context, questions []protocol.Question, answers []protocol.Answer) error {
	chains := []string{""}
	for _, depth := range []int{1, branching, 2 * branching, deepest} {
		var again []protocol.Question
		var improved []*protocol.Answer
		for n := range answers {
			if slices.ContainsFunc(answers[n].Triples, t.Blanks.HoldsLost) && !answers[n].Fleeting {
				again, improved = append(again, questions[n]), append(improved, &answers[n])
			}
		}
		chains = t.lengthen(chains, depth, again, improved)
		if len(chains) > mostChains {
			break
		}
		if err := t.describe(ctx, again, improved, chains); err != nil {
			return err
		}
	}
	return nil
}

const mostChains = 40

// lengthen adds chains of up to depth nodes.
func (t *Transport) lengthen(chains []string, depth int, questions []protocol.Question, answers []*protocol.Answer) []string {
	for i := 0; i < len(chains) && depth <= branching; i++ {
		if len(chains[i])+1 < depth {
			chains = append(chains, chains[i]+">", chains[i]+"<")
		}
	}
	for n := 0; n < len(answers) && depth > branching; n++ {
		for _, chain := range t.openChains(questions[n].Node, answers[n].Triples) {
			for ; len(chain) < depth; chain += chain[len(chain)-1:] {
				if !slices.Contains(chains, chain) {
					chains = append(chains, chain)
				}
			}
		}
	}
	return chains
}

// openChains returns the chains from a node to the blank nodes that are still to be read.
func (t *Transport) openChains(node rdf.Term, triples []rdf.Triple) (open []string) {
	chains := map[rdf.Term]string{node: ""}
	for level := map[rdf.Term]bool{node: true}; len(level) > 0; {
		next := map[rdf.Term]bool{}
		for _, triple := range triples {
			near, far, turn := triple.Subject, triple.Object, ">"
			if !level[near] || !t.nameless(far) {
				near, far, turn = far, near, "<"
			}
			if _, met := chains[far]; met || !level[near] || !t.nameless(far) {
				continue
			}
			if chains[far], next[far] = chains[near]+turn, true; t.Blanks.Kind(far) == protocol.Lost && near != node {
				open = append(open, chains[far][1:])
			}
		}
		level = next
	}
	return open
}

// describe replaces the blank nodes in the answers. An answer for which that fails stays as it is.
func (t *Transport) describe(ctx context.Context, questions []protocol.Question, answers []*protocol.Answer, chains []string) error {
	if len(questions) == 0 {
		return nil
	}
	res, err := t.askAround(ctx, questions, chains)
	if protocol.AsCut(err) != nil && len(questions) > 1 {
		half := len(questions) / 2
		if err := t.describe(ctx, questions[:half], answers[:half], chains); err != nil {
			return err
		}
		return t.describe(ctx, questions[half:], answers[half:], chains)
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
		a.Add(res.Provenance)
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
		c, n := clusters[r.to], r.question
		if c == nil || r.stray {
			continue
		}
		// The cluster has this triple too, but perhaps with a literal in the server's own form.
		a := answers[n]
		a.Triples = append(a.Triples, protocol.Triple(questions[n].Node, r.predicate, r.inverse, c.names[r.to]))
		if !used[use{n, c}] {
			used[use{n, c}], a.Triples = true, append(a.Triples, c.triples...)
		}
	}
	return nil
}

// askAround returns a whole result, or none. After one failure it does not try again in the run.
func (t *Transport) askAround(ctx context.Context, questions []protocol.Question, chains []string) (*result, error) {
	if t.noBlanks.Load() {
		return nil, nil
	}
	all, _ := hops(questions, t.Blanks)
	groups := branches(all, " FILTER(isBlank(?x))")
	for _, h := range all {
		groups = append(groups, around(h, chains)...)
	}
	q := query{variables: "?i ?n ?p ?x ?b ?s ?q ?o", literal: "?o", groups: append(groups, endMark), limit: 4 * largestPage}
	res, err := t.sendWhole(ctx, q, len(questions) > 1)
	if err == nil {
		err = assign(res, all)
	}
	if err == nil {
		return res, nil
	}
	if protocol.AsRefusal(err) != nil && protocol.AsCut(err) == nil && len(chains) < 1<<branching {
		t.noBlanks.Store(true)
	}
	return nil, err
}

// around returns groups for the triples of the blank node ?b at the end of each chain from a
// hop's nodes. Each group is a plain chain, since some servers scan all their data to join with a union.
func around(h *hop, chains []string) (groups []string) {
	for _, turns := range chains {
		at := func(step int) string {
			if step == len(turns) {
				return "?b"
			}
			return fmt.Sprintf("?b%d", step)
		}
		chain := h.pattern(at(0)) + " FILTER(isBlank(" + at(0) + "))"
		for step, turn := range turns {
			chain += " " + link(at(step), fmt.Sprintf("?q%d", step), at(step+1), turn == '<') + " FILTER(isBlank(" + at(step+1) + "))"
		}
		groups = append(groups, "{ "+chain+" ?b ?q ?o }", "{ "+chain+" ?s ?q ?b }")
	}
	return groups
}
