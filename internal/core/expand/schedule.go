package expand

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// A run that stops early has answers that depend on the order in which its results
// arrived. So a recording keeps that order, its schedule, and a replay follows it.
//
// A schedule has a line for each call of Wait, of words with spaces between:
//
//	ID.N     a task was settled by look-up number N, or with 0, by what had come into hand
//	=ID      a task was in hand when it was planned
//	!STOP    Wait returned this budget's error
//	!        Wait returned another error
//	?ID      on a last line with no line feed: the task was never settled
//
// Past the end of its schedule, or with none, a replay does one look-up at a time, on the
// goroutine that owns the view. So it never depends on timing.

// taskID names a task alike in a run and in its replay, in which nodes have other IDs.
type taskID uint64

// schedule is the state of a run that is recorded or replayed.
type schedule struct {
	counts map[taskID]uint32 // of the tasks for each lane, node and labels

	// In a recording.
	text    []byte
	lookUps uint32
	stop    ledger.Stop

	// In a replay.
	replay  bool
	events  []scheduled
	inHand  map[taskID]bool     // for each task of the recorded run
	matched bool                // this run has had one of those
	batches map[uint32][]taskID // the tasks that each look-up settled
	queued  map[taskID]*task
	results map[*task]lookup.Result // of a batch, until their turn
}

type scheduled struct {
	id     taskID
	lookUp uint32
	last   bool // Wait returns here, and there is no task
	failed bool
	stop   ledger.Stop
}

// openSchedule is called once the sources are open, which is when a client tells the account of its recording.
func (e *Expander) openSchedule() {
	e.width = e.run.Workers
	recording := e.run.Recording.Load()
	if recording == nil {
		return
	}
	e.schedule = &schedule{counts: map[taskID]uint32{}, replay: recording.Load != nil}
	if e.schedule.replay {
		e.width = 1
		e.schedule.parse(recording.Load(e.run.Question))
	}
}

func (e *Expander) saveSchedule() {
	if s := e.schedule; s != nil && !s.replay {
		for _, pend := range e.pending {
			for t := pend.tasks; t != nil; t = t.nextOfNode {
				s.write('?', t.id)
			}
		}
		e.run.Recording.Load().Save(e.run.Question, s.text, s.stop)
	}
}

func (s *schedule) write(mark byte, id taskID) {
	s.text = append(strconv.AppendUint(append(s.text, mark), uint64(id), 36), ' ')
}

func (e *Expander) replaying() bool { return e.schedule != nil && e.schedule.replay }

// parse passes over what it cannot read, since a schedule decides only the order of the work.
func (s *schedule) parse(text []byte) {
	s.inHand, s.batches = map[taskID]bool{}, map[uint32][]taskID{}
	s.queued, s.results = map[taskID]*task{}, map[*task]lookup.Result{}
	for line := range bytes.Lines(text) {
		end := scheduled{last: true}
		for word := range strings.FieldsSeq(string(line)) {
			name, number, _ := strings.Cut(strings.TrimLeft(word, "=?"), ".")
			id, _ := strconv.ParseUint(name, 36, 64)
			n, _ := strconv.ParseUint(number, 10, 32)
			switch word[0] {
			case '!':
				end.failed, end.stop = true, ledger.Stop(word[1:])
			case '=', '?':
				s.inHand[taskID(id)] = word[0] == '='
			default:
				s.inHand[taskID(id)] = false
				s.events = append(s.events, scheduled{id: taskID(id), lookUp: uint32(n)})
				s.batches[uint32(n)] = append(s.batches[uint32(n)], taskID(id))
			}
		}
		if bytes.HasSuffix(line, []byte("\n")) {
			s.events = append(s.events, end)
		}
	}
	delete(s.batches, 0)
}

// identify tells an ask's tasks apart by their order, since Part may itself be an ID.
func (e *Expander) identify(t lookup.Task) taskID {
	const bits = 48
	id := taskID(xxhash.Sum64(fmt.Appendf(nil, "%s %s %d", t.Lane.Name(), e.Term(t.Node), t.Want)) >> (64 - bits))
	e.schedule.counts[id]++
	return id + taskID(e.schedule.counts[id])
}

// inHand returns the result of a task that has just been planned, if it need not be queued.
func (e *Expander) inHand(t lookup.Task) (id taskID, r lookup.Result, ok bool) {
	s := e.schedule
	if s == nil {
		r, ok = t.Lane.InHand(t.Ask)
		return 0, r, ok
	}
	id = e.identify(t)
	inHand, known := s.inHand[id]
	switch s.matched = s.matched || known; {
	case len(s.events) == 0:
		if r, ok = t.Lane.InHand(t.Ask); ok && !s.replay {
			s.write('=', id)
		}
	case inHand || !known && s.matched:
		// A task that the recorded run never had is one that its source left out, since it had the answer in hand.
		if r, ok = t.Lane.InHand(t.Ask); !ok {
			// A look-up that was still in flight had fetched it. If this fails, the task is queued.
			_ = t.Lane.LookUp(e.ctx, []lookup.Ask{t.Ask}, func(_ int, result lookup.Result) { r, ok = result, true })
		}
	}
	return id, r, ok
}

func (s *schedule) noteQueued(t *task) {
	if s != nil && len(s.events) > 0 {
		s.queued[t.id] = t
	}
}

func (s *schedule) noteLaunched(tasks []*task) {
	if s != nil {
		s.lookUps++
		for _, t := range tasks {
			t.lookUp = s.lookUps
		}
	}
}

func (s *schedule) noteSettled(t *task) {
	switch {
	case s == nil:
	case !s.replay:
		s.text = fmt.Appendf(s.text, "%s.%d ", strconv.FormatUint(uint64(t.id), 36), t.lookUp)
	default:
		delete(s.queued, t.id)
	}
}

// Wait implements [graph.View].
func (e *Expander) Wait(ctx context.Context) error {
	s := e.schedule
	switch {
	case s == nil:
		return e.wait(ctx)
	case s.replay:
		return e.follow(ctx)
	}
	err := e.wait(ctx)
	if err != nil {
		s.text = append(s.text, '!')
		// After an interrupt a replay goes on, and finds gaps where the recording ends.
		if stop, ok := errors.AsType[ledger.Stop](err); ok && stop != ledger.StopInterrupt {
			s.text, s.stop = append(s.text, stop...), stop
		}
	}
	s.text = append(s.text, '\n')
	return err
}

// follow is Wait in a replay. It passes over a task that this run does not have.
func (e *Expander) follow(ctx context.Context) error {
	s := e.schedule
	for e.notified = false; len(s.events) > 0; {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		next := s.events[0]
		if !next.last {
			if err := e.settleScheduled(next); err != nil {
				return err
			}
		}
		switch s.events = s.events[1:]; {
		case next.stop != "":
			e.stop = next.stop
			return next.stop
		case next.failed && !e.notified:
			return e.wait(ctx) // which finds out for itself
		case next.last && e.notified:
			return nil
		}
	}
	if e.notified {
		return nil
	}
	return e.wait(ctx)
}

func (e *Expander) settleScheduled(next scheduled) error {
	s := e.schedule
	t := s.queued[next.id]
	if t == nil {
		return nil
	}
	link := &t.group.tasks
	for *link != nil && *link != t {
		link = &(*link).nextOfKey
	}
	if *link == nil {
		return nil // it went out after the run had parted from its schedule
	}
	r, ok := s.results[t]
	if !ok {
		r, ok = t.group.lane.InHand(t.Ask)
	}
	if !ok {
		if err := e.lookUpBatch(t, next.lookUp); err != nil {
			return err
		}
		r = s.results[t]
	}
	delete(s.results, t)
	*link = t.nextOfKey
	e.settle(t, r)
	return nil
}

// lookUpBatch looks a task up with those that it went out with, and in their order, so
// that an endpoint is sent the recorded query.
func (e *Expander) lookUpBatch(first *task, number uint32) error {
	s, tasks := e.schedule, []*task{first}
	for _, id := range s.batches[number] {
		if t := s.queued[id]; t != nil && t != first && t.group.lane == first.group.lane {
			tasks = append(tasks, t)
		}
	}
	delete(s.batches, number)
	asks, results := make([]lookup.Ask, len(tasks)), make([]*lookup.Result, len(tasks))
	for i, t := range tasks {
		asks[i] = t.Ask
	}
	err := first.group.lane.LookUp(e.ctx, asks, func(i int, r lookup.Result) { results[i] = &r })
	for i, r := range results {
		if r != nil {
			s.results[tasks[i]] = *r
		}
	}
	if results[0] != nil {
		return nil // if the others failed, they fail again in their turn
	}
	return cmp.Or(err, fmt.Errorf("%s left a look-up unanswered", first.group.lane.Name()))
}
