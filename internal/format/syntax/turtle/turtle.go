// Package turtle reads Turtle, TriG, N-Triples and N-Quads, as of RDF 1.2, as a stream.
//
// In tolerant mode it reads all four at once, whichever was declared. A triple
// is emitted only when the punctuation after it has been seen, so neither a cut
// nor a stray character can shorten a term.
package turtle

import (
	"io"
	"sync"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// Dialect is a member of the Turtle family.
type Dialect string

// The dialects. N3 is read as far as it is Turtle: what it has in braces is not asserted.
const (
	Turtle   Dialect = "turtle"
	TriG     Dialect = "trig"
	NTriples Dialect = "ntriples"
	NQuads   Dialect = "nquads"
	N3       Dialect = "n3"
)

// hopeless is the number of faults, with nothing understood, that shows input not to be RDF.
const hopeless = 1000

type parser struct {
	window
	out      *sink.Sink
	declared Dialect
	base     string
	prefixes map[string]string

	graph   rdf.Term
	inGraph bool
	depth   int
	closer  string // what ends the innermost list of predicates: "]", "|}", or "" for a statement

	inObject    bool // a reifier may follow the term that is being read
	inPlainLine bool // only the grammar of N-Quads applies
	tentative   bool // a fault is not reported, because the text will be read again

	sawLine, sawQuad, sawTurtle, sawGraph, sawDirective bool
	understood                                          bool // something was RDF beyond doubt

	subject, predicate, datatype rdf.Term // the latest of each
	scratch, value               []byte
}

// windows spares each small document the cost of a buffer.
var windows = sync.Pool{New: func() any { return new([windowSize]byte) }}

// Parse reads UTF-8 text into out, and returns the dialect that it turned out to be.
func Parse(r io.Reader, declared Dialect, base string, out *sink.Sink) (Dialect, error) {
	buf := windows.Get().(*[windowSize]byte)
	defer windows.Put(buf)
	p := parser{window: window{r: r, buf: buf[:0], mark: noMark, line: 1, column: 1}, out: out, declared: declared}
	if iri.IsAbsolute(base) && (!out.Strict || !p.declaredLines()) {
		p.base = base
	}
	err := p.document()
	switch {
	case p.failure != nil:
		err = p.failure
	case err == nil && !p.understood && out.Triples == 0 && out.SkippedCount > 0:
		first := *out.Skipped[0]
		first.Message, first.Err = "not RDF: "+first.Message, sink.ErrNotRDF
		err = &first
	}
	return p.dialect(), err
}

func (p *parser) declaredLines() bool { return p.declared == NTriples || p.declared == NQuads }

func (p *parser) dialect() Dialect {
	switch {
	case p.sawGraph:
		return TriG
	case p.sawQuad:
		return NQuads
	case p.declared == N3, p.sawTurtle && p.declaredLines():
		return Turtle
	}
	return p.declared
}

func (p *parser) document() error {
	for p.space() != eof && (p.understood || p.out.SkippedCount < hopeless) {
		var err error
		switch {
		case p.atVersion():
			err = p.version()
		case !p.out.Strict:
			err = p.anyStatement()
		case p.declaredLines():
			err = p.plainLine()
		default:
			err = p.statement()
		}
		if err != nil {
			return err
		}
	}
	if p.inGraph && p.failure == nil {
		return p.out.Skip(p.expected("}"))
	}
	return nil
}

// anyStatement reads a statement of any dialect, or skips a broken one.
func (p *parser) anyStatement() error {
	if !p.inGraph && (!p.sawTurtle || p.sawQuad || p.declaredLines()) {
		p.mark, p.tentative = p.pos, true
		err := p.plainLine()
		if p.tentative = false; err == nil || p.mark == noMark {
			return err
		}
		p.pos = p.mark
	}
	skips := p.out.SkippedCount
	err := p.statement()
	if err == nil {
		p.mark = noMark
		p.sawTurtle = p.sawTurtle || skips == p.out.SkippedCount
		return nil
	}
	fault := sink.Syntax(err)
	if p.failure != nil || fault == nil {
		return err
	}
	p.resynchronise()
	return p.out.Skip(fault)
}

// plainLine reads a line of N-Triples or N-Quads.
func (p *parser) plainLine() (err error) {
	p.inPlainLine, p.depth = true, 0
	defer func() { p.inPlainLine = false }()
	if p.subject, err = p.node("a subject", p.subject); err != nil {
		return err
	}
	if p.predicate, err = p.iri("a predicate", p.predicate); err != nil {
		return err
	}
	var object, graph rdf.Term
	if object, err = p.plainObject(); err != nil {
		return err
	}
	if p.space() != '.' && (p.declared == NQuads || !p.out.Strict) {
		if graph, err = p.node("a dot", rdf.Term{}); err != nil {
			return err
		}
	}
	if err = p.expect('.', "a dot"); err != nil {
		return err
	}
	// Quads run together on a line have no reading as Turtle to fall back on.
	if c := p.space(); is(c, inLine) && (p.out.Strict || graph.IsZero() || c != '<') {
		return p.expected("the end of the line")
	}
	p.sawLine, p.understood, p.mark = true, true, noMark
	p.sawQuad = p.sawQuad || !graph.IsZero()
	if p.failure != nil && object.Kind() == rdf.KindBlank {
		return p.failure // the dot may have been inside the label
	}
	return p.out.Emit(p.subject, p.predicate, object, graph)
}

// plainObject reads an object as N-Triples writes it.
func (p *parser) plainObject() (rdf.Term, error) {
	switch c := p.space(); {
	case c == '"':
		return p.literal()
	case c == '<' && p.at("<<("):
		return p.tripleTerm()
	}
	return p.node("an object", rdf.Term{})
}

// node reads an IRI or a labelled blank node.
func (p *parser) node(role string, recent rdf.Term) (rdf.Term, error) {
	if p.space() == '_' {
		return p.blank()
	}
	return p.iri(role, recent)
}

func (p *parser) emit(subject, predicate, object rdf.Term) error {
	if p.failure != nil {
		return p.failure
	}
	p.mark = noMark
	return p.out.Emit(subject, predicate, object, p.graph)
}

func (p *parser) expect(c int, what string) error {
	if p.space() != c {
		return p.expected(what)
	}
	p.pos++
	return nil
}

// at reports whether token stands at pos.
func (p *parser) at(token string) bool {
	for i := range len(token) {
		if p.peek(i) != int(token[i]) {
			return false
		}
	}
	return true
}

func (p *parser) expectToken(token string) error {
	if p.space(); !p.at(token) {
		return p.expected(token)
	}
	p.pos += len(token)
	return nil
}

// expected returns the fault of finding something else at pos.
func (p *parser) expected(what string) *sink.Error {
	const shown = 30
	n := 0
	for c := p.peek(n); n < shown && (is(c, inGarbage) || c == '"'); c = p.peek(n) {
		n++
	}
	found := sink.Quote(p.text(0, n))
	switch {
	case p.peek(0) == eof:
		found = "the end of the document"
	case n == 0:
		found = "the end of the line"
	}
	return p.fault("expected " + what + ", found " + found)
}

func (p *parser) fault(message string) *sink.Error {
	line, column := p.place()
	return &sink.Error{Line: line, Column: column, Message: message}
}
