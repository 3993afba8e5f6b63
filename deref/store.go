package deref

import (
	"encoding/binary"
	"math"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/paged"
)

// store holds the documents of a run by URL. Most are small, have no details, and
// are never asked for again. Those it packs into bytes, at a quarter of the size.
type store struct {
	whole  map[graph.ID]*document
	places paged.Array[uint32] // by URL: the block's number from 1, then the offset in it; or 0
	blocks [][]byte
}

const blockSize = 1 << 16

// put stores d in place of any other for its URL, and returns the bytes that it takes.
// If it must stay the same object, keepWhole says so.
func (s *store) put(d *document, keepWhole bool) (size int64) {
	most := (len(d.data) + 3) * binary.MaxVarintLen32
	if keepWhole || d.details != nil || most > blockSize/8 || len(s.blocks) == math.MaxUint16 {
		if s.whole == nil {
			s.whole = map[graph.ID]*document{}
		}
		s.whole[d.url], *s.places.At(uint32(d.url)) = d, 0
		return d.size()
	}
	if len(s.blocks) == 0 || len(s.blocks[len(s.blocks)-1])+most > blockSize {
		s.blocks = append(s.blocks, make([]byte, 0, blockSize))
	}
	block := &s.blocks[len(s.blocks)-1]
	start, triples := len(*block), d.triples
	if d.permanent {
		triples = 1 // a redirect has none, so the number is free
	}
	*s.places.At(uint32(d.url)) = uint32(len(s.blocks)*blockSize + start)
	for _, n := range [...]uint32{uint32(d.next), triples, uint32(len(d.data))} {
		*block = binary.AppendUvarint(*block, uint64(n))
	}
	for i, id := range d.data {
		*block = binary.AppendUvarint(*block, uint64(id^d.mask(i)))
	}
	return int64(len(*block)-start) + 4
}

// mask makes the numbers small: a subject or an object is often the document's own
// IRI, and a predicate has one of the first IDs.
func (d *document) mask(i int) graph.ID {
	if i%3 == predicate {
		return 0
	}
	return d.url
}

// get returns the document for a URL, or nil.
func (s *store) get(url graph.ID) *document {
	place := *s.places.At(uint32(url))
	if place == 0 {
		return s.whole[url]
	}
	packed := s.blocks[place/blockSize-1][place%blockSize:]
	next := func() uint32 {
		n, size := binary.Uvarint(packed)
		packed = packed[size:]
		return uint32(n)
	}
	d := &document{url: url, next: graph.ID(next()), triples: next()}
	if d.next != graph.None {
		d.permanent, d.triples = d.triples == 1, 0
	}
	d.data = make([]graph.ID, next())
	for i := range d.data {
		d.data[i] = graph.ID(next()) ^ d.mask(i)
	}
	return d
}
