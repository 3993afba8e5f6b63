package eval

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// document is a graph that was read whole because the query names it.
type document struct {
	graph.View
	e     *evaluation
	arcs  map[graph.ID][]graph.Arc
	nodes []graph.ID
	has   map[[3]graph.ID]bool
	gaps  bool
}

func newDocument(e *evaluation) *document {
	return &document{View: e.view, e: e, arcs: map[graph.ID][]graph.Arc{}, has: map[[3]graph.ID]bool{}}
}

// add takes edges along the arrows.
func (d *document) add(edges []graph.Edge, whole bool) {
	d.gaps = d.gaps || !whole
	for _, edge := range edges {
		triple := [3]graph.ID{edge.From, edge.Predicate, edge.To}
		if d.has[triple] {
			continue
		}
		d.has[triple] = true
		d.e.ledger.Charge(160)
		for range 2 {
			if d.arcs[edge.From] == nil {
				d.nodes = append(d.nodes, edge.From)
			}
			d.arcs[edge.From] = append(d.arcs[edge.From], edge.Arc)
			edge.From, edge.To, edge.Inverse = edge.To, edge.From, true
		}
	}
}

func (d *document) copy(from graph.Whole) {
	forward := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}
	next := from.Starts(forward, nil)
	for node := next(); node != graph.None; node = next() {
		for _, arc := range from.Arcs(nil, node, forward) {
			d.add([]graph.Edge{{From: node, Arc: arc}}, true)
		}
	}
	d.gaps = d.gaps || !from.Complete(graph.None, forward)
}

// Need implements [graph.View].
func (*document) Need(graph.ID, *graph.Filter, graph.Priority, graph.Listener, uint32) bool {
	return true
}

// Arcs implements [graph.View].
func (d *document) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	for _, arc := range d.arcs[node] {
		if f.Has(arc.Predicate, arc.Inverse) {
			buf = append(buf, arc)
		}
	}
	return buf
}

// Complete implements [graph.View].
func (d *document) Complete(graph.ID, *graph.Filter) bool { return !d.gaps }

// Symmetric implements [graph.View].
func (*document) Symmetric(graph.ID) bool { return true }

// Watch implements [graph.View].
func (*document) Watch(func(graph.Edge)) (stop func()) { return func() {} }

func (d *document) starts(f *graph.Filter, _ <-chan struct{}) func() graph.ID {
	nodes := d.nodes
	return func() graph.ID {
		for len(nodes) > 0 {
			node := nodes[0]
			if nodes = nodes[1:]; slices.ContainsFunc(d.arcs[node], func(a graph.Arc) bool { return f.Has(a.Predicate, a.Inverse) }) {
				return node
			}
		}
		return graph.None
	}
}

// named marks the origin of an arc of a document. The rest is the ID of its name.
const named graph.Origin = 1 << 31

func (e *evaluation) originOf(name string) graph.Origin {
	return named | graph.Origin(e.view.ID(rdf.IRI(name)))
}

// Names returns what spells out the witnesses of a run, given what does so for its view.
func Names(names graph.Names) graph.Names { return withDocuments{names} }

type withDocuments struct{ graph.Names }

func (n withDocuments) Origin(o graph.Origin) string {
	if o&named != 0 {
		return n.Term(graph.ID(o &^ named)).Value()
	}
	return n.Names.Origin(o)
}
