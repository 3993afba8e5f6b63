package client

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/robots"
	"github.com/ldwalk/ldwalk/source"
)

const (
	productToken = "ldwalk"
	robotsPath   = "/robots.txt"
	// RobotsLifetime is the greatest age of a copy of robots.txt (RFC 9309, 2.4).
	RobotsLifetime = 24 * time.Hour
	// robotsRedirects is how many must be followed (RFC 9309, 2.3.1.2).
	robotsRedirects = 5
)

type robotsKey struct {
	scheme  string
	trusted bool
}

// robotsEntry is an origin's robots.txt. Its other fields may be read once done is closed.
type robotsEntry struct {
	done    chan struct{}
	rules   robots.Rules
	failure *Error    // why it could not be read, in which case nothing may be fetched
	expires time.Time // zero if the run that was fetching it ended first
	asked   time.Time
	allowed Freshness // by those of its responses that state a lifetime
}

// serves reports whether an entry that is done can be used. It lasts for the runs that
// were under way when it was fetched, and for later ones as long as its server allows.
func (e *robotsEntry) serves(s *Session) bool {
	return time.Now().Before(e.expires) && (e.allowed == Freshness{} || !e.asked.Before(s.opened) || s.Fresh(e.allowed))
}

// obeyRobots is the layer under the cache: what robots.txt allows goes on to the network.
func (c *Client) obeyRobots(ctx context.Context, req *Request) (*Response, error) {
	h := c.host(req.URL.Host)
	if req.API || c.config.IgnoreRobots || req.URL.Path == robotsPath {
		return c.retry(ctx, h, req)
	}
	entry, err := h.robotsFor(ctx, req)
	if err != nil {
		return nil, err
	}
	refusal := Error{Reason: source.Robots}
	switch {
	case entry.failure != nil:
		refusal.Reason, refusal.Detail = entry.failure.Reason, entry.failure.Detail
		if refusal.Reason != source.PrivateAddress {
			refusal.Detail += " (asking for robots.txt)"
		}
	case !entry.rules.Empty() && !entry.rules.Allows(req.URL.RequestURI()):
		refusal.Detail = "robots.txt disallows it"
	case entry.rules.CrawlDelay > MaxWait:
		refusal.Detail = fmt.Sprintf("robots.txt asks for %s between requests", entry.rules.CrawlDelay)
	default:
		return c.retry(ctx, h, req)
	}
	refusal.URL = req.URL.String()
	return nil, new(refusal)
}

func (h *host) robotsFor(ctx context.Context, req *Request) (*robotsEntry, error) {
	// A run that may not reach a private address must not leave its refusal for one that may.
	key := robotsKey{req.URL.Scheme, req.trusted}
	for {
		h.mu.Lock()
		entry := h.robots[key]
		mine := entry == nil || entry.ended() && !entry.serves(req.session)
		if mine {
			if h.robots == nil {
				h.robots = map[robotsKey]*robotsEntry{}
			}
			entry = &robotsEntry{done: make(chan struct{}), asked: time.Now()}
			h.robots[key] = entry
		}
		h.mu.Unlock()
		if !mine && entry.ended() && !entry.expires.IsZero() {
			return entry, nil // without a select, which locks the run's context
		}
		if mine {
			defer close(entry.done)
			err := entry.read(ctx, req)
			if delay := entry.rules.CrawlDelay; delay > 0 && delay <= MaxWait {
				h.slowTo(delay)
			}
			return entry, err
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-entry.done:
			if !entry.expires.IsZero() {
				return entry, nil
			}
		}
	}
}

func (e *robotsEntry) ended() bool {
	select {
	case <-e.done:
		return true
	default:
		return false
	}
}

// read follows RFC 9309: a file that is not there allows everything, and a
// server that cannot say allows nothing.
func (e *robotsEntry) read(ctx context.Context, about *Request) error {
	u := &url.URL{Scheme: about.URL.Scheme, Host: about.URL.Host, Path: robotsPath}
	for range robotsRedirects + 1 {
		req := &Request{URL: u, Header: http.Header{"Accept": {"text/plain, */*;q=0.1"}}, API: true, Prefix: robots.MaxSize + 1}
		resp, err := about.session.exchange(ctx, req)
		if err == nil && resp.Status >= http.StatusInternalServerError {
			err = StatusError(u, resp) // also one that no retry would cure
		}
		if e.failure = AsError(err); e.failure != nil {
			e.expires = time.Now().Add(restTime)
			return nil
		} else if err != nil {
			return err
		}
		if f := resp.Freshness(); f.Stated {
			e.allowed = e.allowed.And(f)
		}
		if resp.Status/100 == 2 {
			e.rules = robots.Parse(resp.Body, productToken)
			if resp.Keep != nil {
				resp.Keep()
			}
		}
		location := resp.Header.Get("Location")
		if resp.Status/100 != 3 || location == "" {
			break
		}
		if u, err = weburl.Resolve(u, location); err != nil {
			break
		}
	}
	e.expires = time.Now().Add(RobotsLifetime)
	return nil
}
