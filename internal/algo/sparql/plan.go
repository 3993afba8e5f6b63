package sparql

import (
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Access says what the sources of a run can be asked.
type Access uint8

// The kinds of access, from the weakest.
const (
	Documents Access = iota // the edges of an IRI, some incoming ones missing
	Mixed                   // documents, and also files or endpoints
	Endpoints               // all edges of any term
	Local                   // the view is a [graph.Whole], so its nodes can be listed
)

// Plan is a query put in order for one kind of access. It is immutable.
type Plan struct {
	query    *Query
	access   Access
	pipeline pipeline
	labels   graph.Labels
	width    int  // of a row: the query's variables, then the joints of its paths
	negates  bool // a row can rest on an edge's being absent
	// unique says that the pipeline is one search whose answers are the rows, each once.
	unique bool
}

// Labels returns all that the plan can follow, to open the view with.
func (p *Plan) Labels() graph.Labels { return p.labels }

type planner struct {
	*Plan
	computed variables // assigned by BIND
	literals variables // given only literals, by VALUES or BIND
	optional int       // how many OPTIONALs are open
	costs    map[costing]int
	leans    map[*pattern]int
	costings int
	err      *pathsyntax.Error
}

// Plan orders the query. It refuses, with a [*pathsyntax.Error], a path that is
// too large, and a pattern that such access gives no way to start on.
func (q *Query) Plan(access Access) (*Plan, error) {
	pl := &planner{Plan: &Plan{query: q, access: access, width: len(q.names)}, costs: map[costing]int{}, leans: map[*pattern]int{}}
	pl.survey(q.where)
	pl.pipeline = pl.plan(q.where, &scope{}, nil)
	if pl.err != nil {
		return nil, pl.err
	}
	if len(pl.pipeline) == 1 && !q.grouped {
		s, ok := pl.pipeline[0].(*searchStage)
		pl.unique = ok && s.to.isVariable() && slices.Contains(q.selected, s.to.slot)
	}
	return pl.Plan, nil
}

func (pl *planner) fail(offset int, format string, args ...any) {
	if pl.err == nil {
		pl.err = pl.query.errorAt(offset, format, args...)
	}
}

func (q *Query) errorAt(offset int, format string, args ...any) *pathsyntax.Error {
	return &pathsyntax.Error{Message: fmt.Sprintf(format, args...), Text: q.text, Offset: offset}
}

// survey fills in computed and literals.
func (pl *planner) survey(p *pattern) {
	switch slot := p.assignment.slot; {
	case p.kind == kindExtend && p.assignment.value.Value.Kind() == rdf.KindLiteral:
		pl.literals = pl.literals.with(slot)
	case p.kind == kindExtend:
		pl.computed = pl.computed.with(slot)
	case p.kind == kindValues && len(p.table.rows) > 0:
		for column, slot := range p.table.slots {
			if !slices.ContainsFunc(p.table.rows, func(row []rdf.Term) bool { return row[column].Kind() != rdf.KindLiteral }) {
				pl.literals = pl.literals.with(slot)
			}
		}
	}
	for _, part := range p.parts {
		pl.survey(part)
	}
}

// split returns the conditions that read nothing but v, and the others.
func split(conditions []condition, v variables) (ready, others []condition) {
	for _, c := range conditions {
		if c.reads.within(v) {
			ready = append(ready, c)
		} else {
			others = append(others, c)
		}
	}
	return ready, others
}

func (pl *planner) checks(conditions []condition) (stages pipeline) {
	for _, c := range conditions {
		stages = append(stages, &checkStage{c, pl.subject("FILTER " + c.text)})
	}
	return stages
}

// subject names a stage for the explanation of an empty result, which an OPTIONAL never causes.
func (pl *planner) subject(text string) string {
	if pl.optional > 0 {
		return ""
	}
	return text
}

// plan returns the stages that join p to the rows of s, and moves s past them.
// They also apply the conditions, each as soon as what it reads is sure to be bound.
func (pl *planner) plan(p *pattern, s *scope, conditions []condition) pipeline {
	if pl.err != nil {
		return nil
	}
	first, conditions := split(conditions, s.certain)
	hidden := p.shielded().and(s.possible)
	inner, apart := s.without(hidden), s.isApartFrom(p)
	if apart {
		inner = scope{depth: s.depth}
	}
	inside, last := split(conditions, inner.certain.or(p.certain))
	body := pl.operator(p, &inner, inside)
	if apart {
		body = pipeline{&hashStage{body: body, binds: p.possible.slots(), key: -1}}
	} else if hidden != (variables{}) {
		body = pipeline{&shieldStage{hidden.slots(), body}}
	}
	*s = s.after(p)
	s.depth = inner.depth
	return slices.Concat(pl.checks(first), body, pl.checks(last))
}

// operator is plan for conditions that read only what is bound once p is.
func (pl *planner) operator(p *pattern, s *scope, conditions []condition) (stages pipeline) {
	add := func(part *pattern) {
		var ready []condition
		ready, conditions = split(conditions, s.certain.or(part.certain))
		stages = append(stages, pl.plan(part, s, ready)...)
	}
	switch p.kind {
	case kindFilter:
		return pl.plan(p.parts[0], s, slices.Concat(conditions, p.conditions))
	case kindUnion:
		union, before := &unionStage{}, *s
		for _, part := range p.parts {
			branch := before
			union.branches = append(union.branches, pl.plan(part, &branch, conditions))
			s.depth = max(s.depth, branch.depth)
		}
		return pipeline{union}
	case kindJoin:
		for parts := pl.ordered(p.parts, *s); len(parts) > 0; {
			next, rest := parts[0], parts[1:]
			if s.isApartFrom(next) {
				if whole, others := connected(parts); s.isApartFrom(whole) {
					next, rest = whole, others
				}
			}
			add(next)
			parts = rest
		}
	case kindLeftJoin:
		add(p.parts[0])
		watched := p.parts[1].possible.minus(s.certain).and(pl.query.where.mentionedOutside(p)) != variables{}
		pl.optional++
		stages = append(stages, &optionalStage{pl.plan(p.parts[1], s, p.conditions), watched})
		pl.optional--
		pl.negates = true
	case kindExtend:
		add(p.parts[0])
		stages = append(stages, &extendStage{p.assignment})
	case kindValues:
		key := slices.IndexFunc(p.table.slots, s.certain.and(p.certain).has)
		stages = pipeline{&valuesStage{p.table, key, pl.subject(pl.query.describe(p))}}
	case kindTriple:
		stages = pl.triple(p, s)
	case kindKPaths:
		stages = pl.kPaths(p, s)
	}
	return append(stages, pl.checks(conditions)...)
}

// mentionedOutside returns the variables that p mentions other than in the
// OPTIONAL part of a left join.
func (p *pattern) mentionedOutside(leftJoin *pattern) (v variables) {
	switch {
	case p == leftJoin:
		return p.parts[0].mentioned
	case len(p.parts) == 0:
		return p.mentioned
	case p.kind == kindExtend:
		v = variablesOf(p.assignment.value).with(p.assignment.slot)
	}
	for _, c := range p.conditions {
		v = v.or(c.reads)
	}
	for _, part := range p.parts {
		v = v.or(part.mentionedOutside(leftJoin))
	}
	return v
}
