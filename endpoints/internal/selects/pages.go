package selects

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// The bounds on the size of a page. Virtuoso sorts no more than 10,000 rows (SR353).
const smallestPage, largestPage = 10, 10_000

// pager reads the triples of one node, which do not fit into one response.
//
// It has the server count them, and they are whole when that many different ones
// have come. So nothing rests on the order of pages. It first pages by OFFSET with
// no ORDER BY, which costs a server least. If that comes up short, it sorts, and
// starts each page at the last key: Virtuoso refuses ORDER BY with a large OFFSET.
type pager struct {
	*Transport
	question protocol.Question
	hops     []*hop
	size     int
	total    int
	seen     map[arc]bool
	answer   protocol.Answer
}

// page answers a question whose first result was cut.
func (t *Transport) page(ctx context.Context, q protocol.Question, all []*hop, query string, first *result) ([]protocol.Answer, error) {
	p := &pager{Transport: t, question: q, hops: all, size: largestPage, total: -1, seen: map[arc]bool{}}
	p.add(first, query, true)
	err := p.read(ctx, first)
	detail := fmt.Sprintf("the endpoint cut its result, and paging gave %d of %d triples", len(p.seen), p.total)
	if p.total < 0 {
		detail = fmt.Sprintf("the endpoint cut its result at %d triples, and did not count them", len(p.seen))
	}
	if first.fault != "" {
		detail = first.fault + "; " + detail
	}
	if r := protocol.AsRefusal(err); r != nil {
		if err = nil; r.Cause.Detail != first.fault {
			detail += ": " + r.Cause.Detail
		}
	} else if err != nil {
		detail += ": " + err.Error()
	}
	if p.total < 0 || len(p.seen) < p.total {
		p.answer.Flaw = &client.Error{Reason: source.Truncated, Detail: detail}
	}
	return []protocol.Answer{p.answer}, err
}

func (p *pager) read(ctx context.Context, first *result) error {
	if err := p.count(ctx); err != nil || len(p.seen) >= p.total {
		return err
	}
	// The first result was in an order of its own, and its blank nodes would come again under other labels.
	p.dropBlanks()
	if first.capped && !first.hurried {
		p.size = max(min(first.size, largestPage), 1)
	}
	if err := p.byOffset(ctx); err != nil && protocol.AsRefusal(err) == nil || len(p.seen) >= p.total {
		return err
	}
	return p.byKey(ctx)
}

func (p *pager) count(ctx context.Context) error {
	groups := append(branches(p.hops, ""), endMark)
	res, err := p.send(ctx, selectFrom("?i ?p (COUNT(DISTINCT ?x) AS ?c)", groups...)+" GROUP BY ?i ?p", false)
	if err != nil {
		return err
	}
	total := 0
	for _, r := range res.rows {
		total += r.count
	}
	if !res.ended || res.capped || res.hurried || total < len(p.seen) {
		return &protocol.Refusal{Cause: &client.Error{Detail: "its count was cut too"}}
	}
	p.total = total
	return nil
}

func (p *pager) byOffset(ctx context.Context) error {
	query := selectFrom("?i ?p ?x", branches(p.hops, "")...)
	for offset := 0; offset < p.total && len(p.seen) < p.total; {
		res, err := p.next(ctx, fmt.Sprintf("%s OFFSET %d", query, offset), true)
		if err != nil || len(res.rows) == 0 {
			return err
		}
		offset += len(res.rows)
	}
	return nil
}

// byKey starts a page at the last key and not after it, since terms can share one.
// Blank nodes have no key, and those that pages by OFFSET gave may be repeats.
func (p *pager) byKey(ctx context.Context) error {
	p.dropBlanks()
	for last := ""; len(p.seen) < p.total; {
		filter := " FILTER(STR(?x) >= " + quote(last) + ")"
		res, err := p.next(ctx, selectFrom("?i ?p ?x", branches(p.hops, filter)...)+" ORDER BY STR(?x)", false)
		if err != nil || len(res.rows) == 0 {
			return err
		}
		end := res.rows[len(res.rows)-1].to
		key := end.Value()
		if kind, name := p.Blanks.Split(end); kind == protocol.Named {
			key = nodeID + name
		}
		if key <= last {
			break
		}
		last = key
	}
	return nil
}

// next reads a page, and makes pages smaller for as long as that might help.
func (p *pager) next(ctx context.Context, query string, blanks bool) (*result, error) {
	for ; ; p.size = max(p.size/4, smallestPage) {
		if p.Ledger.TriplesSpent() {
			return nil, ledger.StopMaxTriples
		}
		text, divisible := fmt.Sprintf("%s LIMIT %d", query, p.size), p.size > smallestPage
		res, err := p.send(ctx, text, divisible)
		if r := protocol.AsRefusal(err); r != nil && r.Smaller && divisible {
			continue
		}
		if err == nil {
			err = assign(res, p.hops)
		}
		if err != nil {
			return nil, err
		}
		p.add(res, text, blanks)
		return res, nil
	}
}

func (p *pager) add(res *result, query string, blanks bool) {
	p.answer.Private = p.answer.Private || res.private
	for _, r := range res.rows {
		if blanks || !p.nameless(r.to) {
			p.keep(r.slot, p.triple(p.question, r, query))
		}
	}
}

func (p *pager) keep(slot int, t rdf.Triple) {
	if a := (arc{slot, t}); !p.seen[a] {
		p.seen[a] = true
		p.answer.Triples = append(p.answer.Triples, t)
	}
}

// arc is a triple in a slot. A loop is in both of a question's.
type arc struct {
	slot   int
	triple rdf.Triple
}

func (p *pager) dropBlanks() {
	maps.DeleteFunc(p.seen, func(a arc, _ bool) bool { return p.holdsLost(a.triple) })
	p.answer.Triples = slices.DeleteFunc(p.answer.Triples, p.holdsLost)
}
