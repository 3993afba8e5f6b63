package sparql

import (
	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// maxVariables counts blank nodes and aggregates too. It keeps a set of
// variables a small value that can be a map key.
const maxVariables = 256

// variables is a set of slots.
type variables [maxVariables / 64]uint64

func (v variables) has(slot int) bool { return v[slot/64]&(1<<(slot%64)) != 0 }

func (v variables) with(slot int) variables {
	v[slot/64] |= 1 << (slot % 64)
	return v
}

func (v variables) or(w variables) variables {
	for i := range v {
		v[i] |= w[i]
	}
	return v
}

func (v variables) minus(w variables) variables {
	for i := range v {
		v[i] &^= w[i]
	}
	return v
}

func (v variables) and(w variables) variables { return v.minus(v.minus(w)) }
func (v variables) within(w variables) bool   { return v.minus(w) == variables{} }

func (v variables) slots() (slots []int) {
	for slot := range maxVariables {
		if v.has(slot) {
			slots = append(slots, slot)
		}
	}
	return slots
}

func variablesOf(x *expr.Expr) (v variables) {
	x.Slots(func(slot int) { v = v.with(slot) })
	return v
}

// node is a place in a pattern: a constant or, if that is zero, a variable.
type node struct {
	constant rdf.Term
	slot     int
}

func (n node) isVariable() bool { return n.constant.IsZero() }

// condition is one conjunct of a FILTER.
type condition struct {
	*expr.Expr
	reads variables
	text  string // of the whole FILTER
}

// kind is an operator of the algebra (SPARQL 1.1, 18.2).
type kind uint8

const (
	kindJoin     kind = iota // of parts; with none, the one empty solution
	kindUnion                // of parts
	kindLeftJoin             // parts[0] OPTIONAL parts[1], where conditions hold
	kindFilter               // parts[0], where conditions hold
	kindExtend               // parts[0], with an assignment
	kindValues               // table
	kindTriple               // subject, path or else predicate, object
	kindKPaths               // predicate is bound to each of k paths from subject to object
)

// pattern is a node of the algebra.
type pattern struct {
	kind       kind
	parts      []*pattern
	conditions []condition
	assignment assignment
	table      *table

	subject, predicate, object node
	path                       *pathsyntax.Path
	k                          int
	offset                     int // in the text, which also orders the witnesses

	certain   variables // bound in every solution
	nodes     variables // of those, the ones that are always bound to a node of the data
	possible  variables // bound in some
	mentioned variables // those, and the ones that expressions read
}

// assignment is (value AS ?slot).
type assignment struct {
	slot  int
	value *expr.Expr
}

// table is the data of VALUES. UNDEF is the zero Term.
type table struct {
	slots []int
	rows  [][]rdf.Term
}

// analysed fills in the sets of variables, from those of the parts.
func analysed(p *pattern) *pattern {
	for i, part := range p.parts {
		p.possible, p.mentioned = p.possible.or(part.possible), p.mentioned.or(part.mentioned)
		if i == 0 || p.kind == kindJoin {
			p.certain, p.nodes = p.certain.or(part.certain), p.nodes.or(part.nodes)
		} else if p.kind == kindUnion {
			p.certain, p.nodes = p.certain.and(part.certain), p.nodes.and(part.nodes)
		}
	}
	for _, c := range p.conditions {
		p.mentioned = p.mentioned.or(c.reads)
	}
	bind := func(slot int, always bool) {
		if p.possible = p.possible.with(slot); always {
			p.certain = p.certain.with(slot)
		}
	}
	switch p.kind {
	case kindExtend:
		bind(p.assignment.slot, !p.assignment.value.Value.IsZero())
		p.mentioned = p.mentioned.or(variablesOf(p.assignment.value))
	case kindValues:
		for column, slot := range p.table.slots {
			always := true
			for _, row := range p.table.rows {
				always = always && !row[column].IsZero()
			}
			bind(slot, always)
		}
	case kindTriple, kindKPaths:
		for i, n := range []node{p.subject, p.object, p.predicate} {
			if n.isVariable() && (i < 2 || p.path == nil) {
				bind(n.slot, true)
			}
		}
	}
	if p.kind == kindTriple && (p.path == nil || !p.path.CanBeEmpty() || p.subject.isVariable() && p.object.isVariable()) {
		for _, n := range []node{p.subject, p.object} {
			if n.isVariable() {
				p.nodes = p.nodes.with(n.slot)
			}
		}
	}
	p.mentioned = p.mentioned.or(p.possible)
	return p
}

// join returns the join of parts, with joins among them flattened so that the
// planner can order them all.
func join(parts ...*pattern) *pattern {
	p := &pattern{kind: kindJoin}
	for _, part := range parts {
		if part.kind == kindJoin {
			p.parts = append(p.parts, part.parts...)
		} else {
			p.parts = append(p.parts, part)
		}
	}
	if len(p.parts) == 1 {
		return p.parts[0]
	}
	return analysed(p)
}

// filter returns p where the conditions hold. A condition that lists the IRIs a
// variable may be is also joined in as VALUES, so that it can anchor a search.
func filter(p *pattern, conditions []condition) *pattern {
	if len(conditions) == 0 {
		return p
	}
	for _, c := range conditions {
		if t := c.candidates(); t != nil && p.certain.has(t.slots[0]) {
			p = join(analysed(&pattern{kind: kindValues, table: t}), p)
		}
	}
	return analysed(&pattern{kind: kindFilter, parts: []*pattern{p}, conditions: conditions})
}

// candidates returns the IRIs of ?v = <iri>, sameTerm(?v, <iri>) or
// ?v IN (<iri>, ...), each once, or nil for any other condition.
func (c condition) candidates() *table {
	if c.Name != "=" && c.Name != "SAMETERM" && c.Name != "IN" {
		return nil
	}
	variable, others := c.Args[0], c.Args[1:]
	if c.Name != "IN" && !variable.IsVariable() {
		variable, others = c.Args[1], c.Args[:1]
	}
	t, seen := &table{slots: []int{variable.Slot}}, map[rdf.Term]bool{}
	for _, other := range others {
		if other.Value.Kind() != rdf.KindIRI {
			return nil
		}
		if !seen[other.Value] {
			seen[other.Value], t.rows = true, append(t.rows, []rdf.Term{other.Value})
		}
	}
	if !variable.IsVariable() {
		return nil
	}
	return t
}
