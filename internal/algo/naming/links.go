package naming

import (
	"cmp"
	"errors"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	examples = 3
	// countLimit is how far an endpoint counts the arcs of one predicate.
	countLimit = 1000
	// maxParts and maxArcs are how much of a node is read in one direction.
	maxParts, maxArcs = 10, 10_000
)

// Link is the arcs of a node that have one predicate and one direction.
type Link struct {
	Predicate rdf.Term
	Inverse   bool
	Count     int
	More      bool // Count is a lower bound
	Examples  []rdf.Term
}

// Links sums up the arcs of a node without reading all those of a hub. With an error,
// which may be a ledger.Stop, it returns what it had by then.
func Links(w *run.Work, node graph.ID) (links []Link, err error) {
	if whole, ok := w.View.(graph.Whole); ok {
		links = localLinks(whole, node)
	} else {
		links, err = remoteLinks(w, node)
	}
	slices.SortFunc(links, func(a, b Link) int {
		if a.Inverse != b.Inverse {
			return map[bool]int{true: 1, false: -1}[a.Inverse]
		}
		return cmp.Or(b.Count-a.Count, cmp.Compare(a.Predicate.Key(), b.Predicate.Key()))
	})
	return links, err
}

func localLinks(view graph.Whole, node graph.ID) (links []Link) {
	for _, inverse := range []bool{false, true} {
		for _, p := range view.Predicates(node, inverse) {
			filter := &graph.Filter{Out: graph.Set[graph.ID]{Members: []graph.ID{p}}}
			if inverse {
				filter.Out, filter.In = filter.In, filter.Out
			}
			link := Link{Predicate: view.Term(p), Inverse: inverse, Count: view.CountArcs(node, filter)}
			arcs, next := view.SomeArcs(nil, node, filter, 0, examples)
			for len(arcs) < examples && next != 0 {
				arcs, next = view.SomeArcs(arcs, node, filter, next, examples-len(arcs))
			}
			for _, arc := range arcs {
				link.Examples = append(link.Examples, view.Term(arc.To))
			}
			links = append(links, link)
		}
	}
	return links
}

// remoteLinks has the servers count, where they have all of the node's arcs. Where only a
// fallback stands behind the node's document, it counts the links to a hub.
func remoteLinks(w *run.Work, node graph.ID) ([]Link, error) {
	all := graph.Set[graph.ID]{Except: true}
	out, in := &reading{node: node, filter: &graph.Filter{Out: all}}, &reading{node: node, filter: &graph.Filter{In: all}}
	matcher := graph.MatcherOf(w.View)
	if matcher == nil {
		return readLinks(w, out, in)
	}
	counted, err := countedLinks(w, matcher, node)
	if _, failed := errors.AsType[*graph.MatchError](err); failed || errors.Is(err, errors.ErrUnsupported) {
		return readLinks(w, out, in)
	}
	if err != nil || matcher.Covers(node) {
		return counted, err
	}
	counted = slices.DeleteFunc(counted, func(l Link) bool { return !l.Inverse })
	if !slices.ContainsFunc(counted, func(l Link) bool { return l.More }) {
		return readLinks(w, out, in)
	}
	links, err := readLinks(w, out)
	return append(links, counted...), err
}

func countedLinks(w *run.Work, matcher graph.Matcher, node graph.ID) (links []Link, err error) {
	counts, err := matcher.LabelCounts(w.Ctx, node, countLimit)
	for _, c := range counts {
		link := Link{Predicate: w.View.Term(c.Predicate), Inverse: c.Inverse, Count: c.Count, More: c.More, Examples: []rdf.Term{}}
		for _, example := range c.Examples[:min(len(c.Examples), examples)] {
			link.Examples = append(link.Examples, w.View.Term(example))
		}
		links = append(links, link)
	}
	return links, err
}

func readLinks(w *run.Work, readings ...*reading) (links []Link, err error) {
	err = read(w, readings)
	for _, r := range readings {
		places, whole := map[graph.ID]int{}, !r.more && w.View.Complete(r.node, r.filter)
		for _, arc := range r.arcs {
			i, ok := places[arc.Predicate]
			if !ok {
				i, places[arc.Predicate] = len(links), len(links)
				links = append(links, Link{Predicate: w.View.Term(arc.Predicate), Inverse: arc.Inverse, More: !whole})
			}
			if links[i].Count++; links[i].Count <= examples {
				links[i].Examples = append(links[i].Examples, w.View.Term(arc.To))
			}
		}
	}
	return links, err
}

// reading is the first parts of the arcs that a filter selects at a node.
type reading struct {
	node   graph.ID
	filter *graph.Filter
	arcs   []graph.Arc // each once
	more   bool        // there may be others

	cursor  graph.Cursor
	seen    map[graph.Arc]bool
	parts   int
	waiting bool
}

func (*reading) Wants(uint32) bool { return true }
func (r *reading) Ready(uint32)    { r.waiting = false }

// read does the readings side by side. If one is cut short, it returns ledger.StopLimit.
func read(w *run.Work, readings []*reading) (err error) {
	paged := w.View.(graph.Paged)
	for _, r := range readings {
		r.more, r.seen = true, map[graph.Arc]bool{}
	}
	for busy := true; busy && err == nil; {
		busy = false
		for _, r := range readings {
			r.advance(paged)
			busy = busy || r.waiting
		}
		if busy {
			err = w.View.Wait(w.Ctx)
		}
	}
	if err == nil && slices.ContainsFunc(readings, func(r *reading) bool { return r.more }) {
		return ledger.StopLimit
	}
	return err
}

func (r *reading) advance(paged graph.Paged) {
	for r.more && !r.waiting && r.parts < maxParts && len(r.arcs) < maxArcs {
		if r.waiting = !paged.NeedNext(r.node, r.filter, r.cursor, 0, r, 0); r.waiting {
			return
		}
		var arcs []graph.Arc
		if arcs, r.more = paged.NextArcs(nil, r.node, r.filter, &r.cursor); len(arcs) > 0 {
			r.parts++
		}
		for _, arc := range arcs {
			if key := (graph.Arc{Predicate: arc.Predicate, To: arc.To}); !r.seen[key] {
				r.seen[key], r.arcs = true, append(r.arcs, arc)
			}
		}
	}
}
