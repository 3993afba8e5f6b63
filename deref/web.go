package deref

import (
	"context"
	"net/http"
	"slices"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// web implements [client.Web].
type web struct {
	client    *client.Client
	options   Options
	shortcuts *shortcuts
	accept    http.Header
}

func (w *web) Client() *client.Client { return w.client }

func (w *web) Open(run *lookup.Run) lookup.Session { return w.session(run) }

func (w *web) Documents(run *lookup.Run, direct func(url string) string) lookup.Documents {
	s := w.session(run)
	s.direct = direct
	return s
}

func (w *web) session(run *lookup.Run) *session {
	if w.options.TrustAll {
		run.LateEdges = true
	}
	return &session{
		web: w, run: run, http: w.client.Open(run.Account),
		lanes:   map[string]*hostLane{},
		loading: map[graph.ID]chan struct{}{}, scopes: map[string]graph.ID{}, contexts: &contextCache{},
	}
}

// session is the Web as one run sees it.
type session struct {
	web    *web
	run    *lookup.Run
	http   *client.Session
	lanes  map[string]*hostLane
	direct func(url string) string // as in client.Web; may be nil

	mu        sync.Mutex
	documents shelf                      // by URL; a redirect and a failure are documents too
	loading   map[graph.ID]chan struct{} // closed when the request for a URL has ended
	scopes    map[string]graph.ID        // the document that each scope of blank nodes belongs to
	detours   map[graph.ID]graph.ID      // the document that a shortcut found for a URL
	noted     map[graph.ID]bool          // nodes that have a note or a gap of their own

	contexts *contextCache
	bodies   bodies

	nameOnce sync.Once
	name     string   // by which workers know the run
	outline  *outline // on a worker, if the order asks for one
}

// Plan implements [lookup.Session].
func (s *session) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	task, ok := s.Task(ask)
	if ask.Want&lookup.Backward != 0 {
		s.NoteInverse(ask.Node)
	}
	if ok {
		tasks = append(tasks, task)
	}
	return tasks
}

// NoteInverse records that a step backwards from node had only documents to go by.
func (s *session) NoteInverse(node graph.ID) {
	switch term := s.run.Terms.Term(node); term.Kind() {
	case rdf.KindLiteral:
		s.run.Ledger.Note(source.InverseFromLiteral, term.String())
	case rdf.KindIRI:
		s.run.Ledger.Note(source.InverseFromDocuments, term.String())
	}
}

// Task returns the task that reads a node's document, if it has one.
func (s *session) Task(ask lookup.Ask) (lookup.Task, bool) {
	term := s.run.Terms.Term(ask.Node)
	if term.Kind() == rdf.KindBlank {
		return lookup.Task{Ask: ask, Lane: blankLane{s}}, s.home(term) != nil
	}
	if term.Kind() != rdf.KindIRI || !weburl.IsWeb(term.Value()) || term == rdfNil && s.onlyListSteps(ask.Want) {
		return lookup.Task{}, false
	}
	key, url, _ := s.urlOf(ask.Node) // an IRI that is no URL has its gap in hand
	host := s.http.Host(url)
	lane := s.lanes[host]
	if lane == nil {
		lane = &hostLane{s, host}
		s.lanes[host] = lane
	}
	return lookup.Task{Ask: ask, Lane: lane, Key: key}, true
}

const rdfNamespace = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

var rdfNil = rdf.IRI(rdfNamespace + "nil")

// onlyListSteps reports whether no label but rdf:first and rdf:rest is wanted. The
// empty list has neither, so a walk along a list need not end with a request to the W3C.
func (s *session) onlyListSteps(want lookup.Mask) bool {
	labels := s.run.Alphabet.Labels(want)
	return labels.In.Empty() && !labels.Out.Except && !slices.ContainsFunc(labels.Out.Members, func(p rdf.Term) bool {
		return p.Value() != rdfNamespace+"first" && p.Value() != rdfNamespace+"rest"
	})
}

// Symmetric implements [lookup.Session]. Only a blank node has all its triples in one document.
func (s *session) Symmetric(node graph.ID) bool {
	return s.run.Terms.Kind(node) == rdf.KindBlank
}

func (s *session) urlID(url string) graph.ID { return s.run.Terms.ID(rdf.IRI(url)) }

func (s *session) text(id graph.ID) string { return s.run.Terms.Term(id).Value() }

// hostLane reads the documents of one host.
type hostLane struct {
	*session
	host string
}

func (l *hostLane) Name() string { return l.host }

func (l *hostLane) Capacity() lookup.Capacity { return l.http.Capacity(l.host) }

func (l *hostLane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	chain, ok := l.chainInHand(ask.Node)
	if !ok {
		return lookup.Result{}, false
	}
	return l.answer(ask, chain), true
}

func (l *hostLane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	for i, ask := range asks {
		chain, err := l.locate(ctx, ask.Node)
		if err != nil {
			return err
		}
		deliver(i, l.answer(ask, chain))
	}
	return nil
}

// blankLane answers for blank nodes, from the documents that they came in.
type blankLane struct{ *session }

func (blankLane) Name() string { return "blank nodes" }

func (blankLane) Capacity() lookup.Capacity { return lookup.Capacity{Batch: 1, Parallel: 1} }

func (l blankLane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	home := l.home(l.run.Terms.Term(ask.Node))
	return lookup.Result{Edges: home.edges(nil, ask.Node, ask, l.run.Alphabet)}, true
}

func (l blankLane) LookUp(_ context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	for i, ask := range asks {
		result, _ := l.InHand(ask)
		deliver(i, result)
	}
	return nil
}
