// Package fragments asks a Triple Pattern Fragments server about one node at a
// time, through the search form that the server itself gives.
package fragments

import (
	"context"
	"net/url"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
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
func (t *Transport) Ask(ctx context.Context, questions []protocol.Question) (answers []protocol.Answer, err error) {
	for _, q := range questions {
		answer, err := t.Match(protocol.Pattern{From: []rdf.Term{q.Node}, Labels: q.Labels}).Next(ctx)
		if err != nil {
			return answers, err
		}
		answers = append(answers, answer)
	}
	return answers, nil
}

// Labels implements [protocol.Transport].
func (t *Transport) Labels(ctx context.Context, node rdf.Term) (protocol.Answer, error) {
	answer, err := t.Match(protocol.Pattern{From: []rdf.Term{node}, Labels: graph.AllLabels()}).Next(ctx)
	if err == nil && answer.Flaw != nil {
		err = &protocol.Refusal{Cause: answer.Flaw}
	}
	return answer, err
}

const (
	// fewPredicates is the most that are asked for one by one going forwards. Past it,
	// all of a node's outgoing triples are likely to take fewer pages.
	fewPredicates = 3
	// atOnce is how many fragments give a page for one page of an answer.
	atOnce = 8
)

// Match implements [protocol.Transport]. Pairs are asked for one by one if one side is
// a single node. Otherwise the far ends are left open, and the caller picks among them.
func (t *Transport) Match(p protocol.Pattern) protocol.Pager {
	from, to := p.From, []rdf.Term{{}}
	if from == nil {
		from = to
	}
	if len(p.From) == 1 && p.To != nil || len(p.To) == 1 {
		to = p.To
	}
	pages := &pager{Transport: t, visited: map[string]bool{}}
	for side, wanted := range []graph.Set[rdf.Term]{p.Labels.Out, p.Labels.In} {
		predicates := wanted.Members
		if wanted.Except || side == 0 && len(predicates) > fewPredicates && p.From != nil {
			predicates = []rdf.Term{{}}
		}
		for _, near := range from {
			for _, far := range to {
				for _, predicate := range predicates {
					if triple := protocol.Triple(near, predicate, side == 1, far); triple.Subject.IsZero() || protocol.CanBeSubject(triple.Subject) {
						pages.open = append(pages.open, &fragment{pattern: [3]rdf.Term{triple.Subject, predicate, triple.Object}})
					}
				}
			}
		}
	}
	return pages
}

// fragment is a triple pattern, and how far it has been read.
type fragment struct {
	pattern [3]rdf.Term
	at      *url.URL // the last page, or nil
	next    string
}

// pager reads the pages of some fragments in turn.
type pager struct {
	*Transport
	open    []*fragment
	visited map[string]bool
}

func (p *pager) Next(ctx context.Context) (answer protocol.Answer, err error) {
	for range min(len(p.open), atOnce) {
		f := p.open[0]
		err := p.read(ctx, f, &answer)
		if answer.Flaw = client.AsError(err); answer.Flaw != nil {
			return answer, nil
		}
		if err != nil {
			return answer, err
		}
		if p.open = p.open[1:]; f.next != "" {
			p.open = append(p.open, f)
		}
	}
	if len(p.open) > 0 {
		answer.Rest = p
	}
	return answer, nil
}

// read adds the next page of a fragment to the answer.
func (p *pager) read(ctx context.Context, f *fragment, answer *protocol.Answer) error {
	if slices.ContainsFunc(f.pattern[:], func(t rdf.Term) bool { return t.Kind() == rdf.KindTriple || t.Direction() != "" }) {
		return unusable("a fragments server cannot be asked about a term of RDF 1.2")
	}
	form, formURL, err := p.searchForm(ctx)
	if err != nil {
		return err
	}
	first := f.at == nil
	if first {
		f.at, f.next = formURL, form.fill(f.pattern)
	}
	at, err := p.HTTP.Resolve(f.at, f.next)
	if err != nil {
		return unusable("a fragment's link: %v", err)
	}
	if p.visited[at.String()] && !first {
		return unusable("the pages of a fragment go round in a loop")
	}
	p.visited[at.String()] = true
	page, err := p.get(ctx, at)
	if err != nil {
		return err
	}
	p.Ledger.EndpointQueries.Add(1)
	var data []rdf.Triple
	if data, f.next, err = page.split(form); err != nil {
		return err
	}
	p.Ledger.Triples.Add(int64(len(data)))
	matches := p.matches(data, f.pattern, at)
	answer.Triples, f.at = append(answer.Triples, matches...), page.url
	answer.Add(protocol.ProvenanceOf(page.resp))
	if f.next != "" && len(matches) == 0 && len(data) > 0 {
		// A server takes a term that it cannot parse for a variable, and would page through all that it has.
		return unusable("the server did not understand the pattern")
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
