// Package protocol is the contract between an endpoint's lane, which batches and
// remembers, and the transports that speak to servers.
package protocol

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/sparqlclient"
	"github.com/ldwalk/ldwalk/rdf"
)

// Transport speaks to one server for one run. It is safe for concurrent use. An error
// is a [*Refusal] or a [*Cut], or else ends the run.
type Transport interface {
	// Limit returns the most questions that Ask should now be given, at least 1.
	Limit() int
	// Ask returns an answer for each question, or an error for them all. With one
	// that ends the run it may also return the answers, as far as they were read.
	Ask(ctx context.Context, questions []Question) ([]Answer, error)
	// Match returns the triples of a pattern. It does no I/O itself.
	Match(p Pattern) Pager
	// Labels returns triples of a node that show some of the labels that it has.
	// Their other ends mean nothing.
	Labels(ctx context.Context, node rdf.Term) (Answer, error)
}

// Joiner is a Transport to a server that counts and joins.
type Joiner interface {
	// Degrees is as in graph.Matcher.
	Degrees(ctx context.Context, nodes []rdf.Term, labels graph.Labels, limit int) ([]int, Provenance, error)
	// Count is as in graph.Matcher.
	Count(ctx context.Context, p Pattern, limit int) (int, Provenance, error)
	// Between is as in graph.Matcher.
	Between(ctx context.Context, from []rdf.Term, steps []graph.Labels, to []rdf.Term, limit int) ([][]graph.Step, Provenance, error)
	// LookAhead asks the questions, which are about IRIs, and those that their answers
	// will lead to. It returns the answers that are whole, and how many rows came.
	LookAhead(ctx context.Context, questions []Question, plan Plan) (whole []Answered, rows int, err error)
}

// Plan says how far to look ahead.
type Plan struct {
	// Next returns the labels that will be wanted of a node that a label leads to.
	Next func(graph.Label) graph.Labels
	// Rows bounds the rows for each set of predicates at each step, from the first.
	Rows []int
}

// Server is what a transport is given.
type Server struct {
	URL    *url.URL
	API    bool // as in client.Request
	HTTP   *client.Session
	Ledger *ledger.Ledger
	Blanks Blanks
	// Languages are as in lookup.Run.
	Languages []string
	Heard     func(http.Header) // if set, it is given the header of each SPARQL result
}

// Question asks for the triples of a node that have the given labels.
type Question struct {
	Node   rdf.Term
	Labels graph.Labels
}

// Pattern is a graph.Pattern in terms.
type Pattern struct {
	From   []rdf.Term
	Labels graph.Labels
	To     []rdf.Term
}

// Answer is what a server said to a question, or one page of that.
type Answer struct {
	// Triples are those asked for, and all those of each [Described] blank node
	// that they lead to. Others may come along.
	Triples []rdf.Triple
	// Rest, if set, gives the triples that are still to come.
	Rest Pager
	// Flaw says why some triples are missing, or all.
	Flaw *client.Error
	// Fleeting says that it is whole, but that asking again might get a better one.
	Fleeting bool
	Provenance
}

// Answered is a question with its answer.
type Answered struct {
	Question
	Answer
}

// Pager reads a long answer. It is for one goroutine at a time.
type Pager interface {
	// Next returns a page, which may repeat triples. A failure is the Flaw of the last
	// page. An error ends the run.
	Next(ctx context.Context) (Answer, error)
}

// Provenance is what the responses behind an answer allow to be done with it.
type Provenance struct {
	Private   bool // one of them came from a private address
	Freshness client.Freshness
}

// ProvenanceOf returns that of one response.
func ProvenanceOf(resp *client.Response) Provenance {
	return Provenance{resp.Private, resp.Freshness()}
}

// Add takes in further responses.
func (p *Provenance) Add(q Provenance) {
	p.Private, p.Freshness = p.Private || q.Private, p.Freshness.And(q.Freshness)
}

// Refusal is a failure that costs a batch, not the run.
type Refusal = sparqlclient.Refusal

// AsRefusal returns the *Refusal in err, or nil if there is none.
func AsRefusal(err error) *Refusal { return sparqlclient.AsRefusal(err) }

// Cut is a Refusal by a server that did its work, of which too little was sent.
type Cut struct {
	*Refusal
	// Heavy lists questions that took up so much of the result that they are best asked alone.
	Heavy []int
}

func (c *Cut) Unwrap() error { return c.Refusal }

// AsCut returns err as a *Cut, or nil if it is none.
func AsCut(err error) *Cut {
	c, _ := errors.AsType[*Cut](err)
	return c
}

// Triple returns the triple that an arc of node stands for.
func Triple(node, predicate rdf.Term, inverse bool, to rdf.Term) rdf.Triple {
	if inverse {
		return rdf.Triple{Subject: to, Predicate: predicate, Object: node}
	}
	return rdf.Triple{Subject: node, Predicate: predicate, Object: to}
}

// CanBeSubject reports whether a term can have arcs that go forwards.
func CanBeSubject(t rdf.Term) bool { return t.Kind() == rdf.KindIRI || t.Kind() == rdf.KindBlank }

// TripleSize is about what a triple takes in memory, in a list and a set, for the run's ledger.
const TripleSize = 250

// Reserver returns a function for syntax.Options.Reserve that charges a run for what a parser
// holds, and one that gives it all back.
func Reserver(ctx context.Context, book *ledger.Ledger) (reserve func(bytes int) error, release func()) {
	var held int64
	return func(bytes int) error {
		held += int64(bytes)
		book.Charge(int64(bytes))
		return context.Cause(ctx)
	}, func() { book.Charge(-held) }
}
