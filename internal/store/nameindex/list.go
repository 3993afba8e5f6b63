package nameindex

import (
	"iter"

	"github.com/ldwalk/ldwalk/internal/minheap"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// fanOut is the number of values that one of the next level stands for.
const fanOut = 16

// signature has a bit for the first byte of a word, for its first two and for its first
// three. So a word's signature holds that of any start of it.
type signature uint16

const signatureBits = 16

func signatureOf(word string) (s signature) {
	var hash uint32
	for i := range min(len(word), 3) {
		hash = (hash + uint32(word[i])) * 0x9E3779B1
		s |= 1 << (hash >> 28)
	}
	return s
}

// layout is the bits that a list's values have below the entry's number.
type layout struct{ placeWidth, signatureWidth uint64 }

func (l layout) valueWidth(entries uint64) uint64 {
	return packed.Width(entries) + l.placeWidth + l.signatureWidth
}

func (l layout) entry(value uint64) uint64 { return value >> (l.placeWidth + l.signatureWidth) }

// list is packed values, each an entry's number above a word's place and signature. Further levels
// follow, each with the least of every fanOut values of the level before, until one has
// at most fanOut. So the least values of a range are found without reading the range.
type list struct {
	section *blockfile.Section
	count   uint64
	layout
	width  uint64
	levels []uint64 // where each starts
}

func (l *list) open(section *blockfile.Section, count, entries uint64, fields layout) bool {
	*l = list{section: section, count: count, layout: fields, width: fields.valueWidth(entries), levels: []uint64{0}}
	total := count
	for count > fanOut {
		count = (count + fanOut - 1) / fanOut
		l.levels, total = append(l.levels, total), total+count
	}
	return section != nil && l.width <= packed.MaxWidth && section.Size == packed.Size(total, l.width)
}

func (l *list) value(level int, i uint64) uint64 {
	return l.section.Uint((l.levels[level]+i)*l.width, l.width)
}

func (l *list) at(i uint64) (entry, place uint64) {
	value := l.value(0, i)
	return l.entry(value), value >> l.signatureWidth & packed.Mask(l.placeWidth)
}

// span is a range of a list.
type span struct{ lo, hi uint64 }

func (s span) size() uint64 { return s.hi - s.lo }

// rising yields the entries of a span, the lowest number first.
func (l *list) rising(s span) iter.Seq[uint64] {
	type position struct {
		level int
		i     uint64
	}
	return func(yield func(entry uint64) bool) {
		var open minheap.Heap[position]
		push := func(level int, lo, hi uint64) {
			for i := lo; i < hi; i++ {
				open.Push(l.value(level, i), position{level, i})
			}
		}
		// Whole groups are left to the level above.
		for level, lo, hi := 0, s.lo, s.hi; ; level++ {
			first, end := (lo+fanOut-1)/fanOut, hi/fanOut
			if first >= end || level == len(l.levels)-1 {
				push(level, lo, hi)
				break
			}
			push(level, lo, first*fanOut)
			push(level, end*fanOut, hi)
			lo, hi = first, end
		}
		for open.Len() > 0 {
			if value, p := open.Pop(); p.level > 0 {
				push(p.level-1, p.i*fanOut, (p.i+1)*fanOut)
			} else if !yield(l.entry(value)) {
				return
			}
		}
	}
}

// scan calls f with the entries of a span, in no order, whose signatures hold want.
func (l *list) scan(s span, want signature, f func(entry uint64)) {
	if !l.section.Check(s.lo*l.width/8, (s.hi*l.width+7)/8) {
		return
	}
	data, width, bits := l.section.Data, l.width, uint64(want)&packed.Mask(l.signatureWidth)
	for bit, end := s.lo*width, s.hi*width; bit < end; bit += width {
		if value := packed.Load(data, bit); value&bits == bits {
			f(l.entry(value & packed.Mask(width)))
		}
	}
}
