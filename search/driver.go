package search

import (
	"cmp"
	"context"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/deadend"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
)

const (
	// startsAtOnce is how many searches share the waits for a source, so that its batches are filled.
	startsAtOnce = 1000
	// answersAhead is how many answers a search may find before its turn to hand them out.
	answersAhead = 256
)

// driver runs the searches of one query.
type driver struct {
	*run.Work
	machine *product.Machine
	options astar.Options
	yield   func(Answer) bool

	window []*started // the first hands out its answers, and the others go on whenever it waits
	halt   error      // why the view cannot go on
	cut    error      // the same, once that has cut a search short
	bound  error      // the bound that some search has reached
}

// started is the search from one start.
type started struct {
	*astar.Search
	start rdf.Term
	ahead []astar.Answer
}

func newDriver(w *run.Work, path *automaton.Automaton, yield func(Answer) bool) *driver {
	d := &driver{Work: w, machine: product.Bind(w.View, path), options: astar.OptionsOf(w), yield: yield}
	d.options.Limit, d.options.Tests = w.Options.Limit, astar.NewTests(w.View, d.options)
	return d
}

func (d *driver) run(starts []rdf.Term) error {
	width, waiting := startsAtOnce, starts
	if d.Lookups == nil {
		width = 1
	} else if d.options.Limit > 0 {
		width = min(width, d.options.Limit)
	}
	for len(d.window) > 0 || len(waiting) > 0 && d.halt == nil {
		for ; len(d.window) < width && len(waiting) > 0 && d.halt == nil; waiting = waiting[1:] {
			id := d.View.ID(waiting[0])
			d.window = append(d.window, &started{Search: astar.New(d.View, d.machine, id, d.options), start: d.View.Term(id)})
		}
		s := d.window[0]
		if !d.finishFirst() {
			return nil
		}
		if stop := s.Stop(); stop != "" {
			d.bound = stop
		}
		if d.window[0], d.window = nil, d.window[1:]; d.full() && len(s.ahead)+s.Held()+len(d.window)+len(waiting) > 0 {
			return cmp.Or(d.cut, error(ledger.StopLimit))
		}
		if len(starts) == 1 && cmp.Or(d.cut, d.bound, d.Unread(starts...)) == nil && d.Ledger.Answers.Load() == 0 {
			d.Explain(deadend.Explain(d.Ctx, d.View, s.Search))
		}
		if s.Close(); len(waiting) > 0 {
			d.halt = cmp.Or(d.halt, context.Cause(d.Ctx))
		}
	}
	if len(waiting) > 0 {
		return d.halt
	}
	return cmp.Or(d.cut, d.Unread(starts...), d.bound)
}

func (d *driver) full() bool {
	return d.options.Limit > 0 && int(d.Ledger.Answers.Load()) >= d.options.Limit
}

// finishFirst hands out the answers of the first search, and reports whether the loop
// wants more. If the view cannot go on, what was already in hand still comes out.
func (d *driver) finishFirst() bool {
	s, names := d.window[0], d.Names()
	for !d.full() {
		found, ok := d.next(s)
		if !ok {
			return true
		}
		answer := Answer{
			Node: names.Term(found.Node), Start: s.start, Length: found.Length, Shortest: found.Shortest,
			Requests: int(d.Ledger.Requests.Load()), names: names, witness: found.Witness,
		}
		if d.View.Err() != nil || !d.yield(answer) {
			return false
		}
	}
	// Whether the limit has cut this search short is known only once it has been asked again.
	if found, status := s.Next(); status != astar.Done {
		s.ahead = append(s.ahead, found)
	}
	return true
}

func (d *driver) next(s *started) (found astar.Answer, ok bool) {
	if len(s.ahead) > 0 {
		found, s.ahead = s.ahead[0], s.ahead[1:]
		return found, true
	}
	for {
		switch found, status := s.Next(); {
		case status != astar.Blocked:
			return found, status == astar.Found
		case d.halt != nil:
			d.cut = d.halt
			return s.Flush()
		}
		for _, other := range d.window[1:] {
			other.advance()
		}
		d.Ledger.Held.Store(int64(s.Held()))
		d.halt = d.View.Wait(d.Ctx)
	}
}

func (s *started) advance() {
	for len(s.ahead) < answersAhead {
		found, status := s.Next()
		if status != astar.Found {
			return
		}
		s.ahead = append(s.ahead, found)
	}
}
