// Package source is the contract between ldwalk's searches and the data that they
// read. A [Source] is one method, so a database, an API or a map in memory can be
// searched like the Web: by package search, or through traverse.Options.Sources.
//
// # Guarantees
//
// A run asks a source about a node and a predicate at most once, only for what it
// can use, and with at most its number of workers at once. Whatever a source cannot
// read is a gap in the [Report], and the run goes on: no error makes a result look
// whole. No call is left running when the run has ended.
//
// Package sourcetest checks a source against the contract.
package source

import (
	"context"
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/rdf"
)

// Source gives the links of a node.
type Source interface {
	// Steps returns the steps from node that want selects; more do no harm. An
	// inverse step may start at a literal. A node that the source does not know has
	// no steps, which is no error.
	//
	// Any error is a gap, and steps returned with it still count. An [*Error] names
	// the reason. Steps may be called concurrently, and returns soon after ctx ends.
	Steps(ctx context.Context, node rdf.Term, want Labels) ([]Step, error)
}

// Batcher is a Source that answers for many nodes at about the cost of one.
type Batcher interface {
	Source
	// BatchSize returns the most nodes to give to BatchSteps.
	BatchSize() int
	// BatchSteps is Steps for several nodes. An error is a gap at each of them.
	BatchSteps(ctx context.Context, nodes []rdf.Term, want Labels) ([]Step, error)
}

// Symmetric is a Source whose inverse steps may be complete, as a database's are and
// a document's are not. A search for paths can then prove lengths from both ends.
// Inverse steps on any other source leave the note [InverseFromDocuments].
type Symmetric interface {
	Source
	// Symmetric reports whether each step is also given, inverted, at its other end.
	Symmetric() bool
}

// Step is one edge of a path.
type Step struct {
	From      rdf.Term `json:"from"`
	Predicate rdf.Term `json:"predicate"`
	// Inverse says that the step stands for the triple To Predicate From.
	Inverse bool     `json:"inverse"`
	To      rdf.Term `json:"to"`
	// Source is the document, endpoint or file that has the triple.
	Source string `json:"source"`
}

// Triple returns the triple that the step follows.
func (s Step) Triple() rdf.Triple {
	if s.Inverse {
		return rdf.Triple{Subject: s.To, Predicate: s.Predicate, Object: s.From}
	}
	return rdf.Triple{Subject: s.From, Predicate: s.Predicate, Object: s.To}
}

// Labels selects steps: by the predicates to follow forwards, and backwards.
type Labels struct {
	Out, In Predicates
}

// Predicates is those listed or, if Except, all but those.
type Predicates struct {
	Members []rdf.Term
	Except  bool
}

// Has reports whether l selects the predicate in that direction.
func (l Labels) Has(predicate rdf.Term, inverse bool) bool {
	set := l.Out
	if inverse {
		set = l.In
	}
	return slices.Contains(set.Members, predicate) != set.Except
}

// Union returns a source with the steps of all its members. In a run they are asked
// side by side, each with its own batches. Blank nodes with one label are one node.
func Union(members ...Source) Source { return &union{slices.Clone(members)} }

type union struct{ members []Source }

func (u *union) Steps(ctx context.Context, node rdf.Term, want Labels) (steps []Step, err error) {
	for _, member := range u.members {
		more, failure := member.Steps(ctx, node, want)
		steps, err = append(steps, more...), errors.Join(err, failure)
	}
	return steps, err
}

func (u *union) Symmetric() bool {
	return !slices.ContainsFunc(u.members, func(member Source) bool {
		s, ok := member.(Symmetric)
		return !ok || !s.Symmetric()
	})
}

// UnionMembers lets a run schedule each member by itself.
func (u *union) UnionMembers() []Source { return u.members }
