package sketch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/local"
)

// Paths returns distinct paths along the arcs from one node to another, shortest
// first. They are real, but a shorter one may exist. The methods are the paper's,
// and the first path of each is no longer than that of the one before:
//
//	sketch  through each common landmark; a path may pass a node twice
//	ce      those with their cycles cut out
//	cesc    and also each with the best single arc onto itself or another of them
//	tree    through any arc, or pair of arcs, between the two nodes' sketches
//
// The view is one of g's. With nothing found the error is [ErrNoLandmark], which
// does not mean that there is no path.
func Paths(g *local.Graph, view graph.Whole, method string, from, to graph.ID) ([][]graph.Edge, error) {
	find := map[string]func(*query) []path{
		"sketch": (*query).sketch, "ce": (*query).ce, "cesc": (*query).cesc, "tree": (*query).tree,
	}[method]
	if find == nil {
		return nil, fmt.Errorf("%q is not a sketch method: use sketch, ce, cesc or tree", method)
	}
	s, err := open(g.Index())
	if err != nil {
		return nil, cmp.Or(view.Err(), err)
	}
	if from == to {
		return []path{{}}, nil
	}
	q := &query{view: view, from: from, to: to, heads: s.load(toLandmark, from), tails: s.load(fromLandmark, to)}
	paths := distinct(find(q))
	if err := view.Err(); err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, ErrNoLandmark
	}
	return paths, nil
}

type path = []graph.Edge

// query is one pair of nodes and their sketches.
type query struct {
	view         graph.Whole
	from, to     graph.ID
	heads, tails []branch // of from and of to
	arcs         []graph.Arc
}

// route is a path in two halves: head leaves from, and tail is followed backwards from to.
type route struct{ head, tail path }

// routes returns a route through each common landmark.
func (q *query) routes() (routes []route) {
	for i, head := range q.heads {
		same := func(b branch) bool { return b.landmark == head.landmark }
		if j := slices.IndexFunc(q.tails, same); j >= 0 && !slices.ContainsFunc(q.heads[:i], same) {
			routes = append(routes, route{head.edges, q.tails[j].edges})
		}
	}
	return routes
}

func (r route) path() path {
	p := append(make(path, 0, len(r.head)+len(r.tail)), r.head...)
	for _, e := range slices.Backward(r.tail) {
		p = append(p, graph.Edge{From: e.To, Arc: graph.Arc{Predicate: e.Predicate, To: e.From, Origin: e.Origin}})
	}
	return p
}

// places notes in left how many edges lead from each node of a tail to the end.
func (q *query) places(left map[graph.ID]int, tail path) {
	clear(left)
	left[q.to] = 0
	for i, e := range tail {
		left[e.To] = i + 1
	}
}

// withoutCycles joins the halves, neither of which repeats a node, where that saves the most.
func (q *query) withoutCycles(r route) route {
	left := map[graph.ID]int{}
	q.places(left, r.tail)
	best := r
	for i, e := range r.head {
		if j, ok := left[e.From]; ok && i+j < len(best.head)+len(best.tail) {
			best = route{r.head[:i], r.tail[:j]}
		}
	}
	// The head's last node is the tail's last too, so it needs no look.
	return best
}

func (q *query) sketch() (paths []path) {
	for _, r := range q.routes() {
		paths = append(paths, r.path())
	}
	return paths
}

func (q *query) ce() (paths []path) {
	for _, r := range q.routes() {
		paths = append(paths, q.withoutCycles(r).path())
	}
	return paths
}

// cesc looks only for arcs from a head to a tail, since each half is a shortest path
// already. The paper tries a route's own tail; trying every route's reads no more arcs.
func (q *query) cesc() (paths []path) {
	routes := q.routes()
	tails := make([]branch, len(routes))
	for i, r := range routes {
		tails[i].edges = r.tail
	}
	ends := newTree(q.to, tails)
	links := map[graph.ID]link{} // a node's best arc into a tail, since routes share nodes
	for _, r := range routes {
		r = q.withoutCycles(r)
		best := r
		for i, e := range r.head {
			l, ok := links[e.From]
			if !ok {
				l = q.bestLink(e.From, ends)
				links[e.From] = l
			}
			if l.tail >= 0 && i+int(l.length) < len(best.head)+len(best.tail) {
				best = route{append(r.head[:i:i], graph.Edge{From: e.From, Arc: l.arc}), ends.path(l.tail)}
			}
		}
		paths = append(paths, r.path(), q.withoutCycles(best).path())
	}
	return paths
}

// bestLink returns the arc of a node that comes nearest to the root of t. With none, its tail is -1.
func (q *query) bestLink(node graph.ID, t *tree) link {
	best := link{tail: -1}
	for _, arc := range q.follow(node, toLandmark) {
		if i := t.find(arc.To); i >= 0 && (best.tail < 0 || 1+t.nodes[i].depth < best.length) {
			best = link{arc: arc, tail: i, length: 1 + t.nodes[i].depth}
		}
	}
	return best
}

// follow returns all of a node's arcs on one side. They last until the next call.
func (q *query) follow(node graph.ID, side side) []graph.Arc {
	q.arcs = q.view.Arcs(q.arcs[:0], node, side.filter())
	return q.arcs
}

// distinct sorts paths by length, and drops those that repeat.
func distinct(paths []path) []path {
	slices.SortFunc(paths, func(a, b path) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return slices.CompareFunc(a, b, func(x, y graph.Edge) int {
			return cmp.Or(cmp.Compare(x.To, y.To), cmp.Compare(x.Predicate, y.Predicate))
		})
	})
	return slices.CompactFunc(paths, slices.Equal)
}
