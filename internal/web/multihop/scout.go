package multihop

import (
	"slices"

	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/protocol"
	"github.com/ldwalk/ldwalk/rdf"
)

// defaultAhead is how many nodes and edges a server may send that nobody waits for yet.
// In the benchmark, twice as many save 2 to 5% of the rounds for half as many bytes again.
const defaultAhead = 5000

// Scout is a union of endpoints and local files for one run of path searches. It
// uses partial evaluation at the endpoints that offer it, and implements kpaths.Scout.
type Scout struct {
	members lookup.Union
	avoid   []rdf.Term
	ahead   int

	run   *lookup.Run
	peers []*peer
}

// NewScout returns a source with the edges of the union. No server is asked to search through the nodes in avoid.
func NewScout(union lookup.Union, avoid []rdf.Term) *Scout {
	return &Scout{members: slices.Clone(union), avoid: avoid, ahead: defaultAhead}
}

// Open implements [lookup.Source]. It may be called once.
func (s *Scout) Open(run *lookup.Run) lookup.Session {
	s.run = run
	if run.Ledger.MaxTriples > 0 {
		s.ahead = 0 // a guess must not use up what the search needs
	}
	for i, member := range s.members {
		if e, ok := member.(endpoints.Endpoint); ok {
			s.members[i] = endpoints.WithShortcut{Endpoint: e, New: func(server protocol.Server, lane endpoints.Holder) endpoints.Shortcut {
				p := newPeer(s, server, lane, e.Client.Memo())
				s.peers = append(s.peers, p)
				return p
			}}
		}
	}
	return s.members.Open(run)
}

// InHand reports whether the arcs of node that f selects can be had with no request.
func (s *Scout) InHand(node graph.ID, f *graph.Filter) bool {
	ask := lookup.Ask{Node: node, Want: s.run.Alphabet.Mask(f)}
	return !slices.ContainsFunc(s.peers, func(p *peer) bool { return !p.lane.Holds(ask) })
}

// Expect says that a search will go on from the nodes, along the labels of f. It
// replaces what was said with the same f.
func (s *Scout) Expect(f *graph.Filter, nodes []graph.ID) {
	if len(nodes) > s.ahead/2 {
		nodes = nil // a node has an edge or more, as a rule, so they would not fit
	}
	for _, p := range s.peers {
		p.expect(f, nodes)
	}
}
