package traverse_test

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// federation is a graph in parts, each behind an endpoint of its own.
type federation struct {
	parts     [][]rdf.Triple
	endpoints []*testendpoint.Endpoint
	urls      []string
}

func federate(t testing.TB, parts [][]rdf.Triple) (f federation) {
	f.parts = parts
	for _, part := range parts {
		e := testendpoint.Start(t, part, testendpoint.Options{})
		f.endpoints, f.urls = append(f.endpoints, e), append(f.urls, e.URL)
	}
	return f
}

func splitAtRandom(data []rdf.Triple, n int) [][]rdf.Triple {
	parts, random := make([][]rdf.Triple, n), rand.New(rand.NewPCG(uint64(len(data)), uint64(n)))
	for _, triple := range data {
		i := random.IntN(n)
		parts[i] = append(parts[i], triple)
		if j := random.IntN(5 * n); j < n && j != i { // some triples are held twice
			parts[j] = append(parts[j], triple)
		}
	}
	return parts
}

func splitBySubject(data []rdf.Triple, n int) [][]rdf.Triple {
	parts := make([][]rdf.Triple, n)
	for _, triple := range data {
		i := crc32.ChecksumIEEE([]byte(triple.Subject.Key())) % uint32(n)
		parts[i] = append(parts[i], triple)
	}
	return parts
}

// check fails if a step names an endpoint that lacks its triple, or if an endpoint
// was asked the same thing twice.
func (f federation) check(t *testing.T, paths []traverse.Path) {
	t.Helper()
	for _, p := range paths {
		for _, step := range p.Steps() {
			if i := slices.Index(f.urls, step.Source); i < 0 || !slices.Contains(f.parts[i], step.Triple()) {
				t.Fatalf("%s does not hold %v", step.Source, step.Triple())
			}
		}
	}
	for _, e := range f.endpoints {
		asked := map[testendpoint.Ask]bool{}
		for _, request := range e.Log() {
			for _, ask := range request.Asks {
				if asked[ask] {
					t.Fatalf("%s was asked %+v twice", e.URL, ask)
				}
				asked[ask] = true
			}
		}
	}
}

func TestPathsOverRandomSplitsAreThoseOfTheUnion(t *testing.T) {
	route := automaton.MustCompile(strings.ReplaceAll("(<:p>|<:q>)*/^<:q>/<:p>*", "<:", "<http://a.example/"))
	total := 0
	for seed := range 64 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			data, bounds := multigraph(seed, 8, 18), traverse.Search{MaxLength: 5}
			o := traverse.PathOptions{
				K: traverse.NoLimit, AnyDirection: seed%5 == 0,
				Mode: []traverse.PathMode{traverse.Trail, traverse.Acyclic, traverse.Simple, traverse.Walk}[seed/8%4],
			}
			if seed >= 32 {
				o.Via = route
			}
			pairs := [][2]rdf.Term{{data[0].Subject, data[1].Object}, {data[2].Subject, data[3].Object}}
			if pairs[0] == pairs[1] {
				pairs = pairs[:1]
			}
			f := federate(t, splitAtRandom(data, 1+seed%8))
			run := pathEngine(t, traverse.Options{Endpoints: f.urls, NoCache: true, Search: bounds}).PathsForPairs(t.Context(), pairs, o)
			got := allResults(t, run)
			whole := pathEngine(t, traverse.Options{Data: []string{triplesFile(t, data)}, NoCache: true, Search: bounds})
			want := pathSet(t, allResults(t, whole.PathsForPairs(t.Context(), pairs, o)))
			if report := run.Report(); !slices.Equal(pathSet(t, got), want) || report.GapCount+len(report.Notes) > 0 {
				t.Errorf("got %q\nwant %q\nreport %+v", pathSet(t, got), want, report)
			}
			f.check(t, got)
			total += len(want)
		})
	}
	if total < 1000 {
		t.Errorf("only %d paths were compared", total)
	}
}

// dpcld is the running example of Mehmood and others: Listing 2 and the edge from
// F to E, split as in table 5.
func dpcld(t *testing.T) federation {
	return federate(t, [][]rdf.Triple{
		testweb.Turtle(t, ":F :p2 :E ; :p1 :K ; :p4 :G . :K :p3 :A . :G :p5 :A . :C :p6 :D ."),
		testweb.Turtle(t, ":A :p7 :B . :B :p7 :E . :D :p6 :E ."),
		testweb.Turtle(t, ":B :p8 :C ."),
	})
}

func routesOf(paths []traverse.Path) (routes []string) {
	for _, p := range paths {
		route := path.Base(p.From.Value())
		for _, step := range p.Steps() {
			route += path.Base(step.To.Value())
		}
		routes = append(routes, route)
	}
	slices.Sort(routes)
	return routes
}

func TestDpcLDRunningExample(t *testing.T) {
	f := dpcld(t)
	run := pathEngine(t, traverse.Options{Endpoints: f.urls}).Paths(t.Context(), pathNode("F"), pathNode("E"), traverse.PathOptions{})
	paths := allResults(t, run)
	if got, want := routesOf(paths), []string{"FE", "FGABCDE", "FGABE", "FKABCDE", "FKABE"}; !slices.Equal(got, want) || !run.Report().Complete {
		t.Errorf("got %q with the report %+v, want %q", got, run.Report(), want)
	}
	f.check(t, paths)

	listing1, err := traverse.ParseSPARQL(`PREFIX : <http://a.example/>
		PREFIX ppfj: <java:org.centre.insight.property.path.>
		SELECT * WHERE { ?path ppfj:kPaths (:F :E 5) . }`, nil)
	if err != nil {
		t.Fatal(err)
	}
	var lengths []int
	for _, row := range allResults(t, pathEngine(t, traverse.Options{Endpoints: f.urls}).Select(t.Context(), listing1)) {
		lengths = append(lengths, strings.Count(row.Terms[0].Value(), " ")/2)
	}
	if !slices.Equal(lengths, []int{1, 4, 4, 6, 6}) {
		t.Errorf("the paper's Listing 1 gave paths of the lengths %v", lengths)
	}
}

func TestAnEndpointThatDiesMidRunIsAGap(t *testing.T) {
	f := dpcld(t)
	run := pathEngine(t, traverse.Options{Endpoints: f.urls, Retries: traverse.NoRetries}).
		Paths(t.Context(), pathNode("F"), pathNode("E"), traverse.PathOptions{})
	var paths []traverse.Path
	for p, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		paths = append(paths, p)
		f.endpoints[2].Die() // the only one with the edge from B to C
	}
	report := run.Report()
	if got, want := routesOf(paths), []string{"FE", "FGABE", "FKABE"}; !slices.Equal(got, want) || report.Complete || report.GapCount == 0 {
		t.Errorf("got %q with the report %+v, want %q and a gap", got, report, want)
	}
}

// dbpediaQuestion is the test graph, with pairs in it and the lengths of their paths.
type dbpediaQuestion struct {
	data  []rdf.Triple
	pairs [][2]rdf.Term
	want  []int
}

var twentyPaths = traverse.PathOptions{K: 20}

func lengthsOf(paths []traverse.Path) (lengths []int) {
	for _, p := range paths {
		lengths = append(lengths, p.Length)
	}
	return lengths
}

// askDBpedia takes as pairs the ends of five random walks of five steps.
func askDBpedia(t testing.TB) (q dbpediaQuestion) {
	var err error
	if q.data, err = testweb.ReadGraph(sharedtest.Data(t), "dbpedia"); err != nil {
		t.Fatal(err)
	}
	next := map[rdf.Term][]rdf.Term{}
	for _, triple := range q.data {
		next[triple.Subject] = append(next[triple.Subject], triple.Object)
	}
	for random := rand.New(rand.NewPCG(2021, 1)); len(q.pairs) < 5; {
		walk := []rdf.Term{q.data[random.IntN(len(q.data))].Subject}
		for onward := next[walk[0]]; len(walk) <= 5 && len(onward) > 0; onward = next[walk[len(walk)-1]] {
			walk = append(walk, onward[random.IntN(len(onward))])
		}
		if len(walk) > 5 {
			q.pairs = append(q.pairs, [2]rdf.Term{walk[0], walk[5]})
		}
	}
	whole := pathEngine(t, traverse.Options{Data: []string{sharedtest.Data(t, "graphs", "dbpedia.nt.gz")}})
	q.want = lengthsOf(allResults(t, whole.PathsForPairs(t.Context(), q.pairs, twentyPaths)))
	return q
}

// over asks the endpoints, and fails unless the lengths are those of the whole graph.
func (q dbpediaQuestion) over(t testing.TB, urls []string) traverse.Report {
	run := pathEngine(t, traverse.Options{Endpoints: urls, NoCache: true}).PathsForPairs(t.Context(), q.pairs, twentyPaths)
	if got := lengthsOf(allResults(t, run)); !slices.Equal(got, q.want) || run.Report().GapCount > 0 || len(got) < 50 {
		t.Fatalf("got the lengths %v with the report %+v, want %v", got, run.Report(), q.want)
	}
	return run.Report()
}

func TestPathsOverDBpediaInFourParts(t *testing.T) {
	q := askDBpedia(t)
	t.Run("by subject", func(t *testing.T) { q.over(t, federate(t, splitBySubject(q.data, 4)).urls) })
	f := federate(t, splitAtRandom(q.data, 4))
	t.Run("at random", func(t *testing.T) { q.over(t, f.urls) })
	t.Run("at random, one part in Virtuoso", func(t *testing.T) {
		q.over(t, append(f.urls[1:], testendpoint.Virtuoso(t, f.parts[0], 10_000).URL))
	})
}

// BenchmarkPathsOverEndpoints counts the requests for 20 paths of each of five pairs, in one run.
func BenchmarkPathsOverEndpoints(b *testing.B) {
	q := askDBpedia(b)
	measure := func(b *testing.B, urls []string) {
		requests := 0
		for b.Loop() {
			requests += q.over(b, urls).Requests
		}
		b.ReportMetric(float64(requests)/float64(b.N), "requests")
		b.ReportMetric(float64(requests)/float64(b.N*len(urls)), "requests/endpoint")
	}
	for _, n := range []int{2, 4, 8, 16} {
		b.Run(fmt.Sprint("by-subject-", n), func(b *testing.B) { measure(b, federate(b, splitBySubject(q.data, n)).urls) })
		b.Run(fmt.Sprint("at-random-", n), func(b *testing.B) { measure(b, federate(b, splitAtRandom(q.data, n)).urls) })
	}
	b.Run("virtuoso-4", func(b *testing.B) {
		var urls []string
		for _, part := range splitBySubject(q.data, 4) {
			urls = append(urls, testendpoint.Virtuoso(b, part, 10_000).URL)
		}
		measure(b, urls)
	})
}
