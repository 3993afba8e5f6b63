package automaton_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/rdf"
)

var prefixes = rdf.Prefixes{"": "urn:"}

// letters are all that the random paths can tell apart; they never name d.
var letters = []string{"a", "b", "c", "d", "^a", "^b", "^c", "^d", "[:a]", "![:a]", "[:b+ :c]"}

// naive is an automaton with moves by letter. The letter "" is an empty move.
type naive struct {
	moves []map[string][]int
	final map[int]bool
}

func (n *naive) state() int {
	n.moves = append(n.moves, map[string][]int{})
	return len(n.moves) - 1
}

func (n *naive) add(from int, letter string, to int) {
	n.moves[from][letter] = append(n.moves[from][letter], to)
}

func (n *naive) closure(states []int) []int {
	seen := map[int]bool{}
	for i := 0; i < len(states); i++ {
		if q := states[i]; !seen[q] {
			seen[q], states = true, append(states, n.moves[q][""]...)
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

func (n *naive) after(states []int, letter string) (next []int) {
	for _, q := range states {
		next = append(next, n.moves[q][letter]...)
	}
	return n.closure(next)
}

func (n *naive) accepts(states []int) bool {
	return slices.ContainsFunc(states, func(q int) bool { return n.final[q] })
}

// differ returns a word that just one of two automata accepts, if there is one.
func differ(a, b *naive) (word string, found bool) {
	type pair struct {
		a, b []int
		word string
	}
	seen := map[string]bool{}
	for queue := []pair{{a.closure([]int{0}), b.closure([]int{0}), ""}}; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		if key := fmt.Sprint(p.a, p.b); !seen[key] {
			seen[key] = true
			if a.accepts(p.a) != b.accepts(p.b) {
				return p.word, true
			}
			for _, l := range letters {
				queue = append(queue, pair{a.after(p.a, l), b.after(p.b, l), p.word + " " + l})
			}
		}
	}
	return "", false
}

// expression is a path as text, and as Thompson's construction. It owes nothing
// to the parser.
type expression struct {
	text  string
	steps int
	wire  func(n *naive, from, to int, inverse bool)
}

func (e expression) naive() *naive {
	n := &naive{final: map[int]bool{1: true}}
	e.wire(n, n.state(), n.state(), false)
	return n
}

func isTest(letter string) bool { return strings.HasSuffix(letter, "]") }

func oneOf(text string, matched ...string) expression {
	return expression{text, 1, func(n *naive, from, to int, inverse bool) {
		for _, l := range matched {
			if inverse && !isTest(l) {
				l = strings.TrimPrefix("^"+l, "^^")
			}
			n.add(from, l, to)
		}
	}}
}

func sequence(x, y expression) expression {
	return expression{"(" + x.text + "/" + y.text + ")", x.steps + y.steps, func(n *naive, from, to int, inverse bool) {
		first, second, middle := x, y, n.state()
		if inverse {
			first, second = y, x
		}
		first.wire(n, from, middle, inverse)
		second.wire(n, middle, to, inverse)
	}}
}

func alternative(x, y expression) expression {
	return expression{"(" + x.text + "|" + y.text + ")", x.steps + y.steps, func(n *naive, from, to int, inverse bool) {
		x.wire(n, from, to, inverse)
		y.wire(n, from, to, inverse)
	}}
}

func inverted(x expression) expression {
	return expression{"(^" + x.text + ")", x.steps, func(n *naive, from, to int, inverse bool) { x.wire(n, from, to, !inverse) }}
}

type modifier struct {
	text        string
	least, most int
}

var modifiers = []modifier{
	{"*", 0, -1}, {"+", 1, -1}, {"?", 0, 1}, {"{0}", 0, 0}, {"{2}", 2, 2}, {"{1,3}", 1, 3}, {"{2,}", 2, -1}, {"{,2}", 0, 2},
}

func repeated(x expression, m modifier) expression {
	return expression{"(" + x.text + m.text + ")", x.steps * max(m.least, m.most, 1), func(n *naive, from, to int, inverse bool) {
		for i := 0; ; i++ {
			if i >= m.least {
				n.add(from, "", to)
			}
			if i == m.most {
				return
			}
			next := n.state()
			if i == m.least && m.most < 0 {
				n.add(from, "", next)
				n.add(next, "", to)
				x.wire(n, next, next, inverse)
				return
			}
			x.wire(n, from, next, inverse)
			from = next
		}
	}}
}

var leaves = []expression{
	oneOf(":a", "a"), oneOf(":b", "b"), oneOf(":a", "a"), oneOf(":b", "b"), oneOf("<urn:c>", "c"),
	oneOf("!:a", "b", "c", "d"), oneOf("!^:b", "^a", "^c", "^d"), oneOf("!()", "a", "b", "c", "d"),
	oneOf("!(:a|^:b|:c)", "b", "d", "^a", "^c", "^d"),
	oneOf("[:a]", "[:a]"), oneOf("![ :a ]", "![:a]"), oneOf("[:b+:c]", "[:b+ :c]"),
}

func randomExpression(r *rand.Rand, size int) expression {
	if size <= 1 {
		return leaves[r.IntN(len(leaves))]
	}
	switch left := 1 + r.IntN(size-1); r.IntN(8) {
	case 0, 1, 2:
		return sequence(randomExpression(r, left), randomExpression(r, size-left))
	case 3, 4:
		return alternative(randomExpression(r, left), randomExpression(r, size-left))
	case 5:
		return inverted(randomExpression(r, size-1))
	}
	return repeated(randomExpression(r, size-1), modifiers[r.IntN(len(modifiers))])
}

func compile(t testing.TB, path string) *automaton.Automaton {
	t.Helper()
	a, err := automaton.Compile(path, prefixes)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func spelled(states []automaton.State) *naive {
	n := &naive{final: map[int]bool{}}
	for q, state := range states {
		n.final[n.state()] = state.Accepting
		for _, t := range state.Tests {
			letter := "[" + t.Path.String() + "]"
			if !t.Term.IsZero() {
				letter = fmt.Sprintf("[%s %s]", t.Path, t.Term)
			}
			if t.Negated {
				letter = "!" + letter
			}
			n.add(q, strings.NewReplacer("<urn", "", ">", "").Replace(letter), t.To)
		}
		for _, t := range state.Transitions {
			for _, l := range letters {
				name, inverse := strings.CutPrefix(l, "^")
				if !isTest(l) && inverse == t.Inverse && slices.Contains(t.Predicates, rdf.IRI("urn:"+name)) != t.Negated {
					n.add(q, l, t.To)
				}
			}
		}
	}
	return n
}

// stepsToAccept returns the least number of steps from q to acceptance, by a word
// of no fewer letters than least, or -1. A test is a letter but no step.
func (n *naive) stepsToAccept(q, least int) int {
	best, reached := -1, map[int]int{q: 0}
	for size := range len(n.moves) + 1 {
		next := map[int]int{}
		for from, steps := range reached {
			if size >= least && n.final[from] && (best < 0 || steps < best) {
				best = steps
			}
			for l, targets := range n.moves[from] {
				after := steps + 1
				if isTest(l) {
					after = steps
				}
				for _, to := range targets {
					if old, ok := next[to]; !ok || after < old {
						next[to] = after
					}
				}
			}
		}
		reached = next
	}
	return best
}

// deterministicSize counts the states of the minimal trimmed DFA, by Moore's method.
func (n *naive) deterministicSize() int {
	subsets, index := [][]int{nil, n.closure([]int{0})}, map[string]int{"[]": 0}
	index[fmt.Sprint(subsets[1])] = 1
	var next [][]int
	for i := 0; i < len(subsets); i++ {
		next = append(next, nil)
		for _, l := range letters {
			target := n.after(subsets[i], l)
			key := fmt.Sprint(target)
			if _, ok := index[key]; !ok {
				index[key], subsets = len(subsets), append(subsets, target)
			}
			next[i] = append(next[i], index[key])
		}
	}
	class := make([]int, len(subsets))
	for count := 0; ; {
		classes, finer := map[string]int{}, make([]int, len(subsets))
		for i, subset := range subsets {
			signature := []any{n.accepts(subset)}
			for _, j := range next[i] {
				signature = append(signature, class[j])
			}
			key := fmt.Sprint(signature)
			if _, ok := classes[key]; !ok {
				classes[key] = len(classes)
			}
			finer[i] = classes[key]
		}
		if len(classes) == count {
			return count - 1 // without the dead state
		}
		class, count = finer, len(classes)
	}
}

func TestRandomPathsKeepTheGuarantees(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 1200 {
		e := randomExpression(r, 1+r.IntN(9))
		a := compile(t, e.text)
		states := a.States()
		got := spelled(states)
		if word, found := differ(got, e.naive()); found {
			t.Fatalf("%s: the automaton is wrong about %q", e.text, word)
		}
		if dfa := got.deterministicSize(); len(states) > min(e.steps+1, dfa) {
			t.Errorf("%s: %d states, for %d steps and a DFA of %d", e.text, len(states), e.steps, dfa)
		}
		reached := map[int]bool{0: true}
		for q, state := range states {
			distance, pathmax := got.stepsToAccept(q, 0), got.stepsToAccept(q, 1)
			if !reached[q] || distance < 0 || state.Distance != distance || state.Pathmax != pathmax {
				t.Fatalf("%s: state %d is %+v; reached %t, distance %d, pathmax %d", e.text, q, state, reached[q], distance, pathmax)
			}
			for _, transition := range state.Transitions {
				reached[transition.To] = true
			}
			for _, test := range state.Tests {
				reached[test.To] = true
			}
		}
		if again := compile(t, a.String()).States(); fmt.Sprint(again) != fmt.Sprint(states) {
			t.Fatalf("%s printed as %s, which gives another automaton", e.text, a)
		}
	}
}
