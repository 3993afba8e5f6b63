package selects

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// A query gives rows of ?i ?n ?p ?x: a hop, a node, a predicate and the far end.
// Each row belongs to a slot, which is twice the number of a question, and one more
// for inverse arcs. A hop is numbered after its first slot.
//
// VALUES has one column. With the slots in a second one, Virtuoso 7.2 scans the
// predicate for each node: 4 s for 150 nodes, against 0.01 s.

// endMark is a branch that gives one row, with the slot endSlot. A result without
// that row was cut, whether or not the server says so.
const endMark, endSlot = "{ BIND(-1 AS ?i) }", -1

// hop is the nodes of a batch that need the same predicates in the same direction.
type hop struct {
	number     int
	inverse    bool
	predicates graph.Set[string]
	slots      map[rdf.Term]int
	constants  []string // of VALUES
	computed   string   // in their place, a group that makes one node
}

// hops groups the questions. The second result lists those that cannot be written.
func hops(questions []protocol.Question, blanks protocol.Blanks) (all []*hop, unwritable []int) {
	shared := map[string]*hop{}
	for n, q := range questions {
		constants, ok := spell(q.Node, blanks)
		out, outOK := predicateRefs(q.Labels.Out)
		in, inOK := predicateRefs(q.Labels.In)
		if !ok || !outOK || !inOK {
			unwritable = append(unwritable, n)
			continue
		}
		for side, predicates := range []graph.Set[string]{out, in} {
			if predicates.Empty() {
				continue
			}
			slot, key := 2*n+side, fmt.Sprint(side, predicates)
			h := shared[key]
			if h == nil || h.has(q.Node) || !canShare(q.Node, constants) {
				h = &hop{number: slot, inverse: side == 1, predicates: predicates, slots: map[rdf.Term]int{}}
				all = append(all, h)
			}
			h.slots[q.Node], h.constants = slot, append(h.constants, constants...)
			if canShare(q.Node, constants) {
				shared[key] = h
			} else if len(constants) == 0 {
				// Without the filter, an IRI that the server rejects would leave ?n free to match anything.
				h.computed = "{ BIND(IRI(" + quote(q.Node.Value()) + ") AS ?n) FILTER(isIRI(?n)) }"
			}
		}
	}
	return all, unwritable
}

// canShare reports whether a node can stand in a VALUES beside others. A typed
// literal cannot, since it may come back in another form; nor a tagged string,
// which Virtuoso 7.2 matches only in a VALUES of one row.
func canShare(node rdf.Term, constants []string) bool {
	return len(constants) > 0 && (node.Kind() != rdf.KindLiteral || node == rdf.Literal(node.Value()))
}

func (h *hop) has(node rdf.Term) bool {
	_, ok := h.slots[node]
	return ok
}

// assign gives each row its slot, and refuses a result with a row that is no arc of the hops.
func assign(res *result, all []*hop) error {
	byNumber := map[int]*hop{}
	for _, h := range all {
		byNumber[h.number] = h
	}
	for i, r := range res.rows {
		switch h := byNumber[r.slot]; {
		case !r.blank.IsZero():
		case h == nil || r.to.IsZero() || len(h.slots) > 1 && !h.has(r.node):
			return &protocol.Refusal{Cause: misfitError(fmt.Sprint(r.node, " ", r.predicate, " ", r.to)), Smaller: h != nil && len(h.slots) > 1}
		case len(h.slots) > 1:
			res.rows[i].slot = h.slots[r.node]
		}
	}
	return nil
}

func predicateRefs(s graph.Set[rdf.Term]) (graph.Set[string], bool) {
	refs := graph.Set[string]{Except: s.Except}
	for _, p := range s.Members {
		ref, ok := iriRef(p.Value())
		if !ok {
			return refs, false
		}
		refs.Members = append(refs.Members, ref)
	}
	slices.Sort(refs.Members)
	return refs, true
}

// pattern binds ?n, ?p and the variable far.
func (h *hop) pattern(far string) string {
	text := h.computed
	if text == "" {
		text = "VALUES ?n { " + strings.Join(h.constants, " ") + " }"
	}
	if !h.predicates.Except {
		text += " VALUES ?p { " + strings.Join(h.predicates.Members, " ") + " }"
	}
	text += " " + link("?n", "?p", far, h.inverse)
	if h.predicates.Except && len(h.predicates.Members) > 0 {
		text += " FILTER(?p NOT IN (" + strings.Join(h.predicates.Members, ", ") + "))"
	}
	return text
}

func link(near, predicate, far string, inverse bool) string {
	if inverse {
		near, far = far, near
	}
	return near + " " + predicate + " " + far + " ."
}

// branches returns a group for each hop, with more at its end.
func branches(all []*hop, more string) []string {
	groups := make([]string, len(all))
	for i, h := range all {
		groups[i] = fmt.Sprintf("{ %s%s BIND(%d AS ?i) }", h.pattern("?x"), more, h.number)
	}
	return groups
}

// selectFrom returns a query over the union of the groups. DISTINCT is for stores
// that hold a triple in several graphs.
func selectFrom(variables string, groups ...string) string {
	return "SELECT DISTINCT " + variables + " WHERE {\n" + strings.Join(groups, "\nUNION ") + "\n}"
}
