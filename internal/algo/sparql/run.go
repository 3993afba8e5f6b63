package sparql

import (
	"cmp"
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Options are the settings of one run.
type Options struct {
	// Search is for every path search, except that its Limit bounds the rows, as a
	// LIMIT does, and its Done is not used.
	Search astar.Options
	Ledger *ledger.Ledger // takes the count of held answers, and the notes of kPaths; may be nil
}

// grace is how many more steps a run takes once it has to end: enough to give
// the answers that were held, or to see that nothing lies past a limit. Each node
// that a search expands is a step.
const grace = 4096

// evaluation is the state of one run.
type evaluation struct {
	ctx     context.Context
	halt    func() // breaks off the search that is running
	plan    *Plan
	view    graph.View
	options Options
	env     expr.Env
	current row // what env reads
	arcs    []graph.Arc
	records []*record
	trails  slab[trail]
	terms   slab[rdf.Term]

	waits     int            // how often the root has waited
	held      int            // answers of the searches that are blocked for the next wait
	open      int            // streams in all windows
	lookUps   graph.Priority // numbers them, so that they go in order
	wanted    int            // rows, with those of OFFSET; noLimit if all are needed
	produced  int
	exploring bool // see settled

	stop   error       // why nothing more will be read; streams then end where they would block
	bound  ledger.Stop // a bound that has kept rows out, though the run goes on
	cuts   int         // how often a stream has ended that might have had more rows
	ending bool        // the grace is running
	spent  int         // of the grace
	err    error
}

// Run passes each row to yield, until that returns false. The view must have been
// opened with the plan's labels, and allow the access that the plan was made for.
//
// The error is nil if every row was given. Otherwise it is the [ledger.Stop] for
// the bound that cut the run short, the cause of ctx, or a failure. Before it
// stops, a run gives the rows that it can make of what it has read. A run that
// found no rows may return the reason.
func (p *Plan) Run(ctx context.Context, view graph.View, o Options, yield func(Row) bool) (*DeadEnd, error) {
	q, limit := p.query, p.query.limit
	if o.Search.Limit > 0 && (limit == noLimit || o.Search.Limit < limit) {
		limit = o.Search.Limit
	}
	if q.ask && limit != 0 {
		limit = 1
	}
	searching, halt := context.WithCancel(ctx)
	defer halt()
	o.Search.Limit, o.Search.Done = 0, searching.Done()
	e := &evaluation{ctx: ctx, halt: halt, plan: p, view: view, options: o, wanted: noLimit}
	e.env = expr.Env{Resolve: q.resolve, Lookup: func(slot int) rdf.Term { return view.Term(e.current.values[slot]) }}
	if limit != noLimit && !q.grouped && len(q.orderBy) == 0 {
		e.wanted = q.offset + limit
	}

	var rows stream
	if o.Search.LateEdges {
		var unwatch func()
		rows, unwatch = e.settled()
		defer unwatch()
	} else {
		rows = e.pass()
	}
	if err := e.drain(e.modified(rows), limit, yield); err != nil || e.produced > 0 {
		return nil, err
	}
	return e.deadEnd(), nil
}

func (e *evaluation) emptyRow() row { return row{values: make([]graph.ID, e.plan.width)} }

// pass starts the WHERE clause afresh.
func (e *evaluation) pass() stream {
	e.records, e.bound = nil, ""
	return e.plan.pipeline.bind(e)(e.emptyRow())
}

// drain is the root of the evaluation, and the only place that waits.
func (e *evaluation) drain(rows stream, limit int, yield func(Row) bool) error {
	q, ctx := e.plan.query, e.ctx
	for given := 0; ; {
		if given == limit && q.ask && limit > 0 {
			return nil // one solution settles it, whatever else there is
		}
		e.ending = e.ending || given == limit
		r, status := rows()
		var out Row
		if status == found && e.produced >= q.offset {
			out = Row{Terms: e.terms.take(len(q.selected)), trail: r.trail}
			for i, slot := range q.selected {
				out.Terms[i] = e.view.Term(r.values[slot])
			}
		}
		if err := cmp.Or(e.view.Err(), e.err, e.env.Err); err != nil {
			return err
		}
		switch {
		case given == limit && (status != done || e.spent > grace):
			return cmp.Or(e.stop, error(ledger.StopLimit))
		case status == done && (e.stop != nil || e.bound == ""):
			return e.stop
		case status == done:
			return e.bound
		case status == blocked:
			if err := e.wait(); err != nil {
				return err
			}
		case e.produced < q.offset:
			e.produced++
		case given >= grace && errors.Is(ctx.Err(), context.Canceled):
			return context.Cause(ctx) // a sort may have millions more, and nobody is waiting for them
		default:
			e.produced++
			if given++; !yield(out) {
				return context.Canceled
			}
		}
	}
}

// wait returns only failures. A bound or the end of the context becomes e.stop.
func (e *evaluation) wait() error {
	if e.options.Ledger != nil {
		e.options.Ledger.Held.Store(int64(e.held))
	}
	e.waits, e.held = e.waits+1, 0
	err := e.view.Wait(e.ctx)
	if _, isBound := errors.AsType[ledger.Stop](err); err != nil && (isBound || e.ctx.Err() != nil) {
		e.stop = cmp.Or(e.stop, err)
		return nil
	}
	return err
}

// tick is called in every loop that can be long. A stream ends when it is false.
func (e *evaluation) tick() bool {
	if !e.ending && e.ctx.Err() != nil {
		e.ending, e.stop = true, cmp.Or(e.stop, context.Cause(e.ctx))
	}
	if e.ending {
		e.spent++
	}
	if e.spent > grace || e.err != nil || e.env.Err != nil {
		e.cuts++
		return false
	}
	return true
}

// reachBound notes that a bound, unless it is "", has kept rows out of a stream.
func (e *evaluation) reachBound(bound ledger.Stop) {
	if bound != "" {
		e.bound = bound
		e.cuts++
	}
}
