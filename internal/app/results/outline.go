package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/traverse"
)

// outline lays an expression out for a person to read, an edge to a line:
//
//	→ skos:broader  bib:Graph_algorithms
//	either
//	│ → skos:broader  bib:Computer_science
//	or
//	│ → skos:related  bib:Computer_science
//	→ skos:broader  bib:Science
//
// What the branches of a choice begin or end with is said once. A choice or a
// repeat that comes again is written out once, under a number.
type outline struct {
	style     textFormat
	sequences map[int]sequence // by the ID of the expression
	labels    int
	lines     []string
}

type sequence []*item

// item is an edge, a choice among branches, or a repeat of one.
type item struct {
	edge     traverse.Step
	branches []sequence
	repeat   bool

	uses, label int
}

// maxParts bounds the work spent on an expression that will not fit anyway.
const maxParts = 10 * maxOutline

func (c *Connections) text(pair traverse.Connection, m measure) error {
	title := Record{Title: pairTitle(c.options, pair.From, pair.To), Remark: m.String()}
	if err := c.Write(title); err != nil || c.Bare {
		return err
	}
	o := outline{style: textFormat{options: c.options}, sequences: map[int]sequence{}}
	fits := hasFewParts(pair.Expression, map[int]bool{})
	if fits {
		whole := o.sequence(pair.Expression)
		whole.countUses()
		o.write(whole, "    ")
	}
	if !fits || len(o.lines) > maxOutline {
		c.TooLarge++
		o.lines = []string{"    " + o.style.paint("2", "(too long to show)")}
	}
	c.buffer.WriteString(strings.Join(o.lines, "\n") + "\n\n")
	return c.flush()
}

func hasFewParts(x traverse.Expression, seen map[int]bool) bool {
	if seen[x.ID()] {
		return true
	}
	seen[x.ID()] = true
	return len(seen) <= maxParts && !slices.ContainsFunc(x.Args(), func(arg traverse.Expression) bool { return !hasFewParts(arg, seen) })
}

func (o *outline) sequence(x traverse.Expression) sequence {
	s, known := o.sequences[x.ID()]
	if known {
		return s
	}
	var args []sequence
	for _, arg := range x.Args() {
		args = append(args, o.sequence(arg))
	}
	switch x.Op() {
	case "edge":
		s = sequence{{edge: x.Edge()}}
	case "seq":
		s = slices.Concat(args...)
	case "alt":
		s = choice(args)
	case "star":
		s = sequence{{branches: args, repeat: true}}
	}
	o.sequences[x.ID()] = s
	return s
}

// choice returns a sequence for any one of the branches, with their common starts and end factored out.
func choice(branches []sequence) sequence {
	if len(branches) == 1 {
		return branches[0]
	}
	var end sequence
	for first := branches[0]; len(first) > 0; first = branches[0] {
		last := first[len(first)-1]
		if slices.ContainsFunc(branches, func(b sequence) bool { return len(b) == 0 || b[len(b)-1] != last }) {
			break
		}
		end = append(end, last)
		for i, b := range branches {
			branches[i] = b[:len(b)-1]
		}
	}
	slices.Reverse(end)

	var groups []sequence
	for len(branches) > 0 {
		head := branches[0][:min(1, len(branches[0]))]
		var rests, others []sequence
		for i, b := range branches {
			if i == 0 || len(head) > 0 && len(b) > 0 && b[0] == head[0] {
				rests = append(rests, b[len(head):])
			} else {
				others = append(others, b)
			}
		}
		groups, branches = append(groups, slices.Concat(head, choice(rests))), others
	}
	if len(groups) == 1 {
		return slices.Concat(groups[0], end)
	}
	slices.SortStableFunc(groups, func(a, b sequence) int { return len(a) - len(b) })
	return slices.Concat(sequence{{branches: groups}}, end)
}

func (s sequence) countUses() {
	for _, it := range s {
		if it.uses++; it.uses == 1 {
			for _, b := range it.branches {
				b.countUses()
			}
		}
	}
}

func (o *outline) write(s sequence, indent string) {
	say := func(format string, args ...any) {
		o.lines = append(o.lines, indent+o.style.paint("2", fmt.Sprintf(format, args...)))
	}
	if len(s) == 0 {
		say("no step")
	}
	for _, it := range s {
		switch {
		case len(o.lines) > maxOutline:
			return
		case it.branches == nil:
			predicate, to := o.style.options.show(it.edge.Predicate), o.style.options.show(it.edge.To)
			o.lines = append(o.lines, indent+o.style.paint("36", arrowOf(it.edge)+" "+predicate)+"  "+to)
			continue
		case it.label > 0:
			say("as in #%d", it.label)
			continue
		}
		word := "either"
		if it.repeat {
			word = "any number of times"
		}
		if it.uses > 1 {
			o.labels++
			it.label, word = o.labels, fmt.Sprintf("%s  (#%d)", word, o.labels)
		}
		for _, b := range it.branches {
			say("%s", word)
			o.write(b, indent+o.style.paint("2", "│ "))
			word = "or"
		}
	}
}
