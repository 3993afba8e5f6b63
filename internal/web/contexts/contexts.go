// Package contexts fetches remote JSON-LD contexts, for documents and for local files.
package contexts

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
	"github.com/ldwalk/ldwalk/source"
)

// Load fetches a JSON-LD context. Where a URL gives a page, as schema.org's
// does, it follows the page's Link header to the JSON-LD.
func Load(ctx context.Context, session *client.Session, url string) (body []byte, finalURL string, err error) {
	return LoadBy(session, url, func(req client.Request) (*client.Response, error) { return session.Exchange(ctx, req) })
}

// LoadBy is Load for a caller that makes the exchanges, so that it can remember them.
func LoadBy(session *client.Session, url string, exchange func(client.Request) (*client.Response, error)) (body []byte, finalURL string, err error) {
	u, err := weburl.ParseURL(url)
	if err != nil {
		return nil, "", &client.Error{Reason: source.BadURL, URL: weburl.Redact(url), Detail: err.Error()}
	}
	header := http.Header{"Accept": {"application/ld+json, application/json;q=0.9, */*;q=0.1"}}
	for first := true; ; first = false {
		resp, final, err := session.Follow(client.Request{URL: u, Header: header}, exchange)
		if err != nil {
			return nil, "", err
		}
		u = nil
		usable := json.Valid(bytes.TrimPrefix(resp.Body, []byte("\ufeff")))
		for _, link := range weblink.Parse(resp.Header.Values("Link")) {
			if first && !usable && link.Is("alternate") && link.Type == "application/ld+json" {
				u, _ = session.Resolve(final, link.Target)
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
