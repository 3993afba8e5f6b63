package index

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"unsafe"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/scratch"
)

// spill is the chunks of a graph that outgrew the memory: an external merge sort.
//
// Each chunk is set aside with its keys sorted and its records in its own IDs.
// Merging the keys gives the dictionary, and for each chunk a table from its IDs to
// the final ones. Then each chunk in turn is sorted and renamed, and the records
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
	terms, triples               int
	keys, ids, forward, backward extent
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

// bufferSize shares the memory among the runs, each of which is read and written at once.
func (s *spill) bufferSize() int { return int(min(max(s.memory/int64(4*len(s.runs)), 512), 256<<10)) }

func (s *spill) reader(e extent) *bufio.Reader {
	return bufio.NewReaderSize(io.NewSectionReader(s.file, e.at, e.size), s.bufferSize())
}

// bytesOf is the memory of a slice. Only this process reads the file, so its byte order will do.
func bytesOf[T uint32 | record](s []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(one))
}

func (s *spill) add(c *chunk) error {
	w := bufio.NewWriterSize(io.NewOffsetWriter(s.file, s.size), 64<<10)
	var last, entry []byte
	var size int64
	for _, key := range c.sortTerms() {
		entry = appendEntry(entry[:0], last, key)
		last, size = append(last[:0], key...), size+int64(len(entry))
		if _, err := w.Write(entry); err != nil {
			return err
		}
	}
	r := run{terms: int(c.count), triples: len(c.records), keys: s.reserve(size)}
	r.forward, r.backward = s.reserve(int64(r.triples)*recordSize), s.reserve(int64(r.triples)*recordSize)
	r.ids = s.reserve(4 * int64(r.terms))
	s.runs = append(s.runs, r)
	if _, err := w.Write(bytesOf(c.records)); err != nil {
		return err
	}
	return w.Flush()
}

func (s *spill) terms(add func(key string) (graph.ID, error)) error {
	next, ids := make([]func(*string) error, len(s.runs)), make([]*bufio.Writer, len(s.runs))
	for i, r := range s.runs {
		next[i] = keyReader(s.reader(r.keys))
		ids[i] = bufio.NewWriterSize(io.NewOffsetWriter(s.file, r.ids.at), s.bufferSize())
	}
	err := merge(next, func(a, b *string) int { return strings.Compare(*a, *b) }, func(run int, key string) error {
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

// keyReader reads what appendEntry wrote.
func keyReader(r *bufio.Reader) func(*string) error {
	var buf []byte
	return func(key *string) error {
		keep, err := binary.ReadUvarint(r)
		if err != nil {
			return err
		}
		size, err := binary.ReadUvarint(r)
		if err != nil {
			return err
		}
		buf = slices.Grow(buf[:keep], int(size))[:keep+size]
		_, err = io.ReadFull(r, buf[keep:])
		*key = string(buf)
		return err
	}
}

func (s *spill) prepare(predicates *idRange, step func(int) error) error {
	for _, r := range s.runs {
		if err := s.sortRun(r, predicates); err != nil {
			return err
		}
		if err := step(r.triples); err != nil {
			return err
		}
	}
	return nil
}

// sortRun sorts in the chunk's own IDs, which are few enough to count, and in
// the same order as the final ones.
func (s *spill) sortRun(r run, predicates *idRange) error {
	records, ids := make([]record, r.triples), make([]uint32, r.terms+1)
	if _, err := s.file.ReadAt(bytesOf(records), r.forward.at); err != nil {
		return err
	}
	if _, err := s.file.ReadAt(bytesOf(ids[1:]), r.ids.at); err != nil {
		return err
	}
	sorter := newSorter(records, r.terms)
	write := func(to extent) error {
		copy(sorter.spare, sorter.records)
		rename(sorter.spare, ids)
		coverPredicates(predicates, sorter.spare)
		_, err := s.file.WriteAt(bytesOf(sorter.spare), to.at)
		return err
	}
	sorter.forward()
	if err := write(r.forward); err != nil {
		return err
	}
	sorter.backward()
	return write(r.backward)
}

func (s *spill) arcs(inverse bool, add func(record) error) error {
	next := make([]func(*record) error, len(s.runs))
	for i, run := range s.runs {
		part := run.forward
		if inverse {
			part = run.backward
		}
		r := s.reader(part)
		next[i] = func(into *record) error {
			_, err := io.ReadFull(r, bytesOf(into[:]))
			return err
		}
	}
	return merge(next, func(a, b *record) int { return slices.Compare(a[:], b[:]) },
		func(_ int, r record) error { return add(r) })
}

// merge calls emit with the items of sorted runs, in order. Each of next reads
// the next item of a run, or returns io.EOF.
func merge[T any](next []func(*T) error, compare func(a, b *T) int, emit func(run int, item T) error) error {
	heads := make([]T, len(next))
	var heap []int // of runs, by their heads
	for run := range next {
		if err := next[run](&heads[run]); err == nil {
			heap = append(heap, run)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	order := func(a, b int) int { return compare(&heads[a], &heads[b]) }
	slices.SortFunc(heap, order)
	for len(heap) > 0 {
		run := heap[0]
		if err := emit(run, heads[run]); err != nil {
			return err
		}
		if err := next[run](&heads[run]); err != nil {
			if !errors.Is(err, io.EOF) {
				return err
			}
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		for i, child := 0, 1; child < len(heap); i, child = child, 2*child+1 {
			if child+1 < len(heap) && order(heap[child+1], heap[child]) < 0 {
				child++
			}
			if order(heap[i], heap[child]) <= 0 {
				break
			}
			heap[i], heap[child] = heap[child], heap[i]
		}
	}
	return nil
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
