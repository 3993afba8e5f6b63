package deref

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"sync"

	"github.com/ldwalk/ldwalk/internal/format/weburl"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
)

// contexts are the responses that one run has had on the way to remote JSON-LD
// contexts. Each URL is requested once, whatever spellings and redirects lead to it.
type contexts struct {
	mu      sync.Mutex
	byURL   map[string]func() (*client.Response, error)
	stopped error
}

func (c *contexts) load(ctx context.Context, httpClient *client.Session, url string) (body []byte, finalURL string, err error) {
	body, finalURL, err = loadContext(httpClient, url, func(req client.Request) (*client.Response, error) {
		return c.once(ctx, httpClient, req)()
	})
	if err != nil && client.AsError(err) == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.stopped = err
	}
	return body, finalURL, err
}

func (c *contexts) once(ctx context.Context, httpClient *client.Session, req client.Request) func() (*client.Response, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	url := req.URL.String()
	if c.byURL == nil {
		c.byURL = map[string]func() (*client.Response, error){}
	}
	if c.byURL[url] == nil {
		c.byURL[url] = sync.OnceValues(func() (*client.Response, error) { return httpClient.Exchange(ctx, req) })
	}
	return c.byURL[url]
}

// stop returns the end of the run that a context ran into, if any. The parser
// would make no more of it than a skipped part.
func (c *contexts) stop() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stopped
}

// LoadContext fetches a JSON-LD context. Where a URL gives a page, as schema.org's
// does, it follows the page's Link header to the JSON-LD.
func LoadContext(ctx context.Context, httpClient *client.Session, url string) (body []byte, finalURL string, err error) {
	return loadContext(httpClient, url, func(req client.Request) (*client.Response, error) { return httpClient.Exchange(ctx, req) })
}

func loadContext(httpClient *client.Session, url string, exchange func(client.Request) (*client.Response, error)) (body []byte, finalURL string, err error) {
	u, err := weburl.ParseURL(url)
	if err != nil {
		return nil, "", &client.Error{Reason: ledger.BadURL, URL: weburl.Redact(url), Detail: err.Error()}
	}
	header := http.Header{"Accept": {"application/ld+json, application/json;q=0.9, */*;q=0.1"}}
	for first := true; ; first = false {
		resp, final, err := httpClient.Follow(client.Request{URL: u, Header: header}, exchange)
		if err != nil {
			return nil, "", err
		}
		u = nil
		usable := json.Valid(bytes.TrimPrefix(resp.Body, []byte("\ufeff")))
		for _, link := range weblink.Parse(resp.Header.Values("Link")) {
			if first && !usable && link.Is("alternate") && link.Type == "application/ld+json" {
				u, _ = httpClient.Resolve(final, link.Target)
			}
		}
		if resp.Keep != nil && (usable || u != nil) {
			resp.Keep()
		}
		if u == nil {
			return resp.Body, final.String(), nil
		}
	}
}

// linkedContext returns the context that the Link header of the response for a URL names, or "".
func (s *Session) linkedContext(url string, resp *client.Response) string {
	for _, link := range weblink.Parse(resp.Header["Link"]) {
		if !link.Is("http://www.w3.org/ns/json-ld#context") {
			continue
		}
		if from, err := weburl.ParseURL(url); err == nil {
			if target, err := s.http.Resolve(from, link.Target); err == nil {
				return target.String()
			}
		}
		return link.Target // the parser reports why it cannot be loaded
	}
	return ""
}
