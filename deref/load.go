package deref

import (
	"context"
	"net/url"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// maxAlternates is how many of a page's links to RDF are tried.
const maxAlternates = 2

// chain is the documents that speak for a node: the one that its IRI leads to
// and, if that is a page, those of its alternates that were tried.
type chain []*document

// loader returns the document for a URL. With no error and no document, it is not in hand.
type loader func(url graph.ID) (*document, error)

// locate finds the chain for a node, by a shortcut if there is one.
func (s *session) locate(ctx context.Context, node graph.ID) (chain, error) {
	if found, ok := s.chainInHand(node); ok {
		return found, nil
	}
	load := func(url graph.ID) (*document, error) { return s.load(ctx, url, node) }
	start, u, _ := s.urlOf(node) // chainInHand has dealt with an IRI that is no URL

	if guess, ok := s.guess(u); ok {
		found, err := s.follow(s.urlID(guess.url), load)
		if err != nil {
			return nil, err
		}
		if s.confirm(u, guess, found, node) {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.detours == nil {
				s.detours = map[graph.ID]graph.ID{}
			}
			s.detours[node] = s.urlID(guess.url)
			return found, nil
		}
	}
	found, err := s.follow(start, load)
	if err == nil && found[0].url != start {
		s.learn(u, found, node)
	}
	return found, err
}

// urlOf returns the URL that a node's IRI goes on the wire as, and its ID.
func (s *session) urlOf(node graph.ID) (graph.ID, string, error) {
	iri := s.text(node)
	url, err := weburl.WireURL(iri)
	if err != nil || url == iri {
		return node, url, err
	}
	return s.urlID(url), url, nil
}

// chainInHand returns the chain for a node if that takes no request.
func (s *session) chainInHand(node graph.ID) (chain, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	start, ok := s.detours[node]
	if !ok {
		var err error
		if start, _, err = s.urlOf(node); err != nil {
			return chain{failed(node, &client.Error{Reason: source.BadURL, Detail: err.Error()})}, true
		}
	}
	found, _ := s.follow(start, func(url graph.ID) (*document, error) { return s.documents.get(url), nil })
	return found, found != nil
}

// follow returns the chain that starts at a URL, or nil if load lacks a part of it.
func (s *session) follow(start graph.ID, load loader) (chain, error) {
	d, err := s.redirected(start, load)
	if d == nil {
		return nil, err
	}
	found := chain{d}
	if d.rare == nil {
		return found, nil
	}
	for _, link := range d.rare.alternates {
		alternate, err := s.redirected(link, load)
		if alternate == nil {
			return nil, err
		}
		if found = append(found, alternate); alternate.failure() == nil && !alternate.isPage() {
			break
		}
	}
	return found, nil
}

func (s *session) redirected(start graph.ID, load loader) (*document, error) {
	at := start
	for range client.MaxRedirects + 1 {
		d, err := load(at)
		if d == nil || d.next == graph.None {
			return d, err
		}
		at = d.next
	}
	return failed(start, client.TooManyRedirects(s.text(start))), nil
}

func failed(url graph.ID, why *client.Error) *document {
	bare := *why
	bare.Response = nil // which would keep its body for the whole run
	return &document{url: url, rare: &rare{failure: &bare}}
}

// load returns the document for a URL, which it requests unless the run has done so.
func (s *session) load(ctx context.Context, url, node graph.ID) (*document, error) {
	for {
		s.mu.Lock()
		d, busy := s.documents.get(url), s.loading[url]
		if d == nil && busy == nil {
			s.loading[url] = make(chan struct{})
		}
		s.mu.Unlock()
		switch {
		case d != nil:
			return d, nil
		case busy == nil:
			d, err := s.request(ctx, url, node)
			s.mu.Lock()
			defer s.mu.Unlock()
			if err == nil {
				s.documents.put(d, s.web.options.TrustAll)
			}
			close(s.loading[url])
			delete(s.loading, url)
			return d, err
		}
		select {
		case <-busy:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func (s *session) request(ctx context.Context, id, node graph.ID) (*document, error) {
	u, err := weburl.ParseURL(s.text(id))
	if err != nil {
		return failed(id, &client.Error{Reason: source.BadURL, URL: s.text(id), Detail: err.Error()}), nil
	}
	if remote := s.http.Remote(u); remote != nil {
		return s.delegate(ctx, remote, u, id, node)
	}
	var next *url.URL
	resp, err := s.http.Exchange(ctx, client.Request{URL: u, Header: s.web.accept})
	if err == nil {
		next, err = s.http.Redirect(u, resp)
	}
	switch why := client.AsError(err); {
	case why != nil:
		return failed(id, why), nil
	case err != nil:
		return nil, err
	case next != nil:
		return &document{url: id, next: s.urlID(next.String())}, nil
	}
	return s.read(ctx, id, u, resp, node)
}
