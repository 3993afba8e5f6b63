package kpaths

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// Path is one result.
type Path struct {
	// Edges are valid until the next call of Next. The path from a node to
	// itself may have none.
	Edges []graph.Edge
	// Shortest says that every shorter path, or under Specific every cheaper one, has been handed out.
	Shortest bool
	// Cost is what the paths are ranked by, to six decimals. It is set only under Specific.
	Cost float64
	// Passed are the tests of the route that it has passed.
	Passed []astar.Passed
}

// Status is what came of a call of [Search.Next].
type Status uint8

// The statuses.
const (
	Found   Status = iota // here is a path
	Blocked               // call Wait, and then Next again
	Done                  // there will be no more; see Err
)

// Search is one search in progress. It is for use on the view's goroutine, and
// waits for no look-up, so any number can take turns on one view. It does wait for
// the counts and joins that it asks of a server.
type Search struct {
	progress progress
	method   method
	shared   *Shared // nil if it needs none
}

// method is a way to find the paths of a query.
type method interface {
	// next is Search.Next. It returns Done once the progress says finished.
	next() (Path, Status)
	// held is Search.Held.
	held() int
	// size returns the edges explored, and the bytes that are held in all.
	size() (edges int, bytes int64)
	// close withdraws what the method has asked of others.
	close()
}

// New returns a search on a view that was opened with at least r.Labels(). Once
// ctx is done, Next soon returns Done.
func New(ctx context.Context, view graph.View, from, to graph.ID, r Request) *Search {
	q, s := newQuery(view, from, to, r), &Search{}
	s.progress = newProgress(ctx, q)
	nodesMatter := r.needsDegrees() || len(q.route.tests) > 0
	if q.Shared == nil && (nodesMatter || q.whole == nil) {
		q.Shared = NewShared(ctx, view, r)
		s.progress.private = q.Shared
	}
	switch s.shared = q.Shared; {
	case nodesMatter:
		s.method = newByCost(q, &s.progress)
	case q.wantsOnePath():
		s.method = &onePath{query: q, progress: &s.progress}
	default:
		s.method = newByLength(q, &s.progress)
	}
	s.progress.method = s.method
	return s
}

// Next returns the next path, or says why it cannot.
func (s *Search) Next() (Path, Status) {
	path, status := s.method.next()
	for status == Blocked && s.progress.private != nil { // no other search can add to its probes
		sent, err := s.shared.sendProbes()
		if err != nil {
			s.Halt(err)
		} else if !sent {
			break
		}
		path, status = s.method.next()
	}
	if status == Found && !s.progress.count() {
		return Path{}, Done
	}
	return path, status
}

// Halt says that no more will be read, because Wait returned cause. Next then
// hands out the paths that are known already, proven shortest or not, and is never
// Blocked.
func (s *Search) Halt(cause error) { s.progress.halt(cause) }

// Held returns how many paths were last seen that must wait for a look-up.
func (s *Search) Held() int { return s.method.held() }

// Close ends the search and withdraws its look-ups. A search that is Done needs none.
func (s *Search) Close() { s.progress.finish(nil) }

// Err returns nil if a search that is Done has handed out every path that there
// is. Otherwise it returns ledger.StopLimit after K paths, ledger.StopMaxLength if
// longer paths may exist, ledger.StopMaxWork, the cause of the context or of a Halt,
// or the view's error.
func (s *Search) Err() error { return s.progress.err }

// Wait is the view's Wait, but first sends the probes that [Shared] holds. A search
// whose request has no Shared can do with the view's.
func (s *Search) Wait() error {
	if s.shared != nil {
		if sent, err := s.shared.sendProbes(); sent {
			return err
		}
	}
	return s.progress.view.Wait(s.progress.ctx)
}

// Drain runs the search to its end, or until yield returns false, for a caller
// that has the view to itself. It returns what Err does.
func (s *Search) Drain(yield func(Path) bool) error {
	defer s.Close()
	for {
		switch path, status := s.Next(); status {
		case Found:
			if !yield(path) {
				return s.Err()
			}
		case Blocked:
			if err := s.Wait(); err != nil {
				s.Halt(err)
			}
		case Done:
			return s.Err()
		}
	}
}
