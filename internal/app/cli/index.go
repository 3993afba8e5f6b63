package cli

import (
	"fmt"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
	"github.com/ldwalk/ldwalk/traverse"
)

type indexJob struct {
	engineFlags
	settings      traverse.IndexOptions
	output        string
	strict, quiet bool
}

func newIndex() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "index FILE... -o GRAPH.ldw",
		Short: "Build an index, a local graph that opens at once",
		Long: `Build an index of RDF files (also .gz, .bz2, .zst, .xz), HDT files, recordings, other
indexes, and folders or archives of those. --data opens it at once, whatever its size.
The flags for fetching apply to remote JSON-LD contexts.`,
		Example: `  ldwalk index dump.nt.gz -o dump.ldw
  ldwalk index dump.ldw -o dump.ldw --sketches 2
  grep -v wikiPageWikiLink dump.nt | ldwalk index - -o dump.ldw --memory 200MB`,
	}
	j := &indexJob{settings: traverse.IndexOptions{Memory: local.DefaultMemory}}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&j.output, "output", "o", "", "write the index to `FILE`")
	flags.Var(count{&j.settings.Sketches, 0}, "sketches", "store `K` rounds of landmarks for 'paths --approx'; 2 is usual")
	flags.Var(size{&j.settings.Memory}, "memory", "use at most `SIZE` of memory, and sort the rest on disk")
	flags.StringVar(&j.settings.TempDir, "temp-dir", "", "keep temporary files in the folder `DIR` (default: that of the index)")
	flags.BoolVar(&j.strict, "strict", false, "exit with status 3 if something could not be read")
	flags.BoolVarP(&j.quiet, "quiet", "q", false, "print no progress, and no summary unless the index is partial")
	_ = cmd.MarkFlagDirname("temp-dir") // it fails only for a flag that does not exist
	j.addFetch(cmd)
	j.addCache(cmd)
	cmd.RunE = j.run
	return cmd
}

func (j *indexJob) run(cmd *cobra.Command, files []string) (err error) {
	switch {
	case len(files) == 0 || j.output == "":
		return usagef("give the files to read and the index to write, as in: ldwalk index dump.nt.gz -o dump.ldw")
	case j.output == "-":
		return usagef("an index is a file, and cannot go to standard output")
	case j.settings.Sketches > sketch.MaxRounds:
		return usagef("--sketches takes at most %d rounds; 2 is usual", sketch.MaxRounds)
	case j.settings.Memory < local.LeastMemory:
		return usagef("--memory takes at least %s", humanize.Bytes(local.LeastMemory))
	}
	j.options.Data = files
	if j.settings.Fetch, err = j.resolve(); err != nil {
		return err
	}
	c := newConsole(cmd.OutOrStdout(), cmd.ErrOrStderr(), func(error) {})
	if j.quiet {
		c.errTerm = -1
	}
	j.settings.Fetch.Warn = func(message string) { c.say("warning: %s", results.Safe(message)) }
	// The builder leaves room for garbage; this holds the collector to that room.
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), j.settings.Memory-programSize)))

	start, bar := time.Now(), new(progressBar)
	j.settings.Progress = bar.set
	stop := c.showProgress(func() string { return bar.line(time.Now()) })
	report, err := traverse.BuildIndex(cmd.Context(), files, j.output, j.settings)
	stop()
	if err != nil {
		return err
	}
	j.summarise(c, report, time.Since(start))
	if j.strict && len(report.Gaps) > 0 {
		return exitError{status: exitGaps}
	}
	return nil
}

// programSize is the memory that the Go runtime does not count: the executable itself.
const programSize = 24 << 20

func (j *indexJob) summarise(c *console, r traverse.IndexReport, took time.Duration) {
	verdict := "Complete."
	if len(r.Gaps) > 0 {
		verdict = fmt.Sprintf("Partial: %s, which every query on it will report.", results.Count(len(r.Gaps), "gap"))
	} else if j.quiet {
		return
	}
	for _, gap := range r.Gaps[:min(len(r.Gaps), shownGaps)] {
		c.say("gap: %s", results.Safe(gapText(gap)))
	}
	if len(r.Gaps) > shownGaps {
		c.say("gap: %s more; a query's --report FILE lists them", results.Number(len(r.Gaps)-shownGaps))
	}
	c.say("Wrote %s (%s): %s and %s, in %s. %s", results.Safe(j.output), humanize.Bytes(uint64(r.Bytes)),
		results.Count(int(r.Triples), "triple"), results.Count(int(r.Terms), "term"), results.Elapsed(took.Milliseconds()), verdict)
}

// progressBar shows how far a stage has come. It is safe for concurrent use.
type progressBar struct {
	mu          sync.Mutex
	stage       string
	done, total int64
	started     time.Time // of the stage
}

func (b *progressBar) set(stage string, done, total int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if stage != b.stage {
		b.started = time.Now()
	}
	b.stage, b.done, b.total = stage, done, total
}

func (b *progressBar) line(now time.Time) string {
	const width = 30
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case b.stage == "":
		return ""
	case b.total == 0:
		return fmt.Sprintf("%-9s %s", b.stage, humanize.Bytes(uint64(b.done)))
	}
	part := min(float64(b.done)/float64(b.total), 1)
	line := fmt.Sprintf("%-9s [%-*s] %3d%%", b.stage, width, strings.Repeat("=", int(part*width)), int(part*100))
	if spent := now.Sub(b.started); spent > 2*time.Second && 0 < part && part < 1 {
		line += fmt.Sprintf(", about %s left", max(time.Duration(float64(spent)*(1-part)/part).Round(time.Second), time.Second))
	}
	return line
}
