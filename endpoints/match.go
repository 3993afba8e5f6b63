package endpoints

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// match is the edges of a pattern at one endpoint, in chunks that fit a query.
type match struct {
	store
	pattern graph.Pattern

	begun  bool
	labels graph.Labels
	// pairs says that one end is a single node. The answer is then remembered pair
	// by pair, so that a later run finds it however its batches fall.
	pairs  bool
	chunks []*pages

	read      int // pages
	lost      bool
	described map[protocol.Arcs]bool // whether a node's blank neighbours could be named
}

func (m *match) Next(ctx context.Context) (edges []graph.Edge, more bool, err error) {
	if !m.begun {
		if edges, err = m.begin(); err != nil {
			return nil, false, err
		}
	}
	if len(m.chunks) == 0 {
		return edges, false, nil
	}
	chunk := m.chunks[0]
	page, more, recalled := chunk.recall()
	if !recalled {
		err = m.call(ctx, func() (err error) {
			if page, err = chunk.fetch(ctx); err == nil {
				err = m.nameBlanks(ctx, chunk.pattern, &page)
			}
			if err != nil {
				page = protocol.Answer{}
				return err
			}
			if page, more = chunk.take(page), page.Rest != nil; page.Flaw != nil {
				return &protocol.Refusal{Cause: page.Flaw, Smaller: page.Flaw.Reason == source.Truncated}
			}
			return nil
		})
	}
	if err == nil && !more {
		m.chunks = m.chunks[1:]
		if m.pairs && !chunk.recalled {
			m.rememberPairs(chunk)
		}
	}
	found, failure := m.accept(ctx, chunk.pattern, page)
	err = cmp.Or(err, failure)
	return append(edges, found...), err == nil && len(m.chunks) > 0, err
}

var errUnnamed = &client.Error{Reason: source.BlankNode, Detail: "blank nodes came in several responses, and cannot be told apart"}

// accept returns the edges of a page.
func (m *match) accept(ctx context.Context, p protocol.Pattern, page protocol.Answer) ([]graph.Edge, error) {
	if page.Flaw = nil; p.To == nil {
		if err := m.settleDoubts(ctx, &page); err != nil {
			return nil, err
		}
	}
	triples, flaw := m.absorb(page.Triples)
	if p.To != nil {
		triples = page.Triples // they are in the spelling that was asked for
	}
	m.read, m.lost = m.read+1, m.lost || slices.ContainsFunc(triples, m.server.Blanks.HoldsLost)
	if len(m.chunks) == 0 && m.lost && (m.read > 1 || slices.Contains(slices.Collect(maps.Values(m.described)), true)) {
		flaw = errUnnamed
	}
	if flaw = cmp.Or(page.Flaw, flaw); flaw != nil {
		return m.edgesOf(p, triples), &graph.MatchError{Gap: m.gap(graph.None, flaw)}
	}
	return m.edgesOf(p, triples), nil
}

func (m *match) edgesOf(p protocol.Pattern, triples []rdf.Triple) []graph.Edge {
	from, to := setOf(p.From), setOf(p.To)
	return m.edgesWhere(triples, func(near, predicate, far rdf.Term, inverse bool) bool {
		return (from == nil || from[near]) && (to == nil || to[far]) && p.Labels.Has(predicate, inverse)
	})
}

// setOf returns nil for nil.
func setOf(terms []rdf.Term) (set map[rdf.Term]bool) {
	if terms != nil {
		set = make(map[rdf.Term]bool, len(terms))
	}
	for _, term := range terms {
		set[term] = true
	}
	return set
}

// begin returns the edges that need no request, and makes chunks of the rest.
func (m *match) begin() (edges []graph.Edge, err error) {
	m.begun, m.labels = true, m.pattern.Filter.Labels(m.run.Terms)
	from, fromBlanks, err := m.sorted(m.pattern.From)
	if err != nil {
		return nil, err
	}
	to, toBlanks, err := m.sorted(m.pattern.To)
	if err != nil {
		return nil, err
	}
	whole := protocol.Pattern{From: append(fromBlanks, from...), Labels: m.labels, To: append(slices.Clip(to), toBlanks...)}
	var inHand []rdf.Triple
	for _, blank := range slices.Concat(fromBlanks, toBlanks) {
		inHand = append(inHand, m.blanks.of(blank)...)
	}
	if m.pairs = to != nil && (len(from) == 1 || len(to) == 1); m.pairs {
		many, pair := &from, func(node rdf.Term) string { return m.pairKey(node, whole.To[0]) }
		if len(to) > 1 {
			many, pair = &to, func(node rdf.Term) string { return m.pairKey(from[0], node) }
		}
		*many = slices.DeleteFunc(slices.Clone(*many), func(node rdf.Term) bool {
			triples, ok := m.memo.recall(pair(node))
			if inHand = append(inHand, triples...); ok {
				m.run.Ledger.CacheHits.Add(1)
				m.run.Ledger.Triples.Add(int64(len(triples)))
			}
			return ok
		})
	}
	for _, near := range m.divide(from) {
		for _, far := range m.divide(to) {
			m.chunks = append(m.chunks, m.pagesOf(protocol.Pattern{From: near, Labels: m.labels, To: far}))
		}
	}
	if len(inHand) == 0 {
		return nil, nil
	}
	return m.edgesOf(whole, (&pages{}).fresh(inHand)), nil
}

// divide cuts an end into chunks. A literal may take branches of its own, so it counts for more.
func (m *match) divide(terms []rdf.Term) (chunks [][]rdf.Term) {
	if terms == nil {
		return [][]rdf.Term{nil}
	}
	const literalWeight = 25
	room, start, weight := m.batches.joined(), 0, 0
	for i, term := range terms {
		if weight++; !protocol.CanBeSubject(term) {
			weight += literalWeight
		}
		if weight >= room || i == len(terms)-1 {
			chunks, start, weight = append(chunks, terms[start:i+1]), i+1, 0
		}
	}
	return chunks
}

func (m *match) pairKey(from, to rdf.Term) string {
	return m.memo.triplesKey(from.String() + " " + labelsText(m.labels) + " " + to.String())
}

func (m *match) rememberPairs(chunk *pages) {
	found := map[[2]rdf.Term][]rdf.Triple{}
	for _, t := range chunk.all.Triples {
		if pair := [2]rdf.Term{t.Subject, t.Object}; m.labels.Out.Has(t.Predicate) {
			found[pair] = append(found[pair], t)
		}
		if pair := [2]rdf.Term{t.Object, t.Subject}; m.labels.In.Has(t.Predicate) {
			found[pair] = append(found[pair], t)
		}
	}
	for _, from := range chunk.pattern.From {
		for _, to := range chunk.pattern.To {
			m.memo.remember(m.pairKey(from, to), found[[2]rdf.Term{from, to}], chunk.all.Provenance)
		}
	}
}

// nameBlanks replaces the blank nodes of a page by those that a look-up of their
// neighbours gives, which can be followed, and are the same in every response.
func (m *match) nameBlanks(ctx context.Context, p protocol.Pattern, page *protocol.Answer) error {
	if p.To != nil {
		return nil
	}
	if m.described == nil {
		m.described = map[protocol.Arcs]bool{}
	}
	var jobs []job
	var named []rdf.Triple
	for _, t := range page.Triples {
		arcs, ok := m.server.Blanks.Toward(t)
		if _, asked := m.described[arcs]; !ok || asked {
			continue
		}
		m.described[arcs] = false
		jobs = append(jobs, job{arcs.Question(), func(a protocol.Answer) error {
			if m.described[arcs] = a.Flaw == nil && a.Rest == nil && !a.Fleeting; m.described[arcs] {
				named = append(named, a.Triples...)
				page.Add(a.Provenance)
			}
			return nil
		}})
	}
	err := m.batches.run(ctx, jobs)
	page.Triples = append(slices.DeleteFunc(page.Triples, func(t rdf.Triple) bool {
		arcs, ok := m.server.Blanks.Toward(t)
		return ok && m.described[arcs]
	}), named...)
	return err
}
