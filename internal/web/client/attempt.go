package client

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/ldwalk/ldwalk/source"
)

// outgoing builds what goes on the wire.
func (c *Client) outgoing(ctx context.Context, req *Request) (*retryablehttp.Request, error) {
	out := &http.Request{Method: http.MethodGet, URL: req.URL, Header: c.wireHeader(req)}
	if req.Credential != "" {
		out.Host = out.Header.Get("Host") // net/http does not look for it in the header
	}
	retryable := &retryablehttp.Request{Request: out.WithContext(ctx)}
	if req.Body == nil {
		return retryable, nil
	}
	retryable.Method = http.MethodPost
	err := retryable.SetBody(req.Body)
	retryable.GetBody = nil // with it net/http would resend by itself, uncounted
	return retryable, err
}

// plainHeader is the header of a request that has only an Accept. A walk sends the same
// one every time, and net/http does not change it.
type plainHeader struct {
	accept string
	header http.Header
}

// wireHeader is the only place that adds secrets. It goes by the origin of this very
// request, so none follows a redirect.
func (c *Client) wireHeader(req *Request) http.Header {
	accept := req.Header["Accept"]
	plain := len(req.Header) == 1 && len(accept) == 1 && req.Credential+req.Cookie == "" && c.config.Transport == nil
	if last := c.plain.Load(); plain && last != nil && last.accept == accept[0] {
		return last.header
	}
	header := http.Header{"User-Agent": {c.config.UserAgent}, "Accept-Encoding": {"gzip"}}
	maps.Copy(header, req.Header)
	maps.Copy(header, req.session.named.secrets[req.origin])
	if req.Cookie != "" {
		header["Cookie"] = []string{joinCookies(header.Get("Cookie"), req.Cookie)}
	}
	if plain {
		c.plain.Store(&plainHeader{accept[0], header})
	}
	return header
}

// transport is the [http.RoundTripper] under the retries of one request. For each attempt
// it waits for the host and spends the budget. The host's place is held until release.
type transport struct {
	client *Client
	host   *host
	req    *Request

	leave  func()  // set while an attempt has a place at the host
	flight *flight // set once that attempt is on its way
}

// flight is one attempt on its way.
type flight struct {
	ctx      context.Context
	cancel   context.CancelFunc
	began    time.Time
	location []string
	trace    httptrace.ClientTrace
	proxy    *url.URL

	begun      bool // the transport has chosen a route once
	connecting atomic.Bool
	connected  atomic.Bool
	private    atomic.Bool
	sent       atomic.Bool
	resending  atomic.Bool // HTTP/2 was about to send it again by itself
}

type flightKey struct{}

var errTimeout = errors.New("timeout")

// RoundTrip implements [http.RoundTripper].
func (t *transport) RoundTrip(out *http.Request) (*http.Response, error) {
	raw, err := t.send(out)
	if f := t.flight; err != nil && f != nil && (errors.Is(err, errResend) || f.resending.Load()) {
		// The server may only have closed an idle connection, which is no failure of its own.
		t.release()
		raw, err = t.send(withBody(out, t.req.Body))
	}
	if err == nil && raw != nil && raw.StatusCode/100 == 3 {
		// Each hop is an exchange of its own, so http.Client must not see where this one
		// leads. It would also reject a Location that can be mended.
		t.flight.location = raw.Header["Location"]
		delete(raw.Header, "Location")
	}
	return raw, err
}

func withBody(out *http.Request, body []byte) *http.Request {
	if body != nil {
		out = out.Clone(out.Context())
		out.Body = io.NopCloser(bytes.NewReader(body))
	}
	return out
}

func (t *transport) send(out *http.Request) (raw *http.Response, err error) {
	if t.leave, err = t.host.admitPaid(out.Context(), t.req); err != nil {
		return nil, err
	}
	config, network := &t.client.config, t.client.network
	f := &flight{began: time.Now()}
	if t.flight = f; config.Timeout > 0 {
		f.ctx, f.cancel = context.WithDeadlineCause(out.Context(), f.began.Add(config.Timeout), errTimeout)
	} else {
		f.ctx, f.cancel = context.WithCancel(out.Context())
	}
	below := config.Transport
	if below == nil {
		if f.proxy, err = network.proxy(out.URL); err == nil {
			below = network.transport(t.req.trusted || f.proxy != nil)
		}
	}
	if err == nil {
		raw, err = below.RoundTrip(out.WithContext(f.traced(config.Transport == nil)))
	}
	// A program's transport need not be net/http's, and then nothing tells what it has sent.
	if err != nil && !f.sent.Load() && (config.Transport == nil || f.connecting.Load()) {
		t.req.Account.Ledger.Refund()
		t.req.session.gate.Refund()
	}
	return raw, err
}

// traced returns the context through which net/http says what becomes of the attempt.
// A program's transport may have its reasons to send twice, so only our own is stopped.
func (f *flight) traced(own bool) context.Context {
	f.trace.WroteHeaders = func() { f.sent.Store(true) }
	if !own {
		f.trace.GetConn = func(string) { f.connecting.Store(true) }
		f.trace.GotConn = func(httptrace.GotConnInfo) { f.connected.Store(true) }
		return httptrace.WithClientTrace(f.ctx, &f.trace)
	}
	f.trace.GotConn = func(info httptrace.GotConnInfo) {
		if f.sent.Load() {
			// After a refused stream HTTP/2 resends without asking [route].
			f.resending.Store(true)
			f.cancel()
		}
		f.connected.Store(true)
		peer, ok := info.Conn.RemoteAddr().(*net.TCPAddr)
		f.private.Store(ok && f.proxy == nil && privateAddress(peer.AddrPort().Addr()))
	}
	return httptrace.WithClientTrace(context.WithValue(f.ctx, flightKey{}, f), &f.trace)
}

// finish reads the response to the attempt, or says what its error means.
func (t *transport) finish(raw *http.Response, err error) outcome {
	if wrapped, ok := err.(*url.Error); ok { //nolint:errorlint // only http.Client's own wrapper comes off
		err = wrapped.Err
	}
	f, config := t.flight, &t.client.config
	switch {
	case f == nil:
		return outcome{err: err} // it was never admitted
	case err != nil:
		return f.failure(t.req, config.Timeout, err)
	}
	defer raw.Body.Close()
	resp := &Response{Status: raw.StatusCode, Header: raw.Header, Born: Birth(raw.Header, f.began), Private: f.private.Load()}
	if resp.Header == nil {
		resp.Header = http.Header{}
	}
	if f.location != nil {
		resp.Header["Location"] = f.location
	}
	if config.Transport != nil {
		resp.Private = privateHost(t.req.URL.Hostname())
	}
	if err := readBody(resp, raw, t.req, config.MaxBody); err != nil {
		result := f.failure(t.req, config.Timeout, err)
		if why := AsError(result.err); why != nil && why.Reason == source.TooLarge {
			result.err = TooLarge(t.req, resp, config.MaxBody)
		}
		return result
	}
	if resp.Status >= http.StatusBadRequest {
		resp.Body = t.req.session.withoutSecrets(t.req.origin, resp.Body)
	}
	return outcome{resp: resp}
}

// release ends the attempt, if there is one.
func (t *transport) release() {
	if t.flight != nil {
		t.flight.cancel()
	}
	if t.leave != nil {
		t.leave()
	}
	t.req.session.gate.Leave()
	t.flight, t.leave = nil, nil
}
