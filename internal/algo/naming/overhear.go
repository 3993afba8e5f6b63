package naming

import (
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/internal/format/label"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// maxOverheard bounds the bytes kept for nodes that no result has yet. They are not
	// charged to the run, whose answers must not depend on labels.
	maxOverheard = 32 << 20
	entrySize    = 120
)

// Overhear is lookup.Run.Overhear. As with links, a document speaks only for the
// nodes of its own site, and of the site that led to it.
func (t *Table) Overhear(node rdf.Term, url string) (each func(rdf.Triple), done func()) {
	heard, mentioned := map[rdf.Term]texts{}, false
	sites := [2]string{hostOf(node.Value()), hostOf(url)}
	each = func(triple rdf.Triple) {
		subject := triple.Subject
		mentioned = mentioned || subject == node
		if triple.Object.Kind() != rdf.KindLiteral {
			return
		}
		if role := label.RoleOf(triple.Predicate); role != label.Preferred && (role != label.Description || !t.options.Descriptions) {
			return
		}
		if host := hostOf(subject.Value()); subject.Kind() == rdf.KindBlank || t.options.TrustAll || host == sites[0] || host == sites[1] {
			known := heard[subject]
			known.offer(t.options.Languages, triple.Predicate, triple.Object)
			heard[subject] = known
		}
	}
	return each, func() {
		if known, ok := heard[node]; mentioned && !ok {
			heard[node] = known // described here, with no label
		}
		t.mu.Lock()
		defer t.mu.Unlock()
		t.readAt = time.Now()
		for subject, known := range heard {
			if t.entries[subject] == nil {
				if t.overheard > maxOverheard {
					continue
				}
				t.overheard += entrySize + len(subject.Key()) + len(known.label.Text()) + len(known.description.Text())
			}
			e, document := t.entry(subject), withoutFragment(subject.Value())
			e.merge(known)
			// Another node's document may have fewer languages than its own.
			own := document == url || document == withoutFragment(node.Value())
			if known.label.InFirstLanguage() || own && t.options.OnlyWeb {
				t.settle(e)
			}
		}
	}
}

func hostOf(iri string) string {
	_, rest, _ := strings.Cut(iri, "://")
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		return rest[:end]
	}
	return rest
}

func withoutFragment(iri string) string {
	document, _, _ := strings.Cut(iri, "#")
	return document
}
