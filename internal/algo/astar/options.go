package astar

import "github.com/ldwalk/ldwalk/internal/core/run"

// OptionsOf returns a run's settings for a search, but for its limit.
func OptionsOf(w *run.Work) Options {
	return Options{
		Algorithm: map[string]Algorithm{"bfs": BFS, "dfs": DFS}[w.Options.Algorithm],
		AnyOrder:  w.Options.AnyOrder,
		LateEdges: w.LateEdges(),
		MaxLength: w.Options.MaxLength,
		Done:      w.Ctx.Done(),
		Ledger:    w.Ledger,
	}
}
