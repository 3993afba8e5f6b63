package cli

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

type pathsJob struct {
	*job
	k, maxWork, maxDegree              int
	via, direction, mode, edge, approx string
	rank                               string
	allShortest                        bool
	avoid                              []string
	pairsFile                          string
}

func newPaths() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "paths FROM TO",
		Short: "List the shortest paths from one node to another",
		Long: `List the paths from FROM to TO, shortest first, each once.

A node is a name, <iri>, a bare IRI or a prefixed name. With several --endpoint flags, paths
cross from one endpoint's data to another's as often as they need.`,
		Example: `  ldwalk paths --demo 'Marie Curie' 'Paul Langevin'
  ldwalk paths --demo bib:Shortest_paths bib:Science
  ldwalk paths --demo film:Kevin_Bacon film:Meryl_Streep -k 3 --via '(^dbo:starring/dbo:starring)+'
  ldwalk paths --data graph.ldw --pairs pairs.tsv -k 1 --direction any --format ndjson`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	j := &pathsJob{k: 10, maxWork: kpaths.DefaultMaxWork}
	flags := cmd.Flags()
	flags.VarP(count{&j.k, 0}, "count", "k", "list `N` paths for each pair; 0 for all")
	flags.StringVar(&j.via, "via", "", "take only routes that match the property `PATH` (default any predicate)")
	choiceVar(flags, &j.direction, "direction", "forward", "any lets a step run against its triple too", "forward", "any")
	choiceVar(flags, &j.mode, "mode", "trail", "what a path may repeat, as `MODE`: trail (no triple), acyclic (no node), "+
		"simple (no node, but it may end where it began) or walk (anything)", "trail", "acyclic", "simple", "walk")
	choiceVar(flags, &j.rank, "rank", "length", "order by `RANK`: length, or specific, which puts paths through hubs last", "length", "specific")
	flags.Var(count{&j.maxDegree, 0}, "max-degree", "pass through no node that is in more than `N` triples")
	flags.BoolVar(&j.allShortest, "all-shortest", false, "list all the paths of the least length, and no others")
	flags.StringVar(&j.edge, "first-or-last", "", "take only paths whose first or last step has this `PREDICATE`")
	flags.StringArrayVar(&j.avoid, "avoid", nil, "leave out the node or predicate `IRI`; repeatable")
	flags.StringVar(&j.pairsFile, "pairs", "", "read FROM and TO from each row of the table `FILE`; - for standard input")
	choiceVar(flags, &j.approx, "approx", "", "answer from the index's sketches, by the `METHOD` sketch, ce, cesc or tree", "sketch", "ce", "cesc", "tree")
	flags.Var(count{&j.maxWork, 0}, "max-work", "under --via, try at most `N` edges between one path and the next; 0 for no limit")
	j.job = newJob(cmd)
	j.noun = "path"
	j.addColumn(cmd)
	lead(cmd, "demo", "data", "endpoint", "count", "direction", "via", "rank", "labels", "format")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error { return j.paths(args) })
	}
	return cmd
}

func (j *pathsJob) paths(args []string) error {
	if j.pairsFile == "" {
		args = j.withoutData(args, 2)
	} else {
		args = j.withoutData(args, 0)
	}
	j.hint(args...)
	options, err := j.pathOptions()
	if err != nil {
		return err
	}
	pairs, err := j.pairs(args)
	if err != nil {
		return err
	}
	if err := j.open(); err != nil {
		return err
	}
	ranked := options.Rank == traverse.RankSpecific
	var hub rdf.Term
	err = stream(j.job, j.engine.PathsForPairs(j.ctx, pairs, options), results.PathColumns(!j.noPaths, ranked),
		func(p traverse.Path, o results.Options) results.Record {
			r := results.Path(p, o, !j.noPaths, ranked)
			hub = cmp.Or(hub, p.Hub)
			if j.approx != "" && !p.Shortest {
				r.Remark = results.Count(p.Length, "step") + ", approximate"
			}
			return r
		})
	if j.report != nil && j.report.Complete && j.report.Answers == 0 && len(pairs) == 1 && j.onlyDirectionBars(pairs[0], options) {
		j.report.Explanation += " Try --direction any."
	}
	if !hub.IsZero() && !ranked && j.maxDegree == 0 && !j.quiet && j.console.flush() == nil {
		j.console.say("hint: a path runs through the hub %s; --rank specific puts such paths last, and --max-degree or --avoid leaves them out",
			results.Named(j.prefixes, hub, j.label(hub)))
	}
	return err
}

// onlyDirectionBars reports whether the direction of the triples is all that is known to keep two nodes apart.
func (j *pathsJob) onlyDirectionBars(pair [2]rdf.Term, o traverse.PathOptions) bool {
	if data := handle.Get[*local.Graph](j.engine); data != nil {
		if view := data.View(); int(max(view.ID(pair[0]), view.ID(pair[1]))) > view.Len() {
			return false
		}
	}
	return !o.AnyDirection && o.Via == nil && len(o.Avoid) == 0 && o.FirstOrLast.IsZero() && o.MaxDegree == 0
}

func (j *pathsJob) pathOptions() (o traverse.PathOptions, err error) {
	o = traverse.PathOptions{
		Mode: traverse.PathMode(j.mode), AnyDirection: j.direction == "any", AllShortest: j.allShortest,
		MaxWork: orNoLimit(j.maxWork), Approx: j.approx, Rank: traverse.PathRank(j.rank), MaxDegree: j.maxDegree,
	}
	flags := j.cmd.Flags()
	if flags.Changed("count") {
		o.K = orNoLimit(j.k)
	}
	if flags.Changed("algorithm") && j.settings.Search.Algorithm != traverse.AStar {
		return o, usagef("--algorithm is for query; paths always searches from both ends")
	}
	if j.approx != "" {
		given := []bool{flags.Changed("via"), o.AnyDirection, j.allShortest, flags.Changed("first-or-last"), len(j.avoid) > 0, j.maxDegree > 0, j.rank != "length"}
		if i := slices.Index(given, true); i >= 0 {
			return o, usagef("sketches cannot honour --%s; leave out --approx for the exact search, which can",
				[]string{"via", "direction any", "all-shortest", "first-or-last", "avoid", "max-degree", "rank"}[i])
		}
	}
	if flags.Changed("via") {
		if o.Via, err = j.path(j.via); err != nil {
			return o, err
		}
	}
	if flags.Changed("first-or-last") {
		if o.FirstOrLast, err = j.onlyPredicate("--first-or-last", j.edge); err != nil {
			return o, err
		}
	}
	o.Avoid, err = j.avoided(j.avoid)
	return o, err
}

func (j *pathsJob) pairs(args []string) (pairs [][2]rdf.Term, err error) {
	var nodes []rdf.Term
	switch {
	case j.pairsFile != "" && len(args) > 0:
		return nil, usagef("give either FROM and TO or --pairs, not both")
	case j.pairsFile != "":
		nodes, err = j.nodeFile(j.cmd, j.pairsFile, 2)
	case len(args) != 2:
		return nil, usagef("give two nodes, FROM and TO, as in: bib:Shortest_paths bib:Science --demo; a name goes in quotes, and a property path in --via, in single quotes")
	default:
		nodes, err = j.nodes(args)
	}
	for pair := range slices.Chunk(nodes, 2) {
		pairs = append(pairs, [2]rdf.Term(pair))
	}
	return pairs, err
}
