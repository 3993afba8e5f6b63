package lookup

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// Union is a source that has the edges of all its members.
type Union []Source

// Open implements [Source].
func (u Union) Open(run *Run) Session {
	sessions := make(unionSession, len(u))
	for i, member := range u {
		sessions[i] = member.Open(run)
	}
	return sessions
}

type unionSession []Session

func (u unionSession) Plan(tasks []Task, ask Ask) []Task {
	for _, member := range u {
		tasks = member.Plan(tasks, ask)
	}
	return tasks
}

func (u unionSession) Symmetric(node graph.ID) bool {
	for _, member := range u {
		if !member.Symmetric(node) {
			return false
		}
	}
	return true
}

func (u unionSession) Survey(ctx context.Context, node graph.ID) (labels []graph.Label) {
	for _, member := range u {
		labels = append(labels, member.Survey(ctx, node)...)
	}
	return labels
}
