package cache

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// layer is a cache as one client uses it. It implements [client.Store].
type layer struct {
	options settings
	store   *store
}

type settings struct {
	Options
	UserAgent string // what the layers below send, for Vary
	MaxBody   int64  // as in client.Config, so that a hit is refused where a fetch would be
	Keys      *client.Keys
	Now       func() time.Time
}

// Recall implements [client.Memo].
func (c *layer) Recall(key string) (value []byte, stale string, ok bool) {
	e := c.load(memoName(key))
	if e == nil {
		return nil, "", false
	}
	switch f, now := e.freshness(), c.options.Now(); {
	case f.Usable(now, c.options.MaxAge):
		if f.Overdue(now) {
			stale = e.staleness(withinMaxAge)
		}
	case c.options.Offline:
		stale = e.staleness("offline")
	default:
		return nil, "", false
	}
	return e.body, stale, true
}

// Remember implements [client.Memo].
func (c *layer) Remember(key string, value []byte, f client.Freshness) {
	if c.options.Offline || f == (client.Freshness{}) {
		return
	}
	name := memoName(key)
	switch old := c.load(name); {
	case f.NoStore && old != nil:
		c.store.put(name, nil)
	case f.NoStore:
	default:
		// A warm run learns the same things again, and should not have to write.
		if e := valueEntry(value, f); old == nil || !old.born.Equal(e.born) || !bytes.Equal(old.body, value) {
			c.save(name, e)
		}
	}
}

func memoName(key string) name { return nameOf("memo\n" + key) }

// ldwalk's own Accept for documents has changed in its last resorts since the first release.
// Every form of it is filed as that release's, whose entries so stay of use.
const (
	documentTypes = "text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.8, application/trig;q=0.7, " +
		"application/n-quads;q=0.7, application/ld+json;q=0.6, text/n3;q=0.5, "
	documentKey = "Accept: " + documentTypes + "application/xhtml+xml;q=0.2, text/html;q=0.2, */*;q=0.1\r\n"
)

// responseName covers all the request's own headers, whatever Vary says: many
// servers negotiate and send no Vary.
func responseName(req *client.Request) name {
	var key strings.Builder
	key.WriteString("response\n" + req.URL.String() + "\n" + req.Credential + "\n")
	if accept := req.Header["Accept"]; len(req.Header) == 1 && len(accept) == 1 && strings.HasPrefix(accept[0], documentTypes) {
		key.WriteString(documentKey)
	} else {
		_ = req.Header.Write(&key) // in sorted order; a Builder cannot fail
	}
	return nameOf(key.String())
}

func (c *layer) load(n name) *entry { return decode(c.store.get(n)) }

// stored returns the response to a request that has the given name, or nil.
func (c *layer) stored(n name) *entry {
	e := c.load(n)
	if e == nil || e.agent != "" && e.agent != c.options.UserAgent {
		return nil
	}
	return e
}

func (c *layer) save(n name, e *entry) { c.store.put(n, e.encode(n)) }

// Layer is a [client.Layer].
func (c *layer) Layer(next client.Exchanger) client.Exchanger {
	return client.ExchangeFunc(func(ctx context.Context, req *client.Request) (*client.Response, error) {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if req.Body == nil && req.Stream == nil {
			return c.exchange(ctx, next, req)
		}
		if c.options.Offline {
			return nil, offline(req)
		}
		return next.Exchange(ctx, req)
	})
}

func offline(req *client.Request) error {
	return &client.Error{Reason: source.Offline, URL: req.URL.String(), Detail: "not in the cache"}
}

func (c *layer) exchange(ctx context.Context, next client.Exchanger, req *client.Request) (*client.Response, error) {
	name := responseName(req)
	old := c.stored(name)
	switch {
	case old != nil && c.fresh(old) && (c.options.Offline || c.leadsOn(req, old)):
		if c.options.MaxAge > 0 && old.freshness().Overdue(c.options.Now()) {
			return c.stale(req, old, withinMaxAge)
		}
		return c.hit(req, old)
	case old != nil && c.options.Offline:
		return c.stale(req, old, "offline")
	case c.options.Offline:
		return nil, offline(req)
	}

	sent := c.options.Now()
	resp, err := next.Exchange(ctx, conditional(req, old))
	if why := client.AsError(err); why != nil && down(why.Reason) && old != nil && !old.freshness().MustRevalidate {
		return c.stale(req, old, why.Reason)
	}
	if err != nil {
		return nil, err
	}
	if resp.Status == http.StatusNotModified && old != nil {
		updated := c.newEntry(req, old.updatedBy(resp), sent)
		if storable(req, updated) {
			c.save(name, updated)
		} else {
			c.store.put(name, nil)
		}
		return c.hit(req, updated)
	}

	switch e := c.newEntry(req, resp, sent); {
	case storable(req, e) && resp.Status/100 == 2:
		offered := *resp
		offered.Keep = sync.OnceFunc(func() { c.save(name, e) })
		return &offered, nil
	case storable(req, e):
		e.body = nil
		c.save(name, e)
	case old != nil && storedStatus(resp.Status):
		c.store.put(name, nil) // it has been replaced by something that may not be kept
	}
	return resp, nil
}

// conditional returns the request with the validators of a stored response, if there are any.
func conditional(req *client.Request, old *entry) *client.Request {
	if old == nil || old.status/100 != 2 {
		return req // RFC 9110, 13.2.1: a server ignores conditions where it would not send 2xx
	}
	changed := *req
	changed.Header = http.Header{}
	maps.Copy(changed.Header, req.Header)
	if tag := old.header.Get("Etag"); tag != "" {
		changed.Header.Set("If-None-Match", tag)
	}
	if date := old.header.Get("Last-Modified"); date != "" {
		changed.Header.Set("If-Modified-Since", date)
	}
	return &changed
}

// down reports whether a failure is the origin's, and may pass.
func down(reason source.Reason) bool {
	switch reason {
	case source.Unreachable, source.HostDown, source.Timeout, source.ServerError, source.Throttled, source.Truncated:
		return true
	}
	return false
}

func (c *layer) hit(req *client.Request, e *entry) (*client.Response, error) {
	if err := client.CheckSize(req, e.response(), c.options.MaxBody); err != nil {
		return nil, err
	}
	req.Account.Ledger.CacheHits.Add(1)
	return e.response(), nil
}

func (c *layer) stale(req *client.Request, e *entry, why string) (*client.Response, error) {
	resp, err := c.hit(req, e)
	if err == nil {
		resp.Header.Set("Cache-Status", client.StaleStatus)
		req.Account.Ledger.Note(source.Stale, c.options.Keys.Mask(req.URL.String())+", "+e.staleness(why))
	}
	return resp, err
}

// withinMaxAge is why something is used after the lifetime that its server gave.
const withinMaxAge = "within the greatest age that you set"

func (e *entry) staleness(why string) string {
	return fmt.Sprintf("from %s (%s)", e.born.UTC().Format("2006-01-02 15:04 MST"), why)
}
