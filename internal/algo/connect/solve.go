package connect

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// MaxExpressions bounds the operations that one solution builds, and its pairs.
// At the bound it holds about a gigabyte.
const MaxExpressions = 10_000_000

// ErrTooLarge says that a solution is past MaxExpressions.
var ErrTooLarge = fmt.Errorf("describing all the paths would take more than %d expressions", MaxExpressions)

// Solution describes all the paths of a subgraph.
type Solution struct {
	Expressions []Expression // each after its arguments
	Pairs       []Pair       // by source and then by destination, in the order given
}

// Pair is a source that reaches a destination.
type Pair struct {
	From, To   graph.ID
	Expression int32 // an index into [Solution.Expressions]
}

// Solve returns an expression for each connected pair. Its error is a
// [*ComponentError], [ErrTooLarge], ledger.StopMaxMemory or the cause of ctx.
func (g *Subgraph) Solve(ctx context.Context) (*Solution, error) {
	a := newAlgebra(len(g.Edges))
	a.ledger = g.ledger
	entries, err := g.sequence(ctx, a)
	if err != nil {
		return nil, err
	}
	answers, err := prefixSolve(ctx, a, entries, len(g.nodes), g.sources, g.destinations)
	if err != nil {
		return nil, err
	}
	roots := make([]term, len(answers))
	for i, answer := range answers {
		roots[i] = answer.paths
	}
	expressions, indexes := a.export(roots)
	s := &Solution{Expressions: expressions, Pairs: make([]Pair, len(answers))}
	for i, answer := range answers {
		s.Pairs[i] = Pair{g.nodes[g.sources[answer.from]], g.nodes[g.destinations[answer.to]], indexes[i]}
	}
	return s, nil
}

func (a *algebra) check(ctx context.Context) error {
	if len(a.operations) > MaxExpressions {
		return ErrTooLarge
	}
	const perOperation = 100 // with the expression that it becomes
	a.ledger.Charge(perOperation * int64(len(a.operations)-a.charged))
	a.charged = len(a.operations)
	// ctx may have been freed from its run, to describe what was read before a bound.
	if l := a.ledger; l != nil && l.MaxMemory > 0 && l.Memory() > l.MaxMemory {
		return ledger.StopMaxMemory
	}
	return context.Cause(ctx)
}

// suffix is what a node holds in place of one expression for each source: the
// paths to it from an anchor, which all the sources behind that anchor share.
type suffix struct {
	anchor int32
	paths  term
}

// anchors is the paper's nesting of suffix-equivalent sets, as an acyclic graph.
// The first anchors are the sources. Each later one is a place where suffixes of
// different anchors met. Where suffixes of one anchor meet, the paper nests again
// and this does not, so a region with one way in is solved once for everyone.
type anchors struct {
	algebra *algebra
	count   int32
	links   []entry // from an anchor to a later one

	arrived []int32 // by node: its last arrival, or 0
	list    []arrival
	scratch []suffix
}

// arrival is a suffix that has come to a node, in a list with those before it.
type arrival struct {
	suffix
	previous int32
}

func (s *anchors) arrive(node int32, x suffix) {
	s.list = append(s.list, arrival{x, s.arrived[node]})
	s.arrived[node] = int32(len(s.list) - 1)
}

// settle merges what has arrived at a node into one suffix, and returns it. It
// returns nil if no source reaches the node yet.
func (s *anchors) settle(node int32) *suffix {
	if s.arrived[node] == 0 {
		return nil
	}
	last := &s.list[s.arrived[node]]
	if last.previous == 0 {
		return &last.suffix
	}
	s.scratch = s.scratch[:0]
	for i := s.arrived[node]; i != 0; i = s.list[i].previous {
		s.scratch = append(s.scratch, s.list[i].suffix)
	}
	slices.Reverse(s.scratch)
	slices.SortStableFunc(s.scratch, func(x, y suffix) int { return cmp.Compare(x.anchor, y.anchor) })
	merged := s.scratch[:1]
	for _, x := range s.scratch[1:] {
		if top := &merged[len(merged)-1]; top.anchor == x.anchor {
			top.paths = s.algebra.alt(top.paths, x.paths)
		} else {
			merged = append(merged, x)
		}
	}
	*last = arrival{suffix: merged[0]}
	if len(merged) > 1 {
		for _, x := range merged {
			s.links = append(s.links, entry{x.anchor, s.count, x.paths})
		}
		last.suffix = suffix{s.count, empty}
		s.count++
	}
	return &last.suffix
}

// prefixSolve returns the paths from each source to each destination that it
// reaches. In the result, from and to are indexes into those two lists.
func prefixSolve(ctx context.Context, a *algebra, entries []entry, nodes int, sources, destinations []int32) ([]entry, error) {
	s := anchors{algebra: a, count: int32(len(sources)), arrived: make([]int32, nodes), list: make([]arrival, 1)}
	for i, source := range sources {
		s.arrive(source, suffix{int32(i), empty})
	}
	for _, e := range entries {
		switch at := s.settle(e.from); {
		case at == nil:
		case e.from == e.to:
			at.paths = a.seq(at.paths, e.paths)
		default:
			s.arrive(e.to, suffix{at.anchor, a.seq(at.paths, e.paths)})
		}
	}

	tails := map[int32][]entry{} // by anchor, the last stretch to each destination
	var exits []int32
	for i, destination := range destinations {
		if at := s.settle(destination); at != nil {
			if tails[at.anchor] == nil {
				exits = append(exits, at.anchor)
			}
			tails[at.anchor] = append(tails[at.anchor], entry{to: int32(i), paths: at.paths})
		}
	}

	// The paper goes back from each destination. Each pass can cover all the
	// anchors, so this makes them from whichever end needs fewer.
	starts, backwards := exits, true
	if len(sources) < len(exits) {
		starts, backwards = make([]int32, len(sources)), false
		for i := range starts {
			starts[i] = int32(i)
		}
	}
	var answers []entry
	p := s.newPass(backwards)
	for _, start := range starts {
		for _, reached := range p.run(start) {
			source, exit := start, reached
			if backwards {
				source, exit = reached, start
			}
			if int(source) >= len(sources) {
				continue
			}
			for _, tail := range tails[exit] {
				answers = append(answers, entry{source, tail.to, a.seq(p.paths[reached], tail.paths)})
			}
			const perPair = 48
			a.ledger.Charge(perPair * int64(len(tails[exit])))
			if len(answers) > MaxExpressions {
				return nil, ErrTooLarge
			}
		}
		if err := a.check(ctx); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(answers, func(x, y entry) int { return cmp.Or(cmp.Compare(x.from, y.from), cmp.Compare(x.to, y.to)) })
	return answers, nil
}

// pass finds the paths between one anchor and all those after it, or before it.
type pass struct {
	*anchors
	backwards bool
	next      groups // the links to follow from each anchor
	paths     []term // by anchor
	reached   []int32
}

func (s *anchors) newPass(backwards bool) *pass {
	p := &pass{anchors: s, backwards: backwards, paths: make([]term, s.count)}
	p.next = groupBy(int(s.count), len(s.links), func(l int) int32 {
		near, _ := p.orient(s.links[l])
		return near
	})
	return p
}

func (p *pass) orient(l entry) (near, far int32) {
	if p.backwards {
		return l.to, l.from
	}
	return l.from, l.to
}

// run fills paths for the anchors that start is connected with, and returns those.
func (p *pass) run(start int32) []int32 {
	for _, v := range p.reached {
		p.paths[v] = nothing
	}
	p.reached, p.paths[start] = append(p.reached[:0], start), empty
	for i := 0; i < len(p.reached); i++ {
		for _, l := range p.next.of(p.reached[i]) {
			if _, far := p.orient(p.links[l]); p.paths[far] == nothing {
				p.reached, p.paths[far] = append(p.reached, far), empty
			}
		}
	}
	for _, v := range p.reached[1:] {
		p.paths[v] = nothing
	}
	if slices.Sort(p.reached); p.backwards {
		slices.Reverse(p.reached)
	}
	for _, v := range p.reached {
		for _, l := range p.next.of(v) {
			first, second := p.paths[v], p.links[l].paths
			if p.backwards {
				first, second = second, first
			}
			_, far := p.orient(p.links[l])
			p.paths[far] = p.algebra.alt(p.paths[far], p.algebra.seq(first, second))
		}
	}
	return p.reached
}
