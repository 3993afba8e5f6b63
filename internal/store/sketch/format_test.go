package sketch_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/store/sketch"
	"github.com/ldwalk/ldwalk/rdf"
)

// format1 has every section of the first format. Every release must read it.
const format1 = "testdata/format1.ldw"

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
	if gaps := g.Gaps(); len(gaps) != 1 || gaps[0].URL != "format1.ttl" || gaps[0].Reason != ledger.Syntax || !strings.HasPrefix(gaps[0].Detail, "line 10") {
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

// resealed returns format1 with noise laid over one section, and good checksums.
func resealed(section, at uint8, noise []byte) []byte {
	names := []string{"terms", "terms.at", "out", "out.at", "in", "in.at", "shape", "gaps", "to", "to.at", "from", "from.at", "sketch"}
	f := must(blockfile.Open(format1, must(os.ReadFile(format1)), false))
	var file bytes.Buffer
	w := blockfile.NewWriter(&file)
	for i, name := range names {
		data := f.Section(name).Bytes(0, f.Section(name).Size)
		for j := 0; i == int(section)%len(names) && j < len(noise); j++ {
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
	for section := range uint8(13) {
		for _, at := range []uint8{0, 1, 8, 24, 70} {
			f.Add(section, at, []byte{0xFF, 0x93})
		}
	}
	f.Fuzz(func(t *testing.T, section, at uint8, noise []byte) {
		for _, file := range [][]byte{resealed(section, at, noise), append([]byte(blockfile.Magic), noise[min(len(noise), len(blockfile.Magic)):]...)} {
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
		// Damage shows in the view's error.
		_, _ = sketch.Paths(g, v, methods[node%4], node, graph.ID(v.Len())-node)
	}
	return v.Err()
}
