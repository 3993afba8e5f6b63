package cache

import (
	"maps"
	"net/http"
	"strconv"
	"time"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

// newEntry returns the entry for the response to a request that left at the time sent.
func (c *layer) newEntry(req *client.Request, resp *client.Response, sent time.Time) *entry {
	e := &entry{
		born: client.Birth(resp.Header, sent), status: resp.Status, header: client.Impersonal(resp.Header), body: resp.Body,
		private: resp.Private, robots: req.URL.Path == "/robots.txt",
	}
	if _, err := http.ParseTime(e.header.Get("Date")); err != nil {
		e.header.Set("Date", sent.UTC().Format(http.TimeFormat))
	}
	if client.Varies(e.header, "User-Agent") {
		e.agent = c.options.UserAgent
	}
	return e
}

// updatedBy returns the stored response with the fields of a 304 (RFC 9111, 3.2).
func (e *entry) updatedBy(notModified *client.Response) *client.Response {
	header := maps.Clone(e.header)
	delete(header, "Age")
	delete(header, "Date")
	for field, values := range notModified.Header {
		// The body was read under its own type, and some servers put a default one on a 304.
		if field != "Content-Type" {
			header[field] = values
		}
	}
	return &client.Response{Status: e.status, Header: header, Body: e.body, Private: e.private || notModified.Private}
}

// limitField, in a value's entry, is the greatest age in seconds that MaxAge cannot lengthen.
const limitField = "Ldwalk-Limit"

// valueEntry returns the entry for a value, with its freshness as a header.
func valueEntry(value []byte, f client.Freshness) *entry {
	e := &entry{born: f.Born, header: http.Header{}, body: value}
	seconds := func(t time.Time) string { return strconv.Itoa(int(max(t.Sub(f.Born), 0) / time.Second)) }
	if f.Stated {
		e.header.Set("Cache-Control", "max-age="+seconds(f.Until))
	}
	if !f.Limit.IsZero() {
		e.header.Set(limitField, seconds(f.Limit))
	}
	return e
}

func (e *entry) response() *client.Response {
	return &client.Response{Status: e.status, Header: e.header, Body: e.body, Born: e.born, Private: e.private}
}

func (e *entry) freshness() client.Freshness {
	f := e.response().Freshness()
	if seconds, err := strconv.Atoi(e.header.Get(limitField)); err == nil {
		f = f.Within(time.Duration(seconds) * time.Second)
	}
	if e.robots {
		f = f.Within(client.RobotsLifetime)
	}
	return f
}

func storedStatus(status int) bool {
	switch status {
	case http.StatusOK, http.StatusNonAuthoritativeInfo, http.StatusNoContent, http.StatusNotFound, http.StatusGone:
		return true
	}
	return client.IsRedirect(status)
}

// storable leaves out what varies with the cookie that it was sent, which no later request has.
func storable(req *client.Request, e *entry) bool {
	return storedStatus(e.status) && !e.freshness().NoStore && (req.Cookie == "" || !client.Varies(e.header, "Cookie"))
}

func (c *layer) fresh(e *entry) bool { return e.freshness().Usable(c.options.Now(), c.options.MaxAge) }

// leadsOn reports whether a fresh entry is of use, which a redirect need not be.
//
// A temporary one may lead to a URL that was signed for a minute. So unless its server
// gave it a lifetime and its target has no query, it is used only while the chain ends in
// the cache. A loop is asked again too, since it may have lacked a cookie.
func (c *layer) leadsOn(req *client.Request, e *entry) bool {
	if req.Cookie != "" && client.IsRedirect(e.status) {
		return false
	}
	sure := true
	for range client.MaxRedirects {
		var next *client.Request
		if client.IsRedirect(e.status) {
			next = req.Next(e.response())
		}
		if next == nil {
			return true
		}
		if client.IsTemporaryRedirect(e.status) && (next.URL.RawQuery != "" || !e.freshness().Stated && c.options.MaxAge <= 0) {
			sure = false
		}
		if req, e = next, c.stored(responseName(next)); e == nil || !c.fresh(e) {
			return sure
		}
	}
	return false
}
