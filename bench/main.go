// Command bench measures the traversal on loopback, and rewrites the tables and
// plots of docs/benchmarks.md. Run it at the root of the repository, on Linux:
//
//	LDWALK_DATA=/path/to/data go run ./bench [SECTION...]
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
)

const page = "docs/benchmarks.md"

// bench is what the sections share.
type bench struct {
	data    string
	scratch string
	queries []testweb.Query
	sites   sites
}

func main() {
	run := measure
	if len(os.Args) > 1 && os.Args[1] == bareCommand {
		run = bareClient
	}
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure(chosen []string) (err error) {
	b := &bench{data: os.Getenv("LDWALK_DATA"), sites: sites{}}
	type section struct {
		name  string
		table func() (*table, error)
	}
	sections := []section{
		{"early", b.early}, {"comunica", b.comunica}, {"latency", b.latency}, {"throughput", b.throughput}, {"scale", b.scale},
	}
	for _, name := range chosen {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return fmt.Errorf("no section %q: there are early, comunica, latency, throughput and scale", name)
		}
	}
	if b.data == "" {
		return errors.New("LDWALK_DATA must name the folder of outside test data")
	}
	if b.queries, err = testweb.ReadWorkload(b.data); err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "ldwalk-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	if out, err := exec.Command("go", "build", "-o", b.program(), "./cmd/ldwalk").CombinedOutput(); err != nil {
		return fmt.Errorf("building ldwalk: %w\n%s", err, out)
	}
	for _, s := range sections {
		if len(chosen) > 0 && !slices.Contains(chosen, s.name) {
			continue
		}
		t, err := s.table()
		if err == nil {
			fmt.Printf("%s\n\n%s\n", s.name, t)
			err = rewrite(s.name, t.String())
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func (b *bench) program() string { return filepath.Join(b.scratch, "ldwalk") }

func (b *bench) query(name string) testweb.Query {
	return b.queries[slices.IndexFunc(b.queries, func(q testweb.Query) bool { return q.Name == name })]
}

// rewrite replaces what stands between a section's two marks on the page.
func rewrite(name, text string) error {
	old, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	opening, closing := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, opened := strings.Cut(string(old), opening)
	_, after, closed := strings.Cut(rest, closing)
	if !opened || !closed {
		return fmt.Errorf("%s lacks the marks for this section", page)
	}
	return os.WriteFile(page, []byte(before+opening+text+closing+after), 0o644)
}
