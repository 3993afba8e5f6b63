//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// mostRows is WDBench's own limit on a result.
const mostRows = 100_000

// querySet is some of WDBench's patterns.
type querySet struct {
	key, title string
	limit      int
	patterns   []string
}

func (s *querySet) query(pattern string) question {
	text := "SELECT DISTINCT * WHERE { " + pattern + " }"
	if s.limit > 0 {
		text += fmt.Sprint(" LIMIT ", s.limit)
	}
	return question{Query: text}
}

func (b *bench) querySets() ([]*querySet, error) {
	one := &querySet{key: "one", title: "paths with one variable"}
	two := &querySet{key: "two", title: "paths with two variables", limit: mostRows}
	joins := &querySet{key: "joins", title: "joins of paths", limit: mostRows}
	for _, file := range []string{"wdbench-paths.txt", "wdbench-c2rpqs.txt"} {
		text, err := os.ReadFile(filepath.Join(b.data, "queries", file))
		if err != nil {
			return nil, err
		}
		for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n") {
			_, pattern, _ := strings.Cut(strings.TrimSpace(line), ",")
			set := map[int]*querySet{1: one, 2: two}[strings.Count(pattern, "?x")]
			if file == "wdbench-c2rpqs.txt" {
				set = joins
			}
			if set != nil && i%b.every == 0 {
				set.patterns = append(set.patterns, pattern)
			}
		}
	}
	return slices.DeleteFunc([]*querySet{one, two, joins}, func(s *querySet) bool { return !strings.Contains(b.sets, s.key) }), nil
}

// outcome is how ldwalk and another engine did on one pattern.
type outcome struct {
	pattern      string
	ours, theirs reply
}

func (o outcome) String() string {
	short := strings.NewReplacer("<http://www.wikidata.org/prop/direct/", "wdt:", "<http://www.wikidata.org/entity/", "wd:", ">", "")
	return fmt.Sprintf("    %8.2f ms against %8.2f, %d rows against %d: %s %.200s", 1000*o.ours.CPU, 1000*o.theirs.CPU,
		o.ours.Rows, o.theirs.Rows, short.Replace(o.pattern), o.ours.Failure+o.theirs.Failure)
}

// comparison is the outcomes of a set. Its totals are over the queries on which both agree.
type comparison struct {
	agreed, differed, theyFailed, weFailed []outcome
	rows                                   int
	ours, theirs                           seconds
}

func (b *bench) compare(s *querySet, ours, theirs engine) (c comparison, err error) {
	for _, pattern := range s.patterns {
		replies, err := b.race(s.query(pattern), ours, theirs)
		if err != nil {
			return c, err
		}
		switch o := (outcome{pattern, replies[0], replies[1]}); {
		case o.ours.Failure != "":
			c.weFailed = append(c.weFailed, o)
		case o.theirs.Failure != "":
			c.theyFailed = append(c.theyFailed, o)
		case !agree(o.ours, o.theirs, s.limit):
			c.differed = append(c.differed, o)
		default:
			c.agreed = append(c.agreed, o)
			c.rows, c.ours, c.theirs = c.rows+o.ours.Rows, c.ours+o.ours.CPU, c.theirs+o.theirs.CPU
		}
	}
	return c, nil
}

// list prints the first outcomes of a kind on standard error, if that was asked for.
func (b *bench) list(title string, outcomes []outcome) {
	if !b.verbose || len(outcomes) == 0 {
		return
	}
	slices.SortFunc(outcomes, func(a, b outcome) int { return cmp.Compare(b.ours.CPU, a.ours.CPU) })
	fmt.Fprintf(os.Stderr, "  %s (%d):\n", title, len(outcomes))
	for _, o := range outcomes[:min(len(outcomes), 10)] {
		fmt.Fprintln(os.Stderr, o)
	}
}

func (b *bench) listAll(c comparison) {
	b.list("longest", c.agreed)
	b.list("other rows", c.differed)
	b.list("ldwalk failed", c.weFailed)
	b.list("the other failed", c.theyFailed)
}

// both opens a file with this tree and with the release.
func (b *bench) both(file string) (ours, first engine, stop func(), err error) {
	ours, stopOurs, err := b.open(b.ours, file)
	if err != nil {
		return nil, nil, nil, err
	}
	first, stopFirst, err := b.open(b.first, file)
	if err != nil {
		stopOurs()
		return nil, nil, nil, err
	}
	return ours, first, func() { stopOurs(); stopFirst() }, nil
}

func (b *bench) besideRelease() error {
	sets, err := b.querySets()
	if err != nil {
		return err
	}
	ours, first, stop, err := b.both(b.graph("wikidata"))
	if err != nil {
		return err
	}
	defer stop()
	heading("WDBench", "queries", "rows", "now", "first release", "times as fast", "over 1 ms and twice as slow", "unfinished: now", "release only")
	differed := 0
	for _, s := range sets {
		c, err := b.compare(s, ours, first)
		if err != nil {
			return err
		}
		slower := slices.DeleteFunc(slices.Clone(c.agreed), func(o outcome) bool { return o.ours.CPU < 1e-3 || o.ours.CPU < 2*o.theirs.CPU })
		row(s.title, len(s.patterns), c.rows, c.ours, c.theirs, float64(c.theirs/c.ours), len(slower), len(c.weFailed), len(c.theyFailed))
		b.listAll(c)
		b.list("twice as slow", slower)
		differed += len(c.differed)
	}
	if differed > 0 {
		return fmt.Errorf("%d queries have other rows than in the release; -v lists them", differed)
	}
	return nil
}

// joins are written in every order of their patterns.
var joins = [][]string{
	{"?a wdt:P106 ?o", "?b wdt:P106 ?o", "?a wdt:P26 ?b"},
	{"?x wdt:P31/wdt:P279* wd:Q5", "?x wdt:P19 ?p", "?p wdt:P131+ wd:Q99"},
	{"?f wdt:P161 ?a", "?f wdt:P57 ?d", "?a wdt:P26 ?d", "?a wdt:P27 wd:Q30"},
	{"?a wdt:P40+ ?b", "?a wdt:P69 ?u", "?b wdt:P69 ?u"},
}

func permutations(items []string) (all [][]string) {
	if len(items) == 0 {
		return [][]string{nil}
	}
	for i, first := range items {
		for _, rest := range permutations(slices.Delete(slices.Clone(items), i, i+1)) {
			all = append(all, append([]string{first}, rest...))
		}
	}
	return all
}

func (b *bench) orders() error {
	ours, stop, err := b.open(b.ours, b.graph("wikidata"))
	if err != nil {
		return err
	}
	defer stop()
	heading("join", "rows", "best order", "worst order", "ratio")
	for _, patterns := range joins {
		var all []reply
		for _, order := range permutations(patterns) {
			replies, err := b.race(new(querySet).query(strings.Join(order, " . ")), ours)
			if err != nil {
				return err
			}
			if all = append(all, replies[0]); replies[0].Failure != "" || !agree(all[0], replies[0], 0) {
				return fmt.Errorf("%q gives %+v, and the first order %+v", order, replies[0], all[0])
			}
		}
		slices.SortFunc(all, func(a, b reply) int { return cmp.Compare(a.CPU, b.CPU) })
		best, worst := all[0].CPU, all[len(all)-1].CPU
		row("`"+strings.Join(patterns, " . ")+"`", all[0].Rows, best, worst, float64(worst/best))
	}
	return nil
}
