package deref

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

// maxBodies bounds the bytes of the bodies that are kept to explain an empty result.
const maxBodies = 16 << 20

// recentBodies are the latest documents of a run that has no answer yet. If it never
// gets one, they show what was there instead, at no further request.
type recentBodies struct {
	mu    sync.Mutex
	byURL map[graph.ID]*client.Response
	order []graph.ID
	size  int
}

// responseOverhead is a rough size for a response's headers.
const responseOverhead = 1 << 10

func (b *recentBodies) keep(book *ledger.Ledger, url graph.ID, resp *client.Response) {
	b.mu.Lock()
	defer b.mu.Unlock()
	before := b.size
	defer func() { book.Charge(int64(b.size - before)) }()
	if b.byURL[url] != nil && book.Answers.Load() == 0 {
		return
	}
	if book.Answers.Load() > 0 {
		b.byURL, b.order, b.size = nil, nil, 0
		return
	}
	if b.byURL == nil {
		b.byURL = map[graph.ID]*client.Response{}
	}
	most := maxBodies
	if book.MaxMemory > 0 { // an explanation is not worth the run
		if most = int(min(maxBodies, book.MaxMemory/8)); len(resp.Body) > most {
			return
		}
	}
	b.byURL[url], b.order = resp, append(b.order, url)
	for b.size += len(resp.Body) + responseOverhead; b.size > most && len(b.order) > 1; b.order = b.order[1:] {
		b.size -= len(b.byURL[b.order[0]].Body) + responseOverhead
		delete(b.byURL, b.order[0])
	}
}

func (b *recentBodies) get(url graph.ID) *client.Response {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.byURL[url]
}

func (b *recentBodies) urls() []graph.ID {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.order)
}

// Survey implements [lookup.Session].
func (s *session) Survey(ctx context.Context, node graph.ID) (labels []graph.Label) {
	term := s.run.Terms.Term(node)
	var found chain
	switch {
	case term.Kind() == rdf.KindBlank && s.home(term) != nil:
		found = chain{s.home(term)}
	case isWebIRI(term):
		found, _ = s.chainInHand(node)
	}
	for _, d := range found {
		if name, ok := s.nameIn(d, node, func() []graph.ID { return s.otherNamesOf(node) }); ok {
			term = s.run.Terms.Term(name)
		}
		labels = s.labelsIn(ctx, labels, d.url, term)
	}
	if len(labels) > 0 || term.Kind() != rdf.KindIRI {
		return labels
	}
	for _, url := range s.bodies.urls() { // it may be described in place, or on a later page
		d := s.document(url)
		if d != nil && (s.web.options.TrustAll || s.maySpeakInPlace(d, term)) && (d.has(term, node, subject) || d.has(term, node, object)) {
			labels = s.labelsIn(ctx, labels, url, term)
		}
	}
	return labels
}

// labelsIn adds the labels that a document has for a name, if its body is still at hand.
func (s *session) labelsIn(ctx context.Context, labels []graph.Label, url graph.ID, name rdf.Term) []graph.Label {
	resp, seen := s.bodies.get(url), map[graph.Label]bool{}
	if resp == nil {
		return labels
	}
	for _, label := range labels {
		seen[label] = true
	}
	// Whatever is wrong with the document is on record from the first reading.
	_, _ = s.parse(ctx, url, resp, func(t rdf.Triple) {
		for i, end := range [...]rdf.Term{t.Subject, t.Object} {
			if label := (graph.Label{Predicate: t.Predicate, Inverse: i == 1}); end == name && !seen[label] {
				seen[label], labels = true, append(labels, label)
			}
		}
	})
	return labels
}

// describes names the IRIs of which a document says the most, among its first.
func (s *session) describes(ctx context.Context, url graph.ID, resp *client.Response) string {
	const named, counted = 3, 1000
	counts := map[rdf.Term]int{}
	_, _ = s.parse(ctx, url, resp, func(t rdf.Triple) { // as in labelsIn
		if t.Subject.Kind() == rdf.KindIRI && !markup(t.Predicate) && (len(counts) < counted || counts[t.Subject] > 0) {
			counts[t.Subject]++
		}
	})
	subjects := slices.SortedFunc(maps.Keys(counts), func(a, b rdf.Term) int {
		return cmp.Or(counts[b]-counts[a], strings.Compare(a.Key(), b.Key()))
	})
	var names []string
	for _, subject := range subjects[:min(named, len(subjects))] {
		names = append(names, subject.String())
	}
	return strings.Join(names, ", ")
}
