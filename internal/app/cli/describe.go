package cli

import (
	"cmp"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func newDescribe() *cobra.Command {
	cmd := &cobra.Command{
		Use:        "describe NODE",
		SuggestFor: []string{"show", "info"},
		Short:      "Show what a node is, and what can be followed from it",
		Long: `Show the label, description and types of NODE, and each of its predicates in both
directions, with a count and a few examples. A count with + is a lower bound.

NODE is a name, <iri>, a bare IRI or a prefixed name.`,
		Example: `  ldwalk describe --demo 'Marie Curie'
  ldwalk describe --data go.ldw GO:0005730 --format json`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	j := newJob(cmd, "text", "json", "ndjson", "csv", "tsv")
	j.noun = "node"
	hide(cmd, "algorithm", "order", "limit", "max-length", "no-paths", "labels")
	lead(cmd, "demo", "data", "endpoint", "in", "language", "format")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error { return j.describe(j.withoutData(args, 1)) })
	}
	return cmd
}

func (j *job) describe(args []string) error {
	if len(args) != 1 {
		return usagef("give one node, and put a name in quotes, as in: ldwalk describe --demo 'Marie Curie'")
	}
	node, err := j.node(args[0])
	if err == nil {
		err = j.open()
	}
	if err != nil {
		return err
	}
	j.labelled, j.labelOptions.ResultsOnly = false, j.unlabelled // a description has its labels
	return consume(j, j.engine.Describe(j.ctx, node, j.labelOptions), j.writeDescription)
}

func (j *job) writeDescription(d traverse.Description) error {
	switch j.format {
	case "json", "ndjson":
		return results.EncodeJSON(j.console, d)
	case "text":
		_, err := io.WriteString(j.console, results.Description(d, results.Options{Prefixes: j.prefixes, Color: j.console.color})+j.nextCommand(d))
		return err
	}
	w, err := j.writer(results.LinkColumns())
	if err != nil {
		return err
	}
	for _, link := range d.Links {
		err = cmp.Or(err, w.Write(results.Link(link)))
	}
	return cmp.Or(err, w.Close())
}

// nextCommand suggests a query along the first link that leads to other things than texts or classes.
func (j *job) nextCommand(d traverse.Description) string {
	if len(d.Links) == 0 {
		return ""
	}
	link := d.Links[max(0, slices.IndexFunc(d.Links, func(l traverse.Link) bool {
		return len(l.Examples) > 0 && l.Examples[0].Kind() == rdf.KindIRI && !slices.Contains(d.Types, l.Examples[0])
	}))]
	path := j.prefixes.Shorten(link.Predicate)
	if link.Inverse {
		path = "^" + path
	}
	words := slices.Concat([]string{"ldwalk", "query"}, j.sourceFlags(), []string{j.prefixes.Shorten(d.Node), path})
	if link.More || link.Count > 20 {
		words = append(words, "--limit", "20")
	}
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return "\nTry: " + results.Safe(strings.Join(words, " ")) + "\n"
}

var plainWord = regexp.MustCompile(`^[\w:/.,=@+-]+$`)

// sourceFlags returns the flags that were given for where the data is, without any credentials.
func (j *job) sourceFlags() (words []string) {
	j.cmd.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains(f.Annotations[sectionKey], sectionSources) && !slices.Contains([]string{"prefix", "map", "replay", "allow-private", "language"}, f.Name) {
			return
		}
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); f.Name == "data" {
			values = j.settings.Data
		} else if ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if f.NoOptDefVal == "" {
				words = append(words, "--"+f.Name, urlInFlag.ReplaceAllStringFunc(value, func(url string) string { return weburl.MaskKeys(weburl.Redact(url)) }))
			} else if value == "true" {
				words = append(words, "--"+f.Name)
			}
		}
	})
	return words
}

// urlInFlag matches a URL that may hold a secret.
var urlInFlag = regexp.MustCompile(`https?://[^=]*[@?].*`)
