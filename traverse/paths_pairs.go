package traverse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

const (
	// pairsAtOnce is how many searches share the waits for a remote source, so
	// that its batches and its workers are filled.
	pairsAtOnce = 16
	// pathsAhead is how many paths a search may find before its turn to hand them out.
	pathsAhead = 64
)

// pathFinder runs the searches of one run of PathsForPairs.
type pathFinder struct {
	*work
	request kpaths.Request
	approx  string
	yield   func(Path) bool

	lateEdges bool  // a node can gain edges after it was read, so nothing is proven
	halt      error // why the view cannot go on
	bound     error // the most telling bound that a search has reached

	barren, unsettled int // pairs with no path, and those that a bound left with none found
	firstBarren       *pairSearch
}

// pairSearch is the search for one pair.
type pairSearch struct {
	from, to graph.ID
	search   *kpaths.Search // nil if ready holds all the paths
	ready    []kpaths.Path
	err      error // once search is nil, why it ended
}

func (p *pathFinder) findAll(pairs [][2]rdf.Term) error {
	p.lateEdges = p.LateEdges()
	p.request.Ledger, p.request.AnyOrder = p.Ledger, p.request.AnyOrder || p.lateEdges
	p.request.Scratch, p.request.Shared = &kpaths.Scratch{}, kpaths.NewShared(p.Ctx, p.View, p.request)
	defer p.request.Shared.Close()
	width := pairsAtOnce
	if p.Lookups == nil || p.engine.search.Limit > 0 || p.testsCanChange() {
		width = 1
	}
	var window []*pairSearch
	next := 0
	for ; len(window) > 0 || next < len(pairs) && p.halt == nil; window = window[1:] {
		for ; len(window) < width && next < len(pairs) && p.halt == nil; next++ {
			s, err := p.open(pairs[next])
			if err != nil {
				return err
			}
			window = append(window, s)
		}
		if more, err := p.finishFirst(window); !more {
			return err
		}
	}
	p.unsettled += len(pairs) - next
	if p.Ledger.Answers.Load() == 0 {
		if err := p.noStartRead(pairs); err != nil {
			return err
		}
	}
	p.Explain(p.explanationFor(len(pairs)))
	return cmp.Or(p.halt, p.bound)
}

func (p *pathFinder) open(pair [2]rdf.Term) (*pairSearch, error) {
	s := &pairSearch{from: p.View.ID(pair[0]), to: p.View.ID(pair[1])}
	if p.approx != "" {
		if err := p.sketch(s); err != nil || len(s.ready) > 0 {
			return s, err
		}
	}
	if p.testsCanChange() {
		p.searchUntilSteady(s)
	} else {
		s.search = kpaths.New(p.Ctx, p.View, s.from, s.to, p.request)
	}
	return s, nil
}

func (p *pathFinder) testsCanChange() bool {
	return p.lateEdges && p.request.Via != nil && product.Tree(p.request.Via).HasTests()
}

// searchUntilSteady gives the pair the paths of a search during which no node gained
// an edge, since that can overturn a test. A search again costs no look-up.
func (p *pathFinder) searchUntilSteady(s *pairSearch) {
	late := true
	defer p.View.Watch(func(graph.Edge) { late = true })()
	request := p.request
	request.Shared = nil
	for late {
		late, s.ready = false, nil
		s.err = kpaths.New(p.Ctx, p.View, s.from, s.to, request).Drain(func(path kpaths.Path) bool {
			path.Edges = slices.Clone(path.Edges)
			s.ready = append(s.ready, path)
			p.Ledger.Charge(int64(64 + 20*len(path.Edges)))
			return true
		})
	}
}

// hubOn returns the first inner node of a path that is known to be a hub, or the zero Term.
func (p *pathFinder) hubOn(path []graph.Edge) rdf.Term {
	for i := 1; i < len(path); i++ {
		if p.request.Shared.IsHub(path[i].From) {
			return p.View.Term(path[i].From)
		}
	}
	return rdf.Term{}
}

// poll takes paths from the search until it has n, and reports whether it is blocked.
func (p *pathFinder) poll(s *pairSearch, n int) (blocked bool) {
	for s.search != nil && len(s.ready) < n {
		switch path, status := s.search.Next(); {
		case status == kpaths.Found:
			path.Edges = slices.Clone(path.Edges)
			s.ready = append(s.ready, path)
		case status == kpaths.Done:
			s.search, s.err = nil, s.search.Err()
		case p.halt != nil:
			s.search.Halt(p.halt)
		default:
			return true
		}
	}
	return false
}

// finishFirst hands out the paths of the first search. The others go on whenever it waits.
func (p *pathFinder) finishFirst(window []*pairSearch) (more bool, err error) {
	s, found := window[0], 0
	result := Path{From: p.View.Term(s.from), To: p.View.Term(s.to), names: p.Names()}
	for s.search != nil || len(s.ready) > 0 {
		if p.poll(s, 1) {
			for _, other := range window[1:] {
				p.poll(other, pathsAhead)
			}
			p.Ledger.Held.Store(int64(s.search.Held()))
			p.halt = s.search.Wait()
		}
		for _, path := range s.ready {
			result.Length, result.Shortest, result.edges = len(path.Edges), path.Shortest && !p.lateEdges, path.Edges
			result.Cost, result.Hub, result.passed = path.Cost, p.hubOn(path.Edges), path.Passed
			if found++; p.View.Err() != nil || !p.yield(result) {
				return false, nil
			}
			if int(p.Ledger.Answers.Load()) == p.engine.search.Limit {
				return false, cmp.Or(p.halt, error(ledger.StopLimit))
			}
		}
		s.ready = s.ready[:0]
	}
	p.tally(s, found)
	return true, nil
}

// tally takes in how a search has ended.
func (p *pathFinder) tally(s *pairSearch, found int) {
	switch stop, _ := errors.AsType[ledger.Stop](s.err); {
	case s.err == nil:
	case stop == ledger.StopLimit:
		p.bound = cmp.Or(p.bound, s.err)
	case stop == ledger.StopMaxLength, stop == ledger.StopMaxWork, stop == ledger.StopApprox:
		p.bound = s.err
	default:
		p.halt = cmp.Or(p.halt, s.err)
	}
	switch {
	case found > 0:
		return
	case s.err == nil:
		p.barren++
	default:
		p.unsettled++
	}
	p.firstBarren = cmp.Or(p.firstBarren, s)
}

func (p *pathFinder) noStartRead(pairs [][2]rdf.Term) error {
	starts := make([]rdf.Term, len(pairs))
	for i, pair := range pairs {
		starts[i] = pair[0]
	}
	return p.Unread(starts...)
}

// explanationFor tells "no path exists" from "none was found".
func (p *pathFinder) explanationFor(pairs int) string {
	s := p.firstBarren
	if s == nil {
		return ""
	}
	ends := fmt.Sprintf("from %s to %s", p.View.Term(s.from), p.View.Term(s.to))
	doubt := p.doubt()
	if pairs > 1 {
		text := fmt.Sprintf("No path exists for %d of the %d pairs", p.barren, pairs)
		switch {
		case doubt != "" || p.barren == 0:
			text = fmt.Sprintf("No path was found for %d of the %d pairs %s", p.barren+p.unsettled, pairs, cmp.Or(doubt, "within the limits"))
		case p.unsettled > 0:
			text += fmt.Sprintf(", and for %d none was found within the limits", p.unsettled)
		}
		return text + "; the first is " + ends + "." + p.absent(s.from, s.to)
	}
	switch {
	case s.err != nil:
		return "No path " + ends + " was found within the limits. One may exist."
	case doubt != "":
		return "No path " + ends + " was found " + doubt + ". One may exist."
	}
	return "No path " + ends + " exists" + p.conditions() + "." + p.absent(s.from, s.to)
}

// doubt says why running out of work does not show that there is no path, if so.
func (p *pathFinder) doubt() string {
	if p.Ledger.GapCount() > 0 {
		return "in what could be read"
	}
	for _, note := range p.Notes() {
		if note.Kind == source.BackwardFromEndpoint || run.LacksIncoming(note) {
			return "among the incoming links that the sources list"
		}
	}
	return ""
}

func (p *pathFinder) conditions() string {
	switch r := p.request; {
	case r.Via != nil || len(r.Avoid) > 0 || !r.FirstOrLast.IsZero() || r.MaxDegree > 0:
		return " that meets the conditions"
	case !r.AnyDirection:
		return " that follows each triple from subject to object"
	}
	return ""
}

// absent names the first of the nodes that a local graph lacks.
func (w *work) absent(nodes ...graph.ID) string {
	if whole, ok := w.View.(graph.Whole); ok {
		for _, node := range nodes {
			if int(node) > whole.Len() {
				return fmt.Sprintf(" %s does not occur in the data.", whole.Term(node))
			}
		}
	}
	return ""
}
