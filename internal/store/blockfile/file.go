// Package blockfile is the container of an index: named sections in one file,
// which is read in place and checked a block at a time, on first use. Opening
// one therefore costs the same whatever its size.
//
// All integers are little-endian, and every checksum is a CRC-32C.
//
//	magic      8 bytes, 89 'L' 'D' 'W' 0D 0A 1A 0A
//	version    uint32
//	sections   end to end
//	checksums  a uint32 for each 16 KiB of all the above; the last block may be short
//	directory  for each section a name of 8 bytes, padded with zeros, and its size as a uint64
//	footer     the number of sections as a uint32, the checksum of the directory
//	           and that number, and the magic again
//
// The checksums need no checksum: a damaged one fails its block.
package blockfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"runtime/debug"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// Magic starts and ends the file. Like PNG's, it does not survive a copy in text mode.
const Magic = "\x89LDW\r\n\x1a\n"

// Version is the format that this release writes, and the newest that it reads.
// A new optional section does not change it.
const Version = 2

const (
	blockBits  = 14
	blockSize  = 1 << blockBits
	headerSize = len(Magic) + 4
	nameSize   = 8
	entrySize  = nameSize + 8
	footerSize = 4 + 4 + len(Magic)
)

// Errors for a file that cannot be used.
var (
	ErrDamaged = errors.New("the index is damaged")
	ErrNewer   = errors.New("the index was written by a newer ldwalk")
)

func checksum(b []byte) uint32 { return crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli)) }

// File is an open container. It is safe for concurrent use.
type File struct {
	name     string
	body     []byte // what the checksums cover
	sums     []byte
	checked  []atomic.Uint64 // a bit for each block that has passed
	sections []*Section
	err      atomic.Pointer[error]

	mapped []byte       // the whole file, if it is mapped
	sparse atomic.Int64 // the blocks left to read before the system may read ahead
}

// sparseBlocks is how many blocks of a mapped file are read singly. A disk may read
// megabytes ahead at each fault. That serves a search of the whole graph, but makes
// one look-up in a cold file take longer the larger the file is.
const sparseBlocks = 128

// Open reads the directory of the file whose bytes are data, in memory or mapped.
// The name is for errors.
func Open(name string, data []byte, mapped bool) (*File, error) {
	f := &File{name: name}
	if mapped {
		f.mapped = data
		f.sparse.Store(sparseBlocks)
		stopReadAhead(data)
	}
	if len(data) < headerSize+footerSize {
		return nil, f.Fail("it is truncated")
	}
	if string(data[:len(Magic)]) != Magic {
		return nil, f.Fail("it does not start as an index does")
	}
	switch version := binary.LittleEndian.Uint32(data[len(Magic):]); {
	case version > Version:
		return nil, fmt.Errorf("%s: %w (format %d; this one reads up to %d): upgrade, or build it again with `ldwalk index`",
			name, ErrNewer, version, Version)
	case version == 0:
		return nil, f.Fail("it has no version")
	}
	if !bytes.HasSuffix(data, []byte(Magic)) {
		return nil, f.Fail("it is truncated, or its end was overwritten")
	}
	if !f.readDirectory(data) {
		return nil, f.Fail("its directory does not match its contents")
	}
	return f, nil
}

func (f *File) readDirectory(data []byte) bool {
	footer := uint64(len(data) - footerSize)
	size := uint64(binary.LittleEndian.Uint32(data[footer:])) * entrySize
	if size > footer-uint64(headerSize) {
		return false
	}
	start, end := footer-size, uint64(headerSize)
	if checksum(data[start:footer+4]) != binary.LittleEndian.Uint32(data[footer+4:]) {
		return false
	}
	for entry := data[start:footer]; len(entry) > 0; entry = entry[entrySize:] {
		s := &Section{file: f, start: end, Data: data[end:]}
		s.Name = string(bytes.TrimRight(entry[:nameSize], "\x00"))
		if s.Size = binary.LittleEndian.Uint64(entry[nameSize:]); s.Size > start-end {
			return false
		}
		end += s.Size
		f.sections = append(f.sections, s)
	}
	blocks := (end + blockSize - 1) >> blockBits
	f.body, f.sums = data[:end], data[end:start]
	f.checked = make([]atomic.Uint64, blocks/64+1)
	return uint64(len(f.sums)) == 4*blocks
}

// Trust spares the checksums of bytes that this process has just written.
func (f *File) Trust() {
	for i := range f.checked {
		f.checked[i].Store(^uint64(0))
	}
}

// Section returns the section of that name, or nil.
func (f *File) Section(name string) *Section {
	for _, s := range f.sections {
		if s.Name == name {
			return s
		}
	}
	return nil
}

// Err returns the first damage that was found.
func (f *File) Err() error {
	if err := f.err.Load(); err != nil {
		return *err
	}
	return nil
}

// Fail records that the file is damaged, and returns Err.
func (f *File) Fail(how string) error {
	if f.err.Load() == nil {
		err := fmt.Errorf("%s: %w: %s; copy it again, or build it again with `ldwalk index`", f.name, ErrDamaged, how)
		f.err.CompareAndSwap(nil, &err)
	}
	return f.Err()
}

// Guard turns a memory fault into damage. Reading a mapped file faults if another
// program has shortened it, or its disk has gone. Whatever reads a section starts with
//
//	defer f.Guard(debug.SetPanicOnFault(true))
func (f *File) Guard(previous bool) {
	debug.SetPanicOnFault(previous)
	if r := recover(); r != nil && IsFault(r) {
		_ = f.Fail("it was truncated or became unreadable while in use")
	}
}

// IsFault reports whether what recover returned is a memory fault. With any other
// panic it panics again.
func IsFault(recovered any) bool {
	_, fault := recovered.(interface{ Addr() uintptr })
	if recovered != nil && !fault {
		panic(recovered)
	}
	return fault
}

func (f *File) passed(block uint64) bool { return f.checked[block/64].Load()&(1<<(block%64)) != 0 }

func (f *File) check(first, last uint64) bool {
	for block := first; block <= last; block++ {
		if f.passed(block) {
			continue
		}
		start := block << blockBits
		end := min(start+blockSize, uint64(len(f.body)))
		if left := f.sparse.Add(-1); left > 0 {
			fetch(f.body[start:end])
		} else if left == 0 {
			resumeReadAhead(f.mapped)
		}
		if checksum(f.body[start:end]) != binary.LittleEndian.Uint32(f.sums[4*block:]) {
			_ = f.Fail(fmt.Sprintf("bytes %d to %d fail their checksum", start, end))
			return false
		}
		f.checked[block/64].Or(1 << (block % 64))
	}
	return true
}

// Section is a named part of a file.
type Section struct {
	Name string
	Size uint64
	// Data runs on past Size by at least 8 bytes, for [packed.Load]. Only the
	// bytes that have passed Check can be trusted.
	Data []byte

	file  *File
	start uint64
}

// Check reports whether the section has the bytes from lo up to hi, and they are
// as written. If not, the file's Err says why.
func (s *Section) Check(lo, hi uint64) bool {
	if lo > hi || hi > s.Size {
		_ = s.file.Fail("an offset points outside the section " + s.Name)
		return false
	}
	first, last := (s.start+lo)>>blockBits, (s.start+hi-1)>>blockBits
	return first == last && s.file.passed(first) || s.file.check(first, last)
}

// Bytes returns the bytes from lo up to hi, or nil if they do not pass Check.
func (s *Section) Bytes(lo, hi uint64) []byte {
	if !s.Check(lo, hi) {
		return nil
	}
	return s.Data[lo:hi]
}

// Uint returns the packed integer that starts at the given bit, or 0 if it does not pass Check.
func (s *Section) Uint(bit, width uint64) uint64 {
	if !s.Check(bit/8, (bit+width+7)/8) {
		return 0
	}
	return packed.Load(s.Data, bit) & packed.Mask(width)
}

// Pair returns the packed integers i and i+1, or zeros if they do not pass Check.
func (s *Section) Pair(i, width uint64) (first, second uint64) {
	bit, mask := i*width, packed.Mask(width&63)
	if !s.Check(bit/8, (bit+2*width+7)/8) {
		return 0, 0
	}
	return packed.Load(s.Data, bit) & mask, packed.Load(s.Data, bit+width) & mask
}
