// Package deref is the Web as a source: an IRI leads to a document, and the
// document gives the IRI's steps.
//
// # Who speaks for a node
//
//  1. Its own document, with all its pages. They are read as a search needs them.
//  2. The documents on the same site that this names for it, by rdfs:seeAlso and the
//     like: for an inverse step, and for a forward step that its own document lacks.
//     For a WebID, an inverse step also reads its Solid pod.
//  3. The documents that a step to it was read in, if it has nothing to fetch, or if it
//     is on their site and its own document failed or does not mention it.
//
// A document that is silent on a node may describe it by another name: with https for
// http, or as the IRI that it has moved to. [Options] widen or narrow these rules.
//
// # Guarantees
//
// A run requests each URL once, whatever the number of nodes, fragments and redirects
// that lead to it, unless the server refuses the Accept header or wants a cookie first.
// The answers of a complete run do not depend on the order of requests. A document
// cannot speak for another site's IRIs unless that site says so. A node is never
// renamed, and each step names the document that it was read in. A document or a page
// that cannot be read whole is a gap. Of the others, a run keeps only the triples whose
// predicates it can use.
//
// Documents often leave out incoming links, so a run that steps backwards has the note
// [source.InverseFromDocuments]. Package endpoints can supply those links.
package deref

import (
	"context"

	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// Options are the settings of the source. The zero value is ready to use.
type Options struct {
	// Follow says which documents are read for a node besides its own. It is FollowAuto if empty.
	Follow Follow
	// TrustAll makes every triple read count for both of its ends.
	TrustAll bool
	// NoShortcuts follows every redirect, also where its target can be foreseen.
	NoShortcuts bool
}

// Follow says which documents speak for a node.
type Follow string

// The ways to follow.
const (
	FollowAuto Follow = "auto" // its own with all its pages, and those that this names where they are needed
	FollowAll  Follow = "all"  // every document named for it, on any origin, for every step
	FollowOff  Follow = "off"  // the first page of its own alone; unread pages are a gap
)

// Web is a [source.Source]. It is safe for concurrent use.
type Web struct {
	hidden // a client.Web
}

type hidden = handle.Handle

// New returns the Web as c sees it. An error is a [*source.OptionError].
func New(c *fetch.Client, o Options) (*Web, error) {
	if err := option.OneOf("Follow", "way to follow", o.Follow, FollowAuto, FollowAll, FollowOff); err != nil {
		return nil, err
	}
	w := &Web{}
	handle.Set(w, &web{
		client: handle.Get[*client.Client](c), options: o, shortcuts: &shortcuts{},
	})
	return w, nil
}

// Steps implements [source.Source]. Within a run, also one whose source wraps w, it
// shares that run's documents and budget. Any other call stands alone, so it cannot
// follow a blank node.
func (w *Web) Steps(ctx context.Context, node rdf.Term, want source.Labels) ([]source.Step, error) {
	return lookup.Steps(ctx, handle.Get[lookup.Source](w), node, want)
}
