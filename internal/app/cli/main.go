// Package cli is the command line: flags in, output out. What a command does is in traverse.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/version"
	"github.com/ldwalk/ldwalk/source"
)

// The exit statuses.
const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitGaps        = 3
	exitInterrupted = 130
)

// exitError ends the program with a status of its own. With no err, all has been said.
type exitError struct {
	status int
	err    error
}

func (e exitError) Error() string { return fmt.Sprint(e.err) }
func (e exitError) Unwrap() error { return e.err }

// usage marks an error, if there is one, as the user's.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitUsage, err}
}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

// Main runs the program as a process, and returns its exit status.
func Main() int {
	// A closed pipe is then an error from Write, so that the report is still written.
	signal.Ignore(syscall.SIGPIPE)
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second Ctrl-C kills at once. A second signal within a moment, as timeout(1) sends, is the same one.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second/2, stop) })
	return Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

// Run runs one command line. Cancelling ctx is Ctrl-C.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	accepted := false
	root.PersistentPreRun = func(*cobra.Command, []string) { accepted = true }

	cmd, err := root.ExecuteContextC(ctx)
	exit, known := errors.AsType[exitError](err)
	option, wrongOption := errors.AsType[*source.OptionError](err)
	switch {
	case err == nil, closedPipe(err):
		return exitOK
	case wrongOption:
		exit = exitError{exitUsage, inFlags(option)}
	case known:
	case ctx.Err() != nil:
		return exitInterrupted
	case !accepted:
		exit = exitError{exitUsage, fmt.Errorf("%s\nSee '%s --help'", strings.TrimSpace(err.Error()), cmd.CommandPath())}
	default:
		exit = exitError{exitFailed, err}
	}
	if exit.err != nil {
		lines := strings.Split(exit.err.Error(), "\n")
		for i, line := range lines {
			lines[i] = results.Safe(strings.ReplaceAll(line, "\t", " "))
		}
		fmt.Fprintf(stderr, "ldwalk: %s\n", strings.Join(lines, "\n"))
	}
	return exit.status
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "ldwalk",
		Short: "Ask how things are connected in Linked Data",
		Long: `ldwalk asks how things are connected in Linked Data: on the Web, behind SPARQL
endpoints or in local files. Each answer comes with the path that proves it.`,
		Example: `  ldwalk find --demo curie
  ldwalk describe --demo 'Marie Curie'
  ldwalk paths --demo 'Kevin Bacon' 'Meryl Streep' --direction any -k 3
  ldwalk query --demo film:Kevin_Bacon '(^dbo:starring/dbo:starring)+/rdfs:label' --limit 3`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetUsageFunc(printUsage)
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(
		newFind(), newDescribe(), newQuery(), newPaths(), newConnect(), newExplain(), newCompare(), newQueries(), newPrefixes(),
		newIndex(), newServe(), newWorker(), newCache(),
	)
	completeChoices(root)
	return root
}
