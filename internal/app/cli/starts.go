package cli

import (
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

// queryFromFile searches from each node of a table.
func (j *job) queryFromFile(file string, args []string) error {
	switch args = j.withoutData(args, 1); {
	case j.cmd.Flags().Changed("file") || j.cmd.Flags().Changed("name"):
		return usagef("--from-file goes with a PATH; in SPARQL, VALUES gives several starts")
	case len(args) != 1:
		return usagef("--from-file takes the place of START, so give only a PATH, in single quotes, as in: --from-file concepts.csv 'skos:broader+'")
	}
	path, err := j.path(args[0])
	if err != nil {
		return err
	}
	rows, err := j.nodeRows(j.cmd, file)
	if err == nil {
		err = j.open()
	}
	if err != nil {
		return err
	}
	var starts []rdf.Term
	written, answered := map[rdf.Term]string{}, map[rdf.Term]bool{}
	for _, row := range rows {
		if _, again := written[row.Node]; !again {
			written[row.Node], starts = row.Text, append(starts, row.Node)
		}
	}
	err = stream(j, j.engine.QueryEach(j.ctx, starts, path), results.StartColumns(!j.noPaths), func(a traverse.Answer, o results.Options) results.Record {
		answered[a.Start] = true
		return results.AnswerFrom(a, written[a.Start], o, !j.noPaths)
	})
	if j.report != nil && err == nil {
		j.noteUnanswered(starts, slices.DeleteFunc(slices.Clone(starts), func(start rdf.Term) bool { return answered[start] }))
	}
	return err
}

// noteUnanswered names the first few in the summary, and all in the report.
func (j *job) noteUnanswered(starts, unanswered []rdf.Term) {
	const shown = 10
	if len(unanswered) == 0 {
		return
	}
	var names []string
	for _, start := range unanswered {
		names = append(names, start.String())
	}
	j.unanswered = names
	text := "no answer for "
	if !j.report.Complete {
		text = "no answer was found, in this partial run, for "
	}
	text += results.Number(len(names)) + " of " + results.Count(len(starts), "start") + ": " + strings.Join(names[:min(shown, len(names))], ", ")
	if len(names) > shown {
		text += " and " + results.Number(len(names)-shown) + " more; --report FILE lists them"
	}
	j.report.Notes = append(j.report.Notes, traverse.Note{Kind: source.NoAnswer, Count: 1, Detail: text})
}
