package kpaths

import (
	"cmp"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// corridor is the part of the explored graph that lies on walks to the target of
// at most some length. Places are named by their index, and index 0 is none.
type corridor struct {
	places []place
	links  []link  // by the place that they arrive at, nearest the target first
	out    []link  // by the place that they leave, and then as in links
	ends   int32   // places 1 to ends accept
	visits []int32 // by home: how often the path on the stack is at that node
}

// place is a vertex in the corridor.
type place struct {
	vertex   int32
	node     graph.ID
	home     int32 // the first place with the same node
	distance int32 // to the target, with no regard to the mode
	in, out  span
}

type span struct{ start, end int32 }

type link struct{ from, to, edge int32 }

// build makes the corridor anew, by a breadth-first search back from the targets,
// and returns the work that it took. With several states, a node can have several
// places. unmet is the least depth of what the forward side has not reached.
func (c *corridor) build(x *explored, targets []int32, severalStates bool, unmet, length int32) (work int) {
	for _, p := range c.places {
		x.vertices[p.vertex].place = 0
	}
	c.places, c.links = append(c.places[:0], place{}), c.links[:0]
	var homes map[graph.ID]int32
	if severalStates {
		homes = map[graph.ID]int32{}
	}
	add := func(v, distance int32) {
		at, p := &x.vertices[v], int32(len(c.places))
		at.place = p
		home := p
		if homes != nil {
			if home = homes[at.node]; home == 0 {
				home, homes[at.node] = p, p
			}
		}
		c.places = append(withRoom(c.places, 1), place{vertex: v, node: at.node, home: home, distance: distance})
	}
	for _, v := range targets {
		add(v, 0)
	}
	c.ends = int32(len(targets))
	for p := int32(1); int(p) < len(c.places); p++ {
		start, distance := int32(len(c.links)), c.places[p].distance+1
		for e := x.vertices[c.places[p].vertex].firstIn; e != 0; e = x.edges[e].nextIn {
			work++
			from := &x.vertices[x.edges[e].from]
			if x.edges[e].hint && from.read || from.excluded || min(from.depth[forward], unmet)+distance > length {
				continue
			}
			if from.place == 0 {
				add(x.edges[e].from, distance)
			}
			c.places[from.place].out.end++
			c.links = append(withRoom(c.links, 1), link{from.place, p, e})
		}
		c.places[p].in = span{start, int32(len(c.links))}
	}
	c.sortByFrom()
	c.visits = append(c.visits[:0], make([]int32, len(c.places))...)
	return work
}

// sortByFrom fills out from links, given each place's count in out.end.
func (c *corridor) sortByFrom() {
	var sum int32
	for i := range c.places {
		out := &c.places[i].out
		*out, sum = span{sum, sum}, sum+out.end
	}
	c.out = slices.Grow(c.out[:0], len(c.links))[:len(c.links)]
	for _, l := range c.links {
		out := &c.places[l.from].out
		c.out[out.end] = l
		out.end++
	}
}

// triple names what a trail may not repeat.
type triple struct{ subject, predicate, object graph.ID }

func (c *corridor) triple(x *explored, l link) triple {
	from, e, to := c.places[l.from].node, &x.edges[l.edge], c.places[l.to].node
	if e.inverse {
		from, to = to, from
	}
	return triple{from, e.predicate, to}
}

// compareSteps puts together the links from one node that stand for one triple. The
// IDs of a remote view follow the order of its responses, which a replay need not
// keep, so there the order does not rest on them.
func (c *corridor) compareSteps(q *query, x *explored, a, b link) int {
	s, t := c.triple(x, a), c.triple(x, b)
	if q.whole != nil || s == t {
		return cmp.Or(cmp.Compare(s.subject, t.subject), cmp.Compare(s.object, t.object), cmp.Compare(s.predicate, t.predicate))
	}
	if order := cmp.Compare(c.places[a.to].home, c.places[b.to].home); order != 0 {
		return order
	}
	return cmp.Or(q.compareTerms(s.predicate, t.predicate), q.compareTerms(s.subject, t.subject))
}

// spell appends the edges of a run to path, and reports whether any is a hint.
func (c *corridor) spell(path []graph.Edge, x *explored, run []link) (_ []graph.Edge, hinted bool) {
	for _, l := range run {
		e := &x.edges[l.edge]
		arc := graph.Arc{Predicate: e.predicate, To: c.places[l.to].node, Origin: e.origin, Inverse: e.inverse}
		path, hinted = append(path, graph.Edge{From: c.places[l.from].node, Arc: arc}), hinted || e.hint
	}
	return path, hinted
}

func (c *corridor) size() int64 {
	return sizeOf(c.places) + sizeOf(c.links) + sizeOf(c.out) + sizeOf(c.visits)
}
