package local_test

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

// hdtWithSideIndex is the size of dbpedia.hdt and the .index.v1-1 file that hdt-cpp 1.3.3 makes for it.
const hdtWithSideIndex = 7.1e6

func timed(f func()) time.Duration {
	start := time.Now()
	f()
	return time.Since(start)
}

// BenchmarkIndex compares indexing dbpedia.nt with serdi's parsing and rewriting
// it, by the best of five turns each, and the index's size with HDT's.
func BenchmarkIndex(b *testing.B) {
	serdi := sharedtest.Program(b, "serdi")
	packed := must(os.Open(sharedtest.Data(b, "graphs", "dbpedia.nt.gz")))
	defer packed.Close()
	input := writeFile(b, "dbpedia.nt", string(must(io.ReadAll(must(gzip.NewReader(packed))))))
	var ours, theirs []time.Duration
	var index string
	for b.Loop() {
		for range 5 {
			ours = append(ours, timed(func() { index = build(b, local.OpenOptions{}, input) }))
			// Its output goes to the null device, while the index is synced to the disk.
			theirs = append(theirs, timed(func() { must(0, exec.Command(serdi, "-i", "ntriples", "-o", "ntriples", input).Run()) }))
		}
	}
	size := float64(must(os.Stat(index)).Size())
	b.ReportMetric(slices.Min(ours).Seconds(), "index-s")
	b.ReportMetric(slices.Min(theirs).Seconds(), "serdi-s")
	b.ReportMetric(slices.Min(ours).Seconds()/slices.Min(theirs).Seconds(), "time/serdi")
	b.ReportMetric(size/1e6, "index-MB")
	b.ReportMetric(size/hdtWithSideIndex, "size/hdt")
	openAndAnswer(b, index, "")
}

// openAndAnswer reports the median time to open an index, find a node by its term
// and spell out its arcs, with the file in the page cache and without.
func openAndAnswer(b *testing.B, path, prefix string) {
	v, terms := open(b, local.OpenOptions{}, path).View(), make([]rdf.Term, 11)
	for i := range terms {
		terms[i] = v.Term(graph.ID(1 + i*v.Len()/len(terms)))
	}
	// A page that is mapped stays in the cache, so the trials use a copy, and unmap it.
	f := must(os.Create(filepath.Join(b.TempDir(), "copy.ldw")))
	defer f.Close()
	must(f.Write(must(os.ReadFile(path))))
	must(0, f.Sync())
	for _, cache := range []string{"warm", "cold"} {
		var times []time.Duration
		for _, term := range terms {
			if cache == "cold" {
				runtime.GC()
				time.Sleep(20 * time.Millisecond)
				must(0, unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
			}
			times = append(times, timed(func() {
				g := must(local.Open(b.Context(), []string{f.Name()}, local.OpenOptions{}))
				fresh := g.View()
				stepsOf(fresh, fresh.ID(term), graph.AllLabels())
				must(0, errors.Join(fresh.Err(), g.Close()))
			}))
		}
		slices.Sort(times)
		b.ReportMetric(1000*times[len(times)/2].Seconds(), prefix+cache+"-open-ms")
	}
}

// generate writes a graph with five triples a subject, 50 predicates, a literal
// in every fifth triple, and hubs among the objects.
func generate(b *testing.B, triples int) string {
	path := filepath.Join(b.TempDir(), "generated.nt")
	f := must(os.Create(path))
	w, r := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 0))
	for i := range triples {
		object := rdf.LangLiteral("Name "+strconv.FormatUint(r.Uint64(), 36), "en")
		if i%5 > 0 {
			object = iri(strconv.Itoa(r.IntN(1 + r.IntN(1+r.IntN(triples/5)))))
		}
		fmt.Fprintf(w, "<http://example.org/%d> <http://example.org/p%d> %v .\n", i/5, r.IntN(50), object)
	}
	must(0, w.Flush())
	must(0, f.Close())
	return path
}

// childVariable makes the test binary build one index and print its peak memory,
// which only a process of its own can measure.
const childVariable = "LDWALK_BENCH_BUILD"

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	o := local.OpenOptions{Memory: must(strconv.ParseInt(os.Getenv(childVariable), 10, 64))}
	must(local.Build(context.Background(), os.Args[1:2], os.Args[2], local.BuildOptions{OpenOptions: o}))
	status := must(os.ReadFile("/proc/self/status"))
	fmt.Printf("%s", regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)[1])
}

// BenchmarkScale indexes generated graphs of 1 and 10 million triples, with memory
// to spare and under a budget. Growth is linear where the ratios are near 10.
func BenchmarkScale(b *testing.B) {
	inputs, index := []string{generate(b, 1e6), generate(b, 10e6)}, filepath.Join(b.TempDir(), "g.ldw")
	for _, budget := range []int64{8192, 128} {
		b.Run(fmt.Sprintf("budget=%dMiB", budget), func(b *testing.B) {
			var seconds, peak [2]float64
			for b.Loop() {
				for i, input := range inputs {
					child := exec.Command(must(os.Executable()), input, index)
					child.Env = append(os.Environ(), fmt.Sprint(childVariable, "=", budget<<20))
					seconds[i] = timed(func() { peak[i] = must(strconv.ParseFloat(string(must(child.Output())), 64)) / 1024 }).Seconds()
					size := []string{"1M", "10M"}[i]
					b.ReportMetric(seconds[i], size+"-s")
					b.ReportMetric(peak[i], size+"-peak-MiB")
					openAndAnswer(b, index, size+"-")
				}
			}
			b.ReportMetric(seconds[1]/seconds[0], "time-ratio")
			b.ReportMetric(peak[1]/peak[0], "memory-ratio")
		})
	}
}

// BenchmarkView times the calls that searches make, on nodes taken at random.
func BenchmarkView(b *testing.B) {
	v := open(b, local.OpenOptions{}, build(b, local.OpenOptions{}, sharedtest.Data(b, "graphs", "wikidata.nt.gz"))).View()
	r, nodes, terms := rand.New(rand.NewPCG(1, 0)), make([]graph.ID, 1<<14), make([]rdf.Term, 1<<14)
	for i := range nodes {
		nodes[i] = graph.ID(1 + r.IntN(v.Len()))
		terms[i] = v.Term(nodes[i])
	}
	var arcs []graph.Arc
	property := func(name string) graph.Set[rdf.Term] {
		return graph.Set[rdf.Term]{Members: []rdf.Term{rdf.IRI("http://www.wikidata.org/prop/direct/" + name)}}
	}
	all, one := graph.NewFilter(v, graph.AllLabels()), graph.NewFilter(v, graph.Labels{Out: property("P31")})
	hub, rare := v.ID(rdf.IRI("http://www.wikidata.org/entity/Q30")), graph.NewFilter(v, graph.Labels{In: property("P47")})
	for _, c := range []struct {
		name string
		call func(i int)
	}{
		{"AllArcs", func(i int) { arcs = v.Arcs(arcs[:0], nodes[i], all) }},
		{"OnePredicate", func(i int) { arcs = v.Arcs(arcs[:0], nodes[i], one) }},
		{"OnePredicateOfAHub", func(int) { arcs = v.Arcs(arcs[:0], hub, rare) }},
		{"AllArcsOfAHub", func(int) { arcs = v.Arcs(arcs[:0], hub, all) }},
		{"Degree", func(i int) { v.Degree(nodes[i], false) }},
		{"Kind", func(i int) { v.Kind(nodes[i]) }},
		{"Term", func(i int) { v.Term(nodes[i]) }},
		{"ID", func(i int) { v.ID(terms[i]) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			arcs = arcs[:0]
			count := 0
			for i := 0; b.Loop(); i++ {
				c.call(i % len(nodes))
				count += len(arcs)
			}
			b.ReportMetric(float64(count)/float64(b.N), "arcs/op")
		})
	}
}
