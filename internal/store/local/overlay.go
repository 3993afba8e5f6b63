package local

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/rdf"
)

// overlay lays other files over an index, so that adding a small file to a large
// index costs what the small file does. The union's IDs are those of the index,
// and then those of the terms that only the rest has.
type overlay struct {
	base, rest *index.Index
	origin     graph.Origin          // of the file under base
	scope      string                // of its blank nodes
	united     []graph.ID            // by ID in rest
	shared     map[graph.ID]graph.ID // from an ID in base to the same term's in rest
	added      []graph.ID            // the IDs in rest of the terms that base lacks
}

func newOverlay(ctx context.Context, in *input, base, rest *index.Index) (*overlay, error) {
	o := &overlay{base: base, rest: rest, origin: graph.Origin(in.number), scope: in.scope(), united: make([]graph.ID, rest.Len()+1), shared: map[graph.ID]graph.ID{}}
	for id := graph.ID(1); rest.Has(id); id++ {
		if id%4096 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if o.united[id] = o.findInBase(rest.Term(id)); o.united[id] != graph.None {
			o.shared[o.united[id]] = id
			continue
		}
		o.added = append(o.added, id)
		o.united[id] = graph.ID(o.Len())
	}
	if uint64(o.Len()) > index.MaxTerms {
		return nil, index.ErrTooLarge
	}
	return o, o.Err()
}

// findInBase takes the scope off the labels of blank nodes, which Term puts on.
func (o *overlay) findInBase(t rdf.Term) graph.ID {
	foreign := false
	t = renameBlanks(t, func(label string) string {
		label, ok := strings.CutPrefix(label, o.scope+"_")
		foreign = foreign || !ok
		return label
	})
	if foreign {
		return graph.None
	}
	return o.base.Find(t)
}

// inRest returns the ID in rest of a term of the union, or graph.None.
func (o *overlay) inRest(id graph.ID) graph.ID {
	if o.base.Has(id) || !o.Has(id) {
		return o.shared[id]
	}
	return o.added[int(id)-o.base.Len()-1]
}

func (o *overlay) Len() int { return o.base.Len() + len(o.added) }

func (o *overlay) Has(id graph.ID) bool { return uint64(id)-1 < uint64(o.Len()) }

func (o *overlay) Err() error { return cmp.Or(o.base.Err(), o.rest.Err()) }

func (o *overlay) Find(t rdf.Term) graph.ID {
	if id := o.findInBase(t); id != graph.None {
		return id
	}
	return o.united[o.rest.Find(t)]
}

func (o *overlay) Term(id graph.ID) rdf.Term {
	if o.base.Has(id) {
		return scoped(o.scope, o.base.Term(id))
	}
	return o.rest.Term(o.inRest(id))
}

func (o *overlay) Kind(id graph.ID) rdf.Kind {
	if o.base.Has(id) {
		return o.base.Kind(id)
	}
	return o.rest.Kind(o.inRest(id))
}

func (o *overlay) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	buf = o.fromBase(o.base.Arcs(buf, node, f), len(buf), node)
	if own := o.inRest(node); own != graph.None {
		var out, in [8]graph.ID
		buf = o.fromRest(o.rest.Arcs(buf, own, &graph.Filter{Out: o.setInRest(out[:0], f.Out), In: o.setInRest(in[:0], f.In)}), len(buf), node)
	}
	return buf
}

// restCursor marks a cursor that has passed the arcs of base.
const restCursor = 1 << 63

func (o *overlay) SomeArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, cursor uint64, most int) ([]graph.Arc, uint64) {
	start, own := len(buf), o.inRest(node)
	if cursor < restCursor {
		buf, cursor = o.base.SomeArcs(buf, node, f, cursor, most)
		if buf = o.fromBase(buf, start, node); cursor != 0 || own == graph.None {
			return buf, cursor
		}
		if most, start = most-(len(buf)-start), len(buf); most <= 0 {
			return buf, restCursor
		}
	}
	if buf, cursor = o.rest.SomeArcs(buf, own, o.filterInRest(f), cursor&^restCursor, most); cursor != 0 {
		cursor |= restCursor
	}
	return o.fromRest(buf, start, node), cursor
}

func (o *overlay) Joining(buf []graph.Arc, node, to graph.ID, f *graph.Filter) []graph.Arc {
	buf = o.fromBase(o.base.Joining(buf, node, to, f), len(buf), node)
	return o.fromRest(o.rest.Joining(buf, o.inRest(node), o.inRest(to), o.filterInRest(f)), len(buf), node)
}

// fromBase gives the arcs of base, from start on, the origin of the first file that has them.
func (o *overlay) fromBase(arcs []graph.Arc, start int, node graph.ID) []graph.Arc {
	own := o.shared[node]
	for i := start; i < len(arcs); i++ {
		arc := &arcs[i]
		if arc.Origin = o.origin; own == graph.None || o.origin == 0 {
			continue
		}
		if same, ok := o.rest.FindArc(own, graph.Arc{Predicate: o.shared[arc.Predicate], To: o.shared[arc.To], Inverse: arc.Inverse}); ok {
			arc.Origin = min(arc.Origin, same.Origin)
		}
	}
	return arcs
}

// fromRest renames the arcs of rest, from start on, and drops those that base has.
func (o *overlay) fromRest(arcs []graph.Arc, start int, node graph.ID) []graph.Arc {
	kept := arcs[:start]
	for _, arc := range arcs[start:] {
		arc.Predicate, arc.To = o.united[arc.Predicate], o.united[arc.To]
		if _, known := o.base.FindArc(node, arc); !known {
			kept = append(kept, arc)
		}
	}
	return kept
}

func (o *overlay) filterInRest(f *graph.Filter) *graph.Filter {
	return &graph.Filter{Out: o.setInRest(nil, f.Out), In: o.setInRest(nil, f.In)}
}

func (o *overlay) setInRest(buf []graph.ID, s graph.Set[graph.ID]) graph.Set[graph.ID] {
	for _, p := range s.Members {
		if p = o.inRest(p); p != graph.None {
			buf = append(buf, p)
		}
	}
	slices.Sort(buf)
	return graph.Set[graph.ID]{Members: buf, Except: s.Except}
}

func (o *overlay) Degree(node graph.ID, inverse bool) int {
	if o.inRest(node) == graph.None {
		return o.base.Degree(node, inverse)
	}
	return o.CountArcs(node, everyArc(inverse))
}

// everyArc selects all of one direction.
func everyArc(inverse bool) *graph.Filter {
	return &graph.Filter{Out: graph.Set[graph.ID]{Except: !inverse}, In: graph.Set[graph.ID]{Except: inverse}}
}

func (o *overlay) CountArcs(node graph.ID, f *graph.Filter) int {
	count, own := o.base.CountArcs(node, f), o.inRest(node)
	switch {
	case own == graph.None:
		return count
	case count == 0:
		return o.rest.CountArcs(own, o.filterInRest(f))
	}
	// Both may have the same triple.
	var buf [64]graph.Arc
	return count + len(o.fromRest(o.rest.Arcs(buf[:0], own, o.filterInRest(f)), 0, node))
}

func (o *overlay) Starts(f *graph.Filter, done <-chan struct{}) func() graph.ID {
	var nodes []graph.ID
	for next := o.rest.Starts(o.filterInRest(f), done); ; {
		node := next()
		if node == graph.None {
			break
		}
		nodes = append(nodes, o.united[node])
	}
	slices.Sort(nodes)
	return index.Unite(o.base.Starts(f, done), listOf(nodes))
}

func listOf(nodes []graph.ID) func() graph.ID {
	return func() (node graph.ID) {
		if len(nodes) > 0 {
			node, nodes = nodes[0], nodes[1:]
		}
		return node
	}
}

// Counts is exact only where one part has no such triples, since both may have the same.
func (o *overlay) Counts(predicate graph.ID) graph.Counts {
	a, own := o.base.Counts(predicate), o.inRest(predicate)
	if own == graph.None && predicate != graph.None {
		return a
	}
	b := o.rest.Counts(own)
	return graph.Counts{
		Triples: a.Triples + b.Triples, Subjects: a.Subjects + b.Subjects, Objects: a.Objects + b.Objects,
		Exact: a.Exact && b.Exact && min(a.Triples, b.Triples) == 0,
	}
}

// unite renames the IDs of rest in ids, from end on, and sorts all from start on.
func (o *overlay) unite(ids []graph.ID, start, end int) []graph.ID {
	for i := end; i < len(ids); i++ {
		ids[i] = o.united[ids[i]]
	}
	slices.Sort(ids[start:])
	return ids[:start+len(slices.Compact(ids[start:]))]
}

func (o *overlay) Graphs() []graph.ID {
	ids := o.base.Graphs()
	return o.unite(append(ids, o.rest.Graphs()...), 0, len(ids))
}

func (o *overlay) GraphsOf(buf []graph.ID, e graph.Edge) []graph.ID {
	ids := o.base.GraphsOf(buf, e)
	e.From, e.Predicate, e.To = o.inRest(e.From), o.inRest(e.Predicate), o.inRest(e.To)
	return o.unite(o.rest.GraphsOf(ids, e), len(buf), len(ids))
}

// GraphSize counts twice a triple that both parts have, and GraphEdges gives it twice.
func (o *overlay) GraphSize(name graph.ID) int64 {
	return o.base.GraphSize(name) + o.rest.GraphSize(o.inRest(name))
}

func (o *overlay) GraphEdges(buf []graph.Edge, name graph.ID) []graph.Edge {
	buf = o.base.GraphEdges(buf, name)
	for _, e := range o.rest.GraphEdges(nil, o.inRest(name)) {
		e.From, e.Predicate, e.To = o.united[e.From], o.united[e.Predicate], o.united[e.To]
		buf = append(buf, e)
	}
	return buf
}

func (o *overlay) Predicates(node graph.ID, inverse bool) []graph.ID {
	ids := o.base.Predicates(node, inverse)
	return o.unite(append(ids, o.rest.Predicates(o.inRest(node), inverse)...), 0, len(ids))
}
