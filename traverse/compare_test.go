package traverse_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func compareOn(t *testing.T, web *testweb.Web, s traverse.Search, workers ...int) ([]traverse.Trial, traverse.Report) {
	t.Helper()
	run := traverse.Compare(t.Context(), engineOn(t, web, traverse.Options{Search: s}), workers,
		func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
			return e.Query(ctx, nodeOf(":root"), pathOf(t, ":p+/:name"))
		})
	var trials []traverse.Trial
	for trial, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		trials = append(trials, trial)
	}
	return trials, run.Report()
}

func TestEachTrialIsAsIfAloneAndNothingIsFetchedTwice(t *testing.T) {
	t.Parallel()
	const latency = 3 * time.Millisecond
	graph := testweb.Turtle(t, fan(":n", 8)+`:n0 :p :m0 . :m0 :p :m1 . :m1 :name "deep" .`)
	options := testweb.Options{Chain: true, Latency: func(string) time.Duration { return latency }}
	for _, limit := range []int{0, 4} {
		web := testweb.Start(t, graph, options)
		trials, report := compareOn(t, web, traverse.Search{Limit: limit}, 1, 4)
		seen := map[string]bool{}
		for _, hit := range web.Log() {
			if seen[hit.URL] {
				t.Errorf("%s was fetched twice", hit.URL)
			}
			seen[hit.URL] = true
		}
		if len(trials) != 6 || report.Complete != (limit == 0) || limit == 0 && report.Requests != len(seen) {
			t.Fatalf("%d trials; the server saw %d requests; %+v", len(trials), len(seen), report)
		}
		for _, trial := range trials[:3] {
			s := traverse.Search{Algorithm: trial.Algorithm, Workers: 1, Limit: limit}
			alone := askWeb(t, testweb.Start(t, graph, options), traverse.Options{Search: s}, ":root", ":p+/:name")
			last, steps := trial.Curve[len(trial.Curve)-1], 0
			for _, a := range alone.answers {
				steps += a.Length
			}
			got := fmt.Sprint(trial.Report.Requests, trial.Curve[0].Requests, last.Answers, trial.MeanLength)
			if want := fmt.Sprint(alone.Requests, alone.answers[0].Requests, alone.Answers, float64(steps)/float64(alone.Answers)); got != want {
				t.Errorf("%s: %s, and alone %s", trial.Algorithm, got, want)
			}
			if last.Elapsed < time.Duration(last.Requests)*latency {
				t.Errorf("%s did not wait for its %d requests: %s", trial.Algorithm, last.Requests, last.Elapsed)
			}
		}
	}
}

func TestAComparisonKeepsWithinMaxRequests(t *testing.T) {
	t.Parallel()
	web := testweb.Start(t, testweb.Turtle(t, fan(":n", 30)), testweb.Options{})
	trials, report := compareOn(t, web, traverse.Search{MaxRequests: 10}, 1)
	if dfs := trials[2].Report; len(web.Log()) != 10 || report.StoppedBy != "max-requests" || len(dfs.Notes) != 1 || dfs.Notes[0].Kind != "shared-budget" {
		t.Errorf("the server saw %d requests; DFS: %+v", len(web.Log()), dfs)
	}
}
