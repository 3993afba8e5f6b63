package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

// job is one run of a command that asks a question: its flags, its engine and its
// output. Such a command makes one with newJob, and calls run with the part that is its own.
type job struct {
	engineFlags
	nameFlags
	tables     nodeTables
	cmd        *cobra.Command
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
	labels   *traverse.Labels // by consume

	// These are for names in place of nodes.
	hints        []rdf.Term
	resolved     map[string]rdf.Term
	nameRequests int

	// report is what the summary and --report say, and noun what its answers are called.
	report *traverse.Report
	noun   string
	// unanswered are the starts of --from-file that got no answer.
	unanswered []string
}

// newJob adds the shared flags to cmd. With no formats it takes all those of results.
func newJob(cmd *cobra.Command, formats ...string) *job {
	j := &job{cmd: cmd, noun: "answer", resolved: map[string]rdf.Term{}}
	j.addAll(cmd)
	j.addNames()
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
	if err := j.settleLabels(); err != nil {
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
	err = hinted(err, j.prefixes) // with the prefixes that body has added
	j.noteTables()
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
		if failure := errors.Join(results.EncodeJSON(file, struct {
			traverse.Report
			Unanswered []string `json:"unanswered,omitempty"`
		}{report, j.unanswered}), file.Close()); failure != nil {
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
	report.Requests += j.nameRequests
	switch {
	case failure == nil:
	case interrupted || closedPipe(failure):
		report.Complete, report.StoppedBy = false, cmp.Or(report.StoppedBy, "interrupt")
	default:
		report.Complete, report.Error = false, failure.Error()
	}
	return report
}

// open starts the engine, unless it has. Call it once the question has been found sound, since
// it may have large files to read.
func (j *job) open() (err error) {
	if j.engine != nil {
		return nil
	}
	if j.engine, err = openEngine(j.ctx, j.settings, j.console); err != nil || len(j.settings.Data) == 0 {
		return err
	}
	j.prefixes, err = j.prefixesWith(j.engine.Prefixes())
	return err
}

// withoutData returns the arguments, less any files that a pattern after --data has
// left among them. It adds those to the data. At least want arguments stay.
func (j *job) withoutData(args []string, want int) []string {
	surplus := len(args) - want
	return slices.DeleteFunc(slices.Clone(args), func(arg string) bool {
		if _, err := os.Stat(arg); err != nil || surplus <= 0 || len(j.settings.Data) == 0 {
			return false
		}
		j.settings.Data, surplus = append(j.settings.Data, arg), surplus-1
		return true
	})
}

func openEngine(ctx context.Context, o traverse.Options, c *console) (*traverse.Engine, error) {
	o.Warn = func(message string) { c.say("warning: %s", results.Safe(message)) }
	if len(o.Data) > 0 {
		bar := new(progressBar)
		o.DataProgress = bar.set
		defer c.showProgress(func() string { return bar.line(time.Now()) })()
	}
	return traverse.NewContext(ctx, o)
}

// writer returns the writer for results in which any column may hold nodes.
func (j *job) writer(columns []string) (*results.Writer, error) {
	return j.writerWith(columns, columns)
}

func (j *job) writerWith(columns, labelled []string) (*results.Writer, error) {
	o := results.Options{Format: j.format, Columns: columns, Prefixes: j.prefixes, Color: j.console.color, ExactCSV: j.exactCSV}
	if j.labelled {
		o.Label, o.Labelled = j.label, labelled
	}
	return results.NewWriter(j.console, o)
}

// consume calls each with the results of a run, shows its progress meanwhile, and keeps its report.
func consume[T any](j *job, run *traverse.Run[T], each func(T) error) (err error) {
	if j.labelled {
		j.labels = run.Labels(j.labelOptions)
	}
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
	if _, refused := errors.AsType[*source.OptionError](err); refused {
		return err // nothing ran, so there is nothing to sum up
	}
	report := run.Report()
	j.report = &report
	return err
}

// stream writes the results of a run as one document, which it ends however the run does.
func stream[T any](j *job, run *traverse.Run[T], columns []string, record func(T, results.Options) results.Record) error {
	w, err := j.writerWith(columns, results.NodeColumns(columns))
	if err != nil {
		return err
	}
	err = consume(j, run, func(result T) error { return w.Write(record(result, w.Options())) })
	return cmp.Or(err, w.Close())
}
