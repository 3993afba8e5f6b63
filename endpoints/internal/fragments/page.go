package fragments

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// accept prefers quads, in which controls have a graph of their own. It has no
// wildcard, to which a server sends HTML.
const accept = "application/n-quads, application/trig;q=0.9, text/turtle;q=0.5, application/n-triples;q=0.4"

type quad struct {
	rdf.Triple
	graph rdf.Term
}

// page is one response.
type page struct {
	url   *url.URL
	resp  *client.Response
	quads []quad
}

func (t *Transport) get(ctx context.Context, u *url.URL) (*page, error) {
	resp, final, err := t.HTTP.Get(ctx, client.Request{URL: u, API: t.API, Header: http.Header{"Accept": {accept}}})
	if err != nil {
		return nil, err
	}
	p := &page{url: final, resp: resp}
	reserve, release := protocol.Reserver(ctx, t.Ledger)
	defer release()
	report, err := syntax.Parse(bytes.NewReader(resp.Body), syntax.Options{
		Base: final.String(), ContentType: resp.Header.Get("Content-Type"), Reserve: reserve,
		Quad: func(t rdf.Triple, graph rdf.Term) { p.quads = append(p.quads, quad{t, graph}) },
	}, nil)
	if err == nil && report.SkippedCount > 0 {
		err = report.Skipped[0]
	}
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err != nil:
		return nil, unusable("a fragment cannot be read: %v", err)
	case resp.Status == http.StatusPartialContent:
		return nil, &client.Error{Reason: source.Truncated, Detail: "HTTP 206: the server sent only a part"}
	}
	return p, nil
}

func unusable(format string, args ...any) *client.Error {
	return &client.Error{Reason: source.EndpointError, Detail: fmt.Sprintf(format, args...)}
}

// split parts the data from the controls, and finds the link to the next page.
//
// A control is about a blank node or a URL of the server's own that has a Hydra
// property. Where those stand in a graph, all of that graph is controls and nothing
// else is, so that data about Hydra comes through.
func (p *page) split(f *form) (data []rdf.Triple, next string, err error) {
	subjects, graphs := map[rdf.Term]bool{}, map[rdf.Term]bool{}
	for _, q := range p.quads {
		if name := q.Predicate.Value(); !strings.HasPrefix(name, hydra) && name != voidSubset {
			continue
		}
		if host := hostOf(q.Subject.Value()); host != "" && (host == p.url.Host || host == hostOf(f.template)) {
			subjects[q.Subject], graphs[q.graph] = true, true
		} else if q.Subject.Kind() == rdf.KindBlank {
			subjects[q.Subject] = true
		}
	}
	if len(graphs) == 0 {
		return nil, "", unusable("a response has none of the controls of a fragment")
	}
	delete(graphs, rdf.Term{})
	for _, q := range p.quads {
		switch control := graphs[q.graph] || len(graphs) == 0 && subjects[q.Subject]; {
		case !control:
			data = append(data, q.Triple)
		case q.Predicate == rdf.IRI(hydra+"next"), q.Predicate == rdf.IRI(hydra+"nextPage"):
			next = q.Object.Value()
		}
	}
	return data, next, nil
}

// hostOf returns the host of a URL or a URI template, or "".
func hostOf(text string) string {
	text, _, _ = strings.Cut(text, "{")
	if u, err := weburl.ParseURL(text); err == nil {
		return u.Host
	}
	return ""
}
