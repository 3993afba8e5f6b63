// Package pathsyntax reads SPARQL 1.1 property paths, with {n,m} and tests as well,
// and the terms that they and SPARQL queries are written in.
package pathsyntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// Op is the outermost operator of a path.
type Op uint8

// The operators, from the one that binds least to those that bind most.
const (
	Alternative Op = iota // Sub[0] | Sub[1] | ...
	Sequence              // Sub[0] / Sub[1] / ...
	Inverse               // ^Sub[0]
	Repeat                // Sub[0]{Min,Max}, which covers ?, * and +
	Negated               // !(Forward... | ^Backward...)
	Link                  // Predicate
	Test                  // [Sub[0] Term], or ![Sub[0] Term] if Not
)

// Unbounded is the Max of a repeat that has no upper bound.
const Unbounded = -1

// Path is a node of the syntax tree.
type Path struct {
	Op                Op
	Sub               []*Path
	Predicate         rdf.Term
	Forward, Backward []rdf.Term
	Term              rdf.Term // that a test must reach; zero for any
	Not               bool
	Min, Max          int
	Offset            int // of the operator or predicate in the text, in bytes
}

// StepsForward reports whether a Negated path matches forward steps. It does
// unless it lists inverse predicates only.
func (p *Path) StepsForward() bool { return len(p.Forward) > 0 || len(p.Backward) == 0 }

// CanBeEmpty reports whether the path can match a walk of no steps, as a test does where it holds.
func (p *Path) CanBeEmpty() bool {
	switch {
	case p.Op == Test, p.Op == Repeat && p.Min == 0:
		return true
	case p.Op == Sequence:
		return !slices.ContainsFunc(p.Sub, func(sub *Path) bool { return !sub.CanBeEmpty() })
	}
	return slices.ContainsFunc(p.Sub, (*Path).CanBeEmpty)
}

// String returns the path with full IRIs. It parses back to the same tree.
func (p *Path) String() string { return p.Format(nil) }

// Format returns the path with prefixed names where prefixes has them.
func (p *Path) Format(prefixes rdf.Prefixes) string {
	var b strings.Builder
	p.write(&b, prefixes, Alternative)
	return b.String()
}

// write puts the path in brackets if its operator binds less than least.
func (p *Path) write(b *strings.Builder, prefixes rdf.Prefixes, least Op) {
	if p.Op < least {
		b.WriteByte('(')
		defer b.WriteByte(')')
	}
	switch p.Op {
	case Alternative, Sequence:
		for i, sub := range p.Sub {
			if i > 0 {
				b.WriteByte("|/"[p.Op])
			}
			sub.write(b, prefixes, p.Op+1)
		}
	case Inverse:
		b.WriteByte('^')
		p.Sub[0].write(b, prefixes, Repeat)
	case Repeat:
		p.Sub[0].write(b, prefixes, Negated)
		b.WriteString(p.modifier())
	case Negated:
		var members []string
		for _, t := range p.Forward {
			members = append(members, prefixes.Shorten(t))
		}
		for _, t := range p.Backward {
			members = append(members, "^"+prefixes.Shorten(t))
		}
		if len(members) == 1 {
			b.WriteString("!" + members[0])
		} else {
			b.WriteString("!(" + strings.Join(members, "|") + ")")
		}
	case Link:
		b.WriteString(prefixes.Shorten(p.Predicate))
	case Test:
		if p.Not {
			b.WriteByte('!')
		}
		b.WriteByte('[')
		p.Sub[0].write(b, prefixes, Alternative)
		if !p.Term.IsZero() {
			b.WriteString(" " + prefixes.Shorten(p.Term))
		}
		b.WriteByte(']')
	}
}

func (p *Path) modifier() string {
	switch {
	case p.Min == 0 && p.Max == 1:
		return "?"
	case p.Min == 0 && p.Max == Unbounded:
		return "*"
	case p.Min == 1 && p.Max == Unbounded:
		return "+"
	case p.Max == Unbounded:
		return fmt.Sprintf("{%d,}", p.Min)
	case p.Min == p.Max:
		return fmt.Sprintf("{%d}", p.Min)
	}
	return fmt.Sprintf("{%d,%d}", p.Min, p.Max)
}
