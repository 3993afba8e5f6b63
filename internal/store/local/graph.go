// Package local is a graph that is all on this machine: RDF files, HDT files,
// recordings and indexes, as one union.
//
// Whatever is not an index is turned into one on opening, in memory if it fits,
// so there is one structure to search.
package local

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/rdf"
)

// ErrClosed is the Err of a view that was asked for after Close.
var ErrClosed = errors.New("the local graph is closed")

// Graph is an immutable graph. It is safe for concurrent use.
type Graph struct {
	origins []string
	annex
	names *nameFinder

	mu      sync.Mutex
	data    data
	release func() error // frees at once what is under data
	lent    bool         // whether anything but the Graph may refer to data
}

// data is a graph's terms and arcs. The methods are those of [index.Index].
type data interface {
	Len() int
	Has(id graph.ID) bool
	Find(t rdf.Term) graph.ID
	Term(id graph.ID) rdf.Term
	Kind(id graph.ID) rdf.Kind
	Arcs(buf []graph.Arc, node graph.ID, f *graph.Filter) []graph.Arc
	Degree(node graph.ID, inverse bool) int
	Predicates(node graph.ID, inverse bool) []graph.ID
	CountArcs(node graph.ID, f *graph.Filter) int
	SomeArcs(buf []graph.Arc, node graph.ID, f *graph.Filter, cursor uint64, most int) ([]graph.Arc, uint64)
	Joining(buf []graph.Arc, node, to graph.ID, f *graph.Filter) []graph.Arc
	Starts(f *graph.Filter, done <-chan struct{}) func() graph.ID
	Counts(predicate graph.ID) graph.Counts
	Graphs() []graph.ID
	GraphsOf(buf []graph.ID, e graph.Edge) []graph.ID
	GraphSize(name graph.ID) int64
	GraphEdges(buf []graph.Edge, name graph.ID) []graph.Edge
	Err() error
}

// closedData stands in, empty, for the data of a closed graph.
type closedData struct{ data }

func (closedData) Err() error { return ErrClosed }

// Quad is a triple of a named graph or, if Graph is the zero Term, of the default one.
type Quad struct {
	Triple rdf.Triple
	Graph  rdf.Term
}

// FromTriples returns a graph in memory whose arcs have name as their origin.
// It panics if a triple has a zero term.
func FromTriples(name string, triples []rdf.Triple) *Graph {
	return inMemory(name, len(triples), func(i int) Quad { return Quad{Triple: triples[i]} })
}

// FromQuads is [FromTriples] with named graphs.
func FromQuads(name string, quads []Quad) *Graph {
	return inMemory(name, len(quads), func(i int) Quad { return quads[i] })
}

func inMemory(name string, count int, quad func(i int) Quad) *Graph {
	must := func(err error) {
		if err != nil {
			panic("local: " + err.Error())
		}
	}
	l := newLoader(&OpenOptions{Memory: math.MaxInt64}, false)
	defer l.builder.Close()
	for i := range count {
		q := quad(i)
		must(l.builder.Add(q.Triple, q.Graph, 0))
	}
	s, err := l.store(context.Background(), name)
	must(err)
	return s.graph([]string{name}, l.options)
}

func (g *Graph) lend() data {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.lent = true
	return g.data
}

// View returns the graph as one run sees it. The run should report [Graph.Gaps].
func (g *Graph) View() graph.Whole { return g.view() }

func (g *Graph) view() *view {
	data := g.lend()
	return &view{data: data, all: data, graph: g, count: graph.ID(data.Len()), fresh: graph.NewTerms()}
}

// Index returns the index whose IDs and arcs the graph's views have. It returns
// nil if the graph is closed, or is an index file with other files laid over it.
func (g *Graph) Index() *index.Index {
	x, _ := g.lend().(*index.Index)
	return x
}

// Gaps returns what could not be read of the files, or of those that an index was built from.
func (g *Graph) Gaps() []ledger.Gap { return slices.Clone(g.gaps) }

// Prefixes returns those that the files declare, each with its first meaning.
func (g *Graph) Prefixes() rdf.Prefixes { return maps.Clone(g.prefixes) }

// Close lets go of the graph. Views made before stay right for as long as they
// are held, and the files are unmapped when the last has been collected. Views made
// afterwards are empty, and their Err is [ErrClosed].
func (g *Graph) Close() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.names.close()
	release := g.release
	g.data, g.release = closedData{FromTriples("", nil).data}, nil
	if g.lent || release == nil {
		return nil
	}
	return release()
}
