package hdt

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"strings"

	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// The types of control block.
const (
	globalPart = iota + 1
	headerPart
	dictionaryPart
	triplesPart
)

// The first byte of each structure that can be read.
const (
	plainBitmap = 1
	logSequence = 1
	frontCoded  = 2
)

// largestBlock bounds the work of decoding one term. hdt-cpp writes blocks of 16.
const largestBlock = 1 << 12

// reader takes structures off the front of a file. After the first error it returns zeros.
type reader struct {
	data []byte
	at   uint64
	part string
	err  error
}

func (r *reader) fail(how string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: its %s, near byte %d: %s", ErrDamaged, r.part, r.at, how)
	}
}

func (r *reader) refuse(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: %s; convert it to N-Triples with the tool that wrote it", ErrUnsupported, fmt.Sprintf(format, args...))
	}
}

func (r *reader) take(n uint64) []byte {
	if n > uint64(len(r.data))-r.at {
		r.fail("the file is truncated")
	}
	if r.err != nil {
		return nil
	}
	r.at += n
	return r.data[r.at-n : r.at]
}

// uint reads a little-endian integer of size bytes.
func (r *reader) uint(size uint64) uint64 {
	var word [8]byte
	copy(word[:], r.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (r *reader) vbyte() uint64 {
	value, n := vbyte(r.data[r.at:])
	if n == 0 {
		r.fail("the file is truncated, or a number is too long")
	}
	r.take(uint64(n))
	return value
}

// vbyte decodes seven bits a byte, low ones first. Unlike in a uvarint, the high
// bit marks the last byte. The size is 0 if there is no such number.
func vbyte(data []byte) (value uint64, size int) {
	for i, b := range data[:min(len(data), 9)] {
		if value |= uint64(b&0x7f) << (7 * i); b&0x80 != 0 {
			return value, i + 1
		}
	}
	return 0, 0
}

func (r *reader) text() string {
	text, _, _ := bytes.Cut(r.data[r.at:], []byte{0})
	r.take(uint64(len(text)) + 1)
	return string(text)
}

func (r *reader) verify(sum, size uint64) {
	if r.uint(size) != sum {
		r.fail("a checksum is wrong")
	}
}

// preamble ends the few fields, read since start, that describe a structure.
func (r *reader) preamble(start uint64) { r.verify(uint64(crc8(r.data[start:r.at])), 1) }

// payload reads the bulk of a structure.
func (r *reader) payload(size uint64) []byte {
	data := r.take(size)
	r.verify(uint64(crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli))), 4)
	return data
}

// control reads a control block and returns its properties. An empty format allows any.
func (r *reader) control(part uint64, format string) map[string]string {
	r.part = [...]string{globalPart: "start", headerPart: "header", dictionaryPart: "dictionary", triplesPart: "triples"}[part]
	start := r.at
	if string(r.take(uint64(len(Magic)))) != Magic || r.uint(1) != part {
		r.fail("a control block is missing")
	}
	found, list := r.text(), r.text()
	r.verify(uint64(crc16(r.data[start:r.at])), 2)
	if format != "" && found != format {
		r.refuse("it uses the format %q where %s can be read", found, format)
	}
	properties := map[string]string{}
	for property := range strings.SplitSeq(list, ";") {
		name, value, _ := strings.Cut(property, "=")
		properties[name] = value
	}
	return properties
}

// begin reads the type of a structure, and returns where that starts.
func (r *reader) begin(what string, want uint64) (start uint64) {
	start = r.at
	if found := r.uint(1); found != want {
		r.refuse("it has a %s of type %d, or is damaged at byte %d", what, found, start)
	}
	return start
}

// sequence is count integers of one width.
type sequence struct {
	data         []byte
	count, width uint64
}

func (s sequence) at(i uint64) uint64 {
	bit := i * s.width
	var word [8]byte
	copy(word[:], s.data[bit/8:])
	return packed.Load(word[:], bit%8) & packed.Mask(s.width)
}

func (r *reader) sequence() sequence {
	start := r.begin("sequence", logSequence)
	s := sequence{width: r.uint(1), count: r.vbyte()}
	r.preamble(start)
	if s.width > packed.MaxWidth || s.count > math.MaxUint64/64 {
		r.refuse("it has %d integers of %d bits", s.count, s.width)
	}
	s.data = r.payload(packed.Size(s.count, s.width))
	return s
}

func (r *reader) bitmap() sequence {
	start := r.begin("bitmap", plainBitmap)
	s := sequence{width: 1, count: r.vbyte()}
	r.preamble(start)
	size := packed.Size(s.count, 1)
	// An empty bitmap may still take a byte. If not, the checksum of nothing follows, which is zero.
	if size == 0 && !bytes.HasPrefix(r.data[r.at:], make([]byte, 4)) {
		size = 1
	}
	s.data = r.payload(size)
	return s
}

// section is sorted strings, each ending in a zero byte. All but the first of a
// block start with the number of bytes that they share with the one before.
type section struct {
	count, blockSize uint64
	blocks           sequence
	text             []byte
}

func (r *reader) section() section {
	start := r.begin("dictionary section", frontCoded)
	count, size, blockSize := r.vbyte(), r.vbyte(), r.vbyte()
	r.preamble(start)
	if count > 0 && (blockSize == 0 || blockSize > largestBlock) {
		r.refuse("its dictionary has blocks of %d strings, and 1 to %d can be read", blockSize, largestBlock)
	}
	return section{count, blockSize, r.sequence(), r.payload(size)}
}

// key decodes string id, counting from 1, in buf. It returns nil if there is none.
func (s *section) key(buf []byte, id uint64) []byte {
	if id--; id >= s.count || id/s.blockSize >= s.blocks.count {
		return nil
	}
	text := s.text[min(s.blocks.at(id/s.blockSize), uint64(len(s.text))):]
	for i := range id%s.blockSize + 1 {
		if i > 0 {
			shared, n := vbyte(text)
			if n == 0 || shared > uint64(len(buf)) {
				return nil
			}
			buf, text = buf[:shared], text[n:]
		}
		end := bytes.IndexByte(text, 0)
		if end < 0 {
			return nil
		}
		buf, text = append(buf, text[:end]...), text[end+1:]
	}
	return buf
}

// crc8 is CRC-8-CCITT, with the polynomial 0x07.
func crc8(data []byte) (crc uint8) {
	for _, b := range data {
		crc ^= b
		for range 8 {
			crc = crc<<1 ^ 0x07*(crc>>7)
		}
	}
	return crc
}

// crc16 is CRC-16-ANSI, with the polynomial 0x8005 reflected.
func crc16(data []byte) (crc uint16) {
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}
