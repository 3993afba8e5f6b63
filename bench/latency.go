package main

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/minheap"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

// latency times the complete coauthor query against the least time that its latencies allow.
func (b *bench) latency() (*table, error) {
	q := b.query("coauthor")
	web, err := b.serve(q, paperLatency)
	if err != nil {
		return nil, err
	}
	defer web.Close()
	t := newTable("search", "workers", "time", "times the least possible", "speed-up")
	var sum, alone time.Duration
	for _, workers := range []int{1, 20, 40} {
		report, _, err := ask(web, q, traverse.Search{Workers: workers})
		if err != nil {
			return nil, err
		}
		took := time.Duration(report.ElapsedMS) * time.Millisecond
		if workers == 1 {
			alone = took
			for url := range web.Documents() {
				sum += paperLatency(url)
			}
		}
		t.row("ldwalk", workers, took, ratio(took, sum/time.Duration(workers)), ratio(alone, took))
	}
	const k = 20
	began := time.Now()
	answers, err := batchAStar(web, q, k)
	if err == nil && answers != q.Answers {
		err = fmt.Errorf("the baseline gave %d answers, want %d", answers, q.Answers)
	}
	took := time.Since(began)
	t.row("the paper's k-A\\*", k, took, ratio(took, sum/k), ratio(alone, took))
	return t, err
}

// batchAStar is k-A* as section 5.1 of the paper has it: take the k best nodes,
// fetch them at once, and wait for the slowest. To be fair to it, a node whose
// document it has takes no place in a batch. It returns the number of answers.
func batchAStar(web *testweb.Web, q testweb.Query, k int) (int, error) {
	type visit struct {
		node  rdf.Term
		state int
	}
	var open minheap.Heap[visit]
	states, lengths := automaton.MustCompile(q.Path).States(), map[visit]int{}
	answers, documents := map[rdf.Term]bool{}, map[rdf.Term]*[]rdf.Triple{}
	reach := func(v visit, length int) {
		if _, seen := lengths[v]; seen {
			return
		}
		if lengths[v] = length; states[v.state].Accepting {
			answers[v.node] = true
		}
		if h := states[v.state].Pathmax; h >= 0 && v.node.Kind() == rdf.KindIRI {
			open.Push(uint64(length+h)<<40|uint64(h)<<32|uint64(len(lengths)), v)
		}
	}
	client, mirrors := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: k}}, web.Mirrors()
	for reach(visit{q.Start, 0}, 0); open.Len() > 0; {
		var batch []visit
		var fetches errgroup.Group
		for requests := 0; requests < k && open.Len() > 0; {
			_, v := open.Pop()
			if batch = append(batch, v); documents[v.node] == nil {
				triples := new([]rdf.Triple)
				documents[v.node] = triples
				requests++
				fetches.Go(func() error { return fetchDocument(client, onLoopback(mirrors, site.URL(v.node)), triples) })
			}
		}
		if err := fetches.Wait(); err != nil {
			return 0, err
		}
		for _, v := range batch {
			for _, t := range *documents[v.node] {
				for _, move := range states[v.state].Transitions {
					from, to := t.Subject, t.Object
					if move.Inverse {
						from, to = to, from
					}
					if from == v.node && (graph.Set[rdf.Term]{Members: move.Predicates, Except: move.Negated}).Has(t.Predicate) {
						reach(visit{to, move.To}, lengths[v]+1)
					}
				}
			}
		}
	}
	return len(answers), nil
}

// onLoopback returns the mirror of a URL, or "", which cannot be fetched.
func onLoopback(mirrors map[string]string, url string) string {
	for prefix, mirror := range mirrors {
		if rest, ok := strings.CutPrefix(url, prefix); ok {
			return mirror + rest
		}
	}
	return ""
}

func fetchDocument(client *http.Client, url string, triples *[]rdf.Triple) error {
	resp, err := client.Get(url)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	_, err = syntax.Parse(resp.Body, syntax.Options{ContentType: "text/turtle"}, func(t rdf.Triple) { *triples = append(*triples, t) })
	return err
}
