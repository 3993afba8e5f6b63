package cli

import (
	"fmt"
	"io"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/app/results"
)

func newCache() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "cache",
		Short:   "Show or clear the cache on disk",
		Long:    "Show or clear the folder in which ldwalk keeps what it has fetched.",
		Example: "  ldwalk cache info\n  ldwalk cache clear",
		// Cobra would answer a misspelt subcommand with the help, and status 0.
		Args:               cobra.ArbitraryArgs,
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE:               func(*cobra.Command, []string) error { return usagef("use 'ldwalk cache info' or 'ldwalk cache clear'") },
	}
	var format string
	info := cacheCommand("info", "Show where the cache is, and how much it holds",
		func(out io.Writer, dir string) error { return showCache(out, dir, format) })
	choiceVar(info.Flags(), &format, "format", "text", "how to print it", "text", "json")
	cmd.AddCommand(info, cacheCommand("clear", "Remove what ldwalk wrote in the cache folder, and nothing else", clearCache))
	return cmd
}

func cacheCommand(name, short string, do func(out io.Writer, dir string) error) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions}
	dir := cmd.Flags().String("cache", "", "the cache's folder `DIR` (default: ldwalk, in your cache folder)")
	_ = cmd.MarkFlagDirname("cache") // it fails only for a flag that does not exist
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if err := checkCacheFlags(cmd.Flags()); err != nil {
			return usage(err)
		}
		if *dir == "" {
			if *dir, err = defaultCacheDir(); err != nil {
				return err
			}
		}
		return do(cmd.OutOrStdout(), *dir)
	}
	return cmd
}

func showCache(out io.Writer, dir, format string) error {
	c, err := cache.Inspect(dir)
	if err != nil {
		return fmt.Errorf("cannot read the cache: %w", err)
	}
	if format == "json" {
		return results.EncodeJSON(out, struct {
			Folder  string `json:"folder"`
			Format  int    `json:"format"`
			Entries int    `json:"entries"`
			Bytes   int64  `json:"bytes"`
		}{dir, cache.Version, c.Entries, c.Bytes})
	}
	text := fmt.Sprintf("folder   %s\nformat   %d\nentries  %s\nsize     %s\n",
		results.Safe(dir), cache.Version, results.Number(c.Entries), humanize.Bytes(uint64(c.Bytes)))
	if c.Entries > 0 {
		const layout = "2006-01-02 15:04"
		text += fmt.Sprintf("used     %s to %s\n", c.Oldest.Format(layout), c.Newest.Format(layout))
	}
	_, err = io.WriteString(out, text)
	return err
}

func clearCache(out io.Writer, dir string) error {
	removed, err := cache.Clear(dir)
	if err != nil {
		return fmt.Errorf("cannot clear the cache: %w", err)
	}
	_, err = fmt.Fprintf(out, "Removed %s (%s) from %s\n",
		results.Count(removed.Entries, "entry"), humanize.Bytes(uint64(removed.Bytes)), results.Safe(dir))
	return err
}
