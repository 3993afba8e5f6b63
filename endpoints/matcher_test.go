package endpoints_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/dev/testendpoint"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

func public(t testing.TB, address string) *endpoints.Endpoint {
	t.Helper()
	client, err := fetch.New(fetch.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	e, err := endpoints.New(client, address)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func open(t testing.TB, address string) lookup.Source { return lookup.Of(public(t, address)) }

func matcherOver(t *testing.T, src lookup.Source) (graph.Matcher, *lookup.Run) {
	run := lookup.NewRun(graph.AllLabels(), &ledger.Ledger{}, 4)
	view := expand.New(t.Context(), src, run)
	t.Cleanup(view.Close)
	return graph.MatcherOf(view), run
}

// naive has every edge of a graph in a list.
type naive []graph.Edge

func (n naive) match(p graph.Pattern) []graph.Edge {
	return slices.DeleteFunc(slices.Clone(n), func(e graph.Edge) bool {
		return !p.Filter.Has(e.Predicate, e.Inverse) || p.From != nil && !slices.Contains(p.From, e.From) || p.To != nil && !slices.Contains(p.To, e.To)
	})
}

func (n naive) walks(names graph.Names, from []graph.ID, steps []*graph.Filter, to []graph.ID) (all [][]graph.Edge) {
	if len(steps) == 1 {
		return slices.Collect(slices.Chunk(n.match(graph.Pattern{From: from, Filter: steps[0], To: to}), 1))
	}
	for _, e := range n.match(graph.Pattern{From: from, Filter: steps[0]}) {
		for _, rest := range n.walks(names, []graph.ID{e.To}, steps[1:], to) {
			back := rest[0].To == e.From && rest[0].Predicate == e.Predicate && rest[0].Inverse != e.Inverse
			if !back && names.Kind(e.To) != rdf.KindLiteral {
				all = append(all, append([]graph.Edge{e}, rest...))
			}
		}
	}
	return all
}

func spelt(walks ...[]graph.Edge) (lines []string) {
	for _, walk := range walks {
		line := ""
		for _, e := range walk {
			line += fmt.Sprint(e.From, e.Predicate, e.Inverse, e.To, ";")
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}

// checkMatcher compares random calls with what a list of the edges gives.
func checkMatcher(t *testing.T, triples []rdf.Triple, trials int, src lookup.Source) {
	m, run := matcherOver(t, src)
	var all naive
	for _, triple := range triples {
		e := graph.Edge{From: run.Terms.ID(triple.Subject), Arc: graph.Arc{Predicate: run.Terms.ID(triple.Predicate), To: run.Terms.ID(triple.Object)}}
		if !slices.Contains(all, e) {
			all = append(all, e, lookup.Reversed(e))
		}
	}
	r := rand.New(rand.NewPCG(5, 0))
	nodes := func(most int) (ids []graph.ID) {
		for range 1 + r.IntN(most) {
			ids = append(ids, all[r.IntN(len(all))].From)
		}
		return slices.Compact(slices.Sorted(slices.Values(ids)))
	}
	filter := func() *graph.Filter {
		set := func() graph.Set[rdf.Term] {
			return graph.Set[rdf.Term]{Members: []rdf.Term{a("p"), a("q"), a("r")}[r.IntN(3):][:r.IntN(2)], Except: r.IntN(2) == 0}
		}
		return graph.NewFilter(run.Terms, graph.Labels{Out: set(), In: set()})
	}
	joined := 0
	for trial := range trials {
		from, f, limit := nodes(90), filter(), 1+r.IntN(20)
		degrees, err := m.Degrees(t.Context(), from, f, limit)
		for i, node := range from {
			arcs := slices.DeleteFunc(all.match(graph.Pattern{From: from[i : i+1], Filter: f}), func(e graph.Edge) bool {
				return e.Inverse && e.To == node && f.Out.Has(e.Predicate)
			})
			if err != nil || degrees[i] != min(len(arcs), limit) {
				t.Fatalf("trial %d: %s has %d arcs by %+v, but Degrees up to %d gave %v (%v)", trial, run.Terms.Term(node), len(arcs), f, limit, degrees, err)
			}
		}
		for _, p := range []graph.Pattern{
			{From: from, Filter: f, To: nodes(30)}, {From: nodes(1), Filter: f, To: from}, {From: from, Filter: f, To: nodes(1)},
			{From: nodes(5), Filter: f}, {Filter: &graph.Filter{Out: f.Out}},
		} {
			want := spelt(slices.Collect(slices.Chunk(all.match(p), 1))...)
			edges, err := graph.AllEdges(t.Context(), m.Match(p))
			if got := spelt(slices.Collect(slices.Chunk(edges, 1))...); err != nil || !slices.Equal(got, want) {
				t.Fatalf("trial %d: Match(%+v) gave %d edges of %d (%v)", trial, p, len(got), len(want), err)
			}
			if n, err := m.Count(t.Context(), p, limit); err != nil || n < min(len(want), limit) || n > min(2*len(want), limit) {
				t.Fatalf("trial %d: Count(%+v) up to %d gave %d of %d (%v)", trial, p, limit, n, len(want), err)
			}
		}
		from, to, steps := nodes(3), nodes(3), []*graph.Filter{filter(), filter(), filter()}[:1+trial%3]
		want := spelt(all.walks(run.Terms, from, steps, to)...)
		walks, err := m.Between(t.Context(), from, steps, to, limit)
		if errors.Is(err, errors.ErrUnsupported) && len(steps) == 3 {
			continue
		}
		got := slices.Compact(spelt(walks...))
		if joined += len(got); err != nil || len(got) != min(len(want), limit) || slices.ContainsFunc(got, func(w string) bool { return !slices.Contains(want, w) }) {
			t.Fatalf("trial %d: Between up to %d gave %v of %v (%v)", trial, limit, got, want, err)
		}
	}
	if joined == 0 {
		t.Error("no walk was compared")
	}
}

func TestTheMatcherAgreesWithAListOfEdges(t *testing.T) {
	triples := randomGraph(2, 40, 200)
	at := func(triples []rdf.Triple, quirks testendpoint.Options) lookup.Source {
		return open(t, testendpoint.Start(t, triples, quirks).URL)
	}
	for name, src := range map[string]lookup.Source{
		"a marked cap":           at(triples, testendpoint.Options{MaxRows: 50}),
		"a silent cap, shuffled": at(triples, testendpoint.Options{MaxRows: 50, Silent: true, Shuffle: true}),
		"a union that overlaps":  lookup.Union{at(triples[:130], testendpoint.Options{}), local.FromTriples("", triples[90:])},
	} {
		t.Run(name, func(t *testing.T) { checkMatcher(t, triples, 12, src) })
	}
}

func TestTheLabelsOfAHubAreCountedWithoutReadingIt(t *testing.T) {
	triples := append(links(a("hub"), 6000), rdf.Triple{Subject: a("last"), Predicate: a("q"), Object: a("hub")})
	m, run := matcherOver(t, open(t, testendpoint.Start(t, triples, testendpoint.Options{}).URL))
	counts, err := m.LabelCounts(t.Context(), run.Terms.ID(a("hub")), 1000)
	if err != nil || len(counts) != 2 || !counts[0].More || counts[0].Count != 1000 || len(counts[0].Examples) != 3 ||
		counts[1].More || counts[1].Count != 1 || run.Ledger.Triples.Load() > 1100 {
		t.Errorf("%+v (%v) from %d rows", counts, err, run.Ledger.Triples.Load())
	}
}

func TestAPatternWithNoBoundEndGivesBlankNodesThatCanBeFollowed(t *testing.T) {
	triples := testweb.Turtle(t, blanks)
	o, file := only(testendpoint.Start(t, triples, testendpoint.Options{}).URL), asFile(t, triples)
	for _, q := range []string{`SELECT ?s ?v { ?s :p ?b . ?b :q ?v }`, `SELECT ?v { ?b :q ?v }`} {
		got, report := selectRows(t, o, q)
		if want, _ := selectRows(t, file, q); !slices.Equal(got, want) || !report.Complete {
			t.Errorf("%s: got %q, want %q; %+v", q, got, want, report)
		}
	}
}
