package astar

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// Visits lie in chunks that never move, so a witness is only a place among them. A list
// that doubles spent a fifth of a large search on copying.
const (
	chunkSize = 32
	// Chunks are allocated together, twice as many each time, up to slabSize.
	slabSize = 128
)

// log is the visits of a search at one moment. It never changes: a search that needs
// another chunk makes a new log, so an old one can be read on any goroutine.
type log struct {
	chunks []*[chunkSize]visit
	passed []Passed // a visit that a test led to has its number here, from 1, as its origin
}

func (l *log) at(i uint32) *visit { return &l.chunks[i/chunkSize][i%chunkSize] }

// visits is the growing end of a log. Those of the present search are from first up to next.
type visits struct {
	log
	first, next uint32
	shared      *log // a copy for witnesses, or nil if it is out of date
	slab        [][chunkSize]visit
	allocated   int // chunks
}

func (vs *visits) add(v visit) {
	if int(vs.next) == len(vs.chunks)*chunkSize {
		if len(vs.slab) == 0 {
			vs.slab = make([][chunkSize]visit, min(vs.allocated+1, slabSize))
			vs.allocated += len(vs.slab)
		}
		vs.chunks, vs.slab, vs.shared = append(vs.chunks, &vs.slab[0]), vs.slab[1:], nil
	}
	*vs.at(vs.next) = v
	vs.next++
}

// restart makes room for another search. It overwrites the last, unless that has witnesses out.
func (vs *visits) restart(keep bool) {
	switch {
	case !keep:
		vs.next = vs.first
	case vs.next >= chunkSize:
		vs.chunks, vs.next, vs.shared = vs.chunks[vs.next/chunkSize:], vs.next%chunkSize, nil
	}
	if vs.first = vs.next; vs.passed != nil {
		vs.passed, vs.shared = nil, nil
	}
}

func (vs *visits) witness(i uint32) Witness {
	if vs.shared == nil {
		vs.shared = new(vs.log)
	}
	return Witness{vs.shared, i}
}

// Witness is the way to an answer. It is safe to keep, and to use on any goroutine.
// The zero Witness has no steps.
type Witness struct {
	log  *log
	last uint32
}

// Path returns the steps from the start to the answer.
func (w Witness) Path() []graph.Edge {
	if w.log == nil {
		return []graph.Edge{}
	}
	v := w.log.at(w.last)
	path := make([]graph.Edge, v.length)
	for ; v.length > 0; v = w.log.at(v.parent) {
		if v.predicate != graph.None { // or else it is a test
			path[v.length-1] = graph.Edge{
				From: w.log.at(v.parent).node,
				Arc:  graph.Arc{Predicate: v.predicate, To: v.node, Origin: v.origin, Inverse: v.inverse},
			}
		}
	}
	return path
}

// Passed returns the tests that the witness passed, in order.
func (w Witness) Passed() (all []Passed) {
	for i := w.last; w.log != nil && w.log.at(i).parent != i; i = w.log.at(i).parent {
		if v := w.log.at(i); v.predicate == graph.None && v.origin != 0 {
			all = append(all, w.log.passed[v.origin-1])
		}
	}
	slices.Reverse(all)
	return all
}
