package traverse_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

func pathRoute(t testing.TB, path string) *automaton.Automaton {
	a, err := automaton.Compile(path, rdf.Prefixes{"": "http://a.example/"})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// rankedByBruteForce returns each path of up to four steps as its cost and its
// triples. Under Via, every node but the first must be the subject of a q.
func rankedByBruteForce(data []rdf.Triple, from, to rdf.Term, o traverse.PathOptions) (paths []string) {
	degree, hasQ := map[rdf.Term]int{}, map[rdf.Term]bool{}
	for _, t := range data {
		if degree[t.Subject]++; t.Object != t.Subject {
			degree[t.Object]++
		}
		hasQ[t.Subject] = hasQ[t.Subject] || t.Predicate == pathNode("q")
	}
	var extend func(nodes []rdf.Term, used []rdf.Triple, cost float64)
	extend = func(nodes []rdf.Term, used []rdf.Triple, cost float64) {
		at := nodes[len(nodes)-1]
		if len(used) > 0 && o.Via != nil && !hasQ[at] {
			return
		}
		if at == to {
			paths = append(paths, fmt.Sprintf("%07.3f %v", cost, used))
		}
		if len(used) == 4 || len(used) > 0 && o.MaxDegree > 0 && degree[at] > o.MaxDegree {
			return
		}
		if o.Rank == traverse.RankSpecific {
			if cost++; len(used) > 0 {
				cost += math.Log2(float64(degree[at]))
			}
		}
		for _, t := range data {
			next := t.Object
			if t.Subject != at {
				next = t.Subject
			}
			repeats := o.Mode == traverse.Trail && slices.Contains(used, t) || o.Mode == traverse.Acyclic && slices.Contains(nodes, next)
			if (t.Subject == at || t.Object == at && o.AnyDirection) && !repeats {
				extend(append(nodes, next), append(used, t), cost)
			}
		}
	}
	extend([]rdf.Term{from}, nil, 0)
	slices.Sort(paths)
	return paths
}

func checkRanks(t *testing.T, data []rdf.Triple, options traverse.Options) (last traverse.Report) {
	options.NoCache, options.Search.MaxLength = true, 4
	e, total := pathEngine(t, options), 0
	for i := range 12 {
		o := traverse.PathOptions{K: traverse.NoLimit, AnyDirection: i%2 == 0, Mode: []traverse.PathMode{traverse.Trail, traverse.Acyclic, traverse.Walk}[i%3]}
		if i%4 == 0 {
			o.Via = pathRoute(t, "((:p|:q)/[:q])*")
		}
		if i >= 6 {
			o.MaxDegree = 6
		}
		if i >= 2 && i != 6 && i != 7 || i == 1 {
			o.Rank = traverse.RankSpecific
		}
		from, to := data[i].Subject, data[i+12].Subject
		run := e.Paths(t.Context(), from, to, o)
		var got []string
		paths := allResults(t, run)
		for n, p := range paths {
			var triples []rdf.Triple
			for _, step := range p.Steps() {
				triples = append(triples, step.Triple())
			}
			got = append(got, fmt.Sprintf("%07.3f %v", p.Cost, triples))
			if !p.Shortest || n > 0 && (p.Cost < paths[n-1].Cost || o.Rank == "" && p.Length < paths[n-1].Length) {
				t.Errorf("%+v: path %d is out of order, or not proven", o, n)
			}
		}
		slices.Sort(got)
		if last = run.Report(); !slices.Equal(got, rankedByBruteForce(data, from, to, o)) || last.GapCount > 0 {
			t.Errorf("%+v:\n got %q\nwant %q\n%+v", o, got, rankedByBruteForce(data, from, to, o), last)
		}
		total += len(got)
	}
	if total < 100 {
		t.Errorf("only %d paths were compared", total)
	}
	return last
}

// tripleList is a program's own source.
type tripleList []rdf.Triple

func (tripleList) Symmetric() bool { return true }

func (l tripleList) Steps(_ context.Context, node rdf.Term, want source.Labels) (steps []source.Step, _ error) {
	for _, t := range l {
		if t.Subject == node && want.Has(t.Predicate, false) {
			steps = append(steps, source.Step{From: node, Predicate: t.Predicate, To: t.Object})
		}
		if t.Object == node && want.Has(t.Predicate, true) {
			steps = append(steps, source.Step{From: node, Predicate: t.Predicate, To: t.Subject, Inverse: true})
		}
	}
	return steps, nil
}

func TestRanksDegreesAndTestsOnEveryKindOfSource(t *testing.T) {
	data := append(multigraph(5, 12, 30), rdf.Triple{Subject: pathNode(3), Predicate: pathNode("q"), Object: pathNode(3)})
	file := func(t *testing.T, data []rdf.Triple) []string { return []string{triplesFile(t, data)} }
	endpoint := func(t *testing.T, data []rdf.Triple) []string { return federate(t, [][]rdf.Triple{data}).urls }
	for name, open := range map[string]func(*testing.T) traverse.Options{
		"file":     func(t *testing.T) traverse.Options { return traverse.Options{Data: file(t, data)} },
		"endpoint": func(t *testing.T) traverse.Options { return traverse.Options{Endpoints: endpoint(t, data)} },
		"endpoints": func(t *testing.T) traverse.Options {
			return traverse.Options{Endpoints: federate(t, splitAtRandom(data, 3)).urls}
		},
		"own": func(*testing.T) traverse.Options { return traverse.Options{Sources: []source.Source{tripleList(data)}} },
		"file and endpoint": func(t *testing.T) traverse.Options {
			return traverse.Options{Data: file(t, data[:20]), Endpoints: endpoint(t, data[10:])}
		},
		"index": func(t *testing.T) traverse.Options {
			name := t.TempDir() + "/graph.ldw"
			if _, err := local.Build(t.Context(), file(t, data), name, local.BuildOptions{}); err != nil {
				t.Fatal(err)
			}
			return traverse.Options{Data: []string{name}}
		},
		"documents": func(t *testing.T) traverse.Options {
			return traverse.Options{Mirrors: testweb.Start(t, data, testweb.Options{}).Mirrors()}
		},
		"fallback": func(t *testing.T) traverse.Options {
			web := testweb.Start(t, data, testweb.Options{Incoming: func(rdf.Triple) bool { return false }})
			return traverse.Options{Mirrors: web.Mirrors(), Fallbacks: map[string][]string{"http://a.example/": endpoint(t, data)}}
		},
		"Virtuoso": func(t *testing.T) traverse.Options {
			return traverse.Options{Endpoints: []string{testendpoint.Virtuoso(t, data, 0).URL}}
		},
		"fragments": func(t *testing.T) traverse.Options {
			return traverse.Options{Endpoints: []string{"tpf@" + testendpoint.Fragments(t, data).URL}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			notes := checkRanks(t, data, open(t)).Notes
			if slices.ContainsFunc(notes, func(n traverse.Note) bool { return n.Kind == "degree-from-documents" }) != (name == "documents") {
				t.Errorf("the notes are %+v", notes)
			}
		})
	}
}

func TestAPathShowsWhyItsTestsHeld(t *testing.T) {
	e := pathEngine(t, traverse.Options{Data: []string{triplesFile(t, testweb.Turtle(t, ":s :p :a, :b . :a :p :t ; :is :Film . :b :p :t ."))}})
	paths := allResults(t, e.Paths(t.Context(), pathNode("s"), pathNode("t"), traverse.PathOptions{Via: pathRoute(t, ":p/[:is :Film]/:p/![:p]")}))
	var got []string
	for _, p := range paths {
		for _, test := range p.Tests() {
			got = append(got, fmt.Sprint(test.After, test.Node, " ", test.Text, " ", len(test.Path)))
		}
	}
	if text := strings.ReplaceAll(strings.Join(got, ", "), "http://a.example/", ""); text != "1 <a> [<is> <Film>] 1, 2 <t> ![<p>] 0" {
		t.Errorf("got %s", text)
	}
}

func TestATestOnAPathReachesALiteralHoweverTheServerSpellsIt(t *testing.T) {
	data := testweb.Turtle(t, ":s :p :a, :b . :a :p :t ; :flag true . :b :p :t ; :flag false .")
	e := pathEngine(t, traverse.Options{Endpoints: []string{testendpoint.Virtuoso(t, data, 0).URL}, NoCache: true})
	paths := allResults(t, e.Paths(t.Context(), pathNode("s"), pathNode("t"), traverse.PathOptions{Via: pathRoute(t, ":p/[:flag true]/:p")}))
	if got := routesOf(paths); !slices.Equal(got, []string{"sat"}) {
		t.Errorf("got %q", got)
	}
}

func TestANegatedTestOnAPathProvesNoAbsenceByAGapOrTooSoon(t *testing.T) {
	data := testweb.Turtle(t, ":s :p :t .")
	o := traverse.PathOptions{Via: pathRoute(t, ":p/![:ended]")}
	broken := testweb.Start(t, data, testweb.Options{Fault: func(url string, _ int) testweb.Fault {
		if strings.HasSuffix(url, "/t") {
			return testweb.Missing
		}
		return testweb.None
	}})
	run := pathEngine(t, traverse.Options{Mirrors: broken.Mirrors()}).Paths(t.Context(), pathNode("s"), pathNode("t"), o)
	if paths := allResults(t, run); len(paths) > 0 || run.Report().Complete {
		t.Errorf("with a gap got %+v and the report %+v", paths, run.Report())
	}

	// Only a document that is read after the test was first made says that t has ended.
	web := testweb.Start(t, testweb.Turtle(t, ":s :p :t, :a . :a :p :b . :b :p :c ."), testweb.Options{})
	web.Serve("http://a.example/c", "text/turtle", "<t> <ended> <c> .")
	o.Via = pathRoute(t, ":p+/![:ended]")
	for trustAll, want := range map[bool]int{false: 1, true: 0} {
		e := pathEngine(t, traverse.Options{Mirrors: web.Mirrors(), TrustAll: trustAll})
		if paths := allResults(t, e.Paths(t.Context(), pathNode("s"), pathNode("t"), o)); len(paths) != want {
			t.Errorf("with TrustAll %v got %+v", trustAll, paths)
		}
	}
}
