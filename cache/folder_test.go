package cache_test

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ldwalk/ldwalk/cache"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

var update = flag.Bool("update", false, "write testdata for the present format, if there is none")

// noise returns bytes that depend on the seed alone, and do not compress.
func noise(seed, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(data)
	return data
}

func filesUnder(t testing.TB, dir string) (paths []string) {
	t.Helper()
	err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func entryFiles(t testing.TB, dir string) []string {
	return slices.DeleteFunc(filesUnder(t, dir), func(path string) bool { return len(filepath.Base(path)) != 30 })
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The cache must give what a map gives, while entries move between the queue, memory and the disk.
func TestAValueIsTheLastOneRemembered(t *testing.T) {
	for _, dir := range []string{"", t.TempDir()} {
		r, model, random := newRig(t, cache.Settings{Dir: dir}), map[string][]byte{}, rand.New(rand.NewPCG(1, 2))
		for step := range 3000 {
			key := strconv.Itoa(random.IntN(40))
			switch op := random.IntN(300); {
			case op == 0 && dir != "":
				r.open(cache.Settings{Dir: dir})
			case op < 100:
				model[key] = noise(step, random.IntN(30_000))
				r.Remember(key, model[key])
			default:
				if value, ok := r.Recall(key); ok != (model[key] != nil) || !bytes.Equal(value, model[key]) {
					t.Fatalf("folder %q, step %d: recalled %d bytes, %v; want %d", dir, step, len(value), ok, len(model[key]))
				}
			}
		}
	}
}

func TestEveryDamageToAnEntryIsAMiss(t *testing.T) {
	dir := t.TempDir()
	r := newRig(t, cache.Settings{Dir: dir})
	r.Remember("other", []byte("another value"))
	r.Close()
	other := entryFiles(t, dir)[0]
	misplaced, err := os.ReadFile(other)
	must(t, err)
	must(t, os.Remove(other))
	r.open(cache.Settings{Dir: dir})
	r.Remember("key", []byte("the value"))
	r.open(cache.Settings{Dir: dir})
	path := entryFiles(t, dir)[0]
	sound, err := os.ReadFile(path)
	must(t, err)

	damaged := [][]byte{misplaced, append(slices.Clone(sound), 0), make([]byte, len(sound))}
	for i := range sound {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1 << (i % 8)
		damaged = append(damaged, sound[:i], flipped)
	}
	for _, data := range damaged {
		must(t, os.WriteFile(path, data, 0o600))
		if value, ok := r.Recall("key"); ok {
			t.Fatalf("recalled %q from %q", value, data)
		}
	}
	r.Remember("key", []byte("mended"))
	r.open(cache.Settings{Dir: dir})
	if value, _ := r.Recall("key"); string(value) != "mended" || len(r.warnings) > 0 {
		t.Errorf("recalled %q; warnings %q", value, r.warnings)
	}
}

func TestTheBoundHoldsAcrossWritersAndEvictsTheLeastUsed(t *testing.T) {
	const size = 400 << 10
	o := cache.Settings{Dir: t.TempDir(), Size: size}
	r := newRig(t, o)
	r.Remember("idle", []byte("x"))
	r.Remember("busy", []byte("x"))
	for round := range 8 {
		r.open(o)
		for _, path := range entryFiles(t, o.Dir) { // a day goes by
			info, err := os.Stat(path)
			must(t, err)
			must(t, os.Chtimes(path, time.Time{}, info.ModTime().Add(-24*time.Hour)))
		}
		if _, ok := r.Recall("busy"); !ok {
			t.Fatalf("round %d: the entry in use was evicted", round)
		}
		if round == 5 {
			must(t, os.Remove(filepath.Join(o.Dir, "ldwalk-v1", "usage")))
		}
		for i := range 10 {
			r.Remember(fmt.Sprint(round, i), noise(i, 10_000))
		}
		r.Remember("huge", noise(0, size))
		r.Close()
		if held, err := cache.Inspect(o.Dir); err != nil || held.Bytes > size || round > 2 && held.Bytes < size/2 {
			t.Fatalf("round %d: the folder holds %d bytes; %v", round, held.Bytes, err)
		}
	}
	r.open(o)
	_, idle := r.Recall("idle")
	if _, last := r.Recall("7 9"); idle || !last {
		t.Errorf("kept the oldest: %v; the newest: %v", idle, last)
	}
}

func TestCachesShareAFolderWhileItIsSweptAndCleared(t *testing.T) {
	o := cache.Settings{Dir: t.TempDir(), Size: 300 << 10}
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for round := range 8 {
				c, err := cache.NewLayer(o)
				if err != nil {
					t.Error(err)
					return
				}
				for i := range 30 {
					key, want := strconv.Itoa(i), noise(i, 500*i)
					if value, ok := c.Recall(key); ok && !bytes.Equal(value, want) {
						t.Errorf("a wrong value for %s", key)
					}
					c.Remember(key, want)
				}
				if c.Close(); worker == 0 && round%3 == 0 {
					if _, err := cache.Clear(o.Dir); err != nil && runtime.GOOS != "windows" { // which keeps open files
						t.Error(err)
					}
				}
			}
		})
	}
	group.Wait()
}

func TestAFolderThatCannotBeWrittenIsOneWarning(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o600))
	r := newRig(t, cache.Settings{Dir: filepath.Join(file, "cache")})
	for i := range 8 { // enough for several batches
		r.Remember(strconv.Itoa(i), noise(i, 1<<20))
	}
	if value, _ := r.Recall("0"); !bytes.Equal(value, noise(0, 1<<20)) {
		t.Error("memory did not stand in for the folder")
	}
	if r.Close(); len(r.warnings) != 1 || !strings.Contains(r.warnings[0], file) {
		t.Errorf("warnings %q", r.warnings)
	}
}

func TestTheFolderIsMadeLateAndPrivate(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cache")
	r := newRig(t, cache.Settings{Dir: dir})
	r.Recall("key")
	r.open(cache.Settings{Dir: dir})
	if _, err := os.Stat(dir); err == nil {
		t.Error("the folder was made with nothing to write")
	}
	r.Remember("key", []byte("value"))
	if r.Close(); runtime.GOOS == "windows" {
		return
	}
	must(t, os.Chmod(filepath.Join(dir, "ldwalk-v1"), 0o777))
	r.open(cache.Settings{Dir: dir})
	must(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
		return err
	}))
	if os.Chown(filepath.Join(dir, "ldwalk-v1"), os.Geteuid()+1, -1) == nil { // only root may
		r.open(cache.Settings{Dir: dir})
		if _, ok := r.Recall("key"); ok || len(r.warnings) != 1 {
			t.Errorf("another user's folder: recalled %v, warnings %q", ok, r.warnings)
		}
	}
}

func TestClearRemovesOnlyWhatTheCacheWrote(t *testing.T) {
	dir := t.TempDir()
	r := newRig(t, cache.Settings{Dir: dir})
	for i := range 20 {
		r.Remember(strconv.Itoa(i), []byte("value"))
	}
	r.Close()
	mine := []string{
		filepath.Join(dir, "thesis.tex"), filepath.Join(dir, "usage"), filepath.Join(dir, "ldwalk-v1", "notes.txt"),
		filepath.Join(filepath.Dir(entryFiles(t, dir)[0]), "notes.txt"),
	}
	for _, path := range mine {
		must(t, os.WriteFile(path, []byte("mine"), 0o600))
	}
	removed, err := cache.Clear(dir)
	slices.Sort(mine)
	if left := filesUnder(t, dir); err != nil || removed.Entries != 20 || !slices.Equal(left, mine) {
		t.Errorf("removed %d, error %v, left %q", removed.Entries, err, left)
	}
}

// Every later version must read testdata/format1, which is never to be written again.
func TestFormat1StaysReadable(t *testing.T) {
	long, turtle := strings.Repeat("<a> <b> <c> .\n", 1000), http.Header{"Accept": {"text/turtle"}}
	if stored := fmt.Sprint("testdata/format", cache.Version); *update {
		must(t, os.Mkdir(stored, 0o777))
		r := newRig(t, cache.Settings{Dir: stored})
		r.serve(200, long, "Content-Type: text/turtle", `ETag: "1"`, "Link: <a>", "Link: <b>")
		r.answer.Private = true
		r.fetches(document, client.Request{Header: turtle, Credential: "digest"})
		r.serve(303, "", "Location: /doc")
		r.get("http://a.example/thing")
		r.Remember("document http://a.example/other", []byte(document))
		r.Close()
	}
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
	r := newRig(t, cache.Settings{Dir: dir})
	if resp, _ := r.fetches(document, client.Request{Header: turtle, Credential: "digest"}); string(resp.Body) != long ||
		!resp.Private || resp.Header.Get("ETag") != `"1"` || !slices.Equal(resp.Header["Link"], []string{"<a>", "<b>"}) {
		t.Errorf("the document has %d bytes and the header %v", len(resp.Body), resp.Header)
	}
	if resp, _ := r.get("http://a.example/thing"); resp.Status != 303 || resp.Header.Get("Location") != "/doc" || resp.Private {
		t.Errorf("the redirect is %+v", resp)
	}
	if value, _ := r.Recall("document http://a.example/other"); string(value) != document {
		t.Errorf("recalled %q", value)
	}
}

// BenchmarkMemo gives the whole cost of a small value, the writer's share included,
// beside that of os.WriteFile.
func BenchmarkMemo(b *testing.B) {
	const values = 5000
	value := noise(0, 200)
	var caller, whole, peer time.Duration
	for b.Loop() {
		r, dir, start := newRig(b, cache.Settings{Dir: b.TempDir()}), b.TempDir(), time.Now()
		for i := range values {
			r.Remember(strconv.Itoa(i), value)
		}
		caller += time.Since(start)
		r.Close()
		whole += time.Since(start)
		start = time.Now()
		for i := range values {
			must(b, os.WriteFile(filepath.Join(dir, strconv.Itoa(i)), value, 0o600))
		}
		peer += time.Since(start)
	}
	b.ReportMetric(float64(caller.Microseconds())/float64(b.N*values), "µs/Remember")
	b.ReportMetric(float64(whole.Microseconds())/float64(b.N*values), "µs/value")
	b.ReportMetric(float64(whole)/float64(peer), "x-WriteFile")
}
