package algebra

import (
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/rdf"
)

// constraint reads what follows FILTER or HAVING, and cuts it at each outer &&
// so that the pieces can be applied apart.
func (p *parser) constraint(keyword string) (conditions []Condition) {
	at := p.Here()
	if !p.At("(") && p.Word() == "" && !p.AtIRI() {
		p.Expected(`"(" or a function`)
	}
	whole := p.primary()
	if p.Err() == nil && p.Text[at] != '(' && !whole.Value.IsZero() && !strings.HasSuffix(strings.TrimSpace(p.Text[at:p.Pos]), ")") {
		p.Fail(at, `expected "(" or a function`)
	}
	text := keyword + " " + strings.Join(strings.Fields(p.Text[at:p.Pos]), " ")
	var split func(x *expr.Expr)
	split = func(x *expr.Expr) {
		if x.Name != "&&" {
			conditions = append(conditions, Condition{Expression: p.withExists(x), Text: text})
			return
		}
		for _, arg := range x.Args {
			split(arg)
		}
	}
	split(whole)
	return conditions
}

// withExists returns x with the patterns that it tests.
func (p *parser) withExists(x *expr.Expr) Expression {
	e := Expression{Expr: x}
	for _, slot := range variablesOf(x).Slots() {
		if pattern := p.exists[slot]; pattern != nil {
			e.Exists, e.Reads = append(e.Exists, Exists{slot, pattern}), e.Reads.Or(pattern.Mentioned)
		} else {
			e.Reads = e.Reads.With(slot)
		}
	}
	return e
}

// withoutExists returns x or, if that has an EXISTS, a variable that it adds an assignment for.
func (p *parser) withoutExists(x *expr.Expr, assignments *[]Assignment) *expr.Expr {
	value := p.withExists(x)
	if len(value.Exists) == 0 {
		return x
	}
	slot := p.newSlot("")
	*assignments = append(*assignments, Assignment{slot, value})
	return expr.Variable(slot)
}

// existence reads the group after EXISTS, and returns the variable that will say whether it matches.
func (p *parser) existence() *expr.Expr {
	mayAggregate := p.mayAggregate
	p.mayAggregate = false
	pattern, slot := filter(p.group()), p.newSlot("")
	p.mayAggregate = mayAggregate
	if p.exists == nil {
		p.exists = map[int]*Pattern{}
	}
	p.exists[slot] = pattern
	return expr.Variable(slot)
}

// call builds a call. After an error it returns something harmless.
func (p *parser) call(offset int, name string, args ...*expr.Expr) *expr.Expr {
	if p.operators++; p.operators > maxOperators {
		p.Fail(offset, "the query has more than %d operators and function calls", maxOperators)
	}
	x, err := expr.Call(name, args...)
	if err != nil && p.remote {
		return expr.Variable(0) // the server may know better, say of a regular expression
	} else if err != nil {
		p.Fail(offset, "%v", err)
		return expr.Variable(0)
	}
	return x
}

// operator reads the first of the operators that comes next, or returns "".
func (p *parser) operator(operators ...string) string {
	for _, operator := range operators {
		if p.Take(operator) {
			return operator
		}
	}
	return ""
}

// chain reads operands joined by left-associative operators.
func (p *parser) chain(operand func() *expr.Expr, operators ...string) *expr.Expr {
	x := operand()
	for {
		at, operator := p.Here(), p.operator(operators...)
		if operator == "" {
			return x
		}
		x = p.call(at, operator, x, operand())
	}
}

func (p *parser) expression() *expr.Expr {
	defer p.Nest()()
	return p.chain(func() *expr.Expr { return p.chain(p.comparison, "&&") }, "||")
}

func (p *parser) comparison() *expr.Expr {
	x := p.sum()
	at := p.Here()
	if p.At("==") || p.At("<>") {
		p.Fail(at, `SPARQL compares with "=" and "!="`)
	}
	if operator := p.operator("=", "!=", "<=", ">=", "<", ">"); operator != "" {
		return p.call(at, operator, x, p.sum())
	}
	negated := p.keyword("NOT")
	if !negated && p.word() != "IN" {
		return x
	}
	p.expectKeyword("IN")
	if x = p.call(at, "IN", append([]*expr.Expr{x}, p.arguments()...)...); negated {
		return p.call(at, "!", x)
	}
	return x
}

func (p *parser) sum() *expr.Expr {
	return p.chain(func() *expr.Expr { return p.chain(p.unary, "*", "/") }, "+", "-")
}

func (p *parser) unary() *expr.Expr {
	at := p.Here()
	if numeral.MatchString(p.Rest()) {
		return p.primary()
	}
	switch sign := p.operator("!", "+", "-"); sign {
	case "":
		return p.primary()
	case "!":
		return p.call(at, "!", p.primary())
	default:
		return p.call(at, "*", expr.Constant(rdf.TypedLiteral(sign+"1", expr.XSD+"integer")), p.primary())
	}
}

func (p *parser) primary() *expr.Expr {
	at := p.Here()
	if p.Take("(") {
		defer p.Expect(")")
		return p.expression()
	}
	if p.atVariable() {
		return expr.Variable(p.variable())
	}
	if p.keyword("NOT") {
		p.expectKeyword("EXISTS")
		return p.call(at, "!", p.existence())
	}
	if p.keyword("EXISTS") {
		return p.existence()
	}
	t, ok := p.constant()
	if ok && (t.Kind() != rdf.KindIRI || !p.At("(")) {
		return expr.Constant(t)
	}
	name, shown := t.Value(), p.Prefixes.Shorten(t)
	if !ok {
		name, shown = p.word(), p.Word()
		p.Pos += len(shown)
	}
	switch {
	case name == "" || !p.At("("):
		p.Pos = at
		p.Expected("an expression")
	case expr.IsAggregate(name):
		return p.aggregate(at, name)
	case !ok && !expr.Known(name) || name == "IN":
		p.Fail(at, "SPARQL has no function %s", shown)
	case !expr.Known(name):
		p.unsupported(at, "the function %s is not supported; if an endpoint has it, put that part of the query inside SERVICE <its address> { ... }", shown)
		p.arguments()
		return expr.Constant(t)
	default:
		return p.call(at, name, p.arguments()...)
	}
	return expr.Variable(0)
}

func (p *parser) arguments() (args []*expr.Expr) {
	p.Expect("(")
	for more := !p.At(")"); more; more = p.Take(",") {
		args = append(args, p.expression())
	}
	p.Expect(")")
	return args
}

// aggregate reads an aggregate's brackets, and returns the variable that will hold its value.
func (p *parser) aggregate(offset int, name string) *expr.Expr {
	if !p.mayAggregate {
		p.Fail(offset, "%s can stand only in SELECT, HAVING or ORDER BY, and not inside another aggregate", name)
	}
	p.Expect("(")
	a := Aggregate{Name: name, Separator: " ", Distinct: p.keyword("DISTINCT"), Slot: p.newSlot("")}
	if name != "COUNT" || !p.Take("*") {
		p.mayAggregate = false
		a.Argument = p.withoutExists(p.expression(), &p.early)
		p.mayAggregate = true
	}
	if name == "GROUP_CONCAT" && p.Take(";") {
		p.expectKeyword("SEPARATOR")
		if p.Expect("="); p.AtLiteral() {
			a.Separator = p.Literal().Value()
		} else {
			p.Expected("a string")
		}
	}
	p.Expect(")")
	p.aggregates = append(p.aggregates, a)
	return expr.Variable(a.Slot)
}
