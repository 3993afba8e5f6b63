package results

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/ldwalk/ldwalk/rdf"
)

// The formats that show the witnesses as one graph, each triple once.

// newTriples calls f with r.Triples, and with each triple of r.Paths that is not in seen, which it adds.
func newTriples(r Record, seen map[rdf.Triple]bool, f func(rdf.Triple)) {
	for _, t := range r.Triples {
		f(t)
	}
	for _, path := range r.allPaths() {
		for _, step := range path {
			if t := step.Triple(); !seen[t] {
				seen[t] = true
				f(t)
			}
		}
	}
}

type triplesFormat struct {
	bare
	seen map[rdf.Triple]bool
}

func (f *triplesFormat) record(b *bytes.Buffer, r Record) error {
	newTriples(r, f.seen, func(t rdf.Triple) { b.WriteString(t.String() + "\n") })
	return nil
}

type dotFormat struct {
	options Options
	seen    map[rdf.Triple]bool
	nodes   map[rdf.Term]int
}

func (*dotFormat) begin(b *bytes.Buffer) {
	b.WriteString("digraph witnesses {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n")
}

func (f *dotFormat) record(b *bytes.Buffer, r Record) error {
	newTriples(r, f.seen, func(t rdf.Triple) {
		from, to := f.node(b, t.Subject), f.node(b, t.Object)
		fmt.Fprintf(b, "  n%d -> n%d [label=%s];\n", from, to, f.label(t.Predicate))
	})
	for _, node := range r.Marked {
		fmt.Fprintf(b, "  n%d [style=\"rounded,bold\"];\n", f.node(b, node))
	}
	return nil
}

func (*dotFormat) end(b *bytes.Buffer) { b.WriteString("}\n") }

// node returns the number of a node, which it declares when it is new.
func (f *dotFormat) node(b *bytes.Buffer, t rdf.Term) int {
	n, ok := f.nodes[t]
	if !ok {
		n = len(f.nodes)
		f.nodes[t] = n
		fmt.Fprintf(b, "  n%d [label=%s];\n", n, f.label(t))
	}
	return n
}

// Graphviz reads entities, as well as backslash escapes, in a quoted label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

func (f *dotFormat) label(t rdf.Term) string {
	return `"` + dotEscapes.Replace(f.options.show(t)) + `"`
}
