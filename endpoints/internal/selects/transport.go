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
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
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
	// mostLabels is how many labels of a node are asked for, and among how many arcs in each direction.
	mostLabels, sampledArcs = 100, 10_000
)

// Transport implements [protocol.Transport] and [protocol.Joiner].
type Transport struct {
	protocol.Server
	endpoint *sparqlclient.Endpoint
	exact    atomic.Bool // the server may round numbers, so queries ask for all their digits
	noBlanks atomic.Bool // a query that follows blank nodes has failed

	mu        sync.Mutex
	rowCap    int     // the size at which the server cuts, or 0
	largest   int     // the most rows that it has sent
	orderOdds int     // against the end mark having come last each time by chance; 0 once it has not
	density   float64 // rows for a question, of late
}

// New returns a transport that knows nothing of the server yet.
func New(s protocol.Server) *Transport {
	return &Transport{Server: s, endpoint: sparqlclient.New(s.HTTP, s.Ledger, s.URL, s.API), orderOdds: 1}
}

// Limit implements [protocol.Transport].
func (t *Transport) Limit() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	rows := float64(min(cmp.Or(t.rowCap, largestPage), largestPage))
	return max(int(min(fill*rows/max(t.density, 1), maxBatch)), 1)
}

// rowLimit bounds a batch's result, so that a hub in it shows without being read.
func (t *Transport) rowLimit(questions int) int {
	if questions == 1 {
		return firstPage
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return min(2*firstPage+questions*max(20, int(3*t.density)), largestPage)
}

// Ask implements [protocol.Transport].
func (t *Transport) Ask(ctx context.Context, questions []protocol.Question) ([]protocol.Answer, error) {
	if len(t.Languages) > 0 {
		return t.askInLanguages(ctx, questions)
	}
	return t.ask(ctx, questions, t.rowLimit(len(questions)))
}

func (t *Transport) ask(ctx context.Context, questions []protocol.Question, limit int) ([]protocol.Answer, error) {
	answers, alone := make([]protocol.Answer, len(questions)), len(questions) == 1
	all, unwritable := hops(questions, t.Blanks)
	for _, n := range unwritable {
		answers[n].Flaw = errUnwritable
	}
	if len(all) == 0 {
		return answers, nil
	}
	q, fault := arcsOf(branches(all, ""), limit), ""
	res, err := t.send(ctx, q, !alone)
	if r := protocol.AsRefusal(err); r != nil && alone && (r.Smaller && res != nil || r.Cause.Reason == source.TooLarge) {
		// The response was too long to arrive whole, but pages might.
		res, err = cmp.Or(res, &result{}), nil
		res.hurried, fault = true, r.Cause.Detail
	}
	if err == nil {
		err = assign(res, all)
	}
	if err != nil {
		return nil, err
	}
	whole, err := t.whole(ctx, q, res)
	switch {
	case err != nil:
		return nil, err
	case alone && res.full && limit < largestPage && slices.ContainsFunc(res.rows, t.holdsNameless):
		return t.ask(ctx, questions, largestPage) // a blank node in a page cannot be followed
	case alone && !whole:
		p := t.newPager(all)
		p.fault = fault
		return []protocol.Answer{p.after(res)}, nil
	}
	if heavy := t.weigh(res, len(questions), whole); !whole {
		return nil, cut(heavy)
	}
	for _, r := range res.rows {
		if !r.stray {
			answers[r.question].Triples = append(answers[r.question].Triples, t.triple(r, res))
		}
	}
	for n := range answers {
		answers[n].Provenance = res.Provenance
	}
	return answers, t.followBlanks(ctx, questions, answers)
}

// triple returns the triple for a row that has been assigned.
func (t *Transport) triple(r row, res *result) rdf.Triple {
	for _, term := range []*rdf.Term{&r.node, &r.to} {
		if t.nameless(*term) {
			*term = t.Blanks.Lose(res.text, *term)
		}
	}
	return protocol.Triple(r.node, r.predicate, r.inverse, r.to)
}

// nameless reports whether a term is a blank node by which the server cannot be asked.
func (t *Transport) nameless(term rdf.Term) bool {
	return term.Kind() == rdf.KindBlank && t.Blanks.Kind(term) != protocol.Named
}

func (t *Transport) holdsNameless(r row) bool { return t.nameless(r.node) || t.nameless(r.to) }

// weigh updates the estimate of rows for a question. For a cut result it returns
// the questions that took up over a third of it, which the estimate leaves out.
func (t *Transport) weigh(res *result, questions int, whole bool) (heavy []int) {
	counts, rows, seen := make([]int, questions), 0, 0
	for _, r := range res.rows {
		counts[r.question]++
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

// Labels implements [protocol.Transport].
func (t *Transport) Labels(ctx context.Context, node rdf.Term) (answer protocol.Answer, err error) {
	all, _ := hops([]protocol.Question{{Node: node, Labels: graph.AllLabels()}}, t.Blanks)
	if len(all) == 0 {
		return answer, nil
	}
	q := query{variables: "?i ?p", limit: mostLabels}
	for i, h := range all {
		q.groups = append(q.groups, subquery(i, "?p ?x", sampledArcs, "{ "+h.pattern("?x")+" }"))
	}
	res, err := t.send(ctx, q, true)
	if r := protocol.AsRefusal(err); r != nil && r.Cause.Reason == source.HTTPError {
		q.groups = branches(all, "") // for a server with no subqueries
		res, err = t.send(ctx, q, true)
	}
	if err != nil {
		return answer, err
	}
	for _, r := range res.rows {
		if r.branch < len(all) {
			answer.Triples = append(answer.Triples, protocol.Triple(node, r.predicate, all[r.branch].inverse, r.predicate))
		}
	}
	answer.Provenance = res.Provenance
	return answer, nil
}
