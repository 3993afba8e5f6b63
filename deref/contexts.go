package deref

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/contexts"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
)

// contextCache holds the responses that one run has had on the way to remote JSON-LD
// contexts. Each URL is requested once, whatever spellings and redirects lead to it.
type contextCache struct {
	mu      sync.Mutex
	byURL   map[string]func() (*client.Response, error)
	stopped error
	size    atomic.Int64 // of the bodies
}

func (c *contextCache) load(ctx context.Context, s *session, url string) (body []byte, finalURL string, err error) {
	body, finalURL, err = contexts.LoadBy(s.http, url, func(req client.Request) (*client.Response, error) {
		return c.once(ctx, s, req)()
	})
	if err != nil && client.AsError(err) == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.stopped = err
	}
	return body, finalURL, err
}

func (c *contextCache) once(ctx context.Context, s *session, req client.Request) func() (*client.Response, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	url := req.URL.String()
	if c.byURL == nil {
		c.byURL = map[string]func() (*client.Response, error){}
	}
	if c.byURL[url] == nil {
		c.byURL[url] = sync.OnceValues(func() (*client.Response, error) {
			resp, err := s.http.Exchange(ctx, req)
			if err == nil {
				s.run.Ledger.Charge(int64(len(resp.Body)))
				c.size.Add(int64(len(resp.Body)))
			}
			return resp, err
		})
	}
	return c.byURL[url]
}

// stop returns the end of the run that a context ran into, if any. The parser
// would make no more of it than a skipped part.
func (c *contextCache) stop() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stopped
}

// linkedContext returns the context that the Link header of the response for a URL names, or "".
func (s *session) linkedContext(url string, resp *client.Response) string {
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
