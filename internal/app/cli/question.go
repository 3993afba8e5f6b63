package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/queries"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// question is what query and compare are asked: a SPARQL query, or else a start and a path.
type question struct {
	title  string
	sparql *traverse.SPARQL
	start  rdf.Term
	path   *automaton.Automaton
}

// questionFlags are the ways to give a question other than as START PATH.
type questionFlags struct {
	cmd        *cobra.Command
	file, name string
}

func addQuestion(cmd *cobra.Command) *questionFlags {
	f := &questionFlags{cmd: cmd}
	cmd.Flags().StringVarP(&f.file, "file", "f", "", "run the SPARQL query in `FILE`; - is standard input")
	cmd.Flags().StringVarP(&f.name, "name", "n", "", "run the query called `NAME`; ldwalk queries lists them")
	_ = cmd.RegisterFlagCompletionFunc("name", completeQueryNames) // the flag has just been made
	return f
}

func (f *questionFlags) read(j *job, args []string) (q question, err error) {
	byFile, byName := f.cmd.Flags().Changed("file"), f.cmd.Flags().Changed("name")
	if byFile || byName {
		args = j.withoutData(args, 0)
	} else {
		args = j.withoutData(args, 2)
	}
	switch {
	case byFile && byName:
		return q, usagef("give -f or -n, not both")
	case byFile && len(args) > 0:
		return q, usagef("-f takes the place of START and PATH, so %q is one argument too many", args[0])
	case byName && len(args) > 0:
		return q, usagef("-n takes the place of START and PATH, so %q is one argument too many", args[0])
	case byFile:
		q.title = f.file
		q.sparql, err = j.readSPARQL(f.file, f.cmd.InOrStdin())
		return q, err
	case byName:
		return j.namedQuestion(f.name)
	case len(args) == 1 && strings.Contains(args[0], "{"):
		return q, usagef("to run SPARQL, put the query in a file and give -f FILE, or pipe it to -f -")
	case len(args) < 2:
		return q, usagef("give a START node and a PATH, as in: %s --demo film:Kevin_Bacon '^dbo:starring/rdfs:label'", f.cmd.CommandPath())
	case len(args) > 2 && !strings.ContainsAny(args[0]+args[1], ":<"):
		return q, usagef("there are %d arguments where START and PATH are two; put a name in quotes, as in 'Kevin Bacon', and the path too", len(args))
	case len(args) > 2:
		return q, unquoted(args[1:])
	}
	if q.path, err = j.path(args[1]); err != nil {
		return q, err
	}
	if q.start, err = j.node(args[0]); err != nil {
		return q, err
	}
	q.title = j.readable(rdf.IRI(weburl.Redact(q.start.Value())).String()) + " " + args[1]
	return q, nil
}

func (j *job) namedQuestion(name string) (question, error) {
	named, err := queries.Lookup(name)
	if err != nil {
		return question{}, usage(err)
	}
	text := named.Text
	if j.settings.Demo {
		if text = named.DemoText; text == "" {
			return question{}, usagef("the sample web cannot answer %s; ldwalk queries marks those that it can", name)
		}
	}
	q, err := j.readSPARQL("-", strings.NewReader(text))
	return question{title: name, sparql: q}, err
}

func unquoted(words []string) error {
	return usagef("the path came as %d arguments; put it in single quotes, so that the shell leaves it alone: '%s'",
		len(words), strings.Join(words, " "))
}
