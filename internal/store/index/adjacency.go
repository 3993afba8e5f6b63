package index

import (
	"io"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// shortSpan is the number of records that are quicker to scan than to bisect.
const shortSpan = 16

// adjacency is the arcs of one direction. Records have one width, so that a hub's
// arcs of one predicate are found by bisection and nothing else of it is read.
type adjacency struct {
	file            *blockfile.File
	records, starts *blockfile.Section
	shape           *shape
	inverse         bool

	width, nodeAt, originAt             uint64 // bits of a record, and where two of its fields start
	predicateMask, nodeMask, originMask uint64
}

func (a *adjacency) open(f *blockfile.File, name string, s *shape) bool {
	predicate, node, origin := s.widths()
	*a = adjacency{
		file: f, records: f.Section(name), starts: f.Section(name + startsSuffix), shape: s, inverse: name == inSection,
		width: predicate + node + origin, nodeAt: predicate, originAt: predicate + node,
		predicateMask: packed.Mask(predicate), nodeMask: packed.Mask(node), originMask: packed.Mask(origin),
	}
	return a.records != nil && a.records.Size == packed.Size(s.Triples, a.width) &&
		a.starts != nil && a.starts.Size == packed.Size(s.Terms+1, s.StartWidth)
}

// span returns the range of node's records.
func (a *adjacency) span(node graph.ID) (lo, hi uint64) {
	lo, hi = a.starts.Pair(uint64(node-1), a.shape.StartWidth)
	if lo > hi || hi > a.shape.Triples {
		_ = a.file.Fail("a node's arcs lie outside the graph")
		return 0, 0
	}
	return lo, hi
}

func (a *adjacency) check(lo, hi uint64) bool {
	return a.records.Check(lo*a.width/8, (hi*a.width+7)/8)
}

func (a *adjacency) predicate(i uint64) uint64 {
	return packed.Load(a.records.Data, i*a.width)&a.predicateMask + a.shape.Predicates.First
}

// seek returns the first record from lo up to hi whose predicate is at least p.
// It checks only the blocks that it reads, unless they are checked already.
func (a *adjacency) seek(lo, hi, p uint64, checked bool) uint64 {
	for hi-lo > shortSpan {
		mid := lo + (hi-lo)/2
		if !checked && !a.check(mid, mid+1) {
			return hi
		}
		if a.predicate(mid) < p {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	if !checked && !a.check(lo, hi) {
		return hi
	}
	data, width, mask, first := a.records.Data, a.width, a.predicateMask, a.shape.Predicates.First
	for bit := lo * width; lo < hi && packed.Load(data, bit)&mask+first < p; bit += width {
		lo++
	}
	return lo
}

func (a *adjacency) arcs(buf []graph.Arc, node graph.ID, want *graph.Set[graph.ID]) []graph.Arc {
	lo, hi := a.span(node)
	// A few thousand records lie in a block or two, so one check serves them all.
	checked := hi-lo <= 2048
	if lo == hi || checked && !a.check(lo, hi) {
		return buf
	}
	for _, p := range want.Members {
		start := a.seek(lo, hi, uint64(p), checked)
		end := a.runEnd(start, hi, uint64(p), checked)
		if want.Except {
			buf = a.decode(buf, lo, start, checked)
		} else if start < end {
			buf = a.decode(buf, start, end, checked)
		}
		if lo = end; lo == hi {
			return buf
		}
	}
	if want.Except {
		buf = a.decode(buf, lo, hi, checked)
	}
	return buf
}

// runEnd returns the first record from lo up to hi whose predicate is past p. Most runs are short.
func (a *adjacency) runEnd(lo, hi, p uint64, checked bool) uint64 {
	near := min(hi, lo+shortSpan)
	if end := a.seek(lo, near, p+1, checked); end < near || end == hi {
		return end
	}
	return a.seek(near, hi, p+1, checked)
}

// decode appends the records from lo up to hi.
func (a *adjacency) decode(buf []graph.Arc, lo, hi uint64, checked bool) []graph.Arc {
	if lo == hi || !checked && !a.check(lo, hi) {
		return buf
	}
	n := len(buf)
	buf = slices.Grow(buf, int(hi-lo))[:n+int(hi-lo)]
	if !a.unpack(buf[n:], lo*a.width) {
		_ = a.file.Fail("an arc names a term that the graph lacks")
		return buf[:n]
	}
	return buf
}

// unpack fills arcs from the records at a bit, and reports whether they are in
// range. Callers index arrays by IDs, so even a file with good checksums is not trusted.
func (a *adjacency) unpack(arcs []graph.Arc, bit uint64) bool {
	data, width, terms, predicates := a.records.Data, a.width, a.shape.Terms, a.shape.Predicates
	if a.originMask == 0 && width <= packed.MaxWidth {
		// An index file of usual size: a load for each arc, and all else in registers.
		predicateMask, nodeAt, nodeMask, inverse := a.predicateMask, a.nodeAt&63, a.nodeMask, a.inverse
		for i := range arcs {
			word := packed.Load(data, bit)
			predicate, to := word&predicateMask, word>>nodeAt&nodeMask
			if to-1 >= terms || predicate >= predicates.Count {
				return false
			}
			arcs[i] = graph.Arc{Predicate: graph.ID(predicate + predicates.First), To: graph.ID(to), Inverse: inverse}
			bit += width
		}
		return true
	}
	for i := range arcs {
		predicate, to := packed.Load(data, bit)&a.predicateMask, packed.Load(data, bit+a.nodeAt)&a.nodeMask
		if to-1 >= terms || predicate >= predicates.Count {
			return false
		}
		origin := graph.Origin(packed.Load(data, bit+a.originAt) & a.originMask)
		arcs[i] = graph.Arc{Predicate: graph.ID(predicate + predicates.First), To: graph.ID(to), Origin: origin, Inverse: a.inverse}
		bit += width
	}
	return true
}

func (a *adjacency) predicates(node graph.ID) (ids []graph.ID) {
	var one [1]graph.Arc
	for lo, hi := a.span(node); lo < hi && len(a.decode(one[:0], lo, lo+1, false)) == 1; {
		ids = append(ids, one[0].Predicate)
		lo = a.seek(lo+1, hi, uint64(one[0].Predicate)+1, false)
	}
	return ids
}

// adjacencyWriter writes the arcs of one direction, which it is given in order.
type adjacencyWriter struct {
	records, starts         *packed.Writer
	shape                   *shape
	predicate, node, origin uint64 // widths
	last                    record
	started                 uint64 // the number of starts written
	count                   uint64
}

func newAdjacencyWriter(records, starts io.Writer, s *shape) *adjacencyWriter {
	w := &adjacencyWriter{records: packed.NewWriter(records), starts: packed.NewWriter(starts), shape: s}
	w.predicate, w.node, w.origin = s.widths()
	return w
}

// add writes an arc, unless it repeats the last: a triple keeps its first origin.
func (w *adjacencyWriter) add(r record) {
	if r[from] == w.last[from] && r[predicate] == w.last[predicate] && r[to] == w.last[to] {
		return
	}
	w.last = r
	w.startThrough(uint64(r[from]))
	w.records.Put(uint64(r[predicate])-w.shape.Predicates.First, w.predicate)
	w.records.Put(uint64(r[to]), w.node)
	w.records.Put(uint64(r[origin]), w.origin)
	w.count++
}

func (w *adjacencyWriter) startThrough(node uint64) {
	for ; w.started < node; w.started++ {
		w.starts.Put(w.count, w.shape.StartWidth)
	}
}

func (w *adjacencyWriter) Close() error {
	w.startThrough(w.shape.Terms + 1)
	w.shape.Triples = w.count
	if err := w.records.Close(); err != nil {
		return err
	}
	return w.starts.Close()
}
