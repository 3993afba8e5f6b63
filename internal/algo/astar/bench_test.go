package astar_test

import (
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// BenchmarkLocal times the search alone, with no term decoded. An empty start stands for every node in turn.
func BenchmarkLocal(b *testing.B) {
	g, err := local.Open(b.Context(), []string{sharedtest.Data(b, "graphs", "wikidata.nt.gz")}, local.OpenOptions{})
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range [][3]string{
		{"hub", "Q5", "^(wdt:P31/wdt:P279*)"}, {"closure", "Q30", "(^wdt:P17|^wdt:P131|^wdt:P27)*"}, {"all", "", "wdt:P131+"},
	} {
		b.Run(c[0], func(b *testing.B) {
			view, answers := g.View(), 0
			machine, first, last := product.Bind(view, automaton.MustCompile(c[2])), graph.ID(1), graph.ID(view.Len())
			if c[1] != "" {
				first = view.ID(rdf.IRI("http://www.wikidata.org/entity/" + c[1]))
				last = first
			}
			for b.Loop() {
				s := astar.New(view, machine, first, astar.Options{Nodes: view.Len()})
				for start := first; start <= last; start++ {
					if start > first {
						s.Reset(start)
					}
					for _, status := s.Next(); status == astar.Found; _, status = s.Next() {
						answers++
					}
				}
			}
			b.ReportMetric(float64(answers/b.N), "answers")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(answers), "ns/answer")
		})
	}
}
