package sparql_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

var prefixes = rdf.Prefixes{
	"": "urn:", "xsd": "http://www.w3.org/2001/XMLSchema#", "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "ldw": "urn:ldwalk:",
	"wikibase": "http://wikiba.se/ontology#", "bd": "http://www.bigdata.com/rdf#", "hint": "http://www.bigdata.com/queryHints#",
	"rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}

// web is a view of documents that arrive a few at a time, with no goroutines, so
// that a test decides the order.
type web struct {
	*graph.Terms
	t         testing.TB
	documents map[rdf.Term][]rdf.Triple
	labels    graph.Labels
	trustAll  bool
	workers   int               // documents read in one Wait
	shuffle   *rand.Rand        // nil to read the most urgent first
	budget    int               // documents; 0 for any
	broken    map[rdf.Term]bool // documents that cannot be read

	read     map[graph.ID]bool
	arcs     map[graph.ID][]graph.Arc
	queue    []lookUp
	watchers []*func(graph.Edge)
	waits    int
}

type lookUp struct {
	node     graph.ID
	priority graph.Priority
	listener graph.Listener
	token    uint32
}

// newWeb gives each term a document with the triples that it is an end of.
func newWeb(t testing.TB, triples []rdf.Triple) *web {
	w := &web{
		Terms: graph.NewTerms(), t: t, workers: 1,
		documents: map[rdf.Term][]rdf.Triple{}, read: map[graph.ID]bool{}, arcs: map[graph.ID][]graph.Arc{},
	}
	for _, triple := range triples {
		w.documents[triple.Subject] = append(w.documents[triple.Subject], triple)
		w.documents[triple.Object] = append(w.documents[triple.Object], triple)
	}
	return w
}

func (w *web) Need(node graph.ID, _ *graph.Filter, p graph.Priority, l graph.Listener, token uint32) bool {
	if !w.read[node] {
		w.queue = append(w.queue, lookUp{node, p, l, token})
	}
	return w.read[node]
}

func (w *web) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	if !w.read[node] {
		w.t.Errorf("the arcs of %s were used before they were in hand", w.Term(node))
	}
	for _, arc := range w.arcs[node] {
		if f.Has(arc.Predicate, arc.Inverse) {
			buf = append(buf, arc)
		}
	}
	return buf
}

func (w *web) Wait(context.Context) error {
	w.waits++
	w.queue = slices.DeleteFunc(w.queue, func(l lookUp) bool { return !l.listener.Wants(l.token) })
	switch {
	case len(w.queue) == 0:
		return graph.ErrIdle
	case w.budget > 0 && len(w.read) >= w.budget:
		return ledger.StopMaxRequests
	case w.shuffle != nil:
		w.shuffle.Shuffle(len(w.queue), func(i, j int) { w.queue[i], w.queue[j] = w.queue[j], w.queue[i] })
	default:
		slices.SortStableFunc(w.queue, func(a, b lookUp) int { return int(a.priority>>1) - int(b.priority>>1) })
	}
	for n := 0; n < w.workers && len(w.queue) > 0; n++ {
		node := w.queue[0].node
		w.fetch(node)
		w.queue = slices.DeleteFunc(w.queue, func(l lookUp) bool {
			if l.node == node {
				l.listener.Ready(l.token)
			}
			return l.node == node
		})
	}
	return nil
}

func (w *web) fetch(node graph.ID) {
	for _, t := range w.documents[w.Term(node)] {
		if w.broken[w.Term(node)] {
			break
		}
		s, p, o := w.ID(t.Subject), w.ID(t.Predicate), w.ID(t.Object)
		for _, e := range []graph.Edge{{From: s, Arc: graph.Arc{Predicate: p, To: o}}, {From: o, Arc: graph.Arc{Predicate: p, To: s, Inverse: true}}} {
			if e.From != node && !w.trustAll || !w.labels.Has(t.Predicate, e.Inverse) || slices.Contains(w.arcs[e.From], e.Arc) {
				continue
			}
			w.arcs[e.From] = append(w.arcs[e.From], e.Arc)
			for _, watch := range w.watchers {
				if w.read[e.From] {
					(*watch)(e)
				}
			}
		}
	}
	w.read[node] = true
}

func (w *web) Watch(f func(graph.Edge)) func() {
	w.watchers = append(w.watchers, &f)
	return func() { w.watchers = slices.DeleteFunc(w.watchers, func(g *func(graph.Edge)) bool { return g == &f }) }
}

func (w *web) Symmetric(graph.ID) bool                        { return true }
func (w *web) Survey(context.Context, graph.ID) []graph.Label { return nil }
func (w *web) Err() error                                     { return nil }
func (w *web) Complete(node graph.ID, _ *graph.Filter) bool   { return !w.broken[w.Term(node)] }

// result is all that came of a run.
type result struct {
	names graph.Names
	rows  []sparql.Row
	end   *sparql.DeadEnd
	err   error
}

// lines returns a line for each row, with - for an unbound variable and
// without the datatypes of integers.
func (r result) lines() (lines []string) {
	for _, row := range r.rows {
		lines = append(lines, line(row.Terms))
	}
	return lines
}

func line(terms []rdf.Term) string {
	cells := make([]string, len(terms))
	for i, t := range terms {
		switch cells[i] = prefixes.Shorten(t); {
		case t.IsZero():
			cells[i] = "-"
		case t.Datatype() == prefixes["xsd"]+"integer":
			cells[i] = t.Value()
		}
	}
	return strings.Join(cells, " ")
}

func prepare(text string, access sparql.Access) (*sparql.Plan, error) {
	q, err := sparql.Parse(text, prefixes)
	if err != nil {
		return nil, err
	}
	return q.Plan(access)
}

func mustPrepare(t testing.TB, text string, access sparql.Access) *sparql.Plan {
	t.Helper()
	plan, err := prepare(text, access)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func planFor(t testing.TB, text string, c plan.Config) *sparql.Plan {
	t.Helper()
	q, err := sparql.Parse(text, prefixes)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	p, err := q.PlanFor(c)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return p
}

func collect(ctx context.Context, plan *sparql.Plan, view graph.View, o sparql.Options) (r result) {
	if w, ok := view.(*web); ok {
		w.labels, o.Search.LateEdges = plan.Labels, w.trustAll
	}
	r.names = view
	r.end, r.err = plan.Run(ctx, view, o, func(row sparql.Row) bool {
		r.rows = append(r.rows, row)
		return true
	})
	return r
}

func (w *web) run(text string) result {
	w.t.Helper()
	return collect(w.t.Context(), mustPrepare(w.t, text, sparql.Documents), w, sparql.Options{})
}

func runLocal(t testing.TB, triples []rdf.Triple, text string) result {
	t.Helper()
	return collect(t.Context(), mustPrepare(t, text, sparql.Local), local.FromTriples("data", triples).View(), sparql.Options{})
}
