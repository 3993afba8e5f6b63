package client

import (
	"context"
	"net/http"
	"sync"
)

// share lets runs that want the same thing at the same time share one exchange.
// The first pays for it. If that run is cancelled or out of budget, the next takes
// over, so that one run never fails another; singleflight would pass the error on.
func share(next Exchanger) Exchanger {
	type key struct {
		origin, path, query, header, credential string
		trusted, api                            bool
	}
	type call struct {
		done chan struct{} // made by the first to follow, since most calls have none
		resp *Response
		err  error
	}
	var mu sync.Mutex
	calls := map[key]*call{}
	return ExchangeFunc(func(ctx context.Context, req *Request) (*Response, error) {
		if req.Body != nil || req.Stream != nil || req.Final != nil || req.Cookie != "" || req.Prefix > 0 {
			return next.Exchange(ctx, req)
		}
		k := key{req.origin, req.URL.EscapedPath(), req.URL.RawQuery, headerKey(req.Header), req.Credential, req.trusted, req.API}
		for {
			mu.Lock()
			c, following := calls[k]
			if !following {
				c = &call{}
				calls[k] = c
			} else if c.done == nil {
				c.done = make(chan struct{})
			}
			mu.Unlock()
			if !following {
				c.resp, c.err = next.Exchange(ctx, req)
				mu.Lock()
				delete(calls, k)
				if c.done != nil {
					close(c.done)
				}
				mu.Unlock()
				return c.resp, c.err
			}
			select {
			case <-ctx.Done():
				return nil, context.Cause(ctx)
			case <-c.done:
			}
			if c.err == nil {
				req.Account.Ledger.CacheHits.Add(1)
			}
			if c.err == nil || AsError(c.err) != nil {
				return c.resp, c.err
			}
		}
	})
}

// headerKey tells requests apart by all their headers. Most have only Accept.
func headerKey(header http.Header) string {
	if accept := header["Accept"]; len(header) == 1 && len(accept) == 1 {
		return accept[0]
	}
	return digest(header)
}
