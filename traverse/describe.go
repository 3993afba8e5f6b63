package traverse

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/naming"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
)

// Description says what a node is, and what can be followed from it.
type Description struct {
	Node        rdf.Term `json:"node"`
	Label       string   `json:"label"`
	Description string   `json:"description"`
	// Types are some of its classes, by rdf:type or Wikidata's "instance of".
	Types []rdf.Term `json:"types"`
	// Links has the outgoing ones first, and in each direction the most used first.
	Links []Link `json:"links"`
	// Labels has those of the examples that have one.
	Labels map[rdf.Term]string `json:"labels"`
}

// Link is the triples of a node that have one predicate and one direction.
type Link struct {
	Predicate rdf.Term `json:"predicate"`
	Label     string   `json:"label"`
	Inverse   bool     `json:"inverse"`
	Count     int      `json:"count"`
	// More says that Count is a lower bound.
	More bool `json:"more"`
	// Examples are the far ends of a few of them.
	Examples []rdf.Term `json:"examples"`
}

var typePredicates = []rdf.Term{rdf.IRI("http://www.w3.org/1999/02/22-rdf-syntax-ns#type"), rdf.IRI("http://www.wikidata.org/prop/direct/P31")}

// Describe returns a run whose one result describes node. A node of which the sources
// say nothing has no links.
//
// It does not read all of a hub. Local data gives exact counts, and a SPARQL endpoint
// counts up to a bound. Any other source is read for a few pages in each direction; if it
// has more, some predicates may be missing, and the report says that the run was cut short.
func (e *Engine) Describe(ctx context.Context, node rdf.Term, o LabelOptions) *Run[Description] {
	if node.IsZero() {
		return failedRun[Description](ctx, e, errors.New("there is no node to describe"))
	}
	r := newRun(ctx, e, run.Question{Labels: graph.AllLabels(), Named: []rdf.Term{node}}, func(w *work, yield func(Description) bool) error {
		id := w.View.ID(node)
		links, stopped := naming.Links(w.Work, id)
		if err := w.Unread(node); err != nil {
			return err
		}
		d := Description{Node: w.View.Term(id), Types: []rdf.Term{}, Links: []Link{}}
		for _, l := range links {
			d.Links = append(d.Links, Link{Predicate: l.Predicate, Inverse: l.Inverse, Count: l.Count, More: l.More, Examples: l.Examples})
			if !l.Inverse && slices.Contains(typePredicates, l.Predicate) {
				d.Types = append(d.Types, l.Examples...)
			}
		}
		if len(links) == 0 && stopped == nil {
			w.Explain(fmt.Sprintf("Nothing that was read mentions %s.", d.Node))
		}
		if w.View.Err() == nil && (stopped == nil || len(links) > 0) {
			yield(d)
		}
		return stopped
	})
	r.label(o, true)
	return r
}

// linked returns the predicates, and then the examples.
func (d *Description) linked() (terms []rdf.Term) {
	for _, link := range d.Links {
		terms = append(terms, link.Predicate)
	}
	for _, link := range d.Links {
		terms = append(terms, link.Examples...)
	}
	return terms
}

func (d *Description) takeLabels(l *Labels) {
	d.Label, d.Description, d.Labels = l.Of(d.Node), l.table.Description(d.Node), map[rdf.Term]string{}
	if l.options.ResultsOnly {
		return
	}
	for i, link := range d.Links {
		d.Links[i].Label = l.Of(link.Predicate)
		for _, example := range link.Examples {
			if text := l.Of(example); text != "" {
				d.Labels[example] = text
			}
		}
	}
}
