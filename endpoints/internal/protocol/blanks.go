package protocol

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// BlankKind says how the triples of a server's blank node can be had. It is part
// of the node's label, so that it lasts through the cache.
type BlankKind byte

// The kinds of blank node.
const (
	Foreign   BlankKind = 0   // not a blank node of this server
	Named     BlankKind = 'n' // the server has a name for it, by which it can be asked about
	Described BlankKind = 'd' // all its triples come with any answer that holds it
	Lost      BlankKind = 'x' // its label meant something in one response only
)

// Blanks labels the blank nodes of one server, apart from those of all other sources.
type Blanks struct{ scope string }

// NewBlanks returns the labels for the server at url. They are the same in every run.
func NewBlanks(url string) Blanks { return Blanks{"e" + Digest(url)[:12]} }

// Node returns a blank node. The name is letters and digits.
func (b Blanks) Node(kind BlankKind, name string) rdf.Term {
	return rdf.Blank(b.scope + string(rune(kind)) + name)
}

// Lose returns the node for a label in the response to a request.
func (b Blanks) Lose(request string, blank rdf.Term) rdf.Term {
	return b.Node(Lost, Digest(request+" "+blank.Value()))
}

// Split undoes Node.
func (b Blanks) Split(t rdf.Term) (kind BlankKind, name string) {
	if t.Kind() != rdf.KindBlank {
		return Foreign, ""
	}
	rest, own := strings.CutPrefix(t.Value(), b.scope)
	if !own || rest == "" {
		return Foreign, ""
	}
	return BlankKind(rest[0]), rest[1:]
}

// Kind is the first result of Split.
func (b Blanks) Kind(t rdf.Term) BlankKind {
	kind, _ := b.Split(t)
	return kind
}

// Digest returns 20 hex digits that stand for a text.
func Digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:10])
}

// HoldsLost reports whether an end of a triple is a [Lost] node.
func (b Blanks) HoldsLost(t rdf.Triple) bool {
	return b.Kind(t.Subject) == Lost || b.Kind(t.Object) == Lost
}

// Arcs is those of a node that have one label.
type Arcs struct {
	Node  rdf.Term
	Label graph.Label
}

// Question returns the question for the arcs.
func (a Arcs) Question() Question {
	labels := graph.Labels{Out: graph.Set[rdf.Term]{Members: []rdf.Term{a.Label.Predicate}}}
	if a.Label.Inverse {
		labels = labels.Reversed()
	}
	return Question{Node: a.Node, Labels: labels}
}

// Toward returns the arcs that lead to the [Lost] end of a triple, if it has just one.
func (b Blanks) Toward(t rdf.Triple) (_ Arcs, ok bool) {
	if b.Kind(t.Subject) == Lost {
		return Arcs{t.Object, graph.Label{Predicate: t.Predicate, Inverse: true}}, b.Kind(t.Object) != Lost
	}
	return Arcs{t.Subject, graph.Label{Predicate: t.Predicate}}, b.Kind(t.Object) == Lost
}
