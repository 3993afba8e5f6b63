package traverse_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

func pathNode(name any) rdf.Term { return rdf.IRI(fmt.Sprint("http://a.example/", name)) }

// multigraph returns up to the given number of random triples on the nodes 0 to n-1, loops among them.
func multigraph(seed, n, triples int) (data []rdf.Triple) {
	random := rand.New(rand.NewPCG(8, uint64(seed)))
	for range triples {
		t := rdf.Triple{Subject: pathNode(random.IntN(n)), Predicate: pathNode("pq"[random.IntN(2):][:1]), Object: pathNode(random.IntN(n))}
		if !slices.Contains(data, t) {
			data = append(data, t)
		}
	}
	return data
}

func triplesFile(t testing.TB, data []rdf.Triple) string {
	var text strings.Builder
	for _, triple := range data {
		text.WriteString(triple.String() + "\n")
	}
	name := filepath.Join(t.TempDir(), "graph.nt")
	if err := os.WriteFile(name, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func pathEngine(t testing.TB, o traverse.Options) *traverse.Engine {
	e, err := traverse.New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = e.Close() })
	return e
}

func allResults[T any](t testing.TB, run *traverse.Run[T]) (all []T) {
	t.Helper()
	for result, err := range run.Answers() {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, result)
	}
	return all
}

// pathSet returns the paths as sorted strings. It fails unless they came in order, proven.
func pathSet(t testing.TB, paths []traverse.Path) (set []string) {
	t.Helper()
	for i, p := range paths {
		if !p.Shortest || i > 0 && p.From == paths[i-1].From && p.To == paths[i-1].To && p.Length < paths[i-1].Length {
			t.Fatalf("path %d of %d steps is out of order, or not proven", i, p.Length)
		}
		text := p.From.Value()
		for _, step := range p.Steps() {
			text += " " + step.Triple().String()
		}
		set = append(set, strings.ReplaceAll(text, "http://a.example/", ""))
	}
	slices.Sort(set)
	return set
}

func TestPathsOnTheWebAreThoseOfTheFile(t *testing.T) {
	for name, incoming := range map[string]func(rdf.Triple) bool{
		"all incoming links":  nil,
		"half incoming links": func(t rdf.Triple) bool { return len(strings.Trim(t.Subject.Value(), "02468"))%2 == 0 },
		"no incoming links":   func(rdf.Triple) bool { return false },
	} {
		t.Run(name, func(t *testing.T) {
			data := multigraph(1, 30, 75)
			web := testweb.Start(t, data, testweb.Options{Incoming: incoming})
			bounds := traverse.Search{MaxLength: 6}
			fallback := map[string][]string{"http://a.example/": {testendpoint.Start(t, data, testendpoint.Options{}).URL}}
			file := pathEngine(t, traverse.Options{Data: []string{triplesFile(t, data)}, Search: bounds})
			var pairs [][2]rdf.Term
			for _, triple := range data[:20] {
				pairs = append(pairs, [2]rdf.Term{triple.Subject, data[len(pairs)+20].Subject})
			}
			for i := range 4 {
				web.Forget()
				mode, fallbacks := []traverse.PathMode{traverse.Trail, traverse.Acyclic}[i%2], []map[string][]string{nil, fallback}[i/2]
				remote := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), Fallbacks: fallbacks, NoCache: true, Search: bounds})
				o := traverse.PathOptions{K: traverse.NoLimit, Mode: mode}
				got := pathSet(t, allResults(t, remote.PathsForPairs(t.Context(), pairs, o)))
				if want := pathSet(t, allResults(t, file.PathsForPairs(t.Context(), pairs, o))); !slices.Equal(got, want) || len(want) < 50 {
					t.Errorf("%s with the fallbacks %v: got %d paths, want %d", mode, fallbacks, len(got), len(want))
				}
				for url, times := range web.Documents() {
					if times > 1 {
						t.Errorf("%s was fetched %d times", url, times)
					}
				}
			}
		})
	}
}

func TestAFallbackProvesLengthsOnlyOnItsOwnSite(t *testing.T) {
	own := ":a :p :b . :b :p :c . :c :p :t . :s :p :a ."
	for i := range 40 {
		own += fmt.Sprintf(" :s :p :x%d . :x%[1]d :p :y%[1]d .", i)
	}
	endpoint := testendpoint.Start(t, testweb.Turtle(t, own), testendpoint.Options{})
	// The endpoint knows nothing of the other site's shorter way to the target.
	data := testweb.Turtle(t, own+" b:s :p :s , b:1 , b:2 . b:1 :p b:3 . b:3 :p :t .")
	web := testweb.Start(t, data, testweb.Options{Incoming: func(rdf.Triple) bool { return false }})
	e := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), Fallbacks: map[string][]string{"http://a.example/": {endpoint.URL}}})
	assumed := func(r traverse.Report) bool {
		return slices.ContainsFunc(r.Notes, func(n traverse.Note) bool { return n.Kind == "backward-from-endpoint" })
	}

	run := e.Paths(t.Context(), pathNode("s"), pathNode("t"), traverse.PathOptions{K: 1})
	if paths := allResults(t, run); !slices.Equal(lengthsOf(paths), []int{4}) || run.Report().Documents > 5 || !assumed(run.Report()) {
		t.Errorf("on one site: got %+v with the report %+v", paths, run.Report())
	}
	run = e.Paths(t.Context(), rdf.IRI("http://b.example/s"), pathNode("t"), traverse.PathOptions{})
	if paths := allResults(t, run); !slices.Equal(lengthsOf(paths), []int{3, 5}) || assumed(run.Report()) {
		t.Errorf("from another site: got %+v with the report %+v", paths, run.Report())
	}
}

func TestABoundReleasesHeldPathsAsUnproven(t *testing.T) {
	text := ":s :p :a . :a :p :b . :b :p :c . :c :p :t ."
	for i := range 100 {
		text += fmt.Sprintf(" :s :p :x%d .", i)
	}
	web := testweb.Start(t, testweb.Turtle(t, text), testweb.Options{})
	run := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), Search: traverse.Search{MaxRequests: 30}}).
		Paths(t.Context(), pathNode("s"), pathNode("t"), traverse.PathOptions{})
	if paths := allResults(t, run); len(paths) != 1 || paths[0].Length != 4 || paths[0].Shortest || run.Report().StoppedBy != "max-requests" {
		t.Errorf("got %+v with the report %+v", paths, run.Report())
	}
}

func TestPathsUnderTrustAllUseWhatOtherDocumentsSay(t *testing.T) {
	web := testweb.Start(t, testweb.Turtle(t, ":s :p :a . :a :p :b . :b :p :t ."), testweb.Options{})
	web.Serve("http://a.example/b", "text/turtle", "<b> <p> <t> . <s> <q> <t> .")
	for trustAll, want := range map[bool][]int{false: {3}, true: {1, 3}} {
		e := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), TrustAll: trustAll})
		paths := allResults(t, e.Paths(t.Context(), pathNode("s"), pathNode("t"), traverse.PathOptions{}))
		if got := slices.Sorted(slices.Values(lengthsOf(paths))); !slices.Equal(got, want) || paths[0].Shortest == trustAll {
			t.Errorf("with TrustAll %v got %+v, want the lengths %v", trustAll, paths, want)
		}
	}
}

func TestNoPathIsToldFromNoneFound(t *testing.T) {
	data := testweb.Turtle(t, ":s :p :a . :a :p :b . :b :p :t . :t :q :u .")
	file := traverse.Options{Data: []string{triplesFile(t, data)}}
	bounded := file
	bounded.Search.MaxLength = 2
	whole := testweb.Start(t, data, testweb.Options{Incoming: func(rdf.Triple) bool { return false }})
	broken := testweb.Start(t, data, testweb.Options{Fault: func(url string, _ int) testweb.Fault {
		if strings.HasSuffix(url, "/a") {
			return testweb.Missing
		}
		return testweb.None
	}})
	for _, c := range []struct {
		options  traverse.Options
		from, to string
		paths    traverse.PathOptions
		want     string
	}{
		{file, "t", "s", traverse.PathOptions{}, "exists that follows each triple from subject to object."},
		{file, "s", "t", traverse.PathOptions{Avoid: []rdf.Term{pathNode("a")}}, "exists that meets the conditions."},
		{file, "s", "typo", traverse.PathOptions{}, "<http://a.example/typo> does not occur in the data."},
		{bounded, "s", "t", traverse.PathOptions{}, "was found within the limits. One may exist."},
		{traverse.Options{Mirrors: whole.Mirrors()}, "t", "s", traverse.PathOptions{}, "exists that follows each triple from subject to object."},
		{traverse.Options{Mirrors: whole.Mirrors()}, "t", "s", traverse.PathOptions{AnyDirection: true}, "that the sources list. One may exist."},
		{traverse.Options{Mirrors: broken.Mirrors()}, "s", "t", traverse.PathOptions{}, "in what could be read. One may exist."},
	} {
		run := pathEngine(t, c.options).Paths(t.Context(), pathNode(c.from), pathNode(c.to), c.paths)
		if paths := allResults(t, run); len(paths) > 0 || !strings.HasSuffix(run.Report().Explanation, c.want) {
			t.Errorf("%s to %s: got %d paths and %q, want none and %q", c.from, c.to, len(paths), run.Report().Explanation, c.want)
		}
	}
}

func TestBadPathOptionsAreRefused(t *testing.T) {
	e := pathEngine(t, traverse.Options{Data: []string{triplesFile(t, multigraph(1, 3, 5))}})
	for want, o := range map[string]traverse.PathOptions{
		`unknown mode "shortest"`: {Mode: "shortest"},
		"K cannot be -2":          {K: -2},
		"must be an IRI":          {FirstOrLast: rdf.Literal("p")},
		"cannot honour":           {Approx: "tree", Via: automaton.MustCompile("rdf:type")},
		"not a sketch method":     {Approx: "best"},
		"--sketches":              {Approx: "tree"},
	} {
		var got error
		for _, err := range e.Paths(t.Context(), pathNode(0), pathNode(1), o).Answers() {
			got = err
		}
		if got == nil || !strings.Contains(got.Error(), want) {
			t.Errorf("got %v, want an error with %q", got, want)
		}
	}
}

func TestApproximatePathsAreRealAndNeverDenyOne(t *testing.T) {
	const n = 60
	data := multigraph(2, n, 90)
	name := filepath.Join(t.TempDir(), "graph.ldw")
	_, err := local.Build(t.Context(), []string{triplesFile(t, data)}, name, local.BuildOptions{
		Extend: func(ctx context.Context, x *index.Index, w *blockfile.Writer) error {
			return sketch.Write(ctx, w, x, sketch.Options{Rounds: 1})
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	e := pathEngine(t, traverse.Options{Data: []string{name}})
	guessed, rescued := 0, 0
	for i := range n * 10 {
		from, to := pathNode(i%n), pathNode(i*7/n%n)
		o := traverse.PathOptions{K: traverse.NoLimit, Mode: traverse.Acyclic}
		exact := pathSet(t, allResults(t, e.Paths(t.Context(), from, to, o)))
		o.Approx = []string{"sketch", "ce", "cesc", "tree"}[i%4]
		run := e.Paths(t.Context(), from, to, o)
		paths, report := allResults(t, run), run.Report()
		if fellBack := len(report.Notes) > 0; fellBack {
			if got := pathSet(t, paths); !slices.Equal(got, exact) || report.Notes[0].Kind != "no-landmark" {
				t.Fatalf("%v to %v: the exact search gave %q, want %q", from, to, got, exact)
			}
			rescued += min(len(paths), 1)
			continue
		}
		guessed++
		if len(paths) == 0 || report.StoppedBy != "approx" {
			t.Fatalf("%v to %v: %d paths, and the report %+v", from, to, len(paths), report)
		}
		for _, p := range paths {
			claimed := p.Shortest
			if p.Shortest = true; claimed || !slices.Contains(exact, pathSet(t, []traverse.Path{p})[0]) {
				t.Fatalf("%s gave %v, which claims to be shortest or is no acyclic path", o.Approx, p.Steps())
			}
		}
	}
	if guessed == 0 || rescued == 0 {
		t.Errorf("the sketches answered %d pairs, and the exact search %d more", guessed, rescued)
	}
}
