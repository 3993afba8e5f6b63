package algebra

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
func (p *parser) counted(pat *Pattern) *Pattern {
	if p.patterns++; p.patterns > maxPatterns {
		p.Fail(p.Pos, "the query has more than %d patterns", maxPatterns)
	}
	return analysed(pat)
}

// group reads { ... }. The filters come apart from the rest, because those of an
// OPTIONAL can read what is bound outside it (SPARQL 1.1, 18.2.2.6).
func (p *parser) group() (*Pattern, []Condition) {
	open := p.Here()
	p.Expect("{")
	defer p.Nest()()
	if p.keyword("SELECT") {
		subquery, _ := p.selectQuery(false)
		p.Expect("}")
		return subquery, nil
	}
	var parts []*Pattern
	var conditions []Condition
	earlier := len(p.labels)
	ours := func(l *labelling) bool { return slices.Index(p.labels, l) >= earlier }
	for unfinished := false; !p.Take("}") && p.Err() == nil; {
		at, triples := p.Here(), false
		switch {
		case p.Rest() == "":
			p.Fail(open, `this "{" is never closed`)
		case p.At("{"):
			parts = append(parts, p.union())
		case p.keyword("FILTER"):
			conditions = append(conditions, p.constraint("FILTER")...)
		case p.keyword("VALUES"):
			parts = append(parts, p.values())
		case p.keyword("OPTIONAL"):
			right, on := p.group()
			parts = []*Pattern{p.counted(&Pattern{Kind: LeftJoin, Parts: []*Pattern{JoinOf(parts...), right}, Conditions: on})}
		case p.keyword("MINUS"):
			parts = []*Pattern{p.counted(&Pattern{Kind: Minus, Parts: []*Pattern{JoinOf(parts...), filter(p.group())}})}
		case p.keyword("BIND"):
			p.Expect("(")
			a := p.assignment()
			before := p.placeLabels(JoinOf(parts...), func(l *labelling) bool { return ours(l) && !a.Value.Reads.And(l.targets).Empty() })
			if p.Err() == nil && before.Possible.Has(a.Slot) {
				p.Fail(at, "?%s is already in use; BIND needs a new variable", p.q.Names[a.Slot])
			}
			parts = []*Pattern{p.counted(&Pattern{Kind: Extend, Parts: []*Pattern{before}, Assignment: a})}
		case p.keyword("GRAPH"):
			name := p.name("a variable or the IRI of a graph")
			body := filter(p.group())
			parts = append(parts, p.counted(&Pattern{Kind: Graph, Offset: at, Name: name, Parts: []*Pattern{body}, Text: "{ " + p.Text[at:p.Pos] + " }"}))
		case p.keyword("SERVICE"):
			parts = append(parts, p.service(at))
		case p.keyword("INCLUDE"):
			parts = append(parts, p.include())
		case p.keyword("LATERAL"):
			p.Fail(at, "LATERAL is not supported: it is no part of SPARQL 1.1")
		case p.keyword("SELECT"):
			p.Fail(at, "a subquery needs braces of its own: { SELECT ... }")
		case p.keyword("NOT") || p.keyword("EXISTS"):
			p.Fail(at, "EXISTS and NOT EXISTS need FILTER before them")
		case unfinished:
			p.Expected(`".", ";" or "}"`)
		default:
			p.triples(&parts)
			triples = true
		}
		unfinished = !p.Take(".") && triples
	}
	whole := JoinOf(parts...)
	return p.placeLabels(whole, func(l *labelling) bool { return ours(l) && !l.automatic && l.subjects.Within(whole.Possible) }), conditions
}

// name reads a variable or an IRI.
func (p *parser) name(role string) Node {
	if !p.atVariable() && (!p.AtIRI() || p.At("<<")) {
		p.Expected(role)
	}
	return p.term(role)
}

// service reads what follows SERVICE.
func (p *parser) service(offset int) *Pattern {
	s := &Pattern{Kind: Service, Offset: offset, Silent: p.keyword("SILENT")}
	at := p.Here()
	s.Name = p.name("a variable or the IRI of an endpoint")
	switch name := s.Name.Constant; {
	case name == rdf.IRI(wikibase+"label") && !p.remote:
		p.labelService(at, filter(p.group()))
		return JoinOf()
	case isBuiltInService(name):
		p.unsupported(at, "SERVICE %s is not supported: it is built into Wikidata's server; to have that run it, put it inside SERVICE <https://query.wikidata.org/sparql> { ... }", p.Prefixes.Shorten(name))
	}
	from, remote := p.Here(), p.remote
	p.remote = true
	s.Parts = []*Pattern{filter(p.group())}
	s.Text, p.remote = p.Text[from:p.Pos], remote
	return p.counted(s)
}

func (p *parser) union() *Pattern {
	u := &Pattern{Kind: Union}
	for more := true; more; more = p.keyword("UNION") {
		u.Parts = append(u.Parts, filter(p.group()))
		p.counted(&Pattern{Kind: Join})
	}
	if len(u.Parts) == 1 {
		return u.Parts[0]
	}
	return analysed(u)
}

func (p *parser) values() *Pattern {
	t := &Table{}
	single := p.atVariable()
	if single {
		t.Slots = []int{p.variable()}
	} else {
		for p.Expect("("); p.atVariable(); {
			at, slot := p.Here(), p.variable()
			if slices.Contains(t.Slots, slot) {
				p.Fail(at, "VALUES lists this variable twice")
			}
			t.Slots = append(t.Slots, slot)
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
		if len(row) != len(t.Slots) {
			p.Fail(at, "this row has %d value(s) for %d variable(s)", len(row), len(t.Slots))
			break
		}
		t.Rows = append(t.Rows, row)
	}
	return p.counted(&Pattern{Kind: Values, Table: t})
}

func (p *parser) cell() rdf.Term {
	t, ok := p.constant()
	if !ok && !p.keyword("UNDEF") {
		p.Expected("an IRI, a literal or UNDEF")
	}
	return t
}

// triples reads a subject and all that is said of it.
func (p *parser) triples(out *[]*Pattern) {
	before := len(*out)
	subject := p.node(out, "a subject")
	if len(*out) == before || p.atVerb() {
		p.properties(out, subject)
	}
}

func (p *parser) atVerb() bool {
	return p.atVariable() || p.AtIRI() || p.Word() == "a" || p.At("^") || p.At("!") || p.At("(") || p.At("[")
}

func (p *parser) properties(out *[]*Pattern, subject Node) {
	for more := true; more; {
		verb := Pattern{Kind: Triple, Subject: subject, Offset: p.Here()}
		if p.atVariable() {
			verb.Predicate.Slot = p.variable()
			if p.At("/") || p.At("|") || p.At("*") {
				p.Fail(verb.Offset, "a variable cannot be part of a path")
			}
		} else {
			verb.Path = p.Path()
		}
		for first := true; first || p.Take(","); first = false {
			triple := verb
			if !first {
				triple.Offset = p.Here()
			}
			if verb.Path != nil && isKPaths(verb.Path.Predicate) {
				p.kPaths(&triple)
			} else {
				triple.Object = p.node(out, "an object")
			}
			if p.At("{|") || p.At("~") {
				p.Fail(p.Pos, "an annotation is not supported in a query: match ?r rdf:reifies ?t, and take ?t apart with SUBJECT, PREDICATE and OBJECT")
			}
			if p.Err() == nil && !isHint(&triple) {
				*out = append(*out, p.counted(&triple))
			}
		}
		for more = false; p.Take(";"); {
			more = p.atVerb()
		}
	}
}

// kPaths reads the (FROM TO K) of ?path ldw:kPaths (FROM TO K).
func (p *parser) kPaths(t *Pattern) {
	if !t.Subject.IsVariable() || !p.Take("(") {
		p.Fail(t.Offset, "the k shortest paths are asked for as ?path ldw:kPaths (FROM TO K)")
	}
	t.Kind, t.Path, t.Predicate = KPaths, nil, t.Subject
	t.Subject = p.term("the node that the paths start from")
	t.Object = p.term("the node that the paths lead to")
	at := p.Here()
	k, _ := p.constant()
	var err error
	if t.K, err = strconv.Atoi(k.Value()); err != nil || t.K < 1 || k.Datatype() != expr.XSD+"integer" {
		p.Fail(at, "expected the number of paths, which is 1 or more")
	}
	p.Expect(")")
}

// node reads a term, or a [ ... ] or ( ... ), whose triples go to out.
func (p *parser) node(out *[]*Pattern, role string) Node {
	switch {
	case p.Take("["):
		defer p.Nest()()
		blank := Node{Slot: p.newSlot("")}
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
func (p *parser) collection(out *[]*Pattern) Node {
	if p.Take(")") || p.Err() != nil {
		return Node{Constant: rdf.IRI(rdfNamespace + "nil")}
	}
	cell, at := Node{Slot: p.newSlot("")}, p.Here()
	link := func(name string, object Node) {
		path := &pathsyntax.Path{Op: pathsyntax.Link, Predicate: rdf.IRI(rdfNamespace + name)}
		*out = append(*out, p.counted(&Pattern{Kind: Triple, Subject: cell, Path: path, Object: object, Offset: at}))
	}
	link("first", p.node(out, `a member of the list, or ")"`))
	link("rest", p.collection(out))
	return cell
}

func (p *parser) term(role string) Node {
	switch {
	case p.atVariable():
		return Node{Slot: p.variable()}
	case p.Take("_:"):
		// SPARQL forbids one label in two groups. Queries that rely on it keep working: it is one node.
		return Node{Slot: p.slotFor("_:"+p.BlankLabel(), "")}
	}
	t, ok := p.constant()
	if !ok {
		p.Expected(role)
	}
	return Node{Constant: t}
}
