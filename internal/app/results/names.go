package results

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// MatchColumns returns the variables of a node that was found by name.
func MatchColumns() []string { return []string{"node", "label", "description", "source"} }

// Match returns the record for a node that was found by name.
func Match(m traverse.Match, o Options) Record {
	return Record{JSON: m, Title: Show(o.Prefixes, m.Node), Remark: About(m), Values: []rdf.Term{m.Node, text(m.Label), text(m.Description), text(m.Source)}}
}

// text returns a string as a value, which is unbound if that is empty.
func text(s string) rdf.Term {
	if s == "" {
		return rdf.Term{}
	}
	return rdf.Literal(s)
}

// About returns the words that tell a match from others.
func About(m traverse.Match) string {
	words := Brief(m.Label, maxShownLabel)
	if label.Fold(m.Name) != label.Fold(m.Label) {
		words += " (" + Brief(m.Name, maxShownLabel) + ")"
	}
	if m.Description != "" {
		words += ": " + Brief(m.Description, maxShownLabel)
	}
	return words
}

// LinkColumns returns the variables of a link of a described node.
func LinkColumns() []string {
	return []string{"predicate", "label", "inverse", "count", "more", "examples"}
}

// Link returns the record for a link in a table. Its examples are one string of terms in N-Triples syntax.
func Link(l traverse.Link) Record {
	var examples []string
	for _, example := range l.Examples {
		examples = append(examples, example.String())
	}
	return Record{Values: []rdf.Term{l.Predicate, text(l.Label), Boolean(l.Inverse), Integer(l.Count), Boolean(l.More), text(strings.Join(examples, " "))}}
}

// Description returns a description as text:
//
//	Marie Curie (kb:Q10)
//	physicist and chemist (1867-1934)
//
//	→ child (kbp:P4)  2  Irène Joliot-Curie (kb:Q12), Ève Curie (kb:Q13)
func Description(d traverse.Description, o Options) string {
	const maxDescription, maxExample, maxPadding = 400, 40, 44
	style := textFormat{options: o}
	example := func(t rdf.Term) string {
		if t.Kind() == rdf.KindLiteral && utf8.RuneCountInString(t.Value()) > maxExample {
			return `"` + Brief(t.Value(), maxExample) + `"`
		}
		return Named(o.Prefixes, t, Brief(d.Labels[t], maxExample))
	}
	examples := func(terms []rdf.Term) (shown []string) {
		for _, t := range terms {
			shown = append(shown, example(t))
		}
		return shown
	}
	var b strings.Builder
	b.WriteString(style.paint("1", Named(o.Prefixes, d.Node, d.Label)) + "\n")
	if d.Description != "" {
		b.WriteString(Brief(d.Description, maxDescription) + "\n")
	}
	if len(d.Types) > 0 {
		b.WriteString("type: " + strings.Join(examples(d.Types), ", ") + "\n")
	}
	predicates, counts := make([]string, len(d.Links)), make([]string, len(d.Links))
	var width, countWidth int
	for i, l := range d.Links {
		predicates[i], counts[i] = arrowOf(traverse.Step{Inverse: l.Inverse})+" "+Named(o.Prefixes, l.Predicate, l.Label), Number(l.Count)
		if l.More {
			counts[i] += "+"
		}
		width, countWidth = max(width, min(utf8.RuneCountInString(predicates[i]), maxPadding)), max(countWidth, len(counts[i]))
	}
	for i, l := range d.Links {
		if i == 0 || l.Inverse != d.Links[i-1].Inverse {
			b.WriteByte('\n')
		}
		shown := examples(l.Examples)
		if l.More || l.Count > len(shown) {
			shown = append(shown, "…")
		}
		fmt.Fprintf(&b, "%s  %*s  %s\n", style.paint("36", fmt.Sprintf("%-*s", width, predicates[i])), countWidth, counts[i], strings.Join(shown, ", "))
	}
	return b.String()
}
