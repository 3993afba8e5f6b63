package connect

import (
	"context"
	"slices"
)

// entry is an element of a path sequence: some paths from one node to another.
// Every path of the graph splits in exactly one way into paths of entries that
// come in order. An entry from a node to itself holds the empty path too.
type entry struct {
	from, to int32
	paths    term
}

// sequence returns the path sequence: for each component in topological order,
// what elimination gives for its inside, and then the edges that leave it.
func (g *Subgraph) sequence(ctx context.Context, a *algebra) ([]entry, error) {
	out := g.adjacency(false)
	component, count := g.components(out)
	members := groupBy(int(count), len(g.nodes), func(v int) int32 { return component[v] })
	entries := make([]entry, 0, len(g.ends))
	var inside, leaving []entry
	for c := count - 1; c >= 0; c-- {
		inside, leaving = inside[:0], leaving[:0]
		for _, v := range members.of(c) {
			for _, e := range out.of(v) {
				if edge := (entry{v, g.ends[e].to, firstEdge + term(e)}); component[edge.to] == c {
					inside = append(inside, edge)
				} else {
					leaving = append(leaving, edge)
				}
			}
		}
		if len(inside) > 0 {
			var ok bool
			if entries, ok = eliminate(a, entries, members.of(c), inside); !ok {
				return nil, &ComponentError{Node: g.nodes[members.of(c)[0]], Nodes: len(members.of(c)), Edges: len(inside)}
			}
			if err := a.check(ctx); err != nil {
				return nil, err
			}
		}
		entries = append(entries, leaving...)
	}
	return entries, nil
}

// components numbers the strongly connected components so that edges lead to
// lower numbers. It is Tarjan's algorithm, on a stack of its own since a path can
// be millions of nodes long.
func (g *Subgraph) components(out groups) (component []int32, count int32) {
	const open = -1
	component = slices.Repeat([]int32{open}, len(g.nodes))
	order := make([]int32, len(g.nodes)) // of first visits, from 1
	type call struct{ node, next, low int32 }
	var calls []call
	var visited int32
	var stack []int32
	visit := func(v int32) {
		visited++
		order[v] = visited
		calls, stack = append(calls, call{node: v, low: visited}), append(stack, v)
	}
	for root := range g.nodes {
		if order[root] == 0 {
			visit(int32(root))
		}
		for len(calls) > 0 {
			c := &calls[len(calls)-1]
			if edges := out.of(c.node); int(c.next) < len(edges) {
				w := g.ends[edges[c.next]].to
				c.next++
				if order[w] == 0 {
					visit(w)
				} else if component[w] == open {
					c.low = min(c.low, order[w])
				}
				continue
			}
			calls = calls[:len(calls)-1]
			if c.low < order[c.node] {
				caller := &calls[len(calls)-1]
				caller.low = min(caller.low, c.low)
				continue
			}
			for component[c.node] == open {
				component[stack[len(stack)-1]], stack = count, stack[:len(stack)-1]
			}
			count++
		}
	}
	return component, count
}
