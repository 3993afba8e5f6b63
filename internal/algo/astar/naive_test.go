package astar_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// This file is the oracle: property paths evaluated as SPARQL 1.1 section 18.4
// defines them, on relations, with no automaton and no search.

type path struct {
	op       byte // p (a predicate), ! ^ / |, { (repetition) or [ (a test, of name if that is set)
	left     *path
	right    *path
	name     rdf.Term
	out, in  []rdf.Term // of a negated set
	negated  bool
	holds    map[rdf.Term]bool // where a test does in the whole graph
	min, max int               // max < 0 is unbounded
}

func predicate(r *rand.Rand) rdf.Term { return rdf.IRI(fmt.Sprintf("urn:p%d", r.IntN(3))) }

func randomPath(r *rand.Rand, depth int) *path {
	if depth == 0 || r.IntN(6) == 0 {
		if r.IntN(6) > 0 {
			return &path{op: 'p', name: predicate(r)}
		}
		p := &path{op: '!'}
		for range 1 + r.IntN(2) {
			if r.IntN(2) == 0 {
				p.out = append(p.out, predicate(r))
			} else {
				p.in = append(p.in, predicate(r))
			}
		}
		return p
	}
	p := &path{op: "^////||{{{[["[r.IntN(12)], left: randomPath(r, depth-1)}
	switch p.op {
	case '[':
		if p.negated = r.IntN(2) == 0; r.IntN(2) == 0 {
			p.name = node(r.IntN(2))
		}
	case '/', '|':
		p.right = randomPath(r, depth-1)
	case '{':
		bounds := [][2]int{{0, -1}, {0, -1}, {1, -1}, {1, -1}, {0, 1}, {2, 2}, {1, 3}, {2, -1}}[r.IntN(8)]
		p.min, p.max = bounds[0], bounds[1]
	}
	return p
}

func (p *path) String() string {
	switch p.op {
	case 'p':
		return p.name.String()
	case '!':
		var members []string
		for _, name := range p.out {
			members = append(members, name.String())
		}
		for _, name := range p.in {
			members = append(members, "^"+name.String())
		}
		return "!(" + strings.Join(members, "|") + ")"
	case '[':
		return fmt.Sprintf("%s[%s %s]", map[bool]string{true: "!"}[p.negated], p.left, p.name)
	case '^':
		return fmt.Sprintf("^(%s)", p.left)
	case '{':
		suffix, ok := map[[2]int]string{{0, -1}: "*", {1, -1}: "+", {0, 1}: "?", {2, -1}: "{2,}"}[[2]int{p.min, p.max}]
		if !ok {
			suffix = fmt.Sprintf("{%d,%d}", p.min, p.max)
		}
		return fmt.Sprintf("(%s)%s", p.left, suffix)
	}
	return fmt.Sprintf("(%s%c%s)", p.left, p.op, p.right)
}

// relation gives the length of the shortest match between two terms.
type relation map[[2]rdf.Term]int

func (r relation) add(from, to rdf.Term, length int) bool {
	old, ok := r[[2]rdf.Term{from, to}]
	if !ok || length < old {
		r[[2]rdf.Term{from, to}] = length
	}
	return !ok || length < old
}

func (r relation) addAll(s relation) (grew bool) {
	for pair, length := range s {
		grew = r.add(pair[0], pair[1], length) || grew
	}
	return grew
}

func compose(r, s relation) relation {
	joined := relation{}
	for a, m := range r {
		for b, n := range s {
			if a[1] == b[0] {
				joined.add(a[0], b[1], m+n)
			}
		}
	}
	return joined
}

// arc is a triple that may be followed in one direction only, so that a witness
// can be evaluated as a graph of its own.
type arc struct {
	from, predicate, to rdf.Term
	inverse             bool
}

func bothWays(triples []rdf.Triple) (arcs []arc) {
	for _, t := range triples {
		arcs = append(arcs, arc{t.Subject, t.Predicate, t.Object, false}, arc{t.Object, t.Predicate, t.Subject, true})
	}
	return arcs
}

func (p *path) evaluate(arcs []arc, terms []rdf.Term, inverted bool) relation {
	result := relation{}
	switch p.op {
	case 'p', '!':
		for _, a := range arcs {
			excluded := p.out
			if a.inverse != inverted {
				excluded = p.in
			}
			if p.op == 'p' && a.predicate == p.name && a.inverse == inverted ||
				len(excluded) > 0 && !slices.Contains(excluded, a.predicate) {
				result.add(a.from, a.to, 1)
			}
		}
	case '[':
		if p.holds == nil {
			p.holds = map[rdf.Term]bool{}
			for pair := range p.left.evaluate(arcs, terms, false) {
				p.holds[pair[0]] = p.holds[pair[0]] || p.name.IsZero() || pair[1] == p.name
			}
		}
		for _, t := range terms {
			if _, name, onWalk := strings.Cut(t.Value(), " "); onWalk && p.holds[rdf.IRI(name)] != p.negated || !onWalk && p.holds[t] != p.negated {
				result.add(t, t, 0)
			}
		}
	case '^':
		return p.left.evaluate(arcs, terms, !inverted)
	case '|':
		result = p.left.evaluate(arcs, terms, inverted)
		result.addAll(p.right.evaluate(arcs, terms, inverted))
	case '/':
		first, second := p.left.evaluate(arcs, terms, inverted), p.right.evaluate(arcs, terms, inverted)
		if inverted {
			first, second = second, first
		}
		return compose(first, second)
	case '{':
		step, power := p.left.evaluate(arcs, terms, inverted), relation{}
		for _, t := range terms {
			power.add(t, t, 0)
		}
		for n := 0; p.max < 0 || n <= p.max; n++ {
			if n >= p.min && !result.addAll(power) {
				break
			}
			power = compose(power, step)
		}
	}
	return result
}

// shortest returns the length of the shortest match from start to each node that has one.
func (p *path) shortest(triples []rdf.Triple, start rdf.Term) map[rdf.Term]int {
	terms := []rdf.Term{start}
	for _, t := range triples {
		terms = append(terms, t.Subject, t.Object)
	}
	lengths := map[rdf.Term]int{}
	for pair, length := range p.evaluate(bothWays(triples), terms, false) {
		if pair[0] == start {
			lengths[pair[1]] = length
		}
	}
	return lengths
}

// matches reports whether the labels of a walk spell a word of the path.
func (p *path) matches(walk []arc) bool {
	terms, line := []rdf.Term{rdf.Blank("0 " + node(0).Value())}, []arc{}
	for i, a := range walk {
		terms = append(terms, rdf.Blank(fmt.Sprint(i+1, " ", a.to.Value())))
		line = append(line, arc{terms[i], a.predicate, terms[i+1], a.inverse})
	}
	_, ok := p.evaluate(line, terms, false)[[2]rdf.Term{terms[0], terms[len(walk)]}]
	return ok
}
