package testweb

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
)

// Turtle returns the triples of a text in which : is http://a.example/ and b: is http://b.example/.
func Turtle(t testing.TB, text string) (triples []rdf.Triple) {
	t.Helper()
	const prefixes = "@prefix : <http://a.example/> . @prefix b: <http://b.example/> .\n"
	options := syntax.Options{ContentType: "text/turtle", Strict: true}
	if _, err := syntax.Parse(strings.NewReader(prefixes+text), options, func(t rdf.Triple) { triples = append(triples, t) }); err != nil {
		t.Fatal(err)
	}
	return triples
}

// ReadGraph returns the triples of graphs/NAME.nt.gz in the folder of outside data.
func ReadGraph(data, name string) (triples []rdf.Triple, err error) {
	file, err := os.Open(filepath.Join(data, "graphs", name+".nt.gz"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := textin.Decompress(file)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	_, err = syntax.Parse(text, syntax.Options{Name: name + ".nt"}, func(t rdf.Triple) { triples = append(triples, t) })
	return triples, err
}

// Query is a line of graphs/workload.tsv.
type Query struct {
	Name      string
	Graphs    []string // each is published on http://NAME.example
	Answers   int
	Documents int
	// The documents that the paper's sequential algorithms need for 1,000 answers.
	AStar, BFS, DFS int
	Start           rdf.Term
	Path            string
}

// ReadWorkload returns the queries in the folder of outside data.
func ReadWorkload(data string) ([]Query, error) {
	text, err := os.ReadFile(filepath.Join(data, "graphs", "workload.tsv"))
	if err != nil {
		return nil, err
	}
	var queries []Query
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		f := strings.Split(line, "\t")
		if len(f) != 9 {
			return nil, fmt.Errorf("workload.tsv: %d fields in %q", len(f), line)
		}
		q := Query{Name: f[0], Graphs: strings.Split(f[1], "+"), Start: rdf.IRI(strings.Trim(f[7], "<>")), Path: f[8]}
		for i, n := range []*int{&q.Answers, &q.Documents, &q.AStar, &q.BFS, &q.DFS} {
			if *n, err = strconv.Atoi(f[2+i]); err != nil {
				return nil, fmt.Errorf("workload.tsv: %w", err)
			}
		}
		queries = append(queries, q)
	}
	return queries, nil
}
