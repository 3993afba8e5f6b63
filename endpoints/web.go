package endpoints

import (
	"context"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/endpoints/internal/publishers"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

// fallbacks is the [lookup.Source] behind a [Web].
type fallbacks struct {
	web       client.Web
	directory *directory
}

func (f *fallbacks) Open(run *lookup.Run) lookup.Session {
	documents := f.web.Documents(run, f.directory.documentURL)
	if a, ok := documents.(lookup.Advisable); ok {
		a.Advise(lookup.Publishers{
			HasEndpoint: func(iri string) bool { return len(f.directory.route(iri).endpoints) > 0 },
			Aliases:     f.directory.table.Aliases,
		})
	}
	return &webSession{
		fallbacks: f, run: run, documents: documents, trustAll: run.LateEdges,
		finder: newFinder(f.web.Client(), run), lanes: map[laneKey]*lane{},
	}
}

type webSession struct {
	*fallbacks
	trustAll  bool // an endpoint's triple counts for both of its ends
	run       *lookup.Run
	documents lookup.Documents
	finder    *finder
	lanes     map[laneKey]*lane
	byAge     []*lane
}

type laneKey struct {
	url       string
	fragments bool
	api       bool
}

// sequel is what to do when a look-up fails. It may be nil.
type sequel func() []lookup.Task

// onFailure is for [lookup.After].
func (next sequel) onFailure(whole bool) []lookup.Task {
	if next == nil || whole {
		return nil
	}
	return next()
}

func (s *webSession) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	node := s.run.Terms.Term(ask.Node)
	if l := s.owner(node); l != nil {
		task, _ := l.task(ask) // a lane has a task for any of its own blank nodes
		return append(tasks, task)
	}
	r := route{mode: publishers.Off, known: true}
	if node.Kind() == rdf.KindIRI {
		r = s.directory.route(node.Value())
	}
	alone := func() []lookup.Task { s.noteAlone(ask); return s.document(nil, ask, nil) }
	switch r.mode {
	case publishers.Off:
		return append(tasks, alone()...)
	case publishers.Always:
		return s.both(tasks, r, ask, ask, nil)
	case publishers.First:
		return append(tasks, s.endpoints(r, ask, alone)...)
	}
	forward, backward := ask, ask
	forward.Want &= lookup.Forward
	backward.Want &= lookup.Backward
	var instead sequel
	if forward.Want != 0 {
		instead = func() []lookup.Task { return s.endpoints(r, forward, nil) }
	}
	if backward.Want == 0 {
		return s.document(tasks, ask, instead)
	}
	return s.both(tasks, r, ask, backward, instead)
}

// both is document, with the endpoints asked for a part as well. That is side by
// side, unless only the document can still tell where they are.
func (s *webSession) both(tasks []lookup.Task, r route, ask, part lookup.Ask, otherwise sequel) []lookup.Task {
	rest := func() []lookup.Task {
		return s.endpoints(r, part, func() []lookup.Task { s.noteAlone(part); return nil })
	}
	if !r.known {
		if found, read := s.finder.found(s.run.Terms.Term(ask.Node).Value()); read && len(found) == 0 {
			task, _ := s.documents.Task(ask) // a URL always has one
			return append(tasks, lookup.After(task, func(whole bool) []lookup.Task { return append(otherwise.onFailure(whole), rest()...) }))
		}
	}
	return append(s.document(tasks, ask, otherwise), rest()...)
}

// noteAlone records an inverse step that no endpoint answered.
func (s *webSession) noteAlone(ask lookup.Ask) {
	if ask.Want&lookup.Backward != 0 && len(s.directory.named) == 0 {
		s.documents.NoteInverse(ask.Node)
	}
}

// document appends the task for a node's document. If there is no document, or it
// cannot be read whole, otherwise follows.
func (s *webSession) document(tasks []lookup.Task, ask lookup.Ask, otherwise sequel) []lookup.Task {
	task, ok := s.documents.Task(ask)
	switch {
	case !ok && otherwise != nil:
		return append(tasks, otherwise()...)
	case !ok:
		return tasks
	}
	if otherwise != nil && !weburl.IsWeb(s.run.Terms.Term(ask.Node).Value()) {
		return append(append(tasks, task), otherwise()...) // it has no document of its own
	}
	return append(tasks, lookup.After(task, otherwise.onFailure))
}

// endpoints returns the tasks that ask a node's endpoints, having found them if need
// be. If there are none, or one fails, otherwise follows once.
func (s *webSession) endpoints(r route, ask lookup.Ask, otherwise sequel) []lookup.Task {
	followed := otherwise == nil
	once := func() []lookup.Task {
		if followed {
			return nil
		}
		followed = true
		return otherwise()
	}
	askAll := func(addresses []protocol.Address) (tasks []lookup.Task) {
		if len(addresses) == 0 {
			return once()
		}
		for _, a := range addresses {
			if slices.ContainsFunc(s.directory.named, a.Equal) {
				continue // it is asked about every node anyway
			}
			task, _ := s.lane(a, r.known).task(ask) // an IRI always has one
			tasks = append(tasks, lookup.After(task, sequel(once).onFailure))
		}
		return tasks
	}
	if r.known {
		return askAll(r.endpoints)
	}
	return s.finder.find(ask, s.documents, askAll)
}

// lane returns the lane for an endpoint. One that is not known was announced by a
// document, and is treated as any other link.
func (s *webSession) lane(a protocol.Address, known bool) *lane {
	key := laneKey{a.String(), a.Fragments, known}
	if s.lanes[key] == nil {
		s.lanes[key] = newLane(a, known, s.web.Client(), s.run)
		s.lanes[key].trustAll = s.trustAll
		s.byAge = append(s.byAge, s.lanes[key])
	}
	return s.lanes[key]
}

// owner returns the lane that a blank node came from, or nil.
func (s *webSession) owner(node rdf.Term) *lane {
	if node.Kind() != rdf.KindBlank {
		return nil
	}
	var found *lane
	for _, l := range s.byAge {
		// An endpoint that is both known and announced has two lanes, and only one has the node's triples.
		if l.server.Blanks.Kind(node) != protocol.Foreign && (found == nil || l.describes(node)) {
			found = l
		}
	}
	return found
}

// Symmetric takes an endpoint that the user or the table names to hold what its
// publisher's documents say. One that VoID announces does not count: when it is
// found depends on the order of requests.
func (s *webSession) Symmetric(id graph.ID) bool {
	node := s.run.Terms.Term(id)
	if node.Kind() == rdf.KindIRI {
		return len(s.directory.route(node.Value()).endpoints) > 0
	}
	return s.documents.Symmetric(id)
}

// Survey asks only endpoints that the run has used.
func (s *webSession) Survey(ctx context.Context, id graph.ID) []graph.Label {
	node := s.run.Terms.Term(id)
	if l := s.owner(node); l != nil {
		return l.survey(ctx, id)
	}
	labels := s.documents.Survey(ctx, id)
	if node.Kind() != rdf.KindIRI {
		return labels
	}
	r := s.directory.route(node.Value())
	if !r.known {
		r.endpoints, _ = s.finder.found(node.Value())
	}
	for _, a := range r.endpoints {
		if l := s.lanes[laneKey{a.String(), a.Fragments, r.known}]; l != nil {
			labels = append(labels, l.survey(ctx, id)...)
		}
	}
	return labels
}
