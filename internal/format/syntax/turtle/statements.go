package turtle

import (
	"cmp"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// statement reads a directive, the triples of one subject, or one end of a graph.
func (p *parser) statement() error {
	p.depth, p.closer = 0, ""
	c := p.peek(0)
	switch {
	case p.atDirective() && (!p.inGraph || !p.out.Strict):
		return p.directive()
	case c == '}' && p.inGraph:
		p.pos++
		p.inGraph, p.graph = false, rdf.Term{}
		if !p.out.Strict && p.space() == '.' {
			p.pos++
		}
		return nil
	case c == '{' && p.mayOpenGraph() && !p.atRule():
		return p.openGraph(rdf.Term{})
	}
	named := p.mayOpenGraph() && p.keyword("graph", true)
	var subject rdf.Term
	var err error
	described := false
	switch c = p.space(); {
	case p.at("<<") && !p.at("<<("):
		subject, err = p.reifiedTriple()
		described = true
	case c == '[':
		subject = p.out.NewBlank()
		described, err = p.brackets(subject)
	case c == '(':
		subject, err = p.collection(rdf.Term{}, rdf.Term{})
	default:
		subject, err = p.node("a subject", rdf.Term{})
	}
	switch {
	case err != nil:
		return err
	case p.space() == '{' && p.mayOpenGraph() && c != '(' && !described && !subject.IsZero():
		return p.openGraph(subject)
	case named:
		return p.expected("the name of a graph and {")
	case !described || !p.atEnd():
		if err = p.predicates(subject); err != nil {
			return err
		}
	}
	if p.inGraph && p.space() == '}' {
		return nil
	}
	return p.expect('.', "a dot")
}

func (p *parser) mayOpenGraph() bool {
	return !p.inGraph && (p.declared == TriG || !p.out.Strict && p.declared != N3)
}

func (p *parser) openGraph(name rdf.Term) error {
	p.pos++
	p.graph, p.inGraph, p.sawGraph = name, true, true
	return nil
}

func (p *parser) atDirective() bool {
	return p.peek(0) == '@' || p.atKeyword("prefix", true) || p.atKeyword("base", true)
}

// directive reads a prefix or a base. One that is broken unbinds what it would
// have replaced, since names read against the old value would be wrong.
func (p *parser) directive() error {
	start := 0
	if p.peek(0) == '@' {
		start = 1
	}
	end := p.run(start, inTag)
	word := string(p.text(start, end))
	if start == 0 || !p.out.Strict {
		word = strings.ToLower(word)
	}
	if word != "prefix" && word != "base" {
		return p.expected("@prefix or @base")
	}
	p.pos += end
	p.sawDirective = true
	name := ""
	if word == "prefix" {
		p.space()
		colon := p.word()
		name = string(p.text(0, colon))
		delete(p.prefixes, name)
		if p.peek(colon) != ':' {
			return p.expected("a prefix and a colon")
		}
		p.pos += colon + 1
	}
	var value rdf.Term
	var err error
	if p.space() == '<' {
		value, err = p.iriRef(rdf.Term{})
		p.understood = true
	} else {
		err = p.expected("an IRI in < and >")
	}
	switch {
	case word == "base":
		p.base = value.Value()
	case p.prefixes == nil && !value.IsZero():
		p.prefixes = map[string]string{name: value.Value()}
	case !value.IsZero():
		p.prefixes[name] = value.Value()
	}
	if word == "prefix" {
		p.out.Declare(name, value.Value())
	}
	if err == nil && (p.out.Strict && start == 1 || !p.out.Strict && p.space() == '.') {
		return p.expect('.', "a dot")
	}
	return err
}

// atEnd reports whether a list of predicates ends here.
func (p *parser) atEnd() bool {
	c := p.space()
	if p.closer != "" {
		return p.at(p.closer)
	}
	return c == '.' || c == '}' && p.inGraph
}

func (p *parser) predicates(subject rdf.Term) error {
	for {
		predicate, err := p.verb()
		if err != nil {
			return err
		}
		p.understood = p.understood || !subject.IsZero() && !predicate.IsZero()
		for {
			if err := p.object(subject, predicate, false); err != nil {
				return err
			}
			if p.space() != ',' {
				break
			}
			p.pos++
		}
		if p.peek(0) != ';' {
			return nil
		}
		for p.space() == ';' {
			p.pos++
		}
		if p.atEnd() {
			return nil
		}
	}
}

func (p *parser) verb() (predicate rdf.Term, err error) {
	if p.space() == 'a' && !p.inPlainLine && p.keyword("a", false) {
		return rdf.IRI(sink.Type), nil
	}
	p.predicate, err = p.iri("a predicate", p.predicate)
	return p.predicate, err
}

// object reads one object and emits its triple, followed by any that are nested in it.
func (p *parser) object(subject, predicate rdf.Term, listed bool) error {
	var object rdf.Term
	var err error
	switch p.space() {
	case '[':
		object = p.out.NewBlank()
		if err = p.emit(subject, predicate, object); err == nil {
			_, err = p.brackets(object)
		}
	case '(':
		object, err = p.collection(subject, predicate)
	default:
		object, err = p.termObject(subject, predicate, listed)
	}
	if err != nil || listed || !p.atAnnotation() {
		return err
	}
	return p.annotations(rdf.Triple{Subject: subject, Predicate: predicate, Object: object})
}

// termObject reads an object that is no list and has no predicates, and emits its triple.
func (p *parser) termObject(subject, predicate rdf.Term, listed bool) (rdf.Term, error) {
	c := p.peek(0)
	bare := c != '<' && c != '"' && c != '\'' // nothing marks the end of the term
	object, err := p.term(true)
	if err != nil {
		return object, err
	}
	if bare && !p.out.Strict {
		if n := p.tail(listed); n > 0 {
			return p.unusable(n, "a name or number runs on into "+sink.Quote(p.text(0, n)))
		}
	}
	switch c := p.space(); {
	case listed && c == eof:
		return object, p.expected(")")
	case !listed && c != ',' && c != ';' && !p.atEnd() && !p.atAnnotation():
		return object, p.expected("a comma, a semicolon or " + cmp.Or(p.closer, "a dot"))
	}
	return object, p.emit(subject, predicate, object)
}

// term reads an IRI, a labelled blank node, a literal, a triple term or, where one
// may stand, a reified triple.
func (p *parser) term(mayReify bool) (rdf.Term, error) {
	p.inObject = true
	defer func() { p.inObject = false }()
	switch c := p.space(); {
	case c == '<' && p.at("<<("):
		return p.tripleTerm()
	case c == '<' && p.at("<<") && mayReify:
		return p.reifiedTriple()
	case c == '"', c == '\'':
		return p.literal()
	case c == '+', c == '-', c == '.', is(c, isDigit):
		return p.number()
	case c == 't' && p.keyword("true", false):
		return rdf.TypedLiteral("true", sink.XSD+"boolean"), nil
	case c == 'f' && p.keyword("false", false):
		return rdf.TypedLiteral("false", sink.XSD+"boolean"), nil
	}
	return p.node("an object", rdf.Term{})
}

// brackets reads [ ... ] about node, and reports whether there was anything inside.
func (p *parser) brackets(node rdf.Term) (described bool, err error) {
	if err = p.enter(); err != nil {
		return false, err
	}
	if described = p.space() != ']'; described {
		if err = p.enclosed(node, "]"); err != nil {
			return true, err
		}
	}
	p.depth--
	return described, p.expect(']', "]")
}

// enclosed reads the predicates of node, up to closer.
func (p *parser) enclosed(node rdf.Term, closer string) error {
	outer := p.closer
	p.closer = closer
	err := p.predicates(node)
	p.closer = outer
	return err
}

// collection reads ( ... ) and returns its head, to which it links subject unless that is zero.
func (p *parser) collection(subject, predicate rdf.Term) (head rdf.Term, err error) {
	if err = p.enter(); err != nil {
		return head, err
	}
	for {
		c, cell := p.space(), rdf.IRI(sink.Nil)
		if c == eof {
			return head, p.expected(")")
		}
		if c != ')' {
			cell = p.out.NewBlank()
		}
		if head.IsZero() {
			head = cell
		}
		if err = p.emit(subject, predicate, cell); err != nil {
			return head, err
		}
		if c == ')' {
			p.pos++
			p.depth--
			return head, nil
		}
		if err = p.object(cell, rdf.IRI(sink.First), true); err != nil {
			return head, err
		}
		subject, predicate = cell, rdf.IRI(sink.Rest)
	}
}

func (p *parser) enter() error {
	if p.depth++; p.depth > sink.MaxDepth {
		return sink.TooDeep(p.place())
	}
	p.pos++
	return nil
}
