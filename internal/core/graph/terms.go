package graph

import (
	"encoding/binary"
	"hash/maphash"
	"sync"
	"unsafe"

	"github.com/ldwalk/ldwalk/rdf"
)

// Terms gives IDs to the terms that one run meets. It implements [Names]; an
// Origin is the ID of the URL or file name taken as an IRI, which costs nothing
// where a node's IRI is its document's URL.
//
// A term costs its bytes and about 20 more, none of them pointers. A map and a
// slice of strings cost about 70 more, and the collector has to scan them.
type Terms struct {
	mu     sync.RWMutex
	seed   maphash.Seed
	blocks [][]byte // keys, each after its length; bytes once written never change
	places []place  // by ID
	bytes  int64    // of the blocks
	slots  []ID     // open addressing, at most half full
	tags   []uint8  // some bits of the hash in each slot, which save reading a key that differs
}

type place struct{ block, offset uint32 }

// Blocks double in size, so that a small run stays small.
const firstBlock, largestBlock = 1 << 10, 1 << 20

// NewTerms returns an empty table.
func NewTerms() *Terms {
	return &Terms{seed: maphash.MakeSeed(), places: make([]place, 1), slots: make([]ID, 64), tags: make([]uint8, 64)}
}

// ID returns the ID of t, and gives it the next one if it has none.
func (d *Terms) ID(t rdf.Term) ID {
	if t.IsZero() {
		return None
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	i, tag := d.slot(t.Key())
	if d.slots[i] != None {
		return d.slots[i]
	}
	id := d.add(t.Key())
	d.slots[i], d.tags[i] = id, tag
	if 2*len(d.places) > len(d.slots) {
		d.slots, d.tags = make([]ID, 2*len(d.slots)), make([]uint8, 2*len(d.slots))
		for old := ID(1); old <= id; old++ {
			i, tag := d.slot(d.key(old))
			d.slots[i], d.tags[i] = old, tag
		}
	}
	return id
}

// Find returns the ID of t, or None if it has none.
func (d *Terms) Find(t rdf.Term) ID {
	d.mu.RLock()
	defer d.mu.RUnlock()
	i, _ := d.slot(t.Key())
	return d.slots[i]
}

// Term returns the term that id stands for, without allocating.
func (d *Terms) Term(id ID) rdf.Term {
	if id == None {
		return rdf.Term{}
	}
	d.mu.RLock()
	defer d.mu.RUnlock()
	return rdf.FromKey(d.key(id))
}

// Kind returns the kind of the term that id stands for.
func (d *Terms) Kind(id ID) rdf.Kind { return d.Term(id).Kind() }

// OriginOf returns the Origin for a URL or a file name.
func (d *Terms) OriginOf(name string) Origin { return Origin(d.ID(rdf.IRI(name))) }

// Origin returns the URL or file name that o stands for.
func (d *Terms) Origin(o Origin) string { return d.Term(ID(o)).Value() }

// Len returns the number of terms. Their IDs are 1 to Len.
func (d *Terms) Len() int {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return len(d.places) - 1
}

// Size returns the bytes that the table holds.
func (d *Terms) Size() int64 {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.bytes + 8*int64(cap(d.places)) + 5*int64(len(d.slots))
}

// slot returns the slot that holds key's ID, or the empty one where it belongs.
func (d *Terms) slot(key string) (i uint64, tag uint8) {
	mask, hash := uint64(len(d.slots)-1), maphash.String(d.seed, key)
	i, tag = hash&mask, uint8(hash>>56)
	for d.slots[i] != None && (d.tags[i] != tag || d.key(d.slots[i]) != key) {
		i = (i + 1) & mask
	}
	return i, tag
}

func (d *Terms) key(id ID) string {
	p := d.places[id]
	b := d.blocks[p.block][p.offset:]
	size, n := binary.Uvarint(b)
	return unsafe.String(&b[n], size)
}

func (d *Terms) add(key string) ID {
	last, need := len(d.blocks)-1, len(key)+binary.MaxVarintLen32
	if last < 0 || cap(d.blocks[last])-len(d.blocks[last]) < need {
		size := min(firstBlock<<min(len(d.blocks), 10), largestBlock)
		d.blocks = append(d.blocks, make([]byte, 0, max(size, need)))
		d.bytes += int64(max(size, need))
		last++
	}
	block := d.blocks[last]
	d.places = append(d.places, place{uint32(last), uint32(len(block))})
	d.blocks[last] = append(binary.AppendUvarint(block, uint64(len(key))), key...)
	return ID(len(d.places) - 1)
}
