package cli

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/queries"
)

func newQueries() *cobra.Command {
	return &cobra.Command{
		Use:   "queries [NAME]",
		Short: "List the named queries, or print one",
		Long: `List the named queries, which query -n and compare -n run. With a NAME, print
that query, to read or to change. None was run against the live sites.`,
		Example: `  ldwalk queries
  ldwalk queries superclasses > mine.rq
  ldwalk query --demo -n direct-coauthors`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeQueryNames,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listQueries(cmd.OutOrStdout())
			}
			q, err := queries.Lookup(args[0])
			if err != nil {
				return usage(err)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), q.Text)
			return err
		},
	}
}

func listQueries(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "name\t--demo\twhat it finds")
	for _, q := range queries.All() {
		demo := "yes"
		if q.DemoText == "" {
			demo = "no"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", q.Name, demo, q.Title)
	}
	return table.Flush()
}

func completeQueryNames(*cobra.Command, []string, string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, q := range queries.All() {
		names = append(names, cobra.CompletionWithDesc(q.Name, q.Title))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
