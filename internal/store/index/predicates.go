package index

import (
	"encoding/binary"
	"io"
	"maps"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
)

// numbering gives the predicates dense numbers, in the order of their IDs. With IDs
// in the records, one rdfs:label among Wikidata's predicates widens them by 11 bits.
type numbering struct {
	seen   map[graph.ID]bool
	ids    []graph.ID
	recent [1 << 10]struct{ id, number uint32 } // by the low bits of the ID
}

func (n *numbering) collect(records []record) {
	if n.seen == nil {
		n.seen = map[graph.ID]bool{}
	}
	for i := range records {
		id := records[i][predicate]
		if slot := &n.recent[id%uint32(len(n.recent))]; slot.id != id {
			slot.id, n.seen[graph.ID(id)] = id, true
		}
	}
}

// write writes the section, once all are collected.
func (n *numbering) write(w *blockfile.Writer, s *shape) error {
	*n = numbering{ids: slices.Sorted(maps.Keys(n.seen))}
	data := make([]byte, 0, 4*len(n.ids))
	for _, id := range n.ids {
		s.Predicates.cover(id)
		data = binary.LittleEndian.AppendUint32(data, uint32(id))
	}
	s.Numbered = uint64(len(n.ids))
	w.Begin(predicatesSection)
	_, err := w.Write(data)
	return err
}

func (n *numbering) number(id uint32) uint32 {
	slot := &n.recent[id%uint32(len(n.recent))]
	if slot.id != id {
		number, _ := slices.BinarySearch(n.ids, graph.ID(id))
		slot.id, slot.number = id, uint32(number)
	}
	return slot.number
}

// predicateCounts is an entry of the section counts. Its pairs are for the forward and
// the inverse side. One more entry, after those of the predicates, is for them all.
type predicateCounts struct {
	Triples uint64
	Nodes   [2]uint64
	ListEnd [2]uint64
}

const countsSize = 5 * 8

// listWriter gathers for each predicate the nodes that have an arc with it on one side.
// A list is uvarints: each node's ID less that of the node before.
type listWriter struct {
	counts []predicateCounts
	side   int
	lists  []nodeList
	last   uint32
	spill  *spill // nil while everything fits in memory
	held   int64
}

type nodeList struct {
	last    uint32
	data    []byte
	spilled []extent // what comes before data
}

func newListWriter(counts []predicateCounts, side int, s *spill) *listWriter {
	return &listWriter{counts: counts, side: side, lists: make([]nodeList, len(counts)-1), spill: s}
}

// add takes the records in order, with numbers for their predicates.
func (w *listWriter) add(r record) error {
	list, counts, all := &w.lists[r[predicate]], &w.counts[r[predicate]], &w.counts[len(w.lists)]
	if w.side == 0 {
		counts.Triples++
		all.Triples++
	}
	if r[from] != w.last {
		w.last = r[from]
		all.Nodes[w.side]++
	}
	if r[from] == list.last {
		return nil
	}
	counts.Nodes[w.side]++
	w.held -= int64(cap(list.data))
	list.last, list.data = r[from], binary.AppendUvarint(list.data, uint64(r[from]-list.last))
	if w.held += int64(cap(list.data)); w.spill == nil || w.held < w.spill.memory/2 {
		return nil
	}
	return w.setAside()
}

func (w *listWriter) setAside() error {
	w.held = 0
	for i := range w.lists {
		if list := &w.lists[i]; len(list.data) > 0 {
			e, err := w.spill.put(list.data)
			if err != nil {
				return err
			}
			list.data, list.spilled = nil, append(list.spilled, e)
		}
	}
	return nil
}

func (w *listWriter) writeTo(out io.Writer) error {
	var end uint64
	buffer := make([]byte, 4<<10)
	for i, list := range w.lists {
		for _, e := range list.spilled {
			if _, err := io.CopyBuffer(out, io.NewSectionReader(w.spill.file, e.at, e.size), buffer); err != nil {
				return err
			}
			end += uint64(e.size)
		}
		if _, err := out.Write(list.data); err != nil {
			return err
		}
		end += uint64(len(list.data))
		w.counts[i].ListEnd[w.side] = end
	}
	w.counts[len(w.lists)].ListEnd[w.side] = end
	return nil
}
