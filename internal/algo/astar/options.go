package astar

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/run"
)

// OptionsOf returns a run's settings for a search, but for its limit.
func OptionsOf(w *run.Work) Options {
	nodes := 0
	if whole, ok := w.View.(graph.Whole); ok {
		nodes = whole.Len()
	}
	return Options{
		Nodes:     nodes,
		Algorithm: map[string]Algorithm{"bfs": BFS, "dfs": DFS}[w.Options.Algorithm],
		AnyOrder:  w.Options.AnyOrder,
		LateEdges: w.LateEdges(),
		MaxLength: w.Options.MaxLength,
		Done:      w.Ctx.Done(),
		Ledger:    w.Ledger,
	}
}
