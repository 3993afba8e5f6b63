// Package peer is the client's side of partial evaluation: it has a server search
// several hops, and keeps what is whole. Package multihop has the wire format.
package peer

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
	"github.com/ldwalk/ldwalk/rdf"
)

// batch is how many nodes go in one look-up. With IRIs of the usual length they fill two thirds of a request.
const batch = 10_000

// peer is one endpoint in one run. It implements protocol.Shortcut and lookup.Reader.
type peer struct {
	run                  *lookup.Run
	ahead                int // as in request
	server               protocol.Server
	lane                 protocol.Holder
	memo                 client.Memo
	offerKey, summaryKey string

	mu      sync.Mutex
	offered bool
	failed  bool // once, which leaves the rest of the run to SPARQL
	private bool
	whole   map[graph.ID][]holding
	news    []expected                   // fronts that the server is yet to be told of
	told    map[*graph.Filter][]graph.ID // the last of each side of a search
	// summary is one that the server has vouched for in this run. A remembered one
	// could hide what the server has gained since.
	summary *multihop.Summary
}

// holding is all the triples of a node that have some labels.
type holding struct {
	labels  lookup.Mask
	triples []rdf.Triple
}

// expected is the nodes of a frontier about which the server has not said all.
type expected struct {
	filter *graph.Filter
	nodes  []graph.ID
}

// defaultAhead is how many nodes and edges a server may send that nobody waits for yet.
// In the benchmark, twice as many save 2 to 5% of the rounds for half as many bytes again.
const defaultAhead = 5000

// New returns the client's side for one endpoint, and adds it to the run's ReadAhead.
func New(run *lookup.Run, server protocol.Server, lane protocol.Holder, memo client.Memo) protocol.Shortcut {
	scope := server.HTTP.Scope(server.URL.String())
	p := &peer{
		run: run, server: server, lane: lane, memo: memo, told: map[*graph.Filter][]graph.ID{}, whole: map[graph.ID][]holding{},
		offerKey: "multihop " + scope, summaryKey: "summary " + scope,
	}
	if run.Ledger.MaxTriples == 0 { // a guess must not use up what the search needs
		p.ahead = defaultAhead
	}
	run.ReadAhead.Readers = append(run.ReadAhead.Readers, p)
	versions, _ := memo.Recall(p.offerKey)
	p.offered = multihop.Offers(string(versions))
	return p
}

func (p *peer) Hear(header http.Header) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.offered && !p.failed && multihop.Offers(header.Get(multihop.Header)) {
		p.offered = true
		p.memo.Remember(p.offerKey, []byte(strconv.Itoa(multihop.Version)))
	}
}

func (p *peer) Limit() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.offered {
		return batch
	}
	return 0
}

func (p *peer) Holds(ask lookup.Ask) bool { return p.lane.Holds(ask) }

func (p *peer) Expect(f *graph.Filter, nodes []graph.ID) {
	if p.Limit() == 0 {
		return
	}
	if len(nodes) > p.ahead/2 {
		nodes = nil // a node has an edge or more, as a rule, so they would not fit
	}
	want := p.run.Alphabet.Mask(f)
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(node graph.ID) bool {
		return !multihop.Portable(p.run.Terms.Term(node)) || p.lane.Holds(lookup.Ask{Node: node, Want: want})
	})
	p.mu.Lock()
	defer p.mu.Unlock()
	p.news = slices.DeleteFunc(p.news, func(e expected) bool { return e.filter == f })
	switch {
	case len(nodes) == 0:
		delete(p.told, f)
	case !slices.Equal(nodes, p.told[f]): // else it had no room for them
		p.news = append(p.news, expected{f, nodes})
	}
}

// takeNews returns the fronts to tell of, the smallest first.
func (p *peer) takeNews() []expected {
	p.mu.Lock()
	defer p.mu.Unlock()
	news := p.news
	for _, e := range news {
		p.told[e.filter] = e.nodes
	}
	p.news = nil
	slices.SortStableFunc(news, func(a, b expected) int { return len(a.nodes) - len(b.nodes) })
	return news
}

// Due has a server that can be skipped for this level read the other side's
// meanwhile, which would otherwise take a round of its own.
func (p *peer) Due() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.offered && len(p.news) > 0
}

func (p *peer) Known(ask lookup.Ask) (protocol.Answer, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	answer, missing := protocol.Answer{Private: p.private}, ask.Want
	for _, h := range p.whole[ask.Node] {
		if h.labels&missing != 0 {
			answer.Triples, missing = append(answer.Triples, h.triples...), missing&^h.labels
		}
	}
	if p.summary != nil {
		node := p.run.Terms.Term(ask.Node)
		if missing&lookup.Forward != 0 && (node.Kind() == rdf.KindLiteral || p.summary.Subjects.Excludes(node)) {
			missing &^= lookup.Forward
		}
		if missing&lookup.Backward != 0 && p.summary.Objects.Excludes(node) {
			missing &^= lookup.Backward
		}
	}
	return answer, missing == 0
}

func (p *peer) knows(ask lookup.Ask) bool {
	_, known := p.Known(ask)
	return known
}

func (p *peer) Fetch(ctx context.Context, asks []lookup.Ask) error {
	asks = slices.Clone(asks)
	for before := len(asks) + 1; p.Limit() > 0; {
		if asks = slices.DeleteFunc(asks, p.knows); len(asks) == before {
			break
		}
		before = len(asks)
		q := p.draft(asks)
		if len(q.Need)+len(q.Fronts) == 0 {
			break
		}
		more, err := p.exchange(ctx, q)
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case client.AsError(err) != nil:
			p.giveUp()
		case err != nil:
			return err
		case !more && !q.full:
			return nil
		case p.server.Ledger.TriplesSpent():
			return ledger.StopMaxTriples
		}
	}
	return nil
}

// giveUp also forgets the offer, or a server that has changed would be asked in vain in every run.
func (p *peer) giveUp() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.offered, p.failed, p.summary = false, true, nil
	p.memo.Remember(p.offerKey, []byte("none"))
}

// exchange sends a request and takes in the reply. An error is a *client.Error, or ends the run.
func (p *peer) exchange(ctx context.Context, q *draft) (more bool, err error) {
	held := p.heldSummary()
	if held != nil {
		q.Summary = held.Digest()
	}
	body, _ := json.Marshal(q.Request) // strings and numbers cannot fail
	var text []byte
	resp, _, err := p.server.HTTP.Get(ctx, client.Request{
		URL: p.server.URL.ResolveReference(&url.URL{Path: multihop.Path, RawQuery: p.server.URL.RawQuery}), API: p.server.API, Body: body,
		Header: http.Header{"Accept": {"application/json"}, "Content-Type": {"application/json"}},
		// SPARQL is the retry, unless the server asks for a pause.
		Divisible: true,
		Final: func(status int) bool {
			return status != http.StatusTooManyRequests && status != http.StatusServiceUnavailable
		},
		Stream: func(_ *client.Response, body io.Reader) (err error) {
			if text, err = io.ReadAll(io.LimitReader(body, multihop.MaxReplyBytes+1)); err != nil || len(text) > multihop.MaxReplyBytes {
				return errReply
			}
			return nil
		},
	})
	if err != nil {
		return false, err
	}
	p.server.Ledger.EndpointQueries.Add(1)
	var answer multihop.Reply
	if resp.Status != http.StatusOK || json.Unmarshal(text, &answer) != nil {
		return false, errReply
	}
	found, err := q.read(&answer)
	if err != nil {
		return false, err
	}
	switch {
	case answer.Summary != nil && !answer.Summary.Sound(answer.Digest):
		return false, errReply
	case answer.Summary != nil:
		held = answer.Summary
		p.memo.Remember(p.summaryKey, held.Encode())
	case answer.Digest != q.Summary:
		held = nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.summary, p.private = held, p.private || resp.Private
	for _, n := range found {
		p.whole[n.id] = append(p.whole[n.id], n.holding)
		p.server.Ledger.Triples.Add(int64(len(n.triples)))
	}
	return answer.More, nil
}

// heldSummary returns the summary of this run or of an earlier one, or nil.
func (p *peer) heldSummary() *multihop.Summary {
	p.mu.Lock()
	s := p.summary
	p.mu.Unlock()
	if s != nil {
		return s
	}
	if text, ok := p.memo.Recall(p.summaryKey); !ok || json.Unmarshal(text, &s) != nil || s == nil {
		return nil
	}
	s.Unpack()
	return s
}
