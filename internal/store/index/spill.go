package index

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unsafe"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/scratch"
	"github.com/ldwalk/ldwalk/internal/store/keysort"
)

// spill is the chunks of a graph that outgrew the memory: an external merge sort.
//
// Each chunk is set aside with its keys sorted and its records in its own IDs.
// Merging the keys gives the dictionary, and for each chunk a table from its IDs to
// the final ones. Then each chunk in turn is renamed and sorted, and the records
// are merged. All runs share one file, so that no limit on open files applies.
type spill struct {
	file   *scratch.File
	size   int64
	runs   []run
	memory int64
	starts queue
}

// run is where the parts of one chunk are.
type run struct {
	terms     int
	keys, ids extent
	records   [tables]struct{ plain, turned extent }
}

type extent struct{ at, size int64 }

const recordSize = int64(unsafe.Sizeof(record{}))

func newSpill(memory int64, dir string) (*spill, error) {
	file, err := scratch.Create(dir)
	if err != nil {
		return nil, err
	}
	starts, err := scratch.Create(dir)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &spill{file: file, memory: memory, starts: queue{file: starts}}, nil
}

func (s *spill) close() error { return errors.Join(s.file.Close(), s.starts.file.Close()) }

func (s *spill) reserve(size int64) extent {
	s.size += size
	return extent{s.size - size, size}
}

func (s *spill) bufferSize() int { return keysort.BufferSize(s.memory, len(s.runs)) }

func (s *spill) reader(e extent) *bufio.Reader {
	return bufio.NewReaderSize(io.NewSectionReader(s.file, e.at, e.size), s.bufferSize())
}

// bytesOf is the memory of a slice. Only this process reads the file, so its byte order will do.
func bytesOf[T uint32 | record](s []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(one))
}

// put sets data aside.
func (s *spill) put(data []byte) (extent, error) {
	e := s.reserve(int64(len(data)))
	_, err := s.file.WriteAt(data, e.at)
	return e, err
}

func (s *spill) add(c *chunk) error {
	w := bufio.NewWriterSize(io.NewOffsetWriter(s.file, s.size), 64<<10)
	var last, entry []byte
	var size int64
	r := run{terms: len(c.names.places)}
	err := c.sortTerms(func(key string) error {
		entry = keysort.AppendEntry(entry[:0], last, key)
		last, size = append(last[:0], key...), size+int64(len(entry))
		_, err := w.Write(entry)
		return err
	})
	if err := cmp.Or(err, w.Flush()); err != nil {
		return err
	}
	r.keys, r.ids = s.reserve(size), s.reserve(4*int64(r.terms))
	for t, records := range c.records {
		if r.records[t].plain, err = s.put(bytesOf(records)); err != nil {
			return err
		}
		r.records[t].turned = s.reserve(r.records[t].plain.size)
	}
	s.runs = append(s.runs, r)
	return nil
}

func (s *spill) terms(add func(key string) (graph.ID, error)) error {
	next, ids := make([]func(*string) error, len(s.runs)), make([]*bufio.Writer, len(s.runs))
	for i, r := range s.runs {
		next[i] = keysort.EntryReader(s.reader(r.keys))
		ids[i] = bufio.NewWriterSize(io.NewOffsetWriter(s.file, r.ids.at), s.bufferSize())
	}
	err := keysort.Merge(next, func(a, b *string) int { return strings.Compare(*a, *b) }, func(run int, key string) error {
		id, err := add(key)
		if err == nil {
			_, err = ids[run].Write(binary.NativeEndian.AppendUint32(ids[run].AvailableBuffer(), uint32(id)))
		}
		return err
	})
	for _, w := range ids {
		if err == nil {
			err = w.Flush()
		}
	}
	return err
}

func (s *spill) prepare(predicates *numbering, step func(int) error) error {
	var most int64
	for _, r := range s.runs {
		most = max(most, r.records[triples].plain.size/recordSize)
	}
	buffer, spare := make([]record, most), make([]record, most)
	for _, r := range s.runs {
		ids := make([]uint32, r.terms+1)
		if _, err := s.file.ReadAt(bytesOf(ids[1:]), r.ids.at); err != nil {
			return err
		}
		for t := range tables {
			part := r.records[t]
			records := buffer[:part.plain.size/recordSize]
			if _, err := s.file.ReadAt(bytesOf(records), part.plain.at); err != nil {
				return err
			}
			rename(records, t, ids)
			predicates.collect(records)
			for _, place := range []extent{part.plain, part.turned} {
				sortRecords(records, spare, from)
				if _, err := s.file.WriteAt(bytesOf(records), place.at); err != nil {
					return err
				}
				t.turn(records)
			}
		}
		if err := step(int(r.records[triples].plain.size / recordSize)); err != nil {
			return err
		}
	}
	return nil
}

func (s *spill) arcs(t table, turned bool, add func(record) error) error {
	next := make([]func(*record) error, len(s.runs))
	for i, run := range s.runs {
		if next[i] = s.recordReader(run.records[t].plain); turned {
			next[i] = s.recordReader(run.records[t].turned)
		}
	}
	return keysort.Merge(next, compareRecords, func(_ int, r record) error { return add(r) })
}

func (s *spill) recordReader(e extent) func(*record) error {
	var buffer, unread []record
	return func(into *record) error {
		if len(unread) == 0 {
			if e.size == 0 {
				return io.EOF
			}
			if buffer == nil {
				buffer = make([]record, int64(s.bufferSize())/recordSize)
			}
			unread = buffer[:min(int64(len(buffer)), e.size/recordSize)]
			n, err := s.file.ReadAt(bytesOf(unread), e.at)
			if err != nil {
				return fmt.Errorf("reading a temporary file: %s", err.Error()) // never io.EOF, which ends a run
			}
			e = extent{e.at + int64(n), e.size - int64(n)}
		}
		*into, unread = unread[0], unread[1:]
		return nil
	}
}

// queue is a bytes.Buffer on disk: it reads what was written and not yet read.
type queue struct {
	file          *scratch.File
	read, written int64
}

func (q *queue) Write(p []byte) (int, error) {
	n, err := q.file.WriteAt(p, q.written)
	q.written += int64(n)
	return n, err
}

func (q *queue) Read(p []byte) (int, error) {
	n, err := q.file.ReadAt(p, q.read)
	q.read += int64(n)
	return n, err
}
