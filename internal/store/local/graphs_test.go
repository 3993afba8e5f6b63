package local_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/rdf"
)

const format1 = "../sketch/testdata/format1.ldw"

// randomQuads has triples that are in several graphs, and graphs of very different sizes.
func randomQuads(seed uint64, count int) (quads []local.Quad) {
	r := rand.New(rand.NewPCG(seed, 1))
	for _, t := range groundTriples(seed%2, count) {
		for range r.IntN(3) {
			names := []rdf.Term{{}, iri("large"), iri("large"), iri("hub"), iri(fmt.Sprint("g", r.IntN(20)))}
			quads = append(quads, local.Quad{Triple: t, Graph: names[r.IntN(len(names))]})
		}
	}
	return quads
}

func nquads(quads []local.Quad) string {
	var b strings.Builder
	for _, q := range quads {
		line := strings.TrimSuffix(q.Triple.String(), ".")
		if !q.Graph.IsZero() {
			line += q.Graph.String()
		}
		b.WriteString(line + " .\n")
	}
	return b.String()
}

func checkGraphs(t *testing.T, v graph.Whole, quads []local.Quad, choices ...[]rdf.Term) {
	t.Helper()
	graphsOf, names := map[rdf.Triple][]graph.ID{}, []graph.ID{}
	for _, q := range quads {
		if graphsOf[q.Triple] = slices.Clip(graphsOf[q.Triple]); !q.Graph.IsZero() {
			graphsOf[q.Triple], names = append(graphsOf[q.Triple], v.ID(q.Graph)), append(names, v.ID(q.Graph))
		}
	}
	distinct := func(ids []graph.ID) []graph.ID { return slices.Compact(slices.Sorted(slices.Values(ids))) }
	if got := must(v.Graphs()); !slices.Equal(got, distinct(names)) || !sameItems(triplesOf(v), slices.Collect(maps.Keys(graphsOf))) {
		t.Fatalf("graphs = %v, want %v; or the union is wrong", got, distinct(names))
	}
	for triple, want := range graphsOf {
		s, p, o := v.ID(triple.Subject), v.ID(triple.Predicate), v.ID(triple.Object)
		for _, e := range []graph.Edge{{From: s, Arc: graph.Arc{Predicate: p, To: o}}, {From: o, Arc: graph.Arc{Predicate: p, To: s, Inverse: true}}} {
			if got := v.GraphsOf([]graph.ID{99}, e); !slices.Equal(got[1:], distinct(want)) || got[0] != 99 {
				t.Fatalf("graphs of %v = %v, want %v", triple, got, distinct(want))
			}
		}
	}
	all := graph.NewFilter(v, graph.AllLabels())
	for _, chosen := range choices {
		var ids []graph.ID
		for _, name := range chosen {
			ids = append(ids, v.ID(name))
		}
		w := v.Within(ids...)
		for node := graph.ID(1); int(node) <= v.Len(); node++ {
			want := slices.DeleteFunc(v.Arcs(nil, node, all), func(a graph.Arc) bool {
				triple := rdf.Triple{Subject: v.Term(node), Predicate: v.Term(a.Predicate), Object: v.Term(a.To)}
				if a.Inverse {
					triple.Subject, triple.Object = triple.Object, triple.Subject
				}
				return !slices.ContainsFunc(graphsOf[triple], func(g graph.ID) bool { return slices.Contains(ids, g) })
			})
			if got := w.Arcs(nil, node, all); !sameItems(got, want) {
				t.Fatalf("arcs of %v within %v = %v, want %v", v.Term(node), chosen, got, want)
			}
		}
		checkWhole(t, w)
	}
}

func TestNamedGraphs(t *testing.T) {
	first, second := randomQuads(0, 400), randomQuads(2, 400)
	a, b := writeFile(t, "a.nq", nquads(first)), writeFile(t, "b.nq", nquads(second))
	index := build(t, local.OpenOptions{}, a, b)
	if !bytes.Equal(must(os.ReadFile(index)), must(os.ReadFile(build(t, local.OpenOptions{Memory: 9000}, a, b)))) {
		t.Error("less memory gives another file")
	}
	for kind, files := range map[string][]string{
		"files": {a, b}, "index": {index}, "overlay": {a, build(t, local.OpenOptions{}, b)},
		"rebuilt": {build(t, local.OpenOptions{}, build(t, local.OpenOptions{}, a), b)},
	} {
		t.Run(kind, func(t *testing.T) {
			checkGraphs(t, open(t, local.OpenOptions{}, files...).View(), slices.Concat(first, second),
				nil, []rdf.Term{iri("absent")}, []rdf.Term{iri("g3")}, []rdf.Term{iri("large"), iri("hub"), iri("large")})
		})
	}
}

func TestALargeNamedGraph(t *testing.T) {
	var quads []local.Quad
	for i := range 22_000 {
		triple := rdf.Triple{Subject: iri(fmt.Sprint(i % 101)), Predicate: iri(fmt.Sprint("p", i%7)), Object: iri(fmt.Sprint(i % 53))}
		quads = append(quads, local.Quad{Triple: triple, Graph: iri([]string{"small", "large"}[min(i%5, 1)])})
	}
	checkGraphs(t, local.FromQuads("g", quads).View(), quads, []rdf.Term{iri("large")})
}

func TestFormat1AnswersOrRefuses(t *testing.T) {
	v := open(t, local.OpenOptions{}, format1).View()
	checkWhole(t, v)
	if c := v.Counts(graph.None); c.Triples != 18 || c.Exact {
		t.Errorf("counts = %+v", c)
	}
	other := writeFile(t, "g.nt", "<http://example.org/a> <http://www.w3.org/2000/01/rdf-schema#label> 'Ada' .")
	for _, files := range [][]string{{format1}, {other, format1}, {build(t, local.OpenOptions{}, format1)}} {
		if _, err := open(t, local.OpenOptions{}, files...).View().Graphs(); !errors.Is(err, local.ErrGraphsMerged) {
			t.Errorf("graphs of %v: error %v", files, err)
		}
	}
	v = open(t, local.OpenOptions{}, format1, other).View()
	checkWhole(t, v)
	if got := must(v.FindNames(t.Context(), "ada", 5)); len(got) != 1 || v.Term(got[0].Node) != iri("a") {
		t.Errorf("found %v", got)
	}
}

func TestTripleTermsKeepTheirBlankNodes(t *testing.T) {
	const text = "@prefix : <http://example.org/> . _:b :p :o . :s :says <<( _:b :p <<( :x :y _:b )>> )>> ."
	a, b := writeFile(t, "a.ttl", text), writeFile(t, "b.ttl", text)
	index := build(t, local.OpenOptions{}, a)
	for _, files := range [][]string{{a, b}, {index, b}, {build(t, local.OpenOptions{}, index, build(t, local.OpenOptions{}, b))}} {
		v := open(t, local.OpenOptions{}, files...).View()
		said := v.Arcs(nil, v.ID(iri("s")), graph.NewFilter(v, graph.AllLabels()))
		for _, arc := range said {
			outer, _ := v.Term(arc.To).Triple()
			inner, _ := outer.Object.Triple()
			if v.Kind(arc.To) != rdf.KindTriple || v.ID(v.Term(arc.To)) != arc.To || inner.Object != outer.Subject || v.Degree(v.ID(outer.Subject), false) != 1 {
				t.Errorf("%v: %v is not about its file's blank node", files, v.Term(arc.To))
			}
		}
		if len(said) != 2 {
			t.Errorf("%v: %d triple terms", files, len(said))
		}
	}
}

func TestTheFirstMeaningOfAPrefixIsKept(t *testing.T) {
	a := writeFile(t, "a.ttl", "@prefix x: <urn:a:> . @prefix : <urn:empty:> . x:s x:p :o .")
	b := writeFile(t, "b.ttl", "@prefix x: <urn:b:> . @prefix y: <urn:y:> . x:s x:p y:o .")
	want := rdf.Prefixes{"x": "urn:a:", "": "urn:empty:", "y": "urn:y:"}
	for _, files := range [][]string{
		{a, b}, {build(t, local.OpenOptions{}, a, b)}, {build(t, local.OpenOptions{}, a), b}, {a, build(t, local.OpenOptions{}, b)},
		{build(t, local.OpenOptions{}, build(t, local.OpenOptions{}, a), b)},
	} {
		if got := open(t, local.OpenOptions{}, files...).Prefixes(); !maps.Equal(got, want) {
			t.Errorf("%v: %v", files, got)
		}
	}
}
