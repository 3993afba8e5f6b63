package algebra

import (
	"cmp"
	"maps"
	"regexp"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// These bound the depth of recursion, and the time that planning takes.
const (
	maxPatterns  = 1000
	maxOperators = 10_000
)

type parser struct {
	pathsyntax.Scanner
	q        *Query
	slots    map[string]int // by "?name" or "_:label"
	seen     map[rdf.Term]bool
	exists   map[int]*Pattern // by the slot that stands for it
	included map[string]included

	*selection      // the innermost SELECT
	remote     bool // this is for another server to evaluate
	patterns   int
	operators  int
}

// Parse reads a query. It may use the given prefixes without declaring them; they
// must not change afterwards. An empty base is [DefaultBase]. An error is a
// [*pathsyntax.Error].
func Parse(text, base string, prefixes rdf.Prefixes) (*Query, error) {
	q := &Query{Text: strings.TrimPrefix(text, "\uFEFF"), Base: cmp.Or(base, DefaultBase), Prefixes: prefixes}
	p := &parser{q: q, slots: map[string]int{}, seen: map[rdf.Term]bool{}, selection: &selection{}}
	p.Scanner = pathsyntax.Scanner{Text: q.Text, Prefixes: q.Prefixes, Resolve: q.Resolve}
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

// word returns the next bare word in upper case, without reading it.
func (p *parser) word() string { return strings.ToUpper(p.Word()) }

// keyword reads the word if it comes next, in any case.
func (p *parser) keyword(word string) bool {
	if rest := p.Rest(); len(rest) < len(word) || !strings.EqualFold(rest[:len(word)], word) || len(p.Word()) != len(word) {
		return false
	}
	p.Pos += len(word)
	return true
}

func (p *parser) expectKeyword(word string) {
	if !p.keyword(word) {
		p.Expected(word)
	}
}

// unsupported notes what cannot be evaluated, unless another server is to do that.
func (p *parser) unsupported(offset int, format string, args ...any) {
	if p.q.Unsupported == nil && !p.remote {
		p.q.Unsupported = p.q.ErrorAt(offset, format, args...)
	}
}

func (p *parser) prologue() {
	declared := func() string {
		if !p.At("<") {
			p.Expected("an IRI in angle brackets")
		}
		return p.IRI().Value()
	}
	for shared := true; ; {
		switch {
		case p.keyword("BASE"):
			p.q.Base = declared()
		case p.keyword("PREFIX"):
			if shared {
				p.Prefixes, shared = rdf.Prefixes{}, false
				maps.Copy(p.Prefixes, p.q.Prefixes)
				p.q.Prefixes = p.Prefixes
			}
			prefix := p.Prefix()
			p.Prefixes[prefix] = declared()
		case p.keyword("VERSION"):
			if !p.AtLiteral() {
				p.Expected("a version in quotes")
				return
			}
			p.Literal()
		case p.At("@prefix") || p.At("@base"):
			p.Fail(p.Pos, `that is Turtle; SPARQL writes PREFIX and BASE, with no "@" and no final "."`)
		default:
			return
		}
	}
}

func (p *parser) query() {
	q := p.q
	switch word := p.word(); {
	case p.keyword("SELECT"):
		q.Root, q.Columns = p.selectQuery(true)
	case p.keyword("ASK"):
		q.Form = FormAsk
		q.Root = p.sliced(p.solutions(p.outermost()))
	case p.keyword("CONSTRUCT"):
		q.Form = FormConstruct
		p.construct()
	case p.keyword("DESCRIBE"):
		q.Form = FormDescribe
		p.describe()
	case strings.Contains(" INSERT DELETE LOAD CLEAR DROP CREATE ADD MOVE COPY WITH ", " "+word+" "):
		p.Fail(p.Pos, "%s is not supported: it is an update, and ldwalk only reads", word)
	case word == "DEFINE":
		p.Fail(p.Pos, "DEFINE is not supported: it is a pragma of Virtuoso, and no part of SPARQL")
	default:
		p.Expected("SELECT, ASK, CONSTRUCT or DESCRIBE")
	}
}

// outermost reads the dataset and the WHERE clause of the query itself.
func (p *parser) outermost() *Pattern {
	p.dataset()
	p.namedSubqueries()
	return p.where()
}

func (p *parser) dataset() {
	for p.keyword("FROM") {
		list := &p.q.From
		if p.keyword("NAMED") {
			list = &p.q.FromNamed
		}
		if !p.AtIRI() {
			p.Expected("the IRI of a graph")
		}
		name, _ := p.constant()
		*list = append(*list, name)
	}
}

func (p *parser) construct() {
	var template []*Pattern
	var where *Pattern
	if p.At("{") {
		template = p.template()
		for key := range p.slots {
			if key[0] == '_' {
				delete(p.slots, key) // the template's blank nodes are its own
			}
		}
		where = p.outermost()
	} else {
		p.dataset()
		p.expectKeyword("WHERE")
		from := p.Here()
		template = p.template()
		where, p.text = JoinOf(template...), p.Text[from:p.Pos]
	}
	form := Pattern{Kind: Construct}
	for _, t := range template {
		if t.Kind != Triple || t.Path != nil && t.Path.Op != pathsyntax.Link {
			p.Fail(t.Offset, "the template of CONSTRUCT takes plain predicates, and no paths")
		}
		predicate := t.Predicate
		if t.Path != nil {
			predicate = Node{Constant: t.Path.Predicate}
		}
		form.Template = append(form.Template, [3]Node{t.Subject, predicate, t.Object})
	}
	p.triplesOf(p.sliced(p.solutions(where)), form)
}

func (p *parser) template() (triples []*Pattern) {
	p.Expect("{")
	for more := true; more && !p.At("}") && p.Err() == nil; more = p.Take(".") {
		p.triples(&triples)
	}
	p.Expect("}")
	return triples
}

func (p *parser) describe() {
	form, all := Pattern{Kind: Describe}, p.Take("*")
	for !all && p.Err() == nil && (len(form.Resources) == 0 || p.atVariable() || p.AtIRI()) {
		form.Resources = append(form.Resources, p.name("a variable or an IRI"))
	}
	p.dataset()
	p.namedSubqueries()
	where := JoinOf()
	if p.text = "{}"; p.At("{") || p.word() == "WHERE" {
		where = p.where()
	}
	where = p.sliced(p.solutions(where))
	if all && p.Err() == nil {
		for _, slot := range p.q.Named(where.Possible) {
			form.Resources = append(form.Resources, Node{Slot: slot})
		}
	}
	p.triplesOf(where, form)
}

// triplesOf ends a query whose rows are the triples that form makes of the solutions, each once.
func (p *parser) triplesOf(solutions *Pattern, form Pattern) {
	form.Columns = []int{p.newSlot(""), p.newSlot(""), p.newSlot("")}
	p.q.Columns = form.Columns
	p.q.Root = over(over(over(solutions, form), Pattern{Kind: Project, Columns: form.Columns}), Pattern{Kind: Distinct})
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
	if len(p.q.Names) == MaxVariables {
		p.Fail(p.Pos, "the query has more than %d variables, blank nodes and aggregates", MaxVariables)
		return 0
	}
	p.q.Names = append(p.q.Names, name)
	return len(p.q.Names) - 1
}

var numeral = regexp.MustCompile(`^[+-]?(?:((?:\d+\.?\d*|\.\d+)[eE][+-]?\d+)|(\d*\.\d+)|\d+)`)

// constant reads an IRI, a literal, a number, a boolean or a triple term, if one comes next.
func (p *parser) constant() (t rdf.Term, ok bool) {
	switch {
	case p.At("<<"):
		t = p.tripleTerm()
	case p.AtIRI():
		t = p.IRI()
	case p.AtLiteral():
		t = p.Literal()
	case p.keyword("TRUE"):
		t = expr.Boolean(true)
	case p.keyword("FALSE"):
		t = expr.Boolean(false)
	default:
		match, datatype := numeral.FindStringSubmatch(p.Rest()), "integer"
		switch {
		case match == nil:
			return t, false
		case match[1] != "":
			datatype = "double"
		case match[2] != "":
			datatype = "decimal"
		}
		p.Pos += len(match[0])
		t = rdf.TypedLiteral(match[0], expr.XSD+datatype)
	}
	if !p.seen[t] && p.Err() == nil {
		p.seen[t], p.q.Constants = true, append(p.q.Constants, t)
	}
	return t, true
}

// tripleTerm reads <<( s p o )>>, all of constants.
func (p *parser) tripleTerm() rdf.Term {
	const advice = "write ?r rdf:reifies ?t, and take ?t apart with SUBJECT, PREDICATE and OBJECT"
	at := p.Here()
	if !p.Take("<<(") {
		p.Fail(at, "<< ... >> is not supported in a query: %s", advice)
	}
	defer p.Nest()()
	var terms [3]rdf.Term
	for i := range terms {
		var ok bool
		if i == 1 && p.Word() == "a" {
			p.Pos++
			terms[i] = rdf.IRI(pathsyntax.Type)
		} else if terms[i], ok = p.constant(); !ok {
			p.Fail(at, "a triple term in a query can hold only constants: %s", advice)
		}
		if i < 2 && terms[i].Kind() != rdf.KindIRI {
			p.Fail(at, "the subject and the predicate of a triple term must be IRIs")
		}
	}
	if p.Expect(")>>"); p.Err() != nil {
		return rdf.Term{}
	}
	return rdf.TripleTerm(rdf.Triple{Subject: terms[0], Predicate: terms[1], Object: terms[2]})
}
