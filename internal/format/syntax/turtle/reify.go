package turtle

import (
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// What RDF 1.2 adds: triple terms, reifiers, annotations and the version.

// tripleTerm reads <<( s p o )>>.
func (p *parser) tripleTerm() (rdf.Term, error) {
	term, err := p.innerTriple("<<(", false)
	if err != nil {
		return term, err
	}
	return term, p.expectToken(")>>")
}

// reifiedTriple reads << s p o ~ r >> and returns the reifier. It asserts only that r reifies the triple.
func (p *parser) reifiedTriple() (reifier rdf.Term, err error) {
	term, err := p.innerTriple("<<", true)
	if err == nil {
		reifier, err = p.reifier()
	}
	if err == nil {
		err = p.expectToken(">>")
	}
	if err != nil {
		return reifier, err
	}
	return reifier, p.emit(reifier, rdf.IRI(sink.Reifies), term)
}

// innerTriple reads opener and three terms, and returns them as one.
func (p *parser) innerTriple(opener string, mayReify bool) (term rdf.Term, err error) {
	if err = p.enter(); err != nil {
		return term, err
	}
	p.pos += len(opener) - 1
	p.inObject = false
	var t rdf.Triple
	if p.space(); mayReify && p.at("<<") && !p.at("<<(") {
		t.Subject, err = p.reifiedTriple()
	} else {
		t.Subject, err = p.nodeOrAnonymous("a subject")
	}
	if err == nil {
		t.Predicate, err = p.innerVerb()
	}
	switch {
	case err != nil:
	case p.inPlainLine:
		t.Object, err = p.plainObject()
	case p.space() == '[':
		t.Object, err = p.nodeOrAnonymous("an object")
	default:
		t.Object, err = p.term(mayReify)
	}
	if err != nil {
		return term, err
	}
	p.depth--
	term = rdf.TripleTerm(t)
	return term, p.out.Spend(len(term.Key()))
}

// innerVerb leaves p.predicate, which a plain line has yet to emit, as it is.
func (p *parser) innerVerb() (rdf.Term, error) {
	outer := p.predicate
	defer func() { p.predicate = outer }()
	return p.verb()
}

// nodeOrAnonymous reads an IRI, a labelled blank node or [].
func (p *parser) nodeOrAnonymous(role string) (rdf.Term, error) {
	if p.space() != '[' || p.inPlainLine {
		return p.node(role, rdf.Term{})
	}
	p.pos++
	return p.out.NewBlank(), p.expect(']', "]")
}

// reifier reads ~ and its node. Where either is left out, the reifier is a new blank node.
func (p *parser) reifier() (rdf.Term, error) {
	if p.space() != '~' {
		return p.out.NewBlank(), nil
	}
	p.pos++
	if c := p.space(); c != '<' && c != '[' && c != '_' && c != ':' && p.word() == 0 {
		return p.out.NewBlank(), nil
	}
	p.inObject = true
	defer func() { p.inObject = false }()
	return p.nodeOrAnonymous("a reifier")
}

func (p *parser) atAnnotation() bool {
	c := p.space()
	return c == '~' || c == '{' && p.at("{|")
}

// annotations reads the reifiers and the blocks {| ... |} that follow a triple.
func (p *parser) annotations(t rdf.Triple) error {
	term := rdf.TripleTerm(t)
	for p.atAnnotation() {
		reifier, err := p.reifier()
		if err != nil {
			return err
		}
		if c := p.space(); c != ',' && c != ';' && !p.atEnd() && !p.atAnnotation() {
			return p.expected("{| or the end of the triple")
		}
		if err = p.emit(reifier, rdf.IRI(sink.Reifies), term); err == nil && p.at("{|") {
			err = p.annotationBlock(reifier)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) annotationBlock(reifier rdf.Term) error {
	if err := p.enter(); err != nil {
		return err
	}
	p.pos++
	if err := p.enclosed(reifier, "|}"); err != nil {
		return err
	}
	p.depth--
	return p.expectToken("|}")
}

// startsReifier tells the ~ of :o~:r, at offset i, from the one that publishers
// leave unescaped in a name such as dbr:Love_~Song~.
func (p *parser) startsReifier(i int) bool {
	if !p.inObject {
		return false
	}
	for before := range i {
		if p.peek(before) == '~' {
			return false
		}
	}
	end := p.run(i+1, inName)
	return p.peek(end) == ':' || end == i+1 && p.peek(end) < 0x80 && p.peek(end) != '/' && p.peek(end) != '%'
}

// atVersion reports whether a version directive stands at pos.
func (p *parser) atVersion() bool {
	switch c := p.peek(0); {
	case c == '@' && p.at("@version"):
		if p.out.Strict && p.declaredLines() {
			return false
		}
	case c|0x20 != 'v' || !p.atKeyword("version", true):
		return false
	}
	next := p.run(1, inTag)
	for p.peek(next) != eof && isStraySpace(rune(p.peek(next))) && next < maxLookahead {
		next++
	}
	return !p.inGraph && (p.peek(next) == '"' || p.peek(next) == '\'')
}

// version reads the directive, which is a hint and changes nothing.
func (p *parser) version() error {
	dotted := p.peek(0) == '@'
	p.pos += p.run(1, inTag)
	quote := p.space()
	long := p.peek(1) == quote && p.peek(2) == quote
	end, _, err := p.quoted()
	if err != nil || long {
		fault := p.expected("a version in quotes")
		p.skipLine()
		return p.out.Skip(fault)
	}
	p.pos += end
	if p.out.Strict && dotted || !p.out.Strict && p.space() == '.' {
		return p.expect('.', "a dot")
	}
	return nil
}
