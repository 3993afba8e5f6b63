package connect

import "github.com/ldwalk/ldwalk/internal/core/ledger"

// Op is the operator of an expression.
type Op uint8

// The operators.
const (
	Empty Op = iota // the path of no edges
	Edge            // one edge
	Seq             // the arguments one after another
	Alt             // any one of the arguments
	Star            // the one argument any number of times
)

func (op Op) String() string { return [...]string{"empty", "edge", "seq", "alt", "star"}[op] }

// Expression is a set of paths.
type Expression struct {
	Op   Op
	Edge int32   // for Edge, an index into [Subgraph.Edges]
	Args []int32 // indexes of earlier expressions
}

// term names an expression while it is being built. The terms from firstEdge on
// are the subgraph's edges, and those after them are operations.
type term int32

const (
	nothing term = iota // no path at all
	empty
	firstEdge
)

// algebra builds expressions as a shared graph of binary operations.
type algebra struct {
	base       term // of the first operation
	operations []operation
	ledger     *ledger.Ledger // may be nil
	charged    int            // the operations that it has been told of
}

type operation struct {
	op   Op
	x, y term
}

func newAlgebra(edges int) *algebra { return &algebra{base: firstEdge + term(edges)} }

func (a *algebra) add(op Op, x, y term) term {
	a.operations = append(a.operations, operation{op, x, y})
	return a.base + term(len(a.operations)-1)
}

func (a *algebra) seq(x, y term) term {
	switch {
	case x == nothing || y == nothing:
		return nothing
	case x == empty:
		return y
	case y == empty:
		return x
	}
	return a.add(Seq, x, y)
}

func (a *algebra) alt(x, y term) term {
	switch {
	case x == nothing:
		return y
	case y == nothing:
		return x
	}
	return a.add(Alt, x, y)
}

func (a *algebra) star(x term) term {
	if x == nothing {
		return empty
	}
	return a.add(Star, x, nothing)
}

func (a *algebra) operation(t term) operation {
	switch {
	case t >= a.base:
		return a.operations[t-a.base]
	case t >= firstEdge:
		return operation{op: Edge}
	}
	return operation{op: Empty}
}

// export returns the expressions that the roots use, each after its arguments,
// and the index of each root. A sequence or a choice that has only one use, in
// another of its kind, is merged into that.
func (a *algebra) export(roots []term) (all []Expression, indexes []int32) {
	const unused, merged, kept = 0, -1, -2
	index := make([]int32, int(a.base)+len(a.operations))
	for _, root := range roots {
		index[root] = kept
	}
	for t := term(len(index) - 1); t >= a.base; t-- {
		if index[t] == unused {
			continue
		}
		o := a.operation(t)
		for _, arg := range [...]term{o.x, o.y} {
			if index[arg] == unused && o.op != Star && a.operation(arg).op == o.op {
				index[arg] = merged
			} else {
				index[arg] = kept
			}
		}
	}
	count := 0
	for _, state := range index {
		if state == kept {
			count++
		}
	}
	all = make([]Expression, 0, count)
	var args []int32 // of all the expressions, to save an allocation for each
	var stack []term
	for t := empty; int(t) < len(index); t++ {
		if index[t] != kept {
			continue
		}
		o, start := a.operation(t), len(args)
		for stack = append(stack, o.y, o.x); len(stack) > 0; {
			arg := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if index[arg] == merged {
				stack = append(stack, a.operation(arg).y, a.operation(arg).x)
			} else if arg != nothing {
				args = append(args, index[arg])
			}
		}
		e := Expression{Op: o.op, Args: args[start:len(args):len(args)]}
		if o.op == Edge {
			e.Edge = int32(t - firstEdge)
		}
		index[t], all = int32(len(all)), append(all, e)
	}
	for _, root := range roots {
		indexes = append(indexes, index[root])
	}
	return all, indexes
}
