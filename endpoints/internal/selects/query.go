package selects

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// A query gives rows of ?i ?n ?p ?x: a branch, a node, a predicate and the far end.
//
// VALUES has one column. With the questions' numbers in a second one, Virtuoso 7.2
// scans the predicate for each node: 4 s for 150 nodes, against 0.01 s.

// endMark is a branch that gives one row. A result without that row was cut, whether
// or not the server says so.
const endMark, endBranch = "{ BIND(-1 AS ?i) }", -1

// query is a SELECT over the union of some groups. It is DISTINCT, for stores that
// hold a triple in several graphs.
type query struct {
	variables     string
	literal       string // the variable that may hold a number of the server's, if any
	groups        []string
	modifiers     string
	offset, limit int
}

// arcsOf returns a query for the rows of the groups, with the end mark.
func arcsOf(groups []string, limit int) query {
	return query{variables: "?i ?n ?p ?x", literal: "?x", groups: append(groups, endMark), limit: limit}
}

// text writes the query. If exact, it also asks for all the digits of its numbers.
func (q query) text(exact bool) string {
	text := "SELECT DISTINCT " + q.variables
	if exact && q.literal != "" {
		text += strings.ReplaceAll(allDigits, "?x", q.literal)
	}
	text += " WHERE {\n" + strings.Join(q.groups, "\nUNION ") + "\n}" + q.modifiers
	if q.offset > 0 {
		text += fmt.Sprint(" OFFSET ", q.offset)
	}
	if q.limit > 0 {
		text += fmt.Sprint(" LIMIT ", q.limit)
	}
	return text
}

// subquery writes a group with at most limit rows of the variables, and a number in ?i.
func subquery(number int, variables string, limit int, groups ...string) string {
	return fmt.Sprintf("{ SELECT DISTINCT (%d AS ?i) %s WHERE { %s } LIMIT %d }", number, variables, strings.Join(groups, " UNION "), limit)
}

// hop is one branch: nodes that need the same predicates in the same direction.
type hop struct {
	near, far  *end // nil for any node
	inverse    bool
	predicates graph.Set[string]
}

var errUnwritable = &client.Error{Reason: source.EndpointError, Detail: "the node or a predicate cannot be written in SPARQL"}

// hops groups the questions. The second result lists those that cannot be written.
func hops(questions []protocol.Question, blanks protocol.Blanks) (all []*hop, unwritable []int) {
	shared := map[string]*end{}
	for n, q := range questions {
		spellings, ok := spell(q.Node, blanks)
		sides, written := predicateRefs(q.Labels)
		if !ok || !written {
			unwritable = append(unwritable, n)
			continue
		}
		for side, predicates := range sides {
			if predicates.Empty() || side == 0 && !protocol.CanBeSubject(q.Node) {
				continue
			}
			for _, s := range spellings {
				if e := place(shared, fmt.Sprint(side, predicates), s, q.Node, n); e != nil {
					all = append(all, &hop{near: e, inverse: side == 1, predicates: predicates})
				}
			}
		}
	}
	return all, unwritable
}

// ends groups terms. It fails if one cannot be written.
func ends(terms []rdf.Term, blanks protocol.Blanks) (all []*end, ok bool) {
	shared := map[string]*end{}
	for n, term := range terms {
		spellings, ok := spell(term, blanks)
		if !ok {
			return nil, false
		}
		for _, s := range spellings {
			if e := place(shared, "", s, term, n); e != nil {
				all = append(all, e)
			}
		}
	}
	return all, true
}

// patternHops returns the branches for a pattern.
func patternHops(p protocol.Pattern, blanks protocol.Blanks) (all []*hop, err error) {
	near, far, nearOK, farOK := []*end{nil}, []*end{nil}, true, true
	if p.From != nil {
		near, nearOK = ends(p.From, blanks)
	}
	if p.To != nil {
		far, farOK = ends(p.To, blanks)
	}
	sides, ok := predicateRefs(p.Labels)
	if !ok || !nearOK || !farOK {
		return nil, &protocol.Refusal{Cause: errUnwritable}
	}
	for side, predicates := range sides {
		for _, n := range near {
			for _, f := range far {
				if subject := [2]*end{n, f}[side]; !predicates.Empty() && subject.canBeSubject() {
					all = append(all, &hop{near: n, far: f, inverse: side == 1, predicates: predicates})
				}
			}
		}
	}
	return all, nil
}

// assign tells each row what it answers, and puts its ends in our spelling. It refuses
// a result with a row that is no arc of the hops.
func assign(res *result, all []*hop) error {
	for i := range res.rows {
		r := &res.rows[i]
		if !r.blank.IsZero() {
			continue
		}
		if r.branch >= len(all) || !all[r.branch].claim(r) {
			return misfitError(fmt.Sprint(r.node, " ", r.predicate, " ", r.to), r.branch < len(all) && all[r.branch].near.several())
		}
	}
	return nil
}

func (h *hop) claim(r *row) bool {
	r.inverse, r.stray = h.inverse, h.near.strays(r.node) || h.far.strays(r.to)
	var nearOK, farOK bool
	r.node, r.question, nearOK = h.near.find(r.node)
	r.to, _, farOK = h.far.find(r.to)
	return nearOK && farOK
}

// predicateRefs writes the predicates of each direction.
func predicateRefs(labels graph.Labels) (sides [2]graph.Set[string], ok bool) {
	for side, s := range []graph.Set[rdf.Term]{labels.Out, labels.In} {
		sides[side].Except = s.Except
		for _, p := range s.Members {
			ref, ok := sparqlclient.Constant(p)
			if !ok {
				return sides, false
			}
			sides[side].Members = append(sides[side].Members, ref)
		}
		slices.Sort(sides[side].Members)
	}
	return sides, true
}

// pattern binds ?n, ?p and the variable far.
func (h *hop) pattern(far string) string {
	return h.near.bind("?n") + h.far.bind(far) + step("?n", "?p", far, h.inverse, h.predicates)
}

// step writes a triple pattern whose predicate is one of a set.
func step(near, predicate, far string, inverse bool, set graph.Set[string]) string {
	switch text := link(near, predicate, far, inverse); {
	case !set.Except:
		return "VALUES " + predicate + " { " + strings.Join(set.Members, " ") + " } " + text
	case len(set.Members) > 0:
		return text + " FILTER(" + predicate + " NOT IN (" + strings.Join(set.Members, ", ") + "))"
	default:
		return text
	}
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
		groups[i] = fmt.Sprintf("{ %s%s BIND(%d AS ?i) }", h.pattern("?x"), more, i)
	}
	return groups
}
