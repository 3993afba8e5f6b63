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

// bodies are the latest documents of a run that has no answer yet. If it never
// gets one, they show what was there instead, at no further request.
type bodies struct {
	mu    sync.Mutex
	byURL map[graph.ID]*client.Response
	order []graph.ID
	size  int
}

// responseOverhead is a rough size for a response's headers.
const responseOverhead = 1 << 10

func (b *bodies) keep(book *ledger.Ledger, url graph.ID, resp *client.Response) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if book.Answers.Load() > 0 {
		b.byURL, b.order, b.size = nil, nil, 0
		return
	}
	if b.byURL == nil {
		b.byURL = map[graph.ID]*client.Response{}
	}
	b.byURL[url], b.order = resp, append(b.order, url)
	for b.size += len(resp.Body) + responseOverhead; b.size > maxBodies && len(b.order) > 1; b.order = b.order[1:] {
		b.size -= len(b.byURL[b.order[0]].Body) + responseOverhead
		delete(b.byURL, b.order[0])
	}
}

func (b *bodies) get(url graph.ID) *client.Response {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.byURL[url]
}

// Survey implements [lookup.Session].
func (s *session) Survey(ctx context.Context, node graph.ID) (labels []graph.Label) {
	var found chain
	switch term := s.run.Terms.Term(node); {
	case term.Kind() == rdf.KindBlank && s.home(term) != nil:
		found = chain{s.home(term)}
	case term.Kind() == rdf.KindIRI:
		found, _ = s.chainInHand(node)
	}
	seen := map[graph.Label]bool{}
	for _, d := range found {
		resp, name := s.bodies.get(d.url), s.run.Terms.Term(node)
		if resp == nil {
			continue
		}
		if twin, ok := s.nameIn(d, node); ok {
			name = s.run.Terms.Term(twin)
		}
		// Whatever is wrong with the document is on record from the first reading.
		_, _ = s.parse(ctx, d.url, resp, func(t rdf.Triple) {
			for i, end := range [...]rdf.Term{t.Subject, t.Object} {
				if label := (graph.Label{Predicate: t.Predicate, Inverse: i == 1}); end == name && !seen[label] {
					seen[label], labels = true, append(labels, label)
				}
			}
		})
	}
	return labels
}

// describes names the IRIs of which a document says the most.
func (s *session) describes(ctx context.Context, url graph.ID, resp *client.Response) string {
	const named = 3
	counts := map[rdf.Term]int{}
	_, _ = s.parse(ctx, url, resp, func(t rdf.Triple) { // as in Survey
		if t.Subject.Kind() == rdf.KindIRI && !markup(t.Predicate) {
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
