package endpoints

import (
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// descriptions holds the blank nodes of one endpoint that came with all their triples.
//
// A group of linked blank nodes is named after its triples. If it was too long to be read
// to its end, it gets other names when it is reached from another side, and a search would
// not see that the two meet. So a gap is reported when two such groups may overlap.
type descriptions struct {
	labels protocol.Blanks
	ledger *ledger.Ledger

	mu      sync.Mutex
	triples map[rdf.Term][]rdf.Triple
	shapes  map[string]bool // of the members of groups that were not read to their ends
}

func (d *descriptions) init(labels protocol.Blanks, book *ledger.Ledger) {
	d.labels, d.ledger, d.triples, d.shapes = labels, book, map[rdf.Term][]rdf.Triple{}, map[string]bool{}
}

// of returns the triples of a blank node, or nil.
func (d *descriptions) of(blank rdf.Term) []rdf.Triple {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.triples[blank]
}

// in returns the triples of each described blank node among some triples.
func (d *descriptions) in(triples []rdf.Triple) (about map[rdf.Term][]rdf.Triple) {
	for _, t := range triples {
		for _, end := range [...]rdf.Term{t.Subject, t.Object} {
			if d.labels.Kind(end) != protocol.Described {
				continue
			}
			if about == nil {
				about = map[rdf.Term][]rdf.Triple{}
			}
			about[end] = append(about[end], t)
		}
	}
	return about
}

var errOverlap = &client.Error{
	Reason: source.BlankNode,
	Detail: "a chain of blank nodes is too long to be read at once, and may have been met before under other labels",
}

// add keeps the descriptions among some triples.
func (d *descriptions) add(triples []rdf.Triple) (flaw *client.Error) {
	about := d.in(triples)
	if about == nil {
		return nil
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	shapes := map[string]bool{}
	open := slices.DeleteFunc(slices.Clone(triples), func(t rdf.Triple) bool { return !d.labels.HoldsLost(t) })
	for blank := range d.in(withDescriptions(open, about)) {
		if d.triples[blank] == nil {
			shapes[shape(blank, about[blank])] = true
		}
	}
	for shape := range shapes {
		if d.shapes[shape] {
			flaw = errOverlap
		}
		d.shapes[shape] = true
	}
	for blank, triples := range about {
		if d.triples[blank] == nil {
			d.triples[blank] = triples
			d.ledger.Charge(int64(len(triples)) * protocol.TripleSize)
		}
	}
	return flaw
}

// shape returns what a blank node's triples say, whatever the labels in them.
func shape(blank rdf.Term, triples []rdf.Triple) string {
	var lines []string
	for _, t := range triples {
		far, direction := t.Object, ""
		if far == blank {
			far, direction = t.Subject, "^"
		}
		if far.Kind() == rdf.KindBlank {
			far = rdf.Term{}
		}
		lines = append(lines, direction+t.Predicate.Key()+" "+far.Key())
	}
	slices.Sort(lines)
	return protocol.Digest(strings.Join(slices.Compact(lines), "\n"))
}

// withDescriptions adds the triples of the blank nodes that some triples lead to.
func withDescriptions(triples []rdf.Triple, about map[rdf.Term][]rdf.Triple) []rdf.Triple {
	seen := map[rdf.Term]bool{}
	for n := 0; n < len(triples) && len(about) > 0; n++ {
		for _, end := range []rdf.Term{triples[n].Subject, triples[n].Object} {
			if !seen[end] {
				seen[end], triples = true, append(triples, about[end]...)
			}
		}
	}
	return triples
}
