// Package local is a graph that is all on this machine: RDF files, HDT files,
// recordings and indexes, as one union.
//
// Whatever is not an index is turned into one on opening, in memory if it fits,
// so there is one structure to search.
package local

import (
	"context"
	"errors"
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
	gaps    []ledger.Gap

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
	Err() error
}

// closedData stands in, empty, for the data of a closed graph.
type closedData struct{ data }

func (closedData) Err() error { return ErrClosed }

// FromTriples returns a graph in memory whose arcs have name as their origin.
// It panics if a triple has a zero term.
func FromTriples(name string, triples []rdf.Triple) *Graph {
	must := func(err error) {
		if err != nil {
			panic("local.FromTriples: " + err.Error())
		}
	}
	l := newLoader(&OpenOptions{Memory: math.MaxInt64}, false)
	defer l.builder.Close()
	for _, t := range triples {
		must(l.builder.Add(t, 0))
	}
	s, err := l.store(context.Background(), name)
	must(err)
	return s.graph([]string{name})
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
	return &view{data: g.lend(), origins: g.origins, damaged: len(g.gaps) > 0, fresh: graph.NewTerms()}
}

// Index returns the index whose IDs and arcs the graph's views have. It returns
// nil if the graph is closed, or is an index file with other files laid over it.
func (g *Graph) Index() *index.Index {
	x, _ := g.lend().(*index.Index)
	return x
}

// Gaps returns what could not be read of the files, or of those that an index was built from.
func (g *Graph) Gaps() []ledger.Gap { return slices.Clone(g.gaps) }

// Close lets go of the graph. Views made before stay right for as long as they
// are held, and the files are unmapped when the last has been collected. Views made
// afterwards are empty, and their Err is [ErrClosed].
func (g *Graph) Close() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	release := g.release
	g.data, g.release = closedData{FromTriples("", nil).data}, nil
	if g.lent || release == nil {
		return nil
	}
	return release()
}
