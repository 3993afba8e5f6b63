package eval

import (
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// dataset is the graphs of a run.
type dataset struct {
	base     *activeGraph   // the view as it is
	standard *activeGraph   // the default graph, which is base unless the query has a dataset
	graphs   []*activeGraph // a row holds a place in this, from 1
	named    []graph.ID     // the places of those of FROM NAMED
	byName   map[graphKey]graph.ID
	reading  map[graph.ID]*reading
	names    []graph.ID // of the graphs of local data
}

// graphKey tells a document that was read whole from the triples that look-ups found in it.
type graphKey struct {
	name  graph.ID
	whole bool
}

// activeGraph is a graph that patterns are matched in. All have the IDs of the run's view.
type activeGraph struct {
	graph.View
	name   graph.ID
	whole  graph.Whole // the same, or nil
	paged  graph.Paged // the same, or nil
	inHand bool
	meter  *meter                                                      // if it is in hand
	starts func(f *graph.Filter, done <-chan struct{}) func() graph.ID // nil if its nodes cannot be listed
	tests  *astar.Tests
}

func (e *evaluation) activate(view graph.View, name graph.ID) *activeGraph {
	g := &activeGraph{View: view, name: name}
	switch view := view.(type) {
	case graph.Whole:
		g.whole, g.starts = view, view.Starts
	case *document:
		g.starts = view.starts
	case graph.Paged:
		if !e.options.Search.LateEdges { // what is fetched must not depend on where a match turns up
			g.paged = view
		}
	}
	if g.inHand = g.starts != nil; g.inHand {
		g.meter = &meter{view, g.whole, e}
	}
	return g
}

func (g *activeGraph) needNext(node graph.ID, f *graph.Filter, at graph.Cursor, p graph.Priority, l graph.Listener, token uint32) bool {
	if g.paged == nil {
		return g.Need(node, f, p, l, token)
	}
	return g.paged.NeedNext(node, f, at, p, l, token)
}

func (g *activeGraph) nextArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, at *graph.Cursor) ([]graph.Arc, bool) {
	if g.paged == nil {
		return g.Arcs(buf, node, f), false
	}
	return g.paged.NextArcs(buf, node, f, at)
}

func (e *evaluation) testsOf(g *activeGraph) *astar.Tests {
	if g.tests == nil && g.inHand {
		g.tests = astar.NewTests(g.meter, e.options.Search)
	} else if g.tests == nil {
		g.tests = astar.NewTests(g.View, e.options.Search)
	}
	return g.tests
}

func (e *evaluation) graphIn(r row, slot int) *activeGraph {
	if slot == plan.None {
		return e.standard
	}
	return e.graphs[r.values[slot]-1]
}

// openDataset reads the graphs of FROM and FROM NAMED.
func (e *evaluation) openDataset() (err error) {
	q := e.plan.Query
	e.base = e.activate(e.view, graph.None)
	if e.standard = e.base; e.base.whole != nil {
		e.highest, e.options.Search.Nodes = graph.ID(e.base.whole.Len()), e.base.whole.Len()
	}
	if !e.plan.ManyGraphs && !q.HasDataset() || e.plan.Delegated {
		return nil
	}
	e.byName, e.reading = map[graphKey]graph.ID{}, map[graph.ID]*reading{}
	if e.base.whole != nil && (q.HasDataset() || e.plan.NamesGraphs) {
		if e.names, err = e.base.whole.Graphs(); err != nil {
			return err
		}
	}
	if !q.HasDataset() {
		return nil
	}
	if e.standard, err = e.merge(q.From); err != nil {
		return err
	}
	for _, name := range q.FromNamed {
		key := graphKey{e.view.ID(name), true}
		if e.byName[key] != graph.None {
			continue
		}
		g, err := e.merge([]rdf.Term{name})
		if err != nil {
			return err
		}
		e.named = append(e.named, e.register(key, g))
	}
	return nil
}

func (e *evaluation) closeDataset() {
	for _, g := range append(e.graphs, e.base, e.standard) {
		if g.tests != nil {
			g.tests.Close()
			g.tests = nil
		}
	}
}

func (e *evaluation) register(key graphKey, g *activeGraph) graph.ID {
	g.name, e.graphs = key.name, append(e.graphs, g)
	e.byName[key] = graph.ID(len(e.graphs))
	e.ledger.Charge(512)
	return graph.ID(len(e.graphs))
}

func (e *evaluation) holds(name graph.ID) bool {
	_, ok := slices.BinarySearch(e.names, name)
	return ok
}

// merge returns the union of the graphs with those names. It reads those that the local data lacks.
func (e *evaluation) merge(names []rdf.Term) (*activeGraph, error) {
	var local []graph.ID
	var others []rdf.Term
	for _, name := range names {
		if id := e.view.ID(name); e.holds(id) {
			local = append(local, id)
		} else if !slices.Contains(others, name) {
			others = append(others, name)
		}
	}
	if len(others) == 0 && len(local) > 0 {
		return e.activate(e.base.whole.Within(local...), graph.None), nil
	}
	d := newDocument(e)
	if len(local) > 0 {
		d.copy(e.base.whole.Within(local...))
	}
	for _, name := range others {
		r, err := e.read(name)
		if err != nil {
			return nil, err
		}
		d.add(r.edges, r.whole)
	}
	return e.activate(d, graph.None), nil
}

// reading is a document that the query names. It is read once.
type reading struct {
	edges       []graph.Edge
	whole, done bool
}

func (e *evaluation) read(name rdf.Term) (r *reading, err error) {
	id := e.view.ID(name)
	if r = e.reading[id]; r == nil {
		r = &reading{}
		e.reading[id] = r
	}
	if r.done {
		return r, nil
	}
	if e.options.Outside == nil {
		return nil, errors.New("the data has no graph " + name.String())
	}
	r.whole, err = e.options.Outside.Read(e.ctx, name, func(t rdf.Triple, origin string) {
		r.edges = append(r.edges, graph.Edge{From: e.intern(t.Subject), Arc: graph.Arc{Predicate: e.intern(t.Predicate), To: e.intern(t.Object), Origin: e.originOf(origin)}})
		e.ledger.Charge(40)
	})
	r.done, r.whole = true, r.whole && err == nil
	return r, e.absorb(err)
}

// enterGraph makes the graph that the row names the active one.
func (e *evaluation) enterGraph(s *plan.Stage) opener {
	name, record := e.place(s.Pattern.Name), e.record(s)
	return func(in row, _ *demand) stream {
		key := graphKey{name.in(in), true}
		enter := func() stream {
			if !record.note(e.byName[key] != graph.None) {
				return end(endOf(e.base.whole == nil || e.plan.Query.HasDataset() || e.base.Complete(key.name, &graph.Filter{})))
			}
			r := e.cloned(in)
			r.values[s.Slot] = e.byName[key]
			return e.only(r)
		}
		switch {
		case e.byName[key] != graph.None, e.plan.Query.HasDataset(), e.view.Kind(key.name) != rdf.KindIRI && e.base.whole == nil:
		case e.base.whole != nil && e.holds(key.name):
			e.graphNamed(key.name)
		case e.base.whole == nil:
			r := e.reading[key.name]
			if r == nil {
				r = &reading{}
				e.reading[key.name], e.calls = r, append(e.calls, func() error {
					g, err := e.merge([]rdf.Term{e.view.Term(key.name)})
					if err == nil {
						e.register(key, g)
					}
					return err
				})
			}
			return e.when(&r.done, nil, enter)
		}
		return enter()
	}
}

// graphNamed returns the place of the part of the view that lies in one graph.
func (e *evaluation) graphNamed(name graph.ID) graph.ID {
	key := graphKey{name, e.base.whole != nil}
	switch {
	case e.byName[key] != graph.None:
		return e.byName[key]
	case key.whole:
		return e.register(key, e.activate(e.base.whole.Within(name), name))
	}
	return e.register(key, e.activate(&readIn{e.view, e, name}, name))
}

// listGraphs makes each graph the active one in turn.
func (e *evaluation) listGraphs(s *plan.Stage) opener {
	each := func(in row, n int, place func(i int) graph.ID, ending status) stream {
		i := 0
		return &polled{poll: func() (row, status) {
			if i++; i > n {
				return row{}, ending
			}
			r := e.cloned(in)
			r.values[s.Slot] = place(i - 1)
			return r, found
		}}
	}
	all := func(in row) stream {
		if e.plan.Query.HasDataset() {
			return each(in, len(e.named), func(i int) graph.ID { return e.named[i] }, whole)
		}
		return each(in, len(e.names), func(i int) graph.ID { return e.graphNamed(e.names[i]) }, endOf(e.base.Complete(graph.None, &graph.Filter{})))
	}
	var from place
	var first *graph.Filter
	var record *record
	if s.Anchored {
		from, first, record = e.place(s.From), e.firstArcs(s), e.record(s)
	}
	fromNode := func(in row, _ *demand) stream {
		node := from.in(in)
		return e.once(e.base, node, first, s.Depth, func(arcs []graph.Arc, ending status) stream {
			var names []graph.ID
			for _, arc := range arcs {
				names = e.graphsOf(names, graph.Edge{From: node, Arc: arc})
			}
			if slices.Sort(names); e.base.whole == nil {
				e.sortByTerm(names)
			}
			names = slices.Compact(names)
			record.note(len(names) > 0)
			return each(in, len(names), func(i int) graph.ID { return e.graphNamed(names[i]) }, ending)
		})
	}
	return func(in row, d *demand) stream {
		switch {
		case in.values[s.Slot] != graph.None:
			return e.only(in)
		case !s.Anchored || e.plan.Query.HasDataset():
			return all(in)
		case from.in(in) == graph.None:
			return e.join(e.nodes(s, e.base, in, first, record), fromNode, d)
		}
		return fromNode(in, d)
	}
}

func (e *evaluation) graphsOf(names []graph.ID, edge graph.Edge) []graph.ID {
	if e.base.whole != nil {
		return e.base.whole.GraphsOf(names, edge)
	}
	origin := e.view.Origin(edge.Origin)
	if e.options.Outside == nil {
		return append(names, e.view.ID(rdf.IRI(origin)))
	}
	t := rdf.Triple{Subject: e.view.Term(edge.From), Predicate: e.view.Term(edge.Predicate), Object: e.view.Term(edge.To)}
	if edge.Inverse {
		t.Subject, t.Object = t.Object, t.Subject
	}
	for _, name := range e.options.Outside.GraphsOf(t, origin) {
		names = append(names, e.view.ID(name))
	}
	return names
}

// readIn is the triples of a view that were read in one document.
type readIn struct {
	graph.View
	e    *evaluation
	name graph.ID
}

// Arcs implements [graph.View].
func (v *readIn) Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc {
	var names []graph.ID
	all := v.View.Arcs(buf, node, f)
	return all[:len(buf)+len(slices.DeleteFunc(all[len(buf):], func(arc graph.Arc) bool {
		names = v.e.graphsOf(names[:0], graph.Edge{From: node, Arc: arc})
		return !slices.Contains(names, v.name)
	}))]
}
