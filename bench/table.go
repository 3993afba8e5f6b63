package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/internal/app/results"
)

// table is a Markdown table, and a paragraph to follow it.
type table struct {
	strings.Builder
}

func newTable(headings ...any) *table {
	t := &table{}
	t.row(headings...)
	t.WriteString("| --- |" + strings.Repeat(" ---: |", len(headings)-1) + "\n")
	return t
}

func (t *table) row(cells ...any) {
	for _, cell := range cells {
		switch v := cell.(type) {
		case int:
			cell = results.Number(v)
		case float64:
			cell = fmt.Sprintf("%.2f", v)
		case time.Duration:
			cell = results.Elapsed(v.Milliseconds())
		}
		fmt.Fprintf(t, "| %v ", cell)
	}
	t.WriteString("|\n")
}

func (t *table) remark(format string, args ...any) { fmt.Fprintf(t, "\n"+format+"\n", args...) }

func ratio[T int | time.Duration](a, b T) float64 { return float64(a) / float64(b) }
