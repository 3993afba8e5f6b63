package compare

import (
	"cmp"
	"fmt"
	"html"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

// The size of a chart, and the margins around its plotting area.
const (
	chartWidth, chartHeight  = 460, 300
	left, right, top, bottom = 64, 24, 30, 48
	headHeight               = 56
)

// pen returns the attributes of an algorithm's line. The colours are Okabe and
// Ito's, and the dashes differ too, so that a plot survives colour blindness and print.
func pen(a traverse.Algorithm) string {
	pens := map[traverse.Algorithm]string{
		traverse.AStar: `stroke="#0072b2"`,
		traverse.BFS:   `stroke="#d55e00" stroke-dasharray="7 3"`,
		traverse.DFS:   `stroke="#009e73" stroke-dasharray="2 3"`,
	}
	return cmp.Or(pens[a], `stroke="#777" stroke-dasharray="9 3 2 3"`) + ` stroke-width="2" fill="none"`
}

// WritePlot draws answers against requests and against time as SVG, with a row of
// two charts for each number of workers.
func WritePlot(w io.Writer, title string, trials []traverse.Trial) error {
	groups := ByWorkers(trials)
	width, height := 2*chartWidth, headHeight+len(groups)*chartHeight
	if runes := []rune(title); len(runes) > 110 {
		title = string(runes[:109]) + "…"
	}
	title = html.EscapeString(results.Safe(title))
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12" fill="#222">
<title>%s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="%d" y="22" font-size="14" font-weight="bold">%[3]s</text>
`, width, height, title, left)
	for row, group := range groups {
		for i, t := range group {
			if row == 0 {
				fmt.Fprintf(&b, "<path d=\"M%d 42h28\" %s/><text x=\"%d\" y=\"46\">%s</text>\n",
					left+100*i, pen(t.Algorithm), left+100*i+34, html.EscapeString(Name(t.Algorithm)))
			}
		}
		for _, axis := range []Axis{Requests, Time} {
			fmt.Fprintf(&b, "<g transform=\"translate(%d %d)\">\n", int(axis)*chartWidth, headHeight+row*chartHeight)
			chart(&b, group, axis)
			b.WriteString("</g>\n")
		}
	}
	_, err := io.WriteString(w, b.String()+"</svg>\n")
	return err
}

func chart(b *strings.Builder, trials []traverse.Trial, axis Axis) {
	var mostX, mostY float64
	for _, t := range trials {
		mostX, mostY = max(mostX, axis.end(t)), max(mostY, float64(t.Report.Answers))
	}
	label, unit := "requests", 1.0
	if axis == Time {
		if label = "milliseconds"; mostX >= 5000 {
			label, unit = "seconds", 1000
		}
	}
	xTicks, yTicks := ticks(mostX/unit), ticks(mostY)
	x := func(v float64) float64 { return left + v/xTicks[len(xTicks)-1]*(chartWidth-left-right) }
	y := func(v float64) float64 {
		return chartHeight - bottom - v/yTicks[len(yTicks)-1]*(chartHeight-top-bottom)
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

	for _, v := range yTicks {
		fmt.Fprintf(b, "<path d=\"M%d %.1fH%d\" stroke=\"#e3e3e3\"/><text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
			left, y(v), chartWidth-right, left-6, y(v)+4, number(v))
	}
	for _, v := range xTicks {
		fmt.Fprintf(b, "<path d=\"M%.1f %.1fv4\" stroke=\"#888\"/><text x=\"%.1[1]f\" y=\"%.1[3]f\" text-anchor=\"middle\">%s</text>\n",
			x(v), y(0), y(0)+17, number(v))
	}
	fmt.Fprintf(b, "<path d=\"M%d %dV%.1fH%d\" stroke=\"#888\" fill=\"none\"/>\n", left, top, y(0), chartWidth-right)
	fmt.Fprintf(b, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>\n", (chartWidth+left-right)/2, chartHeight-12, label)
	fmt.Fprintf(b, "<text x=\"%d\" y=\"%d\">answers, with %s</text>\n", left, top-10, results.Count(trials[0].Workers, "worker"))

	for _, t := range trials {
		fmt.Fprintf(b, `<path d="M%d %.1f`, left, y(0))
		drawn := -1.0
		for i, p := range t.Curve {
			// A point a pixel is all that can be seen, and keeps a long run's file small.
			next := math.Inf(1)
			if i+1 < len(t.Curve) {
				next = x(axis.of(t.Curve[i+1]) / unit)
			}
			if at := x(axis.of(p) / unit); next-drawn >= 1 && next > at {
				fmt.Fprintf(b, "H%.1fV%.1f", at, y(float64(p.Answers)))
				drawn = at
			}
		}
		fmt.Fprintf(b, "H%.1f\" %s/>\n", x(axis.end(t)/unit), pen(t.Algorithm))
	}
}

// ticks returns round whole numbers from 0 to at least most.
func ticks(most float64) []float64 {
	step := 1.0
	for i := 0; most > 6*step; i++ {
		step *= [...]float64{2, 2.5, 2}[i%3]
	}
	all := []float64{0, step}
	for all[len(all)-1] < most {
		all = append(all, step*float64(len(all)))
	}
	return all
}
