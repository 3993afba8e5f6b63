package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptrace"
	"net/netip"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/source"
)

// outcome is how one attempt ended.
type outcome struct {
	resp *Response
	err  error
	// strike is set if the failure may pass. It is the number of such failures in
	// a row that mean a dead host.
	strike int
	stale  bool // it failed on a connection that had been used before
	// leave, if set, gives back the place at the host. The caller must call it.
	leave func()
}

// flight is what the transport's hooks find out about an attempt.
type flight struct {
	proxied   bool
	begun     bool // the transport has chosen a route once
	connected atomic.Bool
	private   atomic.Bool
	sent      atomic.Bool
	resending atomic.Bool // HTTP/2 was about to send it again by itself
}

type flightKey struct{}

var errTimeout = errors.New("timeout")

// attempt sends the request once, and reads the whole response.
func (c *Client) attempt(run context.Context, h *host, req *Request) outcome {
	book := req.Account.Ledger
	if book.MaxRequests > 0 && book.Requests.Load() >= book.MaxRequests {
		return outcome{err: ledger.StopMaxRequests} // before any wait for the host
	}
	leave, err := h.enter(run, req)
	if err != nil {
		return outcome{err: err}
	}
	result := c.send(run, req)
	result.leave = leave
	return result
}

func (c *Client) send(run context.Context, req *Request) outcome {
	book := req.Account.Ledger
	if err := req.session.gate.Enter(run, req.URL.Host); err != nil {
		if refusal := AsError(err); refusal != nil {
			refusal.URL = req.URL.String()
		}
		return outcome{err: err}
	}
	if err := book.Spend(); err != nil {
		return outcome{err: err}
	}
	if c.config.Relay != nil {
		resp, err := c.config.Relay.Exchange(run, req)
		return outcome{resp: resp, err: err}
	}

	ctx, cancel := c.timed(run)
	defer cancel()
	f := &flight{proxied: c.network.proxied(req.URL)}
	raw, err := c.network.transport(req.trusted || f.proxied).RoundTrip(c.outgoing(f.trace(ctx, cancel), req))
	if err != nil {
		if !f.sent.Load() {
			book.Refund()
			req.session.gate.Refund()
		}
		return c.failure(ctx, req, f, err)
	}
	defer raw.Body.Close()

	resp := &Response{Status: raw.StatusCode, Header: raw.Header, Private: f.private.Load() && !f.proxied}
	if err := readBody(resp, raw, req, c.config.MaxBody); err != nil {
		return c.failure(ctx, req, f, err)
	}
	return outcome{resp: resp}
}

func (c *Client) timed(run context.Context) (context.Context, context.CancelFunc) {
	if c.config.Timeout > 0 {
		return context.WithTimeoutCause(run, c.config.Timeout, errTimeout)
	}
	return context.WithCancel(run)
}

func (f *flight) trace(ctx context.Context, cancel context.CancelFunc) context.Context {
	return httptrace.WithClientTrace(context.WithValue(ctx, flightKey{}, f), &httptrace.ClientTrace{
		GotConn: func(info httptrace.GotConnInfo) {
			if f.sent.Load() {
				// After a refused stream HTTP/2 resends without asking [network.route].
				f.resending.Store(true)
				cancel()
			}
			f.connected.Store(true)
			peer, err := netip.ParseAddrPort(info.Conn.RemoteAddr().String())
			f.private.Store(err == nil && privateAddress(peer.Addr()))
		},
		WroteHeaders: func() { f.sent.Store(true) },
	})
}

// outgoing builds what goes on the wire. This is the only place that adds secrets,
// and it goes by the origin of this very request, so none follows a redirect.
func (c *Client) outgoing(ctx context.Context, req *Request) *http.Request {
	out := &http.Request{Method: http.MethodGet, URL: req.URL, Header: make(http.Header, len(req.Header)+2)}
	maps.Copy(out.Header, req.Header)
	out.Header["User-Agent"] = []string{c.config.UserAgent}
	out.Header["Accept-Encoding"] = []string{"gzip"}
	if req.Credential != "" {
		maps.Copy(out.Header, req.session.named.secrets[weburl.Origin(req.URL)])
	}
	if req.Body != nil {
		out.Method, out.ContentLength = http.MethodPost, int64(len(req.Body))
		out.Body = io.NopCloser(bytes.NewReader(req.Body))
	}
	return out.WithContext(ctx)
}

// failure says what an error from the transport or the body means.
func (c *Client) failure(ctx context.Context, req *Request, f *flight, err error) outcome {
	e := &Error{Reason: source.Unreachable, URL: req.URL.String(), Detail: err.Error()}
	result := outcome{err: e, strike: deadSilences}
	if !f.connected.Load() {
		result.strike = deadConnections
	}
	fault, inBody := errors.AsType[*bodyError](err)
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case errors.Is(context.Cause(ctx), errTimeout):
		e.Reason, e.Detail = source.Timeout, fmt.Sprintf("no whole response within %s", c.config.Timeout)
	case f.resending.Load():
		e.Detail, result.stale = "the server refused the HTTP/2 stream", true
	case ctx.Err() != nil:
		return outcome{err: context.Cause(ctx)}
	case errors.Is(err, errPrivate):
		return outcome{err: privateError(req.URL)}
	case errors.Is(err, errNotLoopback), badCertificate:
		result.strike = 0
	case errors.Is(err, errResend):
		result.stale = true
	case inBody && fault.reason == "":
		return outcome{err: fault.err}
	case inBody:
		if e.Reason = fault.reason; e.Reason != source.Truncated {
			result.strike = 0
		}
	case errors.Is(err, io.EOF):
		e.Detail = "the connection was closed before any response"
	}
	return result
}
