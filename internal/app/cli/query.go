package cli

import (
	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

func newQuery() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "query START PATH | --from-file FILE PATH | -f FILE.rq | -n NAME",
		Short: "Find what a property path reaches from a node, or run a SPARQL query",
		Long: `Find what a SPARQL property path reaches from START, shortest first, each answer
with the path that proves it. With -f or -n, run a SPARQL query.

START is a name, <iri>, a bare IRI or a prefixed name. Put PATH in single quotes.`,
		Example: `  ldwalk query --demo radium 'kbp:P1/kbp:P2*'
  ldwalk query --demo film:Kevin_Bacon '(^dbo:starring/dbo:starring)+/rdfs:label' --limit 3
  ldwalk query --demo bib:Raft 'dct:subject/skos:broader*' --format ndjson
  echo 'SELECT ?name { bib:Raft dblp:authoredBy/rdfs:label ?name }' | ldwalk query --demo -f -
  ldwalk query --data thesaurus.ttl --from-file concepts.csv 'skos:broader+' --labels --format csv
  ldwalk query wd:Q146 'wdt:P279+' --limit 20`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	asked := addQuestion(cmd)
	fromFile := cmd.Flags().String("from-file", "", "search from each node in `FILE`, a list or a table; - is standard input")
	j := newJob(cmd)
	j.addColumn(cmd)
	lead(cmd, "demo", "data", "endpoint", "file", "from-file", "limit", "labels", "format")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return j.run(cmd, func() error {
			if cmd.Flags().Changed("from-file") {
				return j.queryFromFile(*fromFile, args)
			}
			q, err := asked.read(j, args)
			switch {
			case err != nil:
				return err
			case q.sparql != nil:
				return j.sparql(q.sparql)
			}
			return j.query(q)
		})
	}
	return cmd
}

func (j *job) query(q question) error {
	if err := j.open(); err != nil {
		return err
	}
	return stream(j, j.engine.Query(j.ctx, q.start, q.path), results.AnswerColumns(!j.noPaths),
		func(a traverse.Answer, o results.Options) results.Record { return results.Answer(a, o, !j.noPaths) })
}
