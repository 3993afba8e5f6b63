package local

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// view implements [graph.Whole]. Arcs, Degree, Len and Err are the data's own.
type view struct {
	data
	origins []string
	damaged bool         // some file was not read whole
	fresh   *graph.Terms // the terms that the data lacks; their IDs follow the data's
}

func (v *view) ID(t rdf.Term) graph.ID {
	if id := v.Find(t); id != graph.None || t.IsZero() {
		return id
	}
	return graph.ID(v.Len()) + v.fresh.ID(t)
}

func (v *view) Term(id graph.ID) rdf.Term {
	switch {
	case v.Has(id):
		return v.data.Term(id)
	case id == graph.None:
		return rdf.Term{}
	}
	return v.fresh.Term(id - graph.ID(v.Len()))
}

func (v *view) Kind(id graph.ID) rdf.Kind {
	if v.Has(id) {
		return v.data.Kind(id)
	}
	return v.Term(id).Kind()
}

// Origin takes every arc of an index file to come from that file.
func (v *view) Origin(o graph.Origin) string { return v.origins[min(int(o), len(v.origins)-1)] }

func (v *view) Need(graph.ID, *graph.Filter, graph.Priority, graph.Listener, uint32) bool {
	return true
}

func (v *view) Wait(ctx context.Context) error {
	if err := context.Cause(ctx); err != nil {
		return err
	}
	return graph.ErrIdle
}

func (v *view) Complete(graph.ID, *graph.Filter) bool { return !v.damaged }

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
