package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/explain"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

func newExplain() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain PATH | -f FILE.rq | -n NAME",
		Short: "Show the automaton for a property path, or the plan for a SPARQL query",
		Long: `Show the automaton that a property path compiles to, and each state's distance to an answer.

With -f or -n, show the stages by which a SPARQL query would be answered from the given
sources. On local data and at endpoints each has an estimate of its rows.`,
		Example: `  ldwalk explain '(^dbo:starring/dbo:starring)+/rdfs:label'
  ldwalk explain --format dot 'skos:broader{2,4}' | dot -Tsvg > path.svg
  ldwalk explain -f query.rq --data wikidata.ldx`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	asked := addQuestion(cmd)
	cmd.Flags().Lookup("file").Usage = "show the plan for the SPARQL query in `FILE`; - is standard input"
	cmd.Flags().Lookup("name").Usage = "show the plan for the query called `NAME`"
	j := newJob(cmd, "text", "dot", "json")
	lead(cmd, "file", "format", "data", "endpoint", "demo")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error {
			switch {
			case cmd.Flags().Changed("file") || cmd.Flags().Changed("name"):
				q, err := asked.read(j, args)
				if err != nil {
					return err
				}
				return j.explainPlan(q.sparql)
			case len(args) == 0:
				return usagef("give a PATH, as in: ldwalk explain 'skos:broader+/skos:prefLabel'")
			case len(args) > 1:
				return unquoted(args)
			}
			path, err := j.path(args[0])
			if err != nil {
				return err
			}
			return explain.Write(j.console, path, j.format, j.prefixes)
		})
	}
	return cmd
}

func (j *job) explainPlan(q *traverse.SPARQL) error {
	if j.format == "dot" {
		return usagef("a plan is printed as text or json; dot is for the automaton of a path")
	}
	if err := j.open(); err != nil {
		return err
	}
	stages := []traverse.Stage{}
	for stage, err := range j.engine.Explain(j.ctx, q).Answers() {
		if _, refused := errors.AsType[*automaton.SyntaxError](err); refused {
			return usage(err)
		} else if err != nil {
			return err
		}
		stages = append(stages, stage)
	}
	if j.format == "json" {
		return results.EncodeJSON(j.console, map[string][]traverse.Stage{"stages": stages})
	}
	return writeStages(j.console, stages)
}

func writeStages(w io.Writer, stages []traverse.Stage) (err error) {
	estimated := slices.ContainsFunc(stages, func(s traverse.Stage) bool { return s.Rows >= 0 })
	line := func(rows, text string) {
		if estimated {
			text = fmt.Sprintf("%10s  %s", rows, text)
		}
		_, failure := fmt.Fprintln(w, text)
		err = cmp.Or(err, failure)
	}
	if estimated {
		line("rows", "stage")
	}
	for _, s := range stages {
		rows := ""
		if s.Rows >= 1e9 {
			rows = fmt.Sprintf("~%.0e", s.Rows)
		} else if s.Rows >= 0 {
			rows = "~" + strconv.Itoa(int(s.Rows))
		}
		line(rows, strings.Repeat("  ", s.Depth)+results.Safe(s.Text))
	}
	return err
}
