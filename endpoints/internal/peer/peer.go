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
	"time"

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

// Holder is a lane that can be asked what it has, with no effect on the run's accounts.
type Holder interface {
	// Holds reports whether the ask needs no request.
	Holds(ask lookup.Ask) bool
}

// Peer is a second way to the answers of one SPARQL endpoint, in one run. What it does not
// know is asked for as usual. It is safe for concurrent use.
type Peer struct {
	run                  *lookup.Run
	ahead                int // as in request
	server               protocol.Server
	lane                 Holder
	offerKey, summaryKey string

	mu      sync.Mutex
	offered bool
	failed  bool // once, which leaves the rest of the run to SPARQL
	from    protocol.Provenance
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
func New(run *lookup.Run, server protocol.Server, lane Holder) *Peer {
	scope := server.HTTP.Scope(server.URL.String())
	p := &Peer{
		run: run, server: server, lane: lane, told: map[*graph.Filter][]graph.ID{}, whole: map[graph.ID][]holding{},
		offerKey: "multihop " + scope, summaryKey: "summary " + scope,
	}
	if run.Ledger.MaxTriples == 0 { // a guess must not use up what the search needs
		p.ahead = defaultAhead
	}
	run.ReadAhead.Readers = append(run.ReadAhead.Readers, p)
	versions, _ := server.HTTP.Recall(p.offerKey)
	p.offered = multihop.Offers(string(versions))
	return p
}

// Hear is given the header of each SPARQL result.
func (p *Peer) Hear(header http.Header) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.offered && !p.failed && multihop.Offers(header.Get(multihop.Header)) {
		p.offered = true
		p.server.HTTP.Remember(p.offerKey, []byte(strconv.Itoa(multihop.Version)), hint())
	}
}

// hint is the freshness of what only says which request to try first. The server's answer overrules it.
func hint() client.Freshness { return (&client.Response{Born: time.Now()}).Freshness() }

// Limit returns how many asks Fetch takes at once, which is 0 while the server has made no offer.
func (p *Peer) Limit() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.offered {
		return batch
	}
	return 0
}

// Suffices reports whether the server searches ahead, and is not known to have a hub.
// Probes and joins would then only add round trips.
func (p *Peer) Suffices() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.offered && (p.summary == nil || !p.summary.Hubs)
}

// Holds implements [lookup.Reader].
func (p *Peer) Holds(ask lookup.Ask) bool { return p.lane.Holds(ask) }

// Expect implements [lookup.Reader].
func (p *Peer) Expect(f *graph.Filter, nodes []graph.ID) {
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
func (p *Peer) takeNews() []expected {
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

// Due reports whether Fetch has a request to make, even for asks that are Known.
// It has a server that can be skipped for this level read the other side's
// meanwhile, which would otherwise take a round of its own.
func (p *Peer) Due() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.offered && len(p.news) > 0
}

// Known returns a whole answer, if it has one. It does no I/O.
func (p *Peer) Known(ask lookup.Ask) (protocol.Answer, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	answer, missing := protocol.Answer{Provenance: p.from}, ask.Want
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

func (p *Peer) knows(ask lookup.Ask) bool {
	_, known := p.Known(ask)
	return known
}

// Fetch tries to make the answers Known. It fails only if the run must end.
func (p *Peer) Fetch(ctx context.Context, asks []lookup.Ask) error {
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
func (p *Peer) giveUp() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.offered, p.failed, p.summary = false, true, nil
	p.server.HTTP.Remember(p.offerKey, []byte("none"), hint())
}

// exchange sends a request and takes in the reply. An error is a *client.Error, or ends the run.
func (p *Peer) exchange(ctx context.Context, q *draft) (more bool, err error) {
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
		p.server.HTTP.Remember(p.summaryKey, held.Encode(), resp.Freshness())
	case answer.Digest != q.Summary:
		held = nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.summary = held
	p.from.Add(protocol.ProvenanceOf(resp))
	for _, n := range found {
		p.whole[n.id] = append(p.whole[n.id], n.holding)
		p.server.Ledger.Triples.Add(int64(len(n.triples)))
	}
	return answer.More, nil
}

// heldSummary returns the summary of this run or of an earlier one, or nil.
func (p *Peer) heldSummary() *multihop.Summary {
	p.mu.Lock()
	s := p.summary
	p.mu.Unlock()
	if s != nil {
		return s
	}
	if text, ok := p.server.HTTP.Recall(p.summaryKey); !ok || json.Unmarshal(text, &s) != nil || s == nil {
		return nil
	}
	s.Unpack()
	return s
}
