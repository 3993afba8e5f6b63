// Package fragments asks a Triple Pattern Fragments server about one node at a
// time, through the search form that the server itself gives.
package fragments

import (
	"context"
	"net/url"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Transport implements [protocol.Transport].
type Transport struct {
	protocol.Server

	turn    chan struct{} // holds a token while the fields below are in use
	form    *form
	formURL *url.URL
	noForm  *client.Error
}

// New returns a transport that has not read the form yet.
func New(s protocol.Server) *Transport { return &Transport{Server: s, turn: make(chan struct{}, 1)} }

// Limit implements [protocol.Transport].
func (*Transport) Limit() int { return 1 }

// Ask implements [protocol.Transport].
func (t *Transport) Ask(ctx context.Context, questions []protocol.Question) ([]protocol.Answer, error) {
	answers := make([]protocol.Answer, len(questions))
	for n, q := range questions {
		for _, pattern := range patterns(q) {
			err := t.read(ctx, pattern, true, &answers[n])
			if answers[n].Flaw = client.AsError(err); answers[n].Flaw != nil {
				break
			}
			if err != nil && len(answers[n].Triples) > 0 {
				answers[n].Flaw = &client.Error{Reason: source.Truncated, Detail: "not all pages were read: " + err.Error()}
				n++
			}
			if err != nil {
				return answers[:n], err
			}
		}
	}
	return answers, nil
}

// Survey implements [protocol.Transport].
func (t *Transport) Survey(ctx context.Context, node rdf.Term) (answer protocol.Answer, err error) {
	labels := graph.AllLabels()
	labels.Out.Except = node.Kind() != rdf.KindLiteral
	for _, pattern := range patterns(protocol.Question{Node: node, Labels: labels}) {
		if err := t.read(ctx, pattern, false, &answer); err != nil {
			return answer, err
		}
	}
	return answer, nil
}

// fewPredicates is the most that are asked for one by one going forwards. Past it,
// all of a node's outgoing triples are likely to take fewer pages.
const fewPredicates = 3

func patterns(q protocol.Question) (all [][3]rdf.Term) {
	for side, wanted := range []graph.Set[rdf.Term]{q.Labels.Out, q.Labels.In} {
		predicates := wanted.Members
		if wanted.Except || side == 0 && len(predicates) > fewPredicates {
			predicates = []rdf.Term{{}}
		}
		for _, p := range predicates {
			pattern := [3]rdf.Term{1: p}
			pattern[2*side] = q.Node
			all = append(all, pattern)
		}
	}
	return all
}

// read adds the triples that match a pattern to the answer: those of all pages, or of the first.
func (t *Transport) read(ctx context.Context, pattern [3]rdf.Term, all bool, answer *protocol.Answer) error {
	f, at, err := t.searchForm(ctx)
	if err != nil {
		return err
	}
	visited := map[string]bool{}
	for link := f.fill(pattern); link != ""; {
		if at, err = t.HTTP.Resolve(at, link); err != nil {
			return unusable("a fragment's link: %v", err)
		}
		if visited[at.String()] {
			return unusable("the pages of a fragment go round in a loop")
		}
		visited[at.String()] = true
		p, err := t.get(ctx, at)
		if err != nil {
			return err
		}
		t.Ledger.EndpointQueries.Add(1)
		var data []rdf.Triple
		if data, link, err = p.split(f); err != nil {
			return err
		}
		t.Ledger.Triples.Add(int64(len(data)))
		matches := t.matches(data, pattern, at)
		answer.Triples, answer.Private, at = append(answer.Triples, matches...), answer.Private || p.resp.Private, p.url
		switch {
		case link == "" || !all:
			return nil
		case len(matches) == 0 && len(data) > 0:
			// A server takes a term that it cannot parse for a variable, and would page through all that it has.
			return unusable("the server did not understand the pattern")
		case t.Ledger.TriplesSpent():
			return ledger.StopMaxTriples
		}
	}
	return nil
}

// matches returns the triples of a page that fit a pattern.
func (t *Transport) matches(data []rdf.Triple, pattern [3]rdf.Term, page *url.URL) (triples []rdf.Triple) {
	for _, triple := range data {
		terms, fits := [3]rdf.Term{triple.Subject, triple.Predicate, triple.Object}, true
		for place, want := range pattern {
			switch got := terms[place]; {
			case want.IsZero() && got.Kind() == rdf.KindBlank:
				terms[place] = t.Blanks.Lose(page.String(), got)
			case !want.IsZero():
				fits = fits && got == want
			}
		}
		if fits {
			triples = append(triples, rdf.Triple{Subject: terms[0], Predicate: terms[1], Object: terms[2]})
		}
	}
	return triples
}

// searchForm returns the form, and the URL that it was read at. It is requested once in a run.
func (t *Transport) searchForm(ctx context.Context) (*form, *url.URL, error) {
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return nil, nil, context.Cause(ctx)
	}
	if t.form == nil && t.noForm == nil {
		p, err := t.get(ctx, t.URL)
		if t.noForm = client.AsError(err); err != nil {
			return nil, nil, err
		}
		if t.form, t.formURL = findForm(p.url.String(), p.quads), p.url; t.form == nil {
			t.noForm = unusable("there is no search form for triple patterns; is this a fragments server?")
		} else if p.resp.Keep != nil {
			p.resp.Keep()
		}
	}
	if t.noForm != nil {
		return nil, nil, t.noForm
	}
	return t.form, t.formURL, nil
}
