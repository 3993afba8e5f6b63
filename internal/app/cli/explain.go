package cli

import (
	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/explain"
)

func newExplain() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain PATH",
		Short: "Show the automaton for a property path",
		Long:  "Show the automaton that a property path compiles to, and each state's distance to an answer.",
		Example: `  ldwalk explain '(^dbo:starring/dbo:starring)+/rdfs:label'
  ldwalk explain --format dot 'skos:broader{2,4}' | dot -Tsvg > path.svg`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var flags engineFlags
	var format string
	flags.addPrefixes(cmd)
	choiceVar(cmd.Flags(), &format, "format", "text", "how to print it", "text", "dot", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return usagef("give a PATH, as in: ldwalk explain 'skos:broader+/skos:prefLabel'")
		case len(args) > 1:
			return unquoted(args)
		}
		prefixes, err := flags.knownPrefixes()
		if err != nil {
			return err
		}
		path, err := automaton.Compile(args[0], prefixes)
		if err != nil {
			return usage(err)
		}
		return explain.Write(cmd.OutOrStdout(), path, format, prefixes)
	}
	return cmd
}
