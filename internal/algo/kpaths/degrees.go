package kpaths

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// mostCounted is where the degree in a path's cost stops, so that a probe can be bounded.
const mostCounted = 10_000

// degrees finds the number of triples that each node is in, up to a limit: from a
// local graph's own counts, by a probe, or else by reading the node that far.
type degrees struct {
	shared  *Shared
	limit   int
	probe   *probe
	known   map[graph.ID]int
	reading map[graph.ID]*reading
	arcs    []graph.Arc
	noted   bool
	closed  bool
}

// reading is a node whose arcs are being counted as they come.
type reading struct {
	cursor  graph.Cursor
	triples map[graph.Arc]bool
	awaited bool
}

func newDegrees(s *Shared, r Request) *degrees {
	d := &degrees{shared: s, limit: min(r.MaxDegree, never) + 1, known: map[graph.ID]int{}, reading: map[graph.ID]*reading{}}
	if r.Rank == Specific {
		d.limit = max(d.limit, mostCounted)
	}
	d.probe = s.probeFor(everyArc, d.limit, true)
	return d
}

// of returns a node's degree, or at least the limit if it is that great. If it is
// not in hand, the caller waits and asks again.
func (d *degrees) of(node graph.ID, p graph.Priority) (degree int, inHand bool) {
	if whole, ok := d.shared.view.(graph.Whole); ok {
		out, in := whole.Degree(node, false), whole.Degree(node, true)
		if out == 0 || in == 0 || max(out, in) >= d.limit {
			return out + in, true
		}
		d.arcs = whole.Joining(d.arcs[:0], node, node, everyArc) // a loop is two arcs and one triple
		return out + in - len(d.arcs)/2, true
	}
	if degree, ok := d.known[node]; ok {
		return degree, true
	}
	if degree = d.probe.count(node); degree != countUnavailable {
		return degree, degree != countAwaited
	}
	if degree, inHand = d.read(node, p); inHand {
		delete(d.reading, node)
		d.known[node] = degree
		d.shared.charge(mapEntry)
		d.noteIfPartial(node)
	}
	return degree, inHand
}

func (d *degrees) read(node graph.ID, p graph.Priority) (degree int, inHand bool) {
	view, r := d.shared.view, d.reading[node]
	if r == nil {
		r = &reading{triples: map[graph.Arc]bool{}}
		d.reading[node] = r
	}
	paged, _ := view.(graph.Paged)
	for more := true; more && len(r.triples) < d.limit; {
		switch {
		case r.awaited:
			return 0, false
		case paged != nil && paged.NeedNext(node, everyArc, r.cursor, p, d, uint32(node)):
			d.arcs, more = paged.NextArcs(d.arcs[:0], node, everyArc, &r.cursor)
		case paged == nil && view.Need(node, everyArc, p, d, uint32(node)):
			d.arcs, more = view.Arcs(d.arcs[:0], node, everyArc), false
		default:
			r.awaited = true
			return 0, false
		}
		for _, arc := range d.arcs {
			r.triples[graph.Arc{Predicate: arc.Predicate, To: arc.To, Inverse: arc.Inverse && arc.To != node}] = true
		}
	}
	return len(r.triples), true
}

func (d *degrees) noteIfPartial(node graph.ID) {
	if s := d.shared; !d.noted && s.ledger != nil && s.view.Kind(node) == rdf.KindIRI && !s.view.Symmetric(node) {
		d.noted = true
		s.ledger.Note(source.DegreeFromDocuments, "degrees were counted in documents alone, which may leave out incoming links, "+
			"so a hub can pass for a small node; --fallback PREFIX=URL asks an endpoint for them")
	}
}

// Wants implements [graph.Listener].
func (d *degrees) Wants(uint32) bool { return !d.closed }

// Ready implements [graph.Listener].
func (d *degrees) Ready(token uint32) { d.reading[graph.ID(token)].awaited = false }
