// Package keysort sorts byte strings: in memory by radix, and on disk by merging.
package keysort

import (
	"encoding/binary"
	"unsafe"
)

// MaxBytes is the most that an Arena should be given. It can address twice that,
// which leaves room for the unused ends of its blocks.
const MaxBytes = 8 << 30

// A Place counts in units of 4 bytes, within a block of at most 1 MiB. Blocks
// double up to that size, so that a small graph stays small.
const (
	unit       = 4
	blockBits  = 18
	firstBlock = 1 << 10
)

// Place is where an Arena keeps a key.
type Place uint32

// Arena holds keys, each with a number, in blocks that the collector need not scan.
// The zero Arena is empty.
type Arena struct{ blocks [][]byte }

// Add keeps a copy of key.
func (a *Arena) Add(key string, number uint32) Place {
	last, need := len(a.blocks)-1, 4+binary.MaxVarintLen64+len(key)+unit
	if last < 0 || cap(a.blocks[last])-len(a.blocks[last]) < need {
		// A key that is larger than a block has one to itself.
		a.blocks = append(a.blocks, make([]byte, 0, max(firstBlock<<min(len(a.blocks), 10), need)))
		last++
	}
	block := a.blocks[last]
	place := Place(last<<blockBits | len(block)/unit)
	block = append(binary.AppendUvarint(binary.LittleEndian.AppendUint32(block, number), uint64(len(key))), key...)
	a.blocks[last] = block[:(len(block)+unit-1)/unit*unit]
	return place
}

func (a *Arena) at(p Place) []byte { return a.blocks[p>>blockBits][p&(1<<blockBits-1)*unit:] }

// Number returns the number that was kept with a key.
func (a *Arena) Number(p Place) uint32 { return binary.LittleEndian.Uint32(a.at(p)) }

// Key returns a key, without copying it.
func (a *Arena) Key(p Place) string {
	b := a.at(p)[4:]
	size, n := uint64(b[0]), 1
	if size >= 0x80 {
		size, n = binary.Uvarint(b)
	}
	return unsafe.String(unsafe.SliceData(b[n:]), size)
}
