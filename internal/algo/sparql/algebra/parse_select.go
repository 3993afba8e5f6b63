package algebra

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
)

// selection is the scope of one SELECT, or of a query of another form.
type selection struct {
	columns      []column
	star         int // the offset of "*", if there is one
	nested       bool
	text         string // of its WHERE clause
	mayAggregate bool
	aggregates   []Aggregate
	early        []Assignment // what has to be bound before grouping
	labels       []*labelling // those that have no place yet
	lastLabels   *labelling   // the only one, if that labels columns
	unlabelled   *Pattern     // the WHERE clause without it
}

// column is an item of the SELECT clause. A plain variable has no value.
type column struct {
	Assignment
	offset int
}

// selectQuery reads what follows SELECT.
func (p *parser) selectQuery(outermost bool) (_ *Pattern, columns []int) {
	outer := p.selection
	p.selection = &selection{nested: !outermost}
	defer func() { p.selection = outer }()

	distinct := p.keyword("DISTINCT") || p.keyword("REDUCED")
	if at := p.Here(); p.Take("*") {
		p.star = at
	} else {
		p.selectClause()
	}
	var where *Pattern
	if outermost {
		where = p.outermost()
	} else {
		where = p.where()
	}
	pattern, slice := p.solutions(where)
	if p.Err() != nil {
		return JoinOf(), nil // the pattern may hold slots that were never given out
	}
	if p.star > 0 {
		columns = p.q.Named(pattern.Possible)
	}
	for _, c := range p.columns {
		if !SetOf(columns...).Has(c.Slot) {
			columns = append(columns, c.Slot)
		}
	}
	if pattern = over(pattern, Pattern{Kind: Project, Columns: columns}); distinct {
		pattern = over(pattern, Pattern{Kind: Distinct})
	}
	return p.sliced(pattern, slice), columns
}

func (p *parser) selectClause() {
	p.mayAggregate = true
	defer func() { p.mayAggregate = false }()
	for {
		switch at := p.Here(); {
		case p.atVariable():
			p.columns = append(p.columns, column{Assignment{Slot: p.variable()}, at})
		case p.Take("("):
			p.columns = append(p.columns, column{p.assignment(), at})
		case expr.IsAggregate(p.word()) || expr.Known(p.word()):
			p.Fail(at, "an expression here needs brackets and a name, as in (%s(...) AS ?n)", p.word())
		case p.At(","):
			p.Fail(at, "the columns of SELECT take no commas between them")
		case len(p.columns) == 0 && p.Err() == nil:
			p.Expected(`a variable or "*"`)
		default:
			return
		}
	}
}

// assignment reads what follows the "(" of (value AS ?variable).
func (p *parser) assignment() (a Assignment) {
	a.Value = p.withExists(p.expression())
	p.expectKeyword("AS")
	a.Slot = p.variable()
	p.Expect(")")
	return a
}

func (p *parser) where() *Pattern {
	p.keyword("WHERE")
	from := p.Here()
	pattern, conditions := p.group()
	p.text = p.Text[from:p.Pos]
	if len(p.labels) == 1 && p.labels[0] != nil && p.labels[0].automatic {
		p.lastLabels, p.unlabelled = p.labels[0], filter(pattern, slices.Clone(conditions))
	}
	return filter(p.placeLabels(pattern, func(*labelling) bool { return true }), conditions)
}

// solutions reads the modifiers and the closing VALUES, and applies all that comes
// before the projection (SPARQL 1.1, 18.2.4). It returns the slice, which comes after.
func (p *parser) solutions(where *Pattern) (pattern *Pattern, slice Pattern) {
	keys, having, order := p.modifiers()
	slice = Pattern{Kind: Slice, Limit: NoLimit}
	limited := p.count("LIMIT", &slice.Limit)
	if p.count("OFFSET", &slice.Skip) && !limited {
		p.count("LIMIT", &slice.Limit)
	}
	values, grouped := JoinOf(), len(keys)+len(p.aggregates)+len(having) > 0
	labelsLast := !grouped && len(order) > 0 && slice.Limit != NoLimit && p.word() != "VALUES" && p.labelsCanWait(order)
	if labelsLast {
		where = p.unlabelled
	}
	if from := p.Here(); p.keyword("VALUES") {
		if values = p.values(); !grouped {
			where, p.text = JoinOf(values, where), "{ "+p.Text[from:p.Pos]+"\n"+p.text+" }"
		}
	}
	if p.star > 0 && grouped {
		p.Fail(p.star, "SELECT * cannot be used with GROUP BY or an aggregate")
	}
	if p.Err() != nil {
		return JoinOf(), slice
	}
	if !p.nested {
		whole := *where
		where, p.q.Where, p.q.WhereText = &whole, &whole, p.text
	}
	if pattern = where; grouped {
		for _, a := range p.early {
			pattern = over(pattern, Pattern{Kind: Extend, Assignment: a})
		}
		pattern = JoinOf(filter(over(pattern, Pattern{Kind: Group, Keys: keys, Aggregates: p.aggregates}), having), values)
	}
	pattern = p.computed(pattern, where.Possible, grouped)
	if len(order) > 0 {
		var late []Assignment
		for i := range order {
			order[i].Value = p.withoutExists(order[i].Value, &late)
		}
		for _, a := range late {
			pattern = over(pattern, Pattern{Kind: Extend, Assignment: a})
		}
		pattern = over(pattern, Pattern{Kind: OrderBy, Order: order})
	}
	if labelsLast {
		pattern = over(pattern, Pattern{Kind: Label, Labels: p.lastLabels.requests, Languages: p.lastLabels.languages})
	}
	return pattern, slice
}

func (p *parser) sliced(pattern *Pattern, slice Pattern) *Pattern {
	if slice.Skip == 0 && slice.Limit == NoLimit {
		return pattern
	}
	return over(pattern, slice)
}

// computed binds the expressions of SELECT, and checks the columns against what is
// in scope (SPARQL 1.1, 11.4 and 18.2.1).
func (p *parser) computed(pattern *Pattern, inWhere Variables, grouped bool) *Pattern {
	var chosen Variables
	for _, c := range p.columns {
		reads, available := SetOf(c.Slot), pattern.Possible
		if c.Value.Expr != nil {
			if available.Or(chosen).Has(c.Slot) || inWhere.Has(c.Slot) && !grouped {
				p.Fail(c.offset, "?%s is already in use; AS needs a new variable", p.q.Names[c.Slot])
			}
			reads = variablesOf(c.Value.Expr).And(c.Value.Reads)
			pattern = over(pattern, Pattern{Kind: Extend, Assignment: c.Assignment})
		}
		if loose := reads.Minus(available).Slots(); grouped && len(loose) > 0 {
			p.Fail(c.offset, "?%s must be in GROUP BY, or inside an aggregate", p.q.Names[loose[0]])
		}
		chosen = chosen.With(c.Slot)
	}
	return pattern
}

func (p *parser) modifiers() (keys []Assignment, having []Condition, order []Ordering) {
	if p.keyword("GROUP") {
		p.expectKeyword("BY")
		for more := true; more; more = p.atKey() {
			keys = append(keys, p.groupKey())
		}
	}
	p.mayAggregate = true
	if p.keyword("HAVING") {
		for more := true; more; more = p.atKey() {
			having = append(having, p.constraint("HAVING")...)
		}
	}
	if p.keyword("ORDER") {
		p.expectKeyword("BY")
		for more := true; more; more = p.atKey() {
			descending := p.keyword("DESC")
			if (descending || p.keyword("ASC")) && !p.At("(") {
				p.Expected(`"(", as in DESC(?x)`)
			}
			order = append(order, Ordering{p.key(), descending})
		}
	}
	p.mayAggregate = false
	return keys, having, order
}

// atKey reports whether GROUP BY, HAVING or ORDER BY goes on.
func (p *parser) atKey() bool {
	switch p.word() {
	case "HAVING", "ORDER", "GROUP", "LIMIT", "OFFSET", "VALUES":
		return false
	}
	return p.Word() != "" || p.atVariable() || p.At("(") || p.AtIRI()
}

func (p *parser) key() *expr.Expr {
	if !p.atKey() {
		p.Expected("a variable or an expression")
	}
	return p.primary()
}

func (p *parser) groupKey() (key Assignment) {
	var value *expr.Expr
	named := false
	if p.Take("(") {
		value = p.expression()
		if named = p.keyword("AS"); named {
			key.Slot = p.variable()
		}
		p.Expect(")")
	} else {
		value = p.key()
	}
	key.Value = p.withExists(p.withoutExists(value, &p.early))
	switch {
	case named:
	case key.Value.IsVariable():
		key.Slot = key.Value.Slot
	default:
		key.Slot = p.newSlot("")
	}
	return key
}

// count reads LIMIT or OFFSET. A number too large to be reached is cut down, so
// that the two can be added.
func (p *parser) count(keyword string, n *int) bool {
	if !p.keyword(keyword) {
		return false
	}
	rest := p.Rest()
	digits := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
	value, err := strconv.Atoi(digits)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		p.Expected("a whole number")
	}
	p.Pos += len(digits)
	*n = min(value, math.MaxInt/8)
	return true
}
