package htmlrdf

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/ldwalk/ldwalk/internal/format/syntax/iri"
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// This follows the W3C note "Microdata to RDF", second edition, with its default
// registry and itemprop-reverse. As in its later draft, content counts on any element.

// registry has the vocabularies whose IRIs cannot be told from a type's.
var registry = [...]string{"http://schema.org/", "https://schema.org/", "http://microformats.org/profile/hcard"}

var (
	integerForm = regexp.MustCompile(`^[-+]?\d+$`)
	doubleForm  = regexp.MustCompile(`^([-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|INF)|NaN)$`)
)

// item is an element with itemscope, and the vocabulary that it has if it has no type.
type item struct {
	*html.Node
	inherited string
}

type microdata struct {
	*processor
	ids      map[string]*html.Node
	subjects map[*html.Node]rdf.Term
	values   map[*html.Node]rdf.Term
	queued   map[item]bool
	queue    []item // itemref can chain items to any length, so they are not read by recursion
}

func readMicrodata(root *html.Node, base string, out *sink.Sink) error {
	var tops []*html.Node
	for n := range root.Descendants() {
		if has(n, "itemscope") && !has(n, "itemprop") && !has(n, "itemprop-reverse") {
			tops = append(tops, n)
		}
	}
	if len(tops) == 0 {
		return nil
	}
	m := microdata{
		processor: newProcessor(root, base, out), ids: map[string]*html.Node{},
		subjects: map[*html.Node]rdf.Term{}, values: map[*html.Node]rdf.Term{}, queued: map[item]bool{},
	}
	for n := range root.Descendants() {
		if id, ok := attribute(n, "id"); ok && m.ids[id] == nil {
			m.ids[id] = n
		}
	}
	for _, top := range tops {
		m.subject(item{Node: top})
		for ; len(m.queue) > 0 && m.err == nil; m.queue = m.queue[1:] {
			m.read(m.queue[0])
		}
	}
	return m.err
}

// subject returns the node for an item, and sees that the item is read.
func (m *microdata) subject(it item) rdf.Term {
	if !m.queued[it] {
		m.queued[it], m.queue = true, append(m.queue, it)
	}
	subject, known := m.subjects[it.Node]
	if !known {
		if id, ok := attribute(it.Node, "itemid"); ok {
			subject = m.resolve(id)
		}
		if !iri.IsAbsolute(subject.Value()) {
			subject = m.out.NewBlank()
		}
		m.subjects[it.Node] = subject
	}
	return subject
}

func (m *microdata) read(it item) {
	subject, vocabulary := m.subjects[it.Node], it.inherited
	types := slices.DeleteFunc(words(it.Node, "itemtype"), func(class string) bool { return !iri.IsAbsolute(class) })
	for _, class := range types {
		m.emit(rdf.Triple{Subject: subject, Predicate: rdf.IRI(sink.Type), Object: rdf.IRI(class)})
	}
	if len(types) > 0 {
		vocabulary = vocabularyOf(types[0])
	}
	for _, n := range m.propertiesOf(it.Node) {
		value := m.valueOf(n, vocabulary)
		for _, name := range words(n, "itemprop") {
			predicate := m.predicate(name, vocabulary)
			m.emit(rdf.Triple{Subject: subject, Predicate: predicate, Object: value})
			if name == "additionalType" && (vocabulary == registry[0] || vocabulary == registry[1]) {
				m.emit(rdf.Triple{Subject: subject, Predicate: rdf.IRI(sink.Type), Object: value})
			}
		}
		if value.Kind() != rdf.KindLiteral {
			for _, name := range words(n, "itemprop-reverse") {
				m.emit(rdf.Triple{Subject: value, Predicate: m.predicate(name, vocabulary), Object: subject})
			}
		}
	}
}

func words(n *html.Node, name string) []string {
	value, _ := attribute(n, name)
	return strings.Fields(value)
}

// vocabularyOf returns what goes before the name of a property of a type.
func vocabularyOf(class string) string {
	vocabulary := class[:strings.LastIndexAny(class, "/#")+1]
	if vocabulary == "" || strings.HasSuffix(vocabulary, "//") {
		vocabulary = class
	}
	for _, known := range registry {
		if strings.HasPrefix(class, known) {
			vocabulary = known
		}
	}
	if !strings.HasSuffix(vocabulary, "/") && !strings.HasSuffix(vocabulary, "#") {
		vocabulary += "#"
	}
	return vocabulary
}

var fragmentEscapes = strings.NewReplacer(`"`, "%22", "#", "%23", "%", "%25", "<", "%3C", ">", "%3E", "[", "%5B",
	`\`, "%5C", "]", "%5D", "^", "%5E", "`", "%60", "{", "%7B", "|", "%7C", "}", "%7D")

func (m *microdata) predicate(name, vocabulary string) rdf.Term {
	if iri.IsAbsolute(name) {
		return rdf.IRI(name)
	}
	if vocabulary == "" {
		vocabulary = m.base + "#"
	}
	if !m.spend(len(vocabulary)) {
		return rdf.Term{}
	}
	return rdf.IRI(vocabulary + fragmentEscapes.Replace(name))
}

// propertiesOf returns the elements that give an item's properties: those below it
// and those that its itemref names, but none inside another item.
func (m *microdata) propertiesOf(root *html.Node) (found []*html.Node) {
	// Many items can refer to one large element, so each visit has a price.
	const visitCost = 16
	seen := map[*html.Node]bool{root: true}
	var visit func(n *html.Node)
	visit = func(n *html.Node) {
		if n == nil || !m.spend(visitCost*(1+len(n.Attr))) || n.Type != html.ElementNode || seen[n] {
			return
		}
		seen[n] = true
		for _, name := range [...]string{"itemprop", "itemprop-reverse"} {
			if names, _ := attribute(n, name); m.spend(len(names)) && strings.TrimSpace(names) != "" {
				found = append(found, n)
				break
			}
		}
		if !has(n, "itemscope") {
			for child := range n.ChildNodes() {
				visit(child)
			}
		}
	}
	for child := range root.ChildNodes() {
		visit(child)
	}
	for _, id := range words(root, "itemref") {
		visit(m.ids[id])
	}
	return found
}

func (m *microdata) valueOf(n *html.Node, vocabulary string) rdf.Term {
	if has(n, "itemscope") {
		return m.subject(item{n, vocabulary})
	}
	value, known := m.values[n]
	if !known {
		value = m.plainValue(n)
		m.values[n] = value
	}
	return value
}

func (m *microdata) plainValue(n *html.Node) rdf.Term {
	text, given := attribute(n, "content")
	if ref, ok := attribute(n, urlAttribute(n)); ok {
		return m.resolve(ref)
	}
	switch {
	case given:
	case n.DataAtom == atom.Meta, urlAttribute(n) != "":
		return rdf.Literal("")
	case n.DataAtom == atom.Data, n.DataAtom == atom.Meter:
		switch text, _ = attribute(n, "value"); {
		case integerForm.MatchString(text):
			return rdf.TypedLiteral(text, sink.XSD+"integer")
		case doubleForm.MatchString(text):
			return rdf.TypedLiteral(text, sink.XSD+"double")
		}
		return rdf.Literal(text)
	case n.DataAtom == atom.Time && has(n, "datetime"):
		text, _ = attribute(n, "datetime")
	case m.cutOff[n]:
		return m.skipCutOff(n)
	default:
		text = textOf(n)
	}
	if n.DataAtom == atom.Time {
		if typed := timeLiteral(text); !typed.IsZero() {
			return typed
		}
	}
	return m.tagged(text, languageOf(n))
}

// urlAttribute names the attribute that holds the value of an element whose value is a URL.
func urlAttribute(n *html.Node) string {
	switch n.DataAtom {
	case atom.A, atom.Area, atom.Link:
		return "href"
	case atom.Audio, atom.Embed, atom.Iframe, atom.Img, atom.Source, atom.Track, atom.Video:
		return "src"
	case atom.Object:
		return "data"
	}
	return ""
}

func languageOf(n *html.Node) string {
	for ; n != nil; n = n.Parent {
		for _, name := range [...]string{"xml:lang", "lang"} {
			if language, ok := attribute(n, name); ok {
				return language
			}
		}
	}
	return ""
}
