package algebra

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Kind is an operator of the algebra (SPARQL 1.1, 18.2).
type Kind uint8

// The operators. Those from Filter on have one part.
const (
	Triple   Kind = iota // Subject, Path or else Predicate, Object
	KPaths               // Predicate is bound to each of K paths from Subject to Object
	Values               // Table
	Join                 // of Parts; with none, the one empty solution
	Union                // of Parts
	LeftJoin             // Parts[0] OPTIONAL Parts[1], where Conditions hold
	Minus                // Parts[0] MINUS Parts[1]

	Filter    // where Conditions hold
	Extend    // with Assignment
	Label     // with Labels, in Languages
	Graph     // in the graph Name
	Service   // at the endpoint Name, which is sent Text
	Group     // by Keys, with Aggregates
	OrderBy   // Order
	Project   // Columns
	Distinct  // of a Project
	Slice     // past Skip, up to Limit
	Construct // Columns are bound to each triple of Template
	Describe  // Columns are bound to each triple about Resources
)

// NoLimit is the Limit of a [Slice] that has only an OFFSET.
const NoLimit = -1

// Pattern is a node of the algebra. Its Kind says which fields it uses.
type Pattern struct {
	Kind   Kind
	Parts  []*Pattern
	Offset int // in the text, which also orders the witnesses

	Subject, Predicate, Object Node
	Path                       *pathsyntax.Path
	K                          int

	Table      *Table
	Conditions []Condition
	Assignment Assignment
	Labels     []LabelRequest
	Languages  []string
	Name       Node
	Silent     bool
	Text       string // a group that a server can evaluate for a Service or a Graph

	Keys        []Assignment
	Aggregates  []Aggregate
	Order       []Ordering
	Columns     []int
	Skip, Limit int
	Template    [][3]Node // a variable with no name is a fresh blank node for each solution
	Resources   []Node

	Certain   Variables // bound in every solution
	Nodes     Variables // of those, the ones that are always bound to a node of the active graph
	Possible  Variables // bound in some
	Mentioned Variables // those, and the ones that it only reads
}

// Node is a place in a pattern: a constant or, if that is zero, a variable.
type Node struct {
	Constant rdf.Term
	Slot     int
}

// IsVariable reports whether n is no constant.
func (n Node) IsVariable() bool { return n.Constant.IsZero() }

func variablesIn(nodes ...Node) (v Variables) {
	for _, n := range nodes {
		if n.IsVariable() {
			v = v.With(n.Slot)
		}
	}
	return v
}

// Expression is an expression with the patterns of its EXISTS. An expression cannot
// wait for data, so each of those stands in it as a variable that is bound beforehand.
type Expression struct {
	*expr.Expr
	Exists []Exists
	Reads  Variables // those of the patterns too, but not the slots of Exists
}

// Exists binds Slot to whether Pattern has a solution.
type Exists struct {
	Slot    int
	Pattern *Pattern
}

// Condition is one conjunct of a FILTER or HAVING.
type Condition struct {
	Expression
	Text string // of the whole clause
	// Needs is what it reads of the variables that can be bound where it stands.
	Needs Variables
}

// Assignment is (Value AS ?Slot).
type Assignment struct {
	Slot  int
	Value Expression
}

// Table is the data of VALUES. UNDEF is the zero Term.
type Table struct {
	Slots []int
	Rows  [][]rdf.Term
}

// Aggregate is worked out for each group, and bound to Slot.
type Aggregate struct {
	Name, Separator string
	Argument        *expr.Expr // nil for COUNT(*)
	Distinct        bool
	Slot            int
}

// Ordering is a key of ORDER BY.
type Ordering struct {
	Value      *expr.Expr
	Descending bool
}

// LabelRequest asks the label service to bind Target to a text of Subject.
type LabelRequest struct {
	Subject   Node
	Predicate rdf.Term
	Target    int
}

// over returns p, with part as its one part.
func over(part *Pattern, p Pattern) *Pattern {
	p.Parts = []*Pattern{part}
	return analysed(&p)
}

// analysed fills in the sets of variables, from those of the parts.
func analysed(p *Pattern) *Pattern {
	for i, part := range p.Parts {
		if p.Mentioned = p.Mentioned.Or(part.Mentioned); i == 0 || p.Kind != Minus {
			p.Possible = p.Possible.Or(part.Possible)
		}
		if i == 0 || p.Kind == Join {
			p.Certain, p.Nodes = p.Certain.Or(part.Certain), p.Nodes.Or(part.Nodes)
		} else if p.Kind == Union {
			p.Certain, p.Nodes = p.Certain.And(part.Certain), p.Nodes.And(part.Nodes)
		}
	}
	for i, c := range p.Conditions {
		p.Mentioned, p.Conditions[i].Needs = p.Mentioned.Or(c.Reads), c.Reads.And(p.Possible)
	}
	switch p.Kind {
	case Triple, KPaths:
		ends := variablesIn(p.Subject, p.Object)
		if p.bind(ends, true); p.Path == nil {
			p.bind(variablesIn(p.Predicate), true)
		}
		if p.Kind == Triple && (p.Path == nil || !p.Path.CanBeEmpty() || p.Subject.IsVariable() && p.Object.IsVariable()) {
			p.Nodes = ends
		}
	case Values:
		for column, slot := range p.Table.Slots {
			p.bind(SetOf(slot), !slices.ContainsFunc(p.Table.Rows, func(row []rdf.Term) bool { return row[column].IsZero() }))
		}
	case Extend:
		value := p.Assignment.Value
		p.bind(SetOf(p.Assignment.Slot), !value.Value.IsZero() || value.IsVariable() && p.Certain.Has(value.Slot))
		p.Mentioned = p.Mentioned.Or(value.Reads)
	case Label:
		for _, l := range p.Labels {
			p.bind(SetOf(l.Target), false)
			p.Mentioned = p.Mentioned.Or(variablesIn(l.Subject))
		}
	case Graph:
		p.bind(variablesIn(p.Name), true)
		p.Nodes = Variables{}
	case Service:
		if p.Nodes, p.Mentioned = (Variables{}), variablesIn(p.Name); p.Silent {
			p.Certain = Variables{}
		}
	case Group:
		inner := p.Parts[0]
		p.Certain, p.Nodes, p.Possible = Variables{}, Variables{}, Variables{}
		for _, key := range p.Keys {
			p.bind(SetOf(key.Slot), key.Value.IsVariable() && inner.Certain.Has(key.Value.Slot))
			p.Mentioned = p.Mentioned.Or(key.Value.Reads)
		}
		for _, a := range p.Aggregates {
			if p.bind(SetOf(a.Slot), a.Name == "COUNT"); a.Argument != nil {
				p.Mentioned = p.Mentioned.Or(variablesOf(a.Argument))
			}
		}
	case OrderBy:
		for _, o := range p.Order {
			p.Mentioned = p.Mentioned.Or(variablesOf(o.Value))
		}
	case Project:
		kept := SetOf(p.Columns...)
		p.Certain, p.Nodes, p.Possible, p.Mentioned = p.Certain.And(kept), p.Nodes.And(kept), p.Possible.And(kept), Variables{}
	case Construct, Describe:
		p.bind(SetOf(p.Columns...), true)
	}
	p.Mentioned = p.Mentioned.Or(p.Possible)
	return p
}

func (p *Pattern) bind(v Variables, always bool) {
	if p.Possible = p.Possible.Or(v); always {
		p.Certain = p.Certain.Or(v)
	}
}

// Walk calls f with p and all below it, the patterns of EXISTS too, but for what
// is sent to a service.
func (p *Pattern) Walk(f func(*Pattern)) {
	if f(p); p.Kind == Service {
		return
	}
	for _, part := range p.Parts {
		part.Walk(f)
	}
	for _, c := range p.Conditions {
		for _, x := range c.Exists {
			x.Pattern.Walk(f)
		}
	}
	for _, x := range p.Assignment.Value.Exists {
		x.Pattern.Walk(f)
	}
}

// JoinOf returns the join of parts, with joins among them flattened so that the
// planner can order them all.
func JoinOf(parts ...*Pattern) *Pattern {
	var flat []*Pattern
	for _, part := range parts {
		if part.Kind == Join {
			flat = append(flat, part.Parts...)
		} else {
			flat = append(flat, part)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return analysed(&Pattern{Kind: Join, Parts: flat})
}

// filter returns p where the conditions hold. A condition that lists the IRIs a
// variable may be is also joined in as VALUES, so that it can anchor a search.
func filter(p *Pattern, conditions []Condition) *Pattern {
	if len(conditions) == 0 {
		return p
	}
	for _, c := range conditions {
		if t := c.candidates(); t != nil && p.Certain.Has(t.Slots[0]) {
			p = JoinOf(analysed(&Pattern{Kind: Values, Table: t}), p)
		}
	}
	return over(p, Pattern{Kind: Filter, Conditions: conditions})
}

// candidates returns the IRIs of ?v = <iri>, sameTerm(?v, <iri>) or
// ?v IN (<iri>, ...), each once, or nil for any other condition.
func (c Condition) candidates() *Table {
	if c.Name != "=" && c.Name != "SAMETERM" && c.Name != "IN" {
		return nil
	}
	variable, others := c.Args[0], c.Args[1:]
	if c.Name != "IN" && !variable.IsVariable() {
		variable, others = c.Args[1], c.Args[:1]
	}
	t, seen := &Table{Slots: []int{variable.Slot}}, map[rdf.Term]bool{}
	for _, other := range others {
		if other.Value.Kind() != rdf.KindIRI {
			return nil
		}
		if !seen[other.Value] {
			seen[other.Value], t.Rows = true, append(t.Rows, []rdf.Term{other.Value})
		}
	}
	if !variable.IsVariable() {
		return nil
	}
	return t
}
