package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/algo/connect"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

type connectJob struct {
	*job
	from, to          nodeSet
	predicates, avoid []string
	direction         string
}

// nodeSet is the nodes of a repeatable flag, and of the files of its twin.
type nodeSet struct {
	flag         string
	nodes, files []string
}

func newConnect() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "connect --from IRI... --to IRI...",
		Short: "Describe all the paths from one set of nodes to another",
		Long: `For each source that reaches a destination, give an expression that describes all
the paths between them, cycles included. Paths follow triples from subject to object,
unless you say --direction any.

--format nt, ttl or dot gives the connecting subgraph instead. --max-length keeps only
the edges on paths that short.`,
		Example: `  ldwalk connect --demo --from bib:Shortest_paths bib:Consensus --to bib:Science bib:Mathematics
  ldwalk connect --data graph.ldw --from-file genes.txt --to-file diseases.txt --max-length 4 --format dot`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	j := &connectJob{from: nodeSet{flag: "from"}, to: nodeSet{flag: "to"}}
	flags := cmd.Flags()
	// The flag package takes one value for a flag. The further nodes of --from a b
	// are arguments, and belong to whichever of the two flags came last before them.
	var owners []*nodeSet
	var last *nodeSet
	claim := func() {
		for len(owners) < flags.NArg() {
			owners = append(owners, last)
		}
	}
	for i, set := range []*nodeSet{&j.from, &j.to} {
		role := []string{"sources", "destinations"}[i]
		flags.Func(set.flag, "the "+role+": one `IRI` or more; repeatable", func(node string) error {
			claim()
			last, set.nodes = set, append(set.nodes, node)
			return nil
		})
		flags.StringArrayVar(&set.files, set.flag+"-file", nil, "read "+role+" from the list or table `FILE`; - for standard input")
	}
	flags.StringArrayVar(&j.predicates, "predicate", nil, "follow only this `IRI`; repeatable")
	flags.StringArrayVar(&j.avoid, "avoid", nil, "leave out the node or predicate `IRI`; repeatable")
	choiceVar(flags, &j.direction, "direction", "forward", "any lets a step run against its triple too", "forward", "any")
	j.job = newJob(cmd)
	j.addColumn(cmd)
	lead(cmd, "from", "to", "demo", "data", "endpoint", "predicate", "max-length", "format")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error {
			claim()
			for i, node := range args {
				if len(j.withoutData([]string{node}, 0)) == 0 {
					continue
				}
				if owners[i] == nil {
					return usagef("put --from or --to before %s", node)
				}
				owners[i].nodes = append(owners[i].nodes, node)
			}
			return j.connect()
		})
	}
	return cmd
}

func (j *connectJob) read(set nodeSet) ([]rdf.Term, error) {
	nodes, err := j.nodes(set.nodes)
	for _, file := range set.files {
		if err == nil {
			var more []rdf.Term
			more, err = j.nodeFile(j.cmd, file, 1)
			nodes = append(nodes, more...)
		}
	}
	if err == nil && len(nodes) == 0 {
		err = usagef("give --%s IRI or --%[1]s-file FILE, as in: --from bib:Consensus --to bib:Science --demo", set.flag)
	}
	return nodes, err
}

func (j *connectJob) connect() error {
	j.hint(slices.Concat(j.predicates, j.from.nodes, j.to.nodes)...)
	from, err := j.read(j.from)
	if err != nil {
		return err
	}
	to, err := j.read(j.to)
	if err != nil {
		return err
	}
	options := traverse.ConnectOptions{AnyDirection: j.direction == "any"}
	if options.Avoid, err = j.avoided(j.avoid); err != nil {
		return err
	}
	for _, text := range j.predicates {
		predicate, err := j.onlyPredicate("--predicate", text)
		if err != nil {
			return err
		}
		options.Predicates = append(options.Predicates, predicate)
	}
	if err := j.open(); err != nil {
		return err
	}
	if results.IsGraph(j.format) {
		return j.subgraph(from, to, options)
	}
	return j.expressions(from, to, options)
}

func (j *connectJob) subgraph(from, to []rdf.Term, options traverse.ConnectOptions) error {
	j.noun = "edge"
	unmarked := map[rdf.Term]bool{}
	for _, node := range slices.Concat(from, to) {
		unmarked[node] = true
	}
	return stream(j.job, j.engine.ConnectingEdges(j.ctx, from, to, options), nil, func(s traverse.Step, _ results.Options) results.Record {
		r := results.Record{Paths: [][]traverse.Step{{s}}}
		for _, node := range []rdf.Term{s.From, s.To} {
			if unmarked[node] {
				unmarked[node], r.Marked = false, append(r.Marked, node)
			}
		}
		return r
	})
}

func (j *connectJob) expressions(from, to []rdf.Term, options traverse.ConnectOptions) error {
	j.noun = "connected pair"
	columns := results.ConnectionColumns(!j.noPaths)
	w, err := j.writerWith(columns, results.NodeColumns(columns))
	if err != nil {
		return err
	}
	pairs := results.Connections{Writer: w, Bare: j.noPaths}
	err = cmp.Or(consume(j.job, j.engine.Connect(j.ctx, from, to, options), pairs.Add), w.Close(), j.console.flush())
	if _, tangled := errors.AsType[*connect.ComponentError](err); tangled || errors.Is(err, connect.ErrTooLarge) {
		return fmt.Errorf("%w\nNarrow the graph with --predicate, --avoid or --max-length; or get the connecting subgraph "+
			"with --format nt or dot; or list the shortest paths with ldwalk paths", err)
	}
	if pairs.TooLarge > 0 {
		j.console.say("note: left out %s too long for this format; --format ndjson has every one, and --max-length makes them shorter",
			results.Count(pairs.TooLarge, "expression"))
	}
	return err
}
