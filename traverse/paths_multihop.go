package traverse

import (
	"github.com/ldwalk/ldwalk/internal/core/expand"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/store/local"
	"github.com/ldwalk/ldwalk/internal/web/multihop"
)

func init() {
	multihop.DataOf = func(engine any) *local.Graph {
		if e, ok := engine.(*Engine); ok && e.source == nil {
			return e.graph
		}
		return nil
	}
}

// scout lets the endpoints that can search several hops do so. It comes before any
// look-up. With the Web among the sources, its documents would set the pace anyway.
func (p *pathFinder) scout() {
	union, ok := p.engine.source.(lookup.Union)
	if !ok || p.engine.options.readsWeb() {
		return
	}
	scout := multihop.NewScout(union, p.request.Avoid)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.expander.Close()
	p.expander = expand.New(p.ctx, scout, p.run)
	p.view, p.request.Scout = p.expander, scout
}
