package index

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/keysort"
	"github.com/ldwalk/ldwalk/internal/store/packed"
	"github.com/ldwalk/ldwalk/rdf"
)

// Builder gathers triples and writes them as an index. The bytes that it writes
// are the same whatever its memory.
type Builder struct {
	memory int64
	dir    string
	chunk  *chunk
	spill  *spill // nil while everything fits in one chunk
	added  [tables]int64
	keys   int64 // in the spilled chunks
	shape  shape
}

// NewBuilder returns a Builder that holds about memory bytes at once, and keeps
// the rest in temporary files in dir.
func NewBuilder(memory int64, dir string) *Builder {
	return &Builder{memory: min(memory, keysort.MaxBytes), dir: dir, chunk: newChunk()}
}

// Add adds a triple, of the named graph or, if that is the zero Term, of the default
// one. Origins are small numbers, and never fall from one call to the next. A triple
// that comes twice keeps its first origin.
func (b *Builder) Add(t rdf.Triple, named rdf.Term, o graph.Origin) error {
	if t.Subject.IsZero() || t.Predicate.IsZero() || t.Object.IsZero() {
		return errors.New("a triple lacks a term: " + t.String())
	}
	b.chunk.add(statement{[4]rdf.Term{t.Subject, t.Predicate, t.Object, named}, o})
	if b.added[triples]++; !named.IsZero() {
		b.added[quads]++
	}
	b.shape.Origins = uint64(o) + 1
	if b.chunk.bytes() < b.memory {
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
	full.flush()
	b.keys += int64(len(full.names.places))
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
	// prepare sorts the records, and collects their predicates.
	prepare(predicates *numbering, step func(n int) error) error
	// arcs calls add with a table's records in order: first as they are, then turned.
	arcs(t table, turned bool, add func(record) error) error
}

// Write writes the sections of the graph, and uses the Builder up. It tells
// progress now and then how many of its steps it has taken.
func (b *Builder) Write(ctx context.Context, w *blockfile.Writer, progress func(done, total int64)) error {
	out := &output{file: w, shape: &b.shape, spill: b.spill, starts: new(bytes.Buffer)}
	var from sorted = b.chunk
	if b.spill != nil {
		if err := b.spillChunk(); err != nil {
			return err
		}
		from, out.starts = b.spill, &b.spill.starts
	}
	var done, told int64
	b.chunk.flush()
	total := b.keys + int64(len(b.chunk.names.places)) + 3*b.added[triples] + 2*b.added[quads]
	out.step = func(n int) error {
		if done += int64(n); done-told < 1<<16 && done < total {
			return nil
		}
		told = done
		progress(done, total)
		return context.Cause(ctx)
	}
	b.chunk, b.shape.StartWidth = nil, packed.Width(uint64(b.added[triples]))
	return out.write(from, b.added[quads] > 0)
}

// output is the state of one Write.
type output struct {
	file       *blockfile.Writer
	shape      *shape
	spill      *spill // nil while everything fits in memory
	predicates numbering
	starts     io.ReadWriter // holds an .at section until the section that it points into is done
	step       func(n int) error
}

func (o *output) write(from sorted, named bool) error {
	if err := o.terms(from); err != nil {
		return err
	}
	if err := from.prepare(&o.predicates, o.step); err != nil {
		return err
	}
	if err := o.predicates.write(o.file, o.shape); err != nil {
		return err
	}
	if err := o.triples(from); err != nil {
		return err
	}
	if named {
		for _, name := range []string{quadsSection, graphsSection} {
			if err := o.arcs(from, name, nil); err != nil {
				return err
			}
		}
	}
	o.file.Begin(shapeSection)
	return binary.Write(o.file, binary.LittleEndian, o.shape)
}

// triples writes the arcs of both directions, each with its nodes by predicate.
func (o *output) triples(from sorted) error {
	counts := make([]predicateCounts, len(o.predicates.ids)+1)
	for side, name := range []string{outSection, inSection} {
		lists := newListWriter(counts, side, o.spill)
		if err := o.arcs(from, name, lists); err != nil {
			return err
		}
		o.file.Begin(name + listsSuffix)
		if err := lists.writeTo(o.file); err != nil {
			return err
		}
	}
	o.file.Begin(countsSection)
	return binary.Write(o.file, binary.LittleEndian, counts)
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

func (o *output) arcs(from sorted, name string, lists *listWriter) error {
	o.file.Begin(name)
	t, turned := orderOf(name)
	w := newAdjacencyWriter(o.file, o.starts, o.shape, t)
	err := from.arcs(t, turned, func(r record) error {
		r[predicate] = o.predicates.number(r[predicate])
		if w.add(r) && lists != nil {
			if err := lists.add(r); err != nil {
				return err
			}
		}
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
