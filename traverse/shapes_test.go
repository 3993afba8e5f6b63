package traverse_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const streamItems = "<https://www.w3.org/ns/activitystreams#items>"

// shapedWeb publishes a random graph in random shapes. It returns the nodes that have a document.
func shapedWeb(t *testing.T, seed int, used map[testweb.Shape]bool) (web *testweb.Web, data []rdf.Triple, starts []rdf.Term) {
	random := rand.New(rand.NewPCG(16, uint64(seed)))
	node := func() rdf.Term {
		switch i := random.IntN(16); {
		case i < 2:
			return rdf.IRI(fmt.Sprint("urn:n:", i))
		case i < 4:
			return nodeOf(fmt.Sprint("b:n", i))
		default:
			return nodeOf(fmt.Sprint(":n", i))
		}
	}
	predicates := []rdf.Term{nodeOf(":p"), nodeOf(":q"), rdf.IRI(streamItems[1 : len(streamItems)-1])}
	for range 34 {
		if triple := (rdf.Triple{Subject: node(), Predicate: predicates[random.IntN(3)], Object: node()}); !slices.Contains(data, triple) {
			data = append(data, triple)
		}
	}
	web = testweb.Start(t, nil, testweb.Options{})
	shapes := web.PublishInShapes(data, random)
	for _, triple := range data {
		if used[shapes[triple.Subject]] = true; shapes[triple.Subject] != testweb.InPlace && !slices.Contains(starts, triple.Subject) {
			starts = append(starts, triple.Subject)
		}
	}
	return web, data, starts
}

// byEveryCommand returns what each kind of question gives, as sorted lines.
func byEveryCommand(t *testing.T, o traverse.Options, starts []rdf.Term) (lines []string) {
	t.Helper()
	engine, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	whole := func(r traverse.Report) {
		if r.GapCount > 0 || r.Error != "" {
			t.Errorf("%+v", r)
		}
	}
	for i, path := range []string{"(:p|" + streamItems + ")*", "(:p/^:q|^" + streamItems + "|:q)+"} {
		got := drain(engine.Query(t.Context(), starts[i], pathOf(t, path)))
		whole(got.Report)
		for _, a := range got.answers {
			lines = append(lines, fmt.Sprint(path, a.Node, a.Length, a.Shortest))
		}
	}
	query, err := traverse.ParseSPARQL(fmt.Sprintf("SELECT * { %s (:p|^:p|:q) ?a . ?b :q|:p ?a OPTIONAL { ?b %s ?c } }", starts[2], streamItems), shortNames())
	if err != nil {
		t.Fatal(err)
	}
	rows := engine.Select(t.Context(), query)
	for _, row := range allResults(t, rows) {
		lines = append(lines, fmt.Sprint("row", row.Terms))
	}
	whole(rows.Report())
	route := pathOf(t, "(:p|:q|"+streamItems+")+")
	paths := engine.With(traverse.Search{MaxLength: 4}).Paths(t.Context(), starts[0], starts[1], traverse.PathOptions{K: traverse.NoLimit, Via: route})
	lines = append(lines, pathSet(t, allResults(t, paths))...)
	whole(paths.Report())
	edges := engine.ConnectingEdges(t.Context(), starts[:1], starts[1:3], traverse.ConnectOptions{Predicates: []rdf.Term{nodeOf(":p"), nodeOf(":q")}})
	for _, step := range allResults(t, edges) {
		lines = append(lines, "edge "+step.Triple().String())
	}
	whole(edges.Report())
	slices.Sort(lines)
	return lines
}

func TestAGraphGivesTheSameInAnyShape(t *testing.T) {
	t.Parallel()
	used, compared := map[testweb.Shape]bool{}, 0
	for seed := range 8 {
		web, data, starts := shapedWeb(t, seed, used)
		want := byEveryCommand(t, traverse.Options{Data: []string{triplesFile(t, data)}}, starts)
		compared += len(want)
		folder := t.TempDir()
		recording := filepath.Join(folder, "run.warc")
		ways := []traverse.Options{{NoCache: true, Search: traverse.Search{Workers: 1}}, {NoCache: true, Search: traverse.Search{Workers: 2 + 3*seed}}}
		if seed < 2 {
			ways = append(ways, traverse.Options{CacheDir: folder, Record: recording}, traverse.Options{CacheDir: folder, Offline: true}, traverse.Options{Replay: recording})
		}
		for i, o := range ways {
			o.Mirrors, o.FallbackMode = web.Mirrors(), traverse.FallbackOff
			if got := byEveryCommand(t, traverse.Hurried(o), starts); !slices.Equal(got, want) {
				t.Errorf("seed %d, way %d: too many: %q\ntoo few: %q", seed, i, notIn(got, want), notIn(want, got))
			}
		}
	}
	if len(used) != len(testweb.Shapes()) || compared < 200 {
		t.Errorf("only %d results were compared, in the shapes %v", compared, used)
	}
}

func notIn(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}
