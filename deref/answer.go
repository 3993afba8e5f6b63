package deref

import (
	"cmp"
	"fmt"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// answer reads a node's edges off its chain, and puts on record what is amiss.
func (s *session) answer(ask lookup.Ask, found chain) lookup.Result {
	var result lookup.Result
	var read, spoken bool
	last := found[len(found)-1]
	rdfRead := last.failure() == nil && !last.isPage()
	for i, d := range found {
		if why := d.failure(); why != nil {
			// A page that only points to RDF is no loss, nor is one alternate if another was read.
			if pointer := i == 0 && len(found) > 1; !pointer && !rdfRead {
				result.Partial = true
				s.gapOnce(ask.Node, d, why)
			}
			continue
		}
		read = true
		if d.rare != nil && d.rare.flaw != nil {
			result.Partial = true
			s.gapOnce(ask.Node, d, d.rare.flaw)
		}
		if name, ok := s.nameIn(d, ask.Node); ok {
			spoken = true
			result.Edges = d.edges(result.Edges, name, ask, s.run.Alphabet)
			if name != ask.Node {
				result.Edges = d.edges(result.Edges, ask.Node, ask, s.run.Alphabet)
			}
			if name != ask.Node && s.firstRemark(ask.Node) {
				s.run.Ledger.Note(source.Twin, fmt.Sprintf("%s for %s", s.run.Terms.Term(name), s.run.Terms.Term(ask.Node)))
			}
		}
		if s.web.options.TrustAll && !d.used.Swap(true) {
			result.Edges = d.allEdges(result.Edges, graph.NewFilter(s.run.Terms, s.run.Alphabet.All()))
		}
	}
	if read && !spoken && !result.Partial {
		s.remarkSilence(ask.Node, last, rdfRead)
	}
	if !read || !spoken && !rdfRead {
		result.Failed, result.Partial = true, false
	}
	return result
}

// gapOnce records a document's gap under the first node that runs into it.
func (s *session) gapOnce(node graph.ID, d *document, why *client.Error) {
	if !d.rare.reported.Swap(true) {
		gap := why.Gap(s.run.Terms.Term(node).String())
		gap.URL = cmp.Or(gap.URL, s.text(d.url))
		s.run.Ledger.Gap(gap)
	}
}

// remarkSilence is for a document that was read and does not mention the node.
// RDF is taken at its word. A page is not: it may stand in the way of the data.
func (s *session) remarkSilence(node graph.ID, d *document, isRDF bool) {
	if !s.firstRemark(node) {
		return
	}
	term, about := s.run.Terms.Term(node), ""
	if d.rare != nil && d.rare.about != "" {
		about = "; it describes " + d.rare.about
	}
	if isRDF {
		s.run.Ledger.Note(source.SilentDocument, fmt.Sprintf("%s does not mention %s%s", s.text(d.url), term, about))
		return
	}
	s.run.Ledger.Gap(ledger.Gap{
		Node: term.String(), URL: s.text(d.url), Reason: source.NotRDF,
		Detail: "an HTML page that does not mention the node" + about,
	})
}

func (s *session) firstRemark(node graph.ID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.noted[node] {
		return false
	}
	if s.noted == nil {
		s.noted = map[graph.ID]bool{}
	}
	s.noted[node] = true
	return true
}
