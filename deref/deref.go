// Package deref is the Web as a source: an IRI leads to a document, and the
// document gives the IRI's edges.
//
// A run requests each URL at most once, whatever the number of nodes, fragments
// and redirects that lead to it. Of a document it keeps only the triples whose
// predicates it can use. A node is never renamed, and only its own document speaks
// for it, unless every document is trusted.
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
