// Package selects asks a SPARQL 1.1 endpoint about a batch of nodes with one SELECT.
//
// Servers cut results, often with status 200 and sometimes with no sign at all, so
// a result counts as whole only on evidence. CONSTRUCT, property paths and the
// timeout parameter are never sent: Virtuoso cuts the first and last in silence,
// and runs out of memory on the second.
package selects

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"sync"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// maxBatch keeps a VALUES under Virtuoso's 4,094 rows, with two for some nodes.
	maxBatch = 2000
	// fill is the share of a row cap that a batch is sized for.
	fill = 0.6
	// sureOdds are those at which a server is taken to send a union's branches in order.
	sureOdds = 1000
	// surveyed is how many labels a survey asks for.
	surveyed = 100
)

// Transport implements [protocol.Transport].
type Transport struct {
	protocol.Server

	mu         sync.Mutex
	at         *url.URL // where redirects have led
	longestGet int
	noPost     bool
	noBlanks   bool    // a query that follows blank nodes has failed
	rowCap     int     // the size at which the server cuts, or 0
	largest    int     // the most rows that it has sent
	orderOdds  int     // against the end mark having come last each time by chance; 0 once it has not
	density    float64 // rows for a question, of late
}

// New returns a transport that knows nothing of the server yet.
func New(s protocol.Server) *Transport {
	return &Transport{Server: s, at: s.URL, longestGet: longestGet, orderOdds: 1}
}

// Limit implements [protocol.Transport].
func (t *Transport) Limit() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.rowCap == 0 {
		return maxBatch
	}
	return max(int(min(fill*float64(t.rowCap)/max(t.density, 1), maxBatch)), 1)
}

// Ask implements [protocol.Transport].
func (t *Transport) Ask(ctx context.Context, questions []protocol.Question) ([]protocol.Answer, error) {
	answers := make([]protocol.Answer, len(questions))
	all, unwritable := hops(questions, t.Blanks)
	for _, n := range unwritable {
		answers[n].Flaw = &client.Error{Reason: source.EndpointError, Detail: "the node or a predicate cannot be written in SPARQL"}
	}
	if len(all) == 0 {
		return answers, nil
	}
	query := selectFrom("?i ?n ?p ?x", append(branches(all, ""), endMark)...)
	res, err := t.send(ctx, query, len(questions) > 1)
	if r := protocol.AsRefusal(err); r != nil && len(questions) == 1 && (r.Smaller && res != nil || r.Cause.Reason == source.TooLarge) {
		// The response was too long to arrive whole, but pages might.
		res, err = cmp.Or(res, &result{}), nil
		res.hurried, res.fault = true, r.Cause.Detail
	}
	if err != nil {
		return nil, err
	}
	if err := assign(res, all); err != nil {
		return nil, err
	}
	whole, err := t.whole(ctx, query, res)
	if err != nil {
		return nil, err
	}
	if !whole && len(questions) == 1 {
		return t.page(ctx, questions[0], all, query, res)
	}
	if heavy := t.weigh(res, len(questions), whole); !whole {
		return nil, cut(heavy)
	}
	for _, r := range res.rows {
		a := &answers[r.slot/2]
		a.Triples = append(a.Triples, t.triple(questions[r.slot/2], r, query))
	}
	for n := range answers {
		answers[n].Private = res.private
	}
	return answers, t.followBlanks(ctx, questions, answers)
}

func cut(heavy []int) *protocol.Refusal {
	return &protocol.Refusal{
		Cause:   &client.Error{Reason: source.Truncated, Detail: "the endpoint cut its result"},
		Smaller: true, Cut: true, Heavy: heavy,
	}
}

// triple returns the triple for a row in the response to a query.
func (t *Transport) triple(q protocol.Question, r row, query string) rdf.Triple {
	if t.nameless(r.to) {
		r.to = t.Blanks.Lose(query, r.to)
	}
	return protocol.Triple(q.Node, r.predicate, r.slot%2 == 1, r.to)
}

// nameless reports whether a term is a blank node by which the server cannot be asked.
func (t *Transport) nameless(term rdf.Term) bool {
	return term.Kind() == rdf.KindBlank && t.Blanks.Kind(term) != protocol.Named
}

// whole judges the result of a query that has the end mark, and learns from it.
func (t *Transport) whole(ctx context.Context, query string, res *result) (bool, error) {
	t.mu.Lock()
	if res.ended && !res.endsLast {
		t.orderOdds = 0
	}
	t.largest = max(t.largest, res.size)
	// Where rows come in any order, the end mark may have slipped in under a cap.
	doubtful := t.orderOdds < sureOdds && res.size == t.largest && (round(res.size) || res.size == t.rowCap)
	if res.endsLast {
		t.orderOdds = min(t.orderOdds*res.size, sureOdds)
	}
	t.mu.Unlock()

	whole := res.ended && !res.capped && !res.hurried
	if whole && doubtful {
		beyond, err := t.send(ctx, fmt.Sprintf("%s OFFSET %d LIMIT 1", query, res.size), true)
		if err != nil && protocol.AsRefusal(err) == nil {
			return false, err
		}
		whole = err == nil && beyond.size == 0 && !beyond.hurried
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case res.capped, !whole && !res.hurried && res.size == t.largest:
		t.rowCap = res.size
	case res.size > t.rowCap:
		t.rowCap = 0
	}
	return whole, nil
}

// round reports whether a number looks like one that a person chose for a cap.
func round(n int) bool { return n >= 10 && (n%10 == 0 || n&(n-1) == 0) }

// weigh updates the estimate of rows for a question. For a cut result it returns
// the questions that took up over a third of it, which the estimate leaves out.
func (t *Transport) weigh(res *result, questions int, whole bool) (heavy []int) {
	counts, rows, seen := make([]int, questions), 0, 0
	for _, r := range res.rows {
		counts[r.slot/2]++
	}
	for n, count := range counts {
		switch {
		case !whole && 3*count > len(res.rows):
			heavy = append(heavy, n)
		case whole || count > 0:
			rows, seen = rows+count, seen+1
		}
	}
	if seen == 0 {
		return heavy
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	density := float64(rows) / float64(seen)
	if t.density += (density - t.density) / 4; !whole {
		t.density = max(t.density, density)
	}
	return heavy
}

// Survey implements [protocol.Transport].
func (t *Transport) Survey(ctx context.Context, node rdf.Term) (answer protocol.Answer, err error) {
	labels := graph.AllLabels()
	labels.Out.Except = node.Kind() != rdf.KindLiteral
	all, _ := hops([]protocol.Question{{Node: node, Labels: labels}}, t.Blanks)
	if len(all) == 0 {
		return answer, nil
	}
	res, err := t.send(ctx, fmt.Sprintf("%s LIMIT %d", selectFrom("?i ?p", branches(all, "")...), surveyed), true)
	if err != nil {
		return answer, err
	}
	for _, r := range res.rows {
		answer.Triples = append(answer.Triples, protocol.Triple(node, r.predicate, r.slot == 1, r.predicate))
	}
	answer.Private = res.private
	return answer, nil
}
