package naming

import (
	"hash/maphash"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
)

// localTexts reads labels from a local graph as they are asked for.
type localTexts struct {
	view      graph.Whole
	languages label.Languages
	filter    *graph.Filter
	arcs      []graph.Arc
	// recent is by ID. Paths share most of their nodes with other paths.
	recent []recentNode
	// spelt has, by the hash of a term, the ID that was last spelt so. Looking a term up
	// in an index takes longer than all the rest.
	spelt [1 << 10]atomic.Uint32
	seed  maphash.Seed

	// The last predicate met, since most data has one for all its labels.
	predicateID graph.ID
	predicate   rdf.Term
}

type recentNode struct {
	id    graph.ID
	label string
}

func newLocalTexts(o Options) *localTexts {
	return &localTexts{
		view: o.Local, languages: o.Languages, filter: graph.NewFilter(o.Local, o.labels()), seed: maphash.MakeSeed(),
	}
}

func (l *localTexts) slot(t rdf.Term) *atomic.Uint32 {
	return &l.spelt[maphash.String(l.seed, t.Key())%uint64(len(l.spelt))]
}

func (l *localTexts) id(t rdf.Term) graph.ID {
	slot := l.slot(t)
	id := graph.ID(slot.Load())
	if int(id) > l.view.Len() || l.view.Term(id) != t {
		id = l.view.ID(t)
		slot.Store(uint32(id))
	}
	return id
}

// label is texts for the label alone, which it remembers.
func (l *localTexts) label(node rdf.Term) string {
	const most = 1 << 16
	if l.recent == nil {
		l.recent = make([]recentNode, min(l.view.Len()+1, most))
	}
	id := l.id(node)
	r := &l.recent[int(id)%len(l.recent)]
	if r.id != id {
		*r = recentNode{id, l.textsOf(id, node).label.Text()}
	}
	return r.label
}

func (l *localTexts) texts(node rdf.Term) texts { return l.textsOf(l.id(node), node) }

func (l *localTexts) textsOf(id graph.ID, node rdf.Term) (found texts) {
	l.arcs = l.view.Arcs(l.arcs[:0], id, l.filter)
	if bearer := label.Bearer(node); bearer != node {
		l.arcs = l.view.Arcs(l.arcs, l.view.ID(bearer), l.filter)
	}
	for _, arc := range l.arcs {
		if arc.Predicate != l.predicateID {
			l.predicateID, l.predicate = arc.Predicate, l.view.Term(arc.Predicate)
		}
		found.offer(l.languages, l.predicate, l.view.Term(arc.To))
	}
	if l.view.Err() != nil {
		return texts{}
	}
	return found
}

// Watch is run.Work.WrapNames, for a run on the table's local graph.
func (t *Table) Watch(names graph.Names) graph.Names { return watchedNames{names, t.local} }

type watchedNames struct {
	graph.Names
	local *localTexts
}

func (w watchedNames) Term(id graph.ID) rdf.Term {
	t := w.Names.Term(id)
	w.local.slot(t).Store(uint32(id))
	return t
}
