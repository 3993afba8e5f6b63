package sparql

import (
	"cmp"
	"context"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
)

// stream gives rows when polled, and never waits. One that is blocked has a
// look-up queued or in flight. One that is done is not polled again.
type stream func() (row, astar.Status)

const (
	found   = astar.Found
	blocked = astar.Blocked
	done    = astar.Done
)

// pipe joins something to each row of a stream.
type pipe func(stream) stream

// stage is a step of a plan. It holds nothing of any run: bind gives it the IDs
// of one view, and fresh state.
type stage interface {
	bind(e *evaluation) pipe
}

// pipeline is stages, each fed by the one before.
type pipeline []stage

// bind returns the function that runs the pipeline on one row.
func (p pipeline) bind(e *evaluation) func(row) stream {
	pipes := make([]pipe, len(p))
	for i, s := range p {
		pipes[i] = s.bind(e)
	}
	return func(r row) stream {
		out := streamOf(r)
		for _, through := range pipes {
			out = through(out)
		}
		return out
	}
}

func streamOf(rows ...row) stream {
	return func() (r row, status astar.Status) {
		if len(rows) == 0 {
			return r, done
		}
		r, rows = rows[0], rows[1:]
		return r, found
	}
}

// each returns the pipe that gives f's row for each row, where f keeps it.
func (e *evaluation) each(f func(row) (row, bool)) pipe {
	return func(in stream) stream {
		return func() (row, astar.Status) {
			for e.tick() {
				r, status := in()
				if status != found {
					return r, status
				}
				if r, ok := f(r); ok {
					return r, found
				}
			}
			return row{}, done
		}
	}
}

// expand returns the pipe that gives all the rows of open(r), for each row r.
func (e *evaluation) expand(open func(row) stream) pipe {
	return func(in stream) stream {
		return e.interleave(func() (stream, astar.Status) {
			r, status := in()
			if status != found {
				return nil, status
			}
			return open(r), found
		})
	}
}

const (
	// maxWindow is how many streams one join keeps open. An endpoint takes hundreds
	// of nodes in a request, and several requests at once.
	maxWindow = 2048
	// maxOpen bounds the sum of all windows, which multiply where joins nest.
	maxOpen = 1 << 15
)

// window returns how many streams a join may have open, once some have finished.
// Under a LIMIT that is the number of rows still wanted, and one more for each
// stream that has finished without leading to a row.
func (e *evaluation) window(finished int) int {
	switch {
	case e.open >= maxOpen:
		return 1
	case e.wanted == noLimit:
		return maxWindow
	}
	return min(maxWindow, max(1, e.wanted-e.produced)+max(0, finished-e.produced))
}

// interleave gives the rows of all the streams of source. It opens another
// whenever those that it has are blocked, so that their look-ups are queued together.
func (e *evaluation) interleave(source func() (stream, astar.Status)) stream {
	var (
		open      []stream
		stuck     int // how many of open, from the first, are blocked until the next wait
		waits     int
		finished  int
		exhausted bool
	)
	return func() (row, astar.Status) {
		if waits != e.waits {
			waits, stuck = e.waits, 0
		}
		for e.tick() {
			if stuck < len(open) {
				switch r, status := open[stuck](); status {
				case found:
					return r, found
				case blocked:
					stuck++
				case done:
					open = slices.Delete(open, stuck, stuck+1)
					finished++
					e.open--
				}
				continue
			}
			if exhausted && len(open) == 0 {
				break
			}
			if exhausted || len(open) >= e.window(finished) {
				return row{}, blocked
			}
			switch next, status := source(); status {
			case found:
				open = append(open, next)
				e.open++
			case blocked:
				return row{}, blocked
			case done:
				exhausted = true
			}
		}
		return row{}, done
	}
}

// gathered passes every row of in to add, and then gives the rows of result.
func (e *evaluation) gathered(in stream, add func(row), result func() []row) stream {
	var out stream
	return func() (row, astar.Status) {
		for out == nil {
			switch r, status := in(); status {
			case found:
				add(r)
			case blocked:
				return r, blocked
			case done:
				if cause := context.Cause(e.ctx); cause != nil {
					// What was gathered before a timeout is the result, and is given in full.
					e.ctx, e.ending, e.spent = context.WithoutCancel(e.ctx), false, 0
					e.stop = cmp.Or(e.stop, cause)
				}
				out = streamOf(result()...)
			}
		}
		if !e.tick() {
			return row{}, done
		}
		return out()
	}
}
