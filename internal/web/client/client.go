package client

import (
	"cmp"
	"context"
	"crypto/x509"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/source"
)

// Config is the settings of a Client. It has no defaults: those are in package fetch.
type Config struct {
	UserAgent    string
	PerHost      int     // requests in flight to one host
	Rate         float64 // requests a second to one host; 0 for no pacing
	PaceLoopback bool    // apply Rate to loopback hosts too
	Retries      int
	Backoff      time.Duration // the wait before a first retry; it doubles
	Timeout      time.Duration // for one attempt, body included; 0 for none
	MaxBody      int64         // bytes after decompression; 0 for no bound

	Mirrors      map[string]string      // IRI prefix -> URL prefix
	Secrets      map[string]http.Header // origin -> headers for that origin alone
	Authorities  *x509.CertPool         // for HTTPS; nil for the system's
	Unpaced      bool                   // no host is paced, whatever it asks: there is no server
	AllowPrivate bool
	IgnoreRobots bool

	Outer, Cache Layer         // see the package comment; either may be nil
	Memo         Memo          // may be nil
	MaxAge       time.Duration // the cache's, for [Session.Fresh]
	// Recording, if set, is where runs keep their schedules. Hold is that of a recorder.
	Recording *lookup.Recording
	Hold      func() (release func())
	Keys      *Keys // may be nil; the client adds to it

	// Relay, if set, answers each attempt in place of the network. The attempt is
	// paced and counted all the same.
	Relay Exchanger
	// Remote, if set, is who fetches and parses documents. See [Session.Remote].
	Remote Remote
	// Transport, if set, carries each attempt in place of the client's own connections.
	Transport http.RoundTripper
	// Dial, if set, stands in for the network and any proxy.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
}

// Pace is what a publisher asks of its clients. A zero field asks nothing.
type Pace struct {
	Parallel int
	Interval time.Duration
}

// Client holds what outlives a run: connections, the state of each host and the
// requests in flight. It is safe for concurrent use.
type Client struct {
	config  Config
	plain   atomic.Pointer[plainHeader] // the last that was sent
	mirrors mirrors
	network *network
	top     Exchanger

	mu    sync.Mutex
	hosts map[string]*host
	paces map[string]Pace // by host, where a publisher asks for less than the Config
	named origins
}

// New returns a client, or says which URL in the configuration is not usable.
func New(config Config) (*Client, error) {
	config.Keys = cmp.Or(config.Keys, &Keys{})
	c := &Client{config: config, hosts: map[string]*host{}, paces: map[string]Pace{}}
	c.named = origins{trusted: map[string]bool{}, secrets: map[string]http.Header{}}
	for origin, header := range config.Secrets {
		if err := c.named.addHeaders(origin, header); err != nil {
			return nil, err
		}
	}
	for _, named := range config.Mirrors {
		if err := c.Name(named); err != nil {
			return nil, err
		}
	}
	var err error
	if c.mirrors, err = newMirrors(config.Mirrors); err != nil {
		return nil, err
	}
	c.network = newNetwork(config)

	c.top = ExchangeFunc(c.obeyRobots)
	if config.Cache != nil {
		c.top = config.Cache(c.top)
	}
	c.top = guard(share(c.top))
	if config.Outer != nil {
		c.top = config.Outer(c.top)
	}
	return c, nil
}

// Name tells the sessions that are opened from now on of a URL that the user named,
// with any credentials. Its origin may be a private address.
func (c *Client) Name(url string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.config.Keys.Add(url)
	return c.named.add(url)
}

// SetPaces holds hosts, by name, to what their publishers ask. It comes before their first requests.
func (c *Client) SetPaces(paces map[string]Pace) {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.Copy(c.paces, paces)
}

func (c *Client) namedOrigins() origins {
	c.mu.Lock()
	defer c.mu.Unlock()
	return origins{trusted: maps.Clone(c.named.trusted), secrets: maps.Clone(c.named.secrets)}
}

// Config returns what the client was made with.
func (c *Client) Config() Config { return c.config }

// Close closes the idle connections.
func (c *Client) Close() { c.network.close() }

// Session is the client as one run sees it. It is safe for concurrent use.
type Session struct {
	client  *Client
	account *lookup.Account
	named   origins
	gate    Gate
	opened  time.Time
	cookies cookieChains

	anyPrivate bool // every private address may be reached
}

// Open returns a session whose requests are charged to the account.
func (c *Client) Open(account *lookup.Account) *Session {
	s := &Session{client: c, account: account, gate: openGate{}, opened: time.Now(), anyPrivate: c.config.AllowPrivate}
	s.named = c.namedOrigins()
	account.Recording.CompareAndSwap(nil, c.config.Recording)
	for _, iri := range account.Named {
		_ = s.named.add(iri) // an IRI that is no URL, such as a urn:, names no origin
	}
	return s
}

// Exchange sends one request, to a mirror if the URL has one.
func (s *Session) Exchange(ctx context.Context, req Request) (*Response, error) {
	req.Name, req.URL = req.URL, s.client.mirrors.toWire(req.URL)
	resp, err := s.hop(ctx, req)
	return resp, s.masked(err)
}

func (s *Session) exchange(ctx context.Context, req *Request) (*Response, error) {
	s.prepare(req)
	return s.client.top.Exchange(ctx, req)
}

func (s *Session) prepare(req *Request) {
	req.session, req.Account, req.origin = s, s.account, weburl.Origin(req.URL)
	req.trusted = s.anyPrivate || s.named.trusted[req.origin]
	req.Credential = digest(s.named.secrets[req.origin])
}

// MaxRedirects is the length of the longest chain followed. DBpedia's has three.
const MaxRedirects = 10

// Get is Exchange, following redirects. It returns a 2xx response and its URL, or
// an error. A POST stays a POST, except after a 303.
func (s *Session) Get(ctx context.Context, req Request) (*Response, *url.URL, error) {
	return s.Follow(req, func(hop Request) (*Response, error) { return s.Exchange(ctx, hop) })
}

// Follow is Get for a caller that makes the exchanges, so that it can remember them.
func (s *Session) Follow(req Request, exchange func(Request) (*Response, error)) (*Response, *url.URL, error) {
	first := req.URL
	for range MaxRedirects + 1 {
		resp, err := exchange(req)
		if err != nil {
			return nil, nil, err
		}
		next, err := s.Redirect(req.URL, resp)
		if next == nil {
			if err != nil {
				return nil, nil, err
			}
			return resp, req.URL, nil
		}
		if req.URL = next; resp.Status == http.StatusSeeOther {
			req.Body = nil
		}
	}
	return nil, nil, s.masked(TooManyRedirects(first.String()))
}

// TooManyRedirects returns the failure for a chain that does not end.
func TooManyRedirects(from string) *Error {
	return &Error{Reason: source.Redirects, URL: from, Detail: fmt.Sprintf("a loop, or more than %d redirects", MaxRedirects)}
}

// Redirect looks at the response to a request for from. It returns where a
// redirect leads, nil for a 2xx response, and an *Error for any other.
func (s *Session) Redirect(from *url.URL, resp *Response) (*url.URL, error) {
	if resp.Status/100 == 2 {
		return nil, nil
	}
	wire, location := s.client.mirrors.toWire(from), resp.Header.Get("Location")
	switch {
	case !IsRedirect(resp.Status):
		return nil, s.masked(StatusError(wire, resp))
	case location == "":
		return nil, s.masked(&Error{Reason: source.Redirects, URL: wire.String(), Detail: fmt.Sprintf("HTTP %d with no Location", resp.Status)})
	}
	next, err := s.Resolve(from, location)
	if err != nil {
		return nil, s.masked(&Error{Reason: source.BadURL, URL: wire.String(), Detail: "redirected, but " + err.Error()})
	}
	return next, nil
}

// Resolve returns the URL for a reference in a header of the response for from.
// What a mirror says about itself is turned back into the names that it stands in for.
func (s *Session) Resolve(from *url.URL, reference string) (*url.URL, error) {
	m := s.client.mirrors
	next, err := weburl.Resolve(m.toWire(from), reference)
	if err != nil {
		return nil, err
	}
	return m.fromWire(next, from), nil
}

// Host returns the name of the host that a request for a URL from WireURL goes to.
func (s *Session) Host(url string) string { return s.client.mirrors.host(url) }

// Capacity returns what a host, as named by Host, can take now, one URL at a time.
func (s *Session) Capacity(host string) lookup.Capacity { return s.client.host(host).capacity() }

// Scope returns what stands for a URL in a Memo's keys. It differs between sessions
// whose mirrors or credentials might get them different answers.
func (s *Session) Scope(url string) string {
	mirror, rest := s.client.mirrors.find(url)
	wire := mirror + rest
	if len(s.named.secrets) > 0 {
		scheme, _, _ := strings.Cut(wire, ":")
		if credential := digest(s.named.secrets[scheme+"://"+s.Host(url)]); credential != "" {
			return wire + " as " + credential
		}
	}
	return wire
}

// Trusts reports whether a request for u may go to a private address.
func (s *Session) Trusts(u *url.URL) bool {
	return s.anyPrivate || s.named.trusted[weburl.Origin(s.client.mirrors.toWire(u))]
}
