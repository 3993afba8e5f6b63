package index

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// sortKey holds eight bytes of a key as a number.
type sortKey struct {
	word  uint64
	size  uint32 // how many of the eight the key has
	index uint32
}

// sortKeys sorts distinct keys that agree before depth, eight bytes at a time.
// IRIs share long prefixes, which comparing whole strings would read again and again.
func sortKeys(order []sortKey, keys []string, depth int) {
	// Past this depth the recursion could grow with the length of a literal.
	if len(order) <= 8 || depth > 512 {
		slices.SortFunc(order, func(a, b sortKey) int { return cmp.Compare(keys[a.index][depth:], keys[b.index][depth:]) })
		return
	}
	for i := range order {
		var word [8]byte
		order[i].size = uint32(copy(word[:], keys[order[i].index][depth:]))
		order[i].word = binary.BigEndian.Uint64(word[:])
	}
	slices.SortFunc(order, func(a, b sortKey) int {
		if a.word != b.word {
			return cmp.Compare(a.word, b.word)
		}
		return int(a.size) - int(b.size)
	})
	for len(order) > 0 {
		n := 1
		for n < len(order) && order[n].word == order[0].word && order[n].size == order[0].size {
			n++
		}
		if n > 1 {
			sortKeys(order[:n], keys, depth+8)
		}
		order = order[n:]
	}
}

// sorter orders records by counting, one field at a time. That is stable, so
// equal triples stay in the order in which they were added.
type sorter struct {
	records, spare []record
	starts         []uint32
}

func newSorter(records []record, terms int) *sorter {
	return &sorter{records, make([]record, len(records)), make([]uint32, terms+2)}
}

// forward sorts the records.
func (s *sorter) forward() { s.by(to, predicate, from) }

// backward turns the records round and sorts them, after forward.
func (s *sorter) backward() {
	for i := range s.records {
		r := &s.records[i]
		r[from], r[to] = r[to], r[from]
	}
	s.by(predicate, from)
}

func (s *sorter) by(fields ...int) {
	for _, field := range fields {
		clear(s.starts)
		for i := range s.records {
			s.starts[s.records[i][field]+1]++
		}
		for i := 1; i < len(s.starts); i++ {
			s.starts[i] += s.starts[i-1]
		}
		for i := range s.records {
			at := &s.starts[s.records[i][field]]
			s.spare[*at] = s.records[i]
			*at++
		}
		s.records, s.spare = s.spare, s.records
	}
}
