package deref

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/paged"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// meetings say in which documents a node was met: those that gave a step to it. They
// speak for a node that has no document of its own which describes it.
//
// Such a node may be met again after it was asked about. What the new document adds
// then goes out with the step that led to it, so that the order of requests does not matter.
type meetings struct {
	mu          sync.Mutex
	latest      paged.Array[uint32] // by node: a place in list, 0, or settled
	list        paged.Array[meeting]
	count       uint32
	undescribed map[graph.ID]lookup.Mask // the labels that were asked of each such node
	given       map[graph.Edge]bool      // their edges so far, with no Origin
}

type meeting struct {
	url      graph.ID
	previous uint32
}

// settled is for a node that its own document describes.
const settled = math.MaxUint32

// The bytes of a meeting, and of an entry in either map.
const meetingSize, entrySize = 12, 40

func (m *meetings) settle(node graph.ID) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.count > 0 {
		*m.latest.At(uint32(node)) = settled
	}
}

// urls returns the documents that node was met in, the first first.
func (m *meetings) urls(node graph.ID) (urls []graph.ID) {
	if m.count == 0 {
		return nil
	}
	for i := *m.latest.At(uint32(node)); i != 0 && i != settled; i = m.list.At(i).previous {
		urls = append(urls, m.list.At(i).url)
	}
	slices.Reverse(urls)
	return urls
}

// meet records that edges[from:] came from d, and appends what d adds to nodes that
// were asked about before.
func (s *session) meet(d *document, edges []graph.Edge, from int) []graph.Edge {
	if from == len(edges) || s.web.options.TrustAll || s.run.Alphabet.All().In.Empty() && d.hasOneSubject() {
		return edges
	}
	m := &s.met
	m.mu.Lock()
	defer m.mu.Unlock()
	before, steps := m.count, slices.Clip(edges[from:])
	for i := 0; i < len(steps); i++ {
		node := steps[i].To
		if s.run.Terms.Kind(node) != rdf.KindIRI {
			continue
		}
		latest := m.latest.At(uint32(node))
		if *latest == settled || *latest != 0 && m.list.At(*latest).url == d.url {
			continue
		}
		m.count++
		*m.list.At(m.count), *latest = meeting{d.url, *latest}, m.count
		if want := m.undescribed[node]; want != 0 {
			// An edge that is known already still leads to a node that is now met in d.
			all, fresh := s.edgesInPlace(d, lookup.Ask{Node: node, Want: want})
			steps, edges = append(steps, all...), append(edges, fresh...)
		}
	}
	s.run.Ledger.Charge(meetingSize * int64(m.count-before))
	return edges
}

func (s *session) maySpeakInPlace(d *document, iri rdf.Term) bool {
	return s.follow != FollowOff && (!isWebIRI(iri) || sameSite(iri.Value(), s.text(d.url)))
}

// edgesInPlace returns what d, if it may, says of a node that was met in it, and what of
// that is new. The caller holds the lock of the meetings.
func (s *session) edgesInPlace(d *document, ask lookup.Ask) (all, fresh []graph.Edge) {
	if !s.maySpeakInPlace(d, s.run.Terms.Term(ask.Node)) {
		s.noteUnused(d, ask)
		return nil, nil
	}
	all = d.edges(nil, ask.Node, ask, s.run.Alphabet)
	for _, e := range all {
		bare := e
		if bare.Origin = 0; !s.met.given[bare] {
			s.met.given[bare], fresh = true, append(fresh, e)
		}
	}
	s.run.Ledger.Charge(entrySize * int64(len(fresh)))
	return all, fresh
}

// describeInPlace reads the documents that the node was met in.
func (r *reading) describeInPlace(out *outcome) {
	if r.web.options.TrustAll {
		return
	}
	m := &r.met
	m.mu.Lock()
	if m.undescribed == nil {
		m.undescribed, m.given = map[graph.ID]lookup.Mask{}, map[graph.Edge]bool{}
	}
	m.undescribed[r.ask.Node] |= r.ask.Want
	urls := m.urls(r.ask.Node)
	m.mu.Unlock()
	r.run.Ledger.Charge(entrySize)

	for _, url := range urls {
		d := r.document(url)
		m.mu.Lock()
		all, _ := r.edgesInPlace(d, r.ask)
		m.mu.Unlock()
		if r.maySpeakInPlace(d, r.term()) {
			out.Edges = r.meet(d, append(out.Edges, all...), len(out.Edges))
			r.pagesInPlace(d, out)
		}
	}
}

// pagesInPlace goes on from a document that describes the node in place, since it may embed a collection.
func (r *reading) pagesInPlace(d *document, out *outcome) {
	out.Partial = out.Partial || d.flaw() != nil // which is on record
	if d.hasLinks() {
		r.turnPage(d, &part{reading: r, role: inPlace, want: r.ask.Want, url: d.url, first: d.url}, out)
	}
}

// noteOthers is for a node whose own document lacks the step that is wanted.
func (r *reading) noteOthers() {
	if r.ask.Want&lookup.Forward == 0 {
		return
	}
	r.met.mu.Lock()
	urls := r.met.urls(r.ask.Node)
	r.met.mu.Unlock()
	for _, url := range urls {
		if r.noteUnused(r.document(url), r.ask) {
			return
		}
	}
}

// noteUnused says so if d, which does not speak for a node, has a step that is wanted from it.
func (s *session) noteUnused(d *document, ask lookup.Ask) bool {
	ask.Want &= lookup.Forward
	node := s.run.Terms.Term(ask.Node)
	for _, e := range d.edges(nil, ask.Node, ask, s.run.Alphabet) {
		if predicate := s.run.Terms.Term(e.Predicate); s.run.Alphabet.All().Out.Has(predicate) && !s.hasEndpoint(node) {
			s.run.Ledger.Note(source.DescribedElsewhere, fmt.Sprintf("%s gives %s for %s, but does not speak for it", s.text(d.url), predicate, node))
			return true
		}
	}
	return false
}
