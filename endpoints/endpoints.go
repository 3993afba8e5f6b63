// Package endpoints is SPARQL endpoints and Triple Pattern Fragments as sources: on
// their own ([New]), or behind the documents of the Web ([WithFallbacks]).
//
// # Guarantees
//
// A result counts as whole only on evidence. One that the server cut short, with a sign
// or without, is split or paged until it is whole, or else is a gap.
//
// An endpoint is only sent SELECT queries, with no property path, and no term can change
// the query around it. In a run it is asked about hundreds of nodes at once, in batches of
// a size that it copes with. A node's links are read page by page, and no further than
// the search wants them.
//
// The server decides which literals are the same, whichever end a step starts from.
//
// Answers are cached for each node and predicate, for as long as their responses allow.
//
// # Caveats
//
// A call of Steps outside a run asks about one node, and reads all its pages. Most servers
// label a blank node for one response only; a chain of more than twelve is then a gap.
package endpoints

import (
	"context"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/endpoints/internal/publishers"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Endpoint is a [source.Source] that asks one endpoint about every node. It is safe for concurrent use.
type Endpoint struct {
	hidden // an *endpoint
}

type hidden = handle.Handle

// New returns the SPARQL endpoint at a URL or, after "tpf@", the Triple Pattern
// Fragments there. From then on c may reach that origin even if it is private, and
// sends it any credentials in the URL. An error is a [*source.OptionError].
func New(c *fetch.Client, address string) (*Endpoint, error) {
	inner := handle.Get[*client.Client](c)
	a, err := protocol.ParseAddress(address)
	if err == nil {
		err = inner.Name(a.Written())
	}
	if err != nil {
		return nil, option.Errorf("Endpoints", "Endpoints: %v", err)
	}
	builtIn, err := publishers.Load("")
	if err != nil {
		return nil, err
	}
	inner.SetPaces(builtIn.Paces())
	e := &Endpoint{}
	handle.Set(e, &endpoint{a, inner})
	return e, nil
}

// Steps implements [source.Source].
func (e *Endpoint) Steps(ctx context.Context, node rdf.Term, want source.Labels) ([]source.Step, error) {
	return lookup.Steps(ctx, handle.Get[lookup.Source](e), node, want)
}

// String returns the endpoint's address, without credentials.
func (e *Endpoint) String() string {
	a := handle.Get[*endpoint](e).address
	if a.Fragments {
		return "tpf@" + a.String()
	}
	return a.String()
}

// Symmetric implements [source.Symmetric].
func (e *Endpoint) Symmetric() bool { return true }

// Options say which endpoints stand behind which documents. The zero value goes by the
// built-in table of publishers, and by what sites announce with VoID.
type Options struct {
	// Fallbacks gives, for a prefix of IRIs, the endpoints that know more of them than
	// their documents say, written as for [New].
	Fallbacks map[string][]string
	// Mode says when they are asked. If empty, a publisher's preferred mode applies, or else Auto.
	Mode Mode
	// Publishers names a file that adds to the built-in table of publishers, or overrides it.
	Publishers string
	// Beside lists endpoints that are in one union with this source, so that none is asked twice.
	Beside []*Endpoint
}

// Mode says when a fallback endpoint is asked.
type Mode string

// The modes.
const (
	Auto     Mode = "auto"     // for inverse steps, and where the document failed
	Always   Mode = "always"   // as well as the document, for every step
	First    Mode = "first"    // instead of the document
	Cheapest Mode = "cheapest" // it or the document, whichever is expected to answer sooner
	Off      Mode = "off"
)

// Web is a [source.Source] that reads documents, and asks their publishers' endpoints
// for what they lack. It is safe for concurrent use.
type Web struct {
	hidden // a *fallbacks
}

// WithFallbacks returns the Web with endpoints behind it. They are asked through the client that web has.
func WithFallbacks(web *deref.Web, o Options) (*Web, error) {
	if err := option.OneOf("FallbackMode", "fallback mode", o.Mode, Auto, Always, First, Cheapest, Off); err != nil {
		return nil, err
	}
	documents := handle.Get[client.Web](web)
	d, err := newDirectory(o, documents.Client().Config().Mirrors)
	if err == nil {
		err = d.introduce(documents.Client())
	}
	if err != nil {
		return nil, err
	}
	w := &Web{}
	handle.Set(w, &fallbacks{documents, d})
	return w, nil
}

// Steps implements [source.Source], as [deref.Web.Steps] does.
func (w *Web) Steps(ctx context.Context, node rdf.Term, want source.Labels) ([]source.Step, error) {
	return lookup.Steps(ctx, handle.Get[lookup.Source](w), node, want)
}
