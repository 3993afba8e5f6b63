package nfa

import (
	"maps"
	"slices"
)

// maxSubsets bounds the subset construction, which can be exponential.
const maxSubsets = 2048

// smallest returns the smallest equivalent automaton that it can find. On a tie
// it takes the deterministic one, in which a search meets a node in fewer states.
func smallest(m *nfa) *nfa {
	m = reduced(m)
	if dfa := m.determinized(); dfa != nil {
		// Deterministic states simulate each other exactly if they accept the same
		// words, so this is the minimal deterministic automaton.
		if dfa = dfa.simplified(); dfa.size <= m.size {
			return dfa.trimmed()
		}
	}
	return m
}

// reduced simplifies by simulation, forwards and backwards, until neither helps.
func reduced(m *nfa) *nfa {
	for {
		r := m.simplified().reversed().simplified().reversed().trimmed()
		if r.size == m.size && len(r.moves) == len(m.moves) {
			return r
		}
		m = r
	}
}

// simplified merges the states that simulate each other, and drops each move
// whose target is outdone by that of another from the same state and letter.
func (m *nfa) simplified() *nfa {
	above := m.simulation()
	var kept []move
	for _, fork := range forks(m.moves) {
		for _, mv := range fork {
			outdoes := func(other move) bool { return above[mv.to].has(other.to) && !above[other.to].has(mv.to) }
			if !slices.ContainsFunc(fork, outdoes) {
				kept = append(kept, mv)
			}
		}
	}
	pruned := &nfa{size: m.size, initial: m.initial, final: m.final, moves: kept}
	return pruned.renamed(number(m.size, func(q int) string { return above[q].key() }))
}

// number gives states one number if they have one key.
func number(size int, key func(q int) string) []int {
	names, name := map[string]int{}, make([]int, size)
	for q := range name {
		k := key(q)
		if _, ok := names[k]; !ok {
			names[k] = len(names)
		}
		name[q] = names[k]
	}
	return name
}

// simulation returns for each state q the states that simulate it: those that
// accept if q does, and can answer each move of q with a move by the same letter
// to a state that simulates its target.
func (m *nfa) simulation() []set {
	back := m.reversed()
	arrivals := make([][][]move, m.size)
	sources := map[int][]set{} // by letter, then by target
	for _, fork := range forks(back.moves) {
		q, letter := fork[0].from, fork[0].letter
		arrivals[q] = append(arrivals[q], fork)
		if sources[letter] == nil {
			sources[letter] = make([]set, m.size)
		}
		sources[letter][q] = newSet(m.size)
		for _, mv := range fork {
			sources[letter][q].add(mv.to)
		}
	}
	all := newSet(m.size)
	for q := range m.size {
		all.add(q)
	}
	above := make([]set, m.size)
	for q := range above {
		if above[q] = slices.Clone(all); m.final.has(q) {
			above[q].keep(m.final)
		}
	}

	// What is learnt flows against the moves, so with successors taken first an
	// automaton without cycles settles in one round.
	order := m.postorder()
	stale, able := slices.Repeat([]bool{true}, m.size), newSet(m.size)
	for slices.Contains(stale, true) {
		for _, q := range order {
			if !stale[q] {
				continue
			}
			stale[q] = false
			for _, fork := range arrivals[q] {
				clear(able)
				into := sources[fork[0].letter]
				for r := range above[q].members() {
					if into[r] != nil {
						able.addAll(into[r])
					}
				}
				for _, mv := range fork {
					stale[mv.to] = above[mv.to].keep(able) || stale[mv.to]
				}
			}
		}
	}
	return above
}

// postorder lists all states, each after its successors but for cycles.
func (m *nfa) postorder() (order []int) {
	out, seen := m.byState(), newSet(m.size)
	var visit func(q int)
	visit = func(q int) {
		if !seen.has(q) {
			seen.add(q)
			for _, mv := range out[q] {
				visit(mv.to)
			}
			order = append(order, q)
		}
	}
	for q := range m.size {
		visit(q)
	}
	return order
}

// determinized returns the subset automaton, or nil if that is too large.
func (m *nfa) determinized() *nfa {
	out := m.byState()
	subsets, index := []set{m.initial}, map[string]int{m.initial.key(): 0}
	var moves []move
	for from := 0; from < len(subsets); from++ {
		targets := map[int]set{}
		for q := range subsets[from].members() {
			for _, fork := range forks(out[q]) {
				target := targets[fork[0].letter]
				if target == nil {
					target = newSet(m.size)
					targets[fork[0].letter] = target
				}
				for _, mv := range fork {
					target.add(mv.to)
				}
			}
		}
		for _, letter := range slices.Sorted(maps.Keys(targets)) {
			key := targets[letter].key()
			if _, ok := index[key]; !ok {
				index[key], subsets = len(subsets), append(subsets, targets[letter])
			}
			moves = append(moves, move{from, letter, index[key]})
		}
		if len(subsets) > maxSubsets || len(moves) > maxMoves {
			return nil
		}
	}
	dfa := newNFA(len(subsets), moves)
	dfa.initial.add(0)
	for q, subset := range subsets {
		if subset.meets(m.final) {
			dfa.final.add(q)
		}
	}
	return dfa
}
