package index

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/packed"
	"github.com/ldwalk/ldwalk/rdf"
)

// largestChunk keeps a chunk's counts within 32 bits.
const largestChunk = 32 << 30

// Builder gathers triples and writes them as an index. The bytes that it writes
// are the same whatever its memory.
type Builder struct {
	memory int64
	dir    string
	chunk  *chunk
	spill  *spill // nil while everything fits in one chunk
	added  int64
	keys   int64 // in the spilled chunks
	shape  shape
}

// NewBuilder returns a Builder that holds about memory bytes at once, and keeps
// the rest in temporary files in dir.
func NewBuilder(memory int64, dir string) *Builder {
	return &Builder{memory: min(memory, largestChunk), dir: dir, chunk: newChunk()}
}

// Add adds a triple. Origins are small numbers, and never fall from one call to
// the next. A triple that comes twice keeps its first origin.
func (b *Builder) Add(t rdf.Triple, o graph.Origin) error {
	if t.Subject.IsZero() || t.Predicate.IsZero() || t.Object.IsZero() {
		return errors.New("a triple lacks a term: " + t.String())
	}
	b.chunk.add(t, o)
	b.added++
	b.shape.Origins = uint64(o) + 1
	if b.chunk.bytes < b.memory {
		return nil
	}
	return b.spillChunk()
}

func (b *Builder) spillChunk() (err error) {
	if b.spill == nil {
		if b.spill, err = newSpill(b.memory, b.dir); err != nil {
			return err
		}
	}
	full := b.chunk
	b.chunk = newChunk()
	b.keys += int64(full.count)
	return b.spill.add(full)
}

// Spilled reports whether the triples have outgrown the memory.
func (b *Builder) Spilled() bool { return b.spill != nil }

// Size returns the number of distinct terms and triples that Write wrote.
func (b *Builder) Size() (terms, triples int64) { return int64(b.shape.Terms), int64(b.shape.Triples) }

// Close deletes the temporary files.
func (b *Builder) Close() error {
	if b.spill == nil {
		return nil
	}
	return b.spill.close()
}

// sorted gives a graph in the order of the file. Its methods are called once
// each, in turn. Keys and records may repeat.
type sorted interface {
	// terms calls add with the keys in order, and so learns their IDs.
	terms(add func(key string) (graph.ID, error)) error
	// prepare sorts the records, and widens predicates to cover theirs.
	prepare(predicates *idRange, step func(n int) error) error
	// arcs calls add with the records in order: first forward, then inverse.
	arcs(inverse bool, add func(record) error) error
}

// Write writes the sections of the graph, and uses the Builder up. It tells
// progress now and then how many of its steps it has taken.
func (b *Builder) Write(ctx context.Context, w *blockfile.Writer, progress func(done, total int64)) error {
	out := &output{file: w, shape: &b.shape, starts: new(bytes.Buffer)}
	var from sorted = b.chunk
	if b.spill != nil {
		if err := b.spillChunk(); err != nil {
			return err
		}
		from, out.starts = b.spill, &b.spill.starts
	}
	var done, told int64
	total := b.keys + int64(b.chunk.count) + 3*b.added
	out.step = func(n int) error {
		if done += int64(n); done-told < 1<<16 && done < total {
			return nil
		}
		told = done
		progress(done, total)
		return context.Cause(ctx)
	}
	b.chunk, b.shape.StartWidth = nil, packed.Width(uint64(b.added))
	return out.write(from)
}

// output is the state of one Write.
type output struct {
	file   *blockfile.Writer
	shape  *shape
	starts io.ReadWriter // holds an .at section until the section that it points into is done
	step   func(n int) error
}

func (o *output) write(from sorted) error {
	if err := o.terms(from); err != nil {
		return err
	}
	if err := from.prepare(&o.shape.Predicates, o.step); err != nil {
		return err
	}
	for _, name := range []string{outSection, inSection} {
		if err := o.arcs(from, name); err != nil {
			return err
		}
	}
	o.file.Begin(shapeSection)
	return binary.Write(o.file, binary.LittleEndian, o.shape)
}

func (o *output) terms(from sorted) error {
	o.file.Begin(termsSection)
	w := &dictionaryWriter{keys: o.file, starts: packed.NewWriter(o.starts), shape: o.shape}
	err := from.terms(func(key string) (graph.ID, error) {
		if err := o.step(1); err != nil {
			return graph.None, err
		}
		return w.add(key)
	})
	if err != nil {
		return err
	}
	return o.finish(termsSection, w)
}

func (o *output) arcs(from sorted, name string) error {
	o.file.Begin(name)
	w := newAdjacencyWriter(o.file, o.starts, o.shape)
	err := from.arcs(name == inSection, func(r record) error {
		w.add(r)
		return o.step(1)
	})
	if err != nil {
		return err
	}
	return o.finish(name, w)
}

// finish ends a section and writes its starts after it.
func (o *output) finish(name string, section io.Closer) error {
	if err := section.Close(); err != nil {
		return err
	}
	o.file.Begin(name + startsSuffix)
	_, err := io.Copy(o.file, o.starts)
	return err
}
