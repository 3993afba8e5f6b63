//go:build linux

package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

const nativeFolder = "bench/peers/native"

// besidePeer prints a table of WDBench on ldwalk and on a peer, which open starts.
func (b *bench) besidePeer(name string, open func(*querySet) engine) error {
	sets, err := b.querySets()
	if err != nil {
		return err
	}
	ours, stop, err := b.open(b.ours, b.graph("wikidata"))
	if err != nil {
		return err
	}
	defer stop()
	heading("WDBench", "queries", "same rows", "ldwalk", name, "times as fast", "the median query", name+" is faster in",
		"other rows", "fails in "+name, "in ldwalk")
	for _, s := range sets {
		c, err := b.compare(s, ours, open(s))
		if err != nil {
			return err
		}
		if len(c.agreed) == 0 {
			return fmt.Errorf("no query of the %s has the same rows in both", s.title)
		}
		var ratios []seconds
		lost := 0
		for _, o := range c.agreed {
			if ratios = append(ratios, o.theirs.CPU/o.ours.CPU); o.theirs.CPU < o.ours.CPU {
				lost++
			}
		}
		row(s.title, len(s.patterns), len(c.agreed), c.ours, c.theirs, float64(c.theirs/c.ours), float64(median(ratios)), lost,
			len(c.differed), len(c.theyFailed), len(c.weFailed))
		b.listAll(c)
	}
	return nil
}

// startNative starts a script on a graph, which it is given as tables in the IDs of a view.
func (b *bench) startNative(script string, v graph.Whole) (e engine, stop func(), err error) {
	if _, err := os.Stat(nativeFolder + "/node_modules"); err != nil {
		if err := command(nativeFolder, "npm", "install", "--ignore-scripts"); err != nil {
			return nil, nil, err
		}
	}
	var terms, triples bytes.Buffer
	w, forward := csv.NewWriter(&terms), &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}
	for node := graph.ID(1); int(node) <= v.Len(); node++ {
		if err := w.Write([]string{fmt.Sprint(node), v.Term(node).Value()}); err != nil {
			return nil, nil, err
		}
		for _, arc := range v.Arcs(nil, node, forward) {
			fmt.Fprintf(&triples, "%d,%d,%d\n", node, arc.To, arc.Predicate)
		}
	}
	w.Flush()
	folder, err := os.MkdirTemp(b.scratch, "tables")
	if err == nil {
		err = cmp.Or(os.WriteFile(filepath.Join(folder, "terms.csv"), terms.Bytes(), 0o666), os.WriteFile(filepath.Join(folder, "triples.csv"), triples.Bytes(), 0o666))
	}
	if err != nil {
		return nil, nil, err
	}
	return start("node", filepath.Join(nativeFolder, script), folder)
}

func (b *bench) duckDB() error {
	g, _, err := b.openIndex(b.ours, b.graph("wikidata"))
	if err != nil {
		return err
	}
	defer g.Close()
	v := g.View()
	duck, stop, err := b.startNative("duckdb.js", v)
	if err != nil {
		return err
	}
	defer stop()
	return b.besidePeer("DuckDB", func(s *querySet) engine {
		return func(q question) (r reply, err error) {
			patterns := q.Query[strings.Index(q.Query, "{")+1 : strings.LastIndex(q.Query, "}")]
			if q.Query, err = toSQL(v, strings.TrimSpace(patterns), s.limit); err != nil {
				return r, err
			}
			return duck(q)
		}
	})
}

func (b *bench) kuzu() error {
	heading("one shortest path", "pairs", "ldwalk, a pair", "Kuzu", "times as fast")
	for _, name := range []string{"slashdot", "wikidata"} {
		if err := b.shortestPaths(name); err != nil {
			return err
		}
	}
	return nil
}

// shortestPaths takes random pairs that a path joins. Both engines must agree on every pair tried.
func (b *bench) shortestPaths(name string) error {
	g, _, err := b.openIndex(b.ours, b.graph(name))
	if err != nil {
		return err
	}
	defer g.Close()
	v := g.View()
	kuzu, stopKuzu, err := b.startNative("kuzu.js", v)
	if err != nil {
		return err
	}
	defer stopKuzu()
	ours, stop, err := b.open(b.ours, b.graph(name))
	if err != nil {
		return err
	}
	defer stop()
	var sums [2]seconds
	r, pairs := rand.New(rand.NewPCG(1, 0)), max(100/b.every, 1)
	for found := 0; found < pairs; {
		from, to := graph.ID(1+r.IntN(v.Len())), graph.ID(1+r.IntN(v.Len()))
		if from == to || v.Degree(from, false) == 0 || v.Degree(to, true) == 0 || v.Kind(to) != rdf.KindIRI {
			continue
		}
		replies, err := b.race(question{From: v.Term(from).Value(), To: v.Term(to).Value()}, ours, func(q question) (reply, error) {
			q.From, q.To = fmt.Sprint(from), fmt.Sprint(to)
			return kuzu(q)
		})
		if err != nil {
			return err
		}
		if replies[0].Failure+replies[1].Failure != "" || !agree(replies[0], replies[1], 0) {
			return fmt.Errorf("from %v to %v: %+v", v.Term(from), v.Term(to), replies)
		}
		if replies[0].Rows > 0 {
			found, sums[0], sums[1] = found+1, sums[0]+replies[0].CPU, sums[1]+replies[1].CPU
		}
	}
	row(name, pairs, sums[0]/seconds(pairs), sums[1]/seconds(pairs), float64(sums[1]/sums[0]))
	return nil
}
