package sketch_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
)

var methods = []string{"sketch", "ce", "cesc", "tree"}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// build writes an index with sketches, and returns its path.
func build(t testing.TB, input string, o sketch.Options) string {
	path := filepath.Join(t.TempDir(), "graph.ldw")
	must(local.Build(t.Context(), []string{input}, path, local.BuildOptions{
		Extend: func(ctx context.Context, x *index.Index, w *blockfile.Writer) error {
			return sketch.Write(ctx, w, x, o)
		},
	}))
	return path
}

func open(t testing.TB, files ...string) *local.Graph {
	g := must(local.Open(t.Context(), files, local.OpenOptions{}))
	t.Cleanup(func() { _ = g.Close() })
	return g
}

// levels is a plain breadth-first search: the nodes at each distance from start.
func levels(v graph.Whole, start graph.ID, inverse bool) (levels [][]graph.ID) {
	all := &graph.Filter{Out: graph.Set[graph.ID]{Except: !inverse}, In: graph.Set[graph.ID]{Except: inverse}}
	seen := make([]bool, v.Len()+1)
	seen[start] = true
	var arcs []graph.Arc
	for level := []graph.ID{start}; len(level) > 0; {
		levels, level = append(levels, level), nil
		for _, node := range levels[len(levels)-1] {
			arcs = v.Arcs(arcs[:0], node, all)
			for _, arc := range arcs {
				if !seen[arc.To] {
					seen[arc.To], level = true, append(level, arc.To)
				}
			}
		}
	}
	return levels
}

type pair struct {
	from, to graph.ID
	distance int
}

// samplePairs follows section 4.2 of the paper: search both ways from 100 random
// nodes, group the pairs found by distance, and draw at most 50 from each group.
func samplePairs(v graph.Whole, seed uint64) (pairs []pair) {
	r := rand.New(rand.NewPCG(seed, 0))
	var groups [][]pair
	var seen []int
	for range 100 {
		start := graph.ID(1 + r.IntN(v.Len()))
		for _, inverse := range []bool{false, true} {
			for i, level := range levels(v, start, inverse)[1:] {
				if i == len(groups) {
					groups, seen = append(groups, nil), append(seen, 0)
				}
				for _, node := range level {
					p := pair{start, node, i + 1}
					if inverse {
						p.from, p.to = node, start
					}
					if seen[i]++; len(groups[i]) < 50 {
						groups[i] = append(groups[i], p)
					} else if j := r.IntN(seen[i]); j < 50 {
						groups[i][j] = p
					}
				}
			}
		}
	}
	for _, group := range groups {
		pairs = append(pairs, group...)
	}
	return pairs
}

// quality is how well a method does, in the measures of the paper's tables 2 and 4.
type quality struct {
	error, paths float64 // means over the pairs that it answers; the error in percent
	unanswered   float64 // percent of all pairs
}

func measure(g *local.Graph, method string, pairs []pair) (q quality) {
	v, answered := g.View(), 0.0
	for _, p := range pairs {
		paths, err := sketch.Paths(g, v, method, p.from, p.to)
		if errors.Is(err, sketch.ErrNoLandmark) {
			continue
		}
		answered++
		q.error += 100 * float64(len(must(paths, err)[0])-p.distance) / float64(p.distance)
		q.paths += float64(len(paths))
	}
	return quality{q.error / answered, q.paths / answered, 100 - 100*answered/float64(len(pairs))}
}

func TestErrorOnRealGraphs(t *testing.T) {
	for name, bounds := range map[string][]float64{"slashdot": {45, 22, 8, 0.5}, "dbpedia": {45, 22, 8, 2}} {
		g := open(t, build(t, sharedtest.Data(t, "graphs", name+".nt.gz"), sketch.Options{Rounds: 2}))
		pairs := samplePairs(g.View(), 1)
		for i, most := range bounds {
			if q := measure(g, methods[i], pairs); !(q.error <= most && q.unanswered <= 5) {
				t.Errorf("%s, %s: error %.2f%% (at most %v%% allowed), %.1f%% unanswered", name, methods[i], q.error, most, q.unanswered)
			}
		}
	}
}
