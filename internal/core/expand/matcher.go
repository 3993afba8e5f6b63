package expand

import (
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
)

// Matcher is for [graph.MatcherOf].
func (e *Expander) Matcher() graph.Matcher { return lookup.MatcherOf(e.session, e.run) }
