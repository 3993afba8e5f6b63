package kpaths

import (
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

// survey rebuilds the corridor, by a breadth-first search back from the target.
func (s *Search) survey(length int32) {
	c := &s.corridor
	for _, p := range c.places {
		s.vertices[p.vertex].place = 0
	}
	c.places, c.links = append(c.places[:0], place{}), c.links[:0]
	var homes map[graph.ID]int32
	if len(s.accepting) > 1 {
		homes = map[graph.ID]int32{}
	}
	add := func(v, distance int32) {
		at, p := &s.vertices[v], int32(len(c.places))
		at.place = p
		home := p
		if homes != nil {
			if home = homes[at.node]; home == 0 {
				home, homes[at.node] = p, p
			}
		}
		c.places = append(roomy(c.places, 1), place{vertex: v, node: at.node, home: home, distance: distance})
	}
	for _, v := range s.targets {
		add(v, 0)
	}
	c.ends = int32(len(s.targets))
	beyond := s.sides[forward].depth + 1 // the least depth of what the forward side has not met
	for p := int32(1); int(p) < len(c.places); p++ {
		start, distance := int32(len(c.links)), c.places[p].distance+1
		for e := s.vertices[c.places[p].vertex].firstIn; e != 0; e = s.edges[e].nextIn {
			s.work++
			from := &s.vertices[s.edges[e].from]
			if s.edges[e].hint && from.read || min(from.depth[forward], beyond)+distance > length {
				continue
			}
			if from.place == 0 {
				add(s.edges[e].from, distance)
			}
			c.places[from.place].out.end++
			c.links = append(roomy(c.links, 1), link{from.place, p, e})
		}
		c.places[p].in = span{start, int32(len(c.links))}
	}
	c.sortByOrigin()
	c.visits = append(c.visits[:0], make([]int32, len(c.places))...)
}

// sortByOrigin fills out from links, given each place's count in out.end.
func (c *corridor) sortByOrigin() {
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
