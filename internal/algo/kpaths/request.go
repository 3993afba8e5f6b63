// Package kpaths lists the paths between two nodes, shortest first, each once.
//
// Like Filtz, Savenkov and Umbrich it searches from both ends, but its frontiers
// hold nodes and not partial paths, so memory follows the part of the graph that
// was explored. Once a levels are read from the source and b from the target,
// every edge of every path of up to a+b steps is in hand. Those edges, cut down to
// the ones that lead to the target, are the corridor, and a depth-first walk
// through it lists the paths of one length after another on one shared stack.
//
// That is the method [byLength]. At an endpoint it probes a frontier before it reads
// it, and has the server join two that hold hubs. Where nodes matter, by their degrees
// or by tests, [byCost] takes its place: Dijkstra's algorithm from both ends, and A*
// through the corridor. [onePath] is a short cut for the commonest local question.
//
// On the Web an edge counts only if the node that it leaves has it. What the
// backward side reads there is a hint, confirmed before a path uses it, and a
// length is proven by the forward side. The one exception is a search that has
// met only IRIs of the target's site, all with a fallback endpoint. It lets the
// backward side prove lengths too, and leaves the note backward-from-endpoint.
package kpaths

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// Mode says what a path may repeat, as in GQL.
type Mode uint8

// The modes.
const (
	Trail   Mode = iota // no triple twice, in either direction
	Acyclic             // no node twice
	Simple              // no node twice, but the last may be the first
	Walk                // anything
)

var modeNames = []string{"trail", "acyclic", "simple", "walk"}

func (m Mode) String() string { return modeNames[m] }

// Allows reports whether the mode allows a path that some other search has found.
func (m Mode) Allows(path []graph.Edge) bool {
	nodes, triples := map[graph.ID]bool{}, map[triple]bool{}
	for i, e := range path {
		t := triple{e.From, e.Predicate, e.To}
		if e.Inverse {
			t.subject, t.object = t.object, t.subject
		}
		nodes[e.From] = true
		closes := i == len(path)-1 && e.To == path[0].From
		if m == Trail && triples[t] || nodes[e.To] && (m == Acyclic || m == Simple && !closes) {
			return false
		}
		triples[t] = true
	}
	return true
}

// ParseMode returns the mode with the given name.
func ParseMode(name string) (Mode, error) {
	i := slices.Index(modeNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown mode %q; the modes are %s", name, strings.Join(modeNames, ", "))
	}
	return Mode(i), nil
}

// Rank is the order in which paths come.
type Rank uint8

// The ranks.
const (
	Length   Rank = iota // by their steps
	Specific             // by their steps, plus log2 of each inner node's degree up to 10,000
)

// Request says which paths are wanted. The zero Request asks for every trail
// that follows triples from subject to object.
type Request struct {
	K            int                  // the most paths; 0 for no limit
	Mode         Mode                 // what a path may repeat
	Via          *automaton.Automaton // the routes allowed; nil for any
	AnyDirection bool                 // a step may also run against its triple
	AllShortest  bool                 // only the paths of the least length
	FirstOrLast  rdf.Term             // if set, the predicate of the first step or the last
	Avoid        []rdf.Term           // nodes and predicates that no path may have
	Rank         Rank                 // their order, which AllShortest goes by too
	MaxDegree    int                  // of an inner node; 0 for no limit
	MaxLength    int                  // 0 for no limit
	MaxWork      int                  // see DefaultMaxWork; 0 for that, negative for no limit
	AnyOrder     bool                 // do not hold a path until it is proven shortest
	Ledger       *ledger.Ledger       // takes the search's notes and is charged for its memory; may be nil
	Scratch      *Scratch             // saves allocations over many searches; may be nil
	Shared       *Shared              // lets many searches ask about a node once; may be nil
	ReadAhead    ReadAhead            // for a view of files and endpoints alone; may be nil
}

// DefaultMaxWork is the number of edges that a search may try between one path
// and the next: a few seconds' worth. It applies only where the route has more
// than one state and the mode is not Walk, since that alone is NP-hard.
const DefaultMaxWork = 100_000_000

// Labels returns the labels to open the view with: those that a path can have,
// and their reverses for the backward side; those of its tests; and all, to count degrees.
func (r Request) Labels() graph.Labels {
	if r.needsDegrees() {
		return graph.AllLabels()
	}
	rt := r.route()
	return rt.labels().Union(rt.labels().Reversed()).Union(rt.testLabels())
}

// Predicates returns those that the route names. Where Labels covers all, they let a
// source be asked for less than all.
func (r Request) Predicates() (named []rdf.Term) {
	rt := r.route()
	for _, rule := range rt.rules {
		named = append(append(named, rule.labels.Out.Members...), rule.labels.In.Members...)
	}
	tested := rt.testLabels()
	return slices.Concat(named, tested.Out.Members, tested.In.Members)
}

func (r Request) needsDegrees() bool { return r.Rank == Specific || r.MaxDegree > 0 }

// StepsBackwards reports whether a path, or a test on it, can have a step against its triple.
func (r Request) StepsBackwards() bool {
	rt := r.route()
	return !rt.labels().Union(rt.testLabels()).In.Empty()
}
