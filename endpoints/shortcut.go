package endpoints

import (
	"context"
	"slices"

	"github.com/ldwalk/ldwalk/endpoints/internal/peer"
	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// openShort opens an endpoint for a run that can use partial evaluation.
func (e *endpoint) openShort(run *lookup.Run) lookup.Session {
	l := &shortLane{lane: newLane(e.address, true, e.client, run)}
	l.shortcut = peer.New(run, l.server, l, e.client.Memo())
	l.server.Heard = l.shortcut.Hear
	l.batches = newBatcher(transport(e.address, l.server))
	return shortSession{session{l.lane}, l}
}

type shortSession struct {
	session
	short *shortLane
}

func (s shortSession) Plan(tasks []lookup.Task, ask lookup.Ask) []lookup.Task {
	if task, ok := s.lane.task(ask); ok {
		task.Lane = s.short
		tasks = append(tasks, task)
	}
	return tasks
}

// shortLane remembers what comes by the shortcut as it would any answer, and only
// once it is asked for. So the cache and a recording hold what the run has used.
type shortLane struct {
	*lane
	shortcut protocol.Shortcut
}

func (l *shortLane) Capacity() lookup.Capacity {
	c := l.lane.Capacity()
	c.Batch = max(c.Batch, l.shortcut.Limit())
	return c
}

func (l *shortLane) Holds(ask lookup.Ask) bool {
	task, ok := l.task(ask)
	node := l.run.Terms.Term(ask.Node)
	if !ok || l.server.Blanks.Kind(node) == protocol.Described {
		return true
	}
	_, known := l.shortcut.Known(task.Ask)
	return known || !slices.ContainsFunc(l.parts(task.Want), func(p part) bool {
		_, ok := l.memo.recall(l.memo.edgesKey(node, p))
		return !ok
	})
}

func (l *shortLane) InHand(ask lookup.Ask) (lookup.Result, bool) {
	if !l.shortcut.Due() {
		if result, ok := l.known(ask); ok {
			return result, true
		}
	}
	return l.lane.InHand(ask)
}

func (l *shortLane) known(ask lookup.Ask) (lookup.Result, bool) {
	answer, ok := l.shortcut.Known(ask)
	if !ok {
		return lookup.Result{}, false
	}
	l.remember(l.run.Terms.Term(ask.Node), l.parts(ask.Want), answer)
	return l.result(ask, answer), true
}

func (l *shortLane) LookUp(ctx context.Context, asks []lookup.Ask, deliver func(int, lookup.Result)) error {
	err := l.shortcut.Fetch(ctx, asks)
	var rest []lookup.Ask
	var places []int
	for i, ask := range asks {
		if result, ok := l.known(ask); ok {
			deliver(i, result)
		} else {
			rest, places = append(rest, ask), append(places, i)
		}
	}
	if err != nil {
		return err
	}
	return l.lane.LookUp(ctx, rest, func(i int, r lookup.Result) { deliver(places[i], r) })
}
