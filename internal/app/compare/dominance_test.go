package compare_test

import (
	"encoding/xml"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/compare"
	"github.com/ldwalk/ldwalk/traverse"
)

// trial has an answer at each of the given counts of requests, a millisecond a request.
func trial(algorithm traverse.Algorithm, end int, at ...int) traverse.Trial {
	t := traverse.Trial{Algorithm: algorithm, Workers: 1, Report: traverse.Report{Requests: end, ElapsedMS: int64(end), Answers: len(at)}}
	for i, requests := range at {
		t.Curve = append(t.Curve, traverse.Point{Requests: requests, Answers: i + 1, Elapsed: time.Duration(requests) * time.Millisecond})
	}
	return t
}

func TestDominanceAgainstCounting(t *testing.T) {
	outcomes := map[int]int{}
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 3))
		var trials []traverse.Trial
		var at [3][]int
		end := 5 + r.IntN(30)
		for i, algorithm := range []traverse.Algorithm{traverse.AStar, traverse.BFS, traverse.DFS} {
			for range 1 + r.IntN(4) {
				at[i] = append(at[i], r.IntN(end+1))
			}
			slices.Sort(at[i])
			trials = append(trials, trial(algorithm, end, at[i]...))
		}
		want := []traverse.Algorithm{}
		for i := range trials {
			ahead := 0
			for x := 1; x <= end; x++ {
				by := func(n int) int { found, _ := slices.BinarySearch(at[n], x+1); return found }
				if by(i) == max(by(0), by(1), by(2)) {
					ahead++
				}
			}
			if 5*ahead >= 4*end {
				want = append(want, trials[i].Algorithm)
			}
		}
		if got := compare.Dominant(trials, compare.Requests); !slices.Equal(got, want) {
			t.Fatalf("%v up to %d: %v, want %v", at, end, got, want)
		}
		outcomes[len(want)]++
	}
	if len(outcomes) < 3 {
		t.Errorf("the cases are too alike: %v", outcomes)
	}
}

func TestATrialThatRanOutOfBudgetEndsTheRange(t *testing.T) {
	cut := trial(traverse.DFS, 10, 1, 2)
	cut.Report.StoppedBy = "max-requests"
	if got := compare.Verdict([]traverse.Trial{trial(traverse.AStar, 100, 8, 11, 12, 13), cut}); got != "Dominant with 1 worker: DFS by requests, DFS by time." {
		t.Error(got)
	}
}

func TestPlotIsWellFormed(t *testing.T) {
	for _, trials := range [][]traverse.Trial{nil, {trial(traverse.AStar, 0)}, {trial(traverse.AStar, 9000, 1, 2, 8000), trial(traverse.BFS, 7, 7)}} {
		var b strings.Builder
		var svg struct {
			Title string `xml:"title"`
		}
		if err := compare.WritePlot(&b, `<a> & "b"`, trials); err != nil {
			t.Fatal(err)
		}
		if err := xml.Unmarshal([]byte(b.String()), &svg); err != nil || svg.Title != `<a> & "b"` || strings.Contains(b.String(), "NaN") || strings.Contains(b.String(), "%!") {
			t.Errorf("%v\n%s", err, &b)
		}
	}
}
