package index

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// record is an arc and the node that it leaves.
type record [4]uint32

// The fields of a record, in the order by which records are sorted.
const (
	from = iota
	predicate
	to
	origin
)

// What a chunk costs at its peak, in bytes, besides the keys themselves.
const (
	bytesPerTriple = 16 + 16      // its record, and the room to sort it
	bytesPerTerm   = 32 + 16 + 20 // the hash table as it grows, the key's header, the sorting
)

// chunk is as many triples as fit in memory, in IDs of its own.
type chunk struct {
	names    *graph.Terms
	count    graph.ID // of terms
	records  []record
	previous rdf.Triple
	last     record
	bytes    int64
	sorter   *sorter
}

func newChunk() *chunk { return &chunk{names: graph.NewTerms()} }

func (c *chunk) add(t rdf.Triple, o graph.Origin) {
	// Most files keep a subject's triples together.
	if t.Subject != c.previous.Subject {
		c.last[from] = c.id(t.Subject)
	}
	if t.Predicate != c.previous.Predicate {
		c.last[predicate] = c.id(t.Predicate)
	}
	c.last[to], c.last[origin] = c.id(t.Object), uint32(o)
	c.previous = t
	c.records = append(c.records, c.last)
	c.bytes += bytesPerTriple
}

func (c *chunk) id(t rdf.Term) uint32 {
	id := c.names.ID(t)
	if id > c.count {
		c.count = id
		c.bytes += int64(len(t.Key())) + bytesPerTerm
	}
	return uint32(id)
}

// A chunk that holds the whole graph is [sorted] by itself.

func (c *chunk) terms(add func(key string) (graph.ID, error)) error {
	for _, key := range c.sortTerms() {
		if _, err := add(key); err != nil {
			return err
		}
	}
	return nil
}

func (c *chunk) prepare(predicates *idRange, step func(int) error) error {
	coverPredicates(predicates, c.records)
	c.sorter = newSorter(c.records, int(c.count))
	c.sorter.forward()
	return step(len(c.records))
}

func (c *chunk) arcs(inverse bool, add func(record) error) error {
	if inverse {
		c.sorter.backward()
	}
	for _, r := range c.sorter.records {
		if err := add(r); err != nil {
			return err
		}
	}
	return nil
}

func coverPredicates(predicates *idRange, records []record) {
	for i := range records {
		predicates.cover(graph.ID(records[i][predicate]))
	}
}

// sortTerms returns the keys in order, and renames the records so that ID n is the nth.
func (c *chunk) sortTerms() []string {
	keys, order := make([]string, c.count), make([]sortKey, c.count)
	for i := range keys {
		keys[i], order[i].index = c.names.Term(graph.ID(i+1)).Key(), uint32(i)
	}
	c.names = nil
	sortKeys(order, keys, 0)
	sorted, ids := make([]string, c.count), make([]uint32, c.count+1)
	for i, k := range order {
		sorted[i], ids[k.index+1] = keys[k.index], uint32(i+1)
	}
	rename(c.records, ids)
	return sorted
}

func rename(records []record, ids []uint32) {
	for i := range records {
		r := &records[i]
		r[from], r[predicate], r[to] = ids[r[from]], ids[r[predicate]], ids[r[to]]
	}
}
