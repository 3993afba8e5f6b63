package nfa

import (
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
)

// These keep the worst path that is accepted to about a second of compiling.
const (
	maxSteps      = 1000
	maxMoves      = 100_000
	maxPredicates = 10_000
	maxTests      = 32
)

// fragment is what Glushkov's construction knows of a sub-path: the positions
// that it can start and end with, and whether it can be empty.
type fragment struct {
	first, last []int
	empty       bool
}

// builder numbers the steps of a path from 1; position 0 is the start.
type builder struct {
	*compiler
	tests  map[*pathsyntax.Path]Test
	steps  []step // by position, less 1
	follow []set  // by position
	repeat int    // the offset of the outermost repeat being written out, or -1
}

// positions returns the Glushkov automaton of a path, which has a state for each
// step and one to start in.
func (c *compiler) positions(tree *pathsyntax.Path) (*nfa, *alphabet) {
	b := &builder{compiler: c, tests: map[*pathsyntax.Path]Test{}, follow: []set{newSet(maxSteps + 1)}, repeat: -1}
	whole := b.then(fragment{last: []int{0}}, b.build(tree, false))
	if b.fault != nil {
		return nil, nil
	}
	var distinct []step
	for _, s := range b.steps {
		if !slices.Contains(distinct, s) {
			distinct = append(distinct, s)
		}
	}
	letters := newAlphabet(distinct, b.tests)
	var moves []move
	for from, follow := range b.follow {
		for to := range follow.members() {
			for _, letter := range letters.matches[b.steps[to-1]] {
				moves = append(moves, move{from, letter, to})
			}
			if len(moves) > maxMoves {
				b.refuse(0, "its automaton would have more than %d moves", maxMoves)
				return nil, nil
			}
		}
	}
	m := newNFA(len(b.follow), moves)
	m.initial.add(0)
	for _, q := range whole.last {
		m.final.add(q)
	}
	return m, letters
}

func (c *compiler) refuse(offset int, format string, limit int) {
	if c.fault == nil {
		c.fault = &pathsyntax.Error{Message: "the path is too large: " + fmt.Sprintf(format, limit), Offset: offset}
	}
}

// countPredicates adds those of p to n. A negated set counts even when empty.
func (c *compiler) countPredicates(p *pathsyntax.Path, n int) int {
	if len(p.Sub) == 0 {
		if n += max(1, len(p.Forward)+len(p.Backward)); n > maxPredicates {
			c.refuse(p.Offset, "it names more than %d predicates", maxPredicates)
		}
	}
	for _, sub := range p.Sub {
		n = c.countPredicates(sub, n)
	}
	return n
}

// isStep reports whether p is a choice among single edges.
func isStep(p *pathsyntax.Path) bool {
	return p.Op != pathsyntax.Sequence && p.Op != pathsyntax.Repeat && p.Op != pathsyntax.Test &&
		!slices.ContainsFunc(p.Sub, func(sub *pathsyntax.Path) bool { return !isStep(sub) })
}

func (b *builder) build(p *pathsyntax.Path, inverse bool) fragment {
	switch {
	case b.fault != nil:
		return fragment{}
	case isStep(p):
		return b.position(step{p, inverse})
	case p.Op == pathsyntax.Test:
		if _, ok := b.tests[p]; !ok {
			b.tests[p] = b.test(p)
		}
		return b.position(step{path: p}) // it is about a node, and so has no direction
	case p.Op == pathsyntax.Inverse:
		return b.build(p.Sub[0], !inverse)
	case p.Op == pathsyntax.Repeat:
		return b.unroll(p, inverse)
	case p.Op == pathsyntax.Sequence:
		f := fragment{empty: true}
		for i := range p.Sub {
			if inverse {
				i = len(p.Sub) - 1 - i
			}
			f = b.then(f, b.build(p.Sub[i], inverse))
		}
		return f
	}
	var f fragment
	for _, sub := range p.Sub {
		g := b.build(sub, inverse)
		f = fragment{append(f.first, g.first...), append(f.last, g.last...), f.empty || g.empty}
	}
	return f
}

func (b *builder) position(s step) fragment {
	if b.written++; b.written > maxSteps {
		offset := s.path.Offset
		if b.repeat >= 0 {
			offset = b.repeat
		}
		b.refuse(offset, "with its repeats written out it has more than %d steps", maxSteps)
		return fragment{}
	}
	b.steps, b.follow = append(b.steps, s), append(b.follow, newSet(maxSteps+1))
	return fragment{first: []int{len(b.steps)}, last: []int{len(b.steps)}}
}

// link lets g come after f.
func (b *builder) link(f, g fragment) {
	for _, from := range f.last {
		for _, to := range g.first {
			b.follow[from].add(to)
		}
	}
}

// then returns the sequence of f and g.
func (b *builder) then(f, g fragment) fragment {
	b.link(f, g)
	h := fragment{f.first, g.last, f.empty && g.empty}
	if f.empty {
		h.first = slices.Concat(f.first, g.first)
	}
	if g.empty {
		h.last = slices.Concat(f.last, g.last)
	}
	return h
}

// unroll writes p{2,4} as p/p/(p/p?)?, and p{2,} as p/p+. If p can be empty, its
// copies are made not to be and none is required. Either way each copy leads only
// to the next, so the moves are linear in the count.
func (b *builder) unroll(p *pathsyntax.Path, inverse bool) fragment {
	copies := p.Max
	if copies == pathsyntax.Unbounded {
		copies = max(p.Min, 1)
	}
	if copies > 1 && b.repeat < 0 {
		b.repeat = p.Offset
		defer func() { b.repeat = -1 }()
	}
	f, previous := fragment{empty: p.Min == 0}, fragment{}
	for i := 1; i <= copies; i++ {
		g := b.build(p.Sub[0], inverse)
		if i == 1 {
			f.first, f.empty = g.first, f.empty || g.empty
		}
		if len(g.first) == 0 {
			break // all copies are empty, or the path is refused
		}
		b.link(previous, g)
		if previous = g; f.empty || i >= p.Min {
			f.last = append(f.last, g.last...)
		}
	}
	if p.Max == pathsyntax.Unbounded {
		b.link(previous, previous)
	}
	return f
}
