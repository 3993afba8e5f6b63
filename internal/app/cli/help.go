package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/spelling"
)

const sectionKey, leadKey = "section", "lead"

// The headings of --help, in order. A flag with no section goes under "Flags".
const (
	sectionLead    = "Most used"
	sectionOwn     = "Flags"
	sectionSources = "Where the data comes from"
	sectionNames   = "Names and labels"
	sectionSearch  = "How it searches"
	sectionFetch   = "How it fetches"
	sectionCache   = "Cache and recordings"
	sectionOutput  = "What it prints"
)

// section adds the flags that define makes to cmd, under a heading.
func section(cmd *cobra.Command, heading string, define func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet(heading, pflag.ContinueOnError)
	flags.SortFlags = false
	define(flags)
	flags.VisitAll(func(f *pflag.Flag) { f.Annotations = map[string][]string{sectionKey: {heading}} })
	cmd.Flags().SortFlags = false
	cmd.Flags().AddFlagSet(flags)
}

// lead names the few flags that most people need, which --help shows first.
func lead(cmd *cobra.Command, names ...string) {
	cmd.Annotations = map[string]string{leadKey: strings.Join(names, " ")}
}

// hide keeps shared flags that mean nothing to a command out of its --help.
func hide(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Hidden = true
	}
}

func printUsage(cmd *cobra.Command) error {
	var b strings.Builder
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&b, "Usage:\n  %s COMMAND\n\nCommands:\n", cmd.CommandPath())
		for _, sub := range cmd.Commands() {
			if sub.IsAvailableCommand() {
				fmt.Fprintf(&b, "  %-11s %s\n", sub.Name(), sub.Short)
			}
		}
	} else {
		fmt.Fprintf(&b, "Usage:\n  %s\n", cmd.UseLine())
	}
	if cmd.HasExample() {
		fmt.Fprintf(&b, "\nExamples:\n%s\n", cmd.Example)
	}
	leading := strings.Fields(cmd.Annotations[leadKey])
	for _, heading := range []string{sectionLead, sectionOwn, sectionSources, sectionNames, sectionSearch, sectionOutput, sectionFetch, sectionCache} {
		flags := pflag.NewFlagSet(heading, pflag.ContinueOnError)
		flags.SortFlags = false
		for _, name := range leading {
			if heading == sectionLead {
				flags.AddFlag(cmd.Flags().Lookup(name))
			}
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if in := f.Annotations[sectionKey]; !slices.Contains(leading, f.Name) && (slices.Contains(in, heading) || in == nil && heading == sectionOwn) {
				flags.AddFlag(f)
			}
		})
		if flags.HasAvailableFlags() {
			fmt.Fprintf(&b, "\n%s:\n%s", heading, flags.FlagUsagesWrapped(110))
		}
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), b.String())
	return err
}

// suggestFlag adds to the error for an unknown flag the one that was probably meant.
func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	typed := unknown.GetSpecifiedName()
	if cluster := unknown.GetSpecifiedShortnames(); cluster != "" {
		typed = cluster // one dash where two were meant
	}
	near := spelling.Nearest(typed, names)
	if i := slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, typed) }); near == "" && i >= 0 && len(typed) > 1 {
		near = names[i]
	}
	if near != "" {
		return fmt.Errorf("%w; did you mean --%s?", err, near)
	}
	return err
}
