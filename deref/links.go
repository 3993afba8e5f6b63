package deref

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/weblink"
	"github.com/ldwalk/ldwalk/rdf"
)

// link is what a document says of another that may speak for a node. Its terms are
// keys while it is read or sent, and IDs in a run.
type link[T any] struct {
	Relation relation
	About    T // the collection, node or class; the zero T if the document names none
	Target   T

	ItemsOnly bool // as in vocabularies
	FromHere  bool // it leaves a page that has this document's URL
	Header    bool // it is from a Link header
}

type relation uint8

const (
	toPage     relation = iota // a page to read
	toView                     // the same, but only from the collection's own document
	shownPage                  // a page that this document holds
	pageHolder                 // a page on which members hang

	toDescription
	toStorage
	toTypeIndex
	toIncoming // a collection of the things that link to About

	toInstances // of the class About
	toContained
	toItem
)

// links are those of one document.
type links struct {
	pages  []pageLink
	named  []link[graph.ID] // sorted by About
	listed []link[graph.ID]
}

type pageLink struct {
	link[graph.ID]
	home graph.ID // the URL of the collection's own document
}

// namedFor returns the links that the document has for a node.
func (l *links) namedFor(node graph.ID) []link[graph.ID] {
	from, _ := slices.BinarySearchFunc(l.named, node, func(l link[graph.ID], node graph.ID) int { return cmp.Compare(l.About, node) })
	to := from
	for to < len(l.named) && l.named[to].About == node {
		to++
	}
	return l.named[from:to]
}

func (l *links) count() int { return len(l.pages) + len(l.named) + len(l.listed) }

func withTerms[A, B any](l link[A], f func(A) B) link[B] {
	return link[B]{l.Relation, f(l.About), f(l.Target), l.ItemsOnly, l.FromHere, l.Header}
}

// linksOf gives the links that were read their IDs.
func (s *session) linksOf(read []link[string]) (all links) {
	for _, keys := range read {
		switch l := withTerms(keys, func(key string) graph.ID { return s.run.Terms.ID(rdf.FromKey(key)) }); {
		case l.Relation <= pageHolder:
			page := pageLink{link: l}
			if isWebIRI(rdf.FromKey(keys.About)) {
				page.home, _, _ = s.urlOf(l.About)
			}
			all.pages = append(all.pages, page)
		case l.Relation <= toIncoming:
			all.named = append(all.named, l)
		default:
			all.listed = append(all.listed, l)
		}
	}
	slices.SortStableFunc(all.named, func(a, b link[graph.ID]) int { return cmp.Compare(a.About, b.About) })
	return all
}

// keysOfLinks undoes linksOf.
func (s *session) keysOfLinks(all *links) (keys []link[string]) {
	key := func(id graph.ID) string { return s.run.Terms.Term(id).Key() }
	for _, l := range all.pages {
		keys = append(keys, withTerms(l.link, key))
	}
	for _, l := range slices.Concat(all.named, all.listed) {
		keys = append(keys, withTerms(l, key))
	}
	return keys
}

func isWebIRI(t rdf.Term) bool { return t.Kind() == rdf.KindIRI && weburl.IsWeb(t.Value()) }

// sameSite reports whether two IRIs are on one origin, or on its twin by the other scheme.
func sameSite(a, b string) bool {
	a, errA := weburl.WireURL(a)
	b, errB := weburl.WireURL(b)
	return errA == nil && errB == nil && weburl.Host(a) == weburl.Host(b)
}

// linkReader finds the links of one document.
type linkReader struct {
	*session
	url      *url.URL
	text     string // of url
	listings bool   // the run may read pods and lists of incoming links

	found   []link[string]
	paging  pagingTriples
	classes map[rdf.Term][]rdf.Term // by entry of a type index
	entries []rdf.Triple
	items   []rdf.Term
	listed  bool // it has as:items
}

func (s *session) newLinkReader(u *url.URL, text string) linkReader {
	return linkReader{session: s, url: u, text: text, listings: s.follow == FollowAll || !s.run.Alphabet.All().In.Empty()}
}

func (r *linkReader) add(t rdf.Triple, p known) {
	switch p.meaning {
	case hasMember, contains, hasItems:
		r.paging.hold(t.Subject)
		r.listed = r.listed || p.meaning == hasItems
		if p.meaning == contains && r.listings {
			r.name(toContained, rdf.Term{}, t.Object)
		} else if p.meaning == hasItems {
			r.item(t.Object)
		}
	case hasListItem:
		r.item(t.Object)
	case isDescribedIn:
		r.name(toDescription, t.Subject, t.Object)
	case hasStorage:
		r.nameAnywhere(toStorage, t.Subject, t.Object)
	case hasTypeIndex:
		r.nameAnywhere(toTypeIndex, t.Subject, t.Object)
	case forClass:
		if r.classes == nil {
			r.classes = map[rdf.Term][]rdf.Term{}
		}
		r.classes[t.Subject] = append(r.classes[t.Subject], t.Object)
	case hasInstances:
		r.entries = append(r.entries, t)
	default:
		if t.Object.Kind() == rdf.KindLiteral { // as CKAN writes them
			t.Object = r.resolve(t.Object.Value())
		}
		if !t.Object.IsZero() && t.Object != rdfNil {
			r.paging.add(t, p)
		}
	}
}

func (r *linkReader) item(t rdf.Term) {
	if r.listings && isWebIRI(t) {
		r.items = append(r.items, t)
	}
}

// name records a link that is followed only within a site.
func (r *linkReader) name(rel relation, about, target rdf.Term) {
	if about.Kind() == rdf.KindBlank || !isWebIRI(target) || r.isHere(target) {
		return
	}
	if r.follow == FollowAll || sameSite(target.Value(), r.text) || sameSite(target.Value(), about.Value()) {
		r.found = append(r.found, link[string]{Relation: rel, About: about.Key(), Target: target.Key()})
	}
}

func (r *linkReader) nameAnywhere(rel relation, about, target rdf.Term) {
	if r.listings && isWebIRI(target) {
		r.found = append(r.found, link[string]{Relation: rel, About: about.Key(), Target: target.Key()})
	}
}

func (r *linkReader) isHere(t rdf.Term) bool {
	if !isWebIRI(t) {
		return false
	}
	wire, _ := weburl.WireURL(t.Value())
	return wire == r.text
}

// resolve returns the IRI for a reference. One that is no URL stays as it is, to become a gap.
func (r *linkReader) resolve(reference string) rdf.Term {
	if strings.TrimSpace(reference) == "" {
		return rdf.Term{}
	}
	if u, err := r.http.Resolve(r.url, reference); err == nil {
		return rdf.IRI(u.String())
	}
	return rdf.IRI(weburl.Redact(reference))
}

// finish returns the links of d, whose triples have all been added.
func (r *linkReader) finish(d *document, header []weblink.Link, report syntax.Report) []link[string] {
	for _, entry := range r.entries {
		for _, class := range r.classes[entry.Subject] {
			r.nameAnywhere(toInstances, class, entry.Object)
		}
	}
	if r.listed {
		for _, item := range r.items {
			r.name(toItem, rdf.Term{}, item)
		}
	}
	for _, l := range report.HAL {
		// The other relations are registered ones such as self, and the versions of the API.
		if r.listings && strings.Contains(l.Rel, ":") && !strings.HasSuffix(l.Rel, "Version") {
			r.name(toIncoming, l.Subject, rdf.IRI(l.Href))
		}
	}
	r.found = append(r.found, r.paging.links(r.isHere)...)
	r.headerLinks(d, header, report.Format == "html")
	return r.found
}

func (r *linkReader) headerLinks(d *document, header []weblink.Link, html bool) {
	here, paged := rdf.IRI(r.text), r.url.RawQuery != ""
	for _, l := range header {
		switch {
		case l.Is("describedby") && !html && mayBeRDF(l.Type):
			about := here
			if l.Anchor != "" {
				about = rdf.IRI(syntax.Resolve(r.text, l.Anchor))
			}
			n := len(r.found)
			if r.name(toDescription, about, r.resolve(l.Target)); len(r.found) > n {
				r.found[n].Header = true
			}
		case !r.isAboutHere(l):
		case l.Is("type") && l.Target == ldp+"Page":
			paged, r.found = true, append(r.found, link[string]{Relation: shownPage, Target: here.Key(), FromHere: true, Header: true})
		case l.Is("next"):
			// Unless the document lists members, what a web page links to, or what the data names, is the next article.
			next := r.resolve(l.Target)
			id := r.run.Terms.Find(next)
			if !next.IsZero() && (len(r.paging.holders) > 0 || !html && !d.has(next, id, subject) && !d.has(next, id, object)) {
				paged, r.found = true, append(r.found, link[string]{Relation: toPage, Target: next.Key(), FromHere: true, Header: true})
			}
		case l.Is("prev", "previous"):
			paged = true
		}
	}
	if paged && r.paging.holders[here] {
		r.found = append(r.found, link[string]{Relation: pageHolder, Target: here.Key(), FromHere: true, Header: true})
	}
}

// isAboutHere reports whether a link is about the response that it came with.
func (r *linkReader) isAboutHere(l weblink.Link) bool {
	if l.Anchor == "" {
		return true
	}
	return !strings.Contains(l.Anchor, "#") && r.isHere(r.resolve(l.Anchor))
}

func mayBeRDF(mediaType string) bool { return mediaType == "" || syntax.IsRDFType(mediaType) }

// maxAlternates is how many of a page's links to RDF are tried.
const maxAlternates = 2

// alternates returns where something that is no RDF document says that its RDF is: by
// Link headers first, and last where it does not give the type.
func (r *linkReader) alternates(header []weblink.Link, report syntax.Report) (urls []graph.ID) {
	var typed, untyped []string
	for _, l := range header {
		switch {
		case !r.isAboutHere(l):
		case l.Is("alternate", "describedby", "meta") && syntax.IsRDFType(l.Type):
			typed = append(typed, l.Target)
		case l.Is("describedby", "meta") && l.Type == "":
			untyped = append(untyped, l.Target)
		}
	}
	for _, l := range report.Links {
		if l.Type == "" && (l.Rel == "describedby" || l.Rel == "meta") {
			untyped = append(untyped, l.Href)
		}
	}
	for _, target := range slices.Concat(typed, report.Alternates, untyped) {
		next, err := r.http.Resolve(r.url, target)
		if err != nil || *next == *r.url {
			continue
		}
		if id := r.urlID(next.String()); len(urls) < maxAlternates && !slices.Contains(urls, id) {
			urls = append(urls, id)
		}
	}
	return urls
}
