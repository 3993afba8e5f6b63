package endpoints

import (
	"context"
	"net/http"
	"slices"

	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/protocol"
)

// Shortcut is a second way to the answers of a SPARQL endpoint, for one run. What it
// does not know is asked for as usual. It is safe for concurrent use.
type Shortcut interface {
	// Hear is given the header of each SPARQL result.
	Hear(header http.Header)
	// Limit returns how many asks Fetch takes at once, which is 0 while there is no shortcut.
	Limit() int
	// Due reports whether Fetch has a request to make, even for asks that are Known.
	Due() bool
	// Fetch tries to make the answers Known. It fails only if the run must end.
	Fetch(ctx context.Context, asks []lookup.Ask) error
	// Known returns a whole answer, if it has one. It does no I/O.
	Known(ask lookup.Ask) (protocol.Answer, bool)
}

// Holder is a lane that can be asked what it has, with no effect on the run's accounts.
type Holder interface {
	// Holds reports whether the ask needs no request.
	Holds(ask lookup.Ask) bool
}

// WithShortcut is an [Endpoint] that tries a [Shortcut] first.
type WithShortcut struct {
	Endpoint
	// New is called once for each run.
	New func(server protocol.Server, lane Holder) Shortcut
}

// Open implements [lookup.Source].
func (e WithShortcut) Open(run *lookup.Run) lookup.Session {
	l := &shortLane{lane: newLane(e.Address, true, e.Client, run)}
	l.shortcut = e.New(l.server, l)
	l.server.Heard = l.shortcut.Hear
	l.batches = newBatcher(transport(e.Address, l.server))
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
	shortcut Shortcut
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
