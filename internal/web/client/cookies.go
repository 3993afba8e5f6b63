package client

import (
	"context"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"sync"

	"golang.org/x/net/publicsuffix"
)

// maxChains bounds the chains that wait for their next hop. One whose next document
// the run already has is never taken up again.
const maxChains = 1024

// cookieChain is the cookies of one chain of redirects. They end with it.
type cookieChain struct {
	jar  *cookiejar.Jar
	sent map[string]string // the Cookie that went to each URL since the first was set
}

// cookieChains holds each chain between two hops, by the URL that it leads to. So the
// cookies go along however the caller follows redirects.
type cookieChains struct {
	mu      sync.Mutex
	waiting map[string]*cookieChain
}

func (c *cookieChains) take(u *url.URL) *cookieChain {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.waiting) == 0 {
		return nil
	}
	chain := c.waiting[u.String()]
	delete(c.waiting, u.String())
	return chain
}

func (c *cookieChains) put(u *url.URL, chain *cookieChain) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.waiting == nil || len(c.waiting) >= maxChains {
		c.waiting = map[string]*cookieChain{}
	}
	c.waiting[u.String()] = chain
}

// Returning reports whether a redirect has led to u with cookies that u has not been
// sent. A chain that comes back to u is then no loop, and u is worth asking again.
func (s *Session) Returning(u *url.URL) bool {
	s.cookies.mu.Lock()
	defer s.cookies.mu.Unlock()
	wire := s.client.mirrors.toWire(u)
	chain := s.cookies.waiting[wire.String()]
	return chain != nil && chain.cookie(wire) != chain.sent[wire.String()]
}

func (c *cookieChain) cookie(u *url.URL) string {
	var pairs []string
	for _, cookie := range c.jar.Cookies(u) {
		pairs = append(pairs, cookie.String())
	}
	return strings.Join(pairs, "; ")
}

func joinCookies(own, chain string) string { return strings.TrimPrefix(own+"; "+chain, "; ") }

// hop makes one exchange of a chain. A URL that sets a cookie and redirects to itself is asked again, once.
func (s *Session) hop(ctx context.Context, req Request) (*Response, error) {
	for again := false; ; again = true {
		sent, chain := req, s.cookies.take(req.URL)
		if chain != nil {
			sent.Cookie = chain.cookie(req.URL)
		}
		resp, err := s.exchange(ctx, &sent)
		if err != nil || !IsRedirect(resp.Status) || chain == nil && resp.Header["Set-Cookie"] == nil {
			return resp, err
		}
		next, _ := s.Redirect(req.Name, resp)
		if next == nil {
			return resp, nil // the caller finds what is wrong with it
		}
		if chain == nil {
			jar, _ := cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List}) // it cannot fail
			chain = &cookieChain{jar, map[string]string{}}
		}
		chain.sent[req.URL.String()] = sent.Cookie
		chain.jar.SetCookies(req.URL, (&http.Response{Header: resp.Header}).Cookies())
		s.cookies.put(s.client.mirrors.toWire(next), chain)
		if again || next.String() != req.Name.String() || !s.Returning(next) {
			return resp, nil
		}
	}
}
