package algebra

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
)

// String returns the algebra, a node on each line with its parts indented below it.
func (q *Query) String() string {
	var b strings.Builder
	q.write(&b, q.Root, "")
	return b.String()
}

func (q *Query) write(b *strings.Builder, p *Pattern, indent string) {
	b.WriteString(indent + q.Describe(p) + "\n")
	indent += "  "
	for _, part := range p.Parts {
		q.write(b, part, indent)
	}
	tests := p.Assignment.Value.Exists
	for _, c := range p.Conditions {
		tests = append(tests[:len(tests):len(tests)], c.Exists...)
	}
	for _, x := range tests {
		b.WriteString(indent + "EXISTS AS " + q.Variable(x.Slot) + "\n")
		q.write(b, x.Pattern, indent+"  ")
	}
}

// Describe returns a node in short, without its parts.
func (q *Query) Describe(p *Pattern) string {
	var words []string
	add := func(more ...string) { words = append(words, more...) }
	switch p.Kind {
	case Triple:
		if p.Path == nil {
			return q.Show(p.Subject) + " " + q.Show(p.Predicate) + " " + q.Show(p.Object)
		}
		return q.Show(p.Subject) + " " + p.Path.Format(q.Prefixes) + " " + q.Show(p.Object)
	case KPaths:
		return fmt.Sprintf("%s ldw:kPaths (%s %s %d)", q.Show(p.Predicate), q.Show(p.Subject), q.Show(p.Object), p.K)
	case Values:
		add(q.List(p.Table.Slots))
	case Extend:
		add(q.Format(p.Assignment.Value.Expr), "AS", q.Variable(p.Assignment.Slot))
	case Label:
		for _, l := range p.Labels {
			add(q.Variable(l.Target))
		}
		add("in", strings.Join(p.Languages, ","))
	case Graph, Service:
		add(q.Show(p.Name))
	case Group:
		for _, key := range p.Keys {
			add(q.Format(key.Value.Expr))
		}
		for _, a := range p.Aggregates {
			argument := "*"
			if a.Argument != nil {
				argument = q.Format(a.Argument)
			}
			if a.Distinct {
				argument = "DISTINCT " + argument
			}
			add(fmt.Sprintf("(%s(%s) AS %s)", a.Name, argument, q.Variable(a.Slot)))
		}
	case OrderBy:
		for _, o := range p.Order {
			if o.Descending {
				add("DESC(" + q.Format(o.Value) + ")")
			} else {
				add(q.Format(o.Value))
			}
		}
	case Project:
		add(q.List(p.Columns))
	case Slice:
		if p.Skip > 0 {
			add("OFFSET", strconv.Itoa(p.Skip))
		}
		if p.Limit != NoLimit {
			add("LIMIT", strconv.Itoa(p.Limit))
		}
	case Describe:
		for _, n := range p.Resources {
			add(q.Show(n))
		}
	}
	for _, c := range p.Conditions {
		add(q.Format(c.Expr))
	}
	return strings.TrimSpace(keywords[p.Kind] + " " + strings.Join(words, " "))
}

var keywords = [...]string{
	Values: "VALUES", Join: "JOIN", Union: "UNION", LeftJoin: "OPTIONAL", Minus: "MINUS", Filter: "FILTER", Extend: "BIND",
	Label: "LABELS", Graph: "GRAPH", Service: "SERVICE", Group: "GROUP", OrderBy: "ORDER BY", Project: "SELECT",
	Distinct: "DISTINCT", Construct: "CONSTRUCT", Describe: "DESCRIBE",
}

// Show returns a place as the query might have written it.
func (q *Query) Show(n Node) string {
	switch {
	case !n.IsVariable():
		return q.Prefixes.Shorten(n.Constant)
	case n.Slot >= len(q.Names) || q.Names[n.Slot] == "":
		return "[]"
	}
	return "?" + q.Names[n.Slot]
}

// Variable returns a slot's name, or makes one up that no query can use.
func (q *Query) Variable(slot int) string {
	if slot >= len(q.Names) || q.Names[slot] == "" {
		return "?." + strconv.Itoa(slot)
	}
	return "?" + q.Names[slot]
}

// List returns the names of the slots.
func (q *Query) List(slots []int) string {
	names := make([]string, len(slots))
	for i, slot := range slots {
		names[i] = q.Variable(slot)
	}
	return strings.Join(names, " ")
}

// Format returns an expression as text.
func (q *Query) Format(x *expr.Expr) string { return x.Format(q.Variable) }
