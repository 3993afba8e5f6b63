package kpaths

import (
	"math"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/minheap"
)

// cost is in fixed point, so that sums do not depend on their order and ties are exact.
type cost int64

const (
	step     cost = 1 << 32
	infinite cost = math.MaxInt64 / 4 // leaves room to add to it
)

// dijkstra explores graph × route from both ends, the cheapest vertex first.
//
// A vertex is open on a side while that side has not followed its arcs at its
// present cost. A path that the explored graph lacks goes from a vertex that is
// open forwards to one that is open backwards, so it costs no less than the least
// of each and a step. A hub is dear, and so it is seldom read.
//
// Before a vertex is read it is judged: its degree and its tests decide its weight,
// and whether paths may have it. Until then its weight is 0.
type dijkstra struct {
	query    *query
	progress *progress
	web      *web // nil for files and endpoints alone
	kinds    *visitKinds

	graph   explored // a vertex's state is its kind, and its depth the fewest steps known
	labels  []label  // by vertex
	sources []int32
	targets []int32
	sides   [2]queue
	trusted bool // the backward side proves costs
	cut     bool // MaxLength has kept a vertex from being read

	tasks    []task
	undone   int     // the first task that may not be done
	met      []int32 // vertices that both sides have reached, and that were not judged then
	meetings int
	unswept  int // the work on the graph since the last sweep
	arcs     []graph.Arc
}

type label struct {
	arrival [2]cost // by side, the cost from its end, without this vertex's weight
	weight  cost
	degree  int32
	judged  bool
	open    [2]bool
	linked  [2]bool // its arcs for that side are among the edges
}

// queue holds the open vertices of one side, and stale entries.
type queue struct {
	heap    minheap.Heap[int32]
	inWork  cost    // the least of those that have left the heap for a task
	byDepth []int32 // how many are open, under MaxLength
	nearest int32   // no lesser depth has any
	spent   int
}

func newDijkstra(q *query, p *progress) *dijkstra {
	d := &dijkstra{query: q, progress: p, web: openWeb(q), kinds: newVisitKinds(q)}
	d.start()
	return d
}

// start puts both ends in an empty graph.
func (d *dijkstra) start() {
	q := d.query
	*d = dijkstra{query: q, progress: d.progress, web: d.web, kinds: d.kinds, graph: newExplored(), labels: make([]label, 1), trusted: true}
	d.sides[forward].inWork, d.sides[backward].inWork = infinite, infinite
	d.web.catchUp()
	for i, kind := range d.kinds.list {
		if q.endAvoided() || kind.first && kind.last && q.from != q.to || kind.first != kind.last && q.onlyEmptyPath() {
			continue
		}
		if kind.first {
			d.sources = append(d.sources, d.vertex(q.from, int32(i)))
			d.reach(forward, d.vertex(q.from, int32(i)), 0, 0)
		}
		if kind.last {
			d.targets = append(d.targets, d.vertex(q.to, int32(i)))
			d.reach(backward, d.vertex(q.to, int32(i)), 0, 0)
		}
	}
}

func (d *dijkstra) kindOf(v int32) visitKind { return d.kinds.list[d.graph.vertices[v].state] }

// vertex returns the vertex for a visit, or 0 if no path can make it.
func (d *dijkstra) vertex(node graph.ID, index int32) int32 {
	q, kind := d.query, d.kinds.list[index]
	inner := !kind.first && !kind.last
	if kind.first && node != q.from || kind.last && node != q.to {
		return 0
	}
	slot := d.graph.slot(node, index)
	if slot.vertex != 0 {
		return slot.vertex
	}
	if inner && (q.nodesOnce() && (node == q.from || node == q.to) || q.avoid[node] || q.isLiteral(node)) {
		return 0
	}
	judged := (!inner || !q.needsDegrees()) && !d.kinds.tested(kind)
	d.labels = append(withRoom(d.labels, 1), label{arrival: [2]cost{infinite, infinite}, judged: judged})
	return d.graph.add(slot, node, index)
}

// exitsOf returns the ways on from a vertex for one side, or nil if it has none.
func (d *dijkstra) exitsOf(side int, v int32) *exits {
	switch kind := d.kindOf(v); {
	case side == forward && !kind.last:
		return &d.query.exits[forward][kind.leaves]
	case side == backward && !kind.first && (!kind.last || !d.web.targetIsSilent()):
		return &d.query.exits[backward][kind.arrives]
	}
	return nil
}

// reach takes in a way to a vertex from one end. Only under MaxLength does a way
// of fewer steps count for anything if it is no cheaper.
func (d *dijkstra) reach(side int, v int32, arrival cost, depth int32) {
	at, l := &d.graph.vertices[v], &d.labels[v]
	if l.arrival[1-side] != infinite {
		if d.meetings++; !l.judged && l.arrival[side] == infinite {
			d.met = append(d.met, v)
		}
	}
	if arrival >= l.arrival[side] && (d.query.MaxLength == 0 || depth >= at.depth[side]) {
		return
	}
	if d.web != nil && d.trusted {
		d.trusted = d.web.onTargetSite(at.node)
	}
	d.setOpen(side, v, false)
	l.arrival[side], at.depth[side] = min(l.arrival[side], arrival), min(at.depth[side], depth)
	if d.exitsOf(side, v) != nil {
		d.setOpen(side, v, true)
		d.enqueue(side, v)
	}
}

func (d *dijkstra) key(side int, v int32) cost { return d.labels[v].arrival[side] + d.labels[v].weight }

func (d *dijkstra) enqueue(side int, v int32) { d.sides[side].heap.Push(uint64(d.key(side, v)), v) }

func (d *dijkstra) setOpen(side int, v int32, open bool) {
	if d.labels[v].open[side] == open {
		return
	}
	if d.labels[v].open[side] = open; d.query.MaxLength == 0 {
		return
	}
	sd, depth := &d.sides[side], d.graph.vertices[v].depth[side]
	for int(depth) >= len(sd.byDepth) {
		sd.byDepth = append(sd.byDepth, 0)
	}
	if open {
		sd.byDepth[depth]++
		sd.nearest = min(sd.nearest, depth)
	} else {
		sd.byDepth[depth]--
	}
}

// top returns the cheapest vertex in a side's heap, or 0 and infinite.
func (d *dijkstra) top(side int) (int32, cost) {
	for heap := &d.sides[side].heap; heap.Len() > 0; heap.Pop() {
		if key, v := heap.Peek(); d.labels[v].open[side] && cost(key) == d.key(side, v) {
			return v, cost(key)
		}
	}
	return 0, infinite
}

// radius returns the least cost of a vertex that is open on a side.
func (d *dijkstra) radius(side int) cost {
	_, key := d.top(side)
	return min(key, d.sides[side].inWork)
}

// leastToLeave returns a lower bound on what a path has cost when it leaves v.
func (d *dijkstra) leastToLeave(v int32) cost {
	if d.query.MaxLength > 0 {
		return 0 // a cheaper way to v may have been too deep to read
	}
	return min(d.labels[v].arrival[forward], d.radius(forward)+step) + d.labels[v].weight
}

// horizon returns the least cost of a path that neither side has wholly seen.
func (d *dijkstra) horizon() cost { return min(d.radius(forward)+step+d.radius(backward), infinite) }

// proven returns the least cost of a path that the explored graph may lack.
func (d *dijkstra) proven() cost {
	if d.trusted {
		return d.horizon()
	}
	return min(d.radius(forward)+step, infinite)
}

// assume is told that a result rests on there being no other path below a cost. It
// leaves a note if the forward side alone has not shown that.
func (d *dijkstra) assume(c cost) {
	if d.web != nil && c > d.radius(forward)+step {
		d.web.noteTrust()
	}
}

// price estimates what it takes to read the next vertex of a side.
func (d *dijkstra) price(side int) int {
	v, _ := d.top(side)
	switch l := &d.labels[v]; {
	case v == 0, d.web != nil:
		return 0
	case d.query.whole != nil && l.judged:
		return d.query.whole.CountArcs(d.graph.vertices[v].node, d.exitsOf(side, v).filter)
	case l.degree >= mostCounted:
		return 100 * mostCounted // it may be millions
	default:
		return int(l.degree)
	}
}

// cheaper returns the side to advance. wantHints is false once the backward side,
// where it proves nothing, has led to enough paths.
func (d *dijkstra) cheaper(wantHints bool) int {
	outlay := func(side int) int { return d.sides[side].spent + d.sides[side].heap.Len() + d.price(side) }
	if d.radius(backward) < infinite && (d.trusted || wantHints) && outlay(backward) < outlay(forward) {
		return backward
	}
	return forward
}

// tooDeep reports whether every path that needs the arcs of v is longer than MaxLength.
func (d *dijkstra) tooDeep(side int, v int32) bool {
	if d.query.MaxLength == 0 {
		return false
	}
	length := d.graph.vertices[v].depth[side] + 1
	if other := &d.sides[1-side]; d.web == nil {
		for int(other.nearest) < len(other.byDepth) && other.byDepth[other.nearest] == 0 {
			other.nearest++
		}
		length += other.nearest
	}
	return length > d.query.maxLength
}

// advance sets tasks for the cheapest vertices of a side: one on a local graph, and
// elsewhere all within a step of it, so that their look-ups go out together.
func (d *dijkstra) advance(side int) {
	sd := &d.sides[side]
	first, least := d.top(side)
	reading, width := d.labels[first].judged, step
	if !reading && d.web == nil && d.query.Rank == Specific {
		width = 3 * step // a probe is cheap, and its node is soon due
	}
	var kept []int32
	for v, key := first, least; key < least+width; v, key = d.top(side) {
		sd.heap.Pop()
		switch l := &d.labels[v]; {
		case d.tooDeep(side, v):
			d.setOpen(side, v, false)
			d.cut = true
		case !l.judged:
			d.addTask(task{vertex: v, side: side, goal: toJudge})
		case reading && (v == first || l.degree < hubDegree):
			d.addTask(task{vertex: v, side: side, goal: toRead})
		default:
			kept = append(kept, v)
		}
		if d.query.whole != nil {
			break
		}
	}
	for _, v := range kept {
		d.enqueue(side, v)
	}
	if d.busy() {
		sd.inWork = least
	}
}

// read follows the arcs of a vertex for one side. Unless onward, it only adds them
// to the edges, for a vertex that the side has not come to.
func (d *dijkstra) read(side int, v int32, onward bool) {
	x, exits, node := &d.graph, d.exitsOf(side, v), d.graph.vertices[v].node
	known := d.labels[v].linked[side]
	if onward && !d.labels[v].open[side] || !onward && known {
		return
	}
	arrival, depth := d.key(side, v)+step, x.vertices[v].depth[side]+1
	if onward {
		d.setOpen(side, v, false)
	}
	d.labels[v].linked[side] = true
	x.vertices[v].read = d.labels[v].linked[forward]
	d.web.markRead(node)
	d.arcs = d.query.view.Arcs(d.arcs[:0], node, exits.filter)
	x.reserve(len(d.arcs))
	d.progress.work += 1 + len(d.arcs)
	d.unswept += 1 + len(d.arcs)
	if d.sides[side].spent++; d.web == nil {
		d.sides[side].spent += len(d.arcs)
	}
	for _, arc := range d.arcs {
		for _, m := range exits.moves {
			if len(exits.moves) > 1 && !m.filter.Has(arc.Predicate, arc.Inverse) {
				continue
			}
			for _, kind := range d.kinds.next[side][m.to] {
				w := d.vertex(arc.To, kind)
				if w == 0 || x.vertices[w].excluded {
					continue
				}
				if !known {
					x.linkArc(side, v, arc, w)
				}
				if onward {
					d.reach(side, w, arrival, depth)
				}
			}
		}
	}
}

// doubtful reports whether a path cannot take an edge until more is looked up.
func (d *dijkstra) doubtful(e *edge) bool { return e.hint && d.web != nil }

// excludeDoubts leaves out of the graph all that would need a look-up.
func (d *dijkstra) excludeDoubts() {
	for v := range d.graph.vertices[1:] {
		at := &d.graph.vertices[v+1]
		at.excluded = at.excluded || !d.labels[v+1].judged || d.web != nil && !at.read && !d.kindOf(int32(v+1)).last
	}
}

// usable returns those of the vertices that paths may have.
func (d *dijkstra) usable(vertices []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(vertices), func(v int32) bool { return d.graph.vertices[v].excluded })
}

func (d *dijkstra) size() int64 {
	const heapEntry = 32 // with the room that it may have to grow
	return d.graph.size() + sizeOf(d.labels) + sizeOf(d.tasks) + sizeOf(d.arcs) + d.web.size() +
		heapEntry*int64(d.sides[forward].heap.Len()+d.sides[backward].heap.Len())
}
