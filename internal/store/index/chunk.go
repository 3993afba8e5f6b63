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
	origin // in a quad, the graph's name
)

// table is one of the two sets of records. Each is written in two orders.
type table int

const (
	triples table = iota // by subject, and turned: by object
	quads                // the triples of named graphs: by subject, and turned: by graph
	tables
)

// termFields is the number of a record's fields, from the first, that hold terms.
func (t table) termFields() int { return [...]int{triples: 3, quads: 4}[t] }

// turn puts records into the fields of their second order.
func (t table) turn(records []record) {
	for i, r := range records {
		if t == triples {
			records[i] = record{r[to], r[predicate], r[from], r[origin]}
		} else {
			records[i] = record{r[origin], r[predicate], r[from], r[to]}
		}
	}
}

const (
	bytesPerRecord = 16 + 16 // itself, and the room to sort it
	pageRecords    = 1 << 14
	// batchSize is the number of statements whose terms are looked up together.
	batchSize = 32
)

type statement struct {
	terms  [4]rdf.Term // the last is the graph's name, or zero
	origin graph.Origin
}

// chunk is as many triples as fit in memory, in IDs of its own.
type chunk struct {
	names    *termTable
	pending  []statement
	previous [4]rdf.Term
	last     record
	pages    [tables][][]record // one slice would be copied again and again as it grew
	counts   [tables]int

	records [tables][]record // once the terms are sorted
	spare   []record
}

func newChunk() *chunk { return &chunk{names: newTermTable()} }

func (c *chunk) bytes() int64 {
	return c.names.bytes + bytesPerRecord*int64(c.counts[triples]+c.counts[quads])
}

func (c *chunk) add(s statement) {
	if c.pending = append(c.pending, s); len(c.pending) == batchSize {
		c.flush()
	}
}

// flush numbers the pending terms. Most files keep a subject's triples together, so
// a term is looked up only where it differs from the statement before.
func (c *chunk) flush() {
	var buffer [4 * batchSize]uint32
	var changed [batchSize][4]bool
	hashes := buffer[:0]
	for i := range c.pending {
		for field, t := range &c.pending[i].terms {
			if !t.IsZero() && t != c.previous[field] {
				c.previous[field], changed[i][field] = t, true
				hashes = append(hashes, c.names.hash(t.Key()))
			}
		}
	}
	c.names.fetch(hashes)
	for i := range c.pending {
		s := &c.pending[i]
		for field, t := range &s.terms {
			if changed[i][field] {
				c.last[field], hashes = c.names.id(t.Key(), hashes[0]), hashes[1:]
			}
		}
		c.keep(triples, record{c.last[from], c.last[predicate], c.last[to], uint32(s.origin)})
		if !s.terms[origin].IsZero() {
			c.keep(quads, c.last)
		}
	}
	c.pending = c.pending[:0]
}

func (c *chunk) keep(t table, r record) {
	if n := c.counts[t]; n%pageRecords == 0 {
		c.pages[t] = append(c.pages[t], make([]record, 0, min(n, pageRecords)))
	}
	page := &c.pages[t][len(c.pages[t])-1]
	*page = append(*page, r)
	c.counts[t]++
}

// sortTerms calls add with the keys in order, and renames the records so that ID n is the nth.
func (c *chunk) sortTerms(add func(key string) error) error {
	keys, places := c.names.keys, c.names.places
	c.names = nil
	ids, next := make([]uint32, len(places)+1), uint32(0)
	err := keys.Sorted(places, func(key string, id uint32) error {
		next++
		ids[id] = next
		return add(key)
	})
	for t := range tables {
		c.records[t] = make([]record, 0, c.counts[t])
		for _, page := range c.pages[t] {
			rename(page, t, ids)
			c.records[t] = append(c.records[t], page...)
		}
		c.pages[t] = nil
	}
	return err
}

func rename(records []record, t table, ids []uint32) {
	for i := range records {
		for field := range t.termFields() {
			records[i][field] = ids[records[i][field]]
		}
	}
}

// A chunk that holds the whole graph is [sorted] by itself.

func (c *chunk) terms(add func(key string) (graph.ID, error)) error {
	return c.sortTerms(func(key string) error {
		_, err := add(key)
		return err
	})
}

func (c *chunk) prepare(predicates *numbering, step func(int) error) error {
	predicates.collect(c.records[triples])
	c.spare = make([]record, len(c.records[triples]))
	for t := range tables {
		sortRecords(c.records[t], c.spare, from)
	}
	return step(len(c.records[triples]))
}

func (c *chunk) arcs(t table, turned bool, add func(record) error) error {
	if turned {
		t.turn(c.records[t])
		sortRecords(c.records[t], c.spare, from)
	}
	for _, r := range c.records[t] {
		if err := add(r); err != nil {
			return err
		}
	}
	return nil
}
