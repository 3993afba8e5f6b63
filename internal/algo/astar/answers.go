package astar

import (
	"math"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/minheap"
)

// Answer is a node that the path reaches. It is safe to keep, and to use on any goroutine.
type Answer struct {
	Witness
	Node     graph.ID
	Shortest bool // proven to be so, over what could be read
	Length   int
}

// answers are the nodes found in an accepting state, held or handed out.
type answers struct {
	held            minheap.Queue // length<<32 | visit
	found, released int
	limit           int
	target          graph.ID // if set, the only node that counts

	// Once the answers found fill the limit, ceiling is the length of the last
	// that fits. A visit whose estimate is not below it can change nothing.
	ceiling int
	lengths tally // of the answers no longer than the ceiling
}

// standing is what a visit is as an answer.
type standing uint8

const (
	noAnswer standing = iota // or a shorter way has replaced it
	held
	handedOut // it, or an earlier way to its node
)

func (a *answers) clear() {
	a.held.Clear()
	a.lengths.clear()
	a.found, a.released, a.ceiling = 0, 0, math.MaxInt
}

// offer takes v, which is to be visit i, in place of a longer way to its node, or of nil.
func (a *answers) offer(v *visit, i uint32, old *visit) {
	switch {
	case a.target != graph.None && v.node != a.target:
		return
	case old == nil:
		a.found++
	case old.standing == handedOut:
		v.standing = handedOut
		return
	default:
		old.standing = noAnswer
		if length := int(old.length); a.limit > 0 && length <= a.ceiling {
			a.lengths.remove(length)
		}
	}
	v.standing = held
	a.held.Push(uint64(v.length)<<32 | uint64(i))
	if a.limit > 0 && int(v.length) <= a.ceiling {
		a.lengths.add(int(v.length))
		if a.lengths.total >= a.limit {
			a.ceiling = a.lengths.trim(a.limit)
		}
	}
}

func (a *answers) full() bool { return a.limit > 0 && a.released >= a.limit }

func (a *answers) shortestHeld(visits *visits) (length int, ok bool) {
	for ; a.found > a.released; a.held.Pop() {
		if key := a.held.Peek(); visits.at(uint32(key)).standing == held {
			return int(key >> 32), true
		}
	}
	return 0, false
}

// release hands out the answer that shortestHeld found, and returns its visit.
func (a *answers) release(visits *visits) uint32 {
	i := uint32(a.held.Pop())
	visits.at(i).standing = handedOut
	a.released++
	return i
}

// tally counts things by a small number, such as a length.
type tally struct {
	counts []int32
	floor  int // no count below it is positive
	total  int
}

func (t *tally) clear() { t.counts, t.total = t.counts[:0], 0 }

func (t *tally) add(n int) {
	if n >= len(t.counts) {
		t.counts = append(slices.Grow(t.counts, 8), make([]int32, n+1-len(t.counts))...)
	}
	if t.total == 0 || n < t.floor {
		t.floor = n
	}
	t.counts[n]++
	t.total++
}

func (t *tally) remove(n int) {
	t.counts[n]--
	t.total--
}

// least returns the least number counted, or math.MaxInt if there is none.
func (t *tally) least() int {
	if t.total == 0 {
		return math.MaxInt
	}
	for t.counts[t.floor] == 0 {
		t.floor++
	}
	return t.floor
}

// trim drops the greatest numbers while at least keep things remain, and returns the greatest left.
func (t *tally) trim(keep int) int {
	for {
		last := len(t.counts) - 1
		if t.total-int(t.counts[last]) < keep {
			return last
		}
		t.total -= int(t.counts[last])
		t.counts = t.counts[:last]
	}
}
