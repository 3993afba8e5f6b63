package sparql

import (
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/rdf"
)

// constraint reads what follows FILTER or HAVING, and cuts it at each outer &&
// so that the pieces can be applied apart.
func (p *parser) constraint() (conditions []condition) {
	at := p.Here()
	if !p.At("(") && p.Word() == "" && !p.AtIRI() {
		p.Expected(`"(" or a function`)
	}
	whole := p.primary()
	text := strings.Join(strings.Fields(p.Text[at:p.Pos]), " ")
	var split func(x *expr.Expr)
	split = func(x *expr.Expr) {
		if x.Name != "&&" {
			conditions = append(conditions, condition{x, variablesOf(x), text})
			return
		}
		for _, arg := range x.Args {
			split(arg)
		}
	}
	split(whole)
	return conditions
}

// call builds a call. After an error it returns something harmless.
func (p *parser) call(offset int, name string, args ...*expr.Expr) *expr.Expr {
	if p.operators++; p.operators > maxOperators {
		p.Fail(offset, "the query has more than %d operators and function calls", maxOperators)
	}
	x, err := expr.Call(name, args...)
	if err != nil {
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
	t, ok := p.constant()
	if ok && (t.Kind() != rdf.KindIRI || !p.At("(")) {
		return expr.Constant(t)
	}
	name, shown := t.Value(), p.Prefixes.Shorten(t)
	if !ok {
		p.refuse()
		name, shown = p.word(), p.Word()
		p.Pos += len(shown)
	}
	switch {
	case name == "" || !p.At("("):
		p.Pos = at
		p.Expected("an expression")
	case expr.IsAggregate(name):
		return p.aggregate(at, name)
	case !expr.Known(name) || name == "IN":
		p.Fail(at, "the function %s is not supported", shown)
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
	a := aggregate{name: name, separator: " ", distinct: p.keyword("DISTINCT"), slot: p.newSlot("")}
	if name != "COUNT" || !p.Take("*") {
		p.mayAggregate = false
		a.argument = p.expression()
		p.mayAggregate = true
	}
	if name == "GROUP_CONCAT" && p.Take(";") {
		p.expectKeyword("SEPARATOR")
		if p.Expect("="); p.AtLiteral() {
			a.separator = p.Literal().Value()
		} else {
			p.Expected("a string")
		}
	}
	p.Expect(")")
	p.q.aggregates = append(p.q.aggregates, a)
	return expr.Variable(a.slot)
}
