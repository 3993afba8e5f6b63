package client

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"syscall"
	"time"

	"golang.org/x/net/http/httpproxy"
)

// LoopbackOnly names the environment variable that, set to 1, makes a client
// refuse every host but loopback, before any name is resolved. Tests set it.
const LoopbackOnly = "LDWALK_LOOPBACK_ONLY"

var (
	errPrivate     = errors.New("private address")
	errNotLoopback = errors.New("not a loopback address, and " + LoopbackOnly + " is set")
	errResend      = errors.New("the connection broke before any response")
)

// network is the connections. There are two pools, so that a connection made for
// a run that may reach a private address is never reused by one that may not.
type network struct {
	open, guarded *http.Transport
	proxy         func(*url.URL) (*url.URL, error)
}

func newNetwork(config Config) *network {
	n := &network{proxy: httpproxy.FromEnvironment().ProxyFunc()}
	if config.Dial != nil {
		n.proxy = func(*url.URL) (*url.URL, error) { return nil, nil }
	}
	n.open, n.guarded = newTransport(config, nil), newTransport(config, refusePrivate)
	return n
}

func newTransport(config Config, control func(_, address string, _ syscall.RawConn) error) *http.Transport {
	dial := config.Dial
	if dial == nil {
		dialer := &net.Dialer{Timeout: config.Timeout, Control: control}
		loopbackOnly := os.Getenv(LoopbackOnly) == "1"
		dial = func(ctx context.Context, network, address string) (net.Conn, error) {
			if name, _, _ := net.SplitHostPort(address); loopbackOnly && !loopbackHost(name) {
				return nil, errNotLoopback
			}
			return dialer.DialContext(ctx, network, address)
		}
	}
	return &http.Transport{
		Proxy:                  route,
		OnProxyConnectResponse: checkTunnel,
		TLSClientConfig:        &tls.Config{RootCAs: config.Authorities},
		DialContext:            dial,
		ForceAttemptHTTP2:      true,
		DisableCompression:     true,
		MaxIdleConns:           512,
		MaxIdleConnsPerHost:    max(config.PerHost, 64), // behind a proxy, all hosts share these
		IdleConnTimeout:        time.Minute,
		TLSHandshakeTimeout:    config.Timeout,
		MaxResponseHeaderBytes: 1 << 20,
		// A timeout ends only its stream. Without pings, every later request for the host
		// would go down the same dead connection.
		HTTP2: &http.HTTP2Config{SendPingTimeout: config.Timeout / 2, PingTimeout: config.Timeout / 2},
	}
}

// route is called each time that the transport is about to send a request. A
// second call is net/http resending a GET by itself after a reused connection
// broke. Refusing it brings the resend back to be paced and counted.
func route(req *http.Request) (*url.URL, error) {
	f := req.Context().Value(flightKey{}).(*flight)
	if f.begun {
		return nil, errResend
	}
	f.begun = true
	return f.proxy, nil
}

func checkTunnel(_ context.Context, _ *url.URL, _ *http.Request, resp *http.Response) error {
	if resp.StatusCode != http.StatusOK {
		return tunnelError(resp.StatusCode)
	}
	return nil
}

func (n *network) transport(mayBePrivate bool) *http.Transport {
	if mayBePrivate {
		return n.open
	}
	return n.guarded
}

func (n *network) close() {
	n.open.CloseIdleConnections()
	n.guarded.CloseIdleConnections()
}

// refusePrivate sees the address that is about to be dialled, after the name has
// been resolved, so a name that changes its answer gains nothing.
func refusePrivate(_, address string, _ syscall.RawConn) error {
	if peer, err := netip.ParseAddrPort(address); err != nil || privateAddress(peer.Addr()) {
		return errPrivate
	}
	return nil
}
