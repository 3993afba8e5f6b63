package kpaths

import (
	"math"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// joins is how [levels] does without reading a hub. When both frontiers are large,
// the server is asked what joins them: in one step, then two, then three. Each
// whole answer proves one more length, and a part of one gives paths of that length.
type joins struct {
	steps  int32 // of the walks between the present frontiers that are all in hand
	tries  int   // at those of one step more
	proven int32 // every path of up to this length is in the graph
	seen   int32 // and some of this length
	added  map[joined]bool
}

// joined is an edge that came from a join.
type joined struct {
	from, to  int32
	predicate graph.ID
	inverse   bool
}

// maxJoined is the most nodes on each side of a join. They are spelled out in its query.
const maxJoined = 2000

// walkLimits has, by their steps, how many walks are asked for at each try. After the
// last a level is read instead. Even the first leaves room for the walks that go back
// through an end, and so make no path.
var walkLimits = [...][]int{1: {math.MaxInt}, 2: {500, 4000, 32_000}, 3: {500, 4000}}

// plan is what to do about two frontiers at a server.
type plan uint8

const (
	awaitProbes plan = iota
	readSide
	joinSides
)

// expectsHubs reports whether a side's frontier is worth a probe, which is a request
// more. It is once the run has met a hub, or past the first level of a search that
// follows every link both ways, which all but surely comes to a class.
func (l *levels) expectsHubs(side int) bool {
	_, paged := l.query.view.(graph.Paged)
	return !paged || l.query.Shared.metHub || l.sides[side].depth > 0 && l.onward[side].Out.Except && l.onward[side].In.Except
}

// setAsideIfHub puts a vertex back in the frontier if its first part was not all of it.
func (l *levels) setAsideIfHub(v int32) (hub bool) {
	lv, at := &l.level, &l.graph.vertices[v]
	if l.arcs, hub = lv.paged.NextArcs(l.arcs[:0], at.node, l.query.exits[lv.side][at.state].filter, &graph.Cursor{}); hub {
		lv.hasHubs, l.sides[lv.side].frontier = true, append(l.sides[lv.side].frontier, v)
		l.query.Shared.metHub, l.query.Shared.hubs[at.node] = true, true
	}
	return hub
}

// weigh probes the preferred side and, if that is large, the other.
func (l *levels) weigh(preferred int) (_ plan, side int) {
	var sizes [2]int
	for _, side := range [...]int{preferred, 1 - preferred} {
		frontier := l.sides[side].frontier
		if len(frontier) >= hubDegree {
			sizes[side] = 10 * len(frontier) // a guess, since counting would cost as much as a hub
			continue
		}
		awaited := false
		for _, v := range frontier {
			at := &l.graph.vertices[v]
			n := l.query.Shared.probeFor(l.query.exits[side][at.state].filter, mostCounted, false).count(at.node)
			if n == countUnavailable && l.query.Shared.hubs[at.node] {
				n = mostCounted
			}
			sizes[side], awaited = sizes[side]+max(n, 0), awaited || n == countAwaited
		}
		if awaited {
			return awaitProbes, side
		}
		if sizes[side] < hubDegree {
			return readSide, side
		}
	}
	if l.canJoin() {
		return joinSides, 0
	}
	if sizes[1-preferred] < sizes[preferred] {
		return readSide, 1 - preferred
	}
	return readSide, preferred
}

func (l *levels) canJoin() bool {
	uncovered := func(node graph.ID) bool { return !l.query.Shared.matcher.Covers(node) }
	for _, sd := range l.sides {
		if len(sd.frontier) > maxJoined || slices.ContainsFunc(l.graph.nodesOf(sd.frontier), uncovered) {
			return false
		}
	}
	steps := int(l.joins.steps) + 1
	if q := l.query; steps > 1 && (q.Mode == Walk || q.Mode == Simple && q.from == q.to) {
		return false // a join leaves out the walks that take a triple back
	}
	return steps < len(walkLimits) && l.joins.tries < len(walkLimits[steps])
}

// join asks the server one question. It waits for the answer, as there is nothing else to do.
func (l *levels) join() {
	j, steps := &l.joins, l.joins.steps+1
	limit := walkLimits[steps][j.tries]
	walks, err := l.walksBetween(int(steps), limit)
	if endsRun(err) {
		l.progress.halt(err)
	}
	for _, walk := range walks {
		l.addWalk(walk)
	}
	length := l.sides[forward].depth + l.sides[backward].depth + steps
	switch j.seen = max(j.seen, length); {
	case err != nil:
		j.steps = int32(len(walkLimits))
	case len(walks) < limit:
		j.steps, j.tries, j.proven = steps, 0, max(j.proven, length)
	default:
		j.tries++
	}
}

func (l *levels) walksBetween(steps, limit int) (walks [][]graph.Edge, err error) {
	filters := l.filtersBetween(steps)
	if filters == nil {
		return nil, nil
	}
	var ends [2][]graph.ID
	for side, sd := range l.sides {
		listed := map[graph.ID]bool{}
		for _, node := range l.graph.nodesOf(sd.frontier) {
			if !listed[node] {
				listed[node], ends[side] = true, append(ends[side], node)
			}
		}
	}
	ctx, matcher := l.progress.ctx, l.query.Shared.matcher
	if steps > 1 {
		return matcher.Between(ctx, ends[forward], filters, ends[backward], limit)
	}
	edges, err := graph.AllEdges(ctx, matcher.Match(graph.Pattern{From: ends[forward], Filter: filters[0], To: ends[backward]}))
	return slices.Collect(slices.Chunk(edges, 1)), err
}

// filtersBetween returns the labels of each step by which the route can get from
// one frontier to the other in so many steps, or nil if it cannot.
func (l *levels) filtersBetween(steps int) []*graph.Filter {
	rules := l.query.route.rules
	var states [2][]map[int32]bool // by side, then by the steps from its frontier
	for side, sd := range l.sides {
		at := map[int32]bool{}
		for _, v := range sd.frontier {
			at[l.graph.vertices[v].state] = true
		}
		for range steps {
			states[side], at = append(states[side], at), map[int32]bool{}
			for state := range states[side][len(states[side])-1] {
				for _, m := range l.query.exits[side][state].moves {
					at[m.to] = true
				}
			}
		}
	}
	var filters []*graph.Filter
	for i := range steps {
		var labels graph.Labels
		for _, r := range rules {
			if states[forward][i][r.from] && states[backward][steps-1-i][r.to] {
				labels = labels.Union(r.labels)
			}
		}
		if labels.Out.Empty() && labels.In.Empty() {
			return nil
		}
		filters = append(filters, graph.NewFilter(l.query.view, labels))
	}
	return filters
}

// addWalk adds the edges by which the route can follow a walk from the forward side.
func (l *levels) addWalk(walk []graph.Edge) {
	q, x := l.query, &l.graph
	var at []int32
	for state := range int32(len(q.route.accepting)) {
		if v := x.slot(walk[0].From, state).vertex; v != 0 && x.vertices[v].depth[forward] != never {
			at = append(at, v)
		}
	}
	for _, e := range walk {
		if !q.mayStep(forward, e.From, e.To) || e.To != q.to && q.isLiteral(e.To) {
			return
		}
		var next []int32
		for _, v := range at {
			for _, m := range q.exits[forward][x.vertices[v].state].moves {
				if m.filter.Has(e.Predicate, e.Inverse) {
					next = append(next, l.addJoined(v, e.Arc, m.to))
				}
			}
		}
		at = slices.Compact(slices.Sorted(slices.Values(next)))
	}
}

// addJoined adds an edge unless it is known, and returns the vertex that it leads to.
func (l *levels) addJoined(v int32, arc graph.Arc, state int32) int32 {
	x, slot := &l.graph, l.graph.slot(arc.To, state)
	w := slot.vertex
	if w == 0 {
		w = x.add(slot, arc.To, state)
	}
	key := joined{v, w, arc.Predicate, arc.Inverse}
	if x.vertices[v].read || x.vertices[w].readBack || l.joins.added[key] {
		return w
	}
	if l.joins.added == nil {
		l.joins.added = map[joined]bool{}
	}
	l.joins.added[key] = true
	l.meetings++
	x.link(edge{from: v, predicate: arc.Predicate, origin: arc.Origin, inverse: arc.Inverse, hint: true}, w)
	return w
}
