package deref

import (
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

const (
	// agreeing is how many IRIs of a namespace must redirect alike before the rest are expected to.
	agreeing = 3
	// A miss weighs as much as missWeight hits, and a pattern is dropped at a debt of
	// maxDebt: after three misses in a row, or soon where over a third are misses.
	missWeight, maxDebt = 2, 6
	// maxNamespaces bounds the table in a long-lived engine. Where each IRI is a
	// namespace of its own there is nothing to learn.
	maxNamespaces = 10_000
)

// guess is where a URL's document is expected to be.
type guess struct {
	url    string
	source guessSource
	// freshness is that of the redirects which a pattern was learnt from.
	freshness client.Freshness
}

type guessSource uint8

const (
	remembered guessSource = iota // an earlier run found it there
	declared                      // the publisher says so
	patterned                     // its neighbours were there
)

// byRedirects is remembered for a URL whose redirects were followed. They are then in
// the cache or the recording, and a guess might not be.
const byRedirects = "redirects"

func (s *session) memoKey(url string) string { return "document " + s.http.Scope(url) }

func (s *session) guess(url string) (guess, bool) {
	options := s.web.options
	if s.direct != nil {
		if direct := s.direct(url); direct != "" {
			direct, err := weburl.WireURL(direct)
			return guess{url: direct, source: declared}, err == nil
		}
	}
	if options.NoShortcuts {
		return guess{}, false
	}
	if known, ok := s.http.Recall(s.memoKey(url)); ok {
		document, err := weburl.WireURL(string(known))
		return guess{url: document, source: remembered}, err == nil
	}
	return s.web.shortcuts.apply(url, s.id, s.http.Fresh)
}

// confirm reports whether a guess has found the node's document.
func (s *session) confirm(url string, g guess, found chain, node graph.ID) bool {
	hit := s.speaks(found, node)
	switch g.source {
	case declared:
		return found[len(found)-1].failure() == nil
	case patterned:
		if s.web.shortcuts.score(url, hit); hit {
			s.http.Remember(s.memoKey(url), []byte(g.url), g.freshness)
		}
	}
	return hit
}

// learn takes note of where a URL's redirects have led.
func (s *session) learn(url string, found chain, node graph.ID, f client.Freshness) {
	if s.web.options.NoShortcuts {
		return
	}
	s.http.Remember(s.memoKey(url), []byte(byRedirects), f)
	if s.speaks(found, node) {
		s.web.shortcuts.observe(url, s.text(found[0].url), s.id, f)
	}
}

func (s *session) speaks(found chain, node graph.ID) bool {
	for _, d := range found {
		if d.failure() == nil && s.mentions(d, node) {
			return true
		}
	}
	return false
}

// shortcuts are the patterns by which namespaces redirect, for all runs of an engine.
type shortcuts struct {
	mu       sync.Mutex
	patterns map[namespace]*pattern
}

// namespace is what stands around the last segment of a URL.
type namespace struct{ before, after string }

// pattern is what stands around that segment in the URL of its document.
type pattern struct {
	namespace
	seen   int // IRIs in a row that redirected so
	needed int // before it is used; this doubles each time that it is dropped
	debt   int

	// The run that saw it last may use it. Another may while the redirects are fresh.
	run       uint64
	freshness client.Freshness
}

func splitURL(url string) (space namespace, local string) {
	trimmed := strings.TrimSuffix(url, "/")
	cut := strings.LastIndexByte(trimmed, '/') + 1
	if strings.Contains(url, "?") || strings.HasSuffix(url[:cut], "//") {
		return namespace{}, ""
	}
	return namespace{url[:cut], url[len(trimmed):]}, trimmed[cut:]
}

func (s *shortcuts) apply(url string, run uint64, fresh func(client.Freshness) bool) (guess, bool) {
	space, local := splitURL(url)
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.patterns[space]
	if p == nil || p.seen < p.needed {
		return guess{}, false
	}
	if p.run != run && !fresh(p.freshness) {
		p.seen = 0
		return guess{}, false
	}
	return guess{p.before + local + p.after, patterned, p.freshness}, true
}

func (s *shortcuts) observe(url, document string, run uint64, f client.Freshness) {
	space, local := splitURL(url)
	if local == "" {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.patterns[space]
	if p != nil && p.before+local+p.after == document {
		if p.seen == 0 {
			p.freshness = client.Freshness{}
		}
		p.seen, p.run, p.freshness = p.seen+1, run, p.freshness.And(f)
		return
	}
	at := strings.LastIndex(document, "/"+local) + 1
	if at == 0 {
		at = strings.LastIndex(document, local)
	}
	switch {
	case p != nil && p.seen >= p.needed: // an exception, which score has counted
	case at < 0 && p != nil:
		p.seen = 0
	case p != nil:
		p.namespace, p.seen = namespace{document[:at], document[at+len(local):]}, 1
		p.run, p.freshness = run, f
	case at >= 0:
		if s.patterns == nil || len(s.patterns) >= maxNamespaces {
			s.patterns = map[namespace]*pattern{}
		}
		s.patterns[space] = &pattern{namespace: namespace{document[:at], document[at+len(local):]}, seen: 1, needed: agreeing, run: run, freshness: f}
	}
}

func (s *shortcuts) score(url string, hit bool) {
	space, _ := splitURL(url)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch p := s.patterns[space]; {
	case p == nil || p.seen < p.needed:
	case hit:
		p.debt = max(p.debt-1, 0)
	case p.debt+missWeight < maxDebt:
		p.debt += missWeight
	default:
		*p = pattern{needed: 2 * p.needed}
	}
}
