package nfa

import (
	"cmp"
	"slices"
)

// nfa is an automaton over the letters of an [alphabet], with no empty moves.
// Only a reversed one has several initial states.
type nfa struct {
	size           int
	initial, final set
	moves          []move // sorted, without duplicates
}

type move struct{ from, letter, to int }

func newNFA(size int, moves []move) *nfa {
	slices.SortFunc(moves, func(a, b move) int {
		return cmp.Or(a.from-b.from, a.letter-b.letter, a.to-b.to)
	})
	return &nfa{size: size, initial: newSet(size), final: newSet(size), moves: slices.Compact(moves)}
}

// byState returns the moves that leave each state.
func (m *nfa) byState() [][]move {
	out := make([][]move, m.size)
	for _, run := range runs(m.moves, func(a, b move) bool { return a.from == b.from }) {
		out[run[0].from] = run
	}
	return out
}

// forks cuts sorted moves into groups that leave one state by one letter.
func forks(moves []move) [][]move {
	return runs(moves, func(a, b move) bool { return a.from == b.from && a.letter == b.letter })
}

func runs(moves []move, same func(a, b move) bool) (all [][]move) {
	for len(moves) > 0 {
		n := 1
		for n < len(moves) && same(moves[0], moves[n]) {
			n++
		}
		all, moves = append(all, moves[:n]), moves[n:]
	}
	return all
}

// reversed returns the automaton that reads the same words from their ends.
func (m *nfa) reversed() *nfa {
	moves := make([]move, len(m.moves))
	for i, mv := range m.moves {
		moves[i] = move{mv.to, mv.letter, mv.from}
	}
	r := newNFA(m.size, moves)
	r.initial, r.final = m.final, m.initial
	return r
}

// breadthFirst returns the states that can be reached, nearest first, and each
// state's distance from an initial one, or -1.
func (m *nfa) breadthFirst() (order, depth []int) {
	depth = slices.Repeat([]int{-1}, m.size)
	for q := range m.initial.members() {
		order, depth[q] = append(order, q), 0
	}
	out := m.byState()
	for i := 0; i < len(order); i++ {
		for _, mv := range out[order[i]] {
			if depth[mv.to] < 0 {
				order, depth[mv.to] = append(order, mv.to), depth[mv.from]+1
			}
		}
	}
	return order, depth
}

func (m *nfa) depths() []int {
	_, depth := m.breadthFirst()
	return depth
}

// renamed gives state q the number name[q], or drops it if that is negative.
// States with one name merge.
func (m *nfa) renamed(name []int) *nfa {
	var moves []move
	for _, mv := range m.moves {
		if name[mv.from] >= 0 && name[mv.to] >= 0 {
			moves = append(moves, move{name[mv.from], mv.letter, name[mv.to]})
		}
	}
	r := newNFA(slices.Max(name)+1, moves)
	for q, n := range name {
		if n >= 0 && m.initial.has(q) {
			r.initial.add(n)
		}
		if n >= 0 && m.final.has(q) {
			r.final.add(n)
		}
	}
	return r
}

// trimmed drops the states that no accepted word passes through, and numbers
// the rest breadth first. Every path matches some word, so the start stays.
func (m *nfa) trimmed() *nfa {
	order, _ := m.breadthFirst()
	toFinal := m.reversed().depths()
	name := slices.Repeat([]int{-1}, m.size)
	for n, q := range slices.DeleteFunc(order, func(q int) bool { return toFinal[q] < 0 }) {
		name[q] = n
	}
	return m.renamed(name)
}
