package kpaths

import (
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// web is what a search keeps where anyone's document may link to any node.
type web struct {
	view    graph.View
	site    string            // the target's scheme and authority
	read    map[graph.ID]bool // the nodes whose arcs the search has read
	late    bool              // one of those has gained an edge since
	unwatch func()
}

// openWeb returns nil if the view is of files and endpoints alone. Those are
// symmetric at every node, even one of a site that cannot exist.
func openWeb(view graph.View, target graph.ID) *web {
	if view.Symmetric(view.ID(rdf.IRI("http://ldwalk.invalid/"))) {
		return nil
	}
	w := &web{view: view, site: site(view.Term(target)), read: map[graph.ID]bool{}}
	w.unwatch = view.Watch(func(e graph.Edge) { w.late = w.late || w.read[e.From] })
	return w
}

// atHome reports whether the endpoint that answers for the target also answers
// for node. Another publisher's links are unknown to it, fallback or not.
func (w *web) atHome(node graph.ID) bool {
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
