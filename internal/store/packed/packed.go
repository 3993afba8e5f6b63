// Package packed reads and writes integers of a fixed number of bits, laid end
// to end with the least significant bit first.
package packed

import (
	"encoding/binary"
	"io"
	"math/bits"
)

// MaxWidth is the widest integer that one unaligned 64-bit load always covers.
const MaxWidth = 57

// Width returns the number of bits that the integers 0 to largest need.
func Width(largest uint64) uint64 { return uint64(bits.Len64(largest)) }

// Size returns the number of bytes that count integers of that width take.
func Size(count, width uint64) uint64 { return (count*width + 7) / 8 }

// Mask returns the integer whose lowest width bits are set.
func Mask(width uint64) uint64 { return 1<<width - 1 }

// Load returns at least MaxWidth bits of data, from the given one on. Eight
// bytes must be readable there.
func Load(data []byte, bit uint64) uint64 {
	i := bit >> 3
	return binary.LittleEndian.Uint64(data[i:i+8]) >> (bit & 7)
}

const bufferSize = 32 << 10

// Writer packs integers. It keeps the first error for Close.
type Writer struct {
	w    io.Writer
	buf  []byte
	word uint64
	used uint64 // bits of word
	err  error
}

// NewWriter returns a Writer that writes to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Put appends value, which must fit in width bits.
func (w *Writer) Put(value, width uint64) {
	w.word |= value << w.used
	if w.used += width; w.used < 64 {
		return
	}
	w.buf = binary.LittleEndian.AppendUint64(w.buf, w.word)
	w.used -= 64
	w.word = value >> (width - w.used)
	if len(w.buf) >= bufferSize {
		w.flush()
	}
}

// Close fills the last byte with zeros and writes what is left.
func (w *Writer) Close() error {
	size := len(w.buf) + int(Size(w.used, 1))
	w.buf = binary.LittleEndian.AppendUint64(w.buf, w.word)[:size]
	w.flush()
	return w.err
}

func (w *Writer) flush() {
	if w.err == nil {
		_, w.err = w.w.Write(w.buf)
	}
	w.buf = w.buf[:0]
}
