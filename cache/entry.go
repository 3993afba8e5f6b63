package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"net/http"
	"strings"
	"time"

	"github.com/klauspost/compress/snappy"
)

// name is what an entry is filed under: the start of its key's SHA-256.
type name [16]byte

func nameOf(key string) name {
	sum := sha256.Sum256([]byte(key))
	return name(sum[:])
}

// entry is a response or, with no status and no header, a Memo's value.
type entry struct {
	born    time.Time // when its age was 0
	status  int
	header  http.Header
	body    []byte
	agent   string // the User-Agent that it is for, if it varies on that
	private bool
	robots  bool // it is a robots.txt
}

// An encoded entry starts with these fields, in little-endian order. The text of
// its header and its body follow.
const (
	magic = "ldc1"

	atChecksum = 4  // 4 bytes: CRC-32C of the name and of all that follows
	atBorn     = 8  // 8 bytes: nanoseconds since 1970
	atStatus   = 16 // 2 bytes
	atFlags    = 18 // 2 bytes
	atTextSize = 20 // 4 bytes
	atText     = 24
)

const (
	flagPrivate = 1 << iota
	flagRobots
	flagSnappy
)

func checksum(n name, data []byte) uint32 {
	table := crc32.MakeTable(crc32.Castagnoli) // made once, by the library
	return crc32.Update(crc32.Checksum(n[:], table), table, data[atBorn:])
}

func (e *entry) encode(n name) []byte {
	text := append(make([]byte, 0, 512), e.agent+"\n"...)
	for field, values := range e.header {
		for _, value := range values {
			text = append(text, field+":"+value+"\n"...)
		}
	}
	var flags uint16
	if e.private {
		flags |= flagPrivate
	}
	if e.robots {
		flags |= flagRobots
	}
	body := e.body
	// Within one block of the disk there is nothing to save.
	if atText+len(text)+len(body) > blockSize && snappy.MaxEncodedLen(len(body)) >= 0 {
		body, flags = snappy.Encode(nil, body), flags|flagSnappy
	}
	data := make([]byte, atText, atText+len(text)+len(body))
	data = append(append(data, text...), body...)
	copy(data, magic)
	binary.LittleEndian.PutUint64(data[atBorn:], uint64(e.born.UnixNano()))
	binary.LittleEndian.PutUint16(data[atStatus:], uint16(e.status))
	binary.LittleEndian.PutUint16(data[atFlags:], flags)
	binary.LittleEndian.PutUint32(data[atTextSize:], uint32(len(text)))
	binary.LittleEndian.PutUint32(data[atChecksum:], checksum(n, data))
	return data
}

// intact reports whether data is a whole entry of that name.
func intact(n name, data []byte) bool {
	return len(data) >= atText && string(data[:atChecksum]) == magic &&
		binary.LittleEndian.Uint32(data[atChecksum:]) == checksum(n, data) &&
		uint64(binary.LittleEndian.Uint32(data[atTextSize:])) <= uint64(len(data)-atText)
}

// decode returns the entry in data, which is intact or nil. The body may share memory with data.
func decode(data []byte) *entry {
	if data == nil {
		return nil
	}
	flags, end := binary.LittleEndian.Uint16(data[atFlags:]), atText+int(binary.LittleEndian.Uint32(data[atTextSize:]))
	e := &entry{
		born:    time.Unix(0, int64(binary.LittleEndian.Uint64(data[atBorn:]))),
		status:  int(binary.LittleEndian.Uint16(data[atStatus:])),
		header:  http.Header{},
		body:    data[end:len(data):len(data)],
		private: flags&flagPrivate != 0,
		robots:  flags&flagRobots != 0,
	}
	var text string
	e.agent, text, _ = strings.Cut(string(data[atText:end]), "\n")
	for line := range strings.Lines(text) {
		field, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ":")
		e.header[field] = append(e.header[field], value)
	}
	if flags&flagSnappy != 0 {
		var err error
		if e.body, err = snappy.Decode(nil, e.body); err != nil {
			return nil
		}
	}
	return e
}
