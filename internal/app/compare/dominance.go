// Package compare judges and draws the trials of a comparison.
package compare

import (
	"cmp"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/traverse"
)

// Axis is what answers are measured against.
type Axis int

// The axes.
const (
	Requests Axis = iota
	Time          // in milliseconds
)

func (a Axis) of(p traverse.Point) float64 {
	if a == Requests {
		return float64(p.Requests)
	}
	return p.Elapsed.Seconds() * 1000
}

// end returns where a trial ended.
func (a Axis) end(t traverse.Trial) float64 {
	end := float64(t.Report.Requests)
	if a == Time {
		end = float64(t.Report.ElapsedMS)
	}
	if n := len(t.Curve); n > 0 {
		return max(end, a.of(t.Curve[n-1]))
	}
	return end
}

// answersAt returns how many answers a trial had given by x.
func (a Axis) answersAt(t traverse.Trial, x float64) int {
	after, _ := slices.BinarySearchFunc(t.Curve, x, func(p traverse.Point, x float64) int {
		return cmp.Or(cmp.Compare(a.of(p), x), -1)
	})
	if after == 0 {
		return 0
	}
	return t.Curve[after-1].Answers
}

// Dominant returns the algorithms that have at least as many answers as any other
// over 80% of the range, as in section 6.2 of the A* paper. The range ends with
// the last trial, or with the first that ran out of budget, of which no more is known.
// Where there is no range or no answer, there is nothing to dominate.
func Dominant(trials []traverse.Trial, axis Axis) []traverse.Algorithm {
	var end float64
	var steps []float64
	for _, t := range trials {
		end = max(end, axis.end(t))
		for _, p := range t.Curve {
			steps = append(steps, axis.of(p))
		}
	}
	for _, t := range trials {
		if stop := ledger.Stop(t.Report.StoppedBy); stop != "" && stop != ledger.StopLimit && stop != ledger.StopMaxLength {
			end = min(end, axis.end(t))
		}
	}
	dominant := []traverse.Algorithm{}
	if end == 0 || len(steps) == 0 {
		return dominant
	}
	start := 0.0
	if axis == Requests { // the counts 1 to end, each a unit wide
		start, end = 1, end+1
	}
	steps = slices.DeleteFunc(append(steps, start, end), func(x float64) bool { return x < start || x > end })
	slices.Sort(steps)
	ahead, answers := make([]float64, len(trials)), make([]int, len(trials))
	for i, x := range steps[:len(steps)-1] {
		for n, t := range trials {
			answers[n] = axis.answersAt(t, x)
		}
		for n := range trials {
			if answers[n] == slices.Max(answers) {
				ahead[n] += steps[i+1] - x
			}
		}
	}
	for n, t := range trials {
		if 5*ahead[n] >= 4*(end-start) {
			dominant = append(dominant, t.Algorithm)
		}
	}
	return dominant
}

// ByWorkers divides trials into those with the same number of workers, in the order in which they ran.
func ByWorkers(trials []traverse.Trial) (groups [][]traverse.Trial) {
	for i, t := range trials {
		if i == 0 || t.Workers != trials[i-1].Workers {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], t)
	}
	return groups
}

// Name returns what a person calls an algorithm.
func Name(a traverse.Algorithm) string {
	return cmp.Or(map[traverse.Algorithm]string{traverse.AStar: "A*", traverse.BFS: "BFS", traverse.DFS: "DFS"}[a], string(a))
}
