package plan

import (
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// LocalCounts returns the counts of a local graph.
func LocalCounts(data graph.Whole) Counts { return localCounts{data} }

type localCounts struct{ data graph.Whole }

func (l localCounts) Totals(predicate rdf.Term) (triples, subjects, objects float64, ok bool) {
	c := l.data.Counts(l.data.ID(predicate))
	return float64(c.Triples), float64(c.Subjects), float64(c.Objects), true
}

// The sample of a search is this wide and deep, so that it takes some tens of microseconds.
const sampleWidth, sampleDepth = 32, 10

// Reach searches breadth first, with a sample of each level that stands for all of it.
func (l localCounts) Reach(from rdf.Term, a *automaton.Automaton) (r Reach, ok bool) {
	type place struct {
		node  graph.ID
		state int
	}
	type sample struct {
		place
		weight float64
	}
	states, start := product.Bind(l.data, a).States, place{l.data.ID(from), 0}
	level, seen := []sample{{start, 1}}, map[place]bool{start: true}
	var next []sample
	var arcs []graph.Arc
	reach := func(p place, weight float64) {
		if !seen[p] {
			seen[p], next = true, append(next, sample{p, weight})
		}
	}
	for depth := 0; len(level) > 0; depth++ {
		for _, s := range level {
			if r.Visits += s.weight; states[s.state].Accepting {
				r.Answers += s.weight
			}
		}
		if depth == sampleDepth {
			break
		}
		stride := (len(level) + sampleWidth - 1) / sampleWidth
		next = nil
		for i := 0; i < len(level); i += stride {
			s, state := level[i], &states[level[i].state]
			s.weight *= float64(min(stride, len(level)-i))
			for _, check := range state.Checks {
				reach(place{s.node, check.To}, s.weight/2)
			}
			degree := l.data.CountArcs(s.node, state.Filter)
			if degree == 0 {
				continue
			}
			if last := &states[state.Moves[0].To]; len(state.Moves) == 1 && last.Pathmax < 0 && last.Accepting {
				r.Visits, r.Answers = r.Visits+s.weight*float64(degree), r.Answers+s.weight*float64(degree)
				continue
			}
			arcs, _ = l.data.SomeArcs(arcs[:0], s.node, state.Filter, 0, max(3, sampleWidth/len(level)))
			for _, arc := range arcs {
				for m := range state.Moves {
					if state.Moves[m].Takes(arc) {
						reach(place{arc.To, state.Moves[m].To}, s.weight*float64(degree)/float64(len(arcs)))
					}
				}
			}
		}
		level = next
	}
	nodes := float64(l.data.Len())
	return Reach{min(r.Answers, nodes), min(r.Visits, nodes*float64(len(states)))}, true
}

// Probes are the counts that endpoints give, by bounded queries.
type Probes struct {
	Ctx     context.Context
	Names   graph.Names
	Matcher graph.Matcher
	// Err is set by a failure that ends the run.
	Err error
}

// probeLimit is how far a node's arcs are counted. One that has so many is taken to have far more.
const probeLimit = 10_000

// Totals implements [Counts]. They would decide only between patterns with no bound end.
func (*Probes) Totals(rdf.Term) (triples, subjects, objects float64, ok bool) { return 0, 0, 0, false }

// Reach implements [Counts]. It asks only about a first step against the arrows, since
// along them a node rarely has many.
func (p *Probes) Reach(from rdf.Term, a *automaton.Automaton) (r Reach, ok bool) {
	states, node := product.Bind(p.Names, a).States, p.Names.ID(from)
	if p.Err != nil || states[0].Filter.In.Empty() || !p.Matcher.Covers(node) {
		return r, false
	}
	degrees, err := p.Matcher.Degrees(p.Ctx, []graph.ID{node}, states[0].Filter, probeLimit)
	if _, failed := errors.AsType[*graph.MatchError](err); err != nil {
		if !failed && !errors.Is(err, errors.ErrUnsupported) {
			p.Err = err
		}
		return r, false
	}
	if r.Visits = float64(degrees[0]); degrees[0] >= probeLimit {
		r.Visits *= 100
	}
	onward := 1.0
	for _, move := range states[0].Moves {
		if next := &states[move.To]; !next.Filter.In.Empty() {
			onward = max(onward, 100)
		} else if next.Pathmax >= 0 {
			onward = max(onward, repeats)
		}
	}
	r.Visits *= onward
	if r.Answers = r.Visits; states[0].Accepting {
		r.Answers++
	}
	return r, true
}
