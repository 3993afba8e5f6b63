// Package endpoints is SPARQL endpoints and Triple Pattern Fragments as sources:
// on their own ([Endpoint]), or behind the documents of the Web ([Web]).
//
// Each endpoint is one lane, which takes hundreds of nodes at once. The lane sizes
// and splits the batches and remembers the answers; a [protocol.Transport] does
// the talking.
package endpoints

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/protocol"
)

// Endpoint is a source that asks one endpoint about every node.
type Endpoint struct {
	Address protocol.Address
	Client  *client.Client
}

// Open implements [lookup.Source].
func (e Endpoint) Open(run *lookup.Run) lookup.Session {
	return session{newLane(e.Address, true, e.Client, run)}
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
