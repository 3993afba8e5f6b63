package local

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/nameindex"
)

// nameFinder searches a graph's names. Those that no index file holds are sorted at the
// first search, since most runs make none.
type nameFinder struct {
	options OpenOptions
	life    context.Context
	end     context.CancelCauseFunc

	start   sync.Once
	ready   chan struct{}
	indexes []*nameindex.Index
	err     error
}

func newNameFinder(o *OpenOptions) *nameFinder {
	n := &nameFinder{options: OpenOptions{Memory: o.Memory, TempDir: o.TempDir}, ready: make(chan struct{})}
	n.life, n.end = context.WithCancelCause(context.Background())
	return n
}

func (n *nameFinder) close() { n.end(ErrClosed) }

func (n *nameFinder) find(ctx context.Context, d data, text string, limit int, accept func(graph.NameMatch) bool) ([]graph.NameMatch, error) {
	if err := d.Err(); err != nil {
		return nil, err
	}
	// The sorting outlives this search, which the next keystroke may cancel.
	n.start.Do(func() {
		go func() {
			defer close(n.ready)
			n.err = n.open(d)
		}()
	})
	select {
	case <-n.ready:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if n.err != nil {
		return nil, n.err
	}
	var all []graph.NameMatch
	for _, x := range n.indexes {
		found, err := x.Find(ctx, text, limit, accept)
		if err != nil || len(n.indexes) == 1 {
			return found, err
		}
		all = append(all, found...)
	}
	// A node that both have comes first with its degree in the union.
	slices.SortStableFunc(all, func(a, b graph.NameMatch) int {
		return cmp.Or(cmp.Compare(b.Match, a.Match), b.Degree-a.Degree, cmp.Compare(a.Node, b.Node))
	})
	seen := map[graph.ID]bool{}
	all = slices.DeleteFunc(all, func(m graph.NameMatch) (again bool) {
		again, seen[m.Node] = seen[m.Node], true
		return again
	})
	return all[:min(len(all), max(limit, 0))], nil
}

func (n *nameFinder) open(d data) error {
	base, alone := d.(*index.Index)
	if !alone {
		o := d.(*overlay)
		base = o.base
		// Rest may add names or links to the nodes that it has, so those are ranked anew.
		if err := n.sort(o, namesOf(o, o.united[1:])); err != nil {
			return err
		}
	}
	x, err := nameindex.Open(base.File(), base)
	if x == nil && err == nil {
		return n.sort(base, allNames(base, n.life.Done()))
	}
	n.indexes = append(n.indexes, x)
	return err
}

func (n *nameFinder) sort(d data, names iter.Seq[graph.Edge]) error {
	var written bytes.Buffer
	w := blockfile.NewWriter(&written)
	err := nameindex.Write(n.life, w, d, names, nameindex.Options{Memory: n.options.chunkMemory(), TempDir: n.options.TempDir})
	if err := cmp.Or(err, context.Cause(n.life), w.Close()); err != nil {
		return err
	}
	file, err := blockfile.Open("the sorted names", written.Bytes(), false)
	if err != nil {
		return err
	}
	file.Trust()
	x, err := nameindex.Open(file, d)
	n.indexes = append(n.indexes, x)
	return err
}

// writeNames adds the names of a new index to it, if it has any.
func writeNames(ctx context.Context, w *blockfile.Writer, x *index.Index, o *OpenOptions) error {
	var total int64
	for _, p := range nameindex.Predicates(x) {
		total += 3 * x.Counts(p).Triples
	}
	if total == 0 {
		return nil
	}
	return nameindex.Write(ctx, w, x, allNames(x, nil), nameindex.Options{
		Memory: o.chunkMemory(), TempDir: o.TempDir, Progress: func(done int64) { o.report("naming", done, total) },
	})
}

// allNames goes by the literals, and so through the dictionary from front to back.
func allNames(x *index.Index, done <-chan struct{}) iter.Seq[graph.Edge] {
	f := &graph.Filter{In: graph.Set[graph.ID]{Members: nameindex.Predicates(x)}}
	return func(yield func(graph.Edge) bool) {
		var arcs []graph.Arc
		next := x.Starts(f, done)
		for name := next(); name != graph.None; name = next() {
			arcs = x.Arcs(arcs[:0], name, f)
			for _, arc := range arcs {
				if !yield(graph.Edge{From: arc.To, Arc: graph.Arc{Predicate: arc.Predicate, To: name}}) {
					return
				}
			}
		}
	}
}

func namesOf(d data, nodes []graph.ID) iter.Seq[graph.Edge] {
	f := &graph.Filter{Out: graph.Set[graph.ID]{Members: nameindex.Predicates(d)}}
	return func(yield func(graph.Edge) bool) {
		var arcs []graph.Arc
		for _, node := range nodes {
			arcs = d.Arcs(arcs[:0], node, f)
			for _, arc := range arcs {
				if !yield(graph.Edge{From: node, Arc: arc}) {
					return
				}
			}
		}
	}
}
