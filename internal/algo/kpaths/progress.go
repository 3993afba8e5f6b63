package kpaths

import (
	"cmp"
	"context"
	"math"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
)

// phase is the one status of a search. It only moves on.
type phase uint8

const (
	running  phase = iota
	halting        // no more will be read, and the method has yet to learn that
	halted         // the paths that are known are being handed out
	finished       // Next returns Done
)

// progress is what all the parts of a search report to: its phase, and what it has
// used of its bounds on paths, work and memory.
type progress struct {
	ctx     context.Context
	view    graph.View
	ledger  *ledger.Ledger
	method  method
	private *Shared // if it serves this search alone, and so ends with it

	phase phase
	err   error // why it halted or finished
	left  int   // the paths still wanted
	local bool  // there are no look-ups to halt

	listing    bool // the work is on paths and not on the graph, so maxWork applies
	work       int  // edges tried
	workAtPath int
	checkAt    int
	maxWork    int
	charged    int64
}

func newProgress(ctx context.Context, q *query) progress {
	p := progress{ctx: ctx, view: q.view, ledger: q.Ledger, local: q.whole != nil, left: cmp.Or(q.K, math.MaxInt), maxWork: math.MaxInt}
	if len(q.route.accepting) > 1 && q.Mode != Walk && q.MaxWork >= 0 {
		p.maxWork = cmp.Or(q.MaxWork, DefaultMaxWork)
	}
	return p
}

// proceed counts a unit of work, and reports whether the search may go on.
func (p *progress) proceed() bool {
	if p.work++; p.work >= p.checkAt {
		p.check()
	}
	return p.phase != finished
}

// check halts or finishes a search that has reached a bound.
func (p *progress) check() {
	if p.phase == finished {
		return
	}
	const checkEvery = 1 << 12
	p.checkAt = p.work + min(checkEvery, p.maxWork)
	edges, bytes := p.method.size()
	p.charge(bytes)
	switch {
	case p.phase != running:
		if p.work-p.workAtPath > edges+DefaultMaxWork/32 {
			p.finish(nil)
		}
	case p.ctx.Err() != nil && (p.local || p.listing):
		p.finish(context.Cause(p.ctx))
	case p.ctx.Err() != nil:
		p.halt(context.Cause(p.ctx))
	case !p.listing:
		p.workAtPath = p.work // reading the graph is not the hard part
	case p.work-p.workAtPath > p.maxWork:
		p.finish(ledger.StopMaxWork)
	}
}

func (p *progress) charge(bytes int64) {
	p.ledger.Charge(bytes - p.charged)
	p.charged = bytes
}

// count takes note of a path, and reports whether it can be trusted.
func (p *progress) count() bool {
	if p.view.Err() != nil {
		p.finish(nil)
		return false
	}
	p.workAtPath = p.work
	if p.left--; p.left == 0 {
		p.finish(ledger.StopLimit)
	}
	return true
}

func (p *progress) halt(cause error) {
	if p.phase == running {
		p.phase, p.err, p.left, p.workAtPath = halting, cause, min(p.left, maxEarly), p.work
	}
}

// finish ends the search. The cause of a halt comes before err.
func (p *progress) finish(err error) {
	if p.phase != finished {
		p.phase, p.err = finished, cmp.Or(p.view.Err(), p.err, err)
		p.method.close()
		p.charge(0)
		if p.private != nil {
			p.private.Close()
		}
	}
}
