package endpoints

import (
	"slices"
	"time"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
)

// documentTime is what a document is expected to take, with its redirects and its size.
// A query is expected to take no longer until it has been seen to.
const documentTime = time.Second

// queues counts the look-ups that [Cheapest] has planned and that have not ended.
type queues struct {
	documents map[lookup.Lane]int
	services  map[*service]int
}

// cheapest asks the endpoints or the document. They are taken to say the same, so if
// one fails and the other answers there is no gap, except for incoming links.
func (s *webSession) cheapest(a access, forward, backward lookup.Ask) (tasks []lookup.Task) {
	if s.queues.services == nil {
		s.queues = queues{map[lookup.Lane]int{}, map[*service]int{}}
	}
	if backward.Want != 0 {
		tasks = s.endpoints(a, backward, func() []lookup.Task { s.noteAlone(backward); return s.document(backward, nil) })
	}
	if forward.Want == 0 {
		return tasks
	}
	services := s.servicesAt(a.endpoints, true)
	document, exists := s.documents.Task(forward)
	if !exists || !weburl.IsWeb(s.run.Terms.Term(forward.Node).Value()) {
		return append(tasks, s.endpoints(a, forward, nil)...)
	}
	if backward.Want == 0 && s.documentIsSooner(document.Lane, services) {
		s.queues.documents[document.Lane]++
		return []lookup.Task{lookup.After(document, func(whole bool) []lookup.Task {
			if s.queues.documents[document.Lane]--; whole {
				return nil
			}
			return s.endpoints(a, forward, nil)
		})}
	}
	read := false
	otherwise := func(gap ledger.Gap) []lookup.Task {
		if read {
			return nil
		}
		read = true
		return []lookup.Task{lookup.After(document, func(whole bool) []lookup.Task {
			if !whole {
				s.run.Ledger.Gap(gap)
			}
			return nil
		})}
	}
	for _, service := range services {
		for _, task := range service.tasks(forward, otherwise) {
			s.queues.services[service]++
			tasks = append(tasks, lookup.After(task, func(bool) []lookup.Task { s.queues.services[service]--; return nil }))
		}
	}
	return tasks
}

// documentIsSooner compares one more document with one more node in a query. A query that
// is due anyway takes it at no cost, and a fragment costs a request for each label.
func (s *webSession) documentIsSooner(host lookup.Lane, services []*service) bool {
	c := host.Capacity()
	document := c.Wait + documentTime*time.Duration(1+s.queues.documents[host]/max(c.Parallel, 1))
	return slices.ContainsFunc(services, func(service *service) bool {
		l := service.lanes[0]
		if _, batches := l.transport.(protocol.Joiner); !batches {
			return true
		}
		return s.queues.services[service] == 0 && l.batches.down() == nil && document < l.Capacity().Wait+l.batches.latency()
	})
}
