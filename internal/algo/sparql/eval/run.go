// Package eval runs a plan over a [graph.View].
//
// All of a run is on one goroutine. Streams are polled and say when they are
// blocked, joins keep many look-ups queued at once, and only the root waits. A stream
// ends as whole or as cut, and nothing is concluded from the lack of a row in one that is cut.
package eval

import (
	"cmp"
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Options are the settings of one run.
type Options struct {
	// Search is for every path search, except that its Limit, Done and Tests are not used.
	Search astar.Options
	Ledger *ledger.Ledger // takes gaps, notes, memory and the count of held answers; may be nil
	// Outside answers SERVICE, and reads the graphs that the view lacks. It may be nil
	// for a query that needs neither.
	Outside Outside
}

// grace is how many more steps a run takes once it has to end: enough to give
// the answers that were held, or to see that nothing lies past a limit. Each node
// that a search expands is a step.
const grace = 4096

// evaluation is the state of one run.
type evaluation struct {
	ctx     context.Context
	halt    func() // breaks off the search that is running
	plan    *plan.Plan
	view    graph.View
	matcher graph.Matcher // nil if the view has none
	options Options
	ledger  *ledger.Ledger
	dataset

	env      expr.Env
	current  []graph.ID // what env reads
	highest  graph.ID   // of the terms that have been charged for
	arcs     []graph.Arc
	records  []*record
	spare    *single
	values   slab[graph.ID]
	trails   slab[trail]
	lastKept int // how many trails had been made when one was last kept
	terms    slab[rdf.Term]

	services  map[*plan.Stage]*service
	calls     []func() error // what blocks, and is done in batches when no look-up is left
	waits     int            // how often the root has waited
	held      int            // answers of the searches that are blocked for the next wait
	open      int            // streams in all windows
	lookUps   graph.Priority // numbers them, so that they go in order
	exploring bool           // for the stages that are being bound; see settle

	stop   error       // why nothing more will be read; streams then end where they would block
	bound  ledger.Stop // a bound that has kept rows out, though the run goes on
	ticks  uint
	ending bool // the grace is running
	spent  int  // of the grace
	err    error
}

// Run passes each row to yield, until that returns false. The view must have been
// opened with the plan's labels, and allow the access that the plan was made for.
//
// The error is nil if every row was given. Otherwise it is the [ledger.Stop] for
// the bound that cut the run short, the cause of ctx, or a failure. Before it
// stops, a run gives the rows that it can make of what it has read. A run that
// found no rows may return the reason.
func Run(ctx context.Context, p *plan.Plan, view graph.View, o Options, yield func(Row) bool) (*DeadEnd, error) {
	searching, halt := context.WithCancel(ctx)
	defer halt()
	e := &evaluation{ctx: ctx, halt: halt, plan: p, view: view, matcher: graph.MatcherOf(view), options: o, ledger: o.Ledger}
	if e.ledger == nil {
		e.ledger = &ledger.Ledger{}
	}
	search := &e.options.Search
	search.Limit, search.Done, search.Tests, search.Ledger = 0, searching.Done(), nil, e.ledger
	e.env = expr.Env{Resolve: p.Query.Resolve, Lookup: func(slot int) rdf.Term { return view.Term(e.current[slot]) }}
	e.env.Reserve = e.reserve
	if err := e.openDataset(); err != nil {
		return nil, err
	}
	defer e.closeDataset()

	var d *demand
	if p.Rows != algebra.NoLimit {
		d = &demand{wanted: p.Skip + p.Rows}
	}
	produced, err := e.drain(e.bind(p.Pipeline)(e.emptyRow(), d), d, yield)
	if err != nil || produced > 0 {
		return nil, err
	}
	return e.deadEnd(), nil
}

// drain is the root of the evaluation, and the only place that waits.
func (e *evaluation) drain(rows stream, d *demand, yield func(Row) bool) (produced int, _ error) {
	q, ctx, limit := e.plan.Query, e.ctx, e.plan.Rows
	r, status := row{}, found
	last := make([]struct { // in a join most columns stay the same from row to row
		id   graph.ID
		term rdf.Term
	}, len(q.Columns))
	defer func() {
		if !status.ended() {
			rows.close()
		}
	}()
	for given := 0; ; {
		if given == limit {
			if q.Form == algebra.FormAsk && limit > 0 && r.doubts == 0 {
				return produced, nil // one solution settles it, whatever else there is
			}
			e.ending = true
		}
		var out Row
		if r, status = rows.next(); status == found && produced >= e.plan.Skip {
			out = Row{Terms: e.terms.take(len(q.Columns)), trail: r.trail}
			for i, slot := range q.Columns {
				if id := r.values[slot]; id != last[i].id {
					last[i].id, last[i].term = id, e.view.Term(id)
				}
				out.Terms[i] = last[i].term
			}
		}
		if err := e.view.Err(); err != nil || e.failed() {
			return produced, cmp.Or(err, e.err, e.env.Err)
		}
		switch {
		case given == limit && (!status.ended() || e.spent > grace):
			return produced, cmp.Or(e.stop, error(ledger.StopLimit))
		case status.ended() && (e.stop != nil || e.bound == ""):
			return produced, e.stop
		case status.ended():
			return produced, e.bound
		case status == blocked:
			if err := e.wait(); err != nil {
				return produced, err
			}
			continue
		case produced < e.plan.Skip:
		case given > 0 && given%64 == 0 && errors.Is(ctx.Err(), context.Canceled) && (given >= grace || errors.Is(context.Cause(ctx), ledger.StopMaxMemory)):
			return produced, context.Cause(ctx) // a sort may have millions more, and nobody is waiting for them
		case !yield(out):
			return produced + 1, context.Canceled
		default:
			given++
		}
		if produced++; d != nil {
			d.produced++
		}
	}
}

// wait returns only failures. A bound or the end of the context becomes e.stop.
//
// The calls are made only when no look-up is left. So what goes into a batch does not
// depend on the order in which documents arrive, and a recording can replay it.
func (e *evaluation) wait() error {
	e.ledger.Held.Store(int64(e.held))
	e.waits, e.held = e.waits+1, 0
	err := e.view.Wait(e.ctx)
	if errors.Is(err, graph.ErrIdle) && len(e.calls) > 0 {
		call := e.calls[0]
		e.calls = e.calls[1:]
		err = call()
	}
	return e.absorb(err)
}

func (e *evaluation) absorb(err error) error {
	if _, isBound := errors.AsType[ledger.Stop](err); isBound {
		e.stop = cmp.Or(e.stop, err)
	} else if err != nil && e.ctx.Err() != nil {
		e.stop = cmp.Or(e.stop, context.Cause(e.ctx))
	} else {
		return err
	}
	return nil
}

// waiting is the status of a stream whose look-up or call has not ended.
func (e *evaluation) waiting() status {
	if e.stop != nil {
		return cut
	}
	return blocked
}

func (e *evaluation) failed() bool { return e.err != nil || e.env.Err != nil }

// tick is called in every loop that can be long. A stream is cut when it is false.
func (e *evaluation) tick() bool {
	e.ticks++
	return e.ticks%32 != 1 && !e.ending || e.check()
}

func (e *evaluation) check() bool {
	if e.stop != nil && e.err == nil { // what was gathered is still being given, but not at any cost
		e.err = e.reserve(-int(e.ledger.MaxMemory))
	}
	if e.failed() {
		e.ending, e.spent = true, grace
	}
	if !e.ending && e.ctx.Err() != nil {
		e.ending, e.stop = true, cmp.Or(e.stop, context.Cause(e.ctx))
	}
	if e.ending {
		e.spent++
	}
	return e.spent <= grace
}

// reserve returns the bound on memory if the run cannot hold that many bytes more.
func (e *evaluation) reserve(bytes int) error {
	if most := e.ledger.MaxMemory; most > 0 && e.ledger.Memory()+int64(bytes) > most {
		return ledger.StopMaxMemory
	}
	return nil
}

// idOf returns the value of x in r, or graph.None.
func (e *evaluation) idOf(x *expr.Expr, r row) graph.ID {
	if x.IsVariable() {
		return r.values[x.Slot]
	}
	e.current = r.values
	return e.intern(e.env.Eval(x))
}

// intern returns the ID of a computed term, which the view then holds until the run ends.
func (e *evaluation) intern(t rdf.Term) graph.ID {
	id := e.view.ID(t)
	if id > e.highest {
		e.highest = id
		e.ledger.Charge(int64(len(t.Key())) + 24)
	}
	return id
}
