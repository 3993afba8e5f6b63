package astar

import (
	"math/bits"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// nodeMap maps nodes to visits. The built-in map took half the time of a search on
// a local graph, and twice the memory. The zero nodeMap is empty.
type nodeMap struct {
	slots []nodeSlot // open addressing; a free one has graph.None
	size  int
	// settled has a bit for each node whose visit is not needed. A slot in a large map
	// is a cache miss, which made a fifth of a large search.
	settled []uint64
}

type nodeSlot struct {
	node  graph.ID
	visit uint32
}

func (m *nodeMap) find(node graph.ID) *nodeSlot {
	const golden = 0x9e3779b9
	mask := uint32(len(m.slots) - 1)
	for i := uint32(node) * golden >> bits.LeadingZeros32(mask); ; i++ {
		if slot := &m.slots[i&mask]; slot.node == node || slot.node == graph.None {
			return slot
		}
	}
}

// clear empties the map. It keeps its slots unless clearing them would cost more than filling them did.
func (m *nodeMap) clear() {
	if len(m.slots) > max(64, 16*m.size) {
		m.slots = nil
	} else if m.size > 0 {
		clear(m.slots)
	}
	m.size, m.settled = 0, m.settled[:0]
}

func (m *nodeMap) isSettled(node graph.ID) bool {
	return int(node/64) < len(m.settled) && m.settled[node/64]&(1<<(node%64)) != 0
}

// settle marks one of so many nodes, unless it has a visit.
func (m *nodeMap) settle(node graph.ID, nodes int) bool {
	if _, ok := m.get(node); ok {
		return false
	}
	if len(m.settled) == 0 {
		m.settled = append(m.settled, make([]uint64, nodes/64+1)...)
	}
	m.settled[node/64] |= 1 << (node % 64)
	return true
}

func (m *nodeMap) get(node graph.ID) (visit uint32, ok bool) {
	if m.size == 0 {
		return 0, false
	}
	slot := m.find(node)
	return slot.visit, slot.node == node
}

// entry returns the place for a node's visit, good until the next call, and whether it had one.
func (m *nodeMap) entry(node graph.ID) (visit *uint32, existed bool) {
	if 4*m.size >= 3*len(m.slots) {
		old := m.slots
		growth := 4 // fewer rehashes, while that costs little memory
		if len(old) >= 1<<16 {
			growth = 2
		}
		m.slots = make([]nodeSlot, max(8, growth*len(old)))
		for _, slot := range old {
			if slot.node != graph.None {
				*m.find(slot.node) = slot
			}
		}
	}
	slot := m.find(node)
	if existed = slot.node == node; !existed {
		slot.node = node
		m.size++
	}
	return &slot.visit, existed
}
