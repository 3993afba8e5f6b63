package lookup

import (
	"context"
	"errors"
	"sync"

	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

type runKey struct{}

// within returns the context for a call of a program's own source. If that wraps a
// built-in one, [Steps] finds the run in it.
func within(ctx context.Context, run *Run) context.Context {
	return context.WithValue(ctx, runKey{}, run)
}

// direct is a session that is called without an expander, and so needs a lock.
type direct struct {
	sync.Mutex
	Session
	run *Run
}

// directSession returns the session that a call of Steps uses. Within a run it is the
// same each time, so that the run's budget holds, a document is read once, and a blank
// node can be followed.
func directSession(ctx context.Context, src Source, node rdf.Term, want graph.Labels) (_ *direct, kept bool) {
	outer, _ := ctx.Value(runKey{}).(*Run)
	if outer != nil && outer.Alphabet.All().Covers(want) {
		d, _ := outer.wrapped.LoadOrStore(src, sync.OnceValue(func() *direct { return &direct{Session: src.Open(outer), run: outer} }))
		return d.(func() *direct)(), true
	}
	run := NewRun(want, &ledger.Ledger{MaxRequests: defaults.MaxRequests}, 1)
	if run.Named = []string{node.Value()}; outer != nil {
		run.Account = outer.Account
	}
	return &direct{Session: src.Open(run), run: run}, false
}

// Steps is source.Source.Steps for a built-in source, which must be a pointer.
func Steps(ctx context.Context, src Source, node rdf.Term, want source.Labels) (steps []source.Step, err error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	labels := graph.LabelsOf(want)
	d, kept := directSession(ctx, src, node, labels)
	terms := d.run.Terms
	id, filter := terms.ID(node), graph.NewFilter(terms, labels)
	d.Lock()
	tasks := d.Plan(nil, Ask{Node: id, Want: d.run.Alphabet.Mask(filter)})
	d.Unlock()
	if len(tasks) == 0 && !kept && node.Kind() == rdf.KindBlank {
		return nil, &source.Error{Reason: source.BlankNode, Detail: "a blank node can be followed only in the run that met it"}
	}
	whole, seen := !d.run.Damaged, map[graph.Arc]bool{}
	for ; len(tasks) > 0; tasks = tasks[1:] {
		r, next, err := d.do(ctx, tasks[0])
		if err != nil {
			return steps, err
		}
		tasks, whole = append(tasks, next...), whole && r.Whole()
		for _, e := range r.Edges {
			if arc := (graph.Arc{Predicate: e.Predicate, To: e.To, Inverse: e.Inverse}); e.From == id && filter.Has(e.Predicate, e.Inverse) && !seen[arc] {
				seen[arc], steps = true, append(steps, graph.Spell(terms, e))
			}
		}
	}
	if whole {
		return steps, nil
	}
	for _, name := range []string{node.String(), ""} { // a file's gap has no node
		if gap, ok := d.run.Ledger.GapAt(name); ok {
			return steps, gap.Err()
		}
	}
	return steps, errors.New("what describes it could not be read whole")
}

func (d *direct) do(ctx context.Context, t Task) (r Result, next []Task, err error) {
	d.Lock()
	r, ok := t.Lane.InHand(t.Ask)
	d.Unlock()
	if !ok {
		err = t.Lane.LookUp(ctx, []Ask{t.Ask}, func(_ int, result Result) { r = result })
	}
	if err == nil && t.Then != nil {
		d.Lock()
		defer d.Unlock()
		next = t.Then(t.Ask, r)
	}
	return r, next, err
}
