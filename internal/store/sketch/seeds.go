package sketch

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// sampler draws the seed sets.
//
// The paper draws evenly from all nodes. Here only nodes with arcs both ways are
// drawn, since no path runs through the others. And every other round favours
// hubs, which lie on many short paths; the rest reach what is far from them.
type sampler struct {
	degrees    [2][]uint32
	candidates []graph.ID
	sums       []uint64 // of the weights of the candidates up to each
	sets       int      // in one round
}

func newSampler(degrees [2][]uint32) *sampler {
	s := &sampler{degrees: degrees}
	s.candidates, s.sums = make([]graph.ID, 0, len(degrees[0])), make([]uint64, 0, len(degrees[0]))
	var sum uint64
	for node := range graph.ID(len(degrees[0])) {
		if weight := s.weight(node); weight > 0 {
			sum += weight
			s.candidates, s.sums = append(s.candidates, node), append(s.sums, sum)
		}
	}
	s.sets = bits.Len(uint(len(s.candidates)))
	return s
}

// weight is the number of paths of two arcs through a node, bounded so that no sum overflows.
func (s *sampler) weight(node graph.ID) uint64 {
	return uint64(min(s.degrees[toLandmark][node], 1<<15) * min(s.degrees[fromLandmark][node], 1<<15))
}

// draw fills an empty slice with the seeds of one search, the heaviest first. A
// node takes the first of its nearest seeds as its landmark, so two nodes tend to take the same.
func (s *sampler) draw(seeds []graph.ID, search int) []graph.ID {
	// PCG's stream is fixed for good, unlike that of the methods of rand.Rand.
	random := rand.NewPCG(2010, uint64(search))
	below := func(n uint64) uint64 {
		high, _ := bits.Mul64(random.Uint64(), n)
		return high
	}
	// A node that is drawn twice makes the set smaller, which does no harm.
	for range 1 << (search % s.sets) {
		var i int
		if search/s.sets%2 == 0 {
			i, _ = slices.BinarySearch(s.sums, below(s.sums[len(s.sums)-1])+1)
		} else {
			i = int(below(uint64(len(s.candidates))))
		}
		seeds = append(seeds, s.candidates[i])
	}
	slices.SortFunc(seeds, func(a, b graph.ID) int { return cmp.Or(cmp.Compare(s.weight(b), s.weight(a)), cmp.Compare(a, b)) })
	return slices.Compact(seeds)
}
