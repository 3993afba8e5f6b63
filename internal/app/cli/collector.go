package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// leastGrowth is how far the heap may always grow between collections.
const leastGrowth = 16 << 20

// tuneCollector lets the heap grow by half between collections, where Go lets it
// double, but by no less than leastGrowth. What a large run holds has few pointers,
// so collecting it often is cheap; and a small run makes 10 kB of garbage a request.
// It runs again after each collection. A GOGC from the user stands.
func tuneCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(50, 100*leastGrowth/max(live[0].Value.Uint64(), leastGrowth/4))))
	runtime.AddCleanup(new(*byte), func(struct{}) { tuneCollector() }, struct{}{})
}
