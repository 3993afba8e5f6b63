package client

import (
	"context"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/source"
)

// longestBackoff caps the doubling wait between attempts.
const longestBackoff = 30 * time.Second

// retry sends a request through go-retryablehttp until an attempt gives a response
// worth having. The policy is in its hooks, and the transport under it paces and counts.
func (c *Client) retry(ctx context.Context, h *host, req *Request) (*Response, error) {
	if c.config.Relay != nil {
		return c.relay(ctx, h, req)
	}
	a := &attempts{transport: transport{client: c, host: h, req: req}}
	out, err := c.outgoing(ctx, req)
	if err != nil {
		return nil, err
	}
	retrying := retryablehttp.Client{
		HTTPClient: &http.Client{Transport: &a.transport}, RetryMax: c.config.Retries,
		CheckRetry: a.checkRetry, ErrorHandler: retryablehttp.PassthroughErrorHandler,
		Backoff: func(_, _ time.Duration, _ int, _ *http.Response) time.Duration {
			a.resume = lookup.Park(ctx)
			return a.wait
		},
		PrepareRetry: func(*http.Request) error { a.unpark(); return nil },
	}
	_, _ = retrying.Do(out) //nolint:bodyclose // checkRetry has read and closed each response, and kept the outcome
	a.unpark()
	if a.resp == nil && ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if a.again {
		h.gaveUp(req.URL.Scheme, AsError(a.err))
	}
	return a.resp, a.err
}

// relay has the one attempt answered by Config.Relay, which does any retries.
func (c *Client) relay(ctx context.Context, h *host, req *Request) (*Response, error) {
	leave, err := h.admitPaid(ctx, req)
	if err != nil {
		return nil, err
	}
	defer leave()
	return c.config.Relay.Exchange(ctx, req)
}

// attempts is the state of one request across its retries.
type attempts struct {
	transport
	made   int
	resume func() // set during the wait before a retry

	// The outcome of the last attempt.
	resp  *Response
	err   error
	again bool
	wait  time.Duration
}

func (a *attempts) unpark() {
	if a.resume != nil {
		a.resume()
		a.resume = nil
	}
}

// checkRetry reads the whole body before it decides, so one that breaks off is retried too.
func (a *attempts) checkRetry(_ context.Context, raw *http.Response, err error) (bool, error) {
	a.judge(a.finish(raw, err))
	a.release() // only now, so that a back-off is known before the next request is let through
	a.made++
	return a.again, nil
}

func (a *attempts) judge(result outcome) {
	backoff, scheme := min(a.client.config.Backoff<<min(a.made, 16), longestBackoff), a.req.URL.Scheme
	a.wait = backoff/2 + rand.N(backoff/2+1)
	a.resp, a.err, a.again = result.resp, result.err, result.strike > 0
	switch resp := result.resp; {
	case a.again:
		a.host.failed(scheme, result.strike)
		if why := AsError(a.err).Reason; a.req.Divisible && (why == source.Timeout || why == source.Truncated) {
			a.again = false
		}
	case resp == nil:
	case !Transient(resp), a.req.Final != nil && !throttles(resp) && a.req.Final(resp.Status):
		a.host.answered(scheme)
	default:
		a.resp, a.err, a.again = nil, StatusError(a.req.URL, resp), true
		// QLever says with 429 that a query took too long, and RDF4J with 503.
		if a.req.Divisible && throttles(resp) && resp.Header.Get("Retry-After") == "" {
			a.again = false
		} else {
			a.host.failed(scheme, deadStatuses)
		}
		if !throttles(resp) {
			break
		}
		// Retry-After is the least wait (RFC 9110, 10.2.3), and it holds back the whole host.
		if a.wait = max(a.wait, retryAfter(resp.Header)); !a.host.backOff(a.wait) {
			AsError(a.err).Detail += ", asking for a wait of " + a.wait.Round(time.Second).String()
			a.again = false
		}
		a.wait = 0 // the host's gate does the waiting
	}
}

// retryAfter reads Retry-After as seconds or as a date, or returns 0. A date is taken
// against the response's own, since the server's clock may not agree with ours.
func retryAfter(header http.Header) time.Duration {
	value := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds >= 0 {
		const year = 365 * 24 * 60 * 60
		return time.Duration(min(seconds, year) * float64(time.Second))
	}
	when, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(when.Sub(now), 0)
}
