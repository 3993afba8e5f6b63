package index

import (
	"encoding/binary"
	"runtime/debug"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/minheap"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
)

// Starts is as in [graph.Whole].
func (x *Index) Starts(f *graph.Filter, done <-chan struct{}) (next func() graph.ID) {
	if x.Format1() || f.Out.Except || f.In.Except {
		node := graph.None
		every := func() graph.ID {
			if !x.Has(node + 1) {
				return graph.None
			}
			node++
			return node
		}
		return Keep(every, func(node graph.ID) bool { return x.CountArcs(node, f) > 0 }, done)
	}
	var lists []func() graph.ID
	for side, want := range sides(f) {
		for _, p := range want.Members {
			if number, ok := slices.BinarySearch(x.predicates, p); ok {
				lists = append(lists, x.list(side, number, done).next)
			}
		}
	}
	return Unite(lists...)
}

// Keep returns the nodes of a list that pass a test. It ends early once done is closed.
func Keep(next func() graph.ID, passes func(graph.ID) bool, done <-chan struct{}) func() graph.ID {
	var steps uint
	return func() graph.ID {
		for ; steps%256 != 0 || !isClosed(done); steps++ {
			if node := next(); node == graph.None || passes(node) {
				steps++
				return node
			}
		}
		return graph.None
	}
}

func isClosed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}

// Unite merges lists of nodes in rising order, and gives each node once.
func Unite(lists ...func() graph.ID) func() graph.ID {
	if len(lists) == 1 {
		return lists[0]
	}
	var heads minheap.Heap[func() graph.ID]
	advance := func(list func() graph.ID) {
		if node := list(); node != graph.None {
			heads.Push(uint64(node), list)
		}
	}
	for _, list := range lists {
		advance(list)
	}
	var last uint64
	return func() graph.ID {
		for heads.Len() > 0 {
			node, list := heads.Pop()
			if advance(list); node != last {
				last = node
				return graph.ID(node)
			}
		}
		return graph.None
	}
}

// listReader reads the nodes of one predicate, a few at a time.
type listReader struct {
	index   *Index
	section *blockfile.Section
	at, end uint64
	done    <-chan struct{}
	last    uint64
	unread  []graph.ID
	buffer  [64]graph.ID
}

func (x *Index) list(side, number int, done <-chan struct{}) (r *listReader) {
	r = &listReader{index: x, section: x.file.Section([...]string{outSection, inSection}[side] + listsSuffix), done: done}
	defer x.file.Guard(debug.SetPanicOnFault(true))
	if number > 0 {
		r.at = x.countsOf(number - 1).ListEnd[side]
	}
	r.end = x.countsOf(number).ListEnd[side]
	return r
}

func (r *listReader) next() graph.ID {
	if len(r.unread) == 0 {
		if r.fill(); len(r.unread) == 0 {
			return graph.None
		}
	}
	node := r.unread[0]
	r.unread = r.unread[1:]
	return node
}

func (r *listReader) fill() {
	if r.at >= r.end || isClosed(r.done) {
		return
	}
	x := r.index
	defer x.file.Guard(debug.SetPanicOnFault(true))
	data := r.section.Bytes(r.at, min(r.end, r.at+uint64(len(r.buffer))*binary.MaxVarintLen32))
	for r.unread = r.buffer[:0]; len(data) > 0 && len(r.unread) < len(r.buffer); {
		step, n := binary.Uvarint(data)
		if n <= 0 || step == 0 || step > x.shape.Terms-r.last {
			_, r.at = x.file.Fail("its list of a predicate's nodes cannot be decoded"), r.end
			return
		}
		r.last, r.at, data = r.last+step, r.at+uint64(n), data[n:]
		r.unread = append(r.unread, graph.ID(r.last))
	}
}
