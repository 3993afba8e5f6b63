package sparql_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// This file makes random queries, each as text and as a function that evaluates
// it from the inside out by the definitions of SPARQL 1.1, sections 18.4 and 18.5.

type solution map[string]rdf.Term

func merged(a, b solution) (solution, bool) {
	m := maps.Clone(a)
	for name, t := range b {
		if old, bound := a[name]; bound && old != t {
			return nil, false
		}
		m[name] = t
	}
	return m, true
}

func joined(left, right []solution) (out []solution) {
	for _, a := range left {
		for _, b := range right {
			if m, ok := merged(a, b); ok {
				out = append(out, m)
			}
		}
	}
	return out
}

type naivePath struct {
	text string
	// ends returns the bag of terms that the path leads to from a term.
	ends func(data []rdf.Triple, from rdf.Term) []rdf.Term
}

type naivePattern struct {
	text      string
	solutions func(data []rdf.Triple) []solution
}

type naiveCondition struct {
	text string
	// holds reports false for ok where the standard has an error.
	holds func(solution) (value, ok bool)
}

type generator struct {
	plain bool // paths have no tests
	*rand.Rand
	assigned int
	counts   bool         // subqueries may count, which a partial run cannot do rightly
	data     []rdf.Triple // what the conditions are tested on
}

var (
	someNodes      = []rdf.Term{rdf.IRI("urn:a"), rdf.IRI("urn:b"), rdf.IRI("urn:c"), rdf.IRI("urn:d"), rdf.IRI("urn:e"), rdf.IRI("urn:absent")}
	somePredicates = []rdf.Term{rdf.IRI("urn:p"), rdf.IRI("urn:q")}
	someVariables  = []string{"?w", "?x", "?y", "?z"}
)

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) graph() (data []rdf.Triple) {
	for range 4 + g.IntN(9) {
		t := rdf.Triple{Subject: pick(g, someNodes[:5]), Predicate: pick(g, somePredicates), Object: pick(g, someNodes[:5])}
		if !slices.Contains(data, t) {
			data = append(data, t)
		}
	}
	return data
}

func asSet(terms []rdf.Term) []rdf.Term {
	slices.SortFunc(terms, func(a, b rdf.Term) int { return strings.Compare(a.Key(), b.Key()) })
	return slices.Compact(terms)
}

func step(text string, takes func(predicate rdf.Term) bool) naivePath {
	return naivePath{text, func(data []rdf.Triple, from rdf.Term) (ends []rdf.Term) {
		for _, t := range data {
			if t.Subject == from && takes(t.Predicate) {
				ends = append(ends, t.Object)
			}
		}
		return asSet(ends)
	}}
}

func (p naivePath) fromAll(data []rdf.Triple, starts []rdf.Term) (ends []rdf.Term) {
	for _, from := range starts {
		ends = append(ends, p.ends(data, from)...)
	}
	return ends
}

func (g *generator) path(depth int) naivePath {
	if predicate := pick(g, somePredicates); depth == 0 {
		switch g.IntN(10) {
		case 0:
			return step("!"+predicate.String(), func(p rdf.Term) bool { return p != predicate })
		case 1:
			return step("!:other", func(rdf.Term) bool { return true })
		}
		return step(predicate.String(), func(p rdf.Term) bool { return p == predicate })
	}
	x, y := g.path(depth-1), g.path(g.IntN(depth))
	switch g.IntN(6) {
	case 5:
		if g.plain {
			return x
		}
		negated := pick(g, []string{"", "!"})
		return naivePath{"(" + x.text + "/" + negated + "[" + y.text + "])", func(data []rdf.Triple, from rdf.Term) []rdf.Term {
			return slices.DeleteFunc(x.ends(data, from), func(end rdf.Term) bool { return (len(y.ends(data, end)) == 0) != (negated != "") })
		}}
	case 0:
		return naivePath{"(" + x.text + "/" + y.text + ")", func(data []rdf.Triple, from rdf.Term) []rdf.Term {
			return y.fromAll(data, x.ends(data, from))
		}}
	case 1:
		return naivePath{"(" + x.text + "|" + y.text + ")", func(data []rdf.Triple, from rdf.Term) []rdf.Term {
			return append(x.ends(data, from), y.ends(data, from)...)
		}}
	case 2:
		return naivePath{"(^" + x.text + ")", func(data []rdf.Triple, from rdf.Term) (ends []rdf.Term) {
			for _, start := range someNodes {
				for _, end := range x.ends(data, start) {
					if end == from {
						ends = append(ends, start)
					}
				}
			}
			return ends
		}}
	}
	i := g.IntN(4)
	least, most := []int{0, 1, 0, 2}[i], []int{5, 6, 1, 3}[i] // enough for a closure over five nodes
	return naivePath{"(" + x.text + []string{"*", "+", "?", "{2,3}"}[i] + ")", func(data []rdf.Triple, from rdf.Term) (ends []rdf.Term) {
		for n, level := 0, []rdf.Term{from}; n <= most; n, level = n+1, asSet(x.fromAll(data, level)) {
			if n >= least {
				ends = append(ends, level...)
			}
		}
		return asSet(ends)
	}}
}

// place returns a variable or, one time in oneIn, a constant.
func (g *generator) place(oneIn int) string {
	if g.IntN(oneIn) == 0 {
		return pick(g, someNodes).String()
	}
	return pick(g, someVariables)
}

// matching returns the solution, if any, that puts the terms in the places.
func matching(places []string, terms ...rdf.Term) []solution {
	out := []solution{{}}
	for i, place := range places {
		if place[0] == '?' {
			out = joined(out, []solution{{place: terms[i]}})
		} else if place != terms[i].String() {
			return nil
		}
	}
	return out
}

func (g *generator) triple() naivePattern {
	s, o := g.place(3), g.place(6)
	if g.IntN(10) == 0 {
		places := []string{s, pick(g, []string{"?v", "?z"}), o}
		return naivePattern{strings.Join(places, " ") + " .", func(data []rdf.Triple) (out []solution) {
			for _, t := range data {
				out = append(out, matching(places, t.Subject, t.Predicate, t.Object)...)
			}
			return out
		}}
	}
	path := g.path(max(0, g.IntN(4)-1))
	return naivePattern{s + " " + path.text + " " + o + " .", func(data []rdf.Triple) (out []solution) {
		for _, from := range someNodes {
			occurs := slices.ContainsFunc(data, func(t rdf.Triple) bool { return t.Subject == from || t.Object == from })
			if occurs || s[0] != '?' || o[0] != '?' {
				for _, to := range path.ends(data, from) {
					out = append(out, matching([]string{s, o}, from, to)...)
				}
			}
		}
		return out
	}}
}

func (g *generator) condition(depth int) naiveCondition {
	v, other := pick(g, someVariables), g.place(2)
	if depth > 0 && g.IntN(3) == 0 {
		return g.existence()
	}
	switch choice := g.IntN(3 + 3*depth); choice {
	case 0:
		return naiveCondition{"BOUND(" + v + ")", func(s solution) (bool, bool) { return !s[v].IsZero(), true }}
	case 1, 2:
		return naiveCondition{"(" + v + " = " + other + ")", func(s solution) (bool, bool) {
			return s[v] == s[other] || s[v].String() == other, !s[v].IsZero() && (other[0] != '?' || !s[other].IsZero())
		}}
	case 3, 4:
		x, y, decisive := g.condition(depth-1), g.condition(depth-1), choice == 3
		return naiveCondition{"(" + x.text + []string{"||", "&&"}[choice-3] + y.text + ")", func(s solution) (bool, bool) {
			a, aOK := x.holds(s)
			b, bOK := y.holds(s)
			if aOK && a == decisive || bOK && b == decisive {
				return decisive, true
			}
			return !decisive, aOK && bOK
		}}
	}
	x := g.condition(depth - 1)
	return naiveCondition{"(!" + x.text + ")", func(s solution) (bool, bool) {
		value, ok := x.holds(s)
		return !value, ok
	}}
}

func (g *generator) existence() naiveCondition {
	a, b, c, negated := g.triple(), naivePattern{"", func([]rdf.Triple) []solution { return []solution{{}} }}, g.condition(0), pick(g, []string{"", "NOT"})
	if g.IntN(2) == 0 {
		b = g.triple()
	}
	if c.text = "FILTER " + c.text; g.IntN(2) == 0 {
		c = naiveCondition{"", func(solution) (bool, bool) { return true, true }}
	}
	return naiveCondition{fmt.Sprintf("(%s EXISTS { %s %s %s })", negated, a.text, b.text, c.text), func(s solution) (bool, bool) {
		matches := passing([]naiveCondition{c}, joined(joined([]solution{s}, a.solutions(g.data)), b.solutions(g.data)))
		return (len(matches) == 0) == (negated != ""), true
	}}
}

func (g *generator) subquery(depth int) naivePattern {
	inner, names := g.filteredGroup(depth), []string{pick(g, someVariables[:2]), pick(g, someVariables[2:])}
	head, tail, form := strings.Join(names, " "), "", g.IntN(3)
	if g.assigned++; form == 2 && g.counts {
		head, tail = fmt.Sprintf("%s (COUNT(*) AS ?b%d)", head, g.assigned), "GROUP BY "+head
	} else if form > 0 {
		head = "DISTINCT " + head
	}
	count := fmt.Sprint("?b", g.assigned)
	return naivePattern{"{ SELECT " + head + " " + inner.text + tail + " }", func(data []rdf.Triple) (out []solution) {
		var all []solution
		for _, s := range inner.solutions(data) {
			maps.DeleteFunc(s, func(name string, _ rdf.Term) bool { return !slices.Contains(names, name) })
			all = append(all, s)
		}
		if form == 0 {
			return all
		}
		for _, s := range distinctSolutions(all) {
			n := len(slices.DeleteFunc(slices.Clone(all), func(t solution) bool { return !maps.Equal(s, t) }))
			if s = maps.Clone(s); tail != "" {
				s[count] = rdf.TypedLiteral(fmt.Sprint(n), prefixes["xsd"]+"integer")
			}
			out = append(out, s)
		}
		return out
	}}
}

func cancels(a, b solution) bool {
	m, compatible := merged(a, b)
	return compatible && len(m) < len(a)+len(b)
}

func (g *generator) values() naivePattern {
	names := []string{pick(g, someVariables[:2]), pick(g, someVariables[2:])}
	text, rows := "VALUES ("+strings.Join(names, " ")+") {", []solution(nil)
	for range 1 + g.IntN(3) {
		row := solution{}
		text += "("
		for _, name := range names {
			if g.IntN(5) == 0 {
				text += " UNDEF"
			} else {
				row[name] = pick(g, someNodes)
				text += " " + row[name].String()
			}
		}
		text, rows = text+")", append(rows, row)
	}
	return naivePattern{text + "}", func([]rdf.Triple) []solution { return rows }}
}

func passing(conditions []naiveCondition, all []solution) []solution {
	return slices.DeleteFunc(all, func(s solution) bool {
		return slices.ContainsFunc(conditions, func(c naiveCondition) bool {
			value, ok := c.holds(s)
			return !value || !ok
		})
	})
}

func (g *generator) filteredGroup(depth int) naivePattern {
	p, conditions := g.group(depth)
	return naivePattern{p.text, func(data []rdf.Triple) []solution { return passing(conditions, p.solutions(data)) }}
}

// group returns the text of a group with its filters, and its solutions without them.
func (g *generator) group(depth int) (naivePattern, []naiveCondition) {
	var conditions []naiveCondition
	var steps []func([]rdf.Triple, []solution) []solution
	text := "{"
	join := func(p naivePattern) {
		text += " " + p.text
		steps = append(steps, func(data []rdf.Triple, left []solution) []solution { return joined(left, p.solutions(data)) })
	}
	for range 1 + g.IntN(3) {
		switch g.IntN(8 + 6*min(depth, 1)) {
		default:
			join(g.triple())
		case 0:
			join(g.values())
		case 1:
			conditions = append(conditions, g.condition(1))
			text += " FILTER " + conditions[len(conditions)-1].text
		case 2:
			g.assigned++
			source, target := pick(g, someVariables), fmt.Sprint("?b", g.assigned)
			if len(steps) == 0 {
				target = pick(g, someVariables)
			}
			text += " BIND(" + source + " AS " + target + ")"
			steps = append(steps, func(_ []rdf.Triple, left []solution) []solution {
				for _, s := range left {
					if !s[source].IsZero() {
						s[target] = s[source]
					}
				}
				return left
			})
		case 8:
			join(g.filteredGroup(depth - 1))
		case 9:
			a, b := g.filteredGroup(depth-1), g.filteredGroup(depth-1)
			join(naivePattern{a.text + " UNION " + b.text, func(data []rdf.Triple) []solution {
				return append(a.solutions(data), b.solutions(data)...)
			}})
		case 12:
			join(g.subquery(depth - 1))
		case 13:
			right := g.filteredGroup(depth - 1)
			text += " MINUS " + right.text
			steps = append(steps, func(data []rdf.Triple, left []solution) []solution {
				rights := right.solutions(data)
				return slices.DeleteFunc(left, func(s solution) bool {
					return slices.ContainsFunc(rights, func(t solution) bool { return cancels(s, t) })
				})
			})
		case 10, 11:
			right, on := g.group(depth - 1)
			text += " OPTIONAL " + right.text
			steps = append(steps, func(data []rdf.Triple, left []solution) (out []solution) {
				rights := right.solutions(data)
				for _, s := range left {
					matches := passing(on, joined([]solution{s}, rights))
					if out = append(out, matches...); len(matches) == 0 {
						out = append(out, s)
					}
				}
				return out
			})
		}
	}
	return naivePattern{text + " }", func(data []rdf.Triple) []solution {
		out := []solution{{}}
		for _, step := range steps {
			out = step(data, out)
		}
		return out
	}}, conditions
}

// query returns a SELECT, and the function that gives its sorted lines.
func (g *generator) query() (string, func([]rdf.Triple) []string) {
	g.assigned = 0
	where, distinct := g.filteredGroup(2), pick(g, []string{"", "DISTINCT "})
	columns := append([]string{"?b1", "?v"}, someVariables[g.IntN(3):]...)
	return "SELECT " + distinct + strings.Join(columns, " ") + " " + where.text, func(data []rdf.Triple) (lines []string) {
		g.data = data
		for _, s := range where.solutions(data) {
			var terms []rdf.Term
			for _, name := range columns {
				terms = append(terms, s[name])
			}
			lines = append(lines, line(terms))
		}
		if slices.Sort(lines); distinct != "" {
			return slices.Compact(lines)
		}
		return lines
	}
}
