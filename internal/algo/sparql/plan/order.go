package plan

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// cost is what joining a pattern to the rows of a scope takes. The rank goes by its
// form, and counts for more than the estimates, which exist only where there are counts.
type cost struct {
	rank   int
	work   float64 // in rows handled
	rows   float64 // that come out
	hashed bool    // it is cheaper to run it once, apart from the rows
}

// The ranks. Where there are counts, those below rankFromLiteral are all 0.
const (
	rankCheck        = 10 // nothing is left to find
	rankFromVariable = 20
	rankTable        = 30
	rankFromConstant = 40
	// Documents lack about half of their incoming links, so on the Web even a
	// cross product is better than a search against the arrows.
	rankAgainst     = 30
	rankFromLiteral = 100  // on the Web, where only an endpoint or a file can answer
	rankComputed    = 200  // from a BIND, which may have failed
	rankService     = 400  // with no binding to narrow it
	rankScan        = 500  // all the nodes of a graph that is not local
	rankUnanchored  = 1000 // impossible
)

const (
	// maxCostings bounds planning, which is exponential in the nesting at worst.
	maxCostings = 2_000_000
	// maxTried is the largest join of which each part is tried as the first.
	maxTried = 12
	// tiny stands for an estimate of none, so that what follows can still be compared.
	tiny = 1e-3
)

func (pl *planner) counted() bool { return pl.Access >= Endpoints }

func readsData(p *pattern) bool {
	return len(p.Parts) > 0 || p.Kind == algebra.Triple || p.Kind == algebra.KPaths
}

// isApartFrom reports whether p needs nothing of the rows, and so is better run once than for each.
func (s scope) isApartFrom(p *pattern) bool {
	return s.many && !s.outermost && readsData(p) && p.Kind != algebra.Service && p.Mentioned.And(s.possible).Within(s.hiddenFrom(p))
}

func (pl *planner) isHashed(p *pattern, s scope) bool {
	return s.many && !s.outermost && (s.isApartFrom(p) || pl.cost(p, s).hashed)
}

// connected returns the join of the first part with all that variables link it to, and the others.
func connected(parts []*pattern) (whole *pattern, others []*pattern) {
	members, mentioned := []*pattern{parts[0]}, parts[0].Mentioned
	others = slices.Clone(parts[1:])
	for before := 0; before < len(members); {
		before = len(members)
		others = slices.DeleteFunc(others, func(p *pattern) bool {
			linked := !p.Mentioned.And(mentioned).Empty()
			if linked {
				members, mentioned = append(members, p), mentioned.Or(p.Mentioned)
			}
			return linked
		})
	}
	return algebra.JoinOf(members...), others
}

// cost is that of the cheaper way to join p: for each row, or once and by a hash table.
func (pl *planner) cost(p *pattern, s scope) cost {
	if pl.costings++; pl.costings > maxCostings {
		pl.fail(p.Offset, "the query is nested too intricately to be planned")
		return cost{rank: rankUnanchored}
	}
	if s.isApartFrom(p) {
		once := pl.direct(p, s.afresh())
		rows := s.rows * once.rows
		if !p.Certain.And(s.certain).Empty() {
			rows = min(rows, max(s.rows, once.rows))
		}
		return cost{once.rank, once.work + s.rows + rows, rows, true}
	}
	each := pl.direct(p, s.without(s.hiddenFrom(p)))
	substituted := p.Kind != algebra.Triple && !p.Mentioned.And(s.fixed).Empty()
	if !s.many || substituted || p.Certain.And(s.certain).Empty() {
		return each
	}
	switch {
	case p.Kind == algebra.Triple && !pl.counted():
		_, backward := pl.direction(p, s)
		from, to := ends(p, backward)
		each.hashed = p.Path != nil && !from.IsVariable() && to.IsVariable() && s.certain.Has(to.Slot)
	case p.Kind == algebra.Triple && !isStep(p) || p.Kind >= algebra.Group && pl.counted():
		once := pl.direct(p, s.afresh())
		if work := once.work + once.rows + s.rows/2 + each.rows; once.rank <= each.rank && work < each.work {
			return cost{each.rank, work, each.rows, true}
		}
	}
	return each
}

type costing struct {
	pattern                 *pattern
	certain, possible       variables
	magnitude               int
	many, inGraph, listable bool
}

// direct is the cost of running p on each row. Its rank is that of its first step,
// unless a later one has no bound end.
func (pl *planner) direct(p *pattern, s scope) cost {
	switch p.Kind {
	case algebra.Values:
		return pl.tableCost(p, s)
	case algebra.Triple:
		c, _ := pl.direction(p, s)
		return c
	case algebra.KPaths:
		if s.binds(p.Subject) && s.binds(p.Object) {
			return cost{rank: rankFromConstant, work: 1000 * s.rows, rows: s.rows * float64(p.K)}
		}
		return cost{rank: rankUnanchored}
	case algebra.Service:
		return pl.serviceCost(p, s)
	case algebra.Graph:
		if pl.Access == Endpoints {
			return pl.serviceCost(p, s)
		}
	}
	// The rows are rounded to a power of 4, so that one answer serves many askers.
	s = s.only(p.Mentioned)
	key := costing{p, s.certain, s.possible, int(math.Log2(max(s.rows, tiny)) / 2), s.many, s.inGraph, s.listable}
	rounded := math.Exp2(2 * float64(key.magnitude))
	c, known := pl.costs[key]
	if !known {
		if pl.costs == nil {
			pl.costs = map[costing]cost{}
		}
		at := s
		at.rows = rounded
		c = pl.costOfParts(p, at)
		pl.costs[key] = c
	}
	return cost{rank: c.rank, work: c.work * s.rows / rounded, rows: c.rows * s.rows / rounded}
}

func (pl *planner) costOfParts(p *pattern, s scope) (total cost) {
	switch p.Kind {
	case algebra.Join:
		_, total = pl.ordered(p.Parts, s)
		return total
	case algebra.Union:
		for _, part := range p.Parts {
			c := pl.cost(part, s)
			total = cost{rank: max(total.rank, c.rank), work: total.work + c.work, rows: total.rows + c.rows}
		}
		return total
	case algebra.Graph:
		return pl.cost(p.Parts[0], pl.entering(p, s, pl.Width))
	}
	total = pl.cost(p.Parts[0], s.below(p))
	total.rows = rowsOf(p, s.rows, total.rows)
	later := func(part *pattern, s scope) cost {
		c := pl.cost(part, s)
		if total.work += c.work; c.rank >= rankScan {
			total.rank = max(total.rank, c.rank)
		}
		return c
	}
	s = s.after(p.Parts[0])
	switch s.rows = total.rows; p.Kind {
	case algebra.LeftJoin:
		right := later(p.Parts[1], s)
		total.rows = max(total.rows, right.rows)
	case algebra.Minus:
		later(p.Parts[1], s.subtracting(p))
	}
	return total
}

func (pl *planner) tableCost(p *pattern, s scope) cost {
	n := float64(len(p.Table.Rows))
	c := cost{work: s.rows * n, rows: s.rows * max(n, tiny)}
	switch {
	case p.Possible.Within(s.certain):
		c.work, c.rows = s.rows, s.rows/2
	case pl.Access == Endpoints && !p.Possible.And(pl.literals).Empty():
		c.rank = -1 // first, so that the server compares the literals, in whatever way it spells them
	case n > 1 && !pl.counted():
		c.rank = rankTable
	}
	return c
}

// serviceCost takes a row sent to a server to cost as much as a thousand handled here.
func (pl *planner) serviceCost(p *pattern, s scope) cost {
	const remote, unbound = 1000, 1000
	c := cost{work: remote * s.rows, rows: s.rows}
	switch narrowed := !sent(p, s).Empty(); {
	case p.Kind == algebra.Service && !s.binds(p.Name) && s.possible.Has(p.Name.Slot):
		c.rank = rankScan
	case p.Kind == algebra.Service && !s.binds(p.Name):
		c.rank = rankUnanchored
	case !narrowed && pl.counted():
		c = cost{rank: rankService, work: remote * unbound, rows: s.rows * unbound}
	case !narrowed:
		c.rank = rankService
	case !pl.counted():
		c.rank = rankFromConstant + rankAgainst + 2 // after all that could narrow it further
	}
	return c
}

// ordered returns the parts of a join in the order in which to run them, and the cost of that.
func (pl *planner) ordered(parts []*pattern, s scope) (best []*pattern, least cost) {
	if !pl.counted() || len(parts) < 2 {
		return pl.greedy(slices.Clone(parts), s, 0)
	}
	// Ties are broken by what the parts say, and not by where they stand.
	parts = slices.Clone(parts)
	slices.SortStableFunc(parts, func(a, b *pattern) int { return strings.Compare(pl.canonical(a), pl.canonical(b)) })
	best, least = pl.greedy(slices.Clone(parts), s, 0)
	if len(parts) > maxTried {
		return best, least
	}
	first := pl.cost(best[0], s).rank
	for i, part := range parts {
		if c := pl.cost(part, s); part == best[0] || c.rank > first || c.work >= least.work {
			continue
		}
		order, c := pl.greedy(slices.Concat(parts[i:i+1], parts[:i], parts[i+1:]), s, 1)
		if cmp.Or(cmp.Compare(c.rank, least.rank), cmp.Compare(c.work, least.work)) < 0 {
			best, least = order, c
		}
	}
	return best, least
}

// greedy orders parts in place, but for the first few, by taking the cheapest again and again.
func (pl *planner) greedy(parts []*pattern, s scope, given int) ([]*pattern, cost) {
	total := cost{rows: s.rows}
	for i := 0; i < len(parts) && pl.err == nil; i++ {
		best, least := i, pl.cost(parts[i], s)
		for j := i + 1; j < len(parts) && i >= given; j++ {
			// A row that is made is handled again by every part that follows.
			c := pl.cost(parts[j], s)
			if c.rank < least.rank || c.rank == least.rank && pl.counted() && c.work+2*c.rows < least.work+2*least.rows {
				best, least = j, c
			}
		}
		chosen := parts[best]
		copy(parts[i+1:], parts[i:best])
		parts[i], s = chosen, s.after(chosen)
		if i == 0 || least.rank >= rankService {
			total.rank = max(total.rank, least.rank)
		}
		s.rows = min(least.rows, 1e30)
		total.work, total.rows = total.work+least.work, s.rows
	}
	return parts, total
}

func (pl *planner) canonical(p *pattern) string {
	if p.Kind != algebra.Triple {
		return ""
	}
	known := pl.pathOf(p)
	if known.text == "" {
		place := func(n node) string {
			if n.IsVariable() {
				return "?" + pl.Query.Names[n.Slot] + " "
			}
			return n.Constant.Key() + " "
		}
		if known.text = place(p.Subject) + place(p.Object) + known.tree.Predicate.Key(); !isStep(p) {
			known.text += known.tree.String()
		}
	}
	return known.text
}

// direction returns the cost of a triple pattern, and whether to search it from its object.
func (pl *planner) direction(p *pattern, s scope) (c cost, backward bool) {
	if pl.counted() {
		return pl.estimated(p, s)
	}
	lean := pl.pathOf(p).lean
	forward, reverse := pl.rankFrom(p.Subject, s, lean < 0), pl.rankFrom(p.Object, s, lean > 0)
	c.rank, backward = min(forward, reverse), reverse < forward
	if s.binds(p.Subject) && s.binds(p.Object) && c.rank < rankFromLiteral {
		// With the arrows, a node tends to have few edges: a thing has few classes, a class many things.
		return cost{rank: rankCheck}, forward >= rankFromLiteral || reverse < rankFromLiteral && lean < 0
	}
	if p.Path == nil || p.Path.Op != pathsyntax.Link || backward && p.Path.Predicate == rdf.IRI(pathsyntax.Type) {
		c.rank++ // these tend to match more than one plain predicate does
	}
	return c, backward
}

func (pl *planner) rankFrom(n node, s scope, against bool) int {
	kind := n.Constant.Kind()
	literal := kind == rdf.KindLiteral || kind == rdf.KindTriple || n.IsVariable() && pl.literals.Has(n.Slot)
	rank := rankFromConstant
	if n.IsVariable() {
		rank = rankFromVariable
	}
	switch {
	case !s.binds(n) && s.possible.Has(n.Slot) && pl.computed.Has(n.Slot):
		return rankComputed
	case !s.binds(n) && s.listable && s.possible.Has(n.Slot):
		return rankScan
	case !s.binds(n) && s.listable:
		return rankScan + 2
	case s.listable:
		return rank
	case !s.binds(n), literal && pl.Access == Documents:
		return rankUnanchored
	case literal:
		return rankFromLiteral
	case against:
		return rank + rankAgainst
	}
	return rank
}
