package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/idna"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

// Access says who may ask.
type Access struct {
	// Token, if set, must come with each request, as a bearer token or as the
	// password of Basic authentication.
	Token string
	// Public lets anyone ask without a token, on an address other than loopback.
	Public bool
	// Hosts are the names that the server has besides those of loopback. With none,
	// a server on another address answers to any name.
	Hosts []string
	// Origins are the sites, besides its own, whose pages may call the server; "*" is all.
	Origins []string
}

// ErrExposed says that others could reach the server, and nothing says that they should.
var ErrExposed = errors.New("other machines can reach this address")

// Check returns an error if a server must not listen at address on these terms.
func (a Access) Check(address net.Addr) error {
	_, err := newGuard(a, address)
	return err
}

// IsLoopback reports whether only this machine can reach address.
func IsLoopback(address net.Addr) bool { return loopbackName(hostName(address.String())) }

type guard struct {
	token   []byte // a digest, so that comparing tells nothing of the length
	anyHost bool
	hosts   []string
	origins []string
}

func newGuard(a Access, address net.Addr) (guard, error) {
	g := guard{anyHost: !IsLoopback(address) && len(a.Hosts) == 0}
	if a.Token != "" {
		g.token = digest(a.Token)
	} else if !IsLoopback(address) && !a.Public {
		return g, ErrExposed
	}
	for _, host := range a.Hosts {
		if hostName(host) == "" || strings.ContainsAny(host, "/*@ ") {
			return g, fmt.Errorf("%q is not a host name such as data.example.org", host)
		}
		g.hosts = append(g.hosts, hostName(host))
	}
	for _, text := range a.Origins {
		origin := strings.ToLower(strings.TrimSuffix(text, "/"))
		if u, err := url.Parse(origin); origin != "*" && (err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host) {
			return g, fmt.Errorf("%q is not an origin such as https://example.org, with no path", text)
		}
		if u, err := weburl.ParseURL(origin); err == nil {
			origin = weburl.Origin(u) // as a browser writes it: in ASCII, with no default port
		}
		g.origins = append(g.origins, origin)
	}
	return g, nil
}

func digest(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

func hostName(host string) string {
	name := strings.ToLower(strings.TrimSuffix((&url.URL{Host: host}).Hostname(), "."))
	if ascii, err := idna.ToASCII(name); err == nil {
		return ascii
	}
	return name
}

func loopbackName(name string) bool {
	address, err := netip.ParseAddr(name)
	return name == "localhost" || err == nil && address.IsLoopback()
}

func (g guard) around(next handler) handler {
	return func(x *exchange) error {
		// A site that points its own name at this address would pass as the same origin.
		if name := hostName(x.request.Host); !g.anyHost && !loopbackName(name) && !slices.Contains(g.hosts, name) {
			return refuse(http.StatusForbidden, "this server does not answer to the name %q; its operator can add it with --allow-host", name)
		}
		if err := g.checkOrigin(x); err != nil {
			return err
		}
		if x.request.Method == http.MethodOptions && x.request.Header.Get("Access-Control-Request-Method") != "" {
			x.Header().Set("Access-Control-Allow-Methods", "GET, POST")
			x.Header().Set("Access-Control-Allow-Headers", "Accept, Authorization, Content-Type")
			x.Header().Set("Access-Control-Max-Age", "600")
			x.WriteHeader(http.StatusNoContent)
			return nil
		}
		if g.token != nil && subtle.ConstantTimeCompare(g.token, digest(tokenOf(x.request))) != 1 {
			x.Header().Add("WWW-Authenticate", `Basic realm="ldwalk", charset="UTF-8"`)
			x.Header().Add("WWW-Authenticate", `Bearer realm="ldwalk"`)
			return refuse(http.StatusUnauthorized, "this server needs its token, as a bearer token or as the password with any user name")
		}
		return next(x)
	}
}

// checkOrigin keeps the pages of other sites from setting the server to work.
func (g guard) checkOrigin(x *exchange) error {
	r := x.request
	x.Header().Add("Vary", "Origin")
	origin, site := strings.ToLower(r.Header.Get("Origin")), r.Header.Get("Sec-Fetch-Site")
	_, host, _ := strings.Cut(origin, "://")
	switch {
	case site == "same-origin", origin != "" && strings.EqualFold(host, r.Host) && site == "":
		return nil
	case origin == "":
		// An image or a script is requested with no Origin. Following a link is the user's own act.
		if site == "" || site == "none" || r.Header.Get("Sec-Fetch-Dest") == "document" {
			return nil
		}
	case slices.Contains(g.origins, origin), slices.Contains(g.origins, "*"):
		x.Header().Set("Access-Control-Allow-Origin", origin)
		x.Header().Set("Access-Control-Expose-Headers", strings.Join(verdictHeaders(), ", ")+", Retry-After")
		return nil
	}
	return refuse(http.StatusForbidden, "pages of other sites may not call this server; its operator can admit one with --allow-origin")
}

func tokenOf(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}
