package lookup

import (
	"context"
	"errors"
	"fmt"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Of returns a public source as a run uses it: a built-in one with its own lanes and
// batches, and any other as one lane that calls its Steps.
func Of(src source.Source) Source {
	if builtIn, ok := handle.Open[Source](src); ok {
		return builtIn
	}
	u, ok := src.(interface{ UnionMembers() []source.Source })
	if !ok {
		return adapter{src}
	}
	var members Union
	for _, member := range u.UnionMembers() {
		members = append(members, Of(member))
	}
	if len(members) == 1 {
		return members[0]
	}
	return members
}

type adapter struct{ source.Source }

func (a adapter) Open(run *Run) Session {
	s := &adapted{src: a.Source, run: run, batch: 1}
	if s.batcher, _ = a.Source.(source.Batcher); s.batcher != nil {
		s.batch = max(s.batcher.BatchSize(), 1)
	}
	if symmetric, ok := a.Source.(source.Symmetric); ok {
		s.symmetric = symmetric.Symmetric()
	}
	return s
}

// adapted is a program's own source in one run. It is its own lane.
type adapted struct {
	src       source.Source
	batcher   source.Batcher // or nil
	batch     int
	symmetric bool
	run       *Run
}

func (s *adapted) Plan(tasks []Task, ask Ask) []Task {
	node := s.run.Terms.Term(ask.Node)
	if node.Kind() == rdf.KindLiteral {
		ask.Want &= Backward
	}
	if ask.Want == 0 {
		return tasks
	}
	if ask.Want&Backward != 0 && !s.symmetric {
		s.run.Ledger.Note(source.InverseFromDocuments, node.String())
	}
	return append(tasks, Task{Ask: ask, Lane: s, Key: ask.Node})
}

func (s *adapted) Symmetric(graph.ID) bool { return s.symmetric }

func (s *adapted) Survey(ctx context.Context, id graph.ID) (labels []graph.Label) {
	node, seen := s.run.Terms.Term(id), map[graph.Label]bool{}
	steps, _ := s.src.Steps(within(ctx, s.run), node, graph.AllLabels().Public()) // a failure only makes an explanation poorer
	for _, step := range steps {
		if label := (graph.Label{Predicate: step.Predicate, Inverse: step.Inverse}); step.From == node && !seen[label] {
			seen[label], labels = true, append(labels, label)
		}
	}
	return labels
}

func (s *adapted) Name() string { return fmt.Sprintf("%T", s.src) }

func (s *adapted) InHand(Ask) (Result, bool) { return Result{}, false }

func (s *adapted) Capacity() Capacity { return Capacity{Batch: s.batch, Parallel: s.run.Workers} }

// LookUp makes one call for the asks that want the same labels.
func (s *adapted) LookUp(ctx context.Context, asks []Ask, deliver func(int, Result)) error {
	done := map[Mask]bool{}
	for _, first := range asks {
		if done[first.Want] {
			continue
		}
		done[first.Want] = true
		var nodes []rdf.Term
		var places []int
		for i, ask := range asks {
			if ask.Want == first.Want {
				nodes, places = append(nodes, s.run.Terms.Term(ask.Node)), append(places, i)
			}
		}
		edges, err := s.edges(ctx, nodes, s.run.Alphabet.Labels(first.Want))
		if _, stopped := errors.AsType[ledger.Stop](err); stopped {
			return err
		} else if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		for n, node := range nodes {
			r := Result{Edges: edges[node]}
			if err != nil {
				s.run.Ledger.Gap(gapFor(node, err))
				r.Failed, r.Partial = len(r.Edges) == 0, len(r.Edges) > 0
			}
			deliver(places[n], r)
		}
	}
	return nil
}

func (s *adapted) edges(ctx context.Context, nodes []rdf.Term, want graph.Labels) (_ map[rdf.Term][]graph.Edge, err error) {
	var steps []source.Step
	if s.batcher != nil {
		steps, err = s.batcher.BatchSteps(within(ctx, s.run), nodes, want.Public())
	} else {
		steps, err = s.src.Steps(within(ctx, s.run), nodes[0], want.Public())
	}
	s.run.Ledger.Triples.Add(int64(len(steps)))
	terms, edges := s.run.Terms, map[rdf.Term][]graph.Edge{}
	for _, step := range steps {
		switch {
		case step.From.IsZero() || step.To.IsZero() || step.Predicate.Kind() != rdf.KindIRI:
			err = fmt.Errorf("%s gave a step that lacks an end, or whose predicate is no IRI", s.Name())
		case want.Has(step.Predicate, step.Inverse):
			arc := graph.Arc{Predicate: terms.ID(step.Predicate), To: terms.ID(step.To), Origin: terms.OriginOf(step.Source), Inverse: step.Inverse}
			edges[step.From] = append(edges[step.From], graph.Edge{From: terms.ID(step.From), Arc: arc})
		}
	}
	return edges, err
}

func gapFor(node rdf.Term, err error) ledger.Gap {
	if e, ok := errors.AsType[*source.Error](err); ok && e.Reason != "" {
		return ledger.Gap{Node: node.String(), URL: e.URL, Reason: e.Reason, Detail: e.Detail}
	}
	return ledger.Gap{Node: node.String(), Reason: source.SourceError, Detail: err.Error()}
}
