package graph

import (
	"context"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Matcher is what a run can ask of its sources beyond a look-up: counts and joins
// that a server works out, so that a hub's arcs need not be read. It uses the IDs
// of the run's View, but what it returns is not put in hand there.
//
// Its calls block, are safe for concurrent use, and go through the run's budget,
// cache and recording. They take any number of nodes. None records a gap. An error is
//
//   - [errors.ErrUnsupported], if the sources cannot answer exactly; use look-ups;
//   - a [*MatchError], if a source failed; use look-ups, or record its gap;
//   - or else one that ends the run, as from [View.Wait].
type Matcher interface {
	// Covers reports whether the calls can be given node, and then agree with the
	// View about its arcs. For None it reports whether a [Pattern] may leave From
	// open. It does no I/O. Degrees, Count and LabelCounts also take a node of the
	// Web that is not covered but has a known fallback, and go by that endpoint.
	Covers(node ID) bool

	// Degrees returns for each node the number of its arcs that f selects, or limit
	// if there are that many or more. A triple counts once, also if it is a loop.
	// Few requests serve thousands of nodes, at a row each.
	Degrees(ctx context.Context, nodes []ID, f *Filter, limit int) ([]int, error)

	// Count returns the number of edges that match, or limit if there are that many
	// or more. It is an estimate: a triple counts for each source that holds it.
	Count(ctx context.Context, p Pattern, limit int) (int, error)

	// LabelCounts returns the labels of a node, each with its arcs counted up to about limit.
	LabelCounts(ctx context.Context, node ID, limit int) ([]LabelCount, error)

	// Match returns the edges that match, page by page. It does no I/O itself.
	Match(p Pattern) Pages

	// Between returns up to limit walks from a node of from to a node of to, whose
	// i-th edge is selected by steps[i]. There are one to three steps. Fewer than
	// limit are all that there are. No inner node is a literal, and no step takes
	// back the triple of the step before it.
	Between(ctx context.Context, from []ID, steps []*Filter, to []ID, limit int) ([][]Edge, error)
}

// MatcherOf returns the Matcher of a view, or nil if no endpoint can stand behind it.
func MatcherOf(view View) Matcher {
	if v, ok := view.(interface{ Matcher() Matcher }); ok {
		return v.Matcher()
	}
	return nil
}

// Pattern is the edges that leave a node of From, by a label of Filter, for a node
// of To. A nil list stands for any node. If From is nil then To is nil too, and
// Filter selects no inverse label.
type Pattern struct {
	From   []ID
	Filter *Filter
	To     []ID
}

// Pages is a result that is fetched as it is read. It is for one goroutine at a
// time, and holds nothing that must be released.
type Pages interface {
	// Next returns more edges, perhaps none, and whether others may follow. No
	// triple comes twice in one direction. Edges that come with an error are good.
	Next(ctx context.Context) (edges []Edge, more bool, err error)
}

// AllEdges reads pages to their end.
func AllEdges(ctx context.Context, pages Pages) (all []Edge, err error) {
	for more := true; more && err == nil; {
		var edges []Edge
		edges, more, err = pages.Next(ctx)
		all = append(all, edges...)
	}
	return all, err
}

// LabelCount is how many arcs of a node have one label.
type LabelCount struct {
	Predicate ID
	Inverse   bool
	Count     int
	More      bool // Count is a lower bound
	Examples  []ID // up to three of the far ends
}

// MatchError says that a source could not answer a [Matcher]'s call.
type MatchError struct{ Gap ledger.Gap }

func (e *MatchError) Error() string {
	return e.Gap.URL + ": " + e.Gap.Reason + ": " + e.Gap.Detail
}

// Labels undoes [NewFilter].
func (f *Filter) Labels(names Names) Labels {
	terms := func(s Set[ID]) Set[rdf.Term] {
		members := make([]rdf.Term, len(s.Members))
		for i, p := range s.Members {
			members[i] = names.Term(p)
		}
		return Set[rdf.Term]{Members: members, Except: s.Except}
	}
	return Labels{Out: terms(f.Out), In: terms(f.In)}
}

// Reversed returns the filter with the directions swapped.
func (f *Filter) Reversed() *Filter { return &Filter{Out: f.In, In: f.Out} }
