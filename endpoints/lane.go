package endpoints

import (
	"context"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/endpoints/internal/fragments"
	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/endpoints/internal/selects"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// lane is one endpoint in one run.
type lane struct {
	run      *lookup.Run
	server   protocol.Server
	name     string
	host     string
	origin   graph.Origin
	memo     memo
	batches  *batcher
	trustAll bool // as in Web

	mu        sync.Mutex
	described map[rdf.Term][]rdf.Triple // blank nodes that came with all their triples
}

// newLane returns a lane. api is as in [client.Request].
func newLane(a protocol.Address, api bool, client *client.Client, run *lookup.Run) *lane {
	http := client.Open(run.Account)
	server := protocol.Server{URL: a.URL, API: api, HTTP: http, Ledger: run.Ledger, Blanks: protocol.NewBlanks(a.String())}
	return &lane{
		run: run, server: server, name: a.String(), host: http.Host(a.URL.String()), origin: run.Terms.OriginOf(a.String()),
		memo: newMemo(client, http, a.URL), batches: newBatcher(transport(a, server)),
		described: map[rdf.Term][]rdf.Triple{},
	}
}

func transport(a protocol.Address, s protocol.Server) protocol.Transport {
	if a.Fragments {
		return fragments.New(s)
	}
	return selects.New(s)
}

// task returns the task for an ask, unless the endpoint can have nothing to say.
func (l *lane) task(ask lookup.Ask) (lookup.Task, bool) {
	switch node := l.run.Terms.Term(ask.Node); {
	case node.Kind() == rdf.KindLiteral:
		ask.Want &= lookup.Backward
	case node.Kind() == rdf.KindBlank && l.server.Blanks.Kind(node) == protocol.Foreign:
		ask.Want = 0
	}
	return lookup.Task{Ask: ask, Lane: l, Key: ask.Node}, ask.Want != 0
}

func (l *lane) Name() string { return l.name }

func (l *lane) Capacity() lookup.Capacity {
	c := l.server.HTTP.Capacity(l.host)
	c.Batch = l.batches.limit()
	return c
}

// InHand looks in the memo too. That may read a file, but it keeps what is known
// from waiting for the endpoint's pace, and from taking a place in a batch.
func (l *lane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	node := l.run.Terms.Term(ask.Node)
	switch l.server.Blanks.Kind(node) {
	case protocol.Described:
		l.mu.Lock()
		defer l.mu.Unlock()
		return lookup.Result{Edges: l.edges(ask, l.described[node])}, true
	case protocol.Lost:
		why := &client.Error{Reason: source.BlankNode, Detail: "the endpoint cannot be asked about this blank node"}
		return l.result(ask, protocol.Answer{Flaw: why}), true
	}
	var known protocol.Answer
	for _, p := range l.parts(ask.Want) {
		triples, ok := l.memo.recall(l.memo.edgesKey(node, p))
		if !ok {
			return lookup.Result{}, false
		}
		known.Triples = append(known.Triples, triples...)
	}
	l.countRecall(known.Triples)
	return l.result(ask, known), true
}

func (l *lane) countRecall(triples []rdf.Triple) {
	l.run.Ledger.CacheHits.Add(1)
	l.run.Ledger.Triples.Add(int64(len(triples)))
}

func (l *lane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	var jobs []job
	for i, ask := range asks {
		question := protocol.Question{Node: l.run.Terms.Term(ask.Node)}
		var known []rdf.Triple
		all := l.parts(ask.Want)
		missing := slices.DeleteFunc(slices.Clone(all), func(p part) bool {
			triples, ok := l.memo.recall(l.memo.edgesKey(question.Node, p))
			known = append(known, triples...)
			return ok
		})
		if len(missing) < len(all) {
			l.countRecall(known)
		}
		for _, p := range missing {
			question.Labels = question.Labels.Union(p.labels)
		}
		done := func(a protocol.Answer) {
			if a.Flaw == nil {
				l.remember(question.Node, missing, a)
			}
			a.Triples = append(known, a.Triples...)
			deliver(i, l.result(ask, a))
		}
		if len(missing) == 0 {
			done(protocol.Answer{})
			continue
		}
		jobs = append(jobs, job{question, done})
	}
	return l.batches.run(ctx, jobs)
}

// remember keeps each part of an answer by itself, with the blank nodes that it leads to.
func (l *lane) remember(node rdf.Term, parts []part, a protocol.Answer) {
	about := l.descriptions(a.Triples)
	for _, p := range parts {
		if a.Fleeting {
			p.key += " fleeting" // never recalled, but a recording's graph must have it
		}
		var triples []rdf.Triple
		for _, t := range a.Triples {
			if t.Subject == node && p.labels.Out.Has(t.Predicate) || t.Object == node && p.labels.In.Has(t.Predicate) {
				triples = append(triples, t)
			}
		}
		seen := map[rdf.Term]bool{}
		for n := 0; n < len(triples) && len(about) > 0; n++ {
			for _, end := range []rdf.Term{triples[n].Subject, triples[n].Object} {
				if !seen[end] {
					seen[end], triples = true, append(triples, about[end]...)
				}
			}
		}
		l.memo.remember(l.memo.edgesKey(node, p), triples, a.Private)
	}
}

// descriptions returns the triples of each described blank node.
func (l *lane) descriptions(triples []rdf.Triple) map[rdf.Term][]rdf.Triple {
	about := map[rdf.Term][]rdf.Triple{}
	for _, t := range triples {
		for _, end := range [...]rdf.Term{t.Subject, t.Object} {
			if l.server.Blanks.Kind(end) == protocol.Described {
				about[end] = append(about[end], t)
			}
		}
	}
	return about
}

// result turns an answer into edges, and puts on record what is amiss.
func (l *lane) result(ask lookup.Ask, a protocol.Answer) lookup.Result {
	l.mu.Lock()
	for blank, triples := range l.descriptions(a.Triples) {
		if l.described[blank] == nil {
			l.described[blank] = triples
		}
	}
	l.mu.Unlock()
	r := lookup.Result{Edges: l.edges(ask, a.Triples)}
	if a.Flaw != nil {
		gap := a.Flaw.Gap(l.run.Terms.Term(ask.Node).String())
		gap.URL = l.name
		l.run.Ledger.Gap(gap)
		r.Failed, r.Partial = len(r.Edges) == 0, len(r.Edges) > 0
	}
	return r
}

// edges returns the edges among the triples that were asked for, or, if all are trusted, that the run can use.
func (l *lane) edges(ask lookup.Ask, triples []rdf.Triple) (edges []graph.Edge) {
	terms, labels := l.run.Terms, l.run.Alphabet.Labels(ask.Want)
	node := terms.Term(ask.Node)
	add := func(near, predicate, far rdf.Term, inverse bool) {
		if near == node && labels.Has(predicate, inverse) || l.trustAll && l.run.Alphabet.All().Has(predicate, inverse) {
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

// survey returns labels that a node has. A failure only makes an explanation poorer, so it is no gap.
func (l *lane) survey(ctx context.Context, id graph.ID) (labels []graph.Label) {
	node := l.run.Terms.Term(id)
	l.mu.Lock()
	triples, known := l.described[node]
	l.mu.Unlock()
	if !known && (node.Kind() != rdf.KindBlank || l.server.Blanks.Kind(node) == protocol.Named) {
		if triples, known = l.memo.recall(l.memo.labelsKey(node)); !known {
			a, err := l.batches.transport.Survey(ctx, node)
			if err != nil {
				return nil
			}
			triples = a.Triples
			l.memo.remember(l.memo.labelsKey(node), triples, a.Private)
		}
	}
	for _, t := range triples {
		if label := (graph.Label{Predicate: t.Predicate, Inverse: t.Subject != node}); !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	return labels
}

// describes reports whether the lane has the triples of a blank node.
func (l *lane) describes(blank rdf.Term) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.described[blank] != nil
}
