package endpoints

import (
	"context"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// endpoint is the [lookup.Source] behind an [Endpoint].
type endpoint struct {
	address protocol.Address
	client  *client.Client
}

func (e *endpoint) Open(run *lookup.Run) lookup.Session {
	l := newLane(e.address, true, e.client, run)
	s := session{lane: l, stores: []lookup.Store{l.alone}}
	if run.ReadAhead != nil {
		s.peer = newPeerLane(l, e.address)
	}
	return s
}

type session struct {
	lane   *lane
	peer   *peerLane // nil unless the run can use partial evaluation
	stores []lookup.Store
}

func (s session) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	for _, task := range s.lane.tasks(ask) {
		if s.peer != nil {
			task.Lane = s.peer
		}
		tasks = append(tasks, task)
	}
	return tasks
}

func (session) Symmetric(graph.ID) bool { return true }

func (s session) Survey(ctx context.Context, node graph.ID) []graph.Label {
	return s.lane.labelsOf(ctx, node)
}

// Stores implements [lookup.Matching].
func (s session) Stores(graph.ID) ([]lookup.Store, bool) {
	return s.stores, s.peer == nil || !s.peer.peer.Suffices()
}
