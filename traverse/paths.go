package traverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/search"
)

// PathMode says what a path may repeat, as in GQL.
type PathMode string

// The path modes.
const (
	Trail   PathMode = "trail"   // no triple twice, in either direction
	Acyclic PathMode = "acyclic" // no node twice
	Simple  PathMode = "simple"  // no node twice, but the last may be the first
	Walk    PathMode = "walk"    // anything
)

// PathRank is the order in which paths come.
type PathRank string

// The ranks.
const (
	// RankLength lists paths by their number of steps.
	RankLength PathRank = "length"
	// RankSpecific lists them by cost: the number of steps, plus log2 of each inner
	// node's degree, which is counted up to 10,000. So paths through hubs come late.
	RankSpecific PathRank = "specific"
)

// PathOptions says which paths between two nodes are wanted. The zero value asks
// for the 10 shortest trails that follow triples from subject to object.
type PathOptions struct {
	// K is the most paths for each pair, or NoLimit. The default is 10, and under
	// AllShortest no limit.
	K int
	// Mode is Trail if empty.
	Mode PathMode
	// Via, if set, is a property path that the whole route must match. It may have tests.
	Via *automaton.Automaton
	// AnyDirection lets each step run with its triple or against it.
	AnyDirection bool
	// AllShortest asks only for the paths of the least length, or the least cost.
	AllShortest bool
	// FirstOrLast, if set, must be the predicate of the first step or of the last.
	FirstOrLast rdf.Term
	// Avoid lists nodes and predicates that no path may have.
	Avoid []rdf.Term
	// Rank is RankLength if empty.
	Rank PathRank
	// MaxDegree, if above 0, is the greatest degree of an inner node. A node's degree
	// is the number of triples that it is in. On documents it is the number that they
	// show, and the report has a note.
	MaxDegree int
	// MaxWork is the most edges to try between one path and the next, or NoLimit.
	// It applies under Via and FirstOrLast, which can make the question NP-hard.
	// The default is 100 million.
	MaxWork int
	// Approx, if set, answers from the sketches in an index, by the method "sketch",
	// "ce", "cesc" or "tree". Those paths are real, but shorter ones may exist. It
	// cannot go with Via, AnyDirection, AllShortest, FirstOrLast, Avoid, MaxDegree or
	// RankSpecific. Where the sketches have no path, the exact search runs and the report
	// has a note.
	Approx string
}

const defaultK = 10

// Path is a way from one node to another. It stays valid after its run has ended.
type Path struct {
	From, To rdf.Term
	// Length is the number of steps. It is 0 only from a node to itself.
	Length int
	// Shortest says that every shorter path of the pair came before this one, in
	// what could be read. Under RankSpecific it says so of every cheaper path.
	Shortest bool
	// Cost is set under RankSpecific, to six decimals.
	Cost float64
	// Hub is the first inner node that the run has seen to have a degree of 1,000 or
	// more, or else the zero Term. No request is spent on it.
	Hub rdf.Term

	names  graph.Names
	edges  []graph.Edge
	passed []astar.Passed
}

// Steps spells out the path.
func (p Path) Steps() []Step { return graph.SpellPath(p.names, p.edges) }

// Tests returns the tests of Via that the path has passed, in order.
func (p Path) Tests() (tests []search.Test) {
	for _, passed := range p.passed {
		tests = append(tests, search.Test(passed.Spell(p.names)))
	}
	return tests
}

// Paths returns a run that finds the shortest paths from one node to another, in
// the order of o.Rank and each once. No path passes through a literal.
//
// On the Web a path is held until no shorter one can turn up, unless the engine's
// Search says AnyOrder. If the run is stopped early, the paths held come last, with
// Shortest false. With no path, the report's Explanation says whether none exists.
func (e *Engine) Paths(ctx context.Context, from, to rdf.Term, o PathOptions) *Run[Path] {
	return e.PathsForPairs(ctx, [][2]rdf.Term{{from, to}}, o)
}

// PathsForPairs is [Engine.Paths] for many pairs, each a start and an end, in one
// run: they share its budgets, and no document is fetched twice. The paths come
// pair by pair.
func (e *Engine) PathsForPairs(ctx context.Context, pairs [][2]rdf.Term, o PathOptions) *Run[Path] {
	pairs = slices.Clone(pairs)
	var q run.Question
	for _, pair := range pairs {
		q.Named = append(q.Named, pair[:]...)
	}
	request, err := o.request(e.search)
	if slices.Contains(q.Named, rdf.Term{}) {
		err = errors.New("a path needs a node at each end")
	}
	if err = errors.Join(err, e.checkApprox(o)); err != nil {
		return failedRun[Path](ctx, e, err)
	}
	if o.Via != nil {
		q.Named = append(q.Named, product.Tree(o.Via).Literals()...)
	}
	q.Text, q.Distinct = fmt.Sprintf("paths %v", o), request.Predicates()
	q.Labels, q.Hinted = request.Labels(), !request.StepsBackwards()
	if e.onlyGraph() == nil && !e.options.ReadsWeb() && len(e.options.Sources) == 0 { // any other source would set the pace anyway
		q.ReadAhead = &lookup.ReadAhead{Avoid: request.Avoid}
		request.ReadAhead = q.ReadAhead
	}
	return newRun(ctx, e, q, func(w *work, yield func(Path) bool) error {
		p := pathFinder{work: w, request: request, approx: o.Approx, yield: yield}
		return p.findAll(pairs)
	})
}

func (o PathOptions) request(s Search) (kpaths.Request, error) {
	mode, err := kpaths.ParseMode(string(cmp.Or(o.Mode, Trail)))
	if !o.FirstOrLast.IsZero() && o.FirstOrLast.Kind() != rdf.KindIRI {
		err = errors.Join(err, errors.New("the predicate of the first or last step must be an IRI"))
	}
	k := option.Bound(o.K, defaultK)
	if o.AllShortest {
		k = option.Bound(o.K, NoLimit)
	}
	rank := kpaths.Length
	if o.Rank == RankSpecific {
		rank = kpaths.Specific
	}
	return kpaths.Request{
			K: k, Mode: mode, Via: o.Via, AnyDirection: o.AnyDirection, AllShortest: o.AllShortest,
			FirstOrLast: o.FirstOrLast, Avoid: slices.Clone(o.Avoid), MaxWork: o.MaxWork, Rank: rank, MaxDegree: o.MaxDegree,
			MaxLength: s.MaxLength, AnyOrder: s.AnyOrder,
		}, errors.Join(err, option.AtLeast("K", o.K, NoLimit), option.AtLeast("MaxWork", o.MaxWork, NoLimit),
			option.AtLeast("MaxDegree", o.MaxDegree, 0), option.OneOf("Rank", "rank", o.Rank, RankLength, RankSpecific))
}
