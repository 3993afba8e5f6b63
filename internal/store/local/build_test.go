package local_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/store/blockfile"
	"github.com/ldwalk/ldwalk/internal/store/index"
	"github.com/ldwalk/ldwalk/internal/store/local"
)

func TestMemoryDoesNotChangeTheIndex(t *testing.T) {
	for _, count := range []int{0, 1, 700} {
		triples := groundTriples(7, count)
		input := writeFile(t, "g.nt", ntriples(triples))
		want := must(os.ReadFile(build(t, local.OpenOptions{}, input)))
		for _, memory := range []int64{1, 3000, 100_000} {
			path := build(t, local.OpenOptions{Memory: memory}, input)
			model{}.add(path, triples).check(t, open(t, local.OpenOptions{}, path))
			if !bytes.Equal(must(os.ReadFile(path)), want) {
				t.Errorf("%d triples in %d bytes of memory give another file", count, memory)
			}
			if files := must(os.ReadDir(filepath.Dir(path))); len(files) != 1 {
				t.Errorf("left behind: %v", files)
			}
		}
	}
}

func TestFailedBuildLeavesTheOldIndex(t *testing.T) {
	input := writeFile(t, "g.nt", ntriples(groundTriples(1, 500)))
	path := build(t, local.OpenOptions{}, writeFile(t, "old.nt", ntriples(groundTriples(2, 20))))
	old, cause := must(os.ReadFile(path)), errors.New("enough")
	for _, stage := range []string{"reading", "writing", "extending"} {
		ctx, cancel := context.WithCancelCause(t.Context())
		_, err := local.Build(ctx, []string{input}, path, local.BuildOptions{
			OpenOptions: local.OpenOptions{Memory: 10_000, Progress: func(p local.Progress) {
				if p.Stage == stage {
					cancel(cause)
				}
			}},
			Extend: func(context.Context, *index.Index, *blockfile.Writer) error { return cause },
		})
		cancel(nil)
		files := must(os.ReadDir(filepath.Dir(path)))
		if !errors.Is(err, cause) || len(files) != 1 || !bytes.Equal(must(os.ReadFile(path)), old) {
			t.Errorf("failing while %s: error %v, files %v", stage, err, files)
		}
	}
}

func TestRebuildingDoesNotDisturbAReader(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let a mapped file be replaced")
	}
	before, more := groundTriples(1, 200), groundTriples(2, 200)
	path := build(t, local.OpenOptions{}, writeFile(t, "a.nt", ntriples(before)))
	reader := open(t, local.OpenOptions{}, path)
	summary := must(local.Build(t.Context(), []string{path, writeFile(t, "b.nt", ntriples(more))}, path, local.BuildOptions{}))
	model{}.add(path, before).check(t, reader)
	m, g := model{}.add(path, before).add(path, more), open(t, local.OpenOptions{}, path)
	m.check(t, g)
	if int(summary.Terms) != len(m) || int(summary.Triples) != len(triplesOf(g.View())) || summary.Bytes != must(os.Stat(path)).Size() {
		t.Errorf("summary = %+v", summary)
	}
}

func TestUnknownSectionsAreIgnored(t *testing.T) {
	triples, path := groundTriples(1, 50), filepath.Join(t.TempDir(), "g.ldw")
	must(local.Build(t.Context(), []string{writeFile(t, "g.nt", ntriples(triples))}, path, local.BuildOptions{
		Extend: func(_ context.Context, _ *index.Index, w *blockfile.Writer) error {
			w.Begin("future")
			_, err := w.Write(make([]byte, 50_000))
			return err
		},
	}))
	model{}.add(path, triples).check(t, open(t, local.OpenOptions{}, path))
}

func TestBuildRefusesABadDestination(t *testing.T) {
	text := ntriples(groundTriples(1, 20))
	input, other := writeFile(t, "misnamed.ldw", text), writeFile(t, "other.nt", text)
	for path, want := range map[string]string{
		input:       "is not an index",
		other:       "is not an index",
		t.TempDir(): "not a regular file",
		filepath.Join(t.TempDir(), "missing", "g.ldw"): "cannot write in the folder",
	} {
		_, err := local.Build(t.Context(), []string{input}, path, local.BuildOptions{OpenOptions: local.OpenOptions{
			Progress: func(local.Progress) { t.Errorf("%s: the input was read first", path) },
		}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", path, err, want)
		}
	}
}

func TestProgressRisesToItsTotal(t *testing.T) {
	text := ntriples(groundTriples(1, 3000))
	files := []string{writeFile(t, "a.nt", text), writeFile(t, "b.nt.gz", gzipped(text)), build(t, local.OpenOptions{}, writeFile(t, "c.nt", text))}
	for _, memory := range []int64{0, 100_000} {
		last := map[string]local.Progress{}
		build(t, local.OpenOptions{Memory: memory, Progress: func(p local.Progress) {
			if p.Done < last[p.Stage].Done || p.Done > p.Total {
				t.Errorf("%+v after %+v", p, last[p.Stage])
			}
			last[p.Stage] = p
		}}, files...)
		for _, stage := range []string{"reading", "writing"} {
			if p := last[stage]; p.Total == 0 || p.Done != p.Total {
				t.Errorf("%s ended at %+v", stage, p)
			}
		}
	}
}
