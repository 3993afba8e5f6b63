package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func newPrefixes() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prefixes [TEXT]",
		Short: "List the prefixes that need no declaring",
		Long: `List the prefixes that a node, a path or a query may use, and where each comes from.
With TEXT, list those whose name or IRI holds it.`,
		Example: `  ldwalk prefixes
  ldwalk prefixes wikidata
  ldwalk prefixes --data thesaurus.ttl`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var flags engineFlags
	cmd.Flags().StringArrayVar(&flags.options.Data, "data", nil, "add those that `FILE` declares; repeatable")
	cmd.Flags().BoolVar(&flags.options.Demo, "demo", false, "add those of the sample web")
	flags.addPrefixes(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		given, err := flags.knownPrefixes()
		if err != nil {
			return err
		}
		var declared rdf.Prefixes
		if len(flags.options.Data) > 0 {
			engine, err := traverse.NewContext(cmd.Context(), traverse.Options{Data: flags.options.Data})
			if err != nil {
				return err
			}
			defer engine.Close()
			declared = engine.Prefixes()
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		wanted, found := strings.ToLower(strings.Join(args, "")), false
		for _, row := range flags.prefixRows(given, declared) {
			if strings.Contains(strings.ToLower(row[0]+" "+row[1]), wanted) {
				found = true
				fmt.Fprintf(table, "%s\t%s\t%s\n", results.Safe(row[0]), results.Safe(row[1]), results.Safe(row[2]))
			}
		}
		if !found {
			return fmt.Errorf("no prefix has %q in its name or IRI; --prefix name=IRI adds one", args[0])
		}
		return table.Flush()
	}
	return cmd
}

// prefixRows returns the name, IRI and origin of each prefix, with the many of OBO last.
func (f *engineFlags) prefixRows(given, declared rdf.Prefixes) (rows [][3]string) {
	common, all := rdf.CommonPrefixes(), rdf.PrefixesWith(declared)
	origins := map[string]string{}
	for name, iri := range given {
		if iri != common[name] {
			all[name], origins[name] = iri, "--demo"
		}
	}
	for _, value := range f.prefixes {
		name, _, _ := strings.Cut(value, "=")
		name = strings.TrimSuffix(name, ":")
		all[name], origins[name] = given[name], "--prefix"
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		origin := origins[name]
		switch {
		case origin != "":
		case all[name] == common[name]:
			origin = "built in"
		default:
			origin = "the data"
		}
		if own, ok := declared[name]; ok && own != all[name] {
			origin += "; it hides the data's " + own
		}
		rows = append(rows, [3]string{name + ":", all[name], origin})
	}
	obo := rdf.OBOPrefixes()
	for _, name := range slices.Sorted(maps.Keys(obo)) {
		if _, hidden := all[name]; !hidden && all["obo"] == common["obo"] {
			rows = append(rows, [3]string{name + ":", obo[name], "OBO Foundry"})
		}
	}
	return rows
}
