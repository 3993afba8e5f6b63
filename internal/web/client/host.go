package client

import (
	"context"
	"fmt"
	"net/url"
	"sync"
	"time"

	"golang.org/x/time/rate"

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
	closedUntil time.Time // requests fail until then, with closedFor
	closedFor   Error
	strikes     int // failed attempts since the last good response, weighted
	robots      map[string]*robotsEntry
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
	return lookup.Capacity{Batch: 1, Parallel: cap(h.slots), Wait: h.delay(time.Now())}
}

// delay returns how long the next request has to wait. A closed host fails at once.
func (h *host) delay(now time.Time) time.Duration {
	if now.Before(h.closedUntil) {
		return 0
	}
	wait := h.pausedUntil.Sub(now)
	if limit := h.pace.Limit(); limit != rate.Inf {
		missing := 1 - h.pace.TokensAt(now)
		wait = max(wait, time.Duration(missing/float64(limit)*float64(time.Second)))
	}
	return max(wait, 0)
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
	if now.Before(h.closedUntil) {
		closed := h.closedFor
		closed.URL = u.String()
		return 0, &closed
	}
	if wait := h.delay(now); wait > 0 {
		return wait, nil
	}
	h.pace.ReserveN(now, 1)
	return 0, nil
}

func acquire(ctx context.Context, slots chan struct{}) error {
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
		h.closedUntil = until
		h.closedFor = Error{Reason: source.Throttled, Detail: fmt.Sprintf("the host asked for a wait of %s", wait.Round(time.Second))}
		return false
	}
	if until.After(h.pausedUntil) {
		h.pausedUntil = until
	}
	return true
}

func (h *host) answered() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.strikes = 0
}

// failed counts an attempt of a kind of which limit in a row mean a dead host.
func (h *host) failed(limit int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.strikes += deadStatuses / limit
}

// gaveUp notes that a request has used up its retries.
func (h *host) gaveUp(last *Error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if now := time.Now(); h.strikes >= deadStatuses && !now.Before(h.closedUntil) {
		h.closedUntil = now.Add(restTime)
		h.closedFor = Error{Reason: source.HostDown, Detail: "not tried, since the host keeps failing: " + last.Detail}
	}
}
