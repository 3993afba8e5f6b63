//go:build linux

package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/store/local"
)

const rareTriples = 330

// generated returns a graph with five triples a subject. One is a label of two or three
// words, some of them common. One is partOf, which for a tenth of the subjects leads to
// node 0. The rest have any of 50 predicates, or rare, and hubs among their objects.
func (b *bench) generated(triples int) (string, error) {
	return b.kept(fmt.Sprintf("generated-%d.nt", triples), func(path string) error {
		f, err := os.Create(path)
		if err != nil {
			return err
		}
		w, r := bufio.NewWriterSize(f, 1<<20), rand.New(rand.NewPCG(1, 0))
		name, nodes := namer(r), triples/5
		for i := range triples {
			predicate, object := fmt.Sprint("p", r.IntN(50)), r.IntN(1+r.IntN(1+r.IntN(nodes)))
			switch {
			case i%5 == 0:
				fmt.Fprintf(w, "<http://example.org/%d> <http://www.w3.org/2000/01/rdf-schema#label> %q@en .\n", i/5, name())
				continue
			case i%50 == 1:
				predicate, object = "partOf", 0
			case i%5 == 1:
				predicate = "partOf"
			case i%5 == 2 && i/5%(nodes/rareTriples) == 0 && i/5/(nodes/rareTriples) < rareTriples:
				predicate = "rare"
			}
			fmt.Fprintf(w, "<http://example.org/%d> <http://example.org/%s> <http://example.org/%d> .\n", i/5, predicate, object)
		}
		return cmp.Or(w.Flush(), f.Close())
	})
}

// namer makes up names from a million words, which are used by Zipf's law.
func namer(r *rand.Rand) func() string {
	const consonants, vowels = "bcdfghjklmnprstvwxyz", "aeiou"
	ranks := rand.NewZipf(r, 1.05, 10, 1e6)
	return func() string {
		words := make([]string, 2+r.IntN(2))
		for i := range words {
			var word []byte
			for n := int(ranks.Uint64())*37 + 101; n > 0; n /= len(consonants) * len(vowels) {
				word = append(word, consonants[n%len(consonants)], vowels[n/len(consonants)%len(vowels)])
			}
			word[0] -= 'a' - 'A'
			words[i] = string(word)
		}
		return strings.Join(words, " ")
	}
}

func (b *bench) largeGraph() error {
	file, err := b.generated(b.large)
	if err != nil {
		return err
	}
	ours, first, stop, err := b.both(file)
	if err != nil {
		return err
	}
	defer stop()
	defer func(timeout time.Duration) { b.timeout = timeout }(b.timeout)
	b.timeout = max(b.timeout, 5*time.Minute) // the release may have to read its whole index from the disk
	heading(fmt.Sprint(b.large/1e6, " million triples"), "rows", "now", "first release", "times as fast", "taking turns: now", "first release", "times as fast")
	for _, c := range []struct {
		pattern string
		limit   int
	}{{"?s :rare ?o", 0}, {"?x :partOf+ :0", 10}} {
		text := "SELECT * { " + c.pattern + " }"
		if c.limit > 0 {
			text += fmt.Sprint(" LIMIT ", c.limit)
		}
		// In turns, each finds the processor's caches full of the other's data.
		var r []reply
		for _, engines := range [][]engine{{ours}, {first}, {ours, first}} {
			replies, err := b.race(question{Query: "PREFIX : <http://example.org/> " + text}, engines...)
			if r = append(r, replies...); err != nil {
				return err
			}
		}
		if slices.ContainsFunc(r, func(other reply) bool { return other.Failure != "" || !agree(r[0], other, c.limit) }) {
			return fmt.Errorf("%s gives %+v", text, r)
		}
		row("`"+text+"`", r[0].Rows, r[0].CPU, r[1].CPU, float64(r[1].CPU/r[0].CPU), r[2].CPU, r[3].CPU, float64(r[3].CPU/r[2].CPU))
	}
	now, names, err := b.indexSize(b.ours, file)
	if err != nil {
		return err
	}
	before, _, err := b.indexSize(b.first, file)
	fmt.Printf("\nThe release's index has %.0f MB. Today's has %.0f MB, %.2f times that, and %.0f MB more for its names.\n",
		before/1e6, (now-names)/1e6, (now-names)/before, names/1e6)
	return err
}

func (b *bench) openIndex(v version, file string) (g *local.Graph, path string, err error) {
	if path, err = b.index(v, file); err == nil {
		g, err = local.Open(context.Background(), []string{path}, local.OpenOptions{})
	}
	return g, path, err
}

// indexSize returns the bytes of an index, and of its sections for finding names.
func (b *bench) indexSize(v version, file string) (all, names float64, err error) {
	g, path, err := b.openIndex(v, file)
	if err != nil {
		return 0, 0, err
	}
	defer g.Close()
	for _, name := range []string{"names", "names.of", "names.by", "words.by"} {
		if s := g.Index().File().Section(name); s != nil {
			names += float64(s.Size)
		}
	}
	info, err := os.Stat(path)
	if err != nil {
		return 0, 0, err
	}
	return float64(info.Size()), names, nil
}

var sizes = [2]int{1e6, 10e6}

// indexing builds each graph in turns, and takes the medians.
func (b *bench) indexing() error {
	heading("indexing", "1 million triples", "10 million", "ratio", "CPU: 1 million", "10 million", "ratio")
	for _, c := range []struct {
		version
		memory int64
	}{{b.ours, 8e9}, {b.first, 8e9}, {b.ours, 128e6}} {
		var wall, cpu [2][]seconds
		for range b.rounds {
			// The small graph is quick and its time is unsteady, so it has more turns.
			for _, i := range []int{0, 0, 1, 0} {
				file, err := b.generated(sizes[i])
				if err != nil {
					return err
				}
				cmd, began := exec.Command(c.program, filepath.Join(b.scratch, fmt.Sprint(i, ".ldw")), file, fmt.Sprint(c.memory)), time.Now()
				if out, err := cmd.CombinedOutput(); err != nil {
					return fmt.Errorf("%s: %w\n%s", cmd, err, out)
				}
				wall[i] = append(wall[i], seconds(time.Since(began).Seconds()))
				cpu[i] = append(cpu[i], seconds((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()))
			}
		}
		cells := []any{fmt.Sprintf("%s, in %s", c.name, humanize.Bytes(uint64(c.memory)))}
		for _, times := range [][2][]seconds{wall, cpu} {
			cells = append(cells, median(times[0]), median(times[1]), float64(median(times[1])/median(times[0])))
		}
		row(cells...)
	}
	return nil
}

func median(times []seconds) seconds { return slices.Sorted(slices.Values(times))[len(times)/2] }

// names types 200 names a letter at a time, and asks for ten nodes at each.
func (b *bench) names() error {
	var texts []string
	for name := namer(rand.New(rand.NewPCG(2, 0))); len(texts) < 200; {
		texts = append(texts, name())
	}
	var views [2]graph.Whole
	for i, triples := range sizes {
		file, err := b.generated(triples)
		if err != nil {
			return err
		}
		g, _, err := b.openIndex(b.ours, file)
		if err != nil {
			return err
		}
		defer g.Close()
		views[i] = g.View()
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var times [2][]seconds
	for _, text := range texts {
		for end := range len(text) {
			least := [2]seconds{1e9, 1e9}
			for turn := range 2 * b.rounds {
				began := threadTime()
				if _, err := views[turn%2].FindNames(context.Background(), text[:end+1], 10); err != nil {
					return err
				}
				least[turn%2] = min(least[turn%2], threadTime()-began)
			}
			times[0], times[1] = append(times[0], least[0]), append(times[1], least[1])
		}
	}
	heading("finding a name, for each keystroke", "1 million triples", "10 million", "ratio")
	mean := func(times []seconds) (sum seconds) {
		for _, t := range times {
			sum += t
		}
		return sum / seconds(len(times))
	}
	for i, of := range []func([]seconds) seconds{median, mean, slices.Max[[]seconds]} {
		row([]string{"median", "mean", "longest"}[i], of(times[0]), of(times[1]), float64(of(times[1])/of(times[0])))
	}
	return nil
}

func threadTime() seconds {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t) // Linux always has this clock
	return seconds(time.Duration(t.Nano()).Seconds())
}
