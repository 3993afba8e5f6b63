package htmlrdf

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// The names and steps below are those of RDFa Core 1.1, section 7.5, as amended
// by HTML+RDFa 1.1, section 3.1.

// evaluation is the evaluation context that an element hands to its children.
type evaluation struct {
	parentSubject, parentObject rdf.Term
	incomplete                  []incomplete
	lists                       *lists
	language, vocabulary        string
}

// incomplete is a triple that waits for a descendant to name its other end.
type incomplete struct {
	predicate rdf.Term
	reverse   bool
	list      *[]rdf.Term // if set, the other end joins this list instead
}

// lists is a list mapping, in the order of first use.
type lists struct {
	predicates []rdf.Term
	items      map[rdf.Term]*[]rdf.Term
}

func (l *lists) of(predicate rdf.Term) *[]rdf.Term {
	if l.items == nil {
		l.items = map[rdf.Term]*[]rdf.Term{}
	}
	if l.items[predicate] == nil {
		l.items[predicate] = new([]rdf.Term)
		l.predicates = append(l.predicates, predicate)
	}
	return l.items[predicate]
}

func (l *lists) add(predicate, item rdf.Term) {
	list := l.of(predicate)
	*list = append(*list, item)
}

type processor struct {
	out       *sink.Sink
	base      string
	prefixes  map[string]string
	cutOff    map[*html.Node]bool // elements that were open when the text ended
	triples   []rdf.Triple        // held back, since a pattern may follow its use
	version10 bool
	err       error
}

func newProcessor(root *html.Node, base string, out *sink.Sink) *processor {
	p := &processor{out: out, base: base, prefixes: map[string]string{}, cutOff: map[*html.Node]bool{}}
	for n := root; n != nil; n = n.LastChild {
		p.cutOff[n] = true
	}
	return p
}

func readRDFa(root *html.Node, base string, out *sink.Sink) error {
	p := newProcessor(root, base, out)
	p.version10 = isRDFa10(root)
	// Without a base the page itself has no name, but the rest of it can be read.
	page := rdf.IRI(base)
	p.children(root, evaluation{parentSubject: page, parentObject: page, lists: &lists{}})
	if p.err != nil {
		return p.err
	}
	if out.Triples == 0 && !out.Strict && !slices.ContainsFunc(p.triples, isData) {
		return nil
	}
	return p.emitWithCopies()
}

// isData is false for the link to its API that WordPress puts on every page. That
// is RDFa by accident, and must not make a page with no data count as read.
func isData(t rdf.Triple) bool {
	relation := t.Predicate.Value()
	return !strings.HasPrefix(relation, "https://api.w.org/") && relation != "https://github.com/WP-API/WP-API"
}

func (p *processor) add(subject, predicate, object rdf.Term) {
	if p.spend(len(subject.Key()) + len(predicate.Key()) + len(object.Key())) {
		p.triples = append(p.triples, rdf.Triple{Subject: subject, Predicate: predicate, Object: object})
	}
}

func (p *processor) spend(n int) bool {
	if p.err == nil {
		p.err = p.out.Spend(n)
	}
	return p.err == nil
}

func (p *processor) skip(message string) rdf.Term {
	if p.err == nil {
		p.err = p.out.Skip(&sink.Error{Message: message})
	}
	return rdf.Term{}
}

func (p *processor) children(n *html.Node, c evaluation) {
	for child := range n.ChildNodes() {
		if child.Type == html.ElementNode && p.err == nil {
			p.element(child, c)
		}
	}
}

// element is what the attributes of one element say.
type element struct {
	*html.Node
	root            bool
	about, resource rdf.Term // resource stands also for href and src
	rel, rev        []rdf.Term
	linking         bool // there is a rel or a rev

	// Found in steps 5 and 6.
	subject, object, typed rdf.Term
	skip                   bool

	opaque bool // its content is a literal, and holds no more RDFa
}

func (e *element) has(name string) bool { return has(e.Node, name) }

func (p *processor) element(n *html.Node, parent evaluation) {
	c := parent
	defer p.restore(p.inherit(n, &c))
	e := p.describe(n, c.vocabulary)
	switch {
	case p.version10:
		p.subject10(&e, parent)
	case e.linking:
		p.linkingSubject(&e, parent)
	default:
		p.plainSubject(&e, parent)
	}
	for _, class := range p.terms(n, "typeof", c.vocabulary) { // step 7
		p.add(e.typed, rdf.IRI(sink.Type), class)
	}
	if e.subject != parent.parentObject || e.subject != parent.parentSubject || e.root { // step 8
		c.lists = &lists{}
	}
	if e.skip {
		c.lists = parent.lists
		p.children(n, c)
		return
	}
	c.incomplete = p.links(&e, c.lists)
	p.properties(&e, c)
	p.complete(parent, e.subject)
	c.parentSubject, c.parentObject = e.subject, e.object
	if e.object.IsZero() {
		c.parentObject = e.subject
	}
	if !e.opaque {
		p.children(n, c)
	}
	if c.lists != parent.lists {
		p.closeLists(e.subject, c.lists)
	}
}

func (p *processor) describe(n *html.Node, vocabulary string) element {
	e := element{Node: n, root: n.Parent.Type == html.DocumentNode}
	if about, ok := attribute(n, "about"); ok {
		e.about = p.resource(about)
	}
	if e.about.IsZero() && e.root {
		e.about = rdf.IRI(p.base)
	}
	if resource, ok := attribute(n, "resource"); ok {
		e.resource = p.resource(resource)
	}
	for _, name := range [...]string{"href", "src"} {
		if ref, ok := attribute(n, name); ok && e.resource.IsZero() {
			e.resource = p.resolve(ref)
		}
	}
	// Beside @property, the link types of HTML such as "nofollow" are not RDFa.
	relations := func(name string) []rdf.Term {
		value, ok := attribute(n, name)
		names := strings.Fields(value)
		if e.has("property") && !p.version10 {
			names = slices.DeleteFunc(names, func(name string) bool { return !strings.Contains(name, ":") })
			ok = len(names) > 0
		}
		e.linking = e.linking || ok
		return p.predicates(names, vocabulary)
	}
	e.rel, e.rev = relations("rel"), relations("rev")
	return e
}

func firstOf(a, b rdf.Term) rdf.Term {
	if a.IsZero() {
		return b
	}
	return a
}

// plainSubject is step 5.
func (p *processor) plainSubject(e *element, parent evaluation) {
	if e.has("property") && !e.has("content") && !e.has("datatype") {
		e.subject = firstOf(e.about, parent.parentObject)
		if e.has("typeof") {
			if e.typed = firstOf(e.about, e.resource); e.typed.IsZero() {
				e.typed = p.out.NewBlank()
			}
			e.object = e.typed
		}
		return
	}
	switch e.subject = firstOf(e.about, e.resource); {
	case !e.subject.IsZero():
	case e.DataAtom == atom.Head || e.DataAtom == atom.Body:
		e.subject = parent.parentObject
	case e.has("typeof"):
		e.subject = p.out.NewBlank()
	default:
		e.subject, e.skip = parent.parentObject, !e.has("property")
	}
	e.typed = e.subject
}

// linkingSubject is step 6.
func (p *processor) linkingSubject(e *element, parent evaluation) {
	e.subject, e.object, e.typed = firstOf(e.about, parent.parentObject), e.resource, e.about
	if e.has("typeof") && e.about.IsZero() {
		if e.object.IsZero() {
			e.object = p.out.NewBlank()
		}
		e.typed = e.object
	}
}

// links is steps 9 and 10.
func (p *processor) links(e *element, l *lists) (waiting []incomplete) {
	inList := e.has("inlist")
	for _, predicate := range e.rel {
		switch {
		case e.object.IsZero() && inList:
			waiting = append(waiting, incomplete{list: l.of(predicate)})
		case e.object.IsZero():
			waiting = append(waiting, incomplete{predicate: predicate})
		case inList:
			l.add(predicate, e.object)
		default:
			p.add(e.subject, predicate, e.object)
		}
	}
	for _, predicate := range e.rev {
		if e.object.IsZero() {
			waiting = append(waiting, incomplete{predicate: predicate, reverse: true})
		} else {
			p.add(e.object, predicate, e.subject)
		}
	}
	if len(waiting) > 0 {
		e.object = p.out.NewBlank()
	}
	return waiting
}

// properties is step 11.
func (p *processor) properties(e *element, c evaluation) {
	names, _ := attribute(e.Node, "property")
	predicates := p.predicates(strings.Fields(names), c.vocabulary)
	if len(predicates) == 0 {
		return
	}
	value := p.value(e, c)
	for _, predicate := range predicates {
		if !e.has("inlist") {
			p.add(e.subject, predicate, value)
		} else if p.spend(len(value.Key())) {
			c.lists.add(predicate, value)
		}
	}
}

// complete is step 12.
func (p *processor) complete(parent evaluation, subject rdf.Term) {
	for _, waiting := range parent.incomplete {
		switch {
		case waiting.list != nil:
			if p.spend(len(sink.First)) {
				*waiting.list = append(*waiting.list, subject)
			}
		case waiting.reverse:
			p.add(subject, waiting.predicate, parent.parentSubject)
		default:
			p.add(parent.parentSubject, waiting.predicate, subject)
		}
	}
}

// closeLists is step 14.
func (p *processor) closeLists(owner rdf.Term, l *lists) {
	for _, predicate := range l.predicates {
		subject := owner
		for _, item := range *l.items[predicate] {
			cell := p.out.NewBlank()
			p.add(subject, predicate, cell)
			p.add(cell, rdf.IRI(sink.First), item)
			subject, predicate = cell, rdf.IRI(sink.Rest)
		}
		p.add(subject, predicate, rdf.IRI(sink.Nil))
	}
}
