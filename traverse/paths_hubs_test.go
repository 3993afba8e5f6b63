package traverse_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

// pathsAtEndpoint asks an endpoint for ten paths in any direction, a run for each
// pair. It fails unless they have the lengths and costs of those in the data, proven.
func pathsAtEndpoint(t testing.TB, url string, data []rdf.Triple, pairs [][2]rdf.Term, rank traverse.PathRank) (rows, requests []int) {
	t.Helper()
	inMemory, err := traverse.FromTriples("data", data)
	if err != nil {
		t.Fatal(err)
	}
	whole := pathEngine(t, traverse.Options{Sources: []source.Source{inMemory}})
	o := traverse.PathOptions{AnyDirection: true, Rank: rank}
	for _, pair := range pairs {
		run := pathEngine(t, traverse.Options{Endpoints: []string{url}, NoCache: true}).Paths(t.Context(), pair[0], pair[1], o)
		got, want := allResults(t, run), allResults(t, whole.Paths(t.Context(), pair[0], pair[1], o))
		same := slices.EqualFunc(got, want, func(a, b traverse.Path) bool {
			return a.Shortest && a.Cost == b.Cost && (a.Length == b.Length || rank == traverse.RankSpecific)
		})
		report := run.Report()
		if !same || report.GapCount > 0 {
			t.Fatalf("%v: got the lengths %v, want %v; %+v", pair, lengthsOf(got), lengthsOf(want), report)
		}
		rows, requests = append(rows, report.Triples), append(requests, report.Requests)
	}
	return rows, requests
}

func TestPathsAtAnEndpointCostTheSameWhenItsHubsGrowTenfold(t *testing.T) {
	var rows, requests [2][]int
	for i, people := range []int{1100, 11_000} {
		data := testweb.Turtle(t, ":a :is :Human ; :from :North . :b :is :Human ; :speaks :Dutch . :c :from :North . :d :speaks :Dutch .")
		for n := range people {
			for _, hub := range [][2]string{{"is", "Human"}, {"from", "North"}, {"speaks", "Dutch"}} {
				data = append(data, rdf.Triple{Subject: pathNode(n), Predicate: pathNode(hub[0]), Object: pathNode(hub[1])})
			}
		}
		pairs := [][2]rdf.Term{{pathNode("a"), pathNode("b")}, {pathNode("c"), pathNode("d")}, {pathNode("Human"), pathNode("d")}}
		rows[i], requests[i] = pathsAtEndpoint(t, testendpoint.Start(t, data, testendpoint.Options{}).URL, data, pairs, traverse.RankLength)
	}
	if !slices.Equal(rows[0], rows[1]) || !slices.Equal(requests[0], requests[1]) || slices.Max(rows[1]) > 2000 || slices.Max(requests[1]) > 25 {
		t.Errorf("%v rows in %v requests became %v in %v", rows[0], requests[0], rows[1], requests[1])
	}
}

func TestAPathNamesAHubThatItRunsThrough(t *testing.T) {
	data := testweb.Turtle(t, ":a :p :hub, :x . :hub :p :b . :x :p :y . :y :p :b .")
	for n := range 1000 {
		data = append(data, rdf.Triple{Subject: pathNode(n), Predicate: pathNode("p"), Object: pathNode("hub")})
	}
	paths := allResults(t, pathEngine(t, traverse.Options{Data: []string{triplesFile(t, data)}}).Paths(t.Context(), pathNode("a"), pathNode("b"), traverse.PathOptions{}))
	if len(paths) != 2 || paths[0].Hub != pathNode("hub") || !paths[1].Hub.IsZero() {
		t.Errorf("got %+v", paths)
	}
}

// Ten paths between random people, on Virtuoso. The larger graph has ten times the
// humans: each has nine copies, with its class, sex, citizenship and occupations.
func BenchmarkPathsBetweenPeopleAtAnEndpoint(b *testing.B) {
	data, err := testweb.ReadGraph(sharedtest.Data(b), "wikidata")
	if err != nil {
		b.Fatal(err)
	}
	const wd, wdt = "http://www.wikidata.org/entity/", "http://www.wikidata.org/prop/direct/"
	var people []rdf.Term
	human := map[rdf.Term]bool{}
	for _, t := range data {
		if t.Predicate.Value() == wdt+"P31" && t.Object.Value() == wd+"Q5" {
			people, human[t.Subject] = append(people, t.Subject), true
		}
	}
	random, pairs := rand.New(rand.NewPCG(17, 1)), make([][2]rdf.Term, 30)
	for i := range pairs {
		pairs[i] = [2]rdf.Term{people[random.IntN(len(people))], people[random.IntN(len(people))]}
	}
	measure := func(b *testing.B, url string, data []rdf.Triple, pairs [][2]rdf.Term, rank traverse.PathRank) {
		for b.Loop() {
			rows, requests := pathsAtEndpoint(b, url, data, pairs, rank)
			b.Logf("rows %v, requests %v", rows, requests)
			for unit, counts := range map[string][]int{"rows": rows, "requests": requests} {
				sum := 0
				for _, n := range counts {
					sum += n
				}
				b.ReportMetric(float64(sum)/float64(len(pairs)), unit+"/pair")
				b.ReportMetric(float64(slices.Max(counts)), "most-"+unit)
			}
		}
	}
	b.Run("as-is", func(b *testing.B) {
		url := testendpoint.Virtuoso(b, data, 0).URL
		b.Run("length", func(b *testing.B) { measure(b, url, data, pairs, traverse.RankLength) })
		b.Run("specific", func(b *testing.B) { measure(b, url, data, pairs[:5], traverse.RankSpecific) })
	})
	b.Run("tenfold", func(b *testing.B) {
		grown := slices.Clone(data)
		for _, t := range data {
			if human[t.Subject] && slices.Contains([]string{wdt + "P31", wdt + "P21", wdt + "P27", wdt + "P106"}, t.Predicate.Value()) {
				for n := range 9 {
					grown = append(grown, rdf.Triple{Subject: rdf.IRI(fmt.Sprint(t.Subject.Value(), "-", n)), Predicate: t.Predicate, Object: t.Object})
				}
			}
		}
		url := testendpoint.Virtuoso(b, grown, 0).URL
		b.Run("length", func(b *testing.B) { measure(b, url, grown, pairs[:5], traverse.RankLength) })
	})
}
