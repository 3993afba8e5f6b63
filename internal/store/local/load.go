package local

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/rdf"
)

// A batch is passed on when its terms take batchBytes, and queuedBatches may wait.
const batchBytes, queuedBatches = 128 << 10, 8

// loader reads files into a builder.
type loader struct {
	options *OpenOptions
	builder *index.Builder
	apart   bool // whether arcs remember which file they came from
	annex
}

func newLoader(o *OpenOptions, apart bool) *loader {
	return &loader{options: o, builder: index.NewBuilder(o.chunkMemory(), o.TempDir), apart: apart}
}

type batch struct {
	quads  []Quad
	origin graph.Origin
}

// load parses on one core while it looks up terms on another: the two cost about the same.
func (l *loader) load(ctx context.Context, inputs []*input) error {
	group, groupCtx := errgroup.WithContext(ctx)
	full, empty := make(chan batch, queuedBatches), make(chan []Quad, queuedBatches+2)
	for range cap(empty) {
		empty <- nil
	}
	group.Go(func() error {
		defer close(full)
		return l.read(groupCtx, inputs, full, empty)
	})
	group.Go(func() error {
		for b := range full {
			for _, q := range b.quads {
				if err := l.builder.Add(q.Triple, q.Graph, b.origin); err != nil {
					return err
				}
			}
			empty <- b.quads[:0]
		}
		return nil
	})
	err := group.Wait()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (l *loader) read(ctx context.Context, inputs []*input, full chan<- batch, empty <-chan []Quad) error {
	b, size := batch{quads: <-empty}, 0
	flush := func() {
		select {
		case full <- b:
			b.quads = <-empty // at most queuedBatches and one more are elsewhere
		case <-ctx.Done():
			b.quads = b.quads[:0]
		}
		size = 0
	}
	emit := func(t rdf.Triple, named rdf.Term) {
		b.quads = append(b.quads, Quad{t, named})
		if size += len(t.Subject.Key()) + len(t.Predicate.Key()) + len(t.Object.Key()); size >= batchBytes {
			flush()
		}
	}
	var before, done int64
	var passed []string
	read := 0
	total := totalSize(inputs)
	for _, in := range inputs {
		if l.apart {
			b.origin = graph.Origin(in.number)
		}
		progress := func(bytes int64) {
			done = max(done, before+bytes)
			l.options.report("reading", done, total)
		}
		r := &reading{input: in, name: in.name, scope: in.scope(), options: l.options, annex: &l.annex, emit: emit, progress: progress}
		switch err := r.read(ctx); {
		case err == nil:
			read++
		case in.doubtful && hasNoRDF(err):
			passed = append(passed, in.name)
		default:
			return err
		}
		flush()
		progress(in.size())
		before = done
	}
	if err := l.options.passOver(passed, read); err != nil {
		return err
	}
	if more := len(l.gaps) - ledger.MaxGaps; more > 0 {
		l.gaps = l.gaps[:ledger.MaxGaps]
		l.gaps[ledger.MaxGaps-1].Detail += fmt.Sprintf(" (and %d more gaps)", more)
	}
	return nil
}

// totalSize returns the bytes to read, or 0 if that is not known.
func totalSize(inputs []*input) (total int64) {
	for _, in := range inputs {
		if !in.isRegular() {
			return 0
		}
		total += in.info.Size()
	}
	return total
}
