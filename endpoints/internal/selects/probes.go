package selects

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// A probe counts the rows of a subquery that has a LIMIT, so its cost to the server
// is bounded however large a node is.

// probeGroups is how many subqueries one probe has. Virtuoso takes 2 ms to compile each.
const probeGroups = 40

// countOf returns a query that counts the rows of the groups by some variables.
func countOf(variables string, groups ...string) query {
	return query{variables: variables + " (COUNT(*) AS ?c)", groups: append(groups, endMark), modifiers: " GROUP BY " + variables}
}

// numbered returns a group for each hop, with its number in ?k.
func numbered(all []*hop) (groups []string) {
	for k, h := range all {
		groups = append(groups, fmt.Sprintf("{ %s BIND(%d AS ?k) }", h.pattern("?x"), k))
	}
	return groups
}

// Count implements [protocol.Joiner].
func (t *Transport) Count(ctx context.Context, p protocol.Pattern, limit int) (n int, from protocol.Provenance, err error) {
	all, err := patternHops(p, t.Blanks)
	if len(all) == 0 {
		return 0, from, err
	}
	res, err := t.sendWhole(ctx, countOf("?i", subquery(0, "?k ?n ?p ?x", limit, numbered(all)...)), true)
	if err != nil {
		return 0, from, err
	}
	for _, r := range res.rows {
		n += r.count
	}
	return n, res.Provenance, nil
}

// Degrees implements [protocol.Joiner]. Nodes share a subquery, whose limit is the sum of
// theirs. If that is reached, some are hubs, and the others are asked about again.
func (t *Transport) Degrees(ctx context.Context, nodes []rdf.Term, labels graph.Labels, limit int) (degrees []int, from protocol.Provenance, err error) {
	degrees = make([]int, len(nodes))
	open := make([]int, len(nodes))
	for i := range open {
		open[i] = i
	}
	for most := maxBatch / 2; len(open) > 0 && limit > 0; {
		t.mu.Lock()
		if t.rowCap > 0 {
			most = max(min(most, t.rowCap-2), 1)
		}
		t.mu.Unlock()
		groups, rest := t.group(nodes, open, most)
		counts, res, err := t.probe(ctx, nodes, groups, labels, limit, len(open)-len(rest) > 1)
		if r := protocol.AsRefusal(err); r != nil && r.Smaller && len(open)-len(rest) > 1 && most > 1 && (most > probeGroups || protocol.AsCut(err) != nil) {
			most = max((len(open)-len(rest))/4, 1)
			continue
		}
		if err != nil {
			return nil, from, err
		}
		from.Add(res.Provenance)
		open = rest
		for _, group := range groups {
			sum := 0
			for _, i := range group {
				degrees[i], sum = min(counts[i], limit), sum+counts[i]
			}
			if sum >= limit*len(group) {
				open = append(open, slices.DeleteFunc(group, func(i int) bool { return degrees[i] == limit })...)
			}
		}
	}
	return degrees, from, nil
}

// group takes up to most of the open nodes for one probe. Only IRIs share a subquery.
func (t *Transport) group(nodes []rdf.Term, open []int, most int) (groups [][]int, rest []int) {
	size, shared := (min(len(open), most)+probeGroups-1)/probeGroups, -1
	for n, i := range open {
		spellings, _ := spell(nodes[i], t.Blanks)
		shares := nodes[i].Kind() == rdf.KindIRI && spellings[0].shares
		switch {
		case n == most:
			return groups, slices.Clone(open[n:])
		case shares && shared >= 0 && len(groups[shared]) < size:
			groups[shared] = append(groups[shared], i)
		case len(groups) == probeGroups:
			return groups, slices.Clone(open[n:])
		default:
			if groups = append(groups, []int{i}); shares {
				shared = len(groups) - 1
			}
		}
	}
	return groups, nil
}

// probe returns the counts by the nodes' places.
func (t *Transport) probe(ctx context.Context, nodes []rdf.Term, groups [][]int, labels graph.Labels, limit int, divisible bool) (map[int]int, *result, error) {
	var subqueries []string
	for number, group := range groups {
		p := protocol.Pattern{Labels: labels}
		for _, i := range group {
			p.From = append(p.From, nodes[i])
		}
		all, err := patternHops(p, t.Blanks)
		if err != nil {
			return nil, nil, err
		}
		var sides []string
		for _, h := range all {
			if !h.near.guess {
				sides = append(sides, degreeBranch(h, labels))
			}
		}
		variables := "?n ?k ?p ?x"
		if len(group) == 1 {
			variables = "?k ?p ?x" // its spellings count as one
		}
		if len(sides) > 0 {
			subqueries = append(subqueries, subquery(number, variables, limit*len(group), sides...))
		}
	}
	if len(subqueries) == 0 {
		return nil, &result{}, nil
	}
	res, err := t.sendWhole(ctx, countOf("?i ?n", subqueries...), divisible)
	if err != nil {
		return nil, nil, err
	}
	counts := map[int]int{}
	for _, r := range res.rows {
		at := -1
		if r.branch < len(groups) {
			at = slices.IndexFunc(groups[r.branch], func(i int) bool { return len(groups[r.branch]) == 1 || nodes[i] == r.node })
		}
		if at < 0 {
			return nil, nil, misfitError(r.node, false)
		}
		counts[groups[r.branch][at]] += r.count
	}
	return counts, res, nil
}

// degreeBranch has the direction in ?k, and leaves out the loops that count going forwards.
func degreeBranch(h *hop, labels graph.Labels) string {
	if !h.inverse {
		return "{ " + h.pattern("?x") + " BIND(0 AS ?k) }"
	}
	filter := ""
	if sides, _ := predicateRefs(labels); h.near.canBeSubject() && !sides[0].Empty() {
		filter = " FILTER(?x != ?n" + orOutside("?p", sides[0]) + ")"
	}
	return "{ " + h.pattern("?x") + filter + " BIND(1 AS ?k) }"
}

// orOutside writes " || " and a test that a variable is not in a set, if it can be.
func orOutside(variable string, set graph.Set[string]) string {
	switch list := "(" + strings.Join(set.Members, ", ") + ")"; {
	case !set.Except:
		return " || " + variable + " NOT IN " + list
	case len(set.Members) > 0:
		return " || " + variable + " IN " + list
	}
	return ""
}
