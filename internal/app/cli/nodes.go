package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/format/nodetable"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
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
	j.tables.given = append(j.tables.given, nodes...)
	return nodes, nil
}

func (j *job) predicate(flag, text string) (rdf.Term, error) {
	node, err := j.node(text)
	if err == nil && node.Kind() != rdf.KindIRI {
		err = usagef("%s takes the IRI of a predicate, not %s", flag, node)
	}
	return node, err
}

// nodeTables is --column, and what the nodes that a job was given leave for its report.
type nodeTables struct {
	columns []string
	read    int // files
	given   []rdf.Term
	notes   []traverse.Note
	gaps    []traverse.Gap
}

// addColumn adds the flag for a command that reads tables of nodes.
func (j *job) addColumn(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&j.tables.columns, "column", nil, "read a table's nodes from the column with this `NAME` or number; "+
		"repeat it for pairs, or for each file (default the first that holds nodes)")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		room := 0
		cmd.Flags().Visit(func(flag *pflag.Flag) {
			switch files, repeatable := flag.Value.(pflag.SliceValue); {
			case flag.Name == "pairs":
				room += 2
			case flag.Name != "from-file" && flag.Name != "to-file":
			case repeatable:
				room += len(files.GetSlice())
			default:
				room++
			}
		})
		switch n := len(j.tables.columns); {
		case n > 0 && room == 0:
			return usagef("--column chooses from a table of nodes, and none was given")
		case n > 1 && n != room:
			return usagef("give --column once, or once for each column that is read, which makes %d", room)
		}
		return nil
	}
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
	columns := j.tables.columns
	if len(columns) > 1 && width == 1 {
		columns = columns[j.tables.read:][:1]
	}
	j.tables.read++
	var failure error // no fault of the table's, such as data that does not load
	untilFailure := func(read func(string) (rdf.Term, error)) func(string) (rdf.Term, error) {
		return func(text string) (node rdf.Term, err error) {
			if failure != nil {
				return node, failure
			}
			node, err = read(text)
			if _, users := errors.AsType[exitError](err); !users {
				failure = err
			}
			return node, err
		}
	}
	table, err := nodetable.Read(text, nodetable.Options{Width: width, Columns: columns, Term: untilFailure(j.term), Name: untilFailure(j.node)})
	switch {
	case failure != nil:
		return nil, failure
	case errors.Is(err, nodetable.ErrEmpty):
		return nil, usagef("%s has no nodes", name)
	case err != nil:
		return nil, usagef("%s, %w", name, err)
	}
	j.tables.keep(name, table)
	return table.Entries, nil
}

func (t *nodeTables) keep(file string, table nodetable.Table) {
	for _, entry := range table.Entries {
		t.given = append(t.given, entry.Node)
	}
	for _, remark := range table.Remarks {
		t.notes = append(t.notes, traverse.Note{Kind: source.Table, Count: 1, Detail: file + ": " + remark})
	}
	for _, fault := range table.Faults {
		detail, _, _ := strings.Cut(fault.Error(), "\n")
		t.gaps = append(t.gaps, traverse.Gap{URL: file, Reason: source.Syntax, Detail: detail})
	}
}

// noteTables adds to the report what was wrong with the nodes that were given.
func (j *job) noteTables() {
	r := j.report
	if r == nil {
		return
	}
	r.Notes = append(r.Notes, j.tables.notes...)
	if gaps := j.tables.gaps; len(gaps) > 0 {
		r.Gaps, r.GapCount, r.Complete = append(gaps, r.Gaps...), r.GapCount+len(gaps), false
	}
	data := handle.Get[*local.Graph](j.engine)
	if data == nil {
		return
	}
	const shown = 10
	var absent []string
	view, seen := data.View(), map[rdf.Term]bool{}
	for _, node := range j.tables.given {
		if !seen[node] && int(view.ID(node)) > view.Len() {
			seen[node], absent = true, append(absent, node.String())
		}
	}
	if len(absent) == 0 || len(absent) == 1 && strings.Contains(r.Explanation, absent[0]+" does not occur") {
		return
	}
	detail := "perhaps mistyped: " + strings.Join(absent[:min(shown, len(absent))], ", ")
	if len(absent) > shown {
		detail += " and " + results.Number(len(absent)-shown) + " more"
	}
	r.Notes = append(r.Notes, traverse.Note{Kind: source.NotInData, Count: 1, Detail: detail})
}
