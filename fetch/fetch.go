// Package fetch is ldwalk's polite HTTP client. Sources that share a [Client] share
// its cache and its limits for each host.
//
// # Guarantees
//
//   - It keeps to its pace and to robots.txt (RFC 9309), retries what may pass, and waits
//     out Retry-After for the whole host.
//   - Every attempt is counted against the budget of the run that made it.
//   - It reaches a loopback or private address only at an origin that the program named.
//     [Options].Transport says what is left of that under a transport of your own.
//   - The headers in [Options], and a password or key in the URL of an endpoint or a mirror,
//     go to their own origin alone, and into no cache, recording or error.
//   - No body is longer than MaxDocument, and one that breaks off is a failure.
//   - A replay opens no connection, and gives a recorded run its recorded answers, even if
//     a limit or a budget had stopped it.
//   - An earlier recording stays until there is something to put in its place.
package fetch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// Client holds connections and what is known of each host. It is safe for concurrent use.
type Client struct {
	hidden  // a *client.Client
	closers []func() error
	closing sync.Once
}

type hidden = handle.Handle

// New returns a client. Close must be called.
func New(o Options) (*Client, error) { return NewContext(context.Background(), o) }

// NewContext is [New] with a context that can cancel the reading of a large recording.
func NewContext(ctx context.Context, o Options) (*Client, error) {
	c := &Client{}
	if err := c.open(ctx, &o); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Client) open(ctx context.Context, o *Options) error {
	config, err := o.config()
	if err != nil {
		return err
	}
	if err := c.openStorage(ctx, o, &config); err != nil {
		return err
	}
	if adjust := handle.Get[func(*client.Config)](o); adjust != nil {
		adjust(&config)
	}
	inner, err := client.New(config)
	if err != nil {
		return err
	}
	handle.Set(c, inner)
	c.closers = append(c.closers, func() error { inner.Close(); return nil })
	return nil
}

// Close finishes a recording, and closes the idle connections. It leaves the cache open.
func (c *Client) Close() (err error) {
	c.closing.Do(func() {
		for _, closer := range slices.Backward(c.closers) {
			err = errors.Join(err, closer())
		}
	})
	return err
}

// RoundTrip makes a Client an [http.RoundTripper], for GET and POST. The response is
// read whole, and decompressed. A failure is a [*source.Error], and so is a status such
// as 503 that outlasts the retries.
//
// The URL that the program asked for counts as named. One that a redirect led to does
// not, so it cannot be another private address. A recording keeps the request's own
// headers but for Authorization and Cookie, so put other secrets in [Options].Headers.
func (c *Client) RoundTrip(r *http.Request) (*http.Response, error) {
	req, err := requestFor(r)
	if err != nil {
		return nil, err
	}
	first := r
	for first.Response != nil && first.Response.Request != nil {
		first = first.Response.Request
	}
	account := lookup.NewAccount(&ledger.Ledger{}, 1)
	account.Named = []string{first.URL.String()}
	resp, err := handle.Get[*client.Client](c).Open(account).Exchange(r.Context(), req)
	if why := client.AsError(err); why != nil {
		return nil, &source.Error{Reason: why.Reason, URL: why.URL, Detail: why.Detail}
	} else if err != nil {
		return nil, err
	}
	if resp.Keep != nil {
		resp.Keep()
	}
	return &http.Response{
		Status: fmt.Sprint(resp.Status, " ", http.StatusText(resp.Status)), StatusCode: resp.Status,
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, Header: resp.Header.Clone(), Request: r,
		Body: io.NopCloser(bytes.NewReader(resp.Body)), ContentLength: int64(len(resp.Body)),
	}, nil
}

func requestFor(r *http.Request) (req client.Request, err error) {
	if r.Body != nil {
		defer r.Body.Close()
	}
	switch r.Method {
	case http.MethodGet, "":
	case http.MethodPost:
		if req.Body = []byte{}; r.Body != nil {
			req.Body, err = io.ReadAll(r.Body)
		}
	default:
		err = fmt.Errorf("a fetch.Client sends GET and POST, not %s", r.Method)
	}
	if err == nil {
		if req.Header = r.Header.Clone(); r.Response != nil {
			req.Header.Del("Referer") // http.Client's own, by which the cache would tell one chain from another
		}
		req.URL, err = weburl.ParseURL(r.URL.String())
	}
	return req, err
}
