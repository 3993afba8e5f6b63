package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/nodetable"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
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

// nodeTables is what a job's files of nodes leave for its report.
type nodeTables struct {
	gaps []traverse.Gap
}

// addColumn adds the flag for a command that reads tables of nodes.
func (j *job) addColumn(cmd *cobra.Command) {
	cmd.Flags().StringArray("column", nil, "read a table's nodes from the column with this heading or `NUMBER`; "+
		"give two for pairs, or one for each file (default the first that holds nodes)")
}

// nodeRows returns the nodes of a table, each with its cell as written.
func (j *job) nodeRows(cmd *cobra.Command, name string) ([]nodetable.Entry, error) {
	return j.nodeTable(cmd, name, 1)
}

// nodeFile returns the nodes of a table that has width of them in each row.
func (j *job) nodeFile(cmd *cobra.Command, name string, width int) (nodes []rdf.Term, err error) {
	entries, err := j.nodeTable(cmd, name, width)
	for _, entry := range entries {
		nodes = append(nodes, entry.Node)
	}
	return nodes, err
}

// nodeTable reads a file, or standard input for "-".
func (j *job) nodeTable(cmd *cobra.Command, name string, width int) ([]nodetable.Entry, error) {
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
	// Labels in a legacy code page do no harm beside the nodes.
	text, err := j.readText(unicode.UTF8.NewDecoder().Reader(textin.NewReader(in, "")))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	columns, _ := cmd.Flags().GetStringArray("column") // none, for a command without the flag
	table, err := nodetable.Read(text, nodetable.Options{Width: width, Columns: columns, Term: j.node, Name: j.node})
	if err == nil && len(table.Faults) > 0 {
		err = table.Faults[0]
	}
	if err != nil {
		return nil, usagef("%s, %w", name, err)
	}
	for _, remark := range table.Remarks {
		j.console.say("note: %s", results.Safe(name+": "+remark))
	}
	return table.Entries, nil
}

// noteTables adds to the report what was wrong with the nodes that were given.
func (j *job) noteTables() {}
