package plan

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

type (
	pattern   = algebra.Pattern
	variables = algebra.Variables
	condition = algebra.Condition
	node      = algebra.Node
)

type planner struct {
	*Plan
	computed variables // assigned by BIND
	literals variables // given only literals, by VALUES or BIND
	leaves   int       // patterns that read data
	anchors  int       // constants at their ends, and tables

	settled bool // a part of the query's only join has no match, so that goes first

	predicates map[rdf.Term]relation
	paths      map[*pattern]*path
	costs      map[costing]cost
	costings   int
	err        *pathsyntax.Error
}

// scope is what is known of the rows that arrive at a point of the plan.
type scope struct {
	certain, nodes, possible variables // as in a pattern
	fixed                    variables // put into an EXISTS from outside, and so visible all through it

	rows  float64 // an estimate
	many  bool    // there may be more than one
	depth int     // the look-ups that lie before it

	graph    int  // the slot of the active graph, or None
	inGraph  bool // that slot is bound
	listable bool // the nodes of the active graph can be listed

	duplicates bool // the result depends on how often a solution comes
	aside      bool // matching nothing here loses no row
	outermost  bool // no WHERE clause encloses it
	keep       int  // the rows that a LIMIT above can take; 0 for all
	keepBy     []int
}

func (s scope) after(p *pattern) scope {
	s.certain, s.nodes, s.possible = s.certain.Or(p.Certain), s.nodes.Or(p.Nodes), s.possible.Or(p.Possible)
	s.many = s.many || p.Kind != algebra.Join || len(p.Parts) > 0
	return s
}

func (s scope) only(v variables) scope {
	s.certain, s.nodes, s.possible, s.fixed = s.certain.And(v), s.nodes.And(v), s.possible.And(v), s.fixed.And(v)
	return s
}

func (s scope) without(v variables) scope { return s.only(s.possible.Minus(v)) }

// afresh is the scope of a body that is run once for all the rows of s.
func (s scope) afresh() scope {
	s = s.only(variables{})
	s.rows, s.many = 1, s.graph != None
	return s
}

func (s scope) binds(n node) bool { return !n.IsVariable() || s.certain.Has(n.Slot) }

// New orders a query. It refuses, with a [*pathsyntax.Error], a path that is too
// large, and a pattern that such access gives no way to start on.
func New(q *algebra.Query, c Config) (*Plan, error) {
	pl := &planner{Plan: &Plan{Config: c, Query: q, Width: len(q.Names), Rows: algebra.NoLimit}, paths: map[*pattern]*path{}, predicates: map[rdf.Term]relation{}}
	root := q.Root
	if root.Kind == algebra.Slice {
		root, pl.Skip, pl.Rows = root.Parts[0], root.Skip, root.Limit
	}
	if c.Limit > 0 && (pl.Rows == algebra.NoLimit || c.Limit < pl.Rows) {
		pl.Rows = c.Limit
	}
	s := scope{rows: 1, graph: None, outermost: true, duplicates: q.Form != algebra.FormAsk || pl.Skip > 0}
	if q.Form == algebra.FormAsk && pl.Rows != 0 {
		pl.Rows = 1
	}
	if pl.Rows != algebra.NoLimit {
		s.keep = pl.Skip + pl.Rows + 1 // one more tells whether the limit cut anything off
	}
	s.listable = c.Access >= Endpoints || q.HasDataset()
	if pl.Delegated = q.HasDataset() && c.Access == Endpoints; pl.Delegated && c.Endpoint.IsZero() {
		pl.failGraphs(0, "FROM")
	}
	root.Walk(pl.survey)
	pl.settled = c.Counts != nil && q.Where.Kind == algebra.Join && pl.leaves == len(q.Where.Parts) && slices.ContainsFunc(q.Where.Parts, pl.isEmpty)
	if pl.Pipeline = pl.plan(root, &s, nil); pl.err != nil {
		return nil, pl.err
	}
	if body := pl.Pipeline; len(body) == 1 {
		if body[0].Op == Settle {
			body = body[0].Bodies[0]
		}
		if len(body) == 1 && body[0].Op == Search && body[0].To.IsVariable() && q.Form <= algebra.FormAsk {
			body[0].Sole = true
		}
	}
	return pl.Plan, nil
}

func (pl *planner) fail(offset int, format string, args ...any) {
	if pl.err == nil {
		pl.err = pl.Query.ErrorAt(offset, format, args...)
	}
}

func (pl *planner) newSlot() int {
	pl.Width++
	return pl.Width - 1
}

func (pl *planner) follow(labels graph.Labels) { pl.Labels = pl.Labels.Union(labels) }

// survey takes note of what holds for the query as a whole.
func (pl *planner) survey(p *pattern) {
	switch p.Kind {
	case algebra.Triple, algebra.KPaths:
		pl.leaves++
		for _, end := range []node{p.Subject, p.Object} {
			if !end.IsVariable() {
				pl.anchors++
			}
		}
	case algebra.Extend:
		if pl.anchors++; p.Assignment.Value.Value.Kind() == rdf.KindLiteral {
			pl.literals = pl.literals.With(p.Assignment.Slot)
		} else {
			pl.computed = pl.computed.With(p.Assignment.Slot)
		}
		pl.Erratic = pl.Erratic || p.Assignment.Value.Volatile()
	case algebra.Values:
		pl.anchors++
		for column, slot := range p.Table.Slots {
			if len(p.Table.Rows) > 0 && !slices.ContainsFunc(p.Table.Rows, func(row []rdf.Term) bool { return row[column].Kind() != rdf.KindLiteral }) {
				pl.literals = pl.literals.With(slot)
			}
		}
	case algebra.Graph, algebra.Service:
		pl.leaves++
		pl.ManyGraphs, pl.NamesGraphs = true, pl.NamesGraphs || p.Kind == algebra.Graph
	}
	pl.Erratic = pl.Erratic || slices.ContainsFunc(p.Conditions, func(c condition) bool { return c.Volatile() })
}

// split returns the conditions that need nothing but v, and the others. One that
// may differ from row to row is never ready early.
func split(conditions []condition, v variables) (ready, others []condition) {
	for _, c := range conditions {
		if c.Needs.Within(v) && !c.Volatile() {
			ready = append(ready, c)
		} else {
			others = append(others, c)
		}
	}
	return ready, others
}

func (pl *planner) checks(conditions []condition, s *scope) (stages Pipeline) {
	for _, late := range []bool{false, true} { // those that read no data go first
		for _, c := range conditions {
			if late == (len(c.Exists) > 0) {
				stages = append(append(stages, pl.exists(c.Expression, s)...), &Stage{Op: Check, Condition: c, Decisive: !s.aside})
			}
		}
	}
	return stages
}

// exists returns the stages that have to come before an expression.
func (pl *planner) exists(x algebra.Expression, s *scope) (stages Pipeline) {
	for _, test := range x.Exists {
		stages = append(stages, pl.bindGraph(test.Pattern, s)...)
		inner := s.nested()
		inner.duplicates, inner.fixed = false, s.certain.Or(s.possible.Minus(test.Pattern.Possible))
		stages = append(stages, &Stage{Op: Exists, Slot: test.Slot, Bodies: []Pipeline{pl.plan(test.Pattern, &inner, nil)}})
		s.depth, pl.Negates = inner.depth, true
	}
	return stages
}

// nested is the scope of a body whose lack of rows is a result.
func (s scope) nested() scope {
	s.aside, s.outermost, s.keep = true, false, 0
	return s
}

// plan returns the stages that join p to the rows of s, and moves s past them.
// They also apply the conditions, each as soon as what it reads is sure to be bound.
func (pl *planner) plan(p *pattern, s *scope, conditions []condition) (stages Pipeline) {
	if pl.err != nil {
		return nil
	}
	first, conditions := split(conditions, s.certain)
	stages = pl.checks(first, s)

	hidden := s.hiddenFrom(p)
	inner, hashed := s.without(hidden), pl.isHashed(p, *s)
	if hashed {
		inner = s.afresh()
	}
	if p == pl.Query.Where {
		inner.outermost = false
	}
	if p.Kind != algebra.Project && p.Kind != algebra.Distinct && p.Kind != algebra.OrderBy && !labelsSorted(p) {
		inner.keep, inner.keepBy = 0, nil
	}
	inside, last := split(conditions, inner.certain.Or(p.Certain))
	body := pl.operator(p, &inner, inside)

	rows := inner.rows
	switch {
	case hashed:
		key := p.Certain.And(s.certain)
		body = Pipeline{{
			Op: Hash, Pattern: p, Bodies: []Pipeline{body}, In: s.graphSlots(), Out: append(s.graphSlots(), p.Possible.Slots()...), Key: key.Slots(),
			Unrelated: p.Mentioned.And(s.possible).Empty(),
			Once:      p.Possible.Within(key) && isSet(p, s.duplicates) && (s.graph == None || s.inGraph), Decisive: !s.aside && p.Kind == algebra.Triple,
		}}
		rows = pl.cost(p, *s).rows
	case !hidden.Empty():
		body = Pipeline{{Op: Shield, Out: hidden.Slots(), Bodies: []Pipeline{body}}}
	case p == pl.Query.Where && pl.Access <= Mixed:
		body = Pipeline{{Op: Settle, Bodies: []Pipeline{body}}}
	}
	if n := len(body); n > 0 && pl.counted() && body[n-1].Op != Check {
		body[n-1].Rows = max(rows, tiny)
	}
	*s = s.after(p)
	s.depth, s.inGraph, s.rows = inner.depth, inner.inGraph, rows
	return slices.Concat(stages, body, pl.checks(last, s))
}

// hiddenFrom returns the variables whose values must not be seen inside p. The
// standard evaluates from the inside out, and passing bindings in gives the same
// result only for variables that p's first part always binds.
func (s scope) hiddenFrom(p *pattern) (v variables) {
	if s.possible.Empty() {
		return v
	}
	switch p.Kind {
	case algebra.LeftJoin, algebra.Minus:
		v = p.Parts[1].Mentioned
	case algebra.Extend:
		v = p.Assignment.Value.Reads
	case algebra.Filter:
	case algebra.Label, algebra.OrderBy, algebra.Distinct:
		v = p.Mentioned
	case algebra.Slice:
		return p.Mentioned.And(s.possible).Minus(s.fixed)
	case algebra.Group:
		v = p.Mentioned
		for _, key := range p.Keys {
			if key.Value.IsVariable() && key.Value.Slot == key.Slot && p.Certain.Has(key.Slot) {
				v = v.Minus(algebra.SetOf(key.Slot))
			}
		}
		return v.And(s.possible).Minus(s.fixed)
	default:
		return v
	}
	for _, c := range p.Conditions {
		v = v.Or(c.Reads)
	}
	return v.Minus(p.Parts[0].Certain).And(s.possible).Minus(s.fixed)
}

// isSet reports whether p, as it is planned, gives no solution twice.
func isSet(p *pattern, duplicates bool) bool {
	switch p.Kind {
	case algebra.Triple:
		return p.Path == nil || !duplicates || p.Path.Op == pathsyntax.Link || p.Path.Op == pathsyntax.Repeat
	case algebra.Join, algebra.Filter:
		return p.Certain == p.Possible && !slices.ContainsFunc(p.Parts, func(part *pattern) bool {
			return part.Certain != part.Possible || !isSet(part, duplicates)
		})
	case algebra.Distinct:
		return true
	}
	return false
}

// operator is plan for conditions that read only what is bound once p is.
func (pl *planner) operator(p *pattern, s *scope, conditions []condition) (stages Pipeline) {
	add := func(part *pattern) {
		var ready []condition
		ready, conditions = split(conditions, s.certain.Or(part.Certain))
		stages = append(stages, pl.plan(part, s, ready)...)
	}
	switch before := *s; {
	case p == pl.Query.Where && pl.Delegated:
		stages = pl.service(p, pl.Query.WhereText, s)
	case p.Kind == algebra.Filter:
		return pl.plan(p.Parts[0], s, slices.Concat(conditions, p.Conditions))
	case p.Kind == algebra.Union:
		union := &Stage{Op: Union}
		s.rows, s.inGraph = 0, true
		for _, part := range p.Parts {
			branch := before
			union.Bodies = append(union.Bodies, pl.plan(part, &branch, conditions))
			s.depth, s.rows, s.inGraph = max(s.depth, branch.depth), s.rows+branch.rows, s.inGraph && branch.inGraph
		}
		return Pipeline{union}
	case p.Kind == algebra.Join:
		for parts, _ := pl.ordered(p.Parts, *s); len(parts) > 0; {
			next, rest := parts[0], parts[1:]
			if s.isApartFrom(next) {
				if whole, others := connected(parts); s.isApartFrom(whole) {
					next, rest = whole, others
				}
			}
			add(next)
			parts = rest
		}
	case p.Kind == algebra.LeftJoin:
		add(p.Parts[0])
		stages = append(stages, pl.optional(p, s)...)
	case p.Kind == algebra.Minus:
		add(p.Parts[0])
		stages = append(stages, pl.minus(p, s)...)
	case p.Kind == algebra.Extend:
		s.duplicates = s.duplicates || p.Assignment.Value.Volatile()
		add(p.Parts[0])
		stages = append(append(stages, pl.exists(p.Assignment.Value, s)...), &Stage{Op: Extend, Pattern: p})
	case p.Kind == algebra.Label:
		add(p.Parts[0])
		if label := pl.label(p, s); labelsSorted(p) {
			label.Bodies, stages = []Pipeline{stages}, Pipeline{label}
		} else {
			stages = append(stages, label)
		}
	case p.Kind == algebra.Values:
		key := slices.IndexFunc(p.Table.Slots, s.certain.And(p.Certain).Has)
		stages, s.rows = Pipeline{{Op: Values, Pattern: p, Slot: key, Decisive: !s.aside}}, pl.direct(p, *s).rows
	case p.Kind == algebra.Triple:
		stages = pl.triple(p, s)
	case p.Kind == algebra.KPaths:
		stages = pl.kPaths(p, s)
	case p.Kind == algebra.Graph:
		stages = pl.graph(p, s)
	case p.Kind == algebra.Service:
		stages = pl.service(p, p.Text, s)
	default:
		stages = pl.modifier(p, s)
	}
	*s = s.after(p)
	return append(stages, pl.checks(conditions, s)...)
}

func (pl *planner) optional(p *pattern, s *scope) Pipeline {
	stages, inner := pl.bindGraph(p, s), s.nested()
	watched := !p.Parts[1].Possible.Minus(s.certain).And(mentionedOutside(pl.Query.Where, p)).Empty()
	stages = append(stages, &Stage{Op: Optional, Bodies: []Pipeline{pl.plan(p.Parts[1], &inner, p.Conditions)}, Watched: watched})
	s.depth, s.rows, pl.Negates = inner.depth, max(s.rows, inner.rows), true
	return stages
}

func (pl *planner) minus(p *pattern, s *scope) Pipeline {
	right := p.Parts[1]
	shared := right.Possible.And(p.Parts[0].Possible)
	if shared.Empty() {
		return nil // solutions with no variable in common never cancel
	}
	stages, inner := pl.bindGraph(p, s), s.subtracting(p)
	stages = append(stages, &Stage{
		Op: Minus, Pattern: p, In: append(s.graphSlots(), inner.possible.Slots()...), Out: shared.Slots(),
		Bodies: []Pipeline{pl.plan(right, &inner, nil)}, Decisive: !s.aside,
	})
	s.depth, pl.Negates = inner.depth, true
	return stages
}

// subtracting is the scope of the right part of a MINUS. It is given only what it
// always binds, since of the rest it has to say whether it binds it.
func (s scope) subtracting(p *pattern) scope {
	s = s.nested().only(p.Parts[1].Certain.And(p.Parts[0].Possible).Or(s.fixed))
	s.duplicates = false
	return s
}

// mentionedOutside returns the variables that p mentions other than in the
// OPTIONAL part of a left join.
func mentionedOutside(p, leftJoin *pattern) (v variables) {
	switch {
	case p == leftJoin:
		return p.Parts[0].Mentioned
	case len(p.Parts) == 0 || p.Kind > algebra.Extend && p.Kind != algebra.Project:
		return p.Mentioned
	case p.Kind == algebra.Extend:
		v = p.Assignment.Value.Reads.With(p.Assignment.Slot)
	}
	for _, c := range p.Conditions {
		v = v.Or(c.Reads)
	}
	for _, part := range p.Parts {
		v = v.Or(mentionedOutside(part, leftJoin))
	}
	return v
}
