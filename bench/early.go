package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/compare"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

const firstAnswers = 1000

// options has one host take all the workers, as in the paper, and reads documents alone.
func options(web *testweb.Web, s traverse.Search) traverse.Options {
	s.MaxRequests = traverse.NoLimit
	return traverse.Options{Mirrors: web.Mirrors(), NoCache: true, PerHost: 64, FallbackMode: traverse.FallbackOff, Search: s}
}

// ask runs a query, and returns its report and how many documents the server was asked for.
func ask(web *testweb.Web, q testweb.Query, s traverse.Search) (traverse.Report, int, error) {
	web.Forget()
	engine, err := traverse.New(options(web, s))
	if err != nil {
		return traverse.Report{}, 0, err
	}
	defer engine.Close()
	run := engine.Query(context.Background(), q.Start, automaton.MustCompile(q.Path))
	for _, err := range run.Answers() {
		if err != nil {
			return traverse.Report{}, 0, err
		}
	}
	report, want := run.Report(), q.Answers
	if s.Limit > 0 {
		want = min(want, s.Limit)
	}
	if report.Answers != want || report.GapCount > 0 {
		err = fmt.Errorf("%s gave %d answers and %d gaps, want %d and none", q.Name, report.Answers, report.GapCount, want)
	}
	documents := slices.DeleteFunc(web.Log(), func(hit testweb.Hit) bool { return strings.HasSuffix(hit.URL, "/robots.txt") })
	return report, len(documents), err
}

// early counts the documents for the first 1,000 answers of each query that has more.
func (b *bench) early() (*table, error) {
	t := newTable("query", "the paper's A\\*", "A\\*", "ratio", "A\\*, 20 workers", "to one worker", "BFS", "DFS")
	var total [5]int
	row := func(name string, n [5]int) {
		t.row(name, n[0], n[1], ratio(n[1], n[0]), n[2], ratio(n[2], n[1]), n[3], n[4])
	}
	for _, q := range b.queries {
		if q.Answers <= firstAnswers {
			continue
		}
		counts := [5]int{q.AStar}
		for i, s := range []traverse.Search{{Workers: 1}, {Workers: 20}, {Workers: 1, Algorithm: traverse.BFS}, {Workers: 1, Algorithm: traverse.DFS}} {
			var latency func(string) time.Duration
			if s.Workers > 1 {
				latency = paperLatency
			}
			web, err := b.serve(q, latency)
			if err != nil {
				return nil, err
			}
			s.Limit = firstAnswers
			_, counts[i+1], err = ask(web, q, s)
			if web.Close(); err != nil {
				return nil, err
			}
		}
		row(q.Name, counts)
		for i, n := range counts {
			total[i] += n
		}
	}
	row("total", total)
	for _, name := range []string{"coauthor", "bacon"} {
		if err := b.plot(b.query(name)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// plot draws the three algorithms on their way to 1,000 answers, at the paper's latencies.
func (b *bench) plot(q testweb.Query) error {
	web, err := b.serve(q, paperLatency)
	if err != nil {
		return err
	}
	defer web.Close()
	engine, err := traverse.New(options(web, traverse.Search{Limit: firstAnswers, Workers: 20}))
	if err != nil {
		return err
	}
	defer engine.Close()
	var trials []traverse.Trial
	for trial, err := range traverse.Compare(context.Background(), engine, nil,
		func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
			return e.Query(ctx, q.Start, automaton.MustCompile(q.Path))
		}).Answers() {
		if err != nil {
			return err
		}
		trials = append(trials, trial)
	}
	var svg strings.Builder
	if err := compare.WritePlot(&svg, q.Name+". "+compare.Verdict(trials), trials); err != nil {
		return err
	}
	return os.WriteFile("docs/plot-"+q.Name+".svg", []byte(svg.String()), 0o644)
}
