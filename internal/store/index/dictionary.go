package index

import (
	"encoding/binary"
	"io"
	"math"
	"sort"
	"strings"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/keysort"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// bucketSize is the number of keys from one that is written in full to the next.
const bucketSize = 16

// dictionary is the terms. A key is written as two uvarints and some bytes: how
// much of the key before it to keep, how many bytes to add, and those.
type dictionary struct {
	file         *blockfile.File
	keys, starts *blockfile.Section
	count        uint64

	cache  []atomic.Pointer[decodedBucket] // by bucket; nil if none are kept
	cached atomic.Int64                    // bytes
}

func (d *dictionary) open(f *blockfile.File, count uint64) bool {
	d.file, d.keys, d.starts, d.count = f, f.Section(termsSection), f.Section(termsSection+startsSuffix), count
	return d.keys != nil && d.starts != nil && d.starts.Size == packed.Size(d.buckets()+1, bucketStartWidth)
}

func (d *dictionary) buckets() uint64 { return (d.count + bucketSize - 1) / bucketSize }

func (d *dictionary) bucket(i uint64) []byte {
	return d.keys.Bytes(d.starts.Pair(i, bucketStartWidth))
}

// entry splits off the first entry of data, which follows a key of that length.
// A sound entry adds at least one byte, so add is nil only for a damaged one.
func (d *dictionary) entry(data []byte, previous int) (keep int, add, rest []byte) {
	if len(data) > 2 && data[0]|data[1] < 0x80 { // both numbers take one byte, as nearly always
		if keep, end := int(data[0]), 2+int(data[1]); keep <= previous && 2 < end && end <= len(data) {
			return keep, data[2:end], data[end:]
		}
	}
	shared, n := binary.Uvarint(data)
	if n > 0 && shared <= uint64(previous) {
		size, m := binary.Uvarint(data[n:])
		if m > 0 && size > 0 && size <= uint64(len(data)-n-m) {
			return int(shared), data[n+m:][:size], data[n+m:][size:]
		}
	}
	_ = d.file.Fail("its dictionary cannot be decoded")
	return 0, nil, nil
}

// key returns the ith key, counting from 0.
func (d *dictionary) key(i uint64) string {
	key, data := make([]byte, 0, 256), d.bucket(i/bucketSize)
	for range i%bucketSize + 1 {
		keep, add, rest := d.entry(data, len(key))
		key, data = append(key[:keep], add...), rest
	}
	return string(key)
}

// A dictionary of up to mostCachedTerms keeps the buckets that it has decoded, up to
// mostCachedBytes. In a larger one few would be read twice.
const mostCachedTerms, mostCachedBytes = 1 << 20, 64 << 20

// decodedBucket is the keys of a bucket, end to end.
type decodedBucket struct {
	keys   string
	starts [bucketSize + 1]uint16
}

func (b *decodedBucket) key(i uint64) string {
	return b.keys[b.starts[i%bucketSize]:b.starts[i%bucketSize+1]]
}

// cachingKey is key, and keeps the whole bucket if there is room.
func (d *dictionary) cachingKey(i uint64) string {
	if d.cache == nil || d.cached.Load() > mostCachedBytes {
		return d.key(i)
	}
	data := d.bucket(i / bucketSize)
	if len(data) > math.MaxUint16/bucketSize {
		return d.key(i)
	}
	b, keys, previous := new(decodedBucket), make([]byte, 0, 2048), 0
	for n := range min(bucketSize, d.count-i/bucketSize*bucketSize) {
		keep, add, rest := d.entry(data, len(keys)-previous)
		if add == nil {
			return ""
		}
		keys, previous, data = append(append(keys, keys[previous:previous+keep]...), add...), len(keys), rest
		b.starts[n+1] = uint16(len(keys))
	}
	b.keys = string(keys)
	d.cached.Add(int64(len(keys)) + 64)
	d.cache[i/bucketSize].Store(b)
	return b.key(i)
}

func (d *dictionary) find(want string) graph.ID {
	after := sort.Search(int(d.buckets()), func(i int) bool {
		_, head, _ := d.entry(d.bucket(uint64(i)), 0)
		return string(head) > want
	})
	if after == 0 {
		return graph.None
	}
	first := uint64(after-1) * bucketSize
	key, data := make([]byte, 0, 256), d.bucket(uint64(after-1))
	for i := first; i < min(first+bucketSize, d.count); i++ {
		keep, add, rest := d.entry(data, len(key))
		if key, data = append(key[:keep], add...), rest; add != nil && string(key) == want {
			return graph.ID(i + 1)
		}
	}
	return graph.None
}

// dictionaryWriter writes the keys, which it is given in order.
type dictionaryWriter struct {
	keys        io.Writer
	starts      *packed.Writer
	shape       *shape
	last, entry []byte
	size        uint64
}

// add writes a key, unless it repeats the last, and returns its ID.
func (w *dictionaryWriter) add(key string) (graph.ID, error) {
	s := w.shape
	if key == string(w.last) {
		return graph.ID(s.Terms), nil
	}
	if s.Terms == MaxTerms {
		return graph.None, ErrTooLarge
	}
	if s.Terms%bucketSize == 0 {
		w.starts.Put(w.size, bucketStartWidth)
		w.last = w.last[:0]
	}
	w.entry = keysort.AppendEntry(w.entry[:0], w.last, key)
	w.last, w.size = append(w.last[:0], key...), w.size+uint64(len(w.entry))
	s.Terms++
	switch key[0] {
	case '"':
		s.Literals.cover(graph.ID(s.Terms))
	case '_':
		s.Blanks.cover(graph.ID(s.Terms))
	case '<':
		if strings.HasPrefix(key, "<(") {
			s.TripleTerms.cover(graph.ID(s.Terms))
		}
	}
	_, err := w.keys.Write(w.entry)
	return graph.ID(s.Terms), err
}

func (w *dictionaryWriter) Close() error {
	w.starts.Put(w.size, bucketStartWidth)
	return w.starts.Close()
}
