package local

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// view implements [graph.Whole] and [graph.Paged]. Most methods are the data's own.
type view struct {
	data
	all   data // data, before Within narrowed it
	graph *Graph
	count graph.ID     // of the data's terms
	fresh *graph.Terms // the terms that the data lacks; their IDs follow the data's
}

func (v *view) ID(t rdf.Term) graph.ID {
	if id := v.Find(t); id != graph.None || t.IsZero() {
		return id
	}
	return v.count + v.fresh.ID(t)
}

func (v *view) Term(id graph.ID) rdf.Term {
	switch {
	case id-1 < v.count:
		return v.all.Term(id)
	case id == graph.None:
		return rdf.Term{}
	}
	return v.fresh.Term(id - v.count)
}

func (v *view) Kind(id graph.ID) rdf.Kind {
	if id-1 < v.count {
		return v.data.Kind(id)
	}
	return v.Term(id).Kind()
}

// Origin takes every arc of an index file to come from that file.
func (v *view) Origin(o graph.Origin) string {
	return v.graph.origins[min(int(o), len(v.graph.origins)-1)]
}

func (v *view) Need(graph.ID, *graph.Filter, graph.Priority, graph.Listener, uint32) bool {
	return true
}

func (v *view) NeedNext(graph.ID, *graph.Filter, graph.Cursor, graph.Priority, graph.Listener, uint32) bool {
	return true
}

// Parts grow from firstPart arcs to largestPart, so that a limit reads little of a hub.
const firstPart, largestPart = 64, 4096

// NextArcs gives no arc twice.
func (v *view) NextArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, at *graph.Cursor) (arcs []graph.Arc, more bool) {
	if at.Part > 0 && at.Offset == 0 {
		return buf, false
	}
	arcs, at.Offset = v.SomeArcs(buf, node, f, at.Offset, min(firstPart<<min(at.Part, 16), largestPart))
	at.Part++
	return arcs, at.Offset != 0
}

func (v *view) Graphs() ([]graph.ID, error) {
	if v.graph.merged {
		return nil, ErrGraphsMerged
	}
	return v.data.Graphs(), v.Err()
}

func (v *view) Within(graphs ...graph.ID) graph.Whole {
	narrowed := *v
	narrowed.data = newWithin(v.all, graphs)
	return &narrowed
}

func (v *view) FindNames(ctx context.Context, text string, limit int) ([]graph.NameMatch, error) {
	var accept func(graph.NameMatch) bool
	if w, ok := v.data.(*within); ok {
		accept = func(m graph.NameMatch) bool { return w.holds(m.Node, graph.Arc{Predicate: m.Predicate, To: m.Name}) }
	}
	return v.graph.names.find(ctx, v.all, text, limit, accept)
}

func (v *view) Wait(ctx context.Context) error {
	if err := context.Cause(ctx); err != nil {
		return err
	}
	return graph.ErrIdle
}

func (v *view) Complete(graph.ID, *graph.Filter) bool { return len(v.graph.gaps) == 0 }

func (v *view) Watch(func(graph.Edge)) (stop func()) { return func() {} }

func (v *view) Symmetric(graph.ID) bool { return true }

func (v *view) Survey(_ context.Context, node graph.ID) (labels []graph.Label) {
	for _, inverse := range []bool{false, true} {
		for _, p := range v.Predicates(node, inverse) {
			labels = append(labels, graph.Label{Predicate: v.Term(p), Inverse: inverse})
		}
	}
	return labels
}
