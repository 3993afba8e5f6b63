package sketch

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/packed"
)

// What building costs for each term of the graph, in bytes.
const (
	sharedBytes = 2*4 + 4 + 8 // the degrees, the candidates and their weights
	workerBytes = 8 + 4 + 2   // the marks, the queue and the entries
)

// Options says how to build sketches.
type Options struct {
	Rounds int // the paper's k: from 1 to MaxRounds
	// Memory, unless it is 0, limits how many cores are used. One always is.
	Memory int64
	// Progress, if set, is told how many of the searches are done.
	Progress func(done, total int64)
}

// Write writes the sections of x's sketches. They depend only on the graph and the rounds.
func Write(ctx context.Context, w *blockfile.Writer, x *index.Index, o Options) error {
	if o.Rounds < 1 || o.Rounds > MaxRounds {
		return fmt.Errorf("sketches take 1 to %d rounds, not %d", MaxRounds, o.Rounds)
	}
	b := newBuilder(x)
	h := header{Searches: uint64(o.Rounds * b.seeds.sets)}
	workers := b.workers(o.Memory, int(h.Searches))
	for side := range fromLandmark + 1 {
		var err error
		if h.Bits[side], err = b.writeStarts(w, side); err != nil {
			return err
		}
		w.Begin(side.section())
		for done := 0; done < int(h.Searches); {
			wave := workers[:min(len(workers), int(h.Searches)-done)]
			if err := writeWave(ctx, w, wave, side, done); err != nil {
				return err
			}
			if done += len(wave); o.Progress != nil {
				o.Progress(int64(side)*int64(h.Searches)+int64(done), 2*int64(h.Searches))
			}
		}
	}
	if err := x.File().Err(); err != nil {
		return err
	}
	w.Begin(headerSection)
	return binary.Write(w, binary.LittleEndian, h)
}

// writeWave runs a search on each worker, numbered from first, and writes them in order.
func writeWave(ctx context.Context, w io.Writer, workers []*worker, side side, first int) error {
	var group errgroup.Group
	for i, worker := range workers {
		group.Go(func() error { return worker.search(ctx, side, first+i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for _, worker := range workers {
		if _, err := worker.entries.WriteTo(w); err != nil {
			return err
		}
	}
	return nil
}

// builder is what all searches share.
type builder struct {
	graph   *index.Index
	degrees [2][]uint32 // by side and ID
	seeds   *sampler
}

func newBuilder(x *index.Index) *builder {
	b := &builder{graph: x}
	for side := range fromLandmark + 1 {
		b.degrees[side] = make([]uint32, x.Len()+1)
		for node := range b.degrees[side] {
			b.degrees[side][node] = uint32(min(uint64(x.Degree(graph.ID(node), side.inverse())), 1<<31))
		}
	}
	b.seeds = newSampler(b.degrees)
	return b
}

func (b *builder) workers(memory int64, searches int) []*worker {
	count, n := min(runtime.GOMAXPROCS(0), searches), b.graph.Len()+1
	if memory > 0 {
		count = int(min(int64(count), max(1, (memory/int64(n)-sharedBytes)/workerBytes)))
	}
	workers := make([]*worker, count)
	for i := range workers {
		workers[i] = &worker{builder: b, marks: make([]mark, n), queue: make([]graph.ID, 0, n)}
	}
	return workers
}

// width returns the bits of a node's entry. With no arc on that side it can only be unreached.
func (b *builder) width(side side, node int) uint64 {
	if degree := uint64(b.degrees[side][node]); degree > 0 {
		return packed.Width(firstArc + degree - 1)
	}
	return 0
}

// writeStarts writes a side's .at section, and returns the bits of one search.
func (b *builder) writeStarts(w *blockfile.Writer, side side) (total uint64, err error) {
	for node := range b.degrees[side] {
		total += b.width(side, node)
	}
	w.Begin(side.section() + startsSuffix)
	starts, at := packed.NewWriter(w), uint64(0)
	for node := range b.degrees[side] {
		at += b.width(side, node)
		starts.Put(at, packed.Width(total))
	}
	return total, starts.Close()
}

// worker runs one search at a time.
type worker struct {
	*builder
	marks   []mark // by ID
	queue   []graph.ID
	arcs    []graph.Arc
	entries bytes.Buffer
}

type mark struct {
	depth    uint32 // 1 for a seed, 0 for a node not reached
	landmark graph.ID
}

// search leaves the entries of one search in w.entries.
func (w *worker) search(ctx context.Context, side side, search int) error {
	clear(w.marks)
	w.queue = w.seeds.draw(w.queue[:0], search)
	for _, node := range w.queue {
		w.marks[node] = mark{1, node}
	}
	outwards := (1 - side).filter()
	for i := 0; i < len(w.queue); i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		next := w.marks[w.queue[i]]
		next.depth++
		w.arcs = w.graph.Arcs(w.arcs[:0], w.queue[i], outwards)
		for _, arc := range w.arcs {
			if w.marks[arc.To].depth == 0 {
				w.marks[arc.To], w.queue = next, append(w.queue, arc.To)
			}
		}
	}
	entries, back := packed.NewWriter(&w.entries), side.filter()
	for node, m := range w.marks {
		value := uint64(min(m.depth, seed))
		if m.depth > 1 {
			w.arcs = w.graph.Arcs(w.arcs[:0], graph.ID(node), back)
			value = firstArc + w.parent(w.arcs[:min(len(w.arcs), int(w.degrees[side][node]))], mark{m.depth - 1, m.landmark}, search)
		}
		entries.Put(value, w.width(side, node))
	}
	return entries.Close()
}

// parent returns the number of an arc to a node with the given mark. Each search
// ranks the nodes in another order, so that a node's branches differ; the two
// sides of a search agree, so that paths to and from a landmark meet early.
func (w *worker) parent(arcs []graph.Arc, nearer mark, search int) (best uint64) {
	var highest uint64
	for i, arc := range arcs {
		if w.marks[arc.To] == nearer {
			if rank := scramble(uint64(search)<<32 | uint64(arc.To)); rank > highest {
				best, highest = uint64(i), rank
			}
		}
	}
	return best
}

// scramble is one to one, and gives 0 only for 0.
func scramble(x uint64) uint64 {
	const golden = 0x9E3779B97F4A7C15
	x *= golden
	return (x ^ x>>32) * golden
}
