package blockfile

import (
	"encoding/binary"
	"io"
	"slices"
)

// Writer writes a container from front to back. It keeps the first error, and
// returns it from every later call.
type Writer struct {
	w         io.Writer
	block     []byte // the block being filled
	sums      []byte
	directory []byte
	size      uint64 // of the current section
	err       error
}

// NewWriter returns a Writer that writes to w, a block at a time.
func NewWriter(w io.Writer) *Writer {
	block := append(make([]byte, 0, blockSize), Magic...)
	return &Writer{w: w, block: binary.LittleEndian.AppendUint32(block, Version)}
}

// Begin ends the current section and starts one whose name has at most 8 bytes.
func (w *Writer) Begin(name string) {
	var entry [entrySize]byte
	if copy(entry[:nameSize], name) < len(name) {
		panic("blockfile: the name " + name + " is too long")
	}
	w.directory, w.size = append(w.directory, entry[:]...), 0
}

// Write appends to the section that Begin started.
func (w *Writer) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), blockSize-len(w.block))
		w.block, rest = append(w.block, rest[:n]...), rest[n:]
		if len(w.block) == blockSize {
			w.flush()
		}
	}
	if w.err != nil {
		return 0, w.err
	}
	w.size += uint64(len(p))
	binary.LittleEndian.PutUint64(w.directory[len(w.directory)-8:], w.size)
	return len(p), nil
}

// Close writes the checksums and the directory.
func (w *Writer) Close() error {
	w.write(w.Ending())
	return w.err
}

// Ending returns what Close would write now. With it, the bytes written so far can be
// read as a file, and sections that are made from those before can then take its place.
func (w *Writer) Ending() []byte {
	end := slices.Concat(w.block, w.sums)
	if len(w.block) > 0 {
		end = binary.LittleEndian.AppendUint32(end, checksum(w.block))
	}
	start := len(end)
	end = binary.LittleEndian.AppendUint32(append(end, w.directory...), uint32(len(w.directory)/entrySize))
	return append(binary.LittleEndian.AppendUint32(end, checksum(end[start:])), Magic...)
}

func (w *Writer) flush() {
	w.sums = binary.LittleEndian.AppendUint32(w.sums, checksum(w.block))
	w.write(w.block)
	w.block = w.block[:0]
}

func (w *Writer) write(p []byte) {
	if w.err == nil {
		_, w.err = w.w.Write(p)
	}
}
