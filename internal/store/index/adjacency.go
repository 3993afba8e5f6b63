package index

import (
	"io"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// shortSpan is the number of records that are quicker to scan than to bisect.
const shortSpan = 24

// adjacency is the arcs of one direction. Records have one width, so that a hub's
// arcs of one predicate are found by bisection and nothing else of it is read.
type adjacency struct {
	file            *blockfile.File
	records, starts *blockfile.Section
	shape           *shape
	predicates      []graph.ID // by number; nil in format 1
	count           uint64     // of records
	inverse         bool

	width, nodeAt, originAt             uint64 // bits of a record, and where two of its fields start
	predicateMask, nodeMask, originMask uint64
}

func (a *adjacency) open(x *Index, name string) bool {
	f, s := x.file, &x.shape
	t, _ := orderOf(name)
	predicate, node, origin := s.widths(t)
	*a = adjacency{
		file: f, records: f.Section(name), starts: f.Section(name + startsSuffix),
		shape: s, predicates: x.predicates, count: *s.records(t), inverse: name == inSection,
		width: predicate + node + origin, nodeAt: predicate, originAt: predicate + node,
		predicateMask: packed.Mask(predicate), nodeMask: packed.Mask(node), originMask: packed.Mask(origin),
	}
	return a.records != nil && a.records.Size == packed.Size(a.count, a.width) &&
		a.starts != nil && a.starts.Size == packed.Size(s.Terms+1, s.StartWidth)
}

// span returns the range of node's records.
func (a *adjacency) span(node graph.ID) (lo, hi uint64) {
	lo, hi = a.starts.Pair(uint64(node-1), a.shape.StartWidth)
	if lo > hi || hi > a.count {
		_ = a.file.Fail("a node's arcs lie outside the graph")
		return 0, 0
	}
	return lo, hi
}

// owner returns the node that has record i.
func (a *adjacency) owner(i uint64) graph.ID {
	return graph.ID(1 + sort.Search(int(a.shape.Terms)-1, func(n int) bool {
		_, hi := a.span(graph.ID(n + 1))
		return hi > i
	}))
}

func (a *adjacency) check(lo, hi uint64) bool {
	return a.records.Check(lo*a.width/8, (hi*a.width+7)/8)
}

// predicateAt returns the predicate of the record at a bit, or graph.None if there is no such.
func (a *adjacency) predicateAt(bit uint64) graph.ID {
	n := packed.Load(a.records.Data, bit) & a.predicateMask
	if n < uint64(len(a.predicates)) {
		return a.predicates[n]
	}
	if a.predicates == nil && n < a.shape.Predicates.Count {
		return graph.ID(a.shape.Predicates.First + n)
	}
	return graph.None
}

// key orders the records of a node.
func key(predicate, to graph.ID) uint64 { return uint64(predicate)<<32 | uint64(to) }

func (a *adjacency) key(i uint64) uint64 {
	return key(a.predicateAt(i*a.width), graph.ID(packed.Load(a.records.Data, i*a.width+a.nodeAt)&a.nodeMask))
}

// seek returns the first record from lo up to hi whose key is at least k. It checks
// only the blocks that it reads.
func (a *adjacency) seek(lo, hi, k uint64) uint64 {
	// A few thousand records lie in a block or two, so one check serves them all.
	for hi-lo > 2048 {
		mid := lo + (hi-lo)/2
		if !a.check(mid, mid+1) {
			return hi
		}
		if a.key(mid) < k {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	if lo == hi || !a.check(lo, hi) {
		return hi
	}
	for lo < hi {
		if mid := lo + (hi-lo)/2; a.key(mid) < k {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// runEnd returns the first record from lo up to hi whose predicate is past p. Most runs are short.
func (a *adjacency) runEnd(lo, hi uint64, p graph.ID) uint64 {
	near, past := min(hi, lo+3), key(p, math.MaxUint32)
	if end := a.seek(lo, near, past); end < near {
		return end
	}
	return a.seek(near, hi, past)
}

// runs yields the ranges of a node's records, from lo up to hi, whose predicates want holds.
func (a *adjacency) runs(lo, hi uint64, want *graph.Set[graph.ID]) iter.Seq2[uint64, uint64] {
	return func(yield func(start, end uint64) bool) {
		for _, p := range want.Members {
			start := a.seek(lo, hi, key(p, 0))
			end := a.runEnd(start, hi, p)
			if want.Except && lo < start && !yield(lo, start) || !want.Except && start < end && !yield(start, end) {
				return
			}
			lo = end
		}
		if want.Except && lo < hi {
			yield(lo, hi)
		}
	}
}

func (a *adjacency) arcs(buf []graph.Arc, node graph.ID, want *graph.Set[graph.ID]) []graph.Arc {
	lo, hi := a.span(node)
	return a.selected(buf, lo, hi, want)
}

// selected appends those of a node's records, from lo up to hi, whose predicates want holds.
func (a *adjacency) selected(buf []graph.Arc, lo, hi uint64, want *graph.Set[graph.ID]) []graph.Arc {
	if hi-lo > shortSpan || want.Except {
		for start, end := range a.runs(lo, hi, want) {
			buf = a.decode(buf, start, end)
		}
		return buf
	}
	if lo == hi || !a.check(lo, hi) {
		return buf
	}
	members := want.Members
	for bit, end := lo*a.width, hi*a.width; bit < end; bit += a.width {
		p := a.predicateAt(bit)
		for p > members[0] {
			if members = members[1:]; len(members) == 0 {
				return buf
			}
		}
		if p == members[0] {
			arc := a.arcAt(bit, p)
			if !a.sound(arc) {
				return buf
			}
			buf = append(buf, arc)
		}
	}
	return buf
}

func (a *adjacency) arcAt(bit uint64, p graph.ID) graph.Arc {
	return graph.Arc{
		Predicate: p, Inverse: a.inverse,
		To:     graph.ID(packed.Load(a.records.Data, bit+a.nodeAt) & a.nodeMask),
		Origin: graph.Origin(packed.Load(a.records.Data, bit+a.originAt) & a.originMask),
	}
}

// sound reports whether an arc is in range. Callers index arrays by IDs, so even a
// file with good checksums is not trusted.
func (a *adjacency) sound(arc graph.Arc) bool {
	return arc.Predicate != graph.None && uint64(arc.To)-1 < a.shape.Terms || a.unsound()
}

func (a *adjacency) unsound() bool {
	_ = a.file.Fail("an arc names a term that the graph lacks")
	return false
}

// decode appends the records from lo up to hi.
func (a *adjacency) decode(buf []graph.Arc, lo, hi uint64) []graph.Arc {
	if lo == hi || !a.check(lo, hi) {
		return buf
	}
	n := len(buf)
	buf = slices.Grow(buf, int(hi-lo))[:n+int(hi-lo)]
	if !a.unpack(buf[n:], lo*a.width) {
		return buf[:n]
	}
	return buf
}

// unpack fills arcs from the records at a bit, and reports whether they are sound.
func (a *adjacency) unpack(arcs []graph.Arc, bit uint64) bool {
	if a.originMask == 0 && a.width <= packed.MaxWidth && a.predicates != nil {
		// An index file of usual size: a load for each arc, and all else in registers.
		data, width, terms, predicates := a.records.Data, a.width, a.shape.Terms, a.predicates
		predicateMask, nodeAt, nodeMask, inverse := a.predicateMask, a.nodeAt&63, a.nodeMask, a.inverse
		for i := range arcs {
			word := packed.Load(data, bit)
			number, to := word&predicateMask, word>>nodeAt&nodeMask
			if to-1 >= terms || number >= uint64(len(predicates)) {
				return a.unsound()
			}
			arcs[i] = graph.Arc{Predicate: predicates[number], To: graph.ID(to), Inverse: inverse}
			bit += width
		}
		return true
	}
	for i := range arcs {
		if arcs[i] = a.arcAt(bit, a.predicateAt(bit)); !a.sound(arcs[i]) {
			return false
		}
		bit += a.width
	}
	return true
}

// between appends the records, from lo up to hi, that have a predicate and an other end.
func (a *adjacency) between(buf []graph.Arc, lo, hi uint64, p, other graph.ID) []graph.Arc {
	start := a.seek(lo, hi, key(p, other))
	end := start
	for end < hi && a.check(end, end+1) && a.key(end) == key(p, other) {
		end++
	}
	return a.decode(buf, start, end)
}

func (a *adjacency) joining(buf []graph.Arc, node, other graph.ID, want *graph.Set[graph.ID]) []graph.Arc {
	lo, hi := a.span(node)
	predicates := want.Members
	if want.Except {
		predicates = slices.DeleteFunc(a.predicatesOf(node), func(p graph.ID) bool { return !want.Has(p) })
	}
	for _, p := range predicates {
		buf = a.between(buf, lo, hi, p, other)
	}
	return buf
}

func (a *adjacency) predicatesOf(node graph.ID) (ids []graph.ID) {
	var one [1]graph.Arc
	for lo, hi := a.span(node); lo < hi && len(a.decode(one[:0], lo, lo+1)) == 1; {
		ids = append(ids, one[0].Predicate)
		lo = a.runEnd(lo+1, hi, one[0].Predicate)
	}
	return ids
}

// adjacencyWriter writes the arcs of one direction, which it is given in order.
type adjacencyWriter struct {
	records, starts         *packed.Writer
	shape                   *shape
	table                   table
	predicate, node, origin uint64 // widths
	last                    record
	started                 uint64 // the number of starts written
	count                   uint64
}

func newAdjacencyWriter(records, starts io.Writer, s *shape, t table) *adjacencyWriter {
	w := &adjacencyWriter{records: packed.NewWriter(records), starts: packed.NewWriter(starts), shape: s, table: t}
	w.predicate, w.node, w.origin = s.widths(t)
	return w
}

// add writes a record, whose predicate is a number, and reports whether it was new.
// A triple keeps its first origin.
func (w *adjacencyWriter) add(r record) bool {
	if r[from] == w.last[from] && r[predicate] == w.last[predicate] && r[to] == w.last[to] &&
		(w.table == triples || r[origin] == w.last[origin]) {
		return false
	}
	w.last = r
	w.startThrough(uint64(r[from]))
	w.records.Put(uint64(r[predicate]), w.predicate)
	w.records.Put(uint64(r[to]), w.node)
	w.records.Put(uint64(r[origin]), w.origin)
	w.count++
	return true
}

func (w *adjacencyWriter) startThrough(node uint64) {
	for ; w.started < node; w.started++ {
		w.starts.Put(w.count, w.shape.StartWidth)
	}
}

func (w *adjacencyWriter) Close() error {
	w.startThrough(w.shape.Terms + 1)
	*w.shape.records(w.table) = w.count
	if err := w.records.Close(); err != nil {
		return err
	}
	return w.starts.Close()
}
