package deref

import "github.com/ldwalk/ldwalk/rdf"

// pagingTriples are the triples of one document that speak of pages. A document may
// embed other collections than its own, so each link is traced to the one that it is for.
type pagingTriples struct {
	triples []pagingTriple
	holders map[rdf.Term]bool // the subjects that have members
	last    rdf.Term          // the latest of them

	owners  map[rdf.Term]rdf.Term // the collection of a page, where a triple gives it
	parents map[rdf.Term]rdf.Term // what leads to a page or a relation
	turns   map[rdf.Term]bool     // the pages that lead to a neighbour
}

type pagingTriple struct {
	from, to rdf.Term
	known
}

func (p *pagingTriples) add(t rdf.Triple, k known) {
	p.triples = append(p.triples, pagingTriple{t.Subject, t.Object, k})
}

func (p *pagingTriples) hold(subject rdf.Term) {
	if subject == p.last {
		return
	}
	if p.holders == nil {
		p.holders = map[rdf.Term]bool{}
	}
	p.holders[subject], p.last = true, subject
}

func (p *pagingTriples) index() {
	p.owners, p.parents, p.turns = map[rdf.Term]rdf.Term{}, map[rdf.Term]rdf.Term{}, map[rdf.Term]bool{}
	for _, t := range p.triples {
		switch t.meaning {
		case hasView:
			p.owners[t.to] = t.from
		case isPageOf:
			p.owners[t.from] = t.to
		case hasNext, hasRelation:
			p.parents[t.to], p.turns[t.from] = t.from, true
		case hasOther:
			p.turns[t.from] = true
		}
	}
	for _, t := range p.triples {
		if _, owned := p.owners[t.to]; t.meaning == hasFirst && !owned && t.from != t.to {
			if p.isPage(t.from) {
				p.parents[t.to] = t.from
			} else {
				p.owners[t.to] = t.from
			}
		}
	}
}

func (p *pagingTriples) isPage(t rdf.Term) bool {
	return p.turns[t] || !p.owners[t].IsZero() || !p.parents[t].IsZero()
}

// owner returns the collection of a page or a relation, or the zero Term.
func (p *pagingTriples) owner(page rdf.Term) rdf.Term {
	const deepest = 16 // pages may form a ring
	for range deepest {
		if owner, ok := p.owners[page]; ok || page.IsZero() {
			return owner
		}
		page = p.parents[page]
	}
	return rdf.Term{}
}

// shows reports whether the document holds the page that a view or first link leads to.
func (p *pagingTriples) shows(t pagingTriple) bool {
	return p.holders[t.to] || !t.itemsOnly && len(p.holders) > 0 && p.turns[t.to]
}

// links returns the links to pages. isHere tells the IRIs of the document itself.
func (p *pagingTriples) links(isHere func(rdf.Term) bool) (found []link[string]) {
	if len(p.triples) == 0 {
		return nil
	}
	p.index()
	held := map[rdf.Term]bool{}
	for _, t := range p.triples {
		l := link[string]{Relation: toPage, About: p.owner(t.from).Key(), Target: t.to.Key(), ItemsOnly: t.itemsOnly, FromHere: isHere(t.from)}
		switch t.meaning {
		case hasView, hasFirst:
			if t.meaning == hasView {
				l.Relation, l.About = toView, t.from.Key()
			} else if !p.isPage(t.from) {
				l.About = t.from.Key()
			}
			if t.to.Kind() != rdf.KindIRI || isHere(t.to) || p.shows(t) {
				l.Relation, l.FromHere = shownPage, isHere(t.to)
			}
			found = append(found, l)
		case hasNext, leadsTo:
			if l.FromHere = l.FromHere || t.meaning == leadsTo && isHere(p.parents[t.from]); t.to.Kind() == rdf.KindIRI {
				found = append(found, l)
			}
		}
		for _, page := range [...]rdf.Term{t.from, t.to} {
			if p.holders[page] && p.isPage(page) && !held[page] {
				held[page] = true
				found = append(found, link[string]{Relation: pageHolder, About: p.owner(page).Key(), Target: page.Key(), ItemsOnly: t.itemsOnly, FromHere: isHere(page)})
			}
		}
	}
	return found
}
