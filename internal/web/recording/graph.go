package recording

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// edgesKey starts the key of an endpoint's answer about one node. The value is a
	// line for package endpoints, and then N-Triples.
	edgesKey = "edges "
	// documentKey starts the key of a URL whose document a shortcut found. The value is its URL.
	documentKey = "document "
	// documentsPerRun bounds the memory: a run holds on to every document that it has read.
	documentsPerRun = 64
)

// Triples emits every triple of the recorded documents and endpoint answers, some
// more than once. It returns the gaps that the recorded runs had, and those met in
// reading the documents now.
//
// Documents are read by the source that open returns for the replay, which trusts all
// and takes no shortcuts. So their bases, blank nodes, contexts and faults are just
// those of a run on the Web.
func (p *Replay) Triples(ctx context.Context, open func(client.Config) (client.Web, error), emit func(rdf.Triple)) ([]ledger.Gap, error) {
	c := &crawl{Replay: p, emit: emit, visited: map[visit]bool{}, accounted: map[string]bool{}}
	web, err := open(client.Config{Mirrors: p.Mirrors, Outer: c.layer})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.path, err)
	}
	defer web.Client().Close()
	if p.Damage != "" {
		c.found = append(c.found, ledger.Gap{URL: p.path, Reason: source.Truncated, Detail: p.Damage})
	}
	for _, gap := range p.gaps {
		c.found = append(c.found, ledger.Gap{Node: gap.Node, URL: gap.URL, Reason: gap.Reason, Detail: gap.Detail})
		c.accounted[gap.URL] = true
	}
	for exchanges := range slices.Chunk(p.exchanges, documentsPerRun) {
		if err := c.documents(ctx, web, exchanges); err != nil {
			return nil, err
		}
	}
	if err := c.answers(ctx); err != nil {
		return nil, err
	}
	return c.found, nil
}

// crawl is one reading of a recording as a graph.
type crawl struct {
	*Replay
	emit      func(rdf.Triple)
	visited   map[visit]bool // as a step of a redirect, an alternate or a context
	found     []ledger.Gap
	accounted map[string]bool // URLs that need no further gap
}

// visit is an exchange under one of its names, each of which is another base IRI.
type visit struct {
	*exchange
	name string
}

func (c *crawl) layer(client.Exchanger) client.Exchanger {
	return client.ExchangeFunc(func(ctx context.Context, req *client.Request) (*client.Response, error) {
		if x, accept := c.find(req), req.Header.Get("Accept"); x != nil {
			// What another program fetched may be both a context and a document.
			if accept == x.accept || accept == syntax.Accept {
				c.visited[visit{x, req.Name.String()}] = true
				c.visited[visit{exchange: x}] = true
			}
			if x.judged && (x.failure != nil || x.status >= http.StatusBadRequest) {
				c.accounted[x.url] = true
			}
		}
		return c.exchange(ctx, req)
	})
}

func (c *crawl) documents(ctx context.Context, web client.Web, exchanges []*exchange) error {
	book := &ledger.Ledger{}
	run := lookup.NewRun(graph.Labels{Out: graph.AllLabels().Out}, book, 1)
	documents := web.Documents(run, nil)
	pages := map[string]bool{} // the nodes whose documents had triples
	session, bypassed := web.Client().Open(run.Account), map[string]bool{}
	for name := range c.unvisited(session, exchanges) {
		node := rdf.IRI(name)
		// A run may stop in the middle of a node's redirects, and the next find its document by a shortcut.
		document, _ := c.value(documentKey + session.Scope(name))
		bypassed[node.String()] = weburl.IsWeb(string(document))
		task, _ := documents.Task(lookup.Ask{Node: run.Terms.ID(node)}) // an http IRI always has one
		err := task.Lane.LookUp(ctx, []lookup.Ask{task.Ask}, func(_ int, result lookup.Result) {
			for _, e := range result.Edges {
				c.emit(rdf.Triple{Subject: run.Terms.Term(e.From), Predicate: run.Terms.Term(e.Predicate), Object: run.Terms.Term(e.To)})
			}
			pages[node.String()] = len(result.Edges) > 0
		})
		if err != nil {
			return err
		}
	}
	gaps, _ := book.Gaps()
	for _, gap := range gaps {
		c.accounted[gap.URL] = c.accounted[gap.URL] || gap.Reason == source.NotRecorded && bypassed[gap.Node]
		// A page with data in it need not mention its own URL.
		if !c.accounted[gap.URL] && (gap.Reason != source.NotRDF || !pages[gap.Node]) {
			c.found, c.accounted[gap.URL] = append(c.found, gap), true
		}
	}
	return nil
}

// unvisited yields the names of the documents that have not been read by then.
func (c *crawl) unvisited(session *client.Session, exchanges []*exchange) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, x := range exchanges {
			wire, err := url.Parse(x.url)
			if err != nil || x.api || x.post != "" || wire.Path == "/robots.txt" || wire.Path == "/.well-known/void" {
				continue
			}
			names := x.names
			if len(names) == 0 && !c.visited[visit{exchange: x}] {
				names = []string{x.url}
				if name, err := session.Resolve(wire, x.url); err == nil { // which undoes the mirrors
					names[0] = name.String()
				}
			}
			for _, name := range names {
				if !c.visited[visit{x, name}] && !yield(name) {
					return
				}
			}
		}
	}
}

func (c *crawl) answers(ctx context.Context) error {
	for _, key := range slices.Sorted(maps.Keys(c.memo)) {
		if !strings.HasPrefix(key, edgesKey) {
			continue
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		value, err := c.read(c.memo[key])
		if err != nil {
			return err
		}
		_, triples, _ := bytes.Cut(value, []byte("\n"))
		report, err := syntax.Parse(bytes.NewReader(triples), syntax.Options{ContentType: "application/n-triples"}, c.emit)
		if err == nil && report.SkippedCount > 0 {
			err = report.Skipped[0]
		}
		if err != nil {
			c.found = append(c.found, ledger.Gap{URL: c.path, Reason: source.Syntax, Detail: fmt.Sprintf("%s: %v", key, err)})
		}
	}
	return nil
}
