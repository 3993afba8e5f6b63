package client

import (
	"context"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/source"
)

// Remote has look-ups done by other processes. It is safe for concurrent use.
type Remote interface {
	// Do returns a worker's reply to an order. Each request that the worker sends
	// for it first passes [Session.Admit] on s. An *Error costs only this look-up.
	Do(ctx context.Context, s *Session, order []byte) (reply []byte, err error)
}

// Gate is how a worker's session reaches the limits of the process that it works
// for. Its methods are called by one goroutine at a time.
type Gate interface {
	// Enter waits for a permit to send one request to a host, and gives up any other.
	Enter(ctx context.Context, host string) error
	// Refund says that the request for the current permit never left.
	Refund()
	// Leave gives up the permit, if there is one.
	Leave()
}

// openGate is the Gate of a session that works for its own process.
type openGate struct{}

func (openGate) Enter(context.Context, string) error { return nil }
func (openGate) Refund()                             {}
func (openGate) Leave()                              {}

// Reach is the private addresses that a run may reach.
type Reach struct {
	All     bool
	Origins []string
}

// maxReach keeps an order small when a question names thousands of origins.
const maxReach = 64

// Reach returns what a worker that fetches u for this session may reach.
func (s *Session) Reach(u *url.URL) Reach {
	r := Reach{All: s.client.config.AllowPrivate}
	if len(s.named.trusted) <= maxReach {
		r.Origins = slices.Collect(maps.Keys(s.named.trusted))
	} else if s.Trusts(u) {
		r.Origins = []string{weburl.Origin(u)}
	}
	return r
}

// OpenFor returns a session that works for another process. That one's reach can
// only narrow what the client's own configuration allows.
func (c *Client) OpenFor(account *lookup.Account, gate Gate, reach Reach) *Session {
	s := &Session{client: c, account: account, gate: gate, anyPrivate: c.config.AllowPrivate && reach.All}
	s.named = c.namedOrigins()
	if c.config.AllowPrivate {
		for _, origin := range reach.Origins {
			s.named.trusted[origin] = true
		}
	}
	return s
}

// Remote returns who is to fetch u, or nil if this process is. Secrets never
// travel, so an origin that has any is fetched here.
func (s *Session) Remote(u *url.URL) Remote {
	if s.client.config.Remote == nil || len(s.named.secrets[weburl.Origin(s.client.mirrors.toWire(u))]) > 0 {
		return nil
	}
	return s.client.config.Remote
}

// Mirrored reports whether a request for u goes to a mirror.
func (s *Session) Mirrored(u *url.URL) bool { return s.client.mirrors.toWire(u) != u }

// Admit waits until a worker may send one request to a host, and charges it to the
// run. The caller calls leave once, when the request has ended or is known to be dead.
func (s *Session) Admit(ctx context.Context, host string) (leave func(sent bool), err error) {
	book := s.account.Ledger
	if book.MaxRequests > 0 && book.Requests.Load() >= book.MaxRequests {
		return nil, ledger.StopMaxRequests // before any wait for the host
	}
	free, err := s.client.host(host).enter(ctx, &Request{URL: &url.URL{Host: host}, Account: s.account})
	if err != nil {
		return nil, err
	}
	if err := book.Spend(); err != nil {
		free()
		return nil, err
	}
	return func(sent bool) {
		if !sent {
			book.Refund()
		}
		free()
	}, nil
}

// Restraint is what one process has learnt of a host that all others must heed.
// Its times count from now, since clocks differ.
type Restraint struct {
	CrawlDelay time.Duration `json:",omitzero"`
	Pause      time.Duration `json:",omitzero"` // requests wait for so long
	Closed     time.Duration `json:",omitzero"` // requests fail for so long, for the reason below
	Reason     source.Reason `json:",omitzero"`
	Detail     string        `json:",omitzero"`
}

// Restraint returns what the client has learnt of a host.
func (c *Client) Restraint(host string) Restraint {
	h := c.host(host)
	h.mu.Lock()
	defer h.mu.Unlock()
	r := Restraint{CrawlDelay: h.crawlDelay, Pause: max(time.Until(h.pausedUntil), 0)}
	if closed := time.Until(h.closedUntil); closed > 0 {
		r.Closed, r.Reason, r.Detail = closed, h.closedFor.Reason, h.closedFor.Detail
	}
	return r
}

// Heed makes all the client's runs keep to what a worker has learnt of a host.
func (s *Session) Heed(host string, r Restraint) {
	if r == (Restraint{}) {
		return
	}
	h := s.client.host(host)
	if r.CrawlDelay > 0 {
		h.slowTo(r.CrawlDelay)
	}
	if r.Pause > 0 {
		h.backOff(r.Pause)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if until := time.Now().Add(r.Closed); r.Closed > 0 && until.After(h.closedUntil) {
		h.closedUntil, h.closedFor = until, Error{Reason: r.Reason, Detail: r.Detail}
	}
}
