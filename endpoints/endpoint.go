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
	if run.ReadAhead != nil {
		return e.openShort(run)
	}
	return session{newLane(e.address, true, e.client, run)}
}

type session struct{ lane *lane }

func (s session) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	if task, ok := s.lane.task(ask); ok {
		tasks = append(tasks, task)
	}
	return tasks
}

func (session) Symmetric(graph.ID) bool { return true }

func (s session) Survey(ctx context.Context, node graph.ID) []graph.Label {
	return s.lane.survey(ctx, node)
}
