package sparql_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// trials is how many random queries each test tries. Run more with -args -trials N.
var trials = flag.Int("trials", 500, "random queries for each property")

func sorted(r result) []string { return slices.Sorted(slices.Values(r.lines())) }

// checkWitnesses wants every witness to be a connected walk over triples of the data.
func checkWitnesses(t *testing.T, text string, data []rdf.Triple, r result) {
	t.Helper()
	for _, row := range r.rows[:min(len(r.rows), 20)] {
		for _, path := range row.Paths() {
			for i, edge := range path {
				step := graph.Spell(r.names, edge)
				triple := rdf.Triple{Subject: step.From, Predicate: step.Predicate, Object: step.To}
				if step.Inverse {
					triple.Subject, triple.Object = step.To, step.From
				}
				if !slices.Contains(data, triple) || i > 0 && path[i-1].To != edge.From {
					t.Fatalf("%s\nhas the false witness %v", text, path)
				}
			}
		}
	}
}

func TestLocalAgainstNaive(t *testing.T) {
	g, nonEmpty := &generator{Rand: rand.New(rand.NewPCG(6, 1)), counts: true}, 0
	for range *trials {
		data := g.graph()
		text, naive := g.query()
		got, want := runLocal(t, data, text), naive(data)
		if got.err != nil || !slices.Equal(sorted(got), want) {
			t.Fatalf("%s\nover %v\ngot  %q (%v)\nwant %q", text, data, sorted(got), got.err, want)
		}
		checkWitnesses(t, text, data, got)
		nonEmpty += min(len(want), 1)
	}
	if nonEmpty < *trials/4 {
		t.Errorf("only %d of the queries had rows", nonEmpty)
	}
}

// anchoredQuery returns a random query that can be run on documents.
func (g *generator) anchoredQuery(t *testing.T) (string, *sparql.Plan, func([]rdf.Triple) []string) {
	for {
		text, naive := g.query()
		plan, err := prepare(text, sparql.Documents)
		if err == nil && strings.Contains(text, " .") {
			return text, plan, naive
		}
		if err != nil && !strings.Contains(err.Error(), "no IRI anchors") {
			t.Fatal(err)
		}
	}
}

// bindFailed reports whether a run ended as it must when a BIND leaves a pattern with no anchor.
func bindFailed(r result) bool { return r.err != nil && strings.Contains(r.err.Error(), "BIND gave") }

func TestDocumentsAgainstNaive(t *testing.T) {
	g := &generator{Rand: rand.New(rand.NewPCG(6, 2))}
	for range *trials {
		data := g.graph()
		text, plan, naive := g.anchoredQuery(t)
		w := newWeb(t, data)
		w.shuffle, w.workers = g.Rand, 1+g.IntN(3)
		got, want := collect(t.Context(), plan, w, sparql.Options{}), naive(data)
		if bindFailed(got) {
			continue
		}
		if got.err != nil || !slices.Equal(sorted(got), want) {
			t.Fatalf("%s\nover %v\ngot  %q (%v)\nwant %q", text, data, sorted(got), got.err, want)
		}
		checkWitnesses(t, text, data, got)

		// A run that is cut short gives only true rows, and says so if it lacks any.
		w = newWeb(t, data)
		w.shuffle, w.budget = g.Rand, 1+g.IntN(3)
		part := collect(t.Context(), plan, w, sparql.Options{})
		for _, line := range part.lines() {
			i := slices.Index(want, line)
			if i < 0 {
				t.Fatalf("%s\nover %v\ngave the false row %q within %d documents", text, data, line, w.budget)
			}
			want = slices.Delete(want, i, i+1)
		}
		if len(want) > 0 && !errors.Is(part.err, ledger.StopMaxRequests) {
			t.Fatalf("%s\nover %v\nlacks %q, but ended with %v", text, data, want, part.err)
		}

		// Nor does a document that cannot be read lead to a false row.
		w = newWeb(t, data)
		w.shuffle, w.broken, want = g.Rand, map[rdf.Term]bool{pick(g, someNodes[:5]): true}, naive(data)
		for _, line := range collect(t.Context(), plan, w, sparql.Options{}).lines() {
			i := slices.Index(want, line)
			if i < 0 {
				t.Fatalf("%s\nover %v\ngave the false row %q without %v", text, data, line, w.broken)
			}
			want = slices.Delete(want, i, i+1)
		}
	}
}

// Each triple is put in one document, which need not be that of either end.
func TestTrustingAllIsIndependentOfOrder(t *testing.T) {
	g := &generator{Rand: rand.New(rand.NewPCG(6, 3)), plain: true} // a test stops at whichever match comes first
	for range *trials {
		documents := map[rdf.Term][]rdf.Triple{}
		for _, triple := range slices.Concat(g.graph(), g.graph()) {
			home := pick(g, someNodes[:5])
			documents[home] = append(documents[home], triple)
		}
		text, plan, naive := g.anchoredQuery(t)
		var first []string
		for order := range 3 {
			w := newWeb(t, nil)
			w.documents, w.trustAll, w.shuffle = documents, true, g.Rand
			got := collect(t.Context(), plan, w, sparql.Options{})
			if bindFailed(got) {
				break
			}
			var read []string
			known := map[rdf.Triple]bool{}
			for node := range w.read {
				read = append(read, w.Term(node).Value())
				for _, triple := range documents[w.Term(node)] {
					known[triple] = true
				}
			}
			if slices.Sort(read); order > 0 && !slices.Equal(read, first) {
				t.Fatalf("%s\nover %v\nread %v in one order and %v in another", text, documents, first, read)
			}
			first = read
			if want := naive(slices.Collect(maps.Keys(known))); got.err != nil || !slices.Equal(sorted(got), want) {
				t.Fatalf("%s\nover %v, having read %v\ngot  %q (%v)\nwant %q", text, documents, read, sorted(got), got.err, want)
			}
		}
	}
}

// From many starts, searches share their tails. Each pair, and the length of its witness,
// must be what a search from that start alone gives.
func TestSharedSearchesAreShortest(t *testing.T) {
	g := &generator{Rand: rand.New(rand.NewPCG(6, 4))}
	lengths := func(r result, start string) (lines []string) {
		for i, line := range r.lines() {
			lines = append(lines, fmt.Sprint(start, line, " ", len(r.rows[i].Paths()[0])))
		}
		return lines
	}
	for range *trials / 10 {
		var data []rdf.Triple
		node := func(i int) rdf.Term { return rdf.IRI(fmt.Sprint("urn:n", i)) }
		for i := range 50 {
			data = append(data, rdf.Triple{Subject: node(i % 25), Predicate: pick(g, somePredicates), Object: node(g.IntN(25))})
		}
		path, view := g.path(1+g.IntN(3)).text, local.FromTriples("data", data).View()
		run := func(text string) result {
			return collect(t.Context(), mustPrepare(t, text, sparql.Local), view, sparql.Options{})
		}
		var want []string
		for i := range 25 {
			want = append(want, lengths(run(fmt.Sprintf("SELECT DISTINCT ?y { :n%d %s ?y }", i, path)), fmt.Sprintf(":n%d ", i))...)
		}
		all := run("SELECT DISTINCT ?x ?y { ?x " + path + " ?y }")
		got := lengths(all, "")
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Fatalf("%s over %v\ngot  %q\nwant %q", path, data, got, want)
		}
		slices.Reverse(all.rows)
		checkWitnesses(t, path, data, all)
	}
}
