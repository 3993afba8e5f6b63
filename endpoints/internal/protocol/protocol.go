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
	"github.com/ldwalk/ldwalk/rdf"
)

// Transport speaks to one server for one run. It is safe for concurrent use.
type Transport interface {
	// Limit returns the most questions that Ask should now be given, at least 1.
	Limit() int
	// Ask returns an answer for each question, or an error for them all: a
	// [*Refusal], or one that ends the run. With the second kind it may also
	// return the answers, as far as they were read.
	Ask(ctx context.Context, questions []Question) ([]Answer, error)
	// Survey returns triples of a node that show some of the labels that it has.
	// Their other ends mean nothing.
	Survey(ctx context.Context, node rdf.Term) (Answer, error)
}

// Server is what a transport is given.
type Server struct {
	URL    *url.URL
	API    bool // as in fetch.Request
	HTTP   *client.Session
	Ledger *ledger.Ledger
	Blanks Blanks
	Heard  func(http.Header) // if set, it is given the header of each SPARQL result
}

// Question asks for the triples of a node that have the given labels.
type Question struct {
	Node   rdf.Term
	Labels graph.Labels
}

// Answer is what a server said to a question.
type Answer struct {
	// Triples are those asked for, and all those of each [Described] blank node
	// that they lead to. Others may come along.
	Triples []rdf.Triple
	// Flaw says why some triples are missing, or all.
	Flaw *client.Error
	// Private says that some of it came from a private address.
	Private bool
	// Fleeting says that it is whole, but that asking again might get a better one.
	Fleeting bool
}

// Refusal is a failure that costs a batch, not the run.
type Refusal struct {
	Cause *client.Error
	// Smaller says that fewer questions might succeed.
	Smaller bool
	// Cut says that the server did its work, and only sent too little of it.
	Cut bool
	// Heavy lists questions that took up so much of a cut result that they are best asked alone.
	Heavy []int
}

func (r *Refusal) Error() string { return r.Cause.Error() }

// Triple returns the triple that an arc of node stands for.
func Triple(node, predicate rdf.Term, inverse bool, to rdf.Term) rdf.Triple {
	if inverse {
		return rdf.Triple{Subject: to, Predicate: predicate, Object: node}
	}
	return rdf.Triple{Subject: node, Predicate: predicate, Object: to}
}

// AsRefusal returns err as a *Refusal, or nil if it is none.
func AsRefusal(err error) *Refusal {
	r, _ := errors.AsType[*Refusal](err)
	return r
}
