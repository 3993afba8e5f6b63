package traverse

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
	"github.com/ldwalk/ldwalk/source"
)

func (e *Engine) checkApprox(o PathOptions) error {
	switch {
	case o.Approx == "":
		return nil
	case o.Via != nil || o.AnyDirection || o.AllShortest || !o.FirstOrLast.IsZero() || len(o.Avoid) > 0 || o.MaxDegree > 0 || o.Rank == RankSpecific:
		return errors.New("sketches cannot honour Via, AnyDirection, AllShortest, FirstOrLast, Avoid, MaxDegree or RankSpecific")
	case e.onlyGraph() == nil:
		return errors.New("sketches need one local index as the only source; " + howToSketch([]string{"FILE"}))
	}
	return nil
}

func howToSketch(files []string) string {
	return fmt.Sprintf("build one with: ldwalk index %s -o sketched.ldw --sketches 2", strings.Join(files, " "))
}

// sketch gives the pair those paths of the sketches that the request allows. If
// that is none, it leaves a note, since only the exact search can say "no path".
func (p *pathFinder) sketch(s *pairSearch) error {
	if err := context.Cause(p.Ctx); err != nil {
		return err
	}
	paths, err := sketch.Paths(p.engine.onlyGraph(), p.View.(graph.Whole), p.approx, s.from, s.to)
	why := "the sketches have no path that the mode and the length allow"
	switch {
	case errors.Is(err, sketch.ErrNoSketches):
		return fmt.Errorf("the data is not one index with sketches; %s", howToSketch(p.engine.options.Data))
	case errors.Is(err, sketch.ErrNoLandmark):
		why = "the sketches have no landmark in common"
	case err != nil:
		return err
	}
	s.err = ledger.StopApprox
	for _, edges := range paths {
		if tooLong := p.request.MaxLength > 0 && len(edges) > p.request.MaxLength; !tooLong && p.request.Mode.Allows(edges) {
			s.ready = append(s.ready, kpaths.Path{Edges: edges})
			if len(s.ready) == p.request.K {
				s.err = ledger.StopLimit
				break
			}
		}
	}
	if len(s.ready) == 0 {
		p.Ledger.Note(source.NoLandmark, fmt.Sprintf("for %s and %s %s, so the exact search ran", p.View.Term(s.from), p.View.Term(s.to), why))
	}
	return nil
}
