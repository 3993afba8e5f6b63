package sparql

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// The cost of a pattern is a rank, not an estimate: on the Web nothing is known
// of the data before it is fetched. The cheapest part of a join goes first, and
// ties go in the order of the text.
const (
	costCheck        = 10 // nothing is left to find
	costFromVariable = 20
	costTable        = 30
	costFromConstant = 40
	// Documents lack about half of their incoming links, so on the Web even a
	// cross product is better than a search against the arrows.
	costAgainst     = 30
	costFromLiteral = 100  // on the Web, where only an endpoint or a file can answer
	costComputed    = 200  // from a BIND, which may have failed
	costScan        = 500  // every node of a local graph
	costUnanchored  = 1000 // impossible
)

// maxCostings bounds planning, which is exponential in the nesting at worst.
const maxCostings = 2_000_000

// scope is what is known of the rows that arrive at a point of the plan.
type scope struct {
	certain, nodes, possible variables // as in a pattern
	depth                    int       // the look-ups that lie before it
}

func (s scope) after(p *pattern) scope {
	return scope{s.certain.or(p.certain), s.nodes.or(p.nodes), s.possible.or(p.possible), s.depth}
}

func (s scope) without(v variables) scope {
	return scope{s.certain.minus(v), s.nodes.minus(v), s.possible.minus(v), s.depth}
}

func (s scope) binds(n node) bool { return !n.isVariable() || s.certain.has(n.slot) }

// isApartFrom reports whether joining p to the rows is a cross product, for which
// p is better run once than for each row.
func (s scope) isApartFrom(p *pattern) bool {
	readsData := len(p.parts) > 0 || p.kind == kindTriple || p.kind == kindKPaths
	return readsData && s.possible != variables{} && p.mentioned.and(s.possible) == variables{}
}

// connected returns the join of the first part with all that variables link it to, and the others.
func connected(parts []*pattern) (whole *pattern, others []*pattern) {
	members, mentioned := []*pattern{parts[0]}, parts[0].mentioned
	others = slices.Clone(parts[1:])
	for before := 0; before < len(members); {
		before = len(members)
		others = slices.DeleteFunc(others, func(p *pattern) bool {
			linked := p.mentioned.and(mentioned) != variables{}
			if linked {
				members, mentioned = append(members, p), mentioned.or(p.mentioned)
			}
			return linked
		})
	}
	return join(members...), others
}

// shielded returns the variables whose values from outside p must not be seen
// inside it. The standard evaluates from the inside out, and passing bindings in
// gives the same result only for variables that p's first part always binds.
func (p *pattern) shielded() (v variables) {
	switch p.kind {
	case kindLeftJoin:
		v = p.parts[1].mentioned
	case kindExtend:
		v = variablesOf(p.assignment.value)
	case kindFilter:
	default:
		return v
	}
	for _, c := range p.conditions {
		v = v.or(c.reads)
	}
	return v.minus(p.parts[0].certain)
}

type costing struct {
	pattern *pattern
	scope   scope
}

// cost is that of p's first step, unless a later one has no bound end.
func (pl *planner) cost(p *pattern, s scope) int {
	if pl.costings++; pl.costings > maxCostings {
		pl.fail(p.offset, "the query is nested too intricately to be planned")
		return costUnanchored
	}
	switch p.kind {
	case kindValues:
		if len(p.table.rows) <= 1 || p.possible.within(s.certain) {
			return 0
		}
		return costTable
	case kindTriple:
		cost, _ := pl.direction(p, s)
		return cost
	case kindKPaths:
		if s.binds(p.subject) && s.binds(p.object) {
			return costFromConstant
		}
		return costUnanchored
	}
	visible := p.mentioned.minus(p.shielded())
	key := costing{p, scope{certain: s.certain.and(visible), possible: s.possible.and(visible)}}
	cost, known := pl.costs[key]
	if !known {
		cost = pl.costOfParts(p, key.scope)
		pl.costs[key] = cost
	}
	return cost
}

func (pl *planner) costOfParts(p *pattern, s scope) (cost int) {
	parts := p.parts
	if p.kind == kindJoin {
		parts = pl.ordered(parts, s)
	}
	for i, part := range parts {
		if c := pl.cost(part, s); i == 0 || p.kind == kindUnion || c >= costScan {
			cost = max(cost, c)
		}
		if p.kind != kindUnion {
			s = s.after(part)
		}
	}
	return cost
}

// ordered returns the parts of a join in the order in which to run them.
func (pl *planner) ordered(parts []*pattern, s scope) []*pattern {
	parts = slices.Clone(parts)
	for i := 0; i < len(parts) && pl.err == nil; i++ {
		best, least := i, costUnanchored
		for j := i; j < len(parts); j++ {
			if cost := pl.cost(parts[j], s); cost < least {
				best, least = j, cost
			}
		}
		chosen := parts[best]
		copy(parts[i+1:], parts[i:best])
		parts[i], s = chosen, s.after(chosen)
	}
	return parts
}

// direction returns the cost of a triple pattern, and whether to search it from its object.
func (pl *planner) direction(p *pattern, s scope) (cost int, backward bool) {
	lean, ok := pl.leans[p]
	if !ok {
		lean = leaning(p.path)
		pl.leans[p] = lean
	}
	forward, reverse := pl.costFrom(p.subject, s, lean < 0), pl.costFrom(p.object, s, lean > 0)
	cost, backward = min(forward, reverse), reverse < forward
	if s.binds(p.subject) && s.binds(p.object) && cost < costFromLiteral {
		// With the arrows, a node tends to have few edges: a thing has few classes, a class many things.
		return costCheck, forward >= costFromLiteral || reverse < costFromLiteral && lean < 0
	}
	if p.path == nil || p.path.Op != pathsyntax.Link || backward && p.path.Predicate == rdf.IRI(pathsyntax.Type) {
		cost++ // these tend to match more than one plain predicate does
	}
	return cost, backward
}

func (pl *planner) costFrom(n node, s scope, against bool) int {
	literal := n.constant.Kind() == rdf.KindLiteral || n.isVariable() && pl.literals.has(n.slot)
	cost := costFromConstant
	if n.isVariable() {
		cost = costFromVariable
	}
	switch {
	case !s.binds(n) && s.possible.has(n.slot) && pl.computed.has(n.slot):
		return costComputed
	case !s.binds(n) && pl.access == Local && s.possible.has(n.slot):
		return costScan
	case !s.binds(n) && pl.access == Local:
		return costScan + 2
	case !s.binds(n), literal && pl.access == Documents:
		return costUnanchored
	case literal && pl.access == Mixed:
		return costFromLiteral
	case against && pl.access <= Mixed:
		return cost + costAgainst
	}
	return cost
}

// leaning returns the number of forward steps in a path, less that of inverse ones.
func leaning(path *pathsyntax.Path) (lean int) {
	switch {
	case path == nil, path.Op == pathsyntax.Link, path.Op == pathsyntax.Negated && len(path.Backward) == 0:
		return 1
	case path.Op == pathsyntax.Negated && !path.StepsForward():
		return -1
	case path.Op == pathsyntax.Inverse:
		return -leaning(path.Sub[0])
	}
	for _, sub := range path.Sub {
		lean += leaning(sub)
	}
	return lean
}
