package deref

import (
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// statusOutline marks a response whose body is an encoded outline. No server can send it.
const statusOutline = -1

// maxOutline bounds the triples of an outline, and separately those that are not about its node.
const maxOutline = 256

// outline stands in for the body of a document that a worker has read, where an
// empty result must be explained. It has one triple for each label of the node,
// and of what the document is likely to speak for besides: its blank nodes, and
// IRIs that start like the node.
type outline struct {
	node    rdf.Term
	stem    string
	seen    map[labelAt]bool
	triples []rdf.Triple
	own     int
}

type labelAt struct {
	node rdf.Term
	graph.Label
}

func newOutline(node rdf.Term) *outline {
	stem, _, _ := strings.Cut(afterScheme(node), "#")
	return &outline{node: node, stem: stem, seen: map[labelAt]bool{}}
}

func afterScheme(iri rdf.Term) string {
	_, rest, _ := strings.Cut(iri.Value(), ":")
	return rest
}

func (o *outline) add(t rdf.Triple) {
	for i, end := range [...]rdf.Term{t.Subject, t.Object} {
		own := end == o.node
		near := end.Kind() == rdf.KindBlank || end.Kind() == rdf.KindIRI && strings.HasPrefix(afterScheme(end), o.stem)
		if own && o.own == maxOutline || !own && (!near || len(o.triples)-o.own == maxOutline) {
			continue
		}
		label := labelAt{end, graph.Label{Predicate: t.Predicate, Inverse: i == 1}}
		if o.seen[label] {
			continue
		}
		// The other end is of no use, and may be a long text.
		half := rdf.Triple{Subject: end, Predicate: t.Predicate}
		if label.Inverse {
			half = rdf.Triple{Predicate: t.Predicate, Object: end}
		}
		o.seen[label], o.triples = true, append(o.triples, half)
		if own {
			o.own++
		}
	}
}

func (o *outline) encode() ([]byte, error) { return encode(keysOf(o.triples)) }

func readOutline(body []byte, emit func(rdf.Triple)) error {
	var keys []string
	err := decode(body, &keys)
	for _, t := range triplesOf(keys) {
		emit(t)
	}
	return err
}
