package sparql

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// searchStage gives each node that a path reaches once.
type searchStage struct {
	leg
	automaton *automaton.Automaton
}

func (s *searchStage) bind(e *evaluation) pipe {
	from, to, machine := e.end(s.from), e.end(s.to), product.Bind(e.view, s.automaton)
	record, options := e.record(s.subject), e.options.Search
	if e.plan.unique && e.wanted != noLimit && !options.LateEdges {
		options.Limit = e.wanted
	}
	// Many rows ask whether one node leads to a constant, as in ?x a/rdfs:subClassOf* :C.
	known, remember := map[graph.ID]*trail{}, !s.to.isVariable() && !options.LateEdges
	return e.expand(func(in row) stream {
		start := from.in(in)
		if leg, ok := known[start]; ok && leg == nil {
			return streamOf()
		} else if ok {
			return streamOf(e.extended(in, *leg))
		}
		record.note(false)
		view, answered, reached := &gate{View: e.view, e: e, depth: s.depth}, false, false
		walk := astar.New(view, machine, start, options)
		return func() (row, astar.Status) {
			// With late edges, what is fetched must not depend on how soon the target turns up.
			for (!reached || options.LateEdges) && e.tick() {
				answer, status := e.nextAnswer(walk, view)
				if status == blocked {
					return row{}, blocked
				}
				if status == done {
					if !answered {
						record.noAnswers(walk)
					}
					if remember && e.cuts == 0 {
						known[start] = nil
					}
					break
				}
				answered = true
				if r, ok := to.match(in, answer.Node); record.note(ok) {
					reached = to.in(in) != graph.None
					if r = e.extended(r, trail{route: s.route, answer: answer, unproven: !answer.Shortest}); remember {
						known[start] = r.trail
					}
					return r, found
				}
			}
			walk.Close()
			return row{}, done
		}
	})
}

// nextAnswer polls a search. Once nothing more will be read, it gives the answers that were held.
func (e *evaluation) nextAnswer(walk *astar.Search, view *gate) (astar.Answer, astar.Status) {
	counted := view.openFor > e.waits // a search that rows share is polled for each
	answer, status := walk.Next()
	for status == blocked && view.release() && e.tick() {
		answer, status = walk.Next()
	}
	switch {
	case status == done:
		e.reachBound(walk.Stop())
	case status == blocked && e.stop != nil:
		if answer, held := walk.Flush(); held {
			return answer, found
		}
		e.cuts++
		return answer, done
	case status == blocked && !counted:
		e.held += walk.Held()
	}
	return answer, status
}

// kPathsStage binds a variable to each of the k shortest trails between two nodes.
type kPathsStage struct {
	leg
	request kpaths.Request
}

func (s *kPathsStage) bind(e *evaluation) pipe {
	from, to, record, request := e.end(s.from), e.end(s.to), e.record(s.subject), s.request
	request.MaxLength, request.AnyOrder, request.Ledger = e.options.Search.MaxLength, e.options.Search.AnyOrder, e.options.Ledger
	late := e.options.Search.LateEdges // a document that was not read may hold a shorter path
	return e.expand(func(in row) stream {
		record.note(false)
		paths := kpaths.New(e.ctx, e.view, from.in(in), to.in(in), request)
		return func() (row, astar.Status) {
			for e.tick() {
				path, status := paths.Next()
				switch {
				case status == kpaths.Blocked && e.stop == nil:
					e.held += paths.Held()
					return row{}, blocked
				case status == kpaths.Blocked:
					paths.Halt(e.stop)
					continue
				case status == kpaths.Done:
					e.endPaths(paths.Err())
					return row{}, done
				}
				text := e.view.ID(e.pathText(from.in(in), path.Edges))
				if r, ok := in.with(s.pattern.predicate.slot, text); record.note(ok) {
					r.tentative = e.exploring // a late edge may yet make a shorter path
					return e.extended(r, trail{route: s.route, edges: slices.Clone(path.Edges), unproven: !path.Shortest || late}), found
				}
			}
			return row{}, done
		}
	})
}

// endPaths takes in why a search for paths has ended.
func (e *evaluation) endPaths(err error) {
	switch bound, _ := err.(ledger.Stop); { //nolint:errorlint // kpaths returns its bounds bare
	case err == nil:
	case bound == ledger.StopLimit:
		e.bound = cmp.Or(e.bound, bound)
	case bound == ledger.StopMaxLength || bound == ledger.StopMaxWork:
		e.reachBound(bound)
	default:
		e.stop = cmp.Or(e.stop, err)
		e.cuts++
	}
}

// pathText returns the terms of a path in N-Triples syntax, with ^ before an inverse predicate.
func (e *evaluation) pathText(from graph.ID, edges []graph.Edge) rdf.Term {
	var text strings.Builder
	text.WriteString(e.view.Term(from).String())
	for _, edge := range edges {
		text.WriteByte(' ')
		if edge.Inverse {
			text.WriteByte('^')
		}
		text.WriteString(e.view.Term(edge.Predicate).String() + " " + e.view.Term(edge.To).String())
	}
	return rdf.Literal(text.String())
}
