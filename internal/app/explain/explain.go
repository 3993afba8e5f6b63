// Package explain prints an automaton and its distances, for people, for
// Graphviz and for programs.
package explain

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
)

// Write prints a in the format "text", "dot" or "json". The first two shorten
// IRIs with prefixes; JSON has every term in N-Triples syntax.
func Write(w io.Writer, a *automaton.Automaton, format string, prefixes rdf.Prefixes) error {
	var b bytes.Buffer
	var err error
	switch format {
	case "text":
		err = writeText(&b, a, prefixes)
	case "dot":
		writeDOT(&b, a, prefixes)
	case "json":
		err = writeJSON(&b, a)
	default:
		err = fmt.Errorf("unknown format %q: explain writes text, dot or json", format)
	}
	if err == nil {
		_, err = b.WriteTo(w)
	}
	return err
}

// label returns a transition in path syntax.
func label(t automaton.Transition, prefixes rdf.Prefixes) string {
	names := make([]string, len(t.Predicates))
	for i, p := range t.Predicates {
		names[i] = prefixes.Shorten(p)
	}
	text := strings.Join(names, "|")
	if len(names) != 1 && (t.Negated || t.Inverse) {
		text = "(" + text + ")"
	}
	if t.Negated {
		text = "!" + text
	}
	if t.Inverse {
		text = "^" + text
	}
	return text
}

// testLabel returns a test in path syntax.
func testLabel(t automaton.Test, prefixes rdf.Prefixes) string {
	tree := pathsyntax.Path{Op: pathsyntax.Test, Sub: []*pathsyntax.Path{product.Tree(t.Path)}, Term: t.Term, Not: t.Negated}
	return tree.Format(prefixes)
}

func pathmax(s automaton.State) string {
	if s.Pathmax < 0 {
		return "-"
	}
	return strconv.Itoa(s.Pathmax)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// writeText writes a table for the path, and then one for each path that it tests.
func writeText(b *bytes.Buffer, a *automaton.Automaton, prefixes rdf.Prefixes) error {
	all := []*automaton.Automaton{a}
	for i := 0; i < len(all); i++ {
		if i > 0 {
			b.WriteString("\nIn a test: ")
		}
		states := all[i].States()
		fmt.Fprintf(b, "%s\n\n", product.Tree(all[i]).Format(prefixes))
		if err := writeTable(b, states, prefixes); err != nil {
			return err
		}
		for _, s := range states {
			for _, t := range s.Tests {
				if !slices.Contains(all, t.Path) {
					all = append(all, t.Path)
				}
			}
		}
	}
	b.WriteString("\ndistance: the fewest steps to an answer. pathmax: the same, taking at least one step")
	if len(all) > 1 {
		b.WriteString(" or test.\nA test stays at its node, and counts as no step")
	}
	b.WriteString(".\n")
	return nil
}

func writeTable(b *bytes.Buffer, states []automaton.State, prefixes rdf.Prefixes) error {
	fmt.Fprintf(b, "%s; the shortest match has %s.\n\n", count(len(states), "state"), count(states[0].Distance, "step"))
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "state\tdistance\tpathmax\ttransitions")
	for q, s := range states {
		name := strconv.Itoa(q)
		if q == 0 {
			name += " start"
		}
		if s.Accepting {
			name += " accept"
		}
		head := fmt.Sprintf("%s\t%d\t%s", name, s.Distance, pathmax(s))
		if len(s.Transitions)+len(s.Tests) == 0 {
			fmt.Fprintf(table, "%s\tnone: a node reached here is not looked up\n", head)
		}
		for _, t := range s.Transitions {
			fmt.Fprintf(table, "%s\t%s -> %d\n", head, label(t, prefixes), t.To)
			head = "\t\t"
		}
		for _, t := range s.Tests {
			fmt.Fprintf(table, "%s\t%s -> %d\n", head, testLabel(t, prefixes), t.To)
			head = "\t\t"
		}
	}
	return table.Flush()
}

func writeDOT(b *bytes.Buffer, a *automaton.Automaton, prefixes rdf.Prefixes) {
	path, states := product.Tree(a).Format(prefixes), a.States()
	// Graphviz reads &...; in a label as an entity.
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace
	fmt.Fprintf(b, "digraph automaton {\n  rankdir=LR;\n  label=\"%s\";\n  start [shape=point];\n  start -> 0;\n", escape(path))
	for q, s := range states {
		shape := "circle"
		if s.Accepting {
			shape = "doublecircle"
		}
		fmt.Fprintf(b, "  %d [shape=%s, label=\"%d\\ndistance %d\\npathmax %s\"];\n", q, shape, q, s.Distance, pathmax(s))
		for _, t := range s.Transitions {
			fmt.Fprintf(b, "  %d -> %d [label=\"%s\"];\n", q, t.To, escape(label(t, prefixes)))
		}
		for _, t := range s.Tests {
			fmt.Fprintf(b, "  %d -> %d [label=\"%s\", style=dashed];\n", q, t.To, escape(testLabel(t, prefixes)))
		}
	}
	b.WriteString("}\n")
}

func writeJSON(b *bytes.Buffer, a *automaton.Automaton) error {
	type transition struct {
		Predicates []rdf.Term `json:"predicates"`
		Negated    bool       `json:"negated"`
		Inverse    bool       `json:"inverse"`
		To         int        `json:"to"`
	}
	type test struct {
		Test    string   `json:"test"`
		Path    string   `json:"path"`
		Term    rdf.Term `json:"term,omitzero"`
		Negated bool     `json:"negated"`
		To      int      `json:"to"`
	}
	type state struct {
		ID          int          `json:"id"`
		Accepting   bool         `json:"accepting"`
		Distance    int          `json:"distance"`
		Pathmax     *int         `json:"pathmax"` // null with no way onward
		Transitions []transition `json:"transitions"`
		Tests       []test       `json:"tests,omitempty"`
	}
	document := struct {
		Path   string  `json:"path"`
		Start  int     `json:"start"`
		States []state `json:"states"`
	}{Path: a.String()}
	for q, s := range a.States() {
		out := state{ID: q, Accepting: s.Accepting, Distance: s.Distance, Transitions: []transition{}}
		if s.Pathmax >= 0 {
			out.Pathmax = &s.Pathmax
		}
		for _, t := range s.Transitions {
			out.Transitions = append(out.Transitions, transition{append([]rdf.Term{}, t.Predicates...), t.Negated, t.Inverse, t.To})
		}
		for _, t := range s.Tests {
			out.Tests = append(out.Tests, test{testLabel(t, nil), t.Path.String(), t.Term, t.Negated, t.To})
		}
		document.States = append(document.States, out)
	}
	encoder := json.NewEncoder(b)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}
