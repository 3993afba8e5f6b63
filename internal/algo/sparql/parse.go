package sparql

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/rdf"
)

// These bound the depth of recursion, and the time that planning takes.
const (
	maxPatterns  = 1000
	maxOperators = 10_000
)

type parser struct {
	pathsyntax.Scanner
	q     *Query
	slots map[string]int // by "?name" or "_:label"
	seen  map[rdf.Term]bool

	patterns, operators int
	mayAggregate        bool
}

// Parse reads a query. It may use the given prefixes without declaring them. An
// error is a [*pathsyntax.Error].
func Parse(text string, prefixes rdf.Prefixes) (*Query, error) {
	q := &Query{text: strings.TrimPrefix(text, "\uFEFF"), prefixes: rdf.Prefixes{}, limit: noLimit}
	maps.Copy(q.prefixes, prefixes)
	p := &parser{q: q, slots: map[string]int{}, seen: map[rdf.Term]bool{}}
	p.Scanner = pathsyntax.Scanner{Text: q.text, Prefixes: q.prefixes, Resolve: q.resolve}
	p.prologue()
	p.query()
	if p.Rest() != "" {
		p.Expected("the end of the query")
	}
	if err := p.Err(); err != nil {
		return nil, err
	}
	return q, nil
}

var scheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:`)

func (q *Query) resolve(ref string) (string, error) {
	switch {
	case scheme.MatchString(ref):
		return ref, nil
	case q.base == "":
		return "", fmt.Errorf("%s is a relative IRI, and the query has no BASE", rdf.IRI(ref))
	}
	return iri.Resolve(q.base, ref), nil
}

// word returns the next bare word in upper case, without reading it.
func (p *parser) word() string { return strings.ToUpper(p.Word()) }

// keyword reads the word if it comes next, in any case.
func (p *parser) keyword(word string) bool {
	if p.word() != word {
		return false
	}
	p.Pos += len(p.Word())
	return true
}

func (p *parser) expectKeyword(word string) {
	if !p.keyword(word) {
		p.Expected(word)
	}
}

// refuse fails if what comes next is SPARQL that is not supported.
func (p *parser) refuse() {
	var why string
	switch word := p.word(); word {
	case "CONSTRUCT", "DESCRIBE":
		why = word + " is not supported: only SELECT and ASK are"
	case "INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH":
		why = word + " is not supported: it is an update, and ldwalk only reads"
	case "FROM", "GRAPH":
		why = word + " is not supported: the sources of a run make one graph"
	case "SERVICE":
		why = "SERVICE is not supported: name the endpoint as a source of the run instead"
	case "MINUS", "EXISTS", "NOT":
		why = strings.Replace(word, "NOT", "NOT EXISTS", 1) + " is not supported: use OPTIONAL and FILTER with BOUND"
	case "LATERAL":
		why = "LATERAL is not supported"
	default:
		return
	}
	p.Fail(p.Pos, "%s", why)
}

func (p *parser) prologue() {
	declared := func() string {
		if !p.At("<") {
			p.Expected("an IRI in angle brackets")
		}
		return p.IRI().Value()
	}
	for {
		switch {
		case p.keyword("BASE"):
			p.q.base = declared()
		case p.keyword("PREFIX"):
			prefix := p.Prefix()
			p.q.prefixes[prefix] = declared()
		case p.At("@prefix") || p.At("@base"):
			p.Fail(p.Pos, `that is Turtle; SPARQL writes PREFIX and BASE, with no "@" and no final "."`)
		default:
			return
		}
	}
}

// column is an item of the SELECT clause. A plain variable has no value.
type column struct {
	assignment
	offset int
}

func (p *parser) query() {
	q := p.q
	var columns []column
	star := -1
	switch p.refuse(); {
	case p.keyword("ASK"):
		q.ask = true
	case p.keyword("SELECT"):
		q.distinct = p.keyword("DISTINCT") || p.keyword("REDUCED")
		if at := p.Here(); p.Take("*") {
			star = at
		} else {
			columns = p.columns()
		}
	default:
		p.Expected("SELECT or ASK")
	}
	p.refuse()
	p.keyword("WHERE")
	q.where = filter(p.group())
	p.modifiers()
	q.grouped = len(q.groupBy)+len(q.aggregates)+len(q.having) > 0
	if at := p.Here(); p.keyword("VALUES") {
		if q.grouped {
			p.Fail(at, "VALUES after grouping is not supported: put it inside WHERE")
		}
		q.where = join(p.values(), q.where)
	}
	if star >= 0 && q.grouped {
		p.Fail(star, "SELECT * cannot be used with GROUP BY or an aggregate")
	}
	if p.Err() != nil {
		return // the pattern may hold slots that were never given out
	}
	if star >= 0 {
		q.selected = q.named(q.where.possible)
	}
	p.project(columns)
}

func (p *parser) columns() (columns []column) {
	p.mayAggregate = true
	defer func() { p.mayAggregate = false }()
	for {
		switch at := p.Here(); {
		case p.atVariable():
			columns = append(columns, column{assignment{slot: p.variable()}, at})
		case p.Take("("):
			columns = append(columns, column{p.assignment(), at})
		case expr.IsAggregate(p.word()) || expr.Known(p.word()):
			p.Fail(at, "an expression here needs brackets and a name, as in (%s(...) AS ?n)", p.word())
		case p.At(","):
			p.Fail(at, "the columns of SELECT take no commas between them")
		case len(columns) == 0 && p.Err() == nil:
			p.Expected(`a variable or "*"`)
		default:
			return columns
		}
	}
}

// assignment reads what follows the "(" of (value AS ?variable).
func (p *parser) assignment() (a assignment) {
	a.value = p.expression()
	p.expectKeyword("AS")
	a.slot = p.variable()
	p.Expect(")")
	return a
}

// project checks the columns against what is in scope (SPARQL 1.1, 11.4 and 18.2.1).
func (p *parser) project(columns []column) {
	q := p.q
	var available, chosen variables
	for _, key := range q.groupBy {
		available = available.with(key.slot)
	}
	for _, a := range q.aggregates {
		available = available.with(a.slot)
	}
	for _, c := range columns {
		reads := variables{}.with(c.slot)
		if c.value != nil {
			if q.where.possible.or(available).or(chosen).has(c.slot) {
				p.Fail(c.offset, "?%s is already in use; AS needs a new variable", q.names[c.slot])
			}
			reads, available = variablesOf(c.value), available.with(c.slot)
			q.computed = append(q.computed, c.assignment)
		}
		if loose := reads.minus(available).slots(); q.grouped && len(loose) > 0 {
			p.Fail(c.offset, "?%s must be in GROUP BY, or inside an aggregate", q.names[loose[0]])
		}
		if !chosen.has(c.slot) {
			chosen, q.selected = chosen.with(c.slot), append(q.selected, c.slot)
		}
	}
}

func (p *parser) modifiers() {
	q := p.q
	if p.keyword("GROUP") {
		p.expectKeyword("BY")
		for more := true; more; more = p.atKey() {
			q.groupBy = append(q.groupBy, p.groupKey())
		}
	}
	p.mayAggregate = true
	if p.keyword("HAVING") {
		for more := true; more; more = p.atKey() {
			q.having = append(q.having, p.constraint()...)
		}
	}
	if p.keyword("ORDER") {
		p.expectKeyword("BY")
		for more := true; more; more = p.atKey() {
			descending := p.keyword("DESC")
			if (descending || p.keyword("ASC")) && !p.At("(") {
				p.Expected(`"(", as in DESC(?x)`)
			}
			q.orderBy = append(q.orderBy, ordering{p.key(), descending})
		}
	}
	p.mayAggregate = false
	limited := p.count("LIMIT", &q.limit)
	if p.count("OFFSET", &q.offset) && !limited {
		p.count("LIMIT", &q.limit)
	}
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

func (p *parser) groupKey() (key assignment) {
	named := false
	if p.Take("(") {
		key.value = p.expression()
		if named = p.keyword("AS"); named {
			key.slot = p.variable()
		}
		p.Expect(")")
	} else {
		key.value = p.key()
	}
	switch {
	case named:
	case key.value.IsVariable():
		key.slot = key.value.Slot
	default:
		key.slot = p.newSlot("")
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
	*n = min(value, math.MaxInt/4)
	return true
}

func (p *parser) atVariable() bool {
	return (p.At("?") || p.At("$")) && pathsyntax.VariableLength(p.Rest()[1:]) > 0
}

func (p *parser) variable() int {
	if !p.atVariable() {
		p.Expected("a variable")
		return 0
	}
	rest := p.Rest()[1:]
	name := rest[:pathsyntax.VariableLength(rest)]
	slot := p.slotFor("?"+name, name)
	p.Pos += 1 + len(name)
	return slot
}

func (p *parser) slotFor(key, name string) int {
	slot, ok := p.slots[key]
	if !ok {
		slot = p.newSlot(name)
		p.slots[key] = slot
	}
	return slot
}

func (p *parser) newSlot(name string) int {
	if len(p.q.names) == maxVariables {
		p.Fail(p.Pos, "the query has more than %d variables, blank nodes and aggregates", maxVariables)
		return 0
	}
	p.q.names = append(p.q.names, name)
	return len(p.q.names) - 1
}

var numeral = regexp.MustCompile(`^[+-]?(?:((?:\d+\.?\d*|\.\d+)[eE][+-]?\d+)|(\d*\.\d+)|\d+)`)

// constant reads an IRI, a literal, a number or a boolean, if one comes next.
func (p *parser) constant() (t rdf.Term, ok bool) {
	switch word := p.word(); {
	case p.At("<<"):
		p.Fail(p.Pos, "quoted triples (RDF-star) are not supported")
		return t, false
	case p.AtIRI():
		if t = p.IRI(); !p.seen[t] {
			p.seen[t], p.q.iris = true, append(p.q.iris, t)
		}
		return t, true
	case p.AtLiteral():
		return p.Literal(), true
	case p.keyword("TRUE") || p.keyword("FALSE"):
		return rdf.TypedLiteral(strings.ToLower(word), expr.XSD+"boolean"), true
	}
	match := numeral.FindStringSubmatch(p.Rest())
	if match == nil {
		return t, false
	}
	p.Pos += len(match[0])
	switch {
	case match[1] != "":
		return rdf.TypedLiteral(match[0], expr.XSD+"double"), true
	case match[2] != "":
		return rdf.TypedLiteral(match[0], expr.XSD+"decimal"), true
	}
	return rdf.TypedLiteral(match[0], expr.XSD+"integer"), true
}
