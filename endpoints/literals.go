package endpoints

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// literals deals with a server that spells literals in its own way.
//
// Where the question says true, the server may send "1"^^xsd:boolean. Whether those are one
// term is for the server to say, or the answer would depend on which end a search starts
// from. So it is asked once, and its literal is then given the question's spelling.
//
// A server may also fail to find a literal in the spelling that it sent. That is a gap.
type literals struct {
	run   *lookup.Run
	named map[string][]rdf.Term // the question's, by value

	mu    sync.Mutex
	same  map[[2]rdf.Term]bool    // by the server's literal and the question's
	links map[rdf.Term][]rdf.Term // predicates by which the server has led to a literal
}

// doubt is a triple whose object may be the server's spelling of a literal in the question.
type doubt struct {
	triple rdf.Triple
	ours   rdf.Term
}

func (d doubt) pair() [2]rdf.Term { return [2]rdf.Term{d.triple.Object, d.ours} }

func (s *literals) init(run *lookup.Run) {
	s.run, s.named, s.same, s.links = run, map[string][]rdf.Term{}, map[[2]rdf.Term]bool{}, map[rdf.Term][]rdf.Term{}
	for _, literal := range run.Literals {
		if value := roughValue(literal); value != "" && !slices.Contains(s.named[value], literal) {
			s.named[value] = append(s.named[value], literal)
		}
	}
}

// candidates calls each for every literal of the question that a triple's object may stand for.
// A subject that has the question's own literal too shows that the server tells them apart.
func (s *literals) candidates(triples []rdf.Triple, each func(i int, d doubt)) {
	if len(s.named) == 0 {
		return
	}
	var all map[rdf.Triple]bool
	for i, t := range triples {
		for _, ours := range s.named[roughValue(t.Object)] {
			if ours == t.Object {
				continue
			}
			if all == nil {
				all = map[rdf.Triple]bool{}
				for _, t := range triples {
					all[t] = true
				}
			}
			if !all[rdf.Triple{Subject: t.Subject, Predicate: t.Predicate, Object: ours}] {
				each(i, doubt{t, ours})
			}
		}
	}
}

// doubts returns what the server has yet to be asked about some triples.
func (s *literals) doubts(triples []rdf.Triple) (open []doubt) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.candidates(triples, func(_ int, d doubt) {
		if _, known := s.same[d.pair()]; !known && !slices.ContainsFunc(open, func(o doubt) bool { return o.pair() == d.pair() }) {
			open = append(open, d)
		}
	})
	return open
}

// respell returns the triples with the question's literals in place of the server's.
func (s *literals) respell(triples []rdf.Triple) []rdf.Triple {
	s.mu.Lock()
	defer s.mu.Unlock()
	respelt := triples
	if len(s.named) > 0 {
		respelt = slices.Clone(triples)
	}
	s.candidates(triples, func(i int, d doubt) {
		switch t := (rdf.Triple{Subject: d.triple.Subject, Predicate: d.triple.Predicate, Object: d.ours}); {
		case !s.same[d.pair()]:
		case respelt[i] == d.triple && !slices.Contains(s.run.Literals, d.triple.Object):
			respelt[i] = t
		default: // the question has the value in two spellings
			respelt = append(respelt, t)
		}
	})
	for _, t := range respelt {
		if t.Object.Kind() == rdf.KindLiteral && t.Object.Datatype() != xsd+"string" &&
			s.run.Alphabet.All().In.Has(t.Predicate) && !slices.Contains(s.links[t.Object], t.Predicate) {
			s.links[t.Object] = append(s.links[t.Object], t.Predicate)
			s.run.Ledger.Charge(protocol.TripleSize / 2)
		}
	}
	return respelt
}

var errLiteralLost = &client.Error{Reason: source.EndpointError, Detail: "the endpoint does not find this literal, although it sent it"}

// lost returns a flaw if an answer about a literal lacks a link that the server has sent.
func (s *literals) lost(q protocol.Question, triples []rdf.Triple) *client.Error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, p := range s.links[q.Node] {
		if q.Labels.In.Has(p) && !slices.ContainsFunc(triples, func(t rdf.Triple) bool { return t.Predicate == p }) {
			return errLiteralLost
		}
	}
	return nil
}

// settleDoubts asks the server which of an answer's literals are the question's. If it
// cannot say, the answer gets a flaw. An error ends the run.
func (l *lane) settleDoubts(ctx context.Context, a *protocol.Answer) error {
	for _, d := range l.literals.doubts(a.Triples) {
		key := l.memo.key("spelling", d.triple.Object.String()+" "+d.ours.String())
		found, known := l.memo.recall(key)
		if !known {
			check, err := l.check(ctx, d)
			if err != nil {
				return err
			}
			if check.Flaw != nil {
				a.Flaw = cmp.Or(a.Flaw, check.Flaw)
				continue
			}
			found = check.Triples
			l.memo.remember(key, found, check.Provenance)
		}
		l.literals.mu.Lock()
		l.literals.same[d.pair()] = len(found) > 0
		l.literals.mu.Unlock()
	}
	return nil
}

// check returns a doubt's triple in the question's spelling, if the server has it.
func (l *lane) check(ctx context.Context, d doubt) (a protocol.Answer, err error) {
	want := rdf.Triple{Subject: d.triple.Subject, Predicate: d.triple.Predicate, Object: d.ours}
	labels := graph.Labels{In: graph.Set[rdf.Term]{Members: []rdf.Term{want.Predicate}}}
	switch l.server.Blanks.Kind(want.Subject) {
	case protocol.Lost:
		return protocol.Answer{Flaw: errLostBlank}, nil
	case protocol.Described: // it cannot be named in a query, but has the same label in every answer
		err = l.batches.run(ctx, []job{{protocol.Question{Node: d.ours, Labels: labels}, func(got protocol.Answer) error { a = got; return nil }}})
	default:
		a, err = l.transport.Match(protocol.Pattern{From: []rdf.Term{d.ours}, Labels: labels, To: []rdf.Term{want.Subject}}).Next(ctx)
	}
	switch {
	case slices.Contains(a.Triples, want):
		return protocol.Answer{Triples: []rdf.Triple{want}, Provenance: a.Provenance}, err
	case a.Flaw == nil && (a.Rest != nil || slices.ContainsFunc(a.Triples, l.server.Blanks.HoldsLost)):
		a.Flaw = errLostBlank
	}
	a.Triples = nil
	return a, err
}
