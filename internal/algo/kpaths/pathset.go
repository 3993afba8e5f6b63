package kpaths

import (
	"encoding/binary"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// pathSet is a set of paths from one node. The zero value is empty.
type pathSet struct {
	keys  map[string]bool
	key   []byte
	bytes int64
}

func (s *pathSet) len() int { return len(s.keys) }

func (s *pathSet) has(path []graph.Edge) bool {
	return len(s.keys) > 0 && s.keys[string(s.keyOf(path))]
}

func (s *pathSet) add(path []graph.Edge) {
	if s.keys == nil {
		s.keys = map[string]bool{}
	}
	s.keys[string(s.keyOf(path))] = true
	s.bytes += mapEntry + int64(len(s.key))
}

func (s *pathSet) clear() {
	clear(s.keys)
	s.bytes = 0
}

// keyOf returns bytes that differ for different paths, and are valid until its next call.
func (s *pathSet) keyOf(path []graph.Edge) []byte {
	s.key = s.key[:0]
	for _, e := range path {
		predicate := uint64(e.Predicate) << 1
		if e.Inverse && e.From != e.To {
			predicate++
		}
		s.key = binary.AppendUvarint(binary.AppendUvarint(s.key, predicate), uint64(e.To))
	}
	return s.key
}
