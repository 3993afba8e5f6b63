// Package client is ldwalk's one HTTP stack. Everything that it reads from the
// network goes through it, and so through the same guards, cache, politeness and budget.
//
// A request passes these layers, from the top:
//
//	mirrors    rewrite the URL (Session.Exchange)
//	cookies    go along one chain of redirects
//	Outer      a recorder, or a replay, which goes no further
//	guard      refuses private addresses, also in what the cache returns
//	sharing    lets runs that want the same URL at once share one request
//	Cache
//	robots.txt
//	retries    go-retryablehttp, whose hooks read the body and judge the attempt
//	transport  waits for the host, and spends the budget
package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/source"
)

// Request is one HTTP request. It holds no secret: those are added at the last moment.
type Request struct {
	URL    *url.URL    // absolute, as ParseURL returns it
	Header http.Header // Accept and the like; not to be changed once sent
	Body   []byte      // if not nil, the request is a POST

	// API says that the URL is a public API or one that the user named, to which
	// robots.txt does not apply.
	API bool
	// Final, if set, says which failing statuses the caller deals with itself, so
	// that they come back as responses, without retries.
	Final func(status int) bool
	// Divisible says that the caller can ask for less at once, so that a timeout, a body that
	// breaks off, and a 429 or 503 with no Retry-After come back without retries.
	Divisible bool
	// Stream, if set, reads the body of a 2xx response as it arrives, once for
	// each attempt, and Response.Body stays empty. Such a request is neither
	// cached nor shared. An error of its own ends the exchange without a retry.
	Stream func(resp *Response, body io.Reader) error
	// Prefix, if positive, is how much of the body is wanted. The rest is left unread,
	// and Config.MaxBody does not apply.
	Prefix int64

	// The fields below are filled in by Session.Exchange.

	Account *lookup.Account
	// Name is the URL as it was asked for, before any mirror. It is nil for robots.txt.
	Name *url.URL
	// Credential is a digest of the secret headers that will go with the request,
	// or "". What one credential unlocks must not be served to another.
	Credential string

	// Cookie is what earlier redirects of this chain have set for the URL. It is never stored.
	Cookie string

	session *Session
	origin  string
	trusted bool // the origin may be a private address
}

// Response is a whole response, with any content coding undone. It may be shared
// between runs, so it is not to be changed.
type Response struct {
	Status  int
	Header  http.Header
	Body    []byte
	Born    time.Time // when its age was 0; zero if it comes from a recording
	Private bool      // it came from a loopback or private address
	// Unframed says that only the closing of the connection ended the body, so that
	// HTTP cannot tell whether it is whole.
	Unframed bool

	// Keep, if set, is for the caller to call once it has found that a 2xx body is
	// what it asked for and not, say, a bot wall. The cache stores no such body before.
	Keep func()
}

// Exchanger answers one request, and follows no redirect.
//
// A status that retries might have cured (408, 429, most of 5xx) is an *Error,
// like any failure to get a whole response. Every other status is a Response.
// Errors of any other type end the run: the cause of ctx, or a ledger.Stop.
type Exchanger interface {
	Exchange(ctx context.Context, req *Request) (*Response, error)
}

// ExchangeFunc makes a function an [Exchanger].
type ExchangeFunc func(ctx context.Context, req *Request) (*Response, error)

// Exchange calls f.
func (f ExchangeFunc) Exchange(ctx context.Context, req *Request) (*Response, error) {
	return f(ctx, req)
}

// Layer wraps the layers below it.
type Layer func(next Exchanger) Exchanger

// Error is a failure that costs one document or look-up, not the run.
type Error struct {
	Reason source.Reason
	URL    string
	Detail string
	// Response is the last one received, if a status is the reason. For a document that is
	// too large it has no body.
	Response *Response
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %s: %s", e.URL, e.Reason, e.Detail) }

// Gap returns the gap that e leaves at a node, given in N-Triples syntax.
func (e *Error) Gap(node string) ledger.Gap {
	return ledger.Gap{Node: node, URL: e.URL, Reason: e.Reason, Detail: e.Detail}
}

// AsError returns err as an *Error, or nil if it is none.
func AsError(err error) *Error {
	e, _ := errors.AsType[*Error](err)
	return e
}

// StatusError returns the failure that a response with an unwanted status stands for.
func StatusError(u *url.URL, resp *Response) *Error {
	e := &Error{Reason: source.HTTPError, URL: u.String(), Detail: fmt.Sprintf("HTTP %d", resp.Status), Response: resp}
	switch status := resp.Status; {
	case status == http.StatusNotFound, status == http.StatusGone:
		e.Reason = source.NotFound
	case status == http.StatusUnauthorized, status == http.StatusForbidden,
		status == http.StatusProxyAuthRequired, status == http.StatusUnavailableForLegalReasons:
		e.Reason = source.Forbidden
	case status == http.StatusTooManyRequests, throttles(resp) && resp.Header.Get("Retry-After") != "":
		e.Reason = source.Throttled
	case status == http.StatusRequestTimeout:
		e.Reason = source.Timeout
	case status >= 500:
		e.Reason = source.ServerError
	}
	return e
}

// throttles reports whether a response asks the client to leave the whole host
// alone for a while. DBpedia says so with 405.
func throttles(resp *Response) bool {
	return resp.Status == http.StatusTooManyRequests || resp.Status == http.StatusServiceUnavailable ||
		resp.Status == http.StatusMethodNotAllowed && resp.Header.Get("Retry-After") != ""
}

// Transient reports whether the same request might fare better later.
func Transient(resp *Response) bool {
	return throttles(resp) || resp.Status == http.StatusRequestTimeout ||
		resp.Status >= 500 && resp.Status != http.StatusNotImplemented && resp.Status != http.StatusHTTPVersionNotSupported
}

// IsRedirect reports whether a status is that of a redirect that is followed.
func IsRedirect(status int) bool {
	return status == http.StatusMovedPermanently || status == http.StatusPermanentRedirect || IsTemporaryRedirect(status)
}

// IsTemporaryRedirect reports whether a status is that of a redirect that may lead elsewhere next time.
func IsTemporaryRedirect(status int) bool {
	return status == http.StatusFound || status == http.StatusSeeOther || status == http.StatusTemporaryRedirect
}

// Next returns the request that a redirect in answer to r leads to, or nil. It is for
// a store to look up, and not to be sent.
func (r *Request) Next(resp *Response) *Request {
	if r.session == nil {
		return nil
	}
	name, _ := r.session.Redirect(cmp.Or(r.Name, r.URL), resp)
	if name == nil {
		return nil
	}
	next := &Request{URL: r.session.client.mirrors.toWire(name), Name: name, Header: r.Header, API: r.API}
	r.session.prepare(next)
	return next
}
