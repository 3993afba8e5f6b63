package deref

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// reading answers one ask from all the documents that speak for its node: first its own
// with all its pages, and then, by what those lack, the others. What it gives for a
// label depends on the node and the label alone, and not on the order of requests.
type reading struct {
	*session
	ask lookup.Ask

	mu         sync.Mutex
	names      []graph.ID // the node, and what its documents have called it
	otherNames []graph.ID // what they may call it
	namesKnown bool
	visited    map[visit]bool
	charged    int64
	open       int // parts that are queued and not read

	silent    *document // its own document, if that was read whole and does not mention it
	spoken    bool
	openPages int
	concluded bool
	has       []graph.ID       // the predicates that lead from it in its own document
	named     []link[graph.ID] // the links that its own document has for it
	pod       pod
}

// part is one document of a reading.
type part struct {
	*reading
	url  graph.ID
	role role
	want lookup.Mask

	first      graph.ID // the URL of the first page
	collection graph.ID // what that page said the pages are of
	later      bool     // it is a later page
	unsure     bool     // only a Link header said so
	gathers    bool     // members that hang on it are the node's
	optional   bool     // servers announce it whether it exists or not
}

type role uint8

const (
	own     role = iota
	inPlace      // the node was met in it
	description
	typeIndex
	podDocument
	incomingList
)

type visit struct {
	url graph.ID
	role
}

// outcome is the result for one part, and the parts that follow from it.
type outcome struct {
	lookup.Result
	next []*part
}

func (s *session) newReading(ask lookup.Ask) *reading {
	return &reading{session: s, ask: ask, names: []graph.ID{ask.Node}}
}

func (r *reading) term() rdf.Term { return r.run.Terms.Term(r.ask.Node) }

// answer starts a reading with the node's own document.
func (s *session) answer(ask lookup.Ask, found chain) lookup.Result {
	r, out := s.newReading(ask), &outcome{}
	p := &part{reading: r, want: ask.Want}
	if found.hasLinks() {
		p.first, _, _ = s.urlOf(ask.Node)
		p.url = p.first
		r.firstVisit(p.url, own)
	}
	read, last := r.read(found, p, out), found[len(found)-1]
	if read && !r.spoken && !out.Partial {
		r.silent = last
	}
	out.Failed = !read || !r.spoken && out.Partial && (last.failure() != nil || last.isWebPage())
	return r.finish(ask, out)
}

// answer reads one of the later documents.
func (p *part) answer(ask lookup.Ask, found chain) lookup.Result {
	r, out := p.reading, &outcome{}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.open--
	if last := found[len(found)-1]; !p.unsure || last.failure() != nil || r.isPage(last, p) {
		r.read(found, p, out)
	}
	switch p.role {
	case own:
		r.openPages--
	case typeIndex:
		r.indexRead(out)
	}
	out.Aside = true
	return r.finish(ask, out)
}

// finish concludes the reading if its own pages are all read, and leaves the next parts
// for the task's Then.
func (r *reading) finish(ask lookup.Ask, out *outcome) lookup.Result {
	if r.openPages == 0 && !r.concluded {
		r.concluded = true
		r.conclude(out)
	}
	if out.Failed {
		out.Failed, out.Partial = len(out.Edges) == 0, len(out.Edges) > 0
	}
	size := int64(0)
	if r.open > 0 {
		size = 32*int64(len(r.visited)) + 96*int64(r.open)
	}
	r.run.Ledger.Charge(size - r.charged)
	r.charged = size
	r.parts.leave(ask, out.next)
	return out.Result
}

// read takes what a chain says of the node, and puts on record what is amiss. It reports
// whether any of the chain could be read.
func (r *reading) read(found chain, p *part, out *outcome) (read bool) {
	last := found[len(found)-1]
	rdfRead := last.failure() == nil && !last.isWebPage()
	for i, d := range found {
		if why := d.failure(); why != nil {
			// A page that only points to RDF is no loss, nor is one alternate if another was read.
			if pointer := i == 0 && len(found) > 1; !pointer && !rdfRead && !r.excused(d, p) {
				out.Partial = true
				r.gapOnce(d, why)
			}
			continue
		}
		read = true
		r.readDocument(d, p, out)
	}
	return read
}

func (r *reading) readDocument(d *document, p *part, out *outcome) {
	if d.flaw() != nil {
		out.Partial = true
		r.gapOnce(d, d.flaw())
	}
	if name, ok := r.nameIn(d); ok {
		r.spoken = r.spoken || p.role == own
		var keep func(graph.Edge) bool
		if p.role != own && r.follow == FollowAuto {
			keep = func(e graph.Edge) bool { return e.Inverse || !slices.Contains(r.has, e.Predicate) }
		}
		if r.take(d, name, p.want, out, keep); name != r.ask.Node {
			r.take(d, r.ask.Node, p.want, out, keep)
			r.useName(name)
		}
	}
	if r.web.options.TrustAll && !d.used.Swap(true) {
		out.Edges = d.allEdges(out.Edges, graph.NewFilter(r.run.Terms, r.run.Alphabet.All()))
	}
	if p.later || d.hasLinks() {
		r.firstVisit(d.url, p.role)
		r.turnPage(d, p, out)
	}
	if d.hasLinks() && r.follow != FollowOff {
		r.followLinks(d, p, out)
	}
}

// take adds the edges that d has for a name, and that keep selects unless it is nil.
func (r *reading) take(d *document, name graph.ID, want lookup.Mask, out *outcome, keep func(graph.Edge) bool) {
	from := len(out.Edges)
	out.Edges = d.edges(out.Edges, name, lookup.Ask{Node: r.ask.Node, Want: want}, r.run.Alphabet)
	if keep != nil {
		kept := slices.DeleteFunc(out.Edges[from:], func(e graph.Edge) bool { return !keep(e) })
		out.Edges = out.Edges[:from+len(kept)]
	}
	for _, e := range out.Edges[from:] {
		if !r.concluded && !e.Inverse && !slices.Contains(r.has, e.Predicate) {
			r.has = append(r.has, e.Predicate)
		}
	}
	r.spoken = r.spoken || !r.concluded && len(out.Edges) > from
	out.Edges = r.meet(d, out.Edges, from)
}

func (r *reading) useName(name graph.ID) {
	if !slices.Contains(r.names, name) {
		r.names = append(r.names, name)
	}
	if r.firstRemark(r.ask.Node) {
		r.run.Ledger.Note(source.Twin, fmt.Sprintf("%s for %s", r.run.Terms.Term(name), r.term()))
	}
}

// conclude turns to the other documents that speak for the node, once its own are read.
func (r *reading) conclude(out *outcome) {
	if !r.spoken {
		r.remarkSilence(out)
		r.describeInPlace(out)
		return
	}
	if r.readNamed(out); r.open == 0 && len(r.has) == 0 {
		r.noteOthers()
	}
	r.met.settle(r.ask.Node)
}

// queue adds a part for the document of an IRI, unless the reading has had it in that role.
func (r *reading) queue(iri graph.ID, p part, out *outcome) {
	if !r.firstVisit(iri, p.role) {
		return
	}
	p.reading = r
	if p.url, _, _ = r.urlOf(iri); !p.later {
		p.first = p.url
	}
	r.open++
	switch p.role {
	case own:
		r.openPages++
	case typeIndex:
		r.pod.openIndexes++
	}
	out.next = append(out.next, &p)
}

func (r *reading) firstVisit(iri graph.ID, as role) bool {
	url, _, _ := r.urlOf(iri)
	if r.visited[visit{url, as}] {
		return false
	}
	if r.visited == nil {
		r.visited = map[visit]bool{}
	}
	r.visited[visit{url, as}] = true
	return true
}

// excused reports whether nothing is lost with a document that could not be read. What
// is named for a node, or lies in a pod, is often a web page or a picture.
func (r *reading) excused(d *document, p *part) bool {
	switch reason := d.failure().Reason; {
	case p.role == own || p.later:
		return false
	case reason == source.NotFound:
		return p.optional
	case reason != source.NotRDF || p.role != description && p.role != podDocument:
		return false
	}
	if p.role == description && !d.details.noted.Swap(true) {
		r.run.Ledger.Note(source.SilentDocument, fmt.Sprintf("%s is named for %s, and has no RDF", r.text(d.url), r.term()))
	}
	return true
}

// gapOnce records a document's gap under the first node that runs into it.
func (r *reading) gapOnce(d *document, why *client.Error) {
	if !d.details.reported.Swap(true) {
		gap := why.Gap(r.term().String())
		gap.URL = cmp.Or(gap.URL, r.text(d.url))
		r.run.Ledger.Gap(gap)
	}
}

// remarkSilence is for a document that was read and does not mention the node.
// RDF is taken at its word. A web page is not: it may stand in the way of the data.
func (r *reading) remarkSilence(out *outcome) {
	d := r.silent
	if d == nil {
		return
	}
	isRDF, about := d.failure() == nil && !d.isWebPage(), ""
	out.Failed = out.Failed || !isRDF
	if !r.firstRemark(r.ask.Node) {
		return
	}
	if d.details != nil && d.details.about != "" {
		about = "; it describes " + d.details.about
	}
	if isRDF {
		r.run.Ledger.Note(source.SilentDocument, fmt.Sprintf("%s does not mention %s%s", r.text(d.url), r.term(), about))
		return
	}
	r.run.Ledger.Gap(ledger.Gap{
		Node: r.term().String(), URL: r.text(d.url), Reason: source.NotRDF,
		Detail: "an HTML page that does not mention the node" + about,
	})
}

func (s *session) firstRemark(node graph.ID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.noted[node] {
		return false
	}
	if s.noted == nil {
		s.noted = map[graph.ID]bool{}
	}
	s.noted[node] = true
	return true
}
