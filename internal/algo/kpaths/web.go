package kpaths

import (
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// web is what a search keeps where anyone's document may link to any node. It is
// nil elsewhere, and the methods that say so do nothing then.
type web struct {
	view    graph.View
	ledger  *ledger.Ledger // nil once the note is written
	target  graph.ID
	site    string            // the target's scheme and authority
	read    map[graph.ID]bool // the nodes whose arcs the search has read
	late    bool              // one of those has gained an edge since
	unwatch func()
}

// openWeb returns nil if the view is of files and endpoints alone. Those are
// symmetric at every node, even one of a site that cannot exist.
func openWeb(q *query) *web {
	if q.whole != nil || q.view.Symmetric(q.view.ID(rdf.IRI("http://ldwalk.invalid/"))) {
		return nil
	}
	w := &web{view: q.view, ledger: q.Ledger, target: q.to, site: site(q.view.Term(q.to)), read: map[graph.ID]bool{}}
	w.unwatch = q.view.Watch(func(e graph.Edge) { w.late = w.late || w.read[e.From] })
	return w
}

// changed reports whether a node that was read has gained an edge. w may be nil.
func (w *web) changed() bool { return w != nil && w.late }

// catchUp is told that all is being read again. w may be nil.
func (w *web) catchUp() {
	if w != nil {
		w.late = false
	}
}

// markRead is told of each node whose arcs are used. w may be nil.
func (w *web) markRead(node graph.ID) {
	if w != nil {
		w.read[node] = true
	}
}

// targetIsSilent reports whether the target has no document to give hints. w may be nil.
func (w *web) targetIsSilent() bool {
	return w != nil && w.view.Kind(w.target) != rdf.KindIRI && !w.view.Symmetric(w.target)
}

// size returns the bytes held. w may be nil.
func (w *web) size() int64 {
	if w == nil {
		return 0
	}
	return mapEntry * int64(len(w.read))
}

// close stops watching the view. w may be nil.
func (w *web) close() {
	if w != nil {
		w.unwatch()
	}
}

// noteTrust says that a result rests on the incoming links of the target's endpoint.
func (w *web) noteTrust() {
	if w.ledger != nil {
		w.ledger.Note(source.BackwardFromEndpoint, "the endpoint for "+w.site+" gave the incoming links, and knows none from other sites; "+
			"a route that leaves the site and comes back may be missing")
		w.ledger = nil
	}
}

// onTargetSite reports whether the endpoint that answers for the target also answers
// for node. Another publisher's links are unknown to it, fallback or not.
func (w *web) onTargetSite(node graph.ID) bool {
	term := w.view.Term(node)
	return term.Kind() == rdf.KindIRI && site(term) == w.site && w.view.Symmetric(node)
}

func site(t rdf.Term) string {
	iri := t.Value()
	_, rest, _ := strings.Cut(iri, "://")
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		return iri[:len(iri)-len(rest)+end]
	}
	return iri
}
