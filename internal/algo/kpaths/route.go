package kpaths

import (
	"slices"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// route is an NFA for all that a request says about a path's labels. It starts
// in state 0.
type route struct {
	accepting []bool // by state
	rules     []rule
	tests     []testRule
}

// testRule is a move of no length.
type testRule struct {
	from, to int32
	test     automaton.Test
}

type rule struct {
	from, to int32
	labels   graph.Labels
}

func (r Request) route() route {
	rt := route{accepting: []bool{true}, rules: []rule{{labels: graph.Labels{Out: graph.AllLabels().Out}}}}
	if r.Via != nil {
		rt = routeOf(r.Via)
	}
	for i := range rt.rules {
		labels := &rt.rules[i].labels
		if r.AnyDirection {
			*labels = labels.Union(labels.Reversed())
		}
		if len(r.Avoid) > 0 {
			*labels = narrow(*labels, graph.Set[rdf.Term]{Members: r.Avoid, Except: true})
		}
	}
	if !r.FirstOrLast.IsZero() {
		rt = rt.firstOrLast(r.FirstOrLast)
	}
	return rt.trimmed()
}

func routeOf(a *automaton.Automaton) (rt route) {
	for from, state := range a.States() {
		rt.accepting = append(rt.accepting, state.Accepting)
		for _, t := range state.Tests {
			rt.tests = append(rt.tests, testRule{int32(from), int32(t.To), t})
		}
		for _, t := range state.Transitions {
			labels := graph.Labels{Out: graph.Set[rdf.Term]{Members: t.Predicates, Except: t.Negated}}
			if t.Inverse {
				labels = labels.Reversed()
			}
			// One rule for each pair of states, so that an arc gives one edge between them.
			i := len(rt.rules) - 1
			for i >= 0 && rt.rules[i].from == int32(from) && rt.rules[i].to != int32(t.To) {
				i--
			}
			if i >= 0 && rt.rules[i].from == int32(from) {
				rt.rules[i].labels = rt.rules[i].labels.Union(labels)
			} else {
				rt.rules = append(rt.rules, rule{int32(from), int32(t.To), labels})
			}
		}
	}
	return rt
}

func (rt route) labels() (all graph.Labels) {
	for _, r := range rt.rules {
		all = all.Union(r.labels)
	}
	return all
}

func hasTests(a *automaton.Automaton) bool { return product.Tree(a).HasTests() }

func (rt route) testLabels() (all graph.Labels) {
	for _, t := range rt.tests {
		all = all.Union(product.Labels(t.test.Path))
	}
	return all
}

// bindTests returns the tests that leave each state, in the IDs of a view.
func (rt route) bindTests(names graph.Names) [][]product.Check {
	checks, bound := make([][]product.Check, len(rt.accepting)), map[automaton.Test]*product.Test{}
	for _, t := range rt.tests {
		key := automaton.Test{Path: t.test.Path, Term: t.test.Term}
		if bound[key] == nil {
			bound[key] = product.BindTest(names, key)
		}
		checks[t.from] = append(checks[t.from], product.Check{Test: bound[key], Negated: t.test.Negated, To: int(t.to)})
	}
	return checks
}

// narrow returns the labels whose predicate is in keep.
func narrow(labels graph.Labels, keep graph.Set[rdf.Term]) graph.Labels {
	not := func(s graph.Set[rdf.Term]) graph.Set[rdf.Term] {
		s.Except = !s.Except
		return s
	}
	both := func(s graph.Set[rdf.Term]) graph.Set[rdf.Term] {
		if s.Except {
			return not(not(s).Union(not(keep)))
		}
		// Union is quadratic, and the list to avoid can be long.
		s.Members = slices.DeleteFunc(slices.Clone(s.Members), func(p rdf.Term) bool { return !keep.Has(p) })
		return s
	}
	return graph.Labels{Out: both(labels.Out), In: both(labels.In)}
}

// firstOrLast returns the product with an automaton for the paths that start or
// end with the predicate.
func (rt route) firstOrLast(predicate rdf.Term) route {
	const start, began, owing, ended, phases = 0, 1, 2, 3, 4
	only := graph.Set[rdf.Term]{Members: []rdf.Term{predicate}}
	others := graph.Set[rdf.Term]{Members: only.Members, Except: true}
	both := route{accepting: make([]bool, phases*len(rt.accepting))}
	for state, accepts := range rt.accepting {
		both.accepting[phases*state+began] = accepts
		both.accepting[phases*state+ended] = accepts
	}
	for _, r := range rt.rules {
		add := func(from, to int32, labels graph.Labels) {
			both.rules = append(both.rules, rule{phases*r.from + from, phases*r.to + to, labels})
		}
		add(start, began, narrow(r.labels, only))
		add(start, owing, narrow(r.labels, others))
		add(began, began, r.labels)
		add(owing, owing, r.labels)
		add(owing, ended, narrow(r.labels, only))
	}
	for _, t := range rt.tests {
		for phase := range int32(phases) {
			both.tests = append(both.tests, testRule{phases*t.from + phase, phases*t.to + phase, t.test})
		}
	}
	return both
}

// trimmed returns the route without the rules that no accepted path uses, so
// that no node is looked up for their sake.
func (rt route) trimmed() route {
	rt.rules = slices.DeleteFunc(rt.rules, func(r rule) bool { return r.labels.Out.Empty() && r.labels.In.Empty() })
	if len(rt.accepting) == 1 && rt.accepting[0] {
		return rt
	}
	reached := make([]bool, len(rt.accepting))
	reached[0] = true
	useful := slices.Clone(rt.accepting)
	moves := slices.Clone(rt.rules)
	for _, t := range rt.tests {
		moves = append(moves, rule{from: t.from, to: t.to})
	}
	for changed := true; changed; {
		changed = false
		for i, r := range moves {
			if reached[r.from] && !reached[r.to] {
				reached[r.to], changed = true, true
			}
			// In reverse, so that a long sequence takes one round and not one a state.
			if back := moves[len(moves)-1-i]; useful[back.to] && !useful[back.from] {
				useful[back.from], changed = true, true
			}
		}
	}
	rt.rules = slices.DeleteFunc(rt.rules, func(r rule) bool { return !reached[r.from] || !useful[r.to] })
	rt.tests = slices.DeleteFunc(rt.tests, func(t testRule) bool { return !reached[t.from] || !useful[t.to] })
	for state := range rt.accepting {
		rt.accepting[state] = rt.accepting[state] && reached[state]
	}
	return rt
}

// exits are the ways out of one state, for one side of the search.
type exits struct {
	filter *graph.Filter // the union of the moves; nil if there are none
	moves  []move
}

type move struct {
	filter *graph.Filter
	to     int32
}

// bind returns, for each side, the exits of each state in the IDs of a view.
func (rt route) bind(names graph.Names) (bound [2][]exits) {
	for side := range bound {
		bound[side] = make([]exits, len(rt.accepting))
		all := make([]graph.Labels, len(rt.accepting))
		for _, r := range rt.rules {
			if side == backward {
				r = rule{r.to, r.from, r.labels.Reversed()}
			}
			e := &bound[side][r.from]
			e.moves = append(e.moves, move{graph.NewFilter(names, r.labels), r.to})
			if len(e.moves) == 1 {
				all[r.from] = r.labels
			} else {
				all[r.from] = all[r.from].Union(r.labels)
			}
		}
		for state := range bound[side] {
			if e := &bound[side][state]; len(e.moves) == 1 {
				e.filter = e.moves[0].filter
			} else if len(e.moves) > 1 {
				e.filter = graph.NewFilter(names, all[state])
			}
		}
	}
	return bound
}
