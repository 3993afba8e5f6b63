package plan

import (
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
)

// path is what has been worked out about a triple pattern. Each pair is for a search
// from the subject and one from the object.
type path struct {
	tree     *pathsyntax.Path // for a variable predicate, what that can be
	lean     int
	size     *relation
	automata [2]*automaton.Automaton
	reach    [2]*Reach
	text     string
}

func side(backward bool) int {
	if backward {
		return 1
	}
	return 0
}

func (pl *planner) pathOf(p *pattern) *path {
	known := pl.paths[p]
	if known == nil {
		known = &path{tree: p.Path, lean: leaning(p.Path)}
		if p.Path == nil {
			known.tree = &pathsyntax.Path{Op: pathsyntax.Negated}
		}
		pl.paths[p] = known
	}
	return known
}

// automatonOf returns nil if the path is refused.
func (pl *planner) automatonOf(p *pattern, backward bool) *automaton.Automaton {
	known := pl.pathOf(p)
	if known.automata[side(backward)] == nil {
		known.automata[side(backward)] = pl.compile(known.tree, backward, p.Offset)
	}
	return known.automata[side(backward)]
}

func (pl *planner) compile(tree *pathsyntax.Path, inverse bool, offset int) *automaton.Automaton {
	if inverse {
		tree = &pathsyntax.Path{Op: pathsyntax.Inverse, Sub: []*pathsyntax.Path{tree}}
	}
	a, err := product.Compile(tree)
	if fault, ok := errors.AsType[*automaton.SyntaxError](err); ok {
		pl.fail(offset, "%s", fault.Message)
	}
	return a
}

func ends(p *pattern, backward bool) (from, to node) {
	if backward {
		return p.Object, p.Subject
	}
	return p.Subject, p.Object
}

// triple plans a triple pattern from the end that is cheaper to start on.
func (pl *planner) triple(p *pattern, s *scope) (stages Pipeline) {
	c, backward := pl.direction(p, *s)
	if c.rank >= rankUnanchored {
		pl.fail(p.Offset, "%s", pl.unanchored(p, *s))
		return nil
	}
	a := pl.automatonOf(p, backward)
	if a == nil {
		return nil
	}
	labels := product.Labels(a)
	if pl.follow(labels); pl.Access == Endpoints && pl.leaves+pl.anchors > 2 {
		pl.follow(labels.Reversed()) // counts may yet turn it round
	}
	from, to := ends(p, backward)
	tree, route := pl.pathOf(p).tree, &Route{p, backward}
	leg := func(op Op) *Stage {
		return &Stage{Op: op, Route: route, From: from, To: to, Automaton: a, Labels: labels, Graph: s.graph, Depth: s.depth, Decisive: !s.aside}
	}

	// Between two variables, a path of no steps matches only a term of the data.
	canBeEmpty, scans := tree.CanBeEmpty(), !s.binds(from)
	mustOccur := from.IsVariable() && to.IsVariable() && canBeEmpty && !s.nodes.Has(from.Slot)
	if mustOccur && pl.Access != Local {
		pl.Labels = graph.AllLabels()
	}
	if s.graph != None && !s.inGraph {
		if canBeEmpty && !mustOccur && pl.namesListed() {
			stages = pl.bindGraph(p, s)
		} else {
			list := leg(ListGraphs)
			list.Slot, list.Anchored = s.graph, true
			if s.inGraph = true; canBeEmpty && pl.Access != Local {
				pl.Labels = graph.AllLabels()
			}
			stages = Pipeline{list}
		}
	}
	if mustOccur || scans {
		start := leg(Start)
		start.MustOccur = mustOccur
		stages = append(stages, start)
	}

	s.depth++
	switch {
	case p.Path == nil || tree.Op == pathsyntax.Link:
		if stages = append(stages, leg(Step)); scans && pl.Access == Endpoints && !backward {
			scan := leg(Scan)
			scan.Bodies = []Pipeline{stages}
			stages = Pipeline{scan}
		}
	case !s.duplicates || tree.Op == pathsyntax.Repeat:
		search := leg(Search)
		search.Repeated = scans || s.many && from.IsVariable()
		stages = append(stages, search)
	default:
		s.depth--
		if stages = append(stages, pl.legs(route, tree, backward, from, to, s)...); tree.Op < pathsyntax.Repeat {
			stages = append(stages, &Stage{Op: Length, Route: route})
		}
	}
	s.rows = c.rows
	return stages
}

// legs turns the outer /, | and ^ of a path into joins and unions, which count
// duplicates (SPARQL 1.1, 18.2.2.4).
func (pl *planner) legs(r *Route, tree *pathsyntax.Path, inverse bool, from, to node, s *scope) (stages Pipeline) {
	switch tree.Op {
	case pathsyntax.Inverse:
		return pl.legs(r, tree.Sub[0], !inverse, from, to, s)
	case pathsyntax.Alternative:
		union, before := &Stage{Op: Union}, *s
		for _, sub := range tree.Sub {
			branch := before
			union.Bodies = append(union.Bodies, pl.legs(r, sub, inverse, from, to, &branch))
			s.depth = max(s.depth, branch.depth)
		}
		return Pipeline{union}
	case pathsyntax.Sequence:
		subs := slices.Clone(tree.Sub)
		if inverse {
			slices.Reverse(subs)
		}
		for _, sub := range subs[:len(subs)-1] {
			joint := node{Slot: pl.newSlot()}
			stages, from = append(stages, pl.legs(r, sub, inverse, from, joint, s)...), joint
		}
		return append(stages, pl.legs(r, subs[len(subs)-1], inverse, from, to, s)...)
	}
	s.depth++
	a := pl.compile(tree, inverse, tree.Offset)
	if a == nil {
		return nil
	}
	leg := &Stage{Op: Search, Route: r, From: from, To: to, Automaton: a, Graph: s.graph, Depth: s.depth, Decisive: !s.aside, Repeated: from.IsVariable()}
	if tree.Op == pathsyntax.Link || tree.Op == pathsyntax.Negated {
		leg.Op, leg.Labels = Step, product.Labels(a)
	}
	return Pipeline{leg}
}

// Unanchored is what to say of a pattern with no bound end that the sources cannot list.
const Unanchored = "only local data and SPARQL endpoints can be searched with both ends unknown; " +
	"make one end an IRI, or a variable that VALUES or another pattern binds"

// unanchored says why a triple pattern cannot be searched.
func (pl *planner) unanchored(p *pattern, s scope) string {
	why := "no IRI anchors the pattern " + pl.Query.Describe(p) + ": "
	for _, end := range []node{p.Subject, p.Object} {
		switch {
		case s.binds(end):
			return why + "a literal has no document to start from; name an IRI that leads to it, or use an endpoint or a local file"
		case s.possible.Has(end.Slot):
			return why + pl.Query.Show(end) + " can be unbound here; move the pattern into the OPTIONAL or UNION branch that binds it"
		}
	}
	return why + Unanchored
}

func (pl *planner) kPaths(p *pattern, s *scope) Pipeline {
	if !s.binds(p.Subject) || !s.binds(p.Object) {
		pl.fail(p.Offset, "kPaths needs both of its ends: each must be an IRI, or a variable that VALUES or another pattern always binds")
	}
	stages := pl.bindGraph(p, s)
	pl.follow(kpaths.Request{K: p.K}.Labels())
	pl.Negates = true
	s.depth++
	s.rows *= float64(p.K)
	return append(stages, &Stage{Op: KPaths, Pattern: p, Route: &Route{Pattern: p}, From: p.Subject, To: p.Object, Graph: s.graph, Decisive: !s.aside})
}

// leaning returns the number of forward steps in a path, less that of inverse ones.
func leaning(tree *pathsyntax.Path) (lean int) {
	switch {
	case tree == nil, tree.Op == pathsyntax.Link, tree.Op == pathsyntax.Negated && len(tree.Backward) == 0:
		return 1
	case tree.Op == pathsyntax.Test:
		return 0
	case tree.Op == pathsyntax.Negated && !tree.StepsForward():
		return -1
	case tree.Op == pathsyntax.Inverse:
		return -leaning(tree.Sub[0])
	}
	for _, sub := range tree.Sub {
		lean += leaning(sub)
	}
	return lean
}

// isStep reports whether a triple pattern is one arc.
func isStep(p *algebra.Pattern) bool { return p.Path == nil || p.Path.Op == pathsyntax.Link }
