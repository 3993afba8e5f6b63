package index

import (
	"hash/maphash"
	"runtime"

	"github.com/ldwalk/ldwalk/internal/store/keysort"
)

// termTable numbers the terms of a chunk from 1, as they come.
type termTable struct {
	seed   maphash.Seed
	keys   keysort.Arena
	places []keysort.Place
	slots  []slot // open addressing, at most half full
	shift  uint   // from a hash to its first slot
	bytes  int64
}

// slot keeps its hash, so that neither a collision nor growing reads a key.
type slot struct {
	hash  uint32 // 0 if the slot is empty
	place keysort.Place
}

// bytesPerTerm is a term's peak cost besides its key: the slots as they grow, its
// place, and its header in the arena. Sorting takes over the room of the slots.
const bytesPerTerm = 48 + 8 + 8

func newTermTable() *termTable {
	return &termTable{seed: maphash.MakeSeed(), slots: make([]slot, 64), shift: 32 - 6}
}

func (t *termTable) hash(key string) uint32 { return uint32(maphash.String(t.seed, key)) | 1 }

// fetch reads the memory that looking up those hashes will need. In a table larger
// than the processor's cache the misses then overlap, where id would wait for each.
func (t *termTable) fetch(hashes []uint32) {
	var touched uint32
	for _, hash := range hashes {
		touched += t.slots[hash>>t.shift].hash
	}
	for _, hash := range hashes {
		if s := t.slots[hash>>t.shift]; s.hash == hash {
			touched += t.keys.Number(s.place)
		}
	}
	runtime.KeepAlive(touched)
}

func (t *termTable) id(key string, hash uint32) uint32 {
	i, mask := int(hash>>t.shift), len(t.slots)-1
	for ; t.slots[i].hash != 0; i = (i + 1) & mask {
		if s := t.slots[i]; s.hash == hash && t.keys.Key(s.place) == key {
			return t.keys.Number(s.place)
		}
	}
	id := uint32(len(t.places) + 1)
	t.slots[i] = slot{hash, t.keys.Add(key, id)}
	t.places, t.bytes = append(t.places, t.slots[i].place), t.bytes+int64(len(key))+bytesPerTerm
	if 2*len(t.places) > len(t.slots) {
		t.grow()
	}
	return id
}

// grow moves through both tables from front to back, since a slot is the top of its hash.
func (t *termTable) grow() {
	old := t.slots
	t.slots, t.shift = make([]slot, 2*len(old)), t.shift-1
	for _, s := range old {
		if s.hash == 0 {
			continue
		}
		i := int(s.hash >> t.shift)
		for t.slots[i].hash != 0 {
			i = (i + 1) & (len(t.slots) - 1)
		}
		t.slots[i] = s
	}
}
