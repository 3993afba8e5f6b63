package index

import (
	"encoding/binary"
	"math"
	"runtime/debug"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

func (x *Index) openPredicates() bool {
	ids, n := x.file.Section(predicatesSection), x.shape.Numbered
	x.counts = x.file.Section(countsSection)
	if ids == nil || ids.Size != 4*n || x.counts == nil || x.counts.Size != countsSize*(n+1) || n == 0 && x.shape.Triples > 0 ||
		x.file.Section(outSection+listsSuffix) == nil || x.file.Section(inSection+listsSuffix) == nil {
		return false
	}
	x.predicates = make([]graph.ID, 0, n)
	last := graph.None
	for data := ids.Bytes(0, ids.Size); len(data) > 0; data = data[4:] {
		id := graph.ID(binary.LittleEndian.Uint32(data))
		if id <= last || !x.Has(id) {
			return false
		}
		x.predicates, last = append(x.predicates, id), id
	}
	return uint64(len(x.predicates)) == n
}

func (x *Index) countsOf(number int) (c predicateCounts) {
	if data := x.counts.Bytes(uint64(number)*countsSize, uint64(number+1)*countsSize); data != nil {
		for i, field := range []*uint64{&c.Triples, &c.Nodes[0], &c.Nodes[1], &c.ListEnd[0], &c.ListEnd[1]} {
			*field = binary.LittleEndian.Uint64(data[8*i:])
		}
	}
	return c
}

// Counts is as in [graph.Whole].
func (x *Index) Counts(predicate graph.ID) graph.Counts {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	if x.Format1() {
		return x.estimate(predicate)
	}
	number, ok := slices.BinarySearch(x.predicates, predicate)
	if predicate == graph.None {
		number = len(x.predicates)
	} else if !ok {
		return graph.Counts{Exact: true}
	}
	c := x.countsOf(number)
	return graph.Counts{Triples: int64(c.Triples), Subjects: int64(c.Nodes[0]), Objects: int64(c.Nodes[1]), Exact: true}
}

// samples is how many records of each side stand for an index of format 1. Counting
// them all would make its first query take as long as reading the file.
const samples = 512

func (x *Index) estimate(predicate graph.ID) graph.Counts {
	if x.shape.Triples == 0 || predicate != graph.None && !x.shape.Predicates.has(predicate) {
		return graph.Counts{Exact: true}
	}
	c := x.sampled()[predicate]
	if c.Triples == 0 { // rarer than the sample can show
		c.Triples = int64(x.shape.Triples/(4*samples)) + 1
	}
	for _, nodes := range []*int64{&c.Subjects, &c.Objects} {
		if *nodes == 0 || *nodes > c.Triples {
			*nodes = c.Triples
		}
	}
	return c
}

// sample estimates the counts. A record that is one of k with its node and predicate
// stands for a kth of a node.
func (x *Index) sample() map[graph.ID]graph.Counts {
	defer x.file.Guard(debug.SetPanicOnFault(true))
	type sums struct {
		triples float64
		nodes   [2]float64
	}
	n, found := min(x.shape.Triples, samples), map[graph.ID]*sums{graph.None: {}}
	weight := float64(x.shape.Triples) / float64(n)
	for side, a := range []*adjacency{&x.out, &x.in} {
		for i := range n {
			// The offset keeps the sample out of step with data that repeats.
			at := min(uint64((float64(i)+math.Mod(float64(i)*math.Phi, 1))*weight), x.shape.Triples-1)
			arcs := a.decode(nil, at, at+1)
			if len(arcs) == 0 {
				return nil
			}
			p := arcs[0].Predicate
			if found[p] == nil {
				found[p] = &sums{}
			}
			lo, hi := a.span(a.owner(at))
			start := a.seek(lo, hi, key(p, 0))
			found[p].triples += weight / 2
			found[p].nodes[side] += weight / float64(max(a.runEnd(start, hi, p)-start, 1))
			found[graph.None].nodes[side] += weight / float64(max(hi-lo, 1))
		}
	}
	found[graph.None].triples = float64(x.shape.Triples)
	round := func(f float64) int64 { return int64(math.Ceil(f - 1e-6)) }
	counts := map[graph.ID]graph.Counts{}
	for p, s := range found {
		counts[p] = graph.Counts{Triples: round(s.triples), Subjects: round(s.nodes[0]), Objects: round(s.nodes[1])}
	}
	return counts
}
