package deref

import (
	"context"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// ReadDocument implements [lookup.DocumentReader].
func (w *web) ReadDocument(ctx context.Context, account *lookup.Account, url string, each func(rdf.Triple)) (whole bool, err error) {
	run := lookup.NewRun(graph.Labels{Out: graph.AllLabels().Out}, account.Ledger, 1)
	run.Account = account
	s := w.session(run)
	defer func() {
		account.Ledger.Charge(-s.stored - s.contexts.size.Load() - int64(s.bodies.size) - meetingSize*int64(s.met.count))
	}()

	// The reading has no more to do than find the pages.
	r, out := s.newReading(lookup.Ask{Node: s.urlID(url), Want: lookup.Forward}), &outcome{}
	r.concluded = true
	r.queue(r.ask.Node, part{want: lookup.Forward}, out)
	for i := 0; i < len(out.next); i++ {
		p := out.next[i]
		found, err := s.fetchChain(ctx, p.url, purpose{node: r.ask.Node, part: true})
		if err != nil {
			return false, err
		}
		if last := found[len(found)-1]; p.unsure && last.failure() == nil && !r.isPage(last, p) {
			continue
		}
		r.read(found, p, out)
		out.Edges = out.Edges[:0]
		for _, d := range slices.DeleteFunc(found, func(d *document) bool { return d.failure() != nil }) {
			for n := range d.triples {
				each(rdf.Triple{Subject: run.Terms.Term(d.at(n, subject)), Predicate: run.Terms.Term(d.at(n, predicate)), Object: run.Terms.Term(d.at(n, object))})
			}
		}
	}
	return out.Whole(), nil
}
