package sparql

import (
	"slices"
	"strconv"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

const rdfNamespace = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

// isKPaths reports whether a predicate is the property function for the k
// shortest paths: ours, or that of Mehmood and others (DpcLD).
func isKPaths(predicate rdf.Term) bool {
	return predicate == rdf.IRI("urn:ldwalk:kPaths") || predicate == rdf.IRI("java:org.centre.insight.property.path.kPaths")
}

// counted checks the limit on patterns, and analyses one.
func (p *parser) counted(pat *pattern) *pattern {
	if p.patterns++; p.patterns > maxPatterns {
		p.Fail(p.Pos, "the query has more than %d patterns", maxPatterns)
	}
	return analysed(pat)
}

// group reads { ... }. The filters come apart from the rest, because those of an
// OPTIONAL can read what is bound outside it (SPARQL 1.1, 18.2.2.6).
func (p *parser) group() (*pattern, []condition) {
	open := p.Here()
	p.Expect("{")
	defer p.Nest()()
	if p.word() == "SELECT" {
		p.Fail(p.Pos, "a subquery (SELECT inside WHERE) is not supported")
	}
	var parts []*pattern
	var conditions []condition
	for unfinished := false; !p.Take("}") && p.Err() == nil; {
		at, triples := p.Here(), false
		switch p.refuse(); {
		case p.Rest() == "":
			p.Fail(open, `this "{" is never closed`)
		case p.At("{"):
			parts = append(parts, p.union())
		case p.keyword("FILTER"):
			conditions = append(conditions, p.constraint()...)
		case p.keyword("VALUES"):
			parts = append(parts, p.values())
		case p.keyword("OPTIONAL"):
			right, on := p.group()
			parts = []*pattern{p.counted(&pattern{kind: kindLeftJoin, parts: []*pattern{join(parts...), right}, conditions: on})}
		case p.keyword("BIND"):
			p.Expect("(")
			a, before := p.assignment(), join(parts...)
			if p.Err() == nil && before.possible.has(a.slot) {
				p.Fail(at, "?%s is already in use; BIND needs a new variable", p.q.names[a.slot])
			}
			parts = []*pattern{p.counted(&pattern{kind: kindExtend, parts: []*pattern{before}, assignment: a})}
		case unfinished:
			p.Expected(`".", ";" or "}"`)
		default:
			p.triples(&parts)
			triples = true
		}
		unfinished = !p.Take(".") && triples
	}
	return join(parts...), conditions
}

func (p *parser) union() *pattern {
	u := &pattern{kind: kindUnion}
	for more := true; more; more = p.keyword("UNION") {
		u.parts = append(u.parts, filter(p.group()))
		p.counted(&pattern{})
	}
	if len(u.parts) == 1 {
		return u.parts[0]
	}
	return analysed(u)
}

func (p *parser) values() *pattern {
	t := &table{}
	single := p.atVariable()
	if single {
		t.slots = []int{p.variable()}
	} else {
		for p.Expect("("); p.atVariable(); {
			at, slot := p.Here(), p.variable()
			if slices.Contains(t.slots, slot) {
				p.Fail(at, "VALUES lists this variable twice")
			}
			t.slots = append(t.slots, slot)
		}
		p.Expect(")")
	}
	for p.Expect("{"); !p.Take("}") && p.Err() == nil; {
		at, row := p.Here(), []rdf.Term(nil)
		if single {
			row = append(row, p.cell())
		} else {
			for p.Expect("("); !p.Take(")") && p.Err() == nil; {
				row = append(row, p.cell())
			}
		}
		if len(row) != len(t.slots) {
			p.Fail(at, "this row has %d value(s) for %d variable(s)", len(row), len(t.slots))
			break
		}
		t.rows = append(t.rows, row)
	}
	return p.counted(&pattern{kind: kindValues, table: t})
}

func (p *parser) cell() rdf.Term {
	t, ok := p.constant()
	if !ok && !p.keyword("UNDEF") {
		p.Expected("an IRI, a literal or UNDEF")
	}
	return t
}

// triples reads a subject and all that is said of it.
func (p *parser) triples(out *[]*pattern) {
	before := len(*out)
	subject := p.node(out, "a subject")
	if len(*out) == before || p.atVerb() {
		p.properties(out, subject)
	}
}

func (p *parser) atVerb() bool {
	return p.atVariable() || p.AtIRI() || p.Word() == "a" || p.At("^") || p.At("!") || p.At("(")
}

func (p *parser) properties(out *[]*pattern, subject node) {
	for more := true; more; {
		verb := pattern{kind: kindTriple, subject: subject, offset: p.Here()}
		if p.atVariable() {
			verb.predicate.slot = p.variable()
			if p.At("/") || p.At("|") || p.At("*") {
				p.Fail(verb.offset, "a variable cannot be part of a path")
			}
		} else {
			verb.path = p.Path()
		}
		for first := true; first || p.Take(","); first = false {
			triple := verb
			if !first {
				triple.offset = p.Here()
			}
			if verb.path != nil && isKPaths(verb.path.Predicate) {
				p.kPaths(&triple)
			} else {
				triple.object = p.node(out, "an object")
			}
			*out = append(*out, p.counted(&triple))
		}
		for more = false; p.Take(";"); {
			more = p.atVerb()
		}
	}
}

// kPaths reads the (FROM TO K) of ?path ldw:kPaths (FROM TO K).
func (p *parser) kPaths(t *pattern) {
	if !t.subject.isVariable() || !p.Take("(") {
		p.Fail(t.offset, "the k shortest paths are asked for as ?path ldw:kPaths (FROM TO K)")
	}
	t.kind, t.path, t.predicate = kindKPaths, nil, t.subject
	t.subject = p.term("the node that the paths start from")
	t.object = p.term("the node that the paths lead to")
	at := p.Here()
	k, _ := p.constant()
	var err error
	if t.k, err = strconv.Atoi(k.Value()); err != nil || t.k < 1 || k.Datatype() != expr.XSD+"integer" {
		p.Fail(at, "expected the number of paths, which is 1 or more")
	}
	p.Expect(")")
}

// node reads a term, or a [ ... ] or ( ... ), whose triples go to out.
func (p *parser) node(out *[]*pattern, role string) node {
	switch {
	case p.Take("["):
		defer p.Nest()()
		blank := node{slot: p.newSlot("")}
		if !p.At("]") {
			p.properties(out, blank)
		}
		p.Expect("]")
		return blank
	case p.Take("("):
		defer p.Nest()()
		return p.collection(out)
	}
	return p.term(role)
}

// collection reads the rest of an RDF list, and returns its head.
func (p *parser) collection(out *[]*pattern) node {
	if p.Take(")") || p.Err() != nil {
		return node{constant: rdf.IRI(rdfNamespace + "nil")}
	}
	cell, at := node{slot: p.newSlot("")}, p.Here()
	link := func(name string, object node) {
		path := &pathsyntax.Path{Op: pathsyntax.Link, Predicate: rdf.IRI(rdfNamespace + name)}
		*out = append(*out, p.counted(&pattern{kind: kindTriple, subject: cell, path: path, object: object, offset: at}))
	}
	link("first", p.node(out, `a member of the list, or ")"`))
	link("rest", p.collection(out))
	return cell
}

func (p *parser) term(role string) node {
	switch {
	case p.atVariable():
		return node{slot: p.variable()}
	case p.Take("_:"):
		return node{slot: p.slotFor("_:"+p.BlankLabel(), "")}
	}
	t, ok := p.constant()
	if !ok {
		p.Expected(role)
	}
	return node{constant: t}
}
