package sketch_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
	"github.com/ldwalk/ldwalk/rdf"
)

func writeFile(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "graph")
	must(0, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// randomGraph has loops and parallel arcs. A ring makes it strongly connected.
func randomGraph(seed uint64, nodes, arcs int, ring bool) string {
	var b strings.Builder
	r := rand.New(rand.NewPCG(seed, 0))
	add := func(from, to int) { fmt.Fprintf(&b, "<urn:n%d> <urn:p%d> <urn:n%d> .\n", from, r.IntN(2), to) }
	for range arcs {
		add(r.IntN(nodes), r.IntN(1+r.IntN(nodes)))
	}
	for i := 0; ring && i < nodes; i++ {
		add(i, (i+1)%nodes)
	}
	return b.String()
}

var forward = &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}

// checkPaths requires real, distinct paths, shortest first, and with no cycle unless the method allows one.
func checkPaths(t *testing.T, v graph.Whole, method string, from, to graph.ID, paths [][]graph.Edge) {
	t.Helper()
	for i, path := range paths {
		nodes := []graph.ID{from}
		for _, e := range path {
			if e.From != nodes[len(nodes)-1] || !slices.Contains(v.Arcs(nil, e.From, forward), e.Arc) {
				t.Fatalf("%s from %d: %v is not a path of the graph", method, from, path)
			}
			if method != "sketch" && slices.Contains(nodes, e.To) {
				t.Fatalf("%s: %v has a cycle", method, path)
			}
			nodes = append(nodes, e.To)
		}
		repeated := slices.ContainsFunc(paths[:i], func(p []graph.Edge) bool { return slices.Equal(p, path) })
		if nodes[len(nodes)-1] != to || repeated || i > 0 && len(path) < len(paths[i-1]) {
			t.Fatalf("%s from %d to %d: path %d is misplaced in %v", method, from, to, i, paths)
		}
	}
}

func TestPathsAreRealAndEachMethodImproves(t *testing.T) {
	var totals [4]int
	for seed := range uint64(24) {
		ring := seed%2 == 0
		text := randomGraph(seed, 1+int(seed)*4, int(seed%3+1)*int(seed)*2, ring)
		g := open(t, build(t, writeFile(t, text), sketch.Options{Rounds: 1 + int(seed%3)}))
		v := g.View()
		for from := graph.ID(1); int(from) <= v.Len(); from += 11 {
			distance := map[graph.ID]int{}
			for d, level := range levels(v, from, false) {
				for _, node := range level {
					distance[node] = d
				}
			}
			for to := graph.ID(1); int(to) <= v.Len(); to += 2 {
				exact, connected := distance[to]
				best := -1
				for i, method := range methods {
					paths, err := sketch.Paths(g, v, method, from, to)
					// In one strongly connected component the set of one seed is a common landmark.
					if errors.Is(err, sketch.ErrNoLandmark) && best < 0 && (!ring || !connected) {
						continue
					}
					if err != nil {
						t.Fatalf("graph %d, %s from %d to %d: %v", seed, method, from, to, err)
					}
					checkPaths(t, v, method, from, to, paths)
					if best >= 0 && len(paths[0]) > best || method == "tree" && exact <= 2 && len(paths[0]) != exact {
						t.Fatalf("graph %d, %s from %d to %d: length %d after %d; exact %d", seed, method, from, to, len(paths[0]), best, exact)
					}
					if best = len(paths[0]); ring {
						totals[i] += best
					}
				}
			}
		}
	}
	if totals[0] <= totals[1] || totals[1] <= totals[2] || totals[2] <= totals[3] {
		t.Errorf("the methods' total lengths are %v", totals)
	}
}

func TestRefusals(t *testing.T) {
	input := writeFile(t, "<urn:a> <urn:p> <urn:b> . <urn:b> <urn:p> <urn:c> .")
	index := build(t, input, sketch.Options{Rounds: 1})
	closed := open(t, index)
	must(0, closed.Close())
	for _, c := range []struct {
		name     string
		g        *local.Graph
		from, to string
		want     error
	}{
		{"no index", open(t, input), "a", "c", sketch.ErrNoSketches},
		{"a file beside the index", open(t, index, input), "a", "c", sketch.ErrNoSketches},
		{"against the arcs", open(t, index), "c", "a", sketch.ErrNoLandmark},
		{"an absent source", open(t, index), "x", "c", sketch.ErrNoLandmark},
		{"an absent target", open(t, index), "a", "x", sketch.ErrNoLandmark},
		{"closed", closed, "a", "c", local.ErrClosed},
	} {
		for _, method := range methods {
			v := c.g.View()
			if _, err := sketch.Paths(c.g, v, method, v.ID(rdf.IRI("urn:"+c.from)), v.ID(rdf.IRI("urn:"+c.to))); !errors.Is(err, c.want) {
				t.Errorf("%s, %s: error %v, want %v", c.name, method, err, c.want)
			}
		}
	}
	g := open(t, index)
	if _, err := sketch.Paths(g, g.View(), "exact", 1, 2); err == nil || !strings.Contains(err.Error(), "cesc") {
		t.Errorf("an unknown method: %v", err)
	}
}

func TestCoresDoNotChangeTheSketches(t *testing.T) {
	input := writeFile(t, randomGraph(1, 200, 600, false))
	var done, total int64
	all := build(t, input, sketch.Options{Rounds: 3, Progress: func(d, t int64) { done, total = d, t }})
	one := build(t, input, sketch.Options{Rounds: 3, Memory: 1})
	if !bytes.Equal(must(os.ReadFile(all)), must(os.ReadFile(one))) {
		t.Error("the files differ")
	}
	if done != total || total != 2*3*8 {
		t.Errorf("progress ended at %d of %d", done, total)
	}
}
