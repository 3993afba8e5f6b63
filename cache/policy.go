package cache

import (
	"maps"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/pquerna/cachecontrol/cacheobject"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

const (
	// defaultLifetime is for the many publishers who say nothing of freshness.
	defaultLifetime = time.Hour
	// missingLifetime bounds how long a 404 hides a document that has since been published.
	missingLifetime = 10 * time.Minute
	// robotsLifetime is the bound of RFC 9309, 2.4.
	robotsLifetime = 24 * time.Hour
)

func varies(header http.Header, on string) bool {
	for _, field := range client.FieldList(header, "Vary") {
		if strings.EqualFold(field, on) {
			return true
		}
	}
	return false
}

// newEntry returns the entry for the response to a request that left at the time sent.
//
// Its age is the corrected_age_value of RFC 9111, 4.2.3. That leaves Date out, so a
// server whose clock is wrong can still be cached.
func (c *layer) newEntry(req *client.Request, resp *client.Response, sent time.Time) *entry {
	e := &entry{
		born: sent, status: resp.Status, header: client.Impersonal(resp.Header), body: resp.Body,
		private: resp.Private, robots: req.URL.Path == "/robots.txt",
	}
	if ages := client.FieldList(e.header, "Age"); len(ages) > 0 {
		seconds, _ := strconv.ParseUint(ages[0], 10, 31) // 0 if it is no number, and the most if too large
		e.born = sent.Add(-time.Duration(seconds) * time.Second)
	}
	if _, err := http.ParseTime(e.header.Get("Date")); err != nil {
		e.header.Set("Date", sent.UTC().Format(http.TimeFormat))
	}
	if varies(e.header, "User-Agent") {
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

// directives reads Cache-Control. One that makes no sense is taken to say no-cache.
func (e *entry) directives() *cacheobject.ResponseCacheDirectives {
	text := strings.ToLower(strings.Join(e.header["Cache-Control"], ","))
	d, err := cacheobject.ParseResponseCacheControl(text)
	if err != nil {
		return &cacheobject.ResponseCacheDirectives{NoCachePresent: true, NoStore: strings.Contains(text, "no-store"), MaxAge: -1}
	}
	return d
}

func storedStatus(status int) bool {
	switch status {
	case http.StatusOK, http.StatusNonAuthoritativeInfo, http.StatusNoContent,
		http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther,
		http.StatusTemporaryRedirect, http.StatusPermanentRedirect,
		http.StatusNotFound, http.StatusGone:
		return true
	}
	return false
}

func storable(e *entry) bool {
	return storedStatus(e.status) && !e.directives().NoStore && !varies(e.header, "*")
}

func (e *entry) missing() bool { return e.status == http.StatusNotFound || e.status == http.StatusGone }

// mayStandIn reports whether the entry may be used, stale, for an origin that is down.
func (e *entry) mayStandIn() bool {
	d := e.directives()
	return !d.MustRevalidate && !d.NoCachePresent && !e.missing()
}

func (c *layer) fresh(e *entry) bool {
	age := c.options.Now().Sub(e.born)
	return age >= 0 && age < e.lifetime(c.options.MaxAge) // below 0, the clock has been put back
}

// lifetime is that of RFC 9111, 4.2.1. The user's maxAge can always shorten it, and
// lengthen it unless the server forbids that.
func (e *entry) lifetime(maxAge time.Duration) time.Duration {
	d, lifetime := e.directives(), defaultLifetime
	switch {
	case d.NoCachePresent:
		return 0
	case d.MaxAge >= 0:
		lifetime = time.Duration(d.MaxAge) * time.Second
	case e.header["Expires"] != nil:
		lifetime = 0 // an Expires that is no date is in the past
		date, _ := http.ParseTime(e.header.Get("Date"))
		if expires, err := http.ParseTime(e.header.Get("Expires")); err == nil {
			lifetime = expires.Sub(date)
		}
	}
	if maxAge != 0 && (maxAge < lifetime || !d.MustRevalidate) {
		lifetime = maxAge
	}
	switch {
	case e.missing():
		return min(lifetime, missingLifetime)
	case e.robots:
		return min(lifetime, robotsLifetime)
	}
	return lifetime
}
