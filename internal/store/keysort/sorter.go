package keysort

import (
	"bufio"
	"io"
	"strings"

	"github.com/ldwalk/ldwalk/internal/scratch"
)

// bytesPerKey is what sorting a key costs besides its own bytes.
const bytesPerKey = 8 + 8 + 2*16

// Sorter sorts any number of keys within a budget of memory.
type Sorter struct {
	memory int64
	dir    string

	arena  Arena
	places []Place
	bytes  int64

	file *scratch.File // nil while all the keys are in memory
	ends []int64       // of the sorted runs in it
}

// NewSorter returns a Sorter that holds about memory bytes at once, and keeps the
// rest in a temporary file in dir.
func NewSorter(memory int64, dir string) *Sorter {
	return &Sorter{memory: min(memory, MaxBytes), dir: dir, ends: []int64{0}}
}

// Add adds a copy of key.
func (s *Sorter) Add(key []byte) error {
	s.places = append(s.places, s.arena.Add(string(key), 0))
	if s.bytes += int64(len(key)) + bytesPerKey; s.bytes < s.memory {
		return nil
	}
	return s.spill()
}

func (s *Sorter) spill() (err error) {
	if s.file == nil {
		if s.file, err = scratch.Create(s.dir); err != nil {
			return err
		}
	}
	w, end := bufio.NewWriterSize(s.file, 64<<10), s.ends[len(s.ends)-1]
	var last, entry []byte
	err = s.inMemory(func(key string) error {
		entry = AppendEntry(entry[:0], last, key)
		last, end = append(last[:0], key...), end+int64(len(entry))
		_, err := w.Write(entry)
		return err
	})
	if s.ends = append(s.ends, end); err != nil {
		return err
	}
	return w.Flush()
}

func (s *Sorter) inMemory(yield func(key string) error) error {
	arena, places := s.arena, s.places
	s.arena, s.places, s.bytes = Arena{}, nil, 0
	return arena.Sorted(places, func(key string, _ uint32) error { return yield(key) })
}

// Sorted calls yield with the keys in byte order, until it fails. It uses the Sorter up.
func (s *Sorter) Sorted(yield func(key string) error) error {
	if s.file == nil {
		return s.inMemory(yield)
	}
	if err := s.spill(); err != nil {
		return err
	}
	next := make([]func(*string) error, len(s.ends)-1)
	for i := range next {
		run := io.NewSectionReader(s.file, s.ends[i], s.ends[i+1]-s.ends[i])
		next[i] = EntryReader(bufio.NewReaderSize(run, BufferSize(s.memory, len(next))))
	}
	return Merge(next, func(a, b *string) int { return strings.Compare(*a, *b) }, func(_ int, key string) error { return yield(key) })
}

// Close deletes the temporary file.
func (s *Sorter) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// BufferSize shares a budget of memory among the runs of a merge.
func BufferSize(memory int64, runs int) int { return int(min(max(memory/int64(4*runs), 512), 256<<10)) }
