// Package naming gets the labels for the results of a run: from a local graph, from the
// documents that the run reads anyway, and the rest by a second run beside it. That one
// has its own ledger, so what it cannot read is no gap of the first.
package naming

import (
	"strings"
	"sync"
	"time"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
)

// Options say which texts are wanted, and where they can come from.
type Options struct {
	Languages    label.Languages
	Descriptions bool        // as well as labels
	Local        graph.Whole // the local files, or nil
	Remote       bool        // there are other sources than those
	OnlyWeb      bool        // the Web is the only other source
	TrustAll     bool        // any document may label any node
}

func (o *Options) labels() graph.Labels {
	roles := []label.Role{label.Preferred}
	if o.Descriptions {
		roles = append(roles, label.Description)
	}
	return graph.Labels{Out: graph.Set[rdf.Term]{Members: label.Predicates(roles...)}}
}

// texts are the best that is known of a node.
type texts struct{ label, description label.Choice }

func (t *texts) offer(l label.Languages, predicate, object rdf.Term) {
	switch label.RoleOf(predicate) {
	case label.Preferred:
		t.label.Offer(l, predicate, object)
	case label.Description:
		t.description.Offer(l, predicate, object)
	}
}

func (t *texts) merge(o texts) {
	t.label.Merge(o.label)
	t.description.Merge(o.description)
}

// entry is a node on a remote source.
type entry struct {
	texts
	uses    int  // by results, up to 2
	settled bool // nothing more will come
	late    bool // a result has gone out without it
}

// useful reports whether looking the node up could still serve a result.
func (e *entry) useful() bool { return !e.settled && (!e.late || e.uses > 1) }

// Table holds the texts of one run. It is safe for concurrent use.
type Table struct {
	options Options

	mu    sync.Mutex
	local *localTexts // nil if there are no local files

	entries   map[rdf.Term]*entry
	overheard int           // bytes
	readAt    time.Time     // when the search last read a document
	settledAt time.Time     // when a wanted entry was last settled
	changed   chan struct{} // signals that
}

// NewTable returns an empty table.
func NewTable(o Options) *Table {
	t := &Table{options: o, entries: map[rdf.Term]*entry{}, changed: make(chan struct{}, 1)}
	if o.Local != nil {
		t.local = newLocalTexts(o)
	}
	return t
}

// Label returns the label that is known for a node, or "".
func (t *Table) Label(node rdf.Term) string {
	if t.options.Remote || !canHaveTexts(node) {
		return t.texts(node).label.Text()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.local.label(node)
}

func canHaveTexts(node rdf.Term) bool {
	return node.Kind() == rdf.KindIRI || node.Kind() == rdf.KindBlank
}

// Description returns the description that is known for a node, or "".
func (t *Table) Description(node rdf.Term) string { return t.texts(node).description.Text() }

func (t *Table) texts(node rdf.Term) (found texts) {
	if !canHaveTexts(node) {
		return found
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	found = t.localTexts(node)
	if t.options.Remote {
		for _, n := range [...]rdf.Term{node, label.Bearer(node)} {
			if e := t.entries[n]; e != nil {
				found.merge(e.texts)
			}
		}
	}
	return found
}

func (t *Table) localTexts(node rdf.Term) texts {
	if t.local == nil {
		return texts{}
	}
	return t.local.texts(node)
}

func (t *Table) entry(node rdf.Term) *entry {
	e := t.entries[node]
	if e == nil {
		e = &entry{}
		t.entries[node] = e
	}
	return e
}

func (t *Table) settle(e *entry) {
	if e.uses > 0 && !e.settled {
		t.settledAt = time.Now()
		signal(t.changed)
	}
	e.settled = true
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// selfExplaining are vocabularies whose terms are words, and not worth a request to their sites.
var selfExplaining = []string{
	"http://www.w3.org/", "http://xmlns.com/foaf/", "http://purl.org/dc/", "http://schema.org/", "https://schema.org/",
}

// want returns the entries that the labels of the nodes still wait for, and those of
// their nodes that are to be looked up.
func (t *Table) want(nodes []rdf.Term) (awaited []*entry, fresh []rdf.Term) {
	t.mu.Lock()
	defer t.mu.Unlock()
	add := func(node rdf.Term) {
		e := t.entry(node)
		if e.uses == 0 && !e.settled {
			e.settled = t.localTexts(node).label.InFirstLanguage() || t.options.OnlyWeb && isSelfExplaining(node)
		}
		if !e.settled && (e.uses == 0 || !e.useful()) {
			fresh = append(fresh, node)
		}
		if e.uses = min(e.uses+1, 2); !e.settled {
			awaited = append(awaited, e)
		}
	}
	for _, node := range nodes {
		if node.Kind() != rdf.KindIRI {
			continue
		}
		bearer := label.Bearer(node)
		if add(bearer); bearer != node && !t.options.OnlyWeb {
			add(node)
		}
	}
	return awaited, fresh
}

func isSelfExplaining(node rdf.Term) bool {
	for _, namespace := range selfExplaining {
		if strings.HasPrefix(node.Value(), namespace) {
			return true
		}
	}
	return false
}
