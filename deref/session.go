package deref

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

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
	runs      atomic.Uint64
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
	s := &session{
		web: w, id: w.runs.Add(1), run: run, http: w.client.Open(run.Account), follow: cmp.Or(w.options.Follow, FollowAuto),
		lanes:   map[string]*hostLane{},
		loading: map[graph.ID]chan struct{}{}, scopes: map[string]graph.ID{}, contexts: &contextCache{},
	}
	s.then = s.nextTasks
	return s
}

// session is the Web as one run sees it.
type session struct {
	web    *web
	id     uint64 // among the sessions of web
	run    *lookup.Run
	http   *client.Session
	follow Follow
	lanes  map[string]*hostLane
	then   func(lookup.Ask, lookup.Result) []lookup.Task // nextTasks, made once

	direct     func(url string) string // as in client.Web; may be nil
	publishers lookup.Publishers

	mu         sync.Mutex
	documents  store                      // by URL; a redirect and a failure are documents too
	stored     int64                      // the bytes of documents
	loading    map[graph.ID]chan struct{} // closed when the request for a URL has ended
	scopes     map[string]graph.ID        // the document that each scope of blank nodes belongs to
	guessed    map[graph.ID]graph.ID      // the document that a shortcut found for a URL
	noted      map[graph.ID]bool          // nodes that have a note or a gap of their own
	setsCookie map[graph.ID]bool          // the redirects that gave a worker one

	parts    parts
	met      meetings
	contexts *contextCache
	bodies   recentBodies

	nameOnce sync.Once
	name     string   // by which workers know the run
	worker   bool     // it serves another process
	outline  *outline // on a worker, if the order asks for one
}

// Advise implements [lookup.Advisable].
func (s *session) Advise(p lookup.Publishers) { s.publishers = p }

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
	case rdf.KindLiteral, rdf.KindTriple:
		s.run.Ledger.Note(source.InverseFromLiteral, term.String())
	case rdf.KindIRI:
		s.run.Ledger.Note(source.InverseFromDocuments, term.String())
	}
}

// Task returns the task that reads a node's document, if it has one. Its Then leads on
// to the other documents that speak for the node.
func (s *session) Task(ask lookup.Ask) (lookup.Task, bool) {
	term, task := s.run.Terms.Term(ask.Node), lookup.Task{Ask: ask, Lane: inPlaceLane{s}, Then: s.then}
	switch {
	case term.Kind() == rdf.KindBlank:
		return task, s.home(term) != nil
	case term.Kind() != rdf.KindIRI || term == rdfNil && s.onlyListSteps(ask.Want):
		return lookup.Task{}, false
	case weburl.IsWeb(term.Value()):
		key, url, _ := s.urlOf(ask.Node) // an IRI that is no URL has its gap in hand
		task.Lane, task.Key = s.laneFor(url), key
	}
	return task, true
}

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
