//go:build linux

// Command local measures queries on local graphs, beside ldwalk's first release and
// beside native engines, and prints tables in Markdown. Run it at the root of the repository:
//
//	LDWALK_DATA=/path/to/data go run ./bench/local [FLAGS] [SECTION...]
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/ldwalk/ldwalk/internal/store/blockfile"
)

// bench is what the sections share.
type bench struct {
	data, folder, scratch string
	release               string // a commit
	rounds                int
	every                 int
	timeout               time.Duration
	verbose               bool
	large                 int // triples
	sets                  string

	ours, first version
}

// version is a build of the runner.
type version struct{ name, program string }

func main() {
	if err := measure(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure() (err error) {
	b := &bench{data: os.Getenv("LDWALK_DATA")}
	flag.StringVar(&b.folder, "keep", "", "keep the release's build and indexes, and generated graphs, in this `folder`")
	flag.StringVar(&b.release, "release", "b451b4d", "the `commit` of the first release")
	flag.IntVar(&b.rounds, "rounds", 3, "time each query so often, and take the least")
	flag.IntVar(&b.every, "every", 1, "run only every `n`th query")
	flag.DurationVar(&b.timeout, "timeout", 10*time.Second, "give up a query after this")
	flag.BoolVar(&b.verbose, "v", false, "list the queries that take longest, and those that an engine fails")
	flag.IntVar(&b.large, "large", 50e6, "the `triples` of the large graph")
	flag.StringVar(&b.sets, "sets", "one,two,joins", "the sets of queries")
	flag.Parse()
	sections := map[string]func() error{
		"release": b.besideRelease, "orders": b.orders, "large": b.largeGraph, "indexing": b.indexing, "names": b.names,
		"virtuoso": b.virtuoso, "duckdb": b.duckDB, "kuzu": b.kuzu,
	}
	chosen := flag.Args()
	if len(chosen) == 0 {
		chosen = slices.Sorted(maps.Keys(sections))
	}
	for _, name := range chosen {
		if sections[name] == nil {
			return fmt.Errorf("no section %q: there are %s", name, strings.Join(slices.Sorted(maps.Keys(sections)), ", "))
		}
	}
	if b.data == "" {
		return errors.New("LDWALK_DATA must name the folder of outside test data")
	}
	if b.scratch, err = os.MkdirTemp("", "ldwalk-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	if b.folder, err = filepath.Abs(cmp.Or(b.folder, b.scratch)); err != nil {
		return err
	}
	if err := b.buildRunners(); err != nil {
		return err
	}
	for _, name := range chosen {
		fmt.Printf("\n### %s\n\n", name)
		if err := sections[name](); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func command(dir, program string, args ...string) error {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}

// kept returns the path of a file in the folder that is kept, and first has it made if it is missing.
func (b *bench) kept(name string, create func(path string) error) (string, error) {
	path := filepath.Join(b.folder, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	unfinished := fmt.Sprint(path, ".", os.Getpid())
	defer os.Remove(unfinished)
	if err := os.MkdirAll(b.folder, 0o777); err != nil {
		return "", err
	}
	if err := create(unfinished); err != nil {
		return "", err
	}
	return path, os.Rename(unfinished, path)
}

// buildRunners builds the runner from this tree, and from the release as git has it.
func (b *bench) buildRunners() (err error) {
	const source = "bench/local/runner"
	b.ours, b.first = version{"now", filepath.Join(b.scratch, "runner")}, version{name: "release"}
	if err := command("", "go", "build", "-o", b.ours.program, "./"+source); err != nil {
		return err
	}
	text, err := os.ReadFile(source + "/main.go")
	if err != nil {
		return err
	}
	b.first.program, err = b.kept(fmt.Sprintf("runner-%s-%08x", b.release, crc32.ChecksumIEEE(text)), func(path string) error {
		archive, tree := filepath.Join(b.scratch, "release.tar"), filepath.Join(b.scratch, "release")
		return cmp.Or(
			os.CopyFS(filepath.Join(tree, source), os.DirFS(source)),
			command("", "git", "archive", "-o", archive, b.release),
			command(tree, "tar", "-xf", archive),
			command(tree, "go", "build", "-o", path, "./"+source),
		)
	})
	return err
}

// index returns the index that a version makes of a file.
func (b *bench) index(v version, file string) (string, error) {
	format := b.release
	if v == b.ours {
		format = fmt.Sprint("format", blockfile.Version)
	}
	return b.kept(filepath.Base(file)+"."+format+".ldw", func(path string) error { return command("", v.program, path, file, "0") })
}

func (b *bench) graph(name string) string { return filepath.Join(b.data, "graphs", name+".nt.gz") }

// row prints a line of a table.
func row(cells ...any) {
	for _, cell := range cells {
		switch v := cell.(type) {
		case int:
			cell = humanize.Comma(int64(v))
		case float64:
			if cell = fmt.Sprintf("%.2f", v); v >= 100 {
				cell = humanize.Comma(int64(v))
			}
		case seconds:
			if cell = fmt.Sprintf("%.2f s", v); v < 0.1 {
				cell = fmt.Sprintf("%.3g ms", 1000*v)
			}
		}
		fmt.Printf("| %v ", cell)
	}
	fmt.Println("|")
}

func heading(cells ...any) {
	row(cells...)
	fmt.Println("| --- |" + strings.Repeat(" ---: |", len(cells)-1))
}

type seconds float64
