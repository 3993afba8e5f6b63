package deref

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
	"github.com/ldwalk/ldwalk/source"
)

// chain is what a URL leads to: a document and, if that is a web page, those of its
// alternates that were tried.
type chain []*document

func (c chain) hasLinks() bool { return slices.ContainsFunc(c, (*document).hasLinks) }

// purpose is what a document is fetched for.
type purpose struct {
	node graph.ID
	part bool // it is not the node's own, so it need not mention the node
	// again says that redirects have come back to the URL, and that it is to be asked
	// once more, with the cookie that they set.
	again bool
}

// loader returns the document for a URL. With no error and no document, it is not in hand.
type loader func(url graph.ID, again bool) (*document, error)

// locate finds the chain for a node, by a shortcut if there is one.
func (s *session) locate(ctx context.Context, node graph.ID) (chain, error) {
	if found, ok := s.chainInHand(node); ok {
		return found, nil
	}
	start, u, _ := s.urlOf(node) // chainInHand has dealt with an IRI that is no URL

	if guess, ok := s.guess(u); ok {
		found, err := s.fetchChain(ctx, s.urlID(guess.url), purpose{node: node})
		if err != nil {
			return nil, err
		}
		if s.confirm(u, guess, found, node) {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.guessed == nil {
				s.guessed = map[graph.ID]graph.ID{}
			}
			s.guessed[node] = s.urlID(guess.url)
			s.run.Ledger.Charge(entrySize)
			return found, nil
		}
	}
	var redirects client.Freshness
	found, err := s.chainFrom(start, func(url graph.ID, again bool) (*document, error) {
		d, err := s.load(ctx, url, purpose{node: node, again: again})
		if d != nil && d.freshness != nil {
			redirects = redirects.And(*d.freshness)
		} else if d != nil && d.next != graph.None {
			redirects.NoStore = true // another look-up had the response
		}
		return d, err
	})
	if err == nil && found[0].url != start {
		s.learn(u, found, node, redirects)
	}
	return found, err
}

// fetchChain returns the chain that starts at a URL.
func (s *session) fetchChain(ctx context.Context, start graph.ID, why purpose) (chain, error) {
	return s.chainFrom(start, func(url graph.ID, again bool) (*document, error) {
		why.again = again
		return s.load(ctx, url, why)
	})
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
	start, _, err := s.urlOf(node)
	if err != nil {
		return chain{failed(node, &client.Error{Reason: source.BadURL, Detail: err.Error()})}, true
	}
	s.mu.Lock()
	if guessed, ok := s.guessed[node]; ok {
		start = guessed
	}
	s.mu.Unlock()
	found := s.chainAt(start)
	return found, found != nil
}

// chainAt returns the chain that starts at a URL if that takes no request, or else nil.
func (s *session) chainAt(start graph.ID) chain {
	found, _ := s.chainFrom(start, func(url graph.ID, again bool) (*document, error) {
		if again {
			return nil, nil
		}
		return s.document(url), nil
	})
	return found
}

// chainFrom returns the chain that starts at a URL, or nil if load lacks a part of it.
func (s *session) chainFrom(start graph.ID, load loader) (chain, error) {
	d, err := s.redirected(start, load)
	if d == nil {
		return nil, err
	}
	found := chain{d}
	if d.details == nil {
		return found, nil
	}
	for _, link := range d.details.alternates {
		alternate, err := s.redirected(link, load)
		if alternate == nil {
			return nil, err
		}
		if found = append(found, alternate); alternate.failure() == nil && !alternate.isWebPage() {
			break
		}
	}
	return found, nil
}

func (s *session) redirected(start graph.ID, load loader) (*document, error) {
	var passed [client.MaxRedirects + 1]graph.ID
	at := start
	for hop := range passed {
		again := slices.Contains(passed[:hop], at)
		if again && !s.mayHaveCookie(at, passed[:hop]) {
			break
		}
		d, err := load(at, again)
		if d == nil || d.next == graph.None {
			return d, err
		}
		passed[hop], at = at, d.next
	}
	return failed(start, client.TooManyRedirects(s.text(start))), nil
}

// mayHaveCookie reports whether the redirects that came back to a URL have set one.
func (s *session) mayHaveCookie(id graph.ID, passed []graph.ID) bool {
	if u, err := weburl.ParseURL(s.text(id)); err == nil && s.http.Returning(u) {
		return true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(passed, func(url graph.ID) bool { return s.setsCookie[url] })
}

func failed(url graph.ID, why *client.Error) *document {
	bare := *why
	bare.Response = nil // which would keep its body for the whole run
	return &document{url: url, details: &details{failure: &bare}}
}

// load returns the document for a URL, which it requests unless the run has done so.
func (s *session) load(ctx context.Context, url graph.ID, why purpose) (*document, error) {
	for {
		s.mu.Lock()
		d, busy := s.documents.get(url), s.loading[url]
		if why.again && d.next != graph.None {
			d = nil
		}
		if d == nil && busy == nil {
			s.loading[url] = make(chan struct{})
		}
		s.mu.Unlock()
		switch {
		case d != nil:
			return d, nil
		case busy == nil:
			d, err := s.request(ctx, url, why)
			s.mu.Lock()
			defer s.mu.Unlock()
			if err == nil {
				s.keep(d, url)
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

// keep stores the document that a request for a URL gave. The caller holds the lock.
func (s *session) keep(d *document, url graph.ID) {
	size := s.documents.put(d, s.web.options.TrustAll)
	if d.url != url {
		size += s.documents.put(&document{url: url, next: d.url}, false)
	}
	s.stored += size
	s.run.Ledger.Charge(size)
}

var acceptData, acceptPage = http.Header{"Accept": {syntax.Accept}}, http.Header{"Accept": {syntax.AcceptPage}}

func (s *session) request(ctx context.Context, id graph.ID, why purpose) (*document, error) {
	u, err := weburl.ParseURL(s.text(id))
	if err != nil {
		return failed(id, &client.Error{Reason: source.BadURL, URL: s.text(id), Detail: err.Error()}), nil
	}
	var resp *client.Response
	var next *url.URL
	switch remote := s.http.Remote(u); {
	case why.again:
		if resp, next, err = s.http.Get(ctx, client.Request{URL: u, Header: acceptData}); err == nil {
			return s.read(ctx, s.urlID(next.String()), next, resp, why)
		}
	case remote != nil:
		return s.delegate(ctx, remote, u, id, why)
	default:
		if resp, err = s.exchange(ctx, u); err == nil {
			next, err = s.http.Redirect(u, resp)
		}
	}
	switch failure := client.AsError(err); {
	case failure != nil:
		return s.unread(id, u, failure), nil
	case err != nil:
		return nil, err
	case next != nil:
		if s.worker && (resp.Header["Set-Cookie"] != nil || s.http.Returning(next)) {
			s.noteCookie(id)
		}
		permanent, freshness := resp.Status == http.StatusMovedPermanently || resp.Status == http.StatusPermanentRedirect, resp.Freshness()
		return &document{url: id, next: s.urlID(next.String()), permanent: permanent, freshness: &freshness}, nil
	}
	return s.read(ctx, id, u, resp, why)
}

// exchange asks for data. Many servers send a client that mentions HTML to their manual,
// so that is mentioned only to one that has nothing else.
func (s *session) exchange(ctx context.Context, u *url.URL) (*client.Response, error) {
	resp, err := s.http.Exchange(ctx, client.Request{URL: u, Header: acceptData})
	if err == nil && resp.Status == http.StatusNotAcceptable {
		return s.http.Exchange(ctx, client.Request{URL: u, Header: acceptPage})
	}
	return resp, err
}

// unread returns the document for a request that failed. A file that is too large to
// read, such as a PDF, may still say where it is described.
func (s *session) unread(id graph.ID, u *url.URL, failure *client.Error) *document {
	d := failed(id, failure)
	if failure.Reason != source.TooLarge || failure.Response == nil {
		return d
	}
	header := failure.Response.Header
	if mediaType, _, _ := strings.Cut(header.Get("Content-Type"), ";"); !syntax.IsRDFType(mediaType) {
		links := s.newLinkReader(u, s.text(id))
		d.details.webPage, d.details.alternates = true, links.alternates(weblink.ParseAll(header["Link"]), syntax.Report{})
	}
	return d
}
