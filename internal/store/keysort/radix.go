package keysort

import (
	"encoding/binary"
	"math/bits"
	"runtime"
	"slices"
	"strings"
)

// item is a key being sorted. Its word is seven bytes of the key, and then how many
// bytes are left from there on, up to eight. So words compare as the keys do.
type item struct {
	word  uint64
	place Place
}

const (
	wordBytes = 7
	// Past this depth the recursion could grow with the length of a literal.
	deepest = 512
	// lookAhead is how many keys are fetched from memory at once.
	lookAhead = 32
)

// Sorted calls yield with the keys at those places, in byte order, until it fails.
func (a *Arena) Sorted(places []Place, yield func(key string, number uint32) error) error {
	items := make([]item, len(places))
	for i, p := range places {
		items[i].place = p
	}
	a.sortFrom(items, make([]item, len(items)), 0)
	for batch := range slices.Chunk(items, lookAhead) {
		a.fetch(batch)
		for _, it := range batch {
			if err := yield(a.Key(it.place), a.Number(it.place)); err != nil {
				return err
			}
		}
	}
	return nil
}

// fetch reads some keys. These loads do not wait for each other, as they would amid other work.
func (a *Arena) fetch(batch []item) {
	var touched uint32
	for _, it := range batch {
		touched += a.Number(it.place)
	}
	runtime.KeepAlive(touched)
}

// sortFrom sorts keys that agree before depth. IRIs share long prefixes, which
// comparing whole strings would read again and again.
func (a *Arena) sortFrom(items, spare []item, depth int) {
	if depth > deepest {
		slices.SortFunc(items, func(x, y item) int { return strings.Compare(a.Key(x.place)[depth:], a.Key(y.place)[depth:]) })
		return
	}
	for i := range items {
		if i%lookAhead == 0 {
			a.fetch(items[i:min(i+lookAhead, len(items))])
		}
		rest := a.Key(items[i].place)[depth:]
		if len(rest) > wordBytes {
			items[i].word = binary.BigEndian.Uint64([]byte(rest[:8]))&^0xFF | 8
			continue
		}
		var word [8]byte
		word[7] = byte(copy(word[:], rest))
		items[i].word = binary.BigEndian.Uint64(word[:])
	}
	sortWords(items, spare)
	for len(items) > 0 {
		n := 1
		for n < len(items) && items[n].word == items[0].word {
			n++
		}
		if n > 1 && byte(items[0].word) > wordBytes {
			a.sortFrom(items[:n], spare, depth+wordBytes)
		}
		items = items[n:]
	}
}

// sortWords sorts by the first byte in which the words differ, and each bucket likewise.
func sortWords(items, spare []item) {
	if len(items) <= 32 {
		for i := 1; i < len(items); i++ {
			it, j := items[i], i
			for ; j > 0 && items[j-1].word > it.word; j-- {
				items[j] = items[j-1]
			}
			items[j] = it
		}
		return
	}
	var differ uint64
	for i := range items {
		differ |= items[i].word ^ items[0].word
	}
	if differ == 0 {
		return
	}
	shift := (bits.Len64(differ) - 1) &^ 7
	var ends [256]uint32
	for i := range items {
		ends[byte(items[i].word>>shift)]++
	}
	var start uint32
	for b, count := range ends {
		ends[b], start = start, start+count
	}
	for _, it := range items {
		at := &ends[byte(it.word>>shift)]
		spare[*at] = it
		*at++
	}
	copy(items, spare)
	start = 0
	for _, end := range ends {
		if end-start > 1 {
			sortWords(items[start:end], spare)
		}
		start = end
	}
}
