package kpaths

import (
	"context"
	"errors"
	"reflect"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// Shared is what the searches of one request learn about the nodes of one view:
// their degrees, and how their tests came out. The searches that share one must
// wait with [Search.Wait], which sends the probes of them all together.
type Shared struct {
	ctx     context.Context
	view    graph.View
	ledger  *ledger.Ledger
	matcher graph.Matcher // may be nil
	tests   *astar.Tests  // nil if the route has none
	degrees *degrees      // nil if the request has no use for them
	probes  []*probe
	hubs    map[graph.ID]bool
	metHub  bool // a look-up has come in parts
	arcs    []graph.Arc
	charged int64
}

// NewShared returns the value for r.Shared. Close must be called after the last search.
func NewShared(ctx context.Context, view graph.View, r Request) *Shared {
	s := &Shared{ctx: ctx, view: view, ledger: r.Ledger, matcher: graph.MatcherOf(view), hubs: map[graph.ID]bool{}}
	if r.Via != nil && hasTests(r.Via) {
		s.tests = astar.NewTests(view, astar.Options{Done: ctx.Done(), Ledger: r.Ledger})
	}
	if r.needsDegrees() {
		s.degrees = newDegrees(s, r)
	}
	return s
}

// Close withdraws the look-ups that are outstanding.
func (s *Shared) Close() {
	if s.tests != nil {
		s.tests.Close()
	}
	if s.degrees != nil {
		s.degrees.closed = true
	}
	s.ledger.Charge(-s.charged)
	s.charged = 0
}

func (s *Shared) charge(bytes int64) {
	s.ledger.Charge(bytes)
	s.charged += bytes
}

// hubDegree is the degree from which a node is a hub: too common to make a path
// telling, and too large to read from an endpoint if a join can do instead.
const hubDegree = 1000

// IsHub reports whether what is in hand shows node to be a hub. It costs no look-up.
func (s *Shared) IsHub(node graph.ID) bool {
	hub, known := s.hubs[node]
	if !known {
		if whole, ok := s.view.(graph.Whole); ok {
			hub = whole.Degree(node, false)+whole.Degree(node, true) >= hubDegree
		} else {
			s.arcs = s.view.Arcs(s.arcs[:0], node, everyArc)
			hub = len(s.arcs) >= hubDegree
		}
		for _, p := range s.probes {
			hub = hub || p.counts[node] >= hubDegree
		}
		s.hubs[node] = hub
		s.charge(mapEntry)
	}
	return hub
}

var everyArc = &graph.Filter{Out: graph.Set[graph.ID]{Except: true}, In: graph.Set[graph.ID]{Except: true}}

// probe has a server count the arcs of nodes that one filter selects, up to a limit.
type probe struct {
	shared *Shared
	filter *graph.Filter
	limit  int
	exact  bool
	counts map[graph.ID]int
	queue  []graph.ID
}

// What a probe gives in place of a count.
const (
	countAwaited     = -1
	countUnavailable = -2
)

// probeFor returns the one probe of that kind.
func (s *Shared) probeFor(f *graph.Filter, limit int, exact bool) *probe {
	for _, p := range s.probes {
		if p.limit == limit && p.exact == exact && reflect.DeepEqual(p.filter, f) {
			return p
		}
	}
	s.probes = append(s.probes, &probe{shared: s, filter: f, limit: limit, exact: exact, counts: map[graph.ID]int{}})
	return s.probes[len(s.probes)-1]
}

// count returns the count for a node, and queues the question if it is new.
func (p *probe) count(node graph.ID) int {
	n, known := p.counts[node]
	switch m := p.shared.matcher; {
	case known:
		return n
	case m == nil || !m.Covers(node):
		return countUnavailable
	}
	p.counts[node], p.queue = countAwaited, append(p.queue, node)
	p.shared.charge(mapEntry)
	return countAwaited
}

// sendProbes asks all that is queued, and reports whether there was any. An error ends the run.
func (s *Shared) sendProbes() (sent bool, err error) {
	for _, p := range s.probes {
		if len(p.queue) == 0 {
			continue
		}
		count := s.matcher.Degrees
		if estimator, ok := s.matcher.(graph.Estimator); ok && !p.exact {
			count = estimator.EstimateDegrees
		}
		counts, err := count(s.ctx, p.queue, p.filter, p.limit)
		if endsRun(err) {
			return true, err
		}
		for i, node := range p.queue {
			if p.counts[node] = countUnavailable; err == nil {
				p.counts[node] = counts[i]
			}
		}
		p.queue, sent = nil, true
	}
	return sent, nil
}

// endsRun tells such an error of a [graph.Matcher] from one that look-ups can make up for.
func endsRun(err error) bool {
	_, failed := errors.AsType[*graph.MatchError](err)
	return err != nil && !failed && !errors.Is(err, errors.ErrUnsupported)
}
