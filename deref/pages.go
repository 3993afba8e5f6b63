package deref

import (
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// turnPage takes the members that hang on the pages which d holds, and queues the pages
// that d leads to. It was read as the part p.
func (r *reading) turnPage(d *document, p *part, out *outcome) {
	var holders []graph.ID
	if p.later && p.gathers {
		holders = append(holders, p.url, d.url)
	}
	links, renamed := r.pagesFor(d, p)
	for _, l := range links {
		if l.Relation == shownPage && isWebIRI(r.run.Terms.Term(l.Target)) {
			r.firstVisit(l.Target, p.role)
		}
	}
	for _, l := range links {
		next := r.pageAfter(d, p, l)
		switch {
		case next.gathers && l.Relation == pageHolder:
			holders, r.spoken = append(holders, l.Target), true
		case next.gathers && renamed:
			holders = append(holders, l.About)
		case next.gathers && !p.later && l.About == graph.None:
			holders = append(holders, d.url)
		}
		if next.want == 0 || l.Relation != toPage && (l.Relation != toView || p.later) {
			continue
		}
		if r.follow != FollowOff {
			r.queue(l.Target, next, out)
		} else if url, _, _ := r.urlOf(l.Target); url != d.url {
			out.Partial = true
			r.run.Ledger.Gap(ledger.Gap{Node: r.term().String(), URL: r.text(d.url), Reason: source.UnreadPages, Detail: "only the first page was read"})
		}
	}
	for i, holder := range holders {
		if !slices.Contains(r.names, holder) && !slices.Contains(holders[:i], holder) {
			r.take(d, holder, p.want&lookup.Forward, out, func(e graph.Edge) bool {
				return predicates[r.run.Terms.Term(e.Predicate)].isMembership()
			})
		}
	}
}

// pagesFor returns the links of d to pages of what p is read for. A later page may know
// its collection by another name alone, which renamed reports.
func (r *reading) pagesFor(d *document, p *part) (links []pageLink, renamed bool) {
	if d.details == nil {
		return nil, false
	}
	all := d.details.links.pages
	for _, l := range all {
		switch {
		case slices.Contains(r.names, l.About):
		case p.role == inPlace:
			continue
		case l.About == graph.None, l.About == p.collection, l.home == p.first, p.role != own && l.FromHere, p.later && l.FromHere:
		default:
			continue
		}
		links = append(links, l)
	}
	if !p.later || len(all) == 0 || slices.ContainsFunc(all, func(l pageLink) bool { return l.About != all[0].About }) {
		return links, false
	}
	if _, mentioned := r.nameIn(d); mentioned || all[0].About == graph.None || all[0].About == p.collection {
		return links, false
	}
	return all, true
}

// pageAfter returns the part for a page that l leads to, without its URL.
func (r *reading) pageAfter(d *document, p *part, l pageLink) part {
	next := *p
	next.later, next.unsure = true, l.Header
	named := slices.Contains(r.names, l.About)
	if !p.later {
		next.collection = l.About
		next.gathers = p.role == own && l.About == graph.None && !strings.Contains(r.term().Value(), "#") || p.role <= inPlace && named
	}
	if p.role == inPlace {
		next.role = own
	}
	switch {
	case p.role > inPlace:
	case l.ItemsOnly && !next.gathers:
		next.want = 0
	case l.ItemsOnly:
		next.want &= r.itemLabels()
	case !named && d.lists(r.term()) && d.has(r.term(), r.ask.Node, subject):
		next.want &= lookup.Backward // a member is described on the page that lists it
	}
	return next
}

// itemLabels returns the labels that a page of an ActivityStreams collection adds to it.
func (s *session) itemLabels() (m lookup.Mask) {
	alphabet := s.run.Alphabet
	for _, namespace := range [...]string{activityStreams, iiifStreams} {
		for _, l := range [...]graph.Label{{Predicate: rdf.IRI(namespace + "items")}, {Predicate: rdf.IRI(namespace + "partOf"), Inverse: true}} {
			if alphabet.All().Has(l.Predicate, l.Inverse) {
				m |= alphabet.Bit(s.run.Terms.ID(l.Predicate), l.Inverse)
			}
		}
	}
	return m
}

// isPage reports whether d, to which a Link header led as the next, is a page of the
// same document. It may as well be the next article, which describes itself.
func (r *reading) isPage(d *document, p *part) bool {
	var typed, holds bool
	if d.details != nil {
		for _, l := range d.details.links.pages {
			typed = typed || l.FromHere && (l.Relation == shownPage || !l.Header)
			holds = holds || l.FromHere && l.Relation == pageHolder
		}
	}
	describes := func(id graph.ID) bool { return d.has(r.run.Terms.Term(id), id, subject) }
	if typed || len(d.data) == 0 || slices.ContainsFunc(r.names, describes) || p.role != own && describes(p.first) {
		return true
	}
	stem, _, _ := strings.Cut(r.text(p.first), "?")
	rest, under := strings.CutPrefix(r.text(p.url), strings.TrimSuffix(stem, "/"))
	under = under && strings.IndexAny(rest, "?/.;") == 0
	if describes(d.url) || describes(p.url) {
		return under && holds
	}
	_, mentioned := r.nameIn(d)
	return under || mentioned
}
