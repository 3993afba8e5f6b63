package local_test

import (
	"bytes"
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/local"
)

// smallIndex returns the path and bytes of an index of several blocks, and its model.
func smallIndex(t *testing.T) (string, []byte, model) {
	triples := groundTriples(5, 9000)
	path := build(t, local.OpenOptions{}, writeFile(t, "g.nt", ntriples(triples)))
	return path, must(os.ReadFile(path)), model{}.add(path, triples)
}

// firstError reads a whole index, and fails the test at an answer that is wrong
// and comes with no error.
func firstError(t *testing.T, path string, m model) error {
	g, err := local.Open(t.Context(), []string{path}, local.OpenOptions{})
	if err != nil {
		return err
	}
	v := g.View()
	for term, want := range m {
		got := stepsOf(v, v.ID(term), graph.AllLabels())
		if err := v.Err(); err != nil {
			return err
		}
		if !slices.EqualFunc(sorted(got), sorted(want), func(a, b graph.Step) bool { return a.To == b.To && a.Predicate == b.Predicate }) {
			t.Fatalf("wrong arcs for %v, and no error", term)
		}
	}
	return nil
}

func sorted(steps []graph.Step) []graph.Step {
	return slices.SortedFunc(slices.Values(steps), func(a, b graph.Step) int {
		return strings.Compare(a.Predicate.Key()+" "+a.To.Key(), b.Predicate.Key()+" "+b.To.Key())
	})
}

func TestDamageIsAnErrorAndNeverAWrongAnswer(t *testing.T) {
	_, data, m := smallIndex(t)
	var places []int
	for at := 0; at < len(data); at += 1 + min(at, len(data)-at, 4000)/2 {
		places = append(places, at)
	}
	for _, at := range places {
		flipped := slices.Clone(data)
		flipped[at] ^= 0x10
		for how, content := range map[string][]byte{"flipped": flipped, "cut": data[:at], "lost": slices.Delete(slices.Clone(data), at, at+1)} {
			path := writeFile(t, "g.ldw", string(content))
			err := firstError(t, path, m)
			if !errors.Is(err, blockfile.ErrDamaged) && !errors.Is(err, blockfile.ErrNewer) || !strings.Contains(err.Error(), path) {
				t.Fatalf("%s at byte %d of %d: %v", how, at, len(data), err)
			}
		}
	}
}

func TestKindsOfDamageAreNamed(t *testing.T) {
	_, data, m := smallIndex(t)
	newer := slices.Clone(data)
	newer[len(blockfile.Magic)]++
	for want, content := range map[string][]byte{
		"newer ldwalk (format 3":   newer,
		"truncated":                data[:len(data)/2],
		"does not start as an ind": bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")),
	} {
		if err := firstError(t, writeFile(t, "g", string(content)), m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

// damagedStart is an index whose first block, which opening does not read, is damaged.
func damagedStart(t *testing.T) string {
	_, data, _ := smallIndex(t)
	data[100]++
	return writeFile(t, "g.ldw", string(data))
}

func TestDamageEndsALookUp(t *testing.T) {
	run := lookup.NewRun(graph.AllLabels(), new(ledger.Ledger), 1)
	ask := lookup.Ask{Node: run.Terms.ID(iri("hub")), Want: lookup.Forward}
	lane := open(t, local.OpenOptions{}, damagedStart(t)).Open(run).Plan(nil, ask)[0].Lane
	err := lane.LookUp(t.Context(), []lookup.Ask{ask}, func(int, lookup.Result) { t.Error("a result was delivered") })
	if !errors.Is(err, blockfile.ErrDamaged) {
		t.Errorf("error = %v", err)
	}
}

func TestDamageIsNotCopiedIntoANewIndex(t *testing.T) {
	path := damagedStart(t)
	if _, err := local.Build(t.Context(), []string{path}, path, local.BuildOptions{}); !errors.Is(err, blockfile.ErrDamaged) {
		t.Errorf("error = %v", err)
	}
}

func TestTruncationWhileOpen(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let a mapped file be truncated")
	}
	path, _, _ := smallIndex(t)
	v := open(t, local.OpenOptions{}, path).View()
	hub, all := v.ID(iri("hub")), graph.NewFilter(v, graph.AllLabels())
	v.Arcs(nil, hub, all)
	must(0, os.Truncate(path, 0))
	if arcs := v.Arcs(nil, hub, all); len(arcs)+v.Degree(hub, true)+len(v.Survey(t.Context(), hub)) > 0 || !v.Term(hub).IsZero() {
		t.Error("an empty file still has arcs or terms")
	}
	if err := v.Err(); !errors.Is(err, blockfile.ErrDamaged) {
		t.Errorf("error = %v", err)
	}
}

func TestViewsOutliveClose(t *testing.T) {
	path, _, m := smallIndex(t)
	g := open(t, local.OpenOptions{}, path)
	v := g.View()
	must(0, errors.Join(g.Close(), g.Close()))
	runtime.GC()
	if got := stepsOf(v, v.ID(iri("hub")), graph.AllLabels()); !sameItems(got, m[iri("hub")]) || v.Err() != nil {
		t.Errorf("after Close a view gives %d arcs of %d, and the error %v", len(got), len(m[iri("hub")]), v.Err())
	}
	if late := g.View(); !errors.Is(late.Err(), local.ErrClosed) || late.Len() != 0 || late.Origin(0) != path {
		t.Errorf("a view made after Close has %d terms and the error %v", late.Len(), late.Err())
	}
}

func TestViewsShareAGraphWhileItCloses(t *testing.T) {
	path, _, m := smallIndex(t)
	g := open(t, local.OpenOptions{}, path)
	var readers sync.WaitGroup
	for range 4 {
		v := g.View()
		readers.Go(func() {
			if got := stepsOf(v, v.ID(iri("hub")), graph.AllLabels()); !sameItems(got, m[iri("hub")]) {
				t.Errorf("%d arcs of %d; error %v", len(got), len(m[iri("hub")]), v.Err())
			}
			must(0, g.Close())
		})
	}
	readers.Wait()
}
