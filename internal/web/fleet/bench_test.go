package fleet_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

// BenchmarkThroughput reads 2,401 documents from 32 hosts that each answer after
// 100 ms. The query and the workers are processes of their own, with their defaults:
// 16 look-ups at once for a worker, as for a query with no fleet.
//
//	go test -run '^$' -bench Throughput ./internal/web/fleet
func BenchmarkThroughput(b *testing.B) {
	const leaves, hosts = 2400, 32
	web := testweb.Start(b, star(leaves, hosts), testweb.Options{Latency: after(100 * time.Millisecond)})
	// measure returns documents a second, and the query's microseconds of CPU for each.
	measure := func(workers int, flags ...string) (throughput, cpu float64) {
		if workers > 0 {
			broker := startBroker(b)
			defer broker.stop()
			for range workers {
				defer broker.spawn(web, "worker").Process.Kill() //nolint:errcheck // the cleanup does it again
			}
			flags = append(flags, "--nats", broker.url)
		}
		name := filepath.Join(b.TempDir(), "report.json")
		query := command(b, slices.Concat([]string{"query", hub, allSpoke, "--no-cache", "--fallback-mode=off", "--report", name}, web.Flags(), flags)...)
		began := time.Now()
		out, err := query.CombinedOutput()
		took := time.Since(began)
		var report traverse.Report
		if err != nil || json.Unmarshal(must(os.ReadFile(name)), &report) != nil || !report.Complete || report.Documents != leaves+1 {
			b.Fatalf("%v: %+v\n%s", err, report, out[max(len(out)-500, 0):])
		}
		spent := query.ProcessState.UserTime() + query.ProcessState.SystemTime()
		return float64(report.Documents) / took.Seconds(), float64(spent.Microseconds()) / float64(report.Documents)
	}
	for b.Loop() {
		none, _ := measure(0)
		wide, _ := measure(0, "--workers=64")
		one, _ := measure(1)
		four, cpu := measure(4)
		b.ReportMetric(none, "docs/s-no-fleet")
		b.ReportMetric(wide, "docs/s-no-fleet-64")
		b.ReportMetric(one, "docs/s-1-worker")
		b.ReportMetric(four, "docs/s-4-workers")
		b.ReportMetric(four/one, "4-workers/1-worker")
		b.ReportMetric(none/one, "no-fleet/1-worker")
		b.ReportMetric(cpu, "query-cpu-µs/doc")
	}
}
