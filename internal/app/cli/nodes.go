package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/rdf"
)

// nodes reads nodes from the command line.
func (j *job) nodes(texts []string) (nodes []rdf.Term, err error) {
	nodes = make([]rdf.Term, len(texts))
	for i, text := range texts {
		if nodes[i], err = j.node(text); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

func (j *job) predicate(flag, text string) (rdf.Term, error) {
	node, err := j.node(text)
	if err == nil && node.Kind() != rdf.KindIRI {
		err = usagef("%s takes the IRI of a predicate, not %s", flag, node)
	}
	return node, err
}

// headings are what a spreadsheet may have above its nodes. None could be a node.
var headings = []string{"from", "to", "source", "target", "destination", "start", "end", "iri", "uri", "node"}

// nodeFile returns the nodes of a file, or of standard input for "-", that has the
// given number on each line. It passes over blank lines, # comments and a heading.
func (j *job) nodeFile(cmd *cobra.Command, name string, columns int) (nodes []rdf.Term, err error) {
	in := cmd.InOrStdin()
	if name == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	text, err := j.readText(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		cells := cellsOf(line, columns)
		isNode := func(cell string) bool { return !slices.Contains(headings, strings.ToLower(strings.Trim(cell, `"?`))) }
		if len(cells) == 0 || cells[0][0] == '#' || len(nodes) == 0 && !slices.ContainsFunc(cells, isNode) {
			continue
		}
		found, err := j.nodes(cells)
		if len(cells) != columns {
			err = errors.New([]string{1: "give one node on each line", 2: "give two nodes, FROM and TO, with a tab between them"}[columns])
		}
		if err != nil {
			return nil, usagef("%s, line %d: %w", name, i+1, err)
		}
		nodes = append(nodes, found...)
	}
	if len(nodes) == 0 {
		return nil, usagef("%s has no nodes", name)
	}
	return nodes, nil
}

// cellsOf splits a line at tabs, or at spaces if it has too few and no quotes.
func cellsOf(line string, columns int) (cells []string) {
	parts := strings.Split(strings.TrimSpace(line), "\t")
	if len(parts) < columns && !strings.Contains(line, `"`) {
		parts = strings.Fields(line)
	}
	for _, cell := range parts {
		cell = strings.TrimSpace(cell)
		// Spreadsheets put quotes round cells. Read as a literal, an IRI would match nothing.
		if len(cell) > 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			if inner := strings.TrimSpace(cell[1 : len(cell)-1]); strings.Contains(inner, ":") && !strings.ContainsAny(inner, `" `) {
				cell = inner
			}
		}
		if cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}
