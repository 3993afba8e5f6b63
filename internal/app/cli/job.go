package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/pathsyntax"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// job is one run of a command that asks a question: its flags, its engine and its
// output. Such a command makes one with newJob, and calls run with the part that is its own.
type job struct {
	engineFlags
	format     string
	noPaths    bool
	exactCSV   bool
	strict     bool
	quiet      bool
	reportFile string

	// These are set by run.
	ctx      context.Context
	console  *console
	prefixes rdf.Prefixes
	engine   *traverse.Engine // by open
	settings traverse.Options

	// report is what the summary and --report say, and noun what its answers are called.
	report *traverse.Report
	noun   string
}

// newJob adds the shared flags to cmd. With no formats it takes all those of results.
func newJob(cmd *cobra.Command, formats ...string) *job {
	j := &job{noun: "answer"}
	j.addAll(cmd)
	if len(formats) == 0 {
		formats = results.Formats()
	}
	section(cmd, sectionOutput, func(flags *pflag.FlagSet) {
		choiceVar(flags, &j.format, "format", "text", "print as `FORMAT`: "+list(formats), formats...)
		flags.BoolVar(&j.noPaths, "no-paths", false, "leave the witnesses out")
		flags.BoolVar(&j.exactCSV, "exact-csv", false, "write CSV exactly as the W3C defines it, with no guard against spreadsheet formulas")
		flags.StringVar(&j.reportFile, "report", "", "write the closing report to `FILE` as JSON")
		flags.BoolVar(&j.strict, "strict", false, "exit with status 3 if something could not be read")
		flags.BoolVarP(&j.quiet, "quiet", "q", false, "print no progress, and no summary unless the result is partial")
	})
	return j
}

// run calls body, and then writes the summary and the report, however body ended.
func (j *job) run(cmd *cobra.Command, body func() error) (err error) {
	ctx, cancel := context.WithCancelCause(cmd.Context())
	defer cancel(nil)
	j.ctx, j.console = ctx, newConsole(cmd.OutOrStdout(), cmd.ErrOrStderr(), cancel)
	if j.quiet {
		j.console.errTerm = -1
	}
	if j.prefixes, err = j.knownPrefixes(); err != nil {
		return err
	}
	if j.settings, err = j.resolve(); err != nil {
		return err
	}
	if j.noPaths && results.IsGraph(j.format) {
		return usagef("--format %s prints the witnesses, so it cannot go with --no-paths", j.format)
	}
	var file *os.File
	if j.reportFile != "" {
		if file, err = os.Create(j.reportFile); err != nil {
			return fmt.Errorf("cannot write the report: %w", err)
		}
	}

	err = body()
	err = cmp.Or(err, j.console.flush())
	if j.engine != nil {
		err = cmp.Or(j.engine.Close(), err)
	}
	interrupted := cmd.Context().Err() != nil
	report := j.closingReport(err, interrupted)
	if j.report != nil && !closedPipe(err) {
		j.summarise(report)
	}
	if file != nil {
		if failure := errors.Join(results.EncodeJSON(file, report), file.Close()); failure != nil {
			return fmt.Errorf("cannot write the report: %w", failure)
		}
	}
	switch {
	case interrupted:
		return exitError{status: exitInterrupted}
	case err == nil && j.strict && j.report != nil && j.report.GapCount > 0:
		return exitError{status: exitGaps}
	}
	return err
}

// closingReport returns the run's report, with what went wrong outside the run, such as a full disk.
func (j *job) closingReport(failure error, interrupted bool) traverse.Report {
	report := traverse.Report{Gaps: []traverse.Gap{}, Notes: []traverse.Note{}}
	if j.report != nil {
		report = *j.report
	}
	switch {
	case failure == nil:
	case interrupted || closedPipe(failure):
		report.Complete, report.StoppedBy = false, cmp.Or(report.StoppedBy, "interrupt")
	default:
		report.Complete, report.Error = false, failure.Error()
	}
	return report
}

// open starts the engine. Call it once the question has been found sound, since
// it may have large files to read.
func (j *job) open() (err error) {
	j.engine, err = openEngine(j.ctx, j.settings, j.console)
	return err
}

func openEngine(ctx context.Context, o traverse.Options, c *console) (*traverse.Engine, error) {
	o.Warn = func(message string) { c.say("warning: %s", results.Safe(message)) }
	if len(o.Data) > 0 {
		defer c.showProgress(func() string { return "reading " + results.Safe(strings.Join(o.Data, ", ")) })()
	}
	return traverse.NewContext(ctx, o)
}

// node reads a node from the command line.
func (j *job) node(text string) (rdf.Term, error) {
	node, err := pathsyntax.ParseNode(text, j.prefixes)
	return node, usage(err)
}

// writer returns the writer for the results.
func (j *job) writer(columns []string) (*results.Writer, error) {
	return results.NewWriter(j.console, results.Options{
		Format: j.format, Columns: columns, Prefixes: j.prefixes, Color: j.console.color, ExactCSV: j.exactCSV,
	})
}

// consume calls each with the results of a run, shows its progress meanwhile, and keeps its report.
func consume[T any](j *job, run *traverse.Run[T], each func(T) error) (err error) {
	stop := j.console.showProgress(func() string { return j.progressLine(run.Progress()) })
	defer stop()
	for result, failure := range run.Answers() {
		if err = failure; err == nil {
			err = each(result)
		}
		if err != nil {
			break
		}
	}
	report := run.Report()
	j.report = &report
	return err
}

// stream writes the results of a run as one document, which it ends however the run does.
func stream[T any](j *job, run *traverse.Run[T], columns []string, record func(T, results.Options) results.Record) error {
	w, err := j.writer(columns)
	if err != nil {
		return err
	}
	err = consume(j, run, func(result T) error { return w.Write(record(result, w.Options())) })
	return cmp.Or(err, w.Close())
}
