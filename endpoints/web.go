package endpoints

import (
	"cmp"
	"context"
	"slices"
	"sync"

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
	s := &webSession{
		fallbacks: f, run: run, documents: f.web.Documents(run, f.directory.documentURL),
		finder: newFinder(f.web.Client(), run), services: map[serviceKey]*service{},
	}
	s.trustAll = run.LateEdges
	for _, p := range f.directory.fallbacks {
		if f.directory.mode != publishers.Off {
			s.meet(p.Endpoints)
		}
	}
	if a, ok := s.documents.(lookup.Advisable); ok {
		a.Advise(lookup.Publishers{
			HasEndpoint: func(iri string) bool { return len(f.directory.access(iri, false).endpoints) > 0 },
			Aliases:     f.directory.table.Aliases,
		})
	}
	return s
}

type webSession struct {
	*fallbacks
	trustAll  bool // an endpoint's triple counts for both of its ends
	run       *lookup.Run
	documents lookup.Documents
	finder    *finder
	queues    queues

	met          []protocol.Address // the user's fallbacks, and those of the publishers met so far
	firstLiteral graph.ID           // that those were asked about

	mu       sync.Mutex // for these two, which a matcher reads
	services map[serviceKey]*service
	lanes    []*lane // oldest first
}

type serviceKey struct {
	url       string
	fragments bool
	api       bool
}

// instead returns the tasks that follow a look-up which fails. It may be nil.
type instead func() []lookup.Task

// unlessWhole is for [lookup.After].
func (next instead) unlessWhole(whole bool) []lookup.Task {
	if next == nil || whole {
		return nil
	}
	return next()
}

// once returns a function that gives the tasks only the first time.
func (next instead) once() instead {
	return func() []lookup.Task {
		tasks := next.unlessWhole(false)
		next = nil
		return tasks
	}
}

func (s *webSession) access(node rdf.Term) access {
	if node.Kind() != rdf.KindIRI {
		return access{mode: publishers.Off, known: true}
	}
	return s.directory.access(node.Value(), s.run.KeepToDocuments)
}

func (s *webSession) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	node := s.run.Terms.Term(ask.Node)
	if l := s.owner(node); l != nil {
		return append(tasks, l.tasks(ask)...)
	}
	a := s.access(node)
	s.meet(a.endpoints)
	alone := func() []lookup.Task { s.noteAlone(ask); return s.document(ask, nil) }
	forward, backward := ask, ask
	forward.Want &= lookup.Forward
	backward.Want &= lookup.Backward
	switch {
	case !protocol.CanBeSubject(node) && backward.Want != 0 && len(s.met) > 0:
		s.firstLiteral = cmp.Or(s.firstLiteral, ask.Node)
		noted := func() []lookup.Task { s.noteAlone(ask); return nil }
		return slices.Concat(tasks, s.document(ask, nil), s.endpoints(access{endpoints: s.met, known: true}, ask, noted))
	case a.mode == publishers.Off, s.run.Batched && !a.known && backward.Want == 0:
		return append(tasks, alone()...)
	case a.mode == publishers.First:
		return append(tasks, s.endpoints(a, ask, alone)...)
	case a.known && (a.mode == publishers.Cheapest || s.run.Batched):
		return append(tasks, s.cheapest(a, forward, backward)...)
	case a.mode == publishers.Always:
		return append(tasks, s.both(a, ask, ask, nil)...)
	}
	var otherwise instead
	if forward.Want != 0 {
		otherwise = func() []lookup.Task { return s.endpoints(a, forward, nil) }
	}
	if backward.Want == 0 {
		return append(tasks, s.document(ask, otherwise)...)
	}
	return append(tasks, s.both(a, ask, backward, otherwise)...)
}

// meet adds endpoints to those that are asked about literals, which have no publisher of
// their own. A literal that was asked about before may then have links that were not seen.
func (s *webSession) meet(endpoints []protocol.Address) {
	for _, a := range endpoints {
		if slices.ContainsFunc(s.met, a.Equal) {
			continue
		}
		if s.met = append(s.met, a); s.firstLiteral != graph.None {
			s.noteAlone(lookup.Ask{Node: s.firstLiteral, Want: lookup.Backward})
		}
	}
}

// both is document, with the endpoints asked for a part as well. That is side by
// side, unless only the document can still tell where they are.
func (s *webSession) both(a access, ask, part lookup.Ask, otherwise instead) []lookup.Task {
	rest := func() []lookup.Task {
		return s.endpoints(a, part, func() []lookup.Task { s.noteAlone(part); return nil })
	}
	if !a.known {
		if found, read := s.finder.found(s.run.Terms.Term(ask.Node).Value()); read && len(found) == 0 {
			task, _ := s.documents.Task(ask) // a URL always has one
			return []lookup.Task{lookup.After(task, func(whole bool) []lookup.Task { return append(otherwise.unlessWhole(whole), rest()...) })}
		}
	}
	return append(s.document(ask, otherwise), rest()...)
}

// noteAlone records an inverse step that no endpoint answered.
func (s *webSession) noteAlone(ask lookup.Ask) {
	if ask.Want&lookup.Backward != 0 && len(s.directory.named) == 0 {
		s.documents.NoteInverse(ask.Node)
	}
}

// document returns the task for a node's document. If it has none of its own, or that
// cannot be read whole, otherwise follows.
func (s *webSession) document(ask lookup.Ask, otherwise instead) []lookup.Task {
	task, ok := s.documents.Task(ask)
	switch {
	case !ok:
		return otherwise.unlessWhole(false)
	case otherwise == nil:
		return []lookup.Task{task}
	case !weburl.IsWeb(s.run.Terms.Term(ask.Node).Value()):
		return append(otherwise(), task)
	}
	return []lookup.Task{lookup.After(task, otherwise.unlessWhole)}
}

// endpoints returns the tasks that ask a node's endpoints, having found them if need
// be. If there are none, or one fails, otherwise follows once.
func (s *webSession) endpoints(a access, ask lookup.Ask, otherwise instead) []lookup.Task {
	otherwise = otherwise.once()
	askAll := func(addresses []protocol.Address) (tasks []lookup.Task) {
		if len(addresses) == 0 {
			return otherwise()
		}
		for _, service := range s.servicesAt(addresses, a.known) {
			for _, task := range service.tasks(ask, nil) {
				tasks = append(tasks, lookup.After(task, otherwise.unlessWhole))
			}
		}
		return tasks
	}
	if a.known {
		return askAll(a.endpoints)
	}
	return s.finder.find(ask, s.documents, askAll)
}

// servicesAt returns those at some addresses, but for the ones that are asked about every node
// anyway. An address that is not known was announced by a document, and is treated as any other link.
func (s *webSession) servicesAt(addresses []protocol.Address, known bool) (all []*service) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, a := range addresses {
		if slices.ContainsFunc(s.directory.named, a.Equal) {
			continue
		}
		key := serviceKey{a.String(), a.Fragments, known}
		if s.services[key] == nil {
			s.services[key] = &service{}
			for _, one := range append([]protocol.Address{a}, a.Alternatives...) {
				l := newLane(one, known, s.web.Client(), s.run)
				l.trustAll = s.trustAll
				s.services[key].lanes, s.lanes = append(s.services[key].lanes, l), append(s.lanes, l)
			}
		}
		all = append(all, s.services[key])
	}
	return all
}

// owner returns the lane that a blank node came from, or nil.
func (s *webSession) owner(node rdf.Term) (found *lane) {
	if node.Kind() != rdf.KindBlank {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.lanes {
		// An endpoint that is both known and announced has two lanes, and only one has the node's triples.
		if l.server.Blanks.Kind(node) != protocol.Foreign && (found == nil || l.blanks.of(node) != nil) {
			found = l
		}
	}
	return found
}

// Stores implements [lookup.Matching]. They are exact where the endpoints are asked in place of the document.
func (s *webSession) Stores(id graph.ID) (stores []lookup.Store, exact bool) {
	node := s.run.Terms.Term(id)
	if l := s.owner(node); l != nil {
		return []lookup.Store{l.alone}, !s.trustAll
	}
	a := s.access(node)
	for _, service := range s.servicesAt(a.endpoints, true) {
		stores = append(stores, service)
	}
	return stores, len(a.endpoints) > 0 && !s.trustAll && (a.mode == publishers.First || a.mode == publishers.Cheapest)
}

// Symmetric takes an endpoint that the user or the table names to hold what its
// publisher's documents say. One that VoID announces does not count: when it is
// found depends on the order of requests.
func (s *webSession) Symmetric(id graph.ID) bool {
	if node := s.run.Terms.Term(id); node.Kind() == rdf.KindIRI {
		return len(s.access(node).endpoints) > 0
	}
	return s.documents.Symmetric(id)
}

// Survey asks only endpoints that the run has used.
func (s *webSession) Survey(ctx context.Context, id graph.ID) []graph.Label {
	node := s.run.Terms.Term(id)
	if l := s.owner(node); l != nil {
		return l.labelsOf(ctx, id)
	}
	labels, a := s.documents.Survey(ctx, id), s.access(node)
	if !a.known {
		a.endpoints, _ = s.finder.found(node.Value())
	}
	for _, address := range a.endpoints {
		s.mu.Lock()
		service := s.services[serviceKey{address.String(), address.Fragments, a.known}]
		s.mu.Unlock()
		for i := 0; service != nil && i < len(service.lanes); i++ {
			labels = append(labels, service.lanes[i].labelsOf(ctx, id)...)
			if service.lanes[i].batches.down() == nil {
				break
			}
		}
	}
	return labels
}
