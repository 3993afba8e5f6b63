package compare

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

// Line is a trial in ndjson.
type Line struct {
	Algorithm traverse.Algorithm `json:"algorithm"`
	Workers   int                `json:"workers"`
	traverse.Report
	MeanLength float64    `json:"mean_length"`
	Curve      [][3]int64 `json:"curve"` // requests, answers, milliseconds
}

// NewLine returns the line for a trial.
func NewLine(t traverse.Trial) Line {
	line := Line{t.Algorithm, t.Workers, t.Report, math.Round(t.MeanLength*1000) / 1000, [][3]int64{}}
	for _, p := range t.Curve {
		line.Curve = append(line.Curve, [3]int64{int64(p.Requests), int64(p.Answers), p.Elapsed.Milliseconds()})
	}
	return line
}

// CSVHeader is the line before those of [WriteCSV].
const CSVHeader = "algorithm,workers,requests,answers,ms\r\n"

// WriteCSV writes the curve of a trial, a point a line.
func WriteCSV(w io.Writer, t traverse.Trial) error {
	var b strings.Builder
	for _, p := range NewLine(t).Curve {
		fmt.Fprintf(&b, "%s,%d,%d,%d,%d\r\n", t.Algorithm, t.Workers, p[0], p[1], p[2])
	}
	_, err := io.WriteString(w, b.String())
	return err
}

const rowFormat = "%-9s  %7s  %9s  %9s  %10s  %-24s  %11s  %s\n"

// TableHeader returns the line before those of [WriteRow].
func TableHeader() string {
	return fmt.Sprintf(rowFormat, "algorithm", "workers", "answers", "requests", "time", "first answer after", "mean length", "result")
}

// WriteRow writes a trial as a row of the table.
func WriteRow(w io.Writer, t traverse.Trial) error {
	first, length, r := "-", "-", t.Report
	if len(t.Curve) > 0 {
		first = results.Count(t.Curve[0].Requests, "request") + ", " + results.Elapsed(t.Curve[0].Elapsed.Milliseconds())
		length = fmt.Sprintf("%.2f", t.MeanLength)
	}
	result := cmp.Or(r.StoppedBy, "complete")
	if r.GapCount > 0 {
		result = strings.TrimPrefix(r.StoppedBy+", "+results.Count(r.GapCount, "gap"), ", ")
	}
	_, err := fmt.Fprintf(w, rowFormat, Name(t.Algorithm), results.Number(t.Workers), results.Number(r.Answers),
		results.Number(r.Requests), results.Elapsed(r.ElapsedMS), first, length, result)
	return err
}

// Verdict says in a sentence which of the trials, all with one number of workers, dominate.
func Verdict(trials []traverse.Trial) string {
	who := func(axis Axis) string {
		var names []string
		for _, algorithm := range Dominant(trials, axis) {
			names = append(names, Name(algorithm))
		}
		return cmp.Or(strings.Join(names, " and "), "none")
	}
	return fmt.Sprintf("Dominant with %s: %s by requests, %s by time.", results.Count(trials[0].Workers, "worker"), who(Requests), who(Time))
}
