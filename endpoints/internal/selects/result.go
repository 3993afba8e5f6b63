package selects

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// row is the terms of a result's row. Each query uses some of them.
type row struct {
	branch              int      // ?i
	node, predicate, to rdf.Term // ?n ?p ?x
	count               int      // ?c
	blank               rdf.Term // ?b, which is the subject of ?q ?o or the object of ?s ?q
	triple              rdf.Triple
	inner               []rdf.Term // ?p1 ?m1 ?p2 ?m2: the steps of a walk before its last

	// These are set by assign.
	question int
	inverse  bool
	stray    bool // it matched another term than the one asked about
}

// result is one response.
type result struct {
	rows     []row // without the end mark
	size     int   // with it
	ended    bool  // the end mark came
	endsLast bool  // as the last row
	full     bool  // it has as many rows as the query's LIMIT
	capped   bool  // the server says that it has reached its row cap
	hurried  bool  // the server ran out of time
	rounded  bool  // it has a number that may lack digits
	text     string
	protocol.Provenance
}

// send runs a query. Its error is a *protocol.Refusal, or ends the run. If
// divisible, a failure that a smaller query might escape is not retried as it is. With
// a refusal come the rows before it, if the response had begun.
func (t *Transport) send(ctx context.Context, q query, divisible bool) (*result, error) {
	exact := t.exact.Load()
	var res *result
	var misfit bindings.Row
	held := int64(0)
	defer func() { t.Ledger.Charge(-held) }()
	err := t.endpoint.Send(ctx, q.text(exact), divisible, func(head sparqlclient.Head) func(bindings.Row) {
		if t.Heard != nil {
			t.Heard(head.Response.Header)
		}
		res, misfit = &result{capped: head.Capped, hurried: head.Hurried, text: q.text(exact), Provenance: protocol.ProvenanceOf(head.Response)}, nil
		return func(terms bindings.Row) {
			if !t.add(res, terms) {
				misfit = maps.Clone(terms)
			}
			if res.size%1024 == 0 {
				held += 1024 * protocol.TripleSize
				t.Ledger.Charge(1024 * protocol.TripleSize)
			}
		}
	})
	if res == nil {
		return nil, err
	}
	t.Ledger.Triples.Add(int64(len(res.rows)))
	res.full = q.limit > 0 && res.size >= q.limit
	switch {
	case res.rounded && !exact && q.literal != "":
		t.exact.Store(true)
		return t.send(ctx, q, divisible)
	case err == nil && misfit != nil:
		return res, misfitError(misfit, false)
	}
	return res, err
}

func misfitError(what any, smaller bool) error {
	detail := fmt.Sprintf("a row does not fit the query: %.200s", fmt.Sprint(what))
	return &protocol.Refusal{Cause: &client.Error{Reason: source.EndpointError, Detail: detail}, Smaller: smaller}
}

func (t *Transport) add(res *result, terms bindings.Row) (ok bool) {
	node := func(name string) rdf.Term {
		term := terms[name]
		switch {
		case term.Kind() == rdf.KindLiteral && (name == "x" || name == "o"):
			res.rounded = res.rounded || mayBeRounded(term)
			return mend(restore(term, terms["t"], terms["e"]))
		case term.Kind() == rdf.KindTriple:
			return bindings.RenameBlanks(term, func(blank rdf.Term) rdf.Term { return t.Blanks.Lose(res.text, blank) })
		case term.Kind() != rdf.KindLiteral && nodeIDLabel.MatchString(term.Value()):
			return t.Blanks.Node(protocol.Named, strings.TrimPrefix(term.Value(), nodeID))
		}
		return term
	}
	r, ok := readRow(terms, node)
	res.size++
	if res.endsLast = ok && r.branch == endBranch; res.endsLast {
		res.ended = true
	} else if ok {
		res.rows = append(res.rows, r)
	}
	return ok
}

func readRow(terms bindings.Row, node func(name string) rdf.Term) (r row, ok bool) {
	if r.blank = node("b"); !r.blank.IsZero() {
		far, inverse := node("o"), terms["o"].IsZero()
		if inverse {
			far = node("s")
		}
		r.triple = protocol.Triple(r.blank, terms["q"], inverse, far)
		return r, terms["q"].Kind() == rdf.KindIRI && !far.IsZero()
	}
	var err error
	if r.branch, err = strconv.Atoi(terms["i"].Value()); err != nil || r.branch == endBranch {
		return r, err == nil
	}
	r.node, r.predicate, r.to = node("n"), terms["p"], node("x")
	if count, counted := terms["c"]; counted {
		r.count, err = strconv.Atoi(count.Value())
		return r, err == nil && r.branch >= 0 && r.count >= 0
	}
	if !terms["m1"].IsZero() {
		r.inner = slices.DeleteFunc([]rdf.Term{terms["p1"], node("m1"), terms["p2"], node("m2")}, rdf.Term.IsZero)
	}
	return r, r.branch >= 0 && r.predicate.Kind() == rdf.KindIRI
}

// whole judges the result of a query that has the end mark, and learns from it.
func (t *Transport) whole(ctx context.Context, q query, res *result) (bool, error) {
	t.mu.Lock()
	if res.ended && !res.endsLast {
		t.orderOdds = 0
	}
	t.largest = max(t.largest, res.size)
	// Where rows come in any order, the end mark may have slipped in under a cap.
	doubtful := t.orderOdds < sureOdds && res.size == t.largest && (sparqlclient.Round(res.size) || res.size == t.rowCap)
	if res.endsLast {
		t.orderOdds = min(t.orderOdds*res.size, sureOdds)
	}
	t.mu.Unlock()

	whole := res.ended && !res.full && !res.capped && !res.hurried
	if whole && doubtful {
		q.offset, q.limit = q.offset+res.size, 1
		beyond, err := t.send(ctx, q, true)
		if err != nil && protocol.AsRefusal(err) == nil {
			return false, err
		}
		whole = err == nil && beyond.size == 0 && !beyond.hurried
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case res.capped, !whole && !res.full && !res.hurried && res.size == t.largest:
		t.rowCap = res.size
	case res.size > t.rowCap:
		t.rowCap = 0
	}
	return whole, nil
}

// sendWhole returns a whole result, or an error.
func (t *Transport) sendWhole(ctx context.Context, q query, divisible bool) (*result, error) {
	res, err := t.send(ctx, q, divisible)
	if err != nil {
		return nil, err
	}
	whole, err := t.whole(ctx, q, res)
	if err == nil && !whole {
		err = cut(nil)
	}
	return res, err
}

func cut(heavy []int) error {
	why := &client.Error{Reason: source.Truncated, Detail: "the endpoint cut its result"}
	return &protocol.Cut{Refusal: &protocol.Refusal{Cause: why, Smaller: true}, Heavy: heavy}
}
