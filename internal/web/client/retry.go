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

// retry makes attempts until one gives a response worth having.
//
// go-retryablehttp runs the loop, over a transport that does a whole attempt, body
// and all. So a body that breaks off is retried too, every attempt is paced and
// counted, and a Retry-After holds back the whole host and not just this request.
func (c *Client) retry(ctx context.Context, h *host, req *Request) (*Response, error) {
	a := &attempts{client: c, host: h, req: req}
	if a.try(ctx); a.again { // most requests need no loop, and it is a tenth of their cost
		a.repeat(ctx)
	}
	if a.resp == nil && ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if a.again {
		h.gaveUp(AsError(a.err))
	}
	return a.resp, a.err
}

func (a *attempts) repeat(ctx context.Context) {
	loop := &retryablehttp.Client{
		HTTPClient: &http.Client{Transport: a},
		RetryMax:   a.client.config.Retries,
		CheckRetry: func(context.Context, *http.Response, error) (bool, error) { return a.again, nil },
		Backoff: func(_, _ time.Duration, _ int, _ *http.Response) time.Duration {
			a.resume = lookup.Park(ctx)
			return a.wait
		},
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}
	carrier := (&http.Request{URL: a.req.URL, Header: http.Header{}}).WithContext(ctx)
	if resp, err := loop.Do(&retryablehttp.Request{Request: carrier}); err == nil {
		resp.Body.Close()
	}
	if a.resume != nil {
		a.resume()
	}
}

// attempts is the state of one request across its retries.
type attempts struct {
	client *Client
	host   *host
	req    *Request
	made   int
	resume func() // set during the wait before a retry

	// The outcome of the last attempt.
	resp  *Response
	err   error
	again bool
	wait  time.Duration
}

// RoundTrip makes an attempt after each wait; the first was made before the loop. The
// outcome stays in a, and net/http's client is given a blank response, since it would
// reject a Location that we can mend.
func (a *attempts) RoundTrip(carrier *http.Request) (*http.Response, error) {
	if a.resume != nil {
		a.resume()
		a.resume = nil
		a.try(carrier.Context())
	}
	return &http.Response{StatusCode: http.StatusNoContent, Body: http.NoBody}, nil
}

func (a *attempts) try(ctx context.Context) {
	result := a.client.attempt(ctx, a.host, a.req)
	if result.stale {
		// The server may only have closed an idle connection, which is no failure of its own.
		result.leave()
		result = a.client.attempt(ctx, a.host, a.req)
	}
	a.judge(result)
	// Only now, so that a back-off is known before the next request is let through.
	if result.leave != nil {
		result.leave()
	}
	a.req.session.gate.Leave()
	a.made++
}

func (a *attempts) judge(result outcome) {
	backoff := min(a.client.config.Backoff<<min(a.made, 16), longestBackoff)
	a.wait = backoff/2 + rand.N(backoff/2+1)
	a.resp, a.err, a.again = result.resp, result.err, result.strike > 0
	switch resp := result.resp; {
	case a.again:
		a.host.failed(result.strike)
		if why := AsError(a.err).Reason; a.req.Divisible && (why == source.Timeout || why == source.Truncated) {
			a.again = false
		}
	case resp == nil:
	case !transient(resp), a.req.Final != nil && !throttles(resp) && a.req.Final(resp.Status):
		a.host.answered()
	default:
		a.resp, a.err, a.again = nil, StatusError(a.req.URL, resp), true
		a.host.failed(deadStatuses)
		if !throttles(resp) {
			break
		}
		if asked, ok := retryAfter(resp.Header); ok {
			a.wait = asked
		}
		if !a.host.backOff(a.wait) {
			AsError(a.err).Detail += ", asking for a wait of " + a.wait.Round(time.Second).String()
			a.again = false
		}
		a.wait = 0 // the host's gate does the waiting
	}
}

// retryAfter reads Retry-After as seconds or as a date. A date is taken against
// the response's own, since the server's clock may not agree with ours.
func retryAfter(header http.Header) (time.Duration, bool) {
	value := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds >= 0 {
		const year = 365 * 24 * 60 * 60
		return time.Duration(min(seconds, year) * float64(time.Second)), true
	}
	when, err := http.ParseTime(value)
	if err != nil {
		return 0, false
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(when.Sub(now), 0), true
}
