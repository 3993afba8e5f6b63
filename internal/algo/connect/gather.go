package connect

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// closure is a breadth-first reading of all that a set of nodes reaches.
type closure struct {
	view      graph.View
	ledger    *ledger.Ledger
	backward  bool // it starts from the destinations
	filter    *graph.Filter
	excluded  map[graph.ID]bool
	literals  map[graph.ID]bool // those at which it may arrive: the ends of the other side
	maxLength int32

	nodes   []graph.ID // by number, in the order found
	depths  []int32
	numbers map[graph.ID]int32
	edges   []graph.Edge
	ends    []ends
	bounded bool // a node at maxLength was left unread

	asked   int     // the nodes before this one are in ready, awaited or read
	ready   []int32 // in hand, and not yet read
	waiting int
	work    int
	arcs    []graph.Arc
	over    bool
	charged int64
}

// gather returns a closure that holds every path from a source to a destination.
// With an error it returns the part that was read.
func gather(ctx context.Context, view graph.View, r Request, from, to []graph.ID) (*closure, error) {
	excluded := map[graph.ID]bool{}
	for _, id := range ids(view, r.Avoid) {
		excluded[id] = true
	}
	open := func(backward bool) *closure {
		roots, others, labels := from, to, r.Labels()
		if backward {
			roots, others, labels = to, from, labels.Reversed()
		}
		literals := map[graph.ID]bool{}
		for _, id := range others {
			literals[id] = view.Kind(id) == rdf.KindLiteral
		}
		c := &closure{
			view: view, ledger: r.Ledger, backward: backward, filter: graph.NewFilter(view, labels), excluded: excluded, literals: literals,
			maxLength: int32(min(r.MaxLength, never)), numbers: map[graph.ID]int32{},
		}
		for _, root := range roots {
			if _, ok := c.numbers[root]; !ok && !excluded[root] {
				c.add(root, 0)
			}
		}
		return c
	}
	if whole, ok := view.(graph.Whole); ok {
		return smaller(ctx, whole, open(false), open(true))
	}
	// Where every document is trusted, a node can gain edges after it was read.
	// Reading again costs no look-up for what is in hand.
	for {
		c, late := open(false), false
		stop := view.Watch(func(e graph.Edge) {
			_, known := c.numbers[e.From]
			late = late || known
		})
		err := c.readAll(ctx)
		stop()
		if err != nil || !late {
			return c, err
		}
		c.ledger.Charge(-c.charged)
	}
}

// smaller reads two closures of a local graph in step, and returns the first to
// end. In a hierarchy one is a few ancestors, and the other most of the graph.
func smaller(ctx context.Context, view graph.Whole, forward, backward *closure) (*closure, error) {
	// The next node's degree counts in advance, so that a hub is read last.
	cost := func(c *closure) int {
		if c.asked == len(c.nodes) {
			return -1
		}
		node := c.nodes[c.asked]
		if !c.filter.Out.Empty() && !c.filter.In.Empty() {
			return c.work + view.Degree(node, false) + view.Degree(node, true)
		}
		return c.work + view.Degree(node, c.backward)
	}
	costs := [2]int{cost(forward), cost(backward)}
	for turn := 0; ; turn++ {
		c, other, side := forward, backward, 0
		if costs[1] < costs[0] {
			c, other, side = backward, forward, 1
		}
		if c.asked == len(c.nodes) {
			other.ledger.Charge(-other.charged)
			return c, nil
		}
		if turn%1024 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		switch v := int32(c.asked); {
		case c.endsAt(v):
		case c.within(v):
			c.read(v)
		case !c.bounded:
			c.bounded = len(view.Arcs(c.arcs[:0], c.nodes[v], c.filter)) > 0
		}
		c.asked++
		costs[side] = cost(c)
	}
}

// readAll keeps every known node asked for. Only under a bound on length does it
// finish a level before the next, since depths must then be exact.
func (c *closure) readAll(ctx context.Context) (err error) {
	defer func() { c.over = true }()
	for {
		for _, v := range c.ready {
			c.read(v)
		}
		c.ready = c.ready[:0]
		if err != nil {
			return err
		}
		for level := c.waiting == 0; c.asked < len(c.nodes) && (level || c.maxLength == 0); c.asked++ {
			v := int32(c.asked)
			switch {
			case c.endsAt(v):
			case !c.within(v):
				c.bounded = true
			case c.view.Need(c.nodes[v], c.filter, graph.Priority(c.depths[v]), c, uint32(v)):
				c.ready = append(c.ready, v)
			default:
				c.waiting++
			}
		}
		switch {
		case len(c.ready) > 0:
			err = context.Cause(ctx)
		case c.waiting > 0:
			err = c.view.Wait(ctx)
		default:
			return nil
		}
	}
}

// endsAt reports whether no path goes on from a node. One can start at a literal, but not pass through it.
func (c *closure) endsAt(v int32) bool {
	return (c.depths[v] > 0 || c.filter.In.Empty()) && c.view.Kind(c.nodes[v]) == rdf.KindLiteral
}

func (c *closure) within(v int32) bool { return c.maxLength == 0 || c.depths[v] < c.maxLength }

// Wants implements [graph.Listener].
func (c *closure) Wants(uint32) bool { return !c.over }

// Ready implements [graph.Listener].
func (c *closure) Ready(token uint32) {
	c.ready = append(c.ready, int32(token))
	c.waiting--
}

func (c *closure) add(node graph.ID, depth int32) int32 {
	v := int32(len(c.nodes))
	c.numbers[node], c.nodes, c.depths = v, append(c.nodes, node), append(c.depths, depth)
	return v
}

func (c *closure) read(v int32) {
	node := c.nodes[v]
	c.arcs = c.view.Arcs(c.arcs[:0], node, c.filter)
	c.work += 1 + len(c.arcs)
	for _, arc := range c.arcs {
		w, known := c.numbers[arc.To]
		mayBeLiteral := !known || c.depths[w] == 0
		if mayBeLiteral && (c.excluded[arc.To] || c.view.Kind(arc.To) == rdf.KindLiteral && !c.literals[arc.To]) {
			continue
		}
		if arc.To == node && arc.Inverse != c.backward {
			continue // a loop has no direction, and is taken forwards
		}
		if !known {
			w = c.add(arc.To, c.depths[v]+1)
		}
		edge, joins := graph.Edge{From: node, Arc: arc}, ends{v, w}
		if c.backward {
			edge.From, edge.To, edge.Inverse, joins = arc.To, node, !arc.Inverse, ends{w, v}
		}
		c.edges, c.ends = append(c.edges, edge), append(c.ends, joins)
	}
	// These allow for what cutting the graph down and ordering it will add.
	const perNode, perEdge = 80, 56
	size := perNode*int64(len(c.nodes)) + perEdge*int64(len(c.edges))
	c.ledger.Charge(size - c.charged)
	c.charged = size
}

// numbersOf returns the numbers of those nodes that the closure has, each once.
func (c *closure) numbersOf(nodes []graph.ID) (numbers []int32) {
	listed := map[int32]bool{}
	for _, node := range nodes {
		if v, ok := c.numbers[node]; ok && !listed[v] {
			listed[v], numbers = true, append(numbers, v)
		}
	}
	return numbers
}
