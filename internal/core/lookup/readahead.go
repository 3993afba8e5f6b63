package lookup

import (
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// ReadAhead joins a search for paths to the sources that can search several hops by
// themselves. Those add themselves when they are opened for a run that has one.
type ReadAhead struct {
	Avoid    []rdf.Term // nodes that no server is to search through
	Alphabet *Alphabet
	Readers  []Reader
}

// Reader is a source that reads ahead, in one run.
type Reader interface {
	// Holds reports whether the ask needs no request.
	Holds(ask Ask) bool
	// Expect is as in [ReadAhead.Expect].
	Expect(f *graph.Filter, nodes []graph.ID)
}

// InHand reports whether the arcs of node that f selects can be had with no request.
func (a *ReadAhead) InHand(node graph.ID, f *graph.Filter) bool {
	ask := Ask{Node: node, Want: a.Alphabet.Mask(f)}
	return !slices.ContainsFunc(a.Readers, func(r Reader) bool { return !r.Holds(ask) })
}

// Expect says that a search will go on from the nodes, along the labels of f. It
// replaces what was said with the same f.
func (a *ReadAhead) Expect(f *graph.Filter, nodes []graph.ID) {
	for _, r := range a.Readers {
		r.Expect(f, nodes)
	}
}
