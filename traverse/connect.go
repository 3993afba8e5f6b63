package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/connect"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
)

// ConnectOptions narrows the graph in which two sets of nodes are connected. So
// does Search.MaxLength, which keeps only the edges on paths that short.
type ConnectOptions struct {
	// Predicates, if any, are the only ones to follow.
	Predicates []rdf.Term
	// Avoid lists nodes and predicates to leave out.
	Avoid []rdf.Term
	// AnyDirection lets each step run with its triple or against it. A path can then
	// always go back, so without Predicates or MaxLength it takes in all that is linked.
	AnyDirection bool
}

// Connection is a source that reaches a destination.
type Connection struct {
	From, To rdf.Term
	// Expression matches every path between them, cycles included, each in one way.
	Expression Expression
}

// Expression is a regular expression over edges. Those of one run share their
// parts, and written out in full one can be exponentially long: to visit each part
// once, remember the IDs seen. It stays valid after its run has ended.
type Expression struct {
	all   *expressions
	index int32
}

type expressions struct {
	names graph.Names
	edges []graph.Edge
	list  []connect.Expression
}

// ID numbers the expressions of one run from 1, each after its arguments.
func (x Expression) ID() int { return int(x.index) + 1 }

// Op is "edge", "seq" (the arguments one after another), "alt" (any one of them),
// "star" (the one argument any number of times) or "empty" (the path of no edges).
func (x Expression) Op() string { return x.all.list[x.index].Op.String() }

// Args returns the arguments of a "seq", an "alt" or a "star".
func (x Expression) Args() []Expression {
	indexes := x.all.list[x.index].Args
	args := make([]Expression, len(indexes))
	for i, index := range indexes {
		args[i] = Expression{x.all, index}
	}
	return args
}

// Edge returns the step of an "edge", and otherwise the zero Step.
func (x Expression) Edge() Step {
	if e := x.all.list[x.index]; e.Op == connect.Edge {
		return graph.Spell(x.all.names, x.all.edges[e.Edge])
	}
	return Step{}
}

// Connect returns a run that gives each pair of a source and a destination that a
// path joins, in the order of the two lists. Paths follow triples from subject to
// object, unless AnyDirection is set. On the Web and on endpoints it first reads all
// that the sources reach; if a bound ends that, the result is for the part that was read.
//
// The run fails if the paths pass through a large, dense set of nodes that all
// reach one another, since no expression of a useful size describes those.
// [Engine.ConnectingEdges] has no such limit.
func (e *Engine) Connect(ctx context.Context, from, to []rdf.Term, o ConnectOptions) *Run[Connection] {
	return between(ctx, e, from, to, o, func(w *work, g *connect.Subgraph, yield func(Connection) bool) error {
		ctx := w.Ctx
		if ctx.Err() != nil && g.Stop != nil {
			ctx = context.WithoutCancel(ctx) // what was read in time is still described
		}
		solution, err := g.Solve(ctx)
		if component, ok := errors.AsType[*connect.ComponentError](err); ok {
			return fmt.Errorf("the paths run through too many cycles, around %s: %w", w.View.Term(component.Node), err)
		} else if err != nil {
			return err
		}
		all := &expressions{w.Names(), g.Edges, solution.Expressions}
		for _, pair := range solution.Pairs {
			if !yield(Connection{w.View.Term(pair.From), w.View.Term(pair.To), Expression{all, pair.Expression}}) {
				break
			}
		}
		return nil
	})
}

// ConnectingEdges returns a run that gives, once each, the edges of all the paths
// that [Engine.Connect] describes. Each runs from subject to object.
func (e *Engine) ConnectingEdges(ctx context.Context, from, to []rdf.Term, o ConnectOptions) *Run[Step] {
	return between(ctx, e, from, to, o, func(w *work, g *connect.Subgraph, yield func(Step) bool) error {
		given := map[graph.Edge]bool{}
		for _, edge := range g.Edges {
			if edge.Inverse {
				edge.From, edge.To, edge.Inverse = edge.To, edge.From, false
			}
			if o.AnyDirection {
				triple := graph.Edge{From: edge.From, Arc: graph.Arc{Predicate: edge.Predicate, To: edge.To}}
				if given[triple] {
					continue
				}
				given[triple] = true
			}
			if !yield(graph.Spell(w.View, edge)) {
				break
			}
		}
		return nil
	})
}

// between returns a run whose results are made from the connecting subgraph.
func between[T any](ctx context.Context, e *Engine, from, to []rdf.Term, o ConnectOptions,
	produce func(*work, *connect.Subgraph, func(T) bool) error,
) *Run[T] {
	named := slices.Concat(from, to)
	if len(from) == 0 || len(to) == 0 || slices.Contains(named, rdf.Term{}) {
		return failedRun[T](ctx, e, errors.New("connecting needs at least one source and one destination, and no zero Term"))
	}
	for _, node := range from {
		if o.AnyDirection && node.Kind() == rdf.KindLiteral && slices.Contains(to, node) {
			return failedRun[T](ctx, e, fmt.Errorf("no path passes through a literal, so in any direction %s cannot be both a source and a destination", node))
		}
	}
	request := connect.Request{
		Predicates: slices.Clone(o.Predicates), Avoid: slices.Clone(o.Avoid), MaxLength: e.search.MaxLength, AnyDirection: o.AnyDirection,
	}
	q := run.Question{Labels: request.Labels(), Named: named, Text: fmt.Sprintf("connect %d %v", len(from), o)}
	return newRun(ctx, e, q, func(w *work, yield func(T) bool) error {
		request.Ledger = w.Ledger
		ends := make([]graph.ID, len(named))
		for i, node := range named {
			ends[i] = w.View.ID(node)
		}
		g, err := connect.Between(w.Ctx, w.View, ends[:len(from)], ends[len(from):], request)
		if err = cmp.Or(err, w.Unread(named[:len(from)]...)); err != nil {
			return err
		}
		var limit error
		err = produce(w, g, func(result T) bool {
			if e.search.Limit > 0 && int(w.Ledger.Answers.Load()) == e.search.Limit {
				limit = ledger.StopLimit
			}
			return limit == nil && w.View.Err() == nil && yield(result) && w.View.Err() == nil
		})
		switch {
		case err != nil, w.Ledger.Answers.Load() > 0:
		case g.Stop != nil || w.Ledger.GapCount() > 0:
			w.Explain("No edge from the sources to the destinations was found in what could be read within the limits. One may exist.")
		case slices.ContainsFunc(w.Notes(), run.LacksIncoming):
			w.Explain("No edge from the sources to the destinations was found among the incoming links that the sources list. One may exist.")
		case o.AnyDirection:
			w.Explain("No edges join a source to a destination, in either direction." + w.absent(ends...))
		default:
			w.Explain("No edges lead from a source to a destination, following each triple from subject to object." + w.absent(ends...))
		}
		return cmp.Or(err, g.Stop, limit)
	})
}
