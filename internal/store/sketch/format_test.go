package sketch_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// format1 has every section of the first format. Every release must read it.
const format1 = "testdata/format1.ldw"

// format2 has every section of the second, likewise.
const format2 = "testdata/format2.ldw"

// steps returns all of a graph's arcs, with the one blank node's label left out.
func steps(v graph.Whole) (all []string) {
	name := func(id graph.ID) string {
		if v.Kind(id) == rdf.KindBlank {
			return "[]"
		}
		return v.Term(id).String()
	}
	for node := graph.ID(1); int(node) <= v.Len(); node++ {
		for _, arc := range v.Arcs(nil, v.ID(v.Term(node)), graph.NewFilter(v, graph.AllLabels())) {
			all = append(all, name(node)+map[bool]string{true: "^"}[arc.Inverse]+name(arc.Predicate)+name(arc.To))
		}
	}
	slices.Sort(all)
	return all
}

func TestFormat1StaysReadable(t *testing.T) {
	g := open(t, format1)
	v := g.View()
	if got, want := steps(v), steps(open(t, "testdata/format1.ttl").View()); len(got) != 2*18 || !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
	if gaps := g.Gaps(); len(gaps) != 1 || gaps[0].URL != "format1.ttl" || gaps[0].Reason != source.Syntax || !strings.HasPrefix(gaps[0].Detail, "line 10") {
		t.Errorf("gaps = %v", gaps)
	}
	from, to := v.ID(rdf.IRI("http://example.org/a")), v.ID(rdf.IRI("http://example.org/h"))
	for _, method := range methods {
		paths := must(sketch.Paths(g, v, method, from, to))
		checkPaths(t, v, method, from, to, paths)
		if len(paths[0]) != 5 {
			t.Errorf("%s: %v", method, paths[0])
		}
	}
}

func TestFormat2StaysReadable(t *testing.T) {
	g := open(t, format2)
	v := g.View()
	if got, want := steps(v), steps(open(t, format1, "testdata/format2.trig").View()); len(got) != 2*24 || !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
	id := func(name string) graph.ID { return v.ID(rdf.IRI("http://example.org/" + name)) }
	next := graph.Filter{Out: graph.Set[graph.ID]{Members: []graph.ID{id("next")}}}
	if c := v.Counts(id("next")); c != (graph.Counts{Triples: 12, Subjects: 12, Objects: 12, Exact: true}) || v.Starts(&next, nil)() != id("a") {
		t.Errorf("counts = %+v, or the first subject is wrong", c)
	}
	if got := v.GraphsOf(nil, graph.Edge{From: id("a"), Arc: graph.Arc{Predicate: id("next"), To: id("b")}}); !slices.Equal(got, []graph.ID{id("g1"), id("g2")}) {
		t.Errorf("graphs = %v", got)
	}
	if w := v.Within(id("g2")); w.Degree(id("a"), false) != 1 || w.Degree(id("c"), false) != 1 || w.Degree(id("b"), false) != 0 {
		t.Error("the graph g2 has other triples")
	}
	if _, err := v.Graphs(); !errors.Is(err, local.ErrGraphsMerged) || g.Prefixes()["ex"] != "http://example.org/" || len(g.Gaps()) != 1 {
		t.Errorf("error %v, prefixes %v, gaps %v", err, g.Prefixes(), g.Gaps())
	}
	if found := must(v.FindNames(t.Context(), "zola emi", 5)); len(found) != 2 || found[0].Node != id("a") || found[1].Node != id("d") {
		t.Errorf("found %v", found)
	}
	checkPaths(t, v, methods[0], id("a"), id("h"), must(sketch.Paths(g, v, methods[0], id("a"), id("h"))))
}

var sections = strings.Fields(`terms terms.at out out.at in in.at shape gaps to to.at from from.at sketch
	preds out.by in.by counts quads quads.at named named.at prefixes merged names names.of names.by words.by`)

// resealed returns a sample with noise laid over one section, and good checksums.
func resealed(sample string, section, at uint8, noise []byte) []byte {
	f := must(blockfile.Open(sample, must(os.ReadFile(sample)), false))
	var file bytes.Buffer
	w := blockfile.NewWriter(&file)
	for i, name := range sections {
		if f.Section(name) == nil && sample == format1 {
			continue
		}
		data := f.Section(name).Bytes(0, f.Section(name).Size)
		for j := 0; i == int(section)%len(sections) && j < len(noise); j++ {
			data[(int(at)+j)%len(data)] ^= noise[j]
		}
		w.Begin(name)
		must(w.Write(data))
	}
	must(0, w.Close())
	return file.Bytes()
}

// FuzzIndex gets past the checksums, to show that no file makes a reader panic,
// hang or hand out an ID that the graph lacks. It takes its input as a whole file too.
func FuzzIndex(f *testing.F) {
	f.Add(uint8(0), uint8(0), must(os.ReadFile(format1)))
	for section := range uint8(len(sections)) {
		for _, at := range []uint8{0, 1, 8, 24, 70} {
			f.Add(section, at, []byte{0xFF, 0x93})
		}
	}
	f.Fuzz(func(t *testing.T, section, at uint8, noise []byte) {
		for _, file := range [][]byte{
			resealed(format1, section, at, noise), resealed(format2, section, at, noise),
			append([]byte(blockfile.Magic), noise[min(len(noise), len(blockfile.Magic)):]...),
		} {
			g, err := local.Open(t.Context(), []string{writeFile(t, string(file))}, local.OpenOptions{})
			if err == nil {
				err = readAll(t, g)
			}
			if err != nil && !errors.Is(err, blockfile.ErrDamaged) && !errors.Is(err, blockfile.ErrNewer) {
				t.Fatal(err)
			}
		}
	})
}

func readAll(t *testing.T, g *local.Graph) error {
	defer g.Close()
	v := g.View()
	all := graph.NewFilter(v, graph.AllLabels())
	for node := graph.ID(1); int(node) <= v.Len(); node++ {
		v.ID(v.Term(node))
		v.Survey(t.Context(), node)
		v.Arcs(nil, node, &graph.Filter{In: graph.Set[graph.ID]{Members: []graph.ID{node}, Except: true}})
		for _, arc := range v.Arcs(nil, node, all) {
			if min(arc.To, arc.Predicate) == graph.None || int(max(arc.To, arc.Predicate)) > v.Len() || v.Origin(arc.Origin) == "" {
				t.Fatalf("the arc %v is not within the %d terms", arc, v.Len())
			}
		}
		for _, arc := range v.Within(node).Joining(v.Arcs(nil, node, all), node, node, all) {
			for _, name := range v.GraphsOf(nil, graph.Edge{From: node, Arc: arc}) {
				v.Term(v.Within(name).Starts(all, nil)())
			}
		}
		v.Counts(node)
		for next := v.Starts(&graph.Filter{In: graph.Set[graph.ID]{Members: []graph.ID{node}}}, nil); !v.Term(next()).IsZero(); {
			v.SomeArcs(nil, node, all, 1, 1)
		}
		// Damage shows in the view's error.
		_, _ = sketch.Paths(g, v, methods[node%4], node, graph.ID(v.Len())-node)
	}
	g.Index().Graphs()
	found, err := v.FindNames(t.Context(), "zola e", 5)
	for _, m := range found {
		v.Term(m.Name)
	}
	return errors.Join(v.Err(), err)
}
