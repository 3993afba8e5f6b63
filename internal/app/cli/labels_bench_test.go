//go:build unix

package cli

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// BenchmarkLabels gives the processor time of a query with labels over that of the same
// query without. It has 100,000 answers, and every node has a label in two languages.
func BenchmarkLabels(b *testing.B) {
	const nodes, label = 100_000, "<http://www.w3.org/2000/01/rdf-schema#label>"
	var text bytes.Buffer
	random := rand.New(rand.NewPCG(1, 2))
	for i := range nodes {
		fmt.Fprintf(&text, "<http://e.example/Q%d> %s \"item %[1]d\"@en .\n<http://e.example/Q%[1]d> %[2]s \"Ding %[1]d\"@de .\n", i, label)
		for _, to := range []int{(i + 1) % nodes, random.IntN(nodes), random.IntN(nodes), random.IntN(nodes)} {
			fmt.Fprintf(&text, "<http://e.example/Q%d> <http://e.example/p> <http://e.example/Q%d> .\n", i, to)
		}
	}
	file, index := filepath.Join(b.TempDir(), "g.nt"), filepath.Join(b.TempDir(), "g.ldw")
	if err := os.WriteFile(file, text.Bytes(), 0o600); err != nil {
		b.Fatal(err)
	}
	text = bytes.Buffer{}
	spend := func(b *testing.B, args ...string) time.Duration {
		runtime.GC()
		var before, after syscall.Rusage
		var messages strings.Builder
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &before) // it fails only for a bad argument
		if Run(b.Context(), args, nil, io.Discard, &messages) != exitOK {
			b.Fatal(messages.String())
		}
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &after)
		return time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano())
	}
	spend(b, "index", file, "-o", index)
	for _, data := range []string{index, file} {
		for _, output := range []string{"text", "ndjson", "csv", "text --no-paths", "ndjson --no-paths", "csv --no-paths"} {
			b.Run(filepath.Ext(data)[1:]+"/"+output, func(b *testing.B) {
				args := slices.Concat([]string{"query", "--no-cache", "--data", data, "http://e.example/Q0", "<http://e.example/p>+", "--format"}, strings.Fields(output))
				var plain, labelled time.Duration
				for b.Loop() {
					plain += spend(b, args...)
					labelled += spend(b, append(args, "--labels")...)
				}
				b.ReportMetric(plain.Seconds()/float64(b.N), "s-without")
				b.ReportMetric(float64(labelled)/float64(plain), "ratio")
			})
		}
	}
}
