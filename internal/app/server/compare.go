package server

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/app/compare"
	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/traverse"
)

// maxRounds bounds the numbers of workers in one comparison, each of which costs three runs.
const maxRounds = 4

func (s *server) compare(f *feed, p *params) error {
	q, start, path := subject(p)
	search := s.search(p)
	search.Limit = lower(p.count("limit"), search.Limit)
	workers := parsed(p, "workers", s.workerCounts)
	if p.text("algorithm") != "" {
		p.fail("algorithm", errors.New("compare runs every algorithm, so it takes none"))
	}
	if err := p.check(); err != nil {
		return err
	}
	var run *traverse.Run[traverse.Trial]
	if engine := s.Engine.With(search); q != nil {
		run = traverse.Compare(f.ctx, engine, workers, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Row] {
			return e.Select(ctx, q)
		})
	} else {
		run = traverse.Compare(f.ctx, engine, workers, func(ctx context.Context, e *traverse.Engine) *traverse.Run[traverse.Answer] {
			return e.Query(ctx, start, path)
		})
	}
	var round []traverse.Trial
	return follow(f, run, func(t traverse.Trial) error {
		round = append(round, t)
		if err := f.Write(results.Record{JSON: compare.NewLine(t)}); err != nil || t.Algorithm != traverse.DFS {
			return err
		}
		defer func() { round = nil }()
		return f.say("dominant", struct {
			Workers  int                  `json:"workers"`
			Requests []traverse.Algorithm `json:"requests"`
			Time     []traverse.Algorithm `json:"time"`
		}{t.Workers, compare.Dominant(round, compare.Requests), compare.Dominant(round, compare.Time)})
	})
}

func (s *server) workerCounts(text string) (counts []int, err error) {
	for item := range strings.SplitSeq(text, ",") {
		n, err := strconv.Atoi(strings.TrimSpace(item))
		if err != nil || n < 1 || strings.Count(text, ",") >= maxRounds {
			return nil, fmt.Errorf("workers takes at most %d numbers from 1 up, as in 1,8", maxRounds)
		}
		if n = lower(n, s.Search.Workers); !slices.Contains(counts, n) {
			counts = append(counts, n)
		}
	}
	return counts, nil
}
