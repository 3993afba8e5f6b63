package hops

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// maxWork is the nodes and edges that one request may have read, sent or not.
	maxWork = 10 * multihop.MaxEdges
	// replyRoom leaves room for a summary.
	replyRoom = multihop.MaxReplyBytes - 1<<20
)

// walker puts together the reply to one request.
type walker struct {
	ctx     context.Context
	data    graph.Whole
	terms   *multihop.Table
	filters []*graph.Filter
	avoid   map[graph.ID]bool

	nodes [][]multihop.Number
	sent  map[visit]int // the place in nodes
	size  int           // nodes and edges in the reply
	work  int
	arcs  []graph.Arc
}

// visit is a node with a label set.
type visit struct {
	node   graph.ID
	labels uint32
}

// front is a breadth-first search.
type front struct {
	labels uint32
	level  []graph.ID
	seen   map[graph.ID]bool
}

var errNumber = errors.New("the request has a number that stands for no term or label set")

// search answers a request, or says what is wrong with it.
func search(ctx context.Context, data graph.Whole, q multihop.Request, limits Limits) (*multihop.Reply, error) {
	w := &walker{ctx: ctx, data: data, terms: multihop.NewTable(data), avoid: map[graph.ID]bool{}, sent: map[visit]int{}, nodes: [][]multihop.Number{}}
	if err := w.open(q); err != nil {
		return nil, err
	}
	need, err := w.fronts(q.Need)
	if err != nil {
		return nil, err
	}
	fronts, err := w.fronts(q.Fronts)
	if err != nil {
		return nil, err
	}
	more := false
	for _, f := range need {
		for _, node := range f.level {
			more = !w.add(visit{node, f.labels}, limits.Edges) || more
		}
	}
	// Every front gets one hop before any gets two, since a deeper level is of use
	// only if no other server adds to it.
	room := w.size + min(max(q.Ahead, 0), limits.Edges-w.size)
	for hop := 0; !more && len(fronts) > 0 && (limits.Hops == 0 || hop < limits.Hops); hop++ {
		slices.SortStableFunc(fronts, func(a, b *front) int { return len(a.level) - len(b.level) })
		fronts = slices.DeleteFunc(fronts, func(f *front) bool { return !w.advance(f, room) })
	}
	return &multihop.Reply{Version: multihop.Version, Terms: append([]string{}, w.terms.Keys...), Nodes: w.nodes, More: more}, nil
}

// open reads the terms and label sets of a request.
func (w *walker) open(q multihop.Request) error {
	if len(q.Labels) > multihop.MaxLabelSets || len(q.Need) > multihop.MaxGroups || len(q.Fronts) > multihop.MaxGroups {
		return fmt.Errorf("a request may have %d label sets, and %d groups of each kind", multihop.MaxLabelSets, multihop.MaxGroups)
	}
	if !w.terms.Adopt(q.Terms) {
		return errors.New("the request has a term that is neither an IRI nor a literal")
	}
	for _, labels := range q.Labels {
		var sets [2]graph.Set[graph.ID]
		for i, s := range []multihop.PredicateSet{labels.Out, labels.In} {
			if len(s.Predicates) > multihop.MaxPredicates {
				return fmt.Errorf("a set may have %d predicates", multihop.MaxPredicates)
			}
			members, ok := w.terms.Resolve(s.Predicates)
			if !ok {
				return errNumber
			}
			slices.Sort(members)
			sets[i] = graph.Set[graph.ID]{Members: slices.Compact(members), Except: s.Except}
		}
		w.filters = append(w.filters, &graph.Filter{Out: sets[0], In: sets[1]})
	}
	avoid, ok := w.terms.Resolve(q.Avoid)
	if !ok {
		return errNumber
	}
	for _, node := range avoid {
		w.avoid[node] = true
	}
	return nil
}

func (w *walker) fronts(groups []multihop.Group) (fronts []*front, err error) {
	for _, g := range groups {
		level, ok := w.terms.Resolve(g.Nodes)
		if !ok || int64(g.Labels) >= int64(len(w.filters)) {
			return nil, errNumber
		}
		fronts = append(fronts, &front{labels: g.Labels, level: level, seen: map[graph.ID]bool{}})
	}
	return fronts, nil
}

// add puts a node in the reply with all its edges, unless one of them cannot
// travel. It returns false if the reply would grow past room, or time is up.
func (w *walker) add(v visit, room int) bool {
	filter := w.filters[v.labels]
	if w.work += 1 + (len(filter.Out.Members)+len(filter.In.Members))/16; w.work > maxWork {
		return false
	}
	if _, sent := w.sent[v]; sent {
		return true
	}
	if w.ctx.Err() != nil || w.size+1+w.leastArcs(v.node, filter) > room {
		return false
	}
	w.arcs = w.data.Arcs(w.arcs[:0], v.node, filter)
	if w.work += len(w.arcs); w.size+1+len(w.arcs) > room {
		return false
	}
	known := len(w.terms.IDs)
	entry, ok := w.entry(v)
	fits := w.terms.Bytes+(w.size+1+len(w.arcs))*(multihop.NodeHead+1)*multihop.NumberSize <= replyRoom
	if !ok || !fits {
		w.terms.Cut(known)
		return !ok
	}
	w.sent[v], w.nodes, w.size = len(w.nodes), append(w.nodes, entry), w.size+1+len(w.arcs)
	return true
}

// leastArcs tells a hub without reading it, where the filter takes all predicates.
func (w *walker) leastArcs(node graph.ID, f *graph.Filter) (n int) {
	for i, s := range []graph.Set[graph.ID]{f.Out, f.In} {
		if s.Except && len(s.Members) == 0 {
			n += w.data.Degree(node, i == 1)
		}
	}
	return n
}

// entry spells a node with the arcs in w.arcs, as in reply.Nodes.
func (w *walker) entry(v visit) ([]multihop.Number, bool) {
	entry := append(make([]multihop.Number, 0, multihop.NodeHead+2*len(w.arcs)), w.terms.Numbers[v.node], v.labels, 0)
	for _, inverse := range []bool{false, true} {
		for _, arc := range w.arcs {
			if arc.Inverse != inverse {
				continue
			}
			predicate, named := w.terms.Number(arc.Predicate)
			far, ok := w.terms.Number(arc.To)
			if !named || !ok {
				return nil, false
			}
			if entry = append(entry, predicate, far); !inverse {
				entry[multihop.NodeHead-1]++
			}
		}
	}
	return entry, true
}

// advance adds the next level of a front, and reports whether it can go on. A level
// goes in whole or not at all: for the rest of it the client would have to come back anyway.
func (w *walker) advance(f *front, room int) bool {
	nodes, terms, size := len(w.nodes), len(w.terms.IDs), w.size
	for _, node := range f.level {
		if f.seen[node] = true; w.add(visit{node, f.labels}, room) {
			continue
		}
		for _, entry := range w.nodes[nodes:] {
			delete(w.sent, visit{w.terms.IDs[entry[0]], f.labels})
		}
		w.nodes, w.size = w.nodes[:nodes], size
		w.terms.Cut(terms)
		return false
	}
	var next []graph.ID
	for _, node := range f.level {
		place, sent := w.sent[visit{node, f.labels}]
		for i := multihop.NodeHead + 1; sent && i < len(w.nodes[place]) && w.work <= maxWork; i += 2 {
			w.work++
			if far := w.terms.IDs[w.nodes[place][i]]; !f.seen[far] && !w.avoid[far] && w.data.Kind(far) == rdf.KindIRI {
				f.seen[far], next = true, append(next, far)
			}
		}
	}
	f.level = next
	return len(next) > 0
}
