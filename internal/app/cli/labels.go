package cli

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// tableLabelWait is longer than the library's default: a table is read when it is whole, and an empty cell stays.
const tableLabelWait = 25 * time.Second

// nameFlags are those for labels, and for names in place of nodes.
type nameFlags struct {
	labelled, unlabelled bool
	labelOptions         traverse.LabelOptions
	in                   string
}

func (j *job) addNames() {
	section(j.cmd, sectionNames, func(flags *pflag.FlagSet) {
		flags.StringVar(&j.in, "in", "", "look names up in `SERVICE`: wikidata, dbpedia, lcsh, gnd, dblp, ols, or the URL of a Skosmos or Reconciliation service")
		flags.BoolVar(&j.labelled, "labels", false, "show the labels of nodes and predicates (default for text on a terminal)")
		flags.BoolVar(&j.unlabelled, "no-labels", false, "look up no labels")
		flags.StringArrayVar(&j.labelOptions.Languages, "language", nil, "prefer labels in these `LANGUAGES`, such as de,en (default: your locale's, or en)")
		flags.Var(duration{&j.labelOptions.Wait}, "label-wait", "hold a result at most the time `D` for its labels (default 10s, or 25s in a table; a fifth of that while none comes)")
	})
}

// settleLabels decides whether there are labels, and in which languages.
func (j *job) settleLabels() error {
	if j.labelled && j.unlabelled {
		return usagef("give --labels or --no-labels, not both")
	}
	if !j.cmd.Flags().Changed("labels") {
		j.labelled = !j.unlabelled && j.format == "text" && j.console.outTerm
	}
	j.labelled = j.labelled && j.format != "nt" && j.format != "ttl" && j.cmd.Name() != "compare"
	j.labelOptions.ResultsOnly = j.noPaths || !results.ShowsWitnessLabels(j.format)
	if !results.ShowsWitnessLabels(j.format) && j.labelOptions.Wait == 0 {
		j.labelOptions.Wait = tableLabelWait
	}
	if j.labelOptions.Languages == nil {
		j.labelOptions.Languages = localeLanguages(os.Getenv)
	}
	if _, err := label.ParseLanguages(j.labelOptions.Languages...); err != nil {
		return usagef("--language: %w", err)
	}
	return nil
}

// localeLanguages reads the variables as gettext does.
func localeLanguages(getenv func(string) string) (tags []string) {
	bare := func(locale string) string {
		return locale[:strings.IndexAny(locale+".", ".@")]
	}
	locale := bare(cmp.Or(getenv("LC_ALL"), getenv("LC_MESSAGES"), getenv("LANG")))
	if slices.Contains([]string{"", "C", "POSIX"}, locale) {
		return nil
	}
	for _, name := range append(strings.Split(getenv("LANGUAGE"), ":"), locale) {
		if _, err := label.ParseLanguages(bare(name)); err == nil && name != "" {
			tags = append(tags, bare(name))
		}
	}
	return tags
}

// label returns the label of a node in the results of the run under way.
func (j *job) label(node rdf.Term) string {
	if j.labels == nil {
		return ""
	}
	return j.labels.Of(node)
}
