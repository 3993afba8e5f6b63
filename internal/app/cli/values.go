package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// count is a flag for a whole number with a least value.
type count struct {
	n     *int
	least int
}

func (c count) String() string { return strconv.Itoa(*c.n) }
func (count) Type() string     { return "N" }

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < c.least {
		return fmt.Errorf("give a whole number, %d or more", c.least)
	}
	*c.n = n
	return nil
}

// duration is a flag for a time that is not negative.
type duration struct{ d *time.Duration }

func (duration) Type() string { return "D" }

func (d duration) String() string {
	if *d.d == 0 {
		return "0"
	}
	return d.d.String()
}

func (d duration) Set(text string) error {
	parsed, err := time.ParseDuration(text)
	if err != nil || parsed < 0 {
		return errors.New("give a time with its unit, such as 500ms, 90s or 24h")
	}
	*d.d = parsed
	return nil
}

// size is a flag for a number of bytes.
type size struct{ n *int64 }

func (size) Type() string { return "SIZE" }

func (s size) String() string {
	if *s.n == 0 {
		return "0"
	}
	return strings.ReplaceAll(humanize.Bytes(uint64(*s.n)), " ", "")
}

func (s size) Set(text string) error {
	n, err := humanize.ParseBytes(text)
	if err != nil || n > math.MaxInt64 {
		return errors.New("give a size such as 500kB, 64MB or 2GiB")
	}
	*s.n = int64(n)
	return nil
}

// choice is a flag that takes one of a few words, which the shell can complete.
type choice struct {
	value *string
	words []string
}

func choiceVar(flags *pflag.FlagSet, value *string, name, preset, help string, words ...string) {
	*value = preset
	flags.Var(choice{value, words}, name, help)
}

func (c choice) String() string { return *c.value }

func (c choice) Type() string {
	if all := strings.Join(c.words, "|"); len(all) <= len("astar|bfs|dfs") {
		return all
	}
	return "WORD"
}

func (c choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("use one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

// completeChoices teaches the shell the words of every choice flag under cmd.
func completeChoices(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if c, ok := f.Value.(choice); ok {
			// It fails only for a flag that does not exist or has a function already.
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(c.words, cobra.ShellCompDirectiveNoFileComp))
		}
	})
	for _, sub := range cmd.Commands() {
		completeChoices(sub)
	}
}
