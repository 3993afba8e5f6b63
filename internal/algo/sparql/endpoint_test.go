package sparql_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/traverse"
)

// At an endpoint the plan also counts, checks pairs and lists triples.
func TestEndpointAgainstNaive(t *testing.T) {
	g := &generator{Rand: rand.New(rand.NewPCG(6, 6)), counts: true}
	for i := range *trials / 100 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			data := g.graph()
			engine, err := traverse.New(traverse.Options{Endpoints: []string{testendpoint.Start(t, data, testendpoint.Options{}).URL}, Rate: traverse.NoLimit})
			if err != nil {
				t.Fatal(err)
			}
			defer engine.Close()
			for range 12 {
				text, naive := g.query()
				q, err := traverse.ParseSPARQL(text, prefixes)
				if err != nil {
					t.Fatal(err)
				}
				var got []string
				run := engine.Select(t.Context(), q)
				for row, err := range run.Answers() {
					if err != nil {
						t.Fatalf("%s: %v", text, err)
					}
					got = append(got, line(row.Terms))
				}
				if slices.Sort(got); !slices.Equal(got, naive(data)) || !run.Report().Complete {
					t.Fatalf("%s\nover %v\ngot  %q with %+v\nwant %q", text, data, got, run.Report(), naive(data))
				}
			}
		})
	}
}
