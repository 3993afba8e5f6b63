package endpoints

import (
	"context"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// pages is a long answer that is being read. Each page is remembered as it comes, so a run
// that stopped early can be repeated with no request. A page's key is a digest of the pages
// before it, so pages that were read in different orders are never mixed. Where the
// remembered ones end, the server is asked from the start, and repeats are left out.
type pages struct {
	lane     *lane
	pattern  protocol.Pattern
	digest   string
	live     protocol.Pager // nil until the server is asked
	recalled bool
	seen     map[rdf.Triple]bool
	all      protocol.Answer
}

const morePages, lastPage = " page", " last page"

func (l *lane) pagesOf(p protocol.Pattern) *pages {
	return &pages{lane: l, pattern: p, digest: patternDigest(p)}
}

func (p *pages) key(suffix string) string { return p.lane.memo.triplesKey(p.digest + suffix) }

// recall returns the next page if it is remembered.
func (p *pages) recall() (page protocol.Answer, more, ok bool) {
	if p.live != nil {
		return page, false, false
	}
	if page.Triples, more = p.lane.memo.recall(p.key(morePages)); !more {
		if page.Triples, ok = p.lane.memo.recall(p.key(lastPage)); !ok {
			return page, false, false
		}
	}
	p.lane.run.Ledger.CacheHits.Add(1)
	p.lane.run.Ledger.Triples.Add(int64(len(page.Triples)))
	p.recalled = true
	p.advance(p.fresh(page.Triples), more)
	return page, more, true
}

// fetch returns the server's next page, which is then for take.
func (p *pages) fetch(ctx context.Context) (protocol.Answer, error) {
	if p.live == nil {
		p.live = p.lane.transport.Match(p.pattern)
	}
	return p.live.Next(ctx)
}

// take remembers a page from the server, and returns what is new in it.
func (p *pages) take(page protocol.Answer) protocol.Answer {
	p.live, page.Triples = page.Rest, p.fresh(page.Triples)
	p.all.Add(page.Provenance)
	more, suffix := page.Rest != nil, lastPage
	if more || page.Flaw != nil {
		suffix = morePages
	}
	if page.Fleeting || slices.ContainsFunc(page.Triples, p.lane.server.Blanks.HoldsLost) {
		suffix += fleeting
	}
	if len(page.Triples) > 0 || suffix == lastPage {
		p.lane.memo.remember(p.key(suffix), page.Triples, p.all.Provenance)
	}
	p.advance(page.Triples, more)
	return page
}

func (p *pages) fresh(triples []rdf.Triple) (fresh []rdf.Triple) {
	if p.seen == nil {
		p.seen = map[rdf.Triple]bool{}
	}
	for _, t := range triples {
		if !p.seen[t] {
			p.seen[t], fresh = true, append(fresh, t)
		}
	}
	return fresh
}

func (p *pages) advance(triples []rdf.Triple, more bool) {
	if len(triples) > 0 {
		p.digest = protocol.Digest(p.digest + string(encode(triples)))
	}
	p.all.Triples = append(p.all.Triples, triples...)
	if p.lane.run.Ledger.Charge(int64(len(triples)) * pagedTripleSize); !more {
		p.lane.run.Ledger.Charge(-int64(len(p.all.Triples)) * pagedTripleSize)
	}
}

// pagedTripleSize counts the transport's own set too.
const pagedTripleSize = protocol.TripleSize * 3 / 2

func patternDigest(p protocol.Pattern) string {
	return protocol.Digest(fmt.Sprint(p.From == nil, p.From, labelsText(p.Labels), p.To == nil, p.To))
}

// resume returns the first page for the missing parts of an ask, unless that takes a request.
func (l *lane) resume(ask lookup.Ask, q protocol.Question, missing []part) (first protocol.Answer, ok bool) {
	if len(missing) == 0 {
		return first, true
	}
	pages := l.pagesOf(protocol.Pattern{From: []rdf.Term{q.Node}, Labels: q.Labels})
	first, more, ok := pages.recall()
	if more {
		l.progressOf(ask, true).pages = pages
	}
	return first, ok
}

// pageLane reads the later pages of an endpoint's hubs, one in a look-up.
type pageLane struct{ *lane }

func (p pageLane) InHand(lookup.Ask) (lookup.Result, bool) { return lookup.Result{}, false }

func (p pageLane) Capacity() lookup.Capacity { return p.server.HTTP.Capacity(p.host) }

func (p pageLane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	for i, ask := range asks {
		hub := p.progressOf(ask, false)
		page, more, ok := hub.pages.recall()
		if !ok {
			sent, err := hub.pages.fetch(ctx)
			if err != nil {
				return err
			}
			page, more = hub.pages.take(sent), sent.Rest != nil
		}
		if !more && page.Flaw == nil && !hub.pages.recalled {
			p.remember(p.run.Terms.Term(ask.Node), hub.parts, hub.pages.all)
		}
		if err := p.settleDoubts(ctx, &page); err != nil {
			return err
		}
		if !more {
			hub.pages = nil
		}
		deliver(i, p.result(ask, page))
	}
	return nil
}
