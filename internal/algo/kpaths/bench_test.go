package kpaths_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

type pair = [2]graph.ID

var outgoing = &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}

// onRealGraphs runs f on each graph with n connected pairs: a random node that
// reaches at least a thousand others, and a random one of those.
func onRealGraphs(b *testing.B, n int, f func(b *testing.B, view graph.Whole, pairs []pair)) {
	for _, name := range []string{"slashdot", "dbpedia"} {
		b.Run(name, func(b *testing.B) {
			g, err := local.Open(b.Context(), []string{sharedtest.Data(b, "graphs", name+".nt.gz")}, local.OpenOptions{})
			if err != nil {
				b.Fatal(err)
			}
			defer g.Close()
			view := g.View()
			random := rand.New(rand.NewPCG(2016, 1))
			var pairs []pair
			var arcs []graph.Arc
			seen := make([]bool, view.Len()+1)
			for len(pairs) < n {
				reached := []graph.ID{graph.ID(1 + random.IntN(view.Len()))}
				seen[reached[0]] = true
				for i := 0; i < len(reached); i++ {
					arcs = view.Arcs(arcs[:0], reached[i], outgoing)
					for _, arc := range arcs {
						if !seen[arc.To] && view.Kind(arc.To) != rdf.KindLiteral {
							seen[arc.To], reached = true, append(reached, arc.To)
						}
					}
				}
				for _, node := range reached {
					seen[node] = false
				}
				if len(reached) > 1000 {
					pairs = append(pairs, pair{reached[0], reached[1+random.IntN(len(reached)-1)]})
				}
			}
			f(b, view, pairs)
		})
	}
}

func lengths(b *testing.B, view graph.View, p pair, r kpaths.Request) (all []int) {
	_ = kpaths.New(b.Context(), view, p[0], p[1], r).Drain(func(path kpaths.Path) bool {
		all = append(all, len(path.Edges))
		return true
	})
	return all
}

// race times the search on the pairs, checks its lengths against the peer's, and
// reports how many times faster it is.
func race(b *testing.B, view graph.View, pairs []pair, r kpaths.Request, peer string, seconds float64, want [][]int) {
	r.Scratch = &kpaths.Scratch{} // as in a run of many pairs
	for b.Loop() {
		for i, p := range pairs {
			if got := lengths(b, view, p, r); want[i] != nil && !slices.Equal(got, want[i]) {
				b.Fatalf("%v to %v: lengths %v, but %s has %v", view.Term(p[0]), view.Term(p[1]), got, peer, want[i])
			}
		}
	}
	ours := b.Elapsed().Seconds() / float64(b.N)
	b.ReportMetric(1000*ours/float64(len(pairs)), "ms/pair")
	b.ReportMetric(1000*seconds/float64(len(pairs)), peer+"-ms/pair")
	b.ReportMetric(seconds/ours, "x-"+peer)
}

// runIgraph gives a task to one of the scripts, and reads its result.
func runIgraph(b *testing.B, script string, task, result any) {
	const python = "/usr/bin/python3" // the one that Debian's python3-igraph is for
	if exec.Command(python, "-c", "import igraph").Run() != nil {
		sharedtest.Missing(b, "python3-igraph is not installed")
	}
	input, err := json.Marshal(task)
	if err != nil {
		b.Fatal(err)
	}
	cmd := exec.CommandContext(b.Context(), python, "../../../bench/peers/igraph/"+script)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		b.Fatal(err)
	}
	if err := json.Unmarshal(out, result); err != nil {
		b.Fatal(err)
	}
}

func besideIgraph(b *testing.B, k, n int) {
	onRealGraphs(b, n, func(b *testing.B, view graph.Whole, pairs []pair) {
		// igraph gets only the nodes that a path can pass, since some of its costs follow their number.
		numbers := map[graph.ID]graph.ID{}
		number := func(p pair) pair {
			for i, node := range p {
				if _, ok := numbers[node]; !ok {
					numbers[node] = graph.ID(len(numbers))
				}
				p[i] = numbers[node]
			}
			return p
		}
		var edges, ends []pair
		for node := graph.ID(1); int(node) <= view.Len(); node++ {
			for _, arc := range view.Arcs(nil, node, outgoing) {
				if view.Kind(arc.To) != rdf.KindLiteral {
					edges = append(edges, number(pair{node, arc.To}))
				}
			}
		}
		for _, p := range pairs {
			ends = append(ends, number(p))
		}
		var peer struct {
			Seconds float64
			Lengths [][]int
		}
		runIgraph(b, "shortest_paths.py", map[string]any{"edges": edges, "pairs": ends, "k": k}, &peer)
		race(b, view, pairs, kpaths.Request{K: k, Mode: kpaths.Acyclic}, "igraph", peer.Seconds, peer.Lengths)
	})
}

func BenchmarkOneShortestPath(b *testing.B) { besideIgraph(b, 1, 200) }

func BenchmarkHundredAcyclicPaths(b *testing.B) { besideIgraph(b, 100, 1) }

// The ten cheapest paths, in any direction, between random people. igraph is given
// only the first pairs, since it takes seconds for each.
func BenchmarkTenCheapestPaths(b *testing.B) {
	const compared, all = 5, 200
	g, err := local.Open(b.Context(), []string{sharedtest.Data(b, "graphs", "wikidata.nt.gz")}, local.OpenOptions{})
	if err != nil {
		b.Fatal(err)
	}
	defer g.Close()
	view, random := g.View(), rand.New(rand.NewPCG(21, 1))
	instanceOf := graph.Set[graph.ID]{Members: []graph.ID{view.ID(rdf.IRI("http://www.wikidata.org/prop/direct/P31"))}}
	people := view.Arcs(nil, view.ID(rdf.IRI("http://www.wikidata.org/entity/Q5")), &graph.Filter{In: instanceOf})
	var edges, pairs []pair
	for range all {
		pairs = append(pairs, pair{people[random.IntN(len(people))].To, people[random.IntN(len(people))].To})
	}
	for node := graph.ID(1); int(node) <= view.Len(); node++ {
		for _, arc := range view.Arcs(nil, node, outgoing) {
			if view.Kind(arc.To) == rdf.KindLiteral {
				b.Fatal("igraph would pass through the graph's literals")
			}
			edges = append(edges, pair{node, arc.To})
		}
	}
	var peer struct {
		Seconds float64
		Costs   [][]float64
	}
	runIgraph(b, "cheapest_paths.py", map[string]any{"edges": edges, "pairs": pairs[:compared], "k": 10}, &peer)
	var ofCompared, worst time.Duration
	for b.Loop() {
		for i, p := range pairs {
			var costs []float64
			start, r := time.Now(), kpaths.Request{K: 10, Mode: kpaths.Acyclic, AnyDirection: true, Rank: kpaths.Specific}
			_ = kpaths.New(b.Context(), view, p[0], p[1], r).Drain(func(path kpaths.Path) bool {
				costs = append(costs, path.Cost)
				return true
			})
			if worst = max(worst, time.Since(start)); i >= compared {
				continue
			}
			if ofCompared += time.Since(start); !slices.EqualFunc(costs, peer.Costs[i], func(x, y float64) bool { return math.Abs(x-y) < 1e-5 }) {
				b.Fatalf("%v to %v: costs %v, but igraph has %v", view.Term(p[0]), view.Term(p[1]), costs, peer.Costs[i])
			}
		}
	}
	b.ReportMetric(1000*b.Elapsed().Seconds()/float64(b.N*all), "ms/pair")
	b.ReportMetric(1000*worst.Seconds(), "worst-ms")
	b.ReportMetric(1000*peer.Seconds/compared, "igraph-ms/pair")
	b.ReportMetric(peer.Seconds*float64(b.N)/ofCompared.Seconds(), "x-igraph")
}

// The largest k of the ESWC 2016 challenge. The memory is all that the search
// allocates, which is more than it holds at any one time.
func BenchmarkChallengeTrails(b *testing.B) {
	const k = 471_199
	onRealGraphs(b, 20, func(b *testing.B, view graph.Whole, pairs []pair) {
		var slowest time.Duration
		var largest uint64
		var before, after runtime.MemStats
		full := 0
		for b.Loop() {
			for _, p := range pairs {
				runtime.ReadMemStats(&before)
				start, count := time.Now(), 0
				_ = kpaths.New(b.Context(), view, p[0], p[1], kpaths.Request{K: k}).Drain(func(kpaths.Path) bool {
					count++
					return true
				})
				slowest = max(slowest, time.Since(start))
				runtime.ReadMemStats(&after)
				largest = max(largest, after.TotalAlloc-before.TotalAlloc)
				if count == k {
					full++
				}
			}
		}
		b.ReportMetric(float64(b.Elapsed().Milliseconds())/float64(b.N*len(pairs)), "ms/pair")
		b.ReportMetric(float64(slowest.Milliseconds()), "worst-ms")
		b.ReportMetric(float64(largest)/1e6, "worst-MB")
		b.ReportMetric(float64(full)/float64(b.N), "pairs-with-k")
	})
}

// oneDirection is Algorithm 2 of Filtz and others: a queue of partial trails that
// share their prefixes. It returns nil if it gives up at 240 MB.
func oneDirection(view graph.View, p pair, k int) (lengths []int) {
	type partial struct {
		node, predicate graph.ID
		parent          int32
	}
	queue := []partial{{node: p[0]}}
	var arcs []graph.Arc
	for i := int32(0); int(i) < len(queue); i++ {
		if len(queue) > 20_000_000 {
			return nil
		}
		arcs = view.Arcs(arcs[:0], queue[i].node, outgoing)
		for _, arc := range arcs {
			length, repeats := 1, false
			for at := i; at != 0 && !repeats; at, length = queue[at].parent, length+1 {
				repeats = queue[at].node == arc.To && queue[at].predicate == arc.Predicate && queue[queue[at].parent].node == queue[i].node
			}
			if repeats {
				continue
			}
			if arc.To == p[1] {
				if lengths = append(lengths, length); len(lengths) == k {
					return lengths
				}
			}
			queue = append(queue, partial{arc.To, arc.Predicate, i})
		}
	}
	return lengths
}

// Where the baseline gives up, its time until then is counted, so the ratio is a lower bound.
func BenchmarkOneDirection(b *testing.B) {
	const k = 100
	onRealGraphs(b, 10, func(b *testing.B, view graph.Whole, pairs []pair) {
		start, gaveUp := time.Now(), 0
		want := make([][]int, len(pairs))
		for i, p := range pairs {
			if want[i] = oneDirection(view, p, k); want[i] == nil {
				gaveUp++
			}
		}
		race(b, view, pairs, kpaths.Request{K: k}, "baseline", time.Since(start).Seconds(), want)
		b.ReportMetric(float64(gaveUp), "baseline-gave-up")
	})
}
