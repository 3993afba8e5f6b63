package sketch_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
)

// answer runs a sketch method, or the exact search for one path or for ten.
func answer(b *testing.B, g *local.Graph, method string, p pair) {
	v := g.View()
	k, exact := map[string]int{"exact": 1, "exact10": 10}[method]
	if !exact {
		_, _ = sketch.Paths(g, v, method, p.from, p.to) // measure counts the failures
		return
	}
	_ = kpaths.New(b.Context(), v, p.from, p.to, kpaths.Request{K: k}).Drain(func(path kpaths.Path) bool {
		if len(path.Edges) < p.distance {
			b.Fatalf("%v: a path of %d edges", p, len(path.Edges))
		}
		return true
	})
}

func warm(b *testing.B, g *local.Graph, method string, pairs []pair) time.Duration {
	best := time.Hour
	for range 3 {
		start := time.Now()
		for _, p := range pairs {
			answer(b, g, method, p)
		}
		best = min(best, time.Since(start))
	}
	return best / time.Duration(len(pairs))
}

// cold returns the mean time to open a copy of the index that is not in the page
// cache and to answer, and the mean bytes read from the disk, which show that it was not.
func cold(b *testing.B, index []byte, method string, pairs []pair) (time.Duration, int64) {
	const count = 12
	var total time.Duration
	var before, after unix.Rusage
	path := filepath.Join(b.TempDir(), "cold.ldw")
	must(0, unix.Getrusage(unix.RUSAGE_SELF, &before))
	for i := range count {
		f := must(os.Create(path))
		must(f.Write(index))
		must(0, f.Sync())
		must(0, unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
		must(0, f.Close())
		start := time.Now()
		answer(b, open(b, path), method, pairs[i*len(pairs)/count])
		total += time.Since(start)
		must(0, os.Remove(path))
	}
	must(0, unix.Getrusage(unix.RUSAGE_SELF, &after))
	return total / count, int64(after.Inblock-before.Inblock) * 512 / count //nolint:unconvert // 32 bits on some systems
}

// grid is a graph of long distances, like a road map: a square of nodes, each
// joined both ways to most of its four neighbours.
func grid(b *testing.B) string {
	const side = 300
	var text strings.Builder
	r := rand.New(rand.NewPCG(1, 0))
	for node := range side * side {
		for _, next := range []int{node + 1, node + side} {
			if (next%side > 0 || next == node+side) && next < side*side && r.IntN(10) > 0 {
				fmt.Fprintf(&text, "<urn:n%d> <urn:road> <urn:n%d> .\n<urn:n%[2]d> <urn:road> <urn:n%[1]d> .\n", node, next)
			}
		}
	}
	return writeFile(b, text.String())
}

// BenchmarkPaper gives the paper's tables for k = 2: space and time to build (3),
// error and time to answer (2), and the number of paths (4).
func BenchmarkPaper(b *testing.B) {
	for _, name := range []string{"slashdot", "dbpedia", "grid"} {
		b.Run(name, func(b *testing.B) {
			var input string
			if name == "grid" {
				input = grid(b)
			} else {
				input = sharedtest.Data(b, "graphs", name+".nt.gz")
			}
			o := sketch.Options{Rounds: 2}
			start := time.Now()
			path := build(b, input, o)
			whole := time.Since(start)
			g, index := open(b, path), must(os.ReadFile(path))
			b.Run("build", func(b *testing.B) {
				for b.Loop() {
					must(0, sketch.Write(b.Context(), blockfile.NewWriter(io.Discard), g.Index(), o))
				}
				size := 0.0
				for _, section := range []string{"to", "to.at", "from", "from.at"} {
					size += float64(g.Index().File().Section(section).Size)
				}
				b.ReportMetric(whole.Seconds(), "index+sketches-s")
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "sketches-s")
				b.ReportMetric((float64(len(index))-size)/1e6, "graph-MB")
				b.ReportMetric(size/1e6, "sketches-MB")
			})
			pairs := samplePairs(g.View(), 1)
			if name == "grid" { // its hundreds of distances would give too many pairs
				for i := range 100 {
					pairs[i] = pairs[i*len(pairs)/100]
				}
				pairs = pairs[:100]
			}
			exact := warm(b, g, "exact", pairs)
			for _, method := range append([]string{"exact", "exact10"}, methods...) {
				b.Run(method, func(b *testing.B) {
					for b.Loop() {
						warm := warm(b, g, method, pairs)
						cold, read := cold(b, index, method, pairs)
						b.ReportMetric(1e6*warm.Seconds(), "warm-µs")
						b.ReportMetric(warm.Seconds()/exact.Seconds(), "time/exact")
						b.ReportMetric(1e3*cold.Seconds(), "cold-ms")
						b.ReportMetric(float64(read)/1e6, "cold-read-MB")
					}
					b.ReportMetric(float64(len(pairs)), "pairs")
					if method != "exact" && method != "exact10" {
						q := measure(g, method, pairs)
						b.ReportMetric(q.error, "error-%")
						b.ReportMetric(q.paths, "paths")
						b.ReportMetric(q.unanswered, "no-landmark-%")
					}
				})
			}
		})
	}
}
