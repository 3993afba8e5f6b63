package sparql

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// route is a pattern as it is searched.
type route struct {
	pattern  *pattern
	backward bool   // from the object
	subject  string // see planner.subject
}

// leg is a part of a route that one stage covers.
type leg struct {
	*route
	from, to node
	depth    int
}

// triple plans a triple pattern from the end that is cheaper to start on.
func (pl *planner) triple(p *pattern, s *scope) (stages pipeline) {
	cost, backward := pl.direction(p, *s)
	r := &route{p, backward, pl.subject(pl.query.describe(p))}
	from, to := p.subject, p.object
	if backward {
		from, to = to, from
	}
	if cost >= costUnanchored {
		pl.fail(p.offset, "%s", pl.unanchored(p, *s))
		return nil
	}
	whole := &pathsyntax.Path{Op: pathsyntax.Negated} // what a variable predicate can be
	if p.path != nil {
		whole = p.path
	}
	a := pl.compile(whole, backward, p.offset)
	if a == nil {
		return nil
	}
	pl.labels = pl.labels.Union(product.Labels(a))

	// Between two variables, a path of no steps matches only a term of the data.
	mustOccur := from.isVariable() && to.isVariable() && whole.CanBeEmpty() && !s.nodes.has(from.slot)
	if mustOccur && pl.access != Local {
		pl.labels = graph.AllLabels()
	}
	if mustOccur || !s.binds(from) {
		stages = pipeline{&startStage{leg{r, from, to, s.depth}, a, mustOccur}}
	}

	switch {
	case p.path == nil:
		s.depth++
		stages = append(stages, &arcStage{leg{r, from, to, s.depth}, product.Labels(a)})
	case p.path.Op != pathsyntax.Link && !pl.query.countsDuplicates():
		s.depth++
		stages = append(stages, &searchStage{leg{r, from, to, s.depth}, a})
	default:
		if stages = append(stages, pl.legs(r, p.path, backward, from, to, s)...); p.path.Op < pathsyntax.Repeat {
			stages = append(stages, &lengthStage{r})
		}
	}
	if p.path != nil && !from.isVariable() && to.isVariable() && s.certain.has(to.slot) {
		once := !pl.query.countsDuplicates() || p.path.Op == pathsyntax.Repeat
		return pipeline{&hashStage{body: stages, key: to.slot, once: once, subject: r.subject}}
	}
	return stages
}

// legs turns the outer /, | and ^ of a path into joins and unions, which count
// duplicates (SPARQL 1.1, 18.2.2.4).
func (pl *planner) legs(r *route, path *pathsyntax.Path, inverse bool, from, to node, s *scope) (stages pipeline) {
	switch path.Op {
	case pathsyntax.Inverse:
		return pl.legs(r, path.Sub[0], !inverse, from, to, s)
	case pathsyntax.Alternative:
		union, before := &unionStage{}, *s
		for _, sub := range path.Sub {
			branch := before
			union.branches = append(union.branches, pl.legs(r, sub, inverse, from, to, &branch))
			s.depth = max(s.depth, branch.depth)
		}
		return pipeline{union}
	case pathsyntax.Sequence:
		subs := slices.Clone(path.Sub)
		if inverse {
			slices.Reverse(subs)
		}
		for _, sub := range subs[:len(subs)-1] {
			joint := node{slot: pl.width}
			pl.width++
			stages, from = append(stages, pl.legs(r, sub, inverse, from, joint, s)...), joint
		}
		return append(stages, pl.legs(r, subs[len(subs)-1], inverse, from, to, s)...)
	}
	s.depth++
	switch a := pl.compile(path, inverse, path.Offset); {
	case a == nil:
		return nil
	case path.Op == pathsyntax.Repeat:
		return pipeline{&searchStage{leg{r, from, to, s.depth}, a}}
	default:
		return pipeline{&arcStage{leg{r, from, to, s.depth}, product.Labels(a)}}
	}
}

// compile returns nil if the path is refused.
func (pl *planner) compile(path *pathsyntax.Path, inverse bool, offset int) *automaton.Automaton {
	if inverse {
		path = &pathsyntax.Path{Op: pathsyntax.Inverse, Sub: []*pathsyntax.Path{path}}
	}
	a, err := automaton.Compile(path.String(), rdf.Prefixes{})
	if fault, ok := errors.AsType[*automaton.SyntaxError](err); ok {
		pl.fail(offset, "%s", fault.Message)
	}
	return a
}

// unanchored says why a triple pattern cannot be searched.
func (pl *planner) unanchored(p *pattern, s scope) string {
	why := "no IRI anchors the pattern " + pl.query.describe(p) + ": "
	for _, end := range []node{p.subject, p.object} {
		switch {
		case s.binds(end):
			return why + "a literal has no document to start from; name an IRI that leads to it, or use an endpoint or a local file"
		case s.possible.has(end.slot):
			return why + pl.query.show(end) + " can be unbound here; move the pattern into the OPTIONAL or UNION branch that binds it"
		}
	}
	return why + "only local data can be searched with both ends unknown; make one end an IRI, or a variable that VALUES or another pattern binds"
}

func (pl *planner) kPaths(p *pattern, s *scope) pipeline {
	if !s.binds(p.subject) || !s.binds(p.object) {
		pl.fail(p.offset, "kPaths needs both of its ends: each must be an IRI, or a variable that VALUES or another pattern always binds")
	}
	request := kpaths.Request{K: p.k}
	pl.labels, pl.negates = pl.labels.Union(request.Labels()), true
	s.depth++
	r := &route{pattern: p, subject: pl.subject(pl.query.describe(p))}
	return pipeline{&kPathsStage{leg{r, p.subject, p.object, s.depth}, request}}
}

// describe returns a triple pattern, kPaths or VALUES in short, for a message.
func (q *Query) describe(p *pattern) string {
	switch {
	case p.kind == kindValues:
		text := "VALUES"
		for _, slot := range p.table.slots {
			text += " " + q.show(node{slot: slot})
		}
		return text
	case p.kind == kindKPaths:
		return fmt.Sprintf("%s ldw:kPaths (%s %s %d)", q.show(p.predicate), q.show(p.subject), q.show(p.object), p.k)
	case p.path == nil:
		return q.show(p.subject) + " " + q.show(p.predicate) + " " + q.show(p.object)
	}
	return q.show(p.subject) + " " + p.path.Format(q.prefixes) + " " + q.show(p.object)
}

func (q *Query) show(n node) string {
	switch {
	case !n.isVariable():
		return q.prefixes.Shorten(n.constant)
	case q.names[n.slot] == "":
		return "[]"
	}
	return "?" + q.names[n.slot]
}
