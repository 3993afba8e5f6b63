package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/compare"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

func newCompare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare START PATH | -f FILE.rq | -n NAME",
		Short: "Run A*, BFS and DFS side by side",
		Long: `Run one query by A*, BFS and DFS, and say which dominates: which has at least as
many answers as any other over 80% of the requests, or of the time.

Each run is counted and timed as if it were alone, yet no document is really
fetched twice: a later run gets the same response after the same delay.`,
		Example: `  ldwalk compare --demo -n coauthor --workers 1,8 --limit 40
  ldwalk compare --demo film:Kevin_Bacon '(^dbo:starring/dbo:starring)+/rdfs:label' --plot bacon.svg`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	workers := cmd.Flags().IntSlice("workers", []int{16}, "keep `N` requests in flight; several, as 1,8, make a run for each")
	plot := cmd.Flags().String("plot", "", "draw answers against requests and against time in `FILE.svg`")
	asked := addQuestion(cmd)
	j := newJob(cmd, "text", "ndjson", "csv")
	j.noun = "run"
	hide(cmd, "algorithm", "no-paths", "exact-csv", "labels", "no-labels", "label-wait")
	lead(cmd, "demo", "name", "workers", "limit", "plot")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error {
			if cmd.Flags().Changed("algorithm") {
				return usagef("compare runs every algorithm, so it takes no --algorithm")
			}
			if len(*workers) == 0 || slices.Min(*workers) < 1 {
				return usagef("--workers takes numbers from 1 up, as in 1,8,32")
			}
			q, err := asked.read(j, args)
			if err != nil {
				return err
			}
			return j.compare(q, slices.Compact(*workers), *plot)
		})
	}
	return cmd
}

func (j *job) compare(q question, workers []int, plot string) (err error) {
	var trials []traverse.Trial
	if plot != "" {
		file, failure := os.Create(plot)
		if failure != nil {
			return fmt.Errorf("cannot write the plot: %w", failure)
		}
		defer func() { err = cmp.Or(err, errors.Join(compare.WritePlot(file, q.title, trials), file.Close())) }()
	}
	if err := j.open(); err != nil {
		return err
	}
	var run *traverse.Run[traverse.Trial]
	if q.sparql != nil {
		run = traverse.Compare(j.ctx, j.engine, workers, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Row] {
			return e.Select(ctx, q.sparql)
		})
	} else {
		run = traverse.Compare(j.ctx, j.engine, workers, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
			return e.Query(ctx, q.start, q.path)
		})
	}
	err = consume(j, run, func(t traverse.Trial) error {
		trials = append(trials, t)
		return j.writeTrial(t, len(trials) == 1)
	})
	if _, refused := errors.AsType[*automaton.SyntaxError](err); refused {
		j.report = nil
		return usage(err)
	}
	if err != nil || j.format != "text" {
		return err
	}
	verdicts := "\n"
	for _, group := range compare.ByWorkers(trials) {
		verdicts += compare.Verdict(group) + "\n"
	}
	_, err = io.WriteString(j.console, verdicts)
	return err
}

func (j *job) writeTrial(t traverse.Trial, first bool) error {
	header, write := compare.TableHeader(), compare.WriteRow
	switch j.format {
	case "ndjson":
		return results.EncodeJSON(j.console, compare.NewLine(t))
	case "csv":
		header, write = compare.CSVHeader, compare.WriteCSV
	}
	if first {
		if _, err := io.WriteString(j.console, header); err != nil {
			return err
		}
	}
	return write(j.console, t)
}
