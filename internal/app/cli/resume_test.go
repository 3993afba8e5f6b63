//go:build unix

package cli_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
)

func TestARunThatIsKilledAgainAndAgainEndsWithTheWholeAnswers(t *testing.T) {
	t.Parallel()
	const nodes, workers = 150, 4
	var turtle strings.Builder
	for i := 1; i < nodes; i++ {
		fmt.Fprintf(&turtle, ":n%d :next :n%d .\n", i/3, i)
	}
	for _, name := range []string{"run.warc.gz", "run.warc"} {
		// The server tells when a random number of requests have come, so the kill falls anywhere in the run's work.
		var left atomic.Int64
		due := make(chan struct{}, 1)
		web := testweb.Start(t, testweb.Turtle(t, turtle.String()), testweb.Options{Fault: func(string, int) testweb.Fault {
			switch n := left.Add(-1); {
			case n == 0:
				due <- struct{}{}
			case n < -2*workers && n > -nodes:
				return testweb.Stall // so that the run cannot end before the signal has come
			}
			return testweb.None
		}})
		file, random := filepath.Join(t.TempDir(), name), rand.New(rand.NewPCG(1, uint64(len(name))))
		args := []string{":n0", ":next+", "--no-paths", "--workers", fmt.Sprint(workers), "--resume", file}
		signals := []syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGINT, syscall.SIGKILL, syscall.SIGKILL}
		for _, signal := range signals {
			left.Store(1 + random.Int64N(15))
			p := startQuery(t, web, args...)
			<-due
			if err := p.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			for p.lines.Scan() {
			}
			_ = p.Wait() // it was killed
		}
		recorded := len(web.Log())
		// A crash of the machine can also cut the last record.
		info, err := os.Stat(file)
		if err == nil {
			err = os.Truncate(file, info.Size()-1-random.Int64N(100))
		}
		if err != nil {
			t.Fatal(err)
		}

		left.Store(-nodes)
		out, status, report := startQuery(t, web, args...).end(t)
		sent := len(web.Log())
		whole, _, once := startQuery(t, web, args[:5]...).end(t)
		if status != 0 || !report.Complete || report.Answers != nodes-1 || !slices.Equal(slices.Sorted(strings.Lines(out)), slices.Sorted(strings.Lines(whole))) {
			t.Errorf("%s: status %d, %+v", name, status, report)
		}
		// Only what was in flight at a kill, and the record that was cut, are fetched again.
		if most := once.Requests + workers*len(signals) + 1; sent > most || recorded <= len(signals) {
			t.Errorf("%s: %d requests in all, %d before the last run, where one run sends %d", name, sent, recorded, once.Requests)
		}
		if _, _, again := startQuery(t, web, args...).end(t); again.Requests != 0 || !again.Complete {
			t.Errorf("%s, once it is whole: %+v", name, again)
		}
		p := startQuery(t, web, ":n0", ":next+", "--replay", file)
		if _, _, replayed := p.end(t); !replayed.Complete || replayed.Answers != nodes-1 || strings.Contains(p.stderr.String(), "warning") {
			t.Errorf("%s, replayed: %+v\n%s", name, replayed, &p.stderr)
		}
	}
}
