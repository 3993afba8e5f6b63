package client

import (
	"context"
	"net/netip"
	"net/url"
	"strings"

	"github.com/ldwalk/ldwalk/source"
)

// guard keeps a document's links from leading to the user's own network. It
// judges the URL, and where a response came from; the dialler judges the address
// that a name resolves to.
func guard(next Exchanger) Exchanger {
	return ExchangeFunc(func(ctx context.Context, req *Request) (*Response, error) {
		if !req.trusted && privateHost(req.URL.Hostname()) {
			return nil, privateError(req.URL)
		}
		resp, err := next.Exchange(ctx, req)
		if err == nil && resp.Private && !req.trusted {
			return nil, privateError(req.URL)
		}
		return resp, err
	})
}

func privateError(u *url.URL) *Error {
	return &Error{
		Reason: source.PrivateAddress, URL: u.String(),
		Detail: u.Host + " is a loopback or private address that you did not name",
	}
}

// reserved are the ranges, beyond those that netip knows, that are not the public Internet.
var reserved = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),      // this network
	netip.MustParsePrefix("100.64.0.0/10"),  // shared address space
	netip.MustParsePrefix("192.0.0.0/24"),   // protocol assignments
	netip.MustParsePrefix("198.18.0.0/15"),  // benchmarking
	netip.MustParsePrefix("240.0.0.0/4"),    // reserved, and broadcast
	netip.MustParsePrefix("::/96"),          // IPv4-compatible
	netip.MustParsePrefix("64:ff9b:1::/48"), // local translation
	netip.MustParsePrefix("fec0::/10"),      // site-local
}

// These carry an IPv4 address, which is what counts.
var (
	nat64     = netip.MustParsePrefix("64:ff9b::/96")
	sixToFour = netip.MustParsePrefix("2002::/16")
)

func privateAddress(a netip.Addr) bool {
	a = a.Unmap().WithZone("")
	switch b := a.As16(); {
	case nat64.Contains(a):
		a = netip.AddrFrom4([4]byte(b[12:]))
	case sixToFour.Contains(a):
		a = netip.AddrFrom4([4]byte(b[2:6]))
	}
	for _, prefix := range reserved {
		if prefix.Contains(a) {
			return true
		}
	}
	return !a.IsGlobalUnicast() || a.IsPrivate()
}

// privateHost judges a URL's host without resolving it, which is all that can be
// done behind a proxy.
func privateHost(name string) bool {
	name = strings.TrimSuffix(name, ".")
	if a, err := netip.ParseAddr(name); err == nil {
		return privateAddress(a)
	}
	// A last label that is a number makes an IPv4 address in one of the old
	// notations, such as 2130706433 or 0x7f.1. No publisher writes those.
	last := name[strings.LastIndexByte(name, '.')+1:]
	numeric := strings.HasPrefix(last, "0x") || strings.Trim(last, "0123456789") == ""
	return numeric || last == "localhost" || last == "local" || last == "internal" || last == name
}

func loopbackHost(name string) bool {
	a, err := netip.ParseAddr(name)
	return err == nil && a.IsLoopback() || name == "localhost"
}
