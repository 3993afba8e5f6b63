package plan

import (
	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Counts is what the planner asks of the data.
type Counts interface {
	// Totals returns the triples of a predicate, or of all for the zero Term, and their
	// distinct subjects and objects. If ok is false, typical ones are assumed.
	Totals(predicate rdf.Term) (triples, subjects, objects float64, ok bool)
	// Reach estimates a search from a node.
	Reach(from rdf.Term, a *automaton.Automaton) (r Reach, ok bool)
}

// Reach is the size of a search.
type Reach struct {
	Answers float64
	Visits  float64 // of a node in a state
}

// relation is the estimated size of the pairs that a path joins by one step or more.
type relation struct {
	pairs    float64
	ends     [2]float64 // distinct subjects and objects
	visits   [2]float64 // to search it all from either side
	identity bool       // it also joins each node to itself
}

// repeats is how many times as many pairs p+ is taken to have as p.
const repeats = 4

func (pl *planner) totals(predicate rdf.Term) relation {
	if known, ok := pl.predicates[predicate]; ok {
		return known
	}
	// On a large graph a thing has a few values, and a value many things.
	triples, subjects, objects := 1e7, 5e6, 1e5
	if predicate.IsZero() {
		triples, subjects, objects = 1e9, 5e7, 1e7
	}
	if pl.Counts != nil {
		if t, s, o, ok := pl.Counts.Totals(predicate); ok {
			triples, subjects, objects = t, s, o
		}
	}
	pl.predicates[predicate] = relation{pairs: triples, ends: [2]float64{subjects, objects}, visits: [2]float64{triples, triples}}
	return pl.predicates[predicate]
}

func (r relation) inverse() relation {
	return relation{r.pairs, [2]float64{r.ends[1], r.ends[0]}, [2]float64{r.visits[1], r.visits[0]}, r.identity}
}

func (r relation) or(t relation) relation {
	r.pairs, r.identity = r.pairs+t.pairs, r.identity || t.identity
	for i := range 2 {
		r.ends[i], r.visits[i] = max(r.ends[i], t.ends[i])+min(r.ends[i], t.ends[i])/2, r.visits[i]+t.visits[i]
	}
	return r
}

// then joins two relations, on the assumption that the smaller set of middle nodes lies within the larger.
func (r relation) then(t relation) (joined relation) {
	if middle := max(r.ends[1], t.ends[0]); r.pairs > 0 && t.pairs > 0 {
		joined.pairs = r.pairs * t.pairs / middle
		joined.ends = [2]float64{r.ends[0] * t.ends[0] / middle, t.ends[1] * r.ends[1] / middle}
	}
	joined.visits = [2]float64{r.visits[0] + joined.pairs, t.visits[1] + joined.pairs}
	if r.identity {
		joined = joined.or(t)
	}
	if t.identity {
		joined = joined.or(r)
	}
	joined.identity = r.identity && t.identity
	return joined
}

func (pl *planner) relationOf(tree *pathsyntax.Path) (r relation) {
	switch tree.Op {
	case pathsyntax.Link:
		return pl.totals(tree.Predicate)
	case pathsyntax.Test:
		return relation{identity: true}
	case pathsyntax.Negated:
		all := pl.totals(rdf.Term{})
		if tree.StepsForward() {
			r = all
		}
		if len(tree.Backward) > 0 {
			r = r.or(all.inverse())
		}
		return r
	case pathsyntax.Inverse:
		return pl.relationOf(tree.Sub[0]).inverse()
	case pathsyntax.Repeat:
		if r = pl.relationOf(tree.Sub[0]); tree.Max != 1 {
			r.pairs, r.visits = r.pairs*repeats, [2]float64{r.visits[0] * repeats, r.visits[1] * repeats}
		}
		r.identity = r.identity || tree.Min == 0
		return r
	}
	r = pl.relationOf(tree.Sub[0])
	for _, sub := range tree.Sub[1:] {
		if tree.Op == pathsyntax.Sequence {
			r = r.then(pl.relationOf(sub))
		} else {
			r = r.or(pl.relationOf(sub))
		}
	}
	return r
}

func (pl *planner) sizeOf(p *pattern) relation {
	known := pl.pathOf(p)
	if known.size == nil {
		r := pl.relationOf(known.tree)
		known.size = &r
	}
	return *known.size
}

// isEmpty reports whether p is a triple pattern that needs a predicate which the data lacks.
func (pl *planner) isEmpty(p *pattern) bool {
	return p.Kind == algebra.Triple && pl.sizeOf(p).pairs == 0 && !pl.sizeOf(p).identity
}

// reach estimates one search of p, from a constant or from a node that has such a path.
func (pl *planner) reach(p *pattern, backward bool) Reach {
	known, i := pl.pathOf(p), side(backward)
	if known.reach[i] != nil {
		return *known.reach[i]
	}
	size := pl.sizeOf(p)
	r := Reach{size.pairs / max(size.ends[i], 1), size.visits[i] / max(size.ends[i], 1)}
	if size.identity {
		r.Answers++
	}
	// A count costs time, and at an endpoint a request, so it is taken only if there is a choice.
	choice := !pl.settled && (pl.anchors > 1 || pl.leaves > 1 && pl.Access == Local)
	if from, _ := ends(p, backward); !from.IsVariable() && (choice || pl.Explain) {
		if a := pl.automatonOf(p, backward); a != nil && pl.Counts == nil {
			pl.WantsCounts = true
		} else if a != nil {
			if counted, ok := pl.Counts.Reach(from.Constant, a); ok {
				r = counted
			}
		}
	}
	known.reach[i] = &r
	return r
}

// searchWork is what a visit of a search costs beside an arc that is only read.
const searchWork = 2

// estimated is direction where there are counts.
func (pl *planner) estimated(p *pattern, s scope) (best cost, backward bool) {
	forward, reverse := pl.costFrom(p, s, false), pl.costFrom(p, s, true)
	if backward = reverse.rank < forward.rank || reverse.rank == forward.rank && reverse.work < forward.work; backward {
		return reverse, true
	}
	return forward, false
}

func (pl *planner) costFrom(p *pattern, s scope, backward bool) (c cost) {
	from, to := ends(p, backward)
	size, weight := pl.sizeOf(p), 1.0
	if !isStep(p) {
		weight = searchWork
	}
	bound := func(n node) bool { return s.binds(n) || s.possible.And(pl.computed).Has(n.Slot) }
	if bound(from) {
		r := pl.reach(p, backward)
		c = cost{work: weight * (1 + r.Visits), rows: r.Answers}
	} else {
		starts := size.ends[side(backward)]
		c = cost{work: weight * (starts + size.visits[side(backward)]), rows: size.pairs}
		if size.identity {
			all := pl.totals(rdf.Term{})
			nodes := max(all.ends[0], all.ends[1])
			c.work, c.rows = c.work+weight*nodes, c.rows+nodes
		}
		if bound(to) {
			c.work = 1e3*c.work + 1e6 // the other end is never worse
		}
		if backward || s.possible.Has(to.Slot) && !s.possible.Has(from.Slot) {
			c.work *= 1.5 // subjects are listed more cheaply; and what may be bound is the better start
		}
		if pl.Access == Endpoints {
			c.rank = rankScan
			if backward && isStep(p) && !s.possible.Has(from.Slot) {
				c.rank++
			}
		}
	}
	if bound(from) && bound(to) {
		if c.rows = pl.selectivity(p); isStep(p) {
			c.work = 1 // a pair is looked up, and neither end is listed
			if backward {
				c.work = 1.01
			}
		}
	}
	c.work, c.rows = s.rows*(c.work+c.rows), s.rows*max(c.rows, tiny*tiny)
	return c
}

// selectivity estimates how often a pattern holds when both its ends are bound.
func (pl *planner) selectivity(p *pattern) float64 {
	size := pl.sizeOf(p)
	switch backward := p.Subject.IsVariable(); {
	case p.Subject.IsVariable() != p.Object.IsVariable():
		return min(1, pl.reach(p, backward).Answers/max(size.ends[side(!backward)], 1))
	case size.identity || !p.Subject.IsVariable():
		return 0.5
	}
	return min(1, size.pairs/max(size.ends[0]*size.ends[1], 1))
}
