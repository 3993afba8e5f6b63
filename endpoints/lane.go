package endpoints

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/endpoints/internal/fragments"
	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/endpoints/internal/selects"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// lane is one endpoint in one run. It takes hundreds of nodes at once.
type lane struct {
	run       *lookup.Run
	server    protocol.Server
	transport protocol.Transport
	name      string
	host      string
	origin    graph.Origin
	memo      memo
	batches   *batcher
	blanks    descriptions
	literals  literals
	ahead     lookAhead
	trustAll  bool     // a triple counts for both of its ends
	alone     *service // the lane with no alternative

	mu   sync.Mutex
	asks map[lookup.Ask]*progress // by their first parts
	// arriving is the asks of batches that have come back, until the run has taken them in.
	arriving map[lookup.Ask]bool
}

// progress is what a lane keeps about an ask that is tentative or paged.
type progress struct {
	// tentative says that another source is asked if this one fails, which is then no gap.
	tentative bool
	// optional says that it is not even sent while the endpoint is down.
	optional bool
	failure  *client.Error
	pages    *pages // if more are to come
	parts    []part // that the pages are for
}

// newLane returns a lane. api is as in [client.Request].
func newLane(a protocol.Address, api bool, client *client.Client, run *lookup.Run) *lane {
	http := client.Open(run.Account)
	name := http.Public(a.String())
	l := &lane{
		run: run, name: name, host: http.Host(a.String()), origin: run.Terms.OriginOf(name),
		memo: newMemo(http, a.URL), asks: map[lookup.Ask]*progress{}, arriving: map[lookup.Ask]bool{},
	}
	l.connect(a, protocol.Server{
		URL: a.URL, API: api, HTTP: http, Ledger: run.Ledger, Blanks: protocol.NewBlanks(weburl.MaskKeys(a.String())), Languages: run.Languages,
	})
	l.blanks.init(l.server.Blanks, run.Ledger)
	l.literals.init(run)
	l.ahead.init(run)
	l.alone = &service{[]*lane{l}}
	return l
}

func (l *lane) connect(a protocol.Address, s protocol.Server) {
	if l.server, l.transport = s, selects.New(s); a.Fragments {
		l.transport = fragments.New(s)
	}
	l.batches = newBatcher(l.transport)
}

// narrow leaves out of an ask what the endpoint can have nothing to say about.
func (l *lane) narrow(ask lookup.Ask) lookup.Ask {
	switch node := l.run.Terms.Term(ask.Node); {
	case !protocol.CanBeSubject(node):
		ask.Want &= lookup.Backward
	case node.Kind() == rdf.KindBlank && l.server.Blanks.Kind(node) == protocol.Foreign:
		ask.Want = 0
	}
	return ask
}

// tasks returns the task for an ask, or none.
func (l *lane) tasks(ask lookup.Ask) []lookup.Task { return l.try(ask, false, nil) }

// try is tasks. If otherwise is set, a failure is no gap, and its tasks follow.
func (l *lane) try(ask lookup.Ask, optional bool, otherwise func(*client.Error) []lookup.Task) []lookup.Task {
	if ask = l.narrow(ask); ask.Want == 0 {
		return nil
	}
	l.ahead.learn(ask)
	task := lookup.Task{Ask: ask, Lane: l, Key: ask.Node}
	if otherwise != nil {
		l.mu.Lock()
		l.asks[ask] = &progress{tentative: true, optional: optional}
		l.mu.Unlock()
	}
	task.Then = func(done lookup.Ask, _ lookup.Result) []lookup.Task {
		l.mu.Lock()
		delete(l.arriving, ask)
		p := l.asks[ask]
		if p == nil || p.pages == nil {
			delete(l.asks, ask)
		}
		l.mu.Unlock()
		switch {
		case p != nil && p.pages != nil:
			done.Part++
			return []lookup.Task{{Ask: done, Lane: pageLane{l}, Key: ask.Node, Then: task.Then}}
		case p != nil && p.failure != nil && otherwise != nil:
			return otherwise(p.failure)
		}
		return nil
	}
	return []lookup.Task{task}
}

// progressOf returns that of an ask. If there is none, it is made on demand.
func (l *lane) progressOf(ask lookup.Ask, demand bool) *progress {
	l.mu.Lock()
	defer l.mu.Unlock()
	if ask.Part = 0; l.asks[ask] == nil && demand {
		l.asks[ask] = &progress{}
	}
	return l.asks[ask]
}

func (l *lane) Name() string { return l.name }

func (l *lane) Capacity() lookup.Capacity {
	c := l.server.HTTP.Capacity(l.host)
	c.Batch = l.batches.limit()
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.arriving) > 0 {
		c.Parallel = 1 // or a request would leave with only what the first few answers led to
	}
	return c
}

var errLostBlank = &client.Error{Reason: source.BlankNode, Detail: "the endpoint cannot be asked about this blank node"}

// InHand looks in the memo too. That may read a file, but it keeps what is known
// from waiting for the endpoint's pace, and from taking a place in a batch.
func (l *lane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	node := l.run.Terms.Term(ask.Node)
	switch l.server.Blanks.Kind(node) {
	case protocol.Described:
		return lookup.Result{Edges: l.edges(ask, l.blanks.of(node))}, true
	case protocol.Lost:
		return l.result(ask, protocol.Answer{Flaw: errLostBlank}), true
	}
	known, missing, recalled := l.recall(node, l.parts(ask.Want), true)
	if len(missing) > 0 {
		if p, why := l.progressOf(ask, false), l.batches.down(); p != nil && p.optional && why != nil {
			return l.result(ask, protocol.Answer{Flaw: why}), true
		}
		return lookup.Result{}, false
	}
	if len(l.literals.doubts(known)) > 0 {
		return lookup.Result{}, false
	}
	recalled()
	return l.result(ask, protocol.Answer{Triples: known}), true
}

// recall returns the triples of the parts that need no request, and the other parts: if
// quick, only one of those. The caller calls used if it uses the triples.
func (l *lane) recall(node rdf.Term, parts []part, quick bool) (known []rdf.Triple, missing []part, used func()) {
	var foreseen []part
	var answers []*foreseenAnswer
	hits, rows := 0, 0
	for _, p := range parts {
		if a := l.ahead.find(node, p.labels); a != nil {
			known, foreseen, answers = append(known, p.pick(node, a.Triples)...), append(foreseen, p), append(answers, a)
		} else if triples, ok := l.memo.recall(l.memo.edgesKey(node, p)); ok {
			known, hits, rows = append(known, triples...), 1, rows+len(triples)
		} else if missing = append(missing, p); quick {
			break
		}
	}
	return known, missing, func() {
		l.run.Ledger.CacheHits.Add(int64(hits))
		l.run.Ledger.Triples.Add(int64(rows))
		// Only now, so that the cache and a recording hold what the run has used.
		for i, a := range answers {
			l.remember(node, foreseen[i:i+1], a.Answer)
			l.ahead.use(a, len(foreseen[i].pick(node, a.Triples)))
		}
	}
}

func (l *lane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	if err := l.lookAhead(ctx, asks); err != nil {
		return err
	}
	arrive := sync.OnceFunc(func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, ask := range asks {
			l.arriving[ask] = true
		}
	})
	var jobs []job
	for i, ask := range asks {
		question := protocol.Question{Node: l.run.Terms.Term(ask.Node)}
		known, missing, used := l.recall(question.Node, l.parts(ask.Want), false)
		used()
		for _, p := range missing {
			question.Labels = question.Labels.Union(p.labels)
		}
		finish := func(a protocol.Answer) error {
			a.Triples = append(known, a.Triples...)
			err := l.settleDoubts(ctx, &a)
			if arrive(); err == nil {
				deliver(i, l.result(ask, a))
			}
			return err
		}
		first, ok := l.resume(ask, question, missing)
		if !ok {
			jobs = append(jobs, job{question, func(a protocol.Answer) error { return finish(l.receive(ask, question, missing, a)) }})
		} else if err := finish(first); err != nil {
			return err
		}
	}
	return l.batches.run(ctx, jobs)
}

// receive takes in a server's answer for some parts of an ask.
func (l *lane) receive(ask lookup.Ask, q protocol.Question, parts []part, a protocol.Answer) protocol.Answer {
	if a.Rest != nil {
		p := l.progressOf(ask, true)
		p.pages, p.parts = l.pagesOf(protocol.Pattern{From: []rdf.Term{q.Node}, Labels: q.Labels}), parts
		return p.pages.take(a)
	}
	if a.Flaw == nil {
		a.Flaw = l.literals.lost(q, a.Triples)
	}
	if a.Flaw == nil {
		l.remember(q.Node, parts, a)
	}
	return a
}

// remember keeps each part of an answer by itself, with the blank nodes that it leads to.
func (l *lane) remember(node rdf.Term, parts []part, a protocol.Answer) {
	about := l.blanks.in(a.Triples)
	for _, p := range parts {
		if a.Fleeting {
			p.key += fleeting
		}
		l.memo.remember(l.memo.edgesKey(node, p), withDescriptions(p.pick(node, a.Triples), about), a.Provenance)
	}
}

// absorb notes what triples say of blank nodes and literals, and returns them in the question's spelling.
func (l *lane) absorb(triples []rdf.Triple) ([]rdf.Triple, *client.Error) {
	triples = l.literals.respell(triples)
	return triples, l.blanks.add(triples)
}

// result turns an answer into edges, and puts on record what is amiss.
func (l *lane) result(ask lookup.Ask, a protocol.Answer) lookup.Result {
	triples, flaw := l.absorb(a.Triples)
	r := lookup.Result{Edges: l.edges(ask, triples)}
	l.ahead.observe(ask, r.Edges)
	if p := l.progressOf(ask, false); a.Flaw != nil && p != nil && p.tentative {
		p.failure, r.Aside = a.Flaw, len(r.Edges) == 0
		return r
	}
	if flaw = cmp.Or(a.Flaw, flaw); flaw != nil {
		l.run.Ledger.Gap(l.gap(ask.Node, flaw))
		r.Failed = len(r.Edges) == 0 && ask.Part == 0
		r.Partial = !r.Failed
	}
	return r
}

func (l *lane) gap(node graph.ID, why *client.Error) ledger.Gap {
	gap := ledger.Gap{URL: l.name, Reason: why.Reason, Detail: why.Detail}
	if node != graph.None {
		gap.Node = l.run.Terms.Term(node).String()
	}
	return gap
}

// edges returns the edges among the triples that were asked for, or, if all are trusted, that the run can use.
func (l *lane) edges(ask lookup.Ask, triples []rdf.Triple) []graph.Edge {
	node, labels := l.run.Terms.Term(ask.Node), l.run.Alphabet.Labels(ask.Want)
	return l.edgesWhere(triples, func(near, predicate, _ rdf.Term, inverse bool) bool {
		return near == node && labels.Has(predicate, inverse) || l.trustAll && l.run.Alphabet.All().Has(predicate, inverse)
	})
}

func (l *lane) edgesWhere(triples []rdf.Triple, wanted func(near, predicate, far rdf.Term, inverse bool) bool) (edges []graph.Edge) {
	terms := l.run.Terms
	add := func(near, predicate, far rdf.Term, inverse bool) {
		if wanted(near, predicate, far, inverse) {
			arc := graph.Arc{Predicate: terms.ID(predicate), To: terms.ID(far), Origin: l.origin, Inverse: inverse}
			edges = append(edges, graph.Edge{From: terms.ID(near), Arc: arc})
		}
	}
	for _, t := range triples {
		add(t.Subject, t.Predicate, t.Object, false)
		add(t.Object, t.Predicate, t.Subject, true)
	}
	return edges
}

// labelsOf returns labels that a node has. A failure only makes an explanation poorer, so it is no gap.
func (l *lane) labelsOf(ctx context.Context, id graph.ID) (labels []graph.Label) {
	node := l.run.Terms.Term(id)
	triples := l.blanks.of(node)
	if node.Kind() != rdf.KindBlank || l.server.Blanks.Kind(node) == protocol.Named {
		var known bool
		if triples, known = l.memo.recall(l.memo.labelsKey(node)); !known {
			if l.batches.down() != nil {
				return nil
			}
			a, err := l.transport.Labels(ctx, node)
			if err != nil {
				return nil
			}
			triples = a.Triples
			l.memo.remember(l.memo.labelsKey(node), triples, a.Provenance)
		}
	}
	for _, t := range triples {
		if label := (graph.Label{Predicate: t.Predicate, Inverse: t.Subject != node}); !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	return labels
}
