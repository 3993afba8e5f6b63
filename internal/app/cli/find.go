package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/label"
)

func newFind() *cobra.Command {
	cmd := &cobra.Command{
		Use:        "find TEXT",
		SuggestFor: []string{"search", "lookup"},
		Short:      "Find nodes by name",
		Long: `Find the nodes whose label or alternative label matches TEXT, without regard to case
or accents, the best first. It lists 10 unless --limit says otherwise.

It searches --data, --endpoint or --demo. The Web has no search of its own, so there
--in names the service to ask.`,
		Example: `  ldwalk find --demo curie
  ldwalk find --data thesaurus.ttl 'machine lear' --language de,en
  ldwalk find --in wikidata 'Douglas Adams'`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	j := newJob(cmd, "text", "ndjson", "json", "xml", "csv", "tsv")
	j.noun = "node"
	hide(cmd, "algorithm", "order", "max-length", "no-paths", "labels", "no-labels", "label-wait")
	lead(cmd, "in", "data", "endpoint", "demo", "limit", "language", "format")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error {
			text := strings.Join(j.withoutData(args, 1), " ")
			if text == "" {
				return usagef("give a name to look for, as in: ldwalk find --demo curie")
			}
			if err := label.CheckName(text); err != nil {
				return usage(err)
			}
			if err := j.open(); err != nil {
				return err
			}
			j.labelled = false // a match has its label
			return stream(j, j.engine.Find(j.ctx, text, j.findOptions()), results.MatchColumns(), results.Match)
		})
	}
	return cmd
}
