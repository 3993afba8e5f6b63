package client

import (
	"context"
	"fmt"
	"net/url"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// MaxWait is the longest Retry-After or Crawl-delay that is waited out. A host
	// that asks for more is left alone for that long, and its documents are gaps.
	MaxWait = 2 * time.Minute

	// restTime is how long a host that seems dead is left alone.
	restTime = 30 * time.Second

	// A host seems dead when a request has used up its retries and, with no good
	// response in between, one of these counts is reached. A few broken documents
	// in a row must not condemn a host that still answers, so a status weighs less
	// than silence, and silence less than a refused connection.
	deadConnections = 3
	deadSilences    = 16
	deadStatuses    = 48

	// maxHosts bounds the table of hosts in a long-lived engine; idle ones are forgotten past it.
	maxHosts = 100_000
)

// host is what the engine knows of one host, for all runs.
type host struct {
	slots chan struct{} // a token for each request in flight

	mu          sync.Mutex
	pace        *rate.Limiter
	crawlDelay  time.Duration
	pausedUntil time.Time // requests wait until then
	health      [2]health // of its http and its https origin
	robots      map[robotsKey]*robotsEntry
}

// health is kept by origin, since a host may well serve one scheme and not the other.
type health struct {
	closedUntil time.Time // requests fail until then, with closedFor
	closedFor   Error
	strikes     int // failed attempts since the last good response, weighted
}

// origin returns the health for a scheme. The caller holds h.mu.
func (h *host) origin(scheme string) *health {
	if scheme == "https" {
		return &h.health[1]
	}
	return &h.health[0]
}

func (c *Client) host(name string) *host {
	c.mu.Lock()
	defer c.mu.Unlock()
	if h := c.hosts[name]; h != nil {
		return h
	}
	if len(c.hosts) >= maxHosts {
		for other, h := range c.hosts {
			if len(h.slots) == 0 && len(c.hosts) > maxHosts/2 {
				delete(c.hosts, other)
			}
		}
	}
	limit, parallel := rate.Inf, c.config.PerHost
	if c.config.Rate > 0 && (c.config.PaceLoopback || !loopbackHost((&url.URL{Host: name}).Hostname())) {
		limit = rate.Limit(c.config.Rate)
	}
	asked := c.paces[name]
	if c.config.Unpaced {
		limit, asked = rate.Inf, Pace{}
	}
	if asked.Parallel > 0 {
		parallel = min(parallel, asked.Parallel)
	}
	h := &host{slots: make(chan struct{}, parallel), pace: rate.NewLimiter(min(limit, rate.Every(asked.Interval)), 1)}
	c.hosts[name] = h
	return h
}

func (h *host) capacity() lookup.Capacity {
	h.mu.Lock()
	defer h.mu.Unlock()
	c, now := lookup.Capacity{Batch: 1, Parallel: cap(h.slots)}, time.Now()
	if !now.Before(h.health[0].closedUntil) && !now.Before(h.health[1].closedUntil) { // a closed origin fails at once
		c.Wait = h.delay(now)
	}
	return c
}

// delay returns how long the next request has to wait.
func (h *host) delay(now time.Time) time.Duration {
	wait := h.pausedUntil.Sub(now)
	if limit := h.pace.Limit(); limit != rate.Inf {
		missing := 1 - h.pace.TokensAt(now)
		wait = max(wait, time.Duration(missing/float64(limit)*float64(time.Second)))
	}
	return max(wait, 0)
}

// admitPaid is enter for a request that this process sends, and spends the budget too.
func (h *host) admitPaid(ctx context.Context, req *Request) (leave func(), err error) {
	book := req.Account.Ledger
	if book.MaxRequests > 0 && book.Requests.Load() >= book.MaxRequests {
		return nil, ledger.StopMaxRequests // before any wait for the host
	}
	if leave, err = h.enter(ctx, req); err != nil {
		return nil, err
	}
	if err = req.session.gate.Enter(ctx, req.origin); err == nil {
		err = book.Spend()
	}
	if err != nil {
		if refusal := AsError(err); refusal != nil {
			refusal.URL = req.URL.String()
		}
		leave()
		return nil, err
	}
	return leave, nil
}

// enter waits until a request may go to the host, and until the run has a slot
// for it. The pace is spent last, so that no later wait can bunch requests up.
func (h *host) enter(ctx context.Context, req *Request) (leave func(), err error) {
	select {
	case h.slots <- struct{}{}:
	default:
		resume := lookup.Park(ctx)
		err = acquire(ctx, h.slots)
		if resume(); err != nil {
			return nil, err
		}
	}
	for {
		if err = acquire(ctx, req.Account.Slots); err != nil { // not parked: this is the wait for a worker
			break
		}
		var wait time.Duration
		if wait, err = h.admit(req.URL); wait == 0 && err == nil {
			return func() { <-req.Account.Slots; <-h.slots }, nil
		}
		<-req.Account.Slots
		if err != nil {
			break
		}
		if err = pause(ctx, wait); err != nil {
			break
		}
	}
	<-h.slots
	return nil, err
}

func (h *host) admit(u *url.URL) (wait time.Duration, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	if origin := h.origin(u.Scheme); now.Before(origin.closedUntil) {
		closed := origin.closedFor
		closed.URL = u.String()
		return 0, &closed
	}
	if wait := h.delay(now); wait > 0 {
		return wait, nil
	}
	if h.pace.Limit() != rate.Inf {
		h.pace.ReserveN(now, 1)
	}
	return 0, nil
}

func acquire(ctx context.Context, slots chan struct{}) error {
	select {
	case slots <- struct{}{}:
		return nil
	default: // the select below locks the channel of a context that all workers share
	}
	select {
	case slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func pause(ctx context.Context, d time.Duration) error {
	defer lookup.Park(ctx)()
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// slowTo keeps requests at least interval apart from now on.
func (h *host) slowTo(interval time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.crawlDelay = max(h.crawlDelay, interval)
	if limit := rate.Every(interval); limit < h.pace.Limit() {
		h.pace = rate.NewLimiter(limit, 1)
		h.pace.Allow() // the request that told us has only just been made
	}
}

// backOff makes the whole host wait. It reports whether the wait is one to sit out.
func (h *host) backOff(wait time.Duration) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	until := time.Now().Add(wait)
	if wait > MaxWait {
		for i := range h.health {
			h.health[i].closedUntil = until
			h.health[i].closedFor = Error{Reason: source.Throttled, Detail: fmt.Sprintf("the host asked for a wait of %s", wait.Round(time.Second))}
		}
		return false
	}
	if until.After(h.pausedUntil) {
		h.pausedUntil = until
	}
	return true
}

func (h *host) answered(scheme string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.origin(scheme).strikes = 0
}

// failed counts an attempt of a kind of which limit in a row mean a dead origin.
func (h *host) failed(scheme string, limit int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.origin(scheme).strikes += deadStatuses / limit
}

// gaveUp notes that a request has used up its retries.
func (h *host) gaveUp(scheme string, last *Error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if now, origin := time.Now(), h.origin(scheme); origin.strikes >= deadStatuses && !now.Before(origin.closedUntil) {
		origin.closedUntil = now.Add(restTime)
		origin.closedFor = Error{Reason: source.HostDown, Detail: "not tried, since the host keeps failing: " + last.Detail}
	}
}
