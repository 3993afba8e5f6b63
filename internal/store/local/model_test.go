package local_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

func iri(name string) rdf.Term { return rdf.IRI("http://example.org/" + name) }

func randomPredicate(r *rand.Rand) rdf.Term { return iri(fmt.Sprint("p", r.IntN(7))) }

// randomTriples has repeats, loops, one hub, and keys that are prefixes of each other.
func randomTriples(r *rand.Rand, count int) []rdf.Triple {
	node := func(kinds int) rdf.Term {
		name := fmt.Sprint(r.IntN(count/4 + 2))
		switch r.IntN(kinds) {
		case 0:
			return iri("hub")
		case 1:
			return rdf.Blank("b" + name)
		case 2:
			return rdf.IRI("URN:" + strings.Repeat("long", r.IntN(3)*80) + name)
		case 3:
			return randomPredicate(r)
		case 6:
			return rdf.Literal(strings.Repeat("\x00", r.IntN(20)))
		case 7:
			return rdf.LangLiteral("é\n"+name, "fr")
		}
		return iri(name)
	}
	triples := make([]rdf.Triple, count)
	for i := range triples {
		triples[i] = rdf.Triple{Subject: node(6), Predicate: randomPredicate(r), Object: node(8)}
	}
	return triples
}

func randomLabels(r *rand.Rand) graph.Labels {
	set := func() graph.Set[rdf.Term] {
		s := graph.Set[rdf.Term]{Except: r.IntN(2) == 0}
		for range r.IntN(4) {
			s.Members = append(s.Members, []rdf.Term{randomPredicate(r), randomPredicate(r), iri("absent"), iri("hub")}[r.IntN(4)])
		}
		return s
	}
	return graph.Labels{Out: set(), In: set()}
}

// model is the steps that leave each term, found the plain way.
type model map[rdf.Term][]graph.Step

// add adds the triples of a file. One that is there already keeps its source.
func (m model) add(file string, triples []rdf.Triple) model {
	seen := map[rdf.Triple]bool{}
	for _, steps := range m {
		for _, s := range steps {
			if !s.Inverse {
				seen[rdf.Triple{Subject: s.From, Predicate: s.Predicate, Object: s.To}] = true
			}
		}
	}
	for _, t := range triples {
		if !seen[t] {
			seen[t] = true
			m[t.Predicate] = slices.Clip(m[t.Predicate])
			m[t.Subject] = append(m[t.Subject], graph.Step{From: t.Subject, Predicate: t.Predicate, To: t.Object, Source: file})
			m[t.Object] = append(m[t.Object], graph.Step{From: t.Object, Predicate: t.Predicate, Inverse: true, To: t.Subject, Source: file})
		}
	}
	return m
}

func (m model) steps(node rdf.Term, labels graph.Labels) []graph.Step {
	return slices.DeleteFunc(slices.Clone(m[node]), func(s graph.Step) bool { return !labels.Has(s.Predicate, s.Inverse) })
}

func sameItems[T comparable](a, b []T) bool {
	count := map[T]int{}
	for _, x := range a {
		count[x]++
	}
	for _, x := range b {
		if count[x]--; count[x] < 0 {
			return false
		}
	}
	return len(a) == len(b)
}

func stepsOf(v graph.View, node graph.ID, labels graph.Labels) (steps []graph.Step) {
	for _, arc := range v.Arcs(nil, node, graph.NewFilter(v, labels)) {
		steps = append(steps, graph.Spell(v, graph.Edge{From: node, Arc: arc}))
	}
	return steps
}

// check compares everything that a graph can be asked with the model.
func (m model) check(t *testing.T, g *local.Graph) {
	t.Helper()
	v, r := g.View(), rand.New(rand.NewPCG(1, 2))
	if v.Len() != len(m) {
		t.Fatalf("Len = %d, want %d", v.Len(), len(m))
	}
	for id := graph.ID(1); int(id) <= v.Len(); id++ {
		term := v.Term(id)
		if _, ok := m[term]; !ok || v.ID(term) != id || v.Kind(id) != term.Kind() {
			t.Fatalf("ID %d is %v, of kind %v, whose ID is %d", id, term, v.Kind(id), v.ID(term))
		}
		for _, labels := range []graph.Labels{graph.AllLabels(), randomLabels(r), randomLabels(r)} {
			if got, want := stepsOf(v, id, labels), m.steps(term, labels); !sameItems(got, want) {
				t.Fatalf("arcs of %v with %v:\n got %v\nwant %v", term, labels, got, want)
			}
		}
		out := len(m.steps(term, graph.Labels{Out: graph.AllLabels().Out}))
		if v.Degree(id, false) != out || v.Degree(id, true) != len(m[term])-out {
			t.Fatalf("degrees of %v = %d, %d; want %d of %d forward", term, v.Degree(id, false), v.Degree(id, true), out, len(m[term]))
		}
		var labels []graph.Label
		for _, s := range m[term] {
			if l := (graph.Label{Predicate: s.Predicate, Inverse: s.Inverse}); !slices.Contains(labels, l) {
				labels = append(labels, l)
			}
		}
		if got := v.Survey(t.Context(), id); !sameItems(got, labels) {
			t.Fatalf("survey of %v = %v, want %v", term, got, labels)
		}
	}
	checkWhole(t, v)
	if err := v.Err(); err != nil {
		t.Fatal(err)
	}
}

func TestViewMatchesModel(t *testing.T) {
	for _, count := range []int{0, 1, 2, 15, 16, 17, 40, 300, 15_000} {
		triples := randomTriples(rand.New(rand.NewPCG(uint64(count), 0)), count)
		model{}.add("g", triples).check(t, local.FromTriples("g", triples))
	}
}

func TestSourceMatchesModel(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	triples := randomTriples(r, 300)
	m, g := model{iri("absent"): nil}.add("g", triples), local.FromTriples("g", triples)
	for range 10 {
		labels := randomLabels(r)
		run := lookup.NewRun(labels, new(ledger.Ledger), 1)
		session := g.Open(run)
		want := run.Alphabet.Mask(graph.NewFilter(run.Terms, labels))
		for term := range m {
			var got []graph.Step
			for _, task := range session.Plan(nil, lookup.Ask{Node: run.Terms.ID(term), Want: want}) {
				err := task.Lane.LookUp(t.Context(), []lookup.Ask{task.Ask}, func(_ int, result lookup.Result) {
					for _, e := range result.Edges {
						got = append(got, graph.Spell(run.Terms, e))
					}
				})
				if err != nil {
					t.Fatal(err)
				}
			}
			if want := m.steps(term, labels); !sameItems(got, want) {
				t.Fatalf("edges of %v with %v:\n got %v\nwant %v", term, labels, got, want)
			}
		}
	}
}

func TestAbsentTermsGetFreshIDs(t *testing.T) {
	g := local.FromTriples("g", []rdf.Triple{{Subject: iri("a"), Predicate: iri("p"), Object: iri("b")}})
	v := g.View()
	for i, term := range []rdf.Term{rdf.Literal("x"), iri("ab"), rdf.IRI("zzz:z")} {
		id := v.ID(term)
		if int(id) != 4+i || v.ID(term) != id || v.Term(id) != term || v.Kind(id) != term.Kind() {
			t.Errorf("%v got ID %d, which is %v", term, id, v.Term(id))
		}
		if steps := stepsOf(v, id, graph.AllLabels()); len(steps)+v.Degree(id, true) > 0 {
			t.Errorf("%v has arcs %v", term, steps)
		}
	}
	if id := g.View().ID(iri("other")); id != 4 {
		t.Errorf("a second view's first fresh ID is %d", id)
	}
	if v.ID(rdf.Term{}) != graph.None || !v.Term(graph.None).IsZero() {
		t.Error("None is not the zero term")
	}
}

func TestArcsDoesNotAllocate(t *testing.T) {
	v := local.FromTriples("g", randomTriples(rand.New(rand.NewPCG(4, 0)), 300)).View()
	hub, all := v.ID(iri("hub")), graph.NewFilter(v, graph.AllLabels())
	buf := v.Arcs(nil, hub, all)
	if n := testing.AllocsPerRun(10, func() { buf = v.Arcs(buf[:0], hub, all) }); n > 0 || len(buf) == 0 {
		t.Errorf("%v allocations for %d arcs", n, len(buf))
	}
}
