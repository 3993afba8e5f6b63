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
	input      *input                // the file under base
	united     []graph.ID            // by ID in rest
	shared     map[graph.ID]graph.ID // from an ID in base to the same term's in rest
	added      []graph.ID            // the IDs in rest of the terms that base lacks
}

func newOverlay(ctx context.Context, in *input, base, rest *index.Index) (*overlay, error) {
	o := &overlay{base: base, rest: rest, input: in, united: make([]graph.ID, rest.Len()+1), shared: map[graph.ID]graph.ID{}}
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

// findInBase takes the scope off a blank node's label, which Term puts on.
func (o *overlay) findInBase(t rdf.Term) graph.ID {
	if t.Kind() == rdf.KindBlank {
		label, ok := strings.CutPrefix(t.Value(), o.input.scope()+"_")
		if !ok {
			return graph.None
		}
		t = rdf.Blank(label)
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
		return o.input.scoped(o.base.Term(id))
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
	start := len(buf)
	buf = o.base.Arcs(buf, node, f)
	end := len(buf)
	for i := start; i < end; i++ {
		buf[i].Origin = graph.Origin(o.input.number)
	}
	if node = o.inRest(node); node == graph.None {
		return buf
	}
	var out, in [8]graph.ID
	buf = o.rest.Arcs(buf, node, &graph.Filter{Out: o.setInRest(out[:0], f.Out), In: o.setInRest(in[:0], f.In)})
	known, kept := buf[start:end], buf[:end]
	for _, arc := range buf[end:] {
		arc.Predicate, arc.To = o.united[arc.Predicate], o.united[arc.To]
		if i, ok := slices.BinarySearchFunc(known, arc, compareArcs); ok {
			known[i].Origin = min(known[i].Origin, arc.Origin)
		} else {
			kept = append(kept, arc)
		}
	}
	return kept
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

// compareArcs is the order in which an index gives a node's arcs.
func compareArcs(a, b graph.Arc) int {
	switch {
	case a.Inverse == b.Inverse:
		return cmp.Or(cmp.Compare(a.Predicate, b.Predicate), cmp.Compare(a.To, b.To))
	case a.Inverse:
		return 1
	}
	return -1
}

func (o *overlay) Degree(node graph.ID, inverse bool) int {
	inBase, inRest := o.base.Degree(node, inverse), o.rest.Degree(o.inRest(node), inverse)
	if inBase == 0 || inRest == 0 {
		return inBase + inRest
	}
	// Both may have the same triple.
	var buf [64]graph.Arc
	return len(o.Arcs(buf[:0], node, &graph.Filter{Out: graph.Set[graph.ID]{Except: !inverse}, In: graph.Set[graph.ID]{Except: inverse}}))
}

func (o *overlay) Predicates(node graph.ID, inverse bool) []graph.ID {
	ids := o.base.Predicates(node, inverse)
	for _, p := range o.rest.Predicates(o.inRest(node), inverse) {
		ids = append(ids, o.united[p])
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
