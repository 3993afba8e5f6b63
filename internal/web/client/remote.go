package client

import (
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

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
	// Enter waits for a permit to send one request to an origin, and gives up any other.
	Enter(ctx context.Context, origin string) error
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

// workerRun is how long a worker takes a run to have lasted, of which it sees one order
// at a time. Without it, a robots.txt with no lifetime would be fetched for each.
const workerRun = time.Minute

// OpenFor returns a session that works for another process. That one's reach can
// only narrow what the client's own configuration allows.
func (c *Client) OpenFor(account *lookup.Account, gate Gate, reach Reach) *Session {
	s := &Session{client: c, account: account, gate: gate, opened: time.Now().Add(-workerRun), anyPrivate: c.config.AllowPrivate && reach.All}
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

// Admit waits until a worker may send one request to an origin, and charges it to the
// run. The caller calls leave once, when the request has ended or is known to be dead.
func (s *Session) Admit(ctx context.Context, origin string) (leave func(sent bool), err error) {
	scheme, host, _ := strings.Cut(origin, "://")
	free, err := s.client.host(host).admitPaid(ctx, &Request{URL: &url.URL{Scheme: scheme, Host: host}, Account: s.account, session: s})
	if err != nil {
		return nil, err
	}
	return func(sent bool) {
		if !sent {
			s.account.Ledger.Refund()
		}
		free()
	}, nil
}

// HostLimits is what one process has learnt of an origin and its host that all others
// must keep to. Its times count from now, since clocks differ.
type HostLimits struct {
	CrawlDelay time.Duration `json:",omitzero"`
	Pause      time.Duration `json:",omitzero"` // requests wait for so long
	Closed     time.Duration `json:",omitzero"` // requests fail for so long, for the reason below
	Reason     source.Reason `json:",omitzero"`
	Detail     string        `json:",omitzero"`
}

// HostLimits returns what the client has learnt of an origin.
func (c *Client) HostLimits(origin string) HostLimits {
	scheme, host, _ := strings.Cut(origin, "://")
	h := c.host(host)
	h.mu.Lock()
	defer h.mu.Unlock()
	l, health := HostLimits{CrawlDelay: h.crawlDelay, Pause: max(time.Until(h.pausedUntil), 0)}, h.origin(scheme)
	if closed := time.Until(health.closedUntil); closed > 0 {
		l.Closed, l.Reason, l.Detail = closed, health.closedFor.Reason, health.closedFor.Detail
	}
	return l
}

// ApplyLimits makes all the client's runs keep to what a worker has learnt of an origin.
func (s *Session) ApplyLimits(origin string, l HostLimits) {
	scheme, host, _ := strings.Cut(origin, "://")
	h := s.client.host(host)
	if l.CrawlDelay > 0 {
		h.slowTo(l.CrawlDelay)
	}
	if l.Pause > 0 {
		h.backOff(l.Pause)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	until := time.Now().Add(l.Closed)
	for i := range h.health {
		// A host that throttles does so for both schemes.
		if health := &h.health[i]; l.Closed > 0 && until.After(health.closedUntil) && (health == h.origin(scheme) || l.Reason == source.Throttled) {
			health.closedUntil, health.closedFor = until, Error{Reason: l.Reason, Detail: l.Detail}
		}
	}
}
