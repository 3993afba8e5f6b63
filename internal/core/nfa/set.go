package nfa

import (
	"encoding/binary"
	"iter"
	"math/bits"
)

// set is a set of small numbers. Sets that meet in an operation have one capacity.
type set []uint64

func newSet(capacity int) set { return make(set, (capacity+63)/64) }

func (s set) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s set) has(i int) bool { return s[i/64]&(1<<(i%64)) != 0 }

func (s set) addAll(t set) {
	for i := range s {
		s[i] |= t[i]
	}
}

// keep removes what t lacks, and reports whether that was anything.
func (s set) keep(t set) (changed bool) {
	for i := range s {
		changed = changed || s[i]&^t[i] != 0
		s[i] &= t[i]
	}
	return changed
}

func (s set) meets(t set) bool {
	for i := range s {
		if s[i]&t[i] != 0 {
			return true
		}
	}
	return false
}

// members yields the numbers in rising order.
func (s set) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// key returns a string that equal sets share.
func (s set) key() string {
	b := make([]byte, 0, 8*len(s))
	for _, word := range s {
		b = binary.LittleEndian.AppendUint64(b, word)
	}
	return string(b)
}
