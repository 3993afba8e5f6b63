package connect

import (
	"container/heap"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// MaxElimination bounds the edges of one strongly connected component plus the
// detours that eliminating its nodes adds. It admits a clique of 110 nodes or a
// ring of 250,000, and is reached in a fraction of a second.
const MaxElimination = 500_000

// ComponentError says that a strongly connected component is past MaxElimination.
type ComponentError struct {
	Node         graph.ID // one of its members
	Nodes, Edges int
}

func (e *ComponentError) Error() string {
	return fmt.Sprintf("%d nodes with %d edges among them all reach one another, and describing their cycles would take more than %d steps",
		e.Nodes, e.Edges, MaxElimination)
}

// matrix holds the paths between the nodes of a component that are not yet
// eliminated, through those that are. A node is its index among the members.
type matrix struct {
	algebra *algebra
	cells   map[ends]term
	rows    []row
}

type row struct {
	loops     term
	in, out   []int32 // neighbours, among them some that are gone
	ins, outs int     // those that are not
	gone      bool
}

// detours is the number of cells that eliminating the node would write.
func (r *row) detours() int { return r.ins * r.outs }

func (m *matrix) add(from, to int32, paths term) {
	if from == to {
		m.rows[from].loops = m.algebra.alt(m.rows[from].loops, paths)
		return
	}
	old := m.cells[ends{from, to}]
	m.cells[ends{from, to}] = m.algebra.alt(old, paths)
	if old == nothing {
		tail, head := &m.rows[from], &m.rows[to]
		tail.out, tail.outs = append(tail.out, to), tail.outs+1
		head.in, head.ins = append(head.in, from), head.ins+1
	}
}

// take removes a cell and returns what it held.
func (m *matrix) take(from, to int32) term {
	paths := m.cells[ends{from, to}]
	delete(m.cells, ends{from, to})
	m.rows[from].outs--
	m.rows[to].ins--
	return paths
}

// eliminate appends the path sequence of one component, whose members are in
// rising order, or reports false if that is past MaxElimination.
//
// It is Gaussian elimination. The node with the fewest detours goes first
// (Markowitz's rule), which keeps trees and rings linear.
func eliminate(a *algebra, entries []entry, members []int32, edges []entry) ([]entry, bool) {
	budget := MaxElimination - len(edges)
	if budget < 0 {
		return nil, false
	}
	m := matrix{a, make(map[ends]term, len(edges)), make([]row, len(members))}
	for _, e := range edges {
		from, _ := slices.BinarySearch(members, e.from)
		to, _ := slices.BinarySearch(members, e.to)
		m.add(int32(from), int32(to), e.paths)
	}
	queue := make(pivots, len(members))
	for v := range queue {
		queue[v] = pivot{m.rows[v].detours(), int32(v)}
	}
	heap.Init(&queue)

	gone := func(v int32) bool { return m.rows[v].gone }
	var descending []entry // from a later node to an earlier one
	var onward []term
	for queue.Len() > 0 {
		p := heap.Pop(&queue).(pivot)
		v, r := p.node, &m.rows[p.node]
		if r.gone || p.detours != r.detours() {
			continue
		}
		if budget -= p.detours; budget < 0 {
			return nil, false
		}
		r.gone, r.in, r.out = true, slices.DeleteFunc(r.in, gone), slices.DeleteFunc(r.out, gone)
		loops := a.star(r.loops)
		if loops != empty {
			entries = append(entries, entry{members[v], members[v], loops})
		}
		onward = onward[:0]
		for _, w := range r.out {
			paths := m.take(v, w)
			onward, entries = append(onward, paths), append(entries, entry{members[v], members[w], paths})
		}
		for _, u := range r.in {
			paths := a.seq(m.take(u, v), loops)
			descending = append(descending, entry{members[u], members[v], paths})
			for i, w := range r.out {
				m.add(u, w, a.seq(paths, onward[i]))
			}
		}
		for _, w := range slices.Concat(r.in, r.out) {
			heap.Push(&queue, pivot{m.rows[w].detours(), w})
		}
	}
	// Reversed, all that arrives at a node comes before all that leaves it.
	slices.Reverse(descending)
	return append(entries, descending...), true
}

type pivot struct {
	detours int // when it was queued
	node    int32
}

// pivots implements heap.Interface.
type pivots []pivot

func (p pivots) Len() int      { return len(p) }
func (p pivots) Swap(i, j int) { p[i], p[j] = p[j], p[i] }
func (p pivots) Less(i, j int) bool {
	return p[i].detours < p[j].detours || p[i].detours == p[j].detours && p[i].node < p[j].node
}
func (p *pivots) Push(x any) { *p = append(*p, x.(pivot)) }
func (p *pivots) Pop() any {
	last := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return last
}
