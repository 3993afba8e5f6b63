package selects

import (
	"context"
	"fmt"
	"maps"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// The sizes of pages. Each is four times the last, so a search that stops has read little
// more than it used. Virtuoso sorts no more than 10,000 rows (SR353).
const smallestPage, firstPage, largestSortedPage, largestPage = 10, 1000, 10_000, 50_000

// pager reads the triples of some hops, which need not fit into one response.
//
// Nothing rests on the order of pages. It first pages by OFFSET with no ORDER BY, which
// costs a server least. The triples are whole if the last page is, and no row came twice.
// Otherwise it has the server count them, which by then the question needs. If they come
// up short it sorts, and starts each page at the last key: Virtuoso refuses ORDER BY with
// a large OFFSET.
type pager struct {
	*Transport
	hops  []*hop
	err   error  // why there are none
	fault string // what was wrong with the response before the first page

	size, most int // of a page
	offset     int // rows so far, with the end mark
	arcs       int // those that were not the end mark
	total      int // as counted, or -1
	sorted     bool
	last       string // the key at which the next sorted page starts
	seen       map[arc]bool
	given      int
	page       protocol.Answer
}

// arc is a triple in a branch. A loop is in two.
type arc struct {
	branch int
	triple rdf.Triple
}

func (t *Transport) newPager(all []*hop) *pager {
	return &pager{Transport: t, hops: all, size: firstPage, most: largestPage, total: -1, seen: map[arc]bool{}}
}

// Match implements [protocol.Transport].
func (t *Transport) Match(pattern protocol.Pattern) protocol.Pager {
	all, err := patternHops(pattern, t.Blanks)
	p := t.newPager(all)
	p.err = err
	return p
}

// after makes the first page of a result that was cut. The pages start again from the
// beginning, so it leaves out the blank nodes, which would come under other labels.
func (p *pager) after(first *result) protocol.Answer {
	p.grow(first)
	p.page.Add(first.Provenance)
	for _, r := range first.rows {
		if !r.stray && !p.holdsNameless(r) {
			p.page.Triples = append(p.page.Triples, p.triple(r, first))
		}
	}
	p.given = len(p.page.Triples)
	return p.turn(false)
}

func (p *pager) grow(res *result) {
	if res.capped && !res.hurried {
		p.most = max(res.size, 1)
	}
	if res.full {
		p.size *= 4
	}
	p.size = min(p.size, p.most)
}

func (p *pager) turn(last bool) protocol.Answer {
	page := p.page
	if p.page = (protocol.Answer{}); !last {
		page.Rest = p
	}
	return page
}

// Next implements [protocol.Pager].
func (p *pager) Next(ctx context.Context) (protocol.Answer, error) {
	done, err := len(p.hops) == 0, p.err
	switch {
	case done:
	case p.sorted:
		done, err = p.byKey(ctx)
	default:
		done, err = p.byOffset(ctx)
	}
	if r := protocol.AsRefusal(err); r != nil && ctx.Err() == nil {
		p.page.Flaw, err = p.flaw(r.Cause), nil
		done = true
	}
	return p.turn(done), err
}

func (p *pager) flaw(cause *client.Error) *client.Error {
	read := max(len(p.seen), p.given)
	if read == 0 && p.fault == "" && cause.Reason != "" {
		return cause
	}
	detail := fmt.Sprintf("paging gave %d of %d triples", len(p.seen), p.total)
	if p.total < 0 {
		detail = fmt.Sprintf("paging ended after %d triples", read)
	}
	if p.fault != "" && p.fault != cause.Detail {
		detail = p.fault + "; " + detail
	}
	return &client.Error{Reason: source.Truncated, Detail: detail + ": " + cause.Detail}
}

func short(detail string) error { return &protocol.Refusal{Cause: &client.Error{Detail: detail}} }

func (p *pager) byOffset(ctx context.Context) (done bool, err error) {
	q := arcsOf(branches(p.hops, ""), 0)
	q.offset = p.offset
	res, err := p.read(ctx, &q)
	if protocol.AsRefusal(err) != nil && p.offset > 0 { // some servers refuse a large OFFSET
		return p.sortFrom(ctx, err)
	}
	if err != nil {
		return false, err
	}
	p.offset, p.arcs = p.offset+res.size, p.arcs+len(res.rows)
	repeats := len(p.seen) < p.arcs
	if repeats { // then a blank node may have come twice too, and would be counted twice
		maps.DeleteFunc(p.seen, func(a arc, _ bool) bool { return p.Blanks.HoldsLost(a.triple) })
	}
	if p.grow(res); p.total < 0 && (res.full || res.capped && len(res.rows) > 0) {
		return false, nil
	}
	if p.total < 0 && !repeats && p.offset == p.arcs+1 {
		if whole, err := p.whole(ctx, q, res); whole || err != nil {
			return whole, err
		}
	}
	if p.total < 0 && sparqlclient.Round(res.size) {
		return false, nil // a cap that is not marked, and no reason to count
	}
	if err := p.count(ctx); err != nil || len(p.seen) >= p.total {
		return true, err
	}
	if p.arcs >= p.total || res.size == 0 {
		return p.sortFrom(ctx, nil)
	}
	return false, nil
}

// sortFrom has the pages sorted from now on. Blank nodes have no key, so they cannot be whole then.
func (p *pager) sortFrom(ctx context.Context, cause error) (done bool, err error) {
	if err := p.count(ctx); err != nil {
		if cause != nil && protocol.AsRefusal(err) != nil {
			err = cause
		}
		return false, err
	}
	maps.DeleteFunc(p.seen, func(a arc, _ bool) bool { return p.Blanks.HoldsLost(a.triple) })
	p.sorted, p.most = true, min(p.most, largestSortedPage)
	p.size = p.most
	return len(p.seen) >= p.total, nil
}

// count has the server count the triples, once.
func (p *pager) count(ctx context.Context) error {
	if p.total >= 0 {
		return nil
	}
	q := query{variables: "?i ?p (COUNT(DISTINCT ?x) AS ?c)", groups: append(branches(p.hops, ""), endMark), modifiers: " GROUP BY ?i ?p"}
	if !p.ofOneNode() {
		q = countOf("?i", subquery(0, "?k ?n ?p ?x", mostCounted, numbered(p.hops)...))
	}
	res, err := p.send(ctx, q, false)
	if err != nil {
		return err
	}
	total := 0
	for _, r := range res.rows {
		total += r.count
	}
	if !res.ended || res.capped || res.hurried || total < len(p.seen) || total >= mostCounted {
		return short("its count was cut too")
	}
	p.total = total
	p.page.Add(res.Provenance)
	return nil
}

// mostCounted is more triples than a run can hold.
const mostCounted = 1_000_000_000

func (p *pager) ofOneNode() bool {
	for _, h := range p.hops {
		if h.near == nil || h.near.several() {
			return false
		}
	}
	return true
}

// byKey starts a page at the last key and not after it, since terms can share one.
func (p *pager) byKey(ctx context.Context) (done bool, err error) {
	key := "STR(?x)"
	if !p.ofOneNode() {
		key = `CONCAT(STR(?n), " ", STR(?x))`
	}
	q := query{variables: "?i ?n ?p ?x", literal: "?x", modifiers: " ORDER BY " + key}
	q.groups = branches(p.hops, " FILTER("+key+" >= "+sparqlclient.Quote(p.last)+")")
	res, err := p.read(ctx, &q)
	if err != nil || len(p.seen) >= p.total {
		return true, err
	}
	next := ""
	if len(res.rows) > 0 {
		r := res.rows[len(res.rows)-1]
		if next = p.keyOf(r.to); !p.ofOneNode() {
			next = p.keyOf(r.node) + " " + next
		}
	}
	if next <= p.last {
		return true, short("the endpoint gives no more")
	}
	p.last = next
	return false, nil
}

func (p *pager) keyOf(term rdf.Term) string {
	if kind, name := p.Blanks.Split(term); kind == protocol.Named {
		return nodeID + name
	}
	return term.Value()
}

// read adds a response to the page, and makes pages smaller for as long as that might help.
func (p *pager) read(ctx context.Context, q *query) (*result, error) {
	for ; ; p.size = max(p.size/4, smallestPage) {
		if p.Ledger.TriplesSpent() {
			return nil, ledger.StopMaxTriples
		}
		q.limit = p.size
		res, err := p.send(ctx, *q, p.size > smallestPage)
		if r := protocol.AsRefusal(err); r != nil && r.Smaller && p.size > smallestPage {
			p.most = max(p.size/4, smallestPage)
			continue
		}
		if err == nil {
			err = assign(res, p.hops)
		}
		if err != nil {
			return nil, err
		}
		p.page.Add(res.Provenance)
		for _, r := range res.rows {
			a := arc{r.branch, p.triple(r, res)}
			if p.seen[a] || p.sorted && p.holdsNameless(r) {
				continue
			}
			if p.seen[a] = true; !r.stray {
				p.page.Triples = append(p.page.Triples, a.triple)
			}
		}
		return res, nil
	}
}
