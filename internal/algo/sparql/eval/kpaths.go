package eval

import (
	"cmp"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/kpaths"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/rdf"
)

// kPaths binds a variable to each of the k shortest trails between two nodes.
func (e *evaluation) kPaths(s *plan.Stage) opener {
	from, to, record, exploring, search := e.place(s.From), e.place(s.To), e.record(s), e.exploring, e.options.Search
	request := kpaths.Request{K: s.Pattern.K, MaxLength: search.MaxLength, AnyOrder: search.AnyOrder, Ledger: e.ledger}
	return func(in row, _ *demand) stream {
		record.note(false)
		if from.in(in) == graph.None || to.in(in) == graph.None {
			return end(whole)
		}
		paths := kpaths.New(e.ctx, e.graphIn(in, s.Graph).View, from.in(in), to.in(in), request)
		return &polled{withdraw: paths.Close, poll: func() (row, status) {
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
					return row{}, e.endPaths(paths.Err())
				}
				if r, ok := e.with(in, s.Pattern.Predicate.Slot, e.intern(e.pathText(from.in(in), path.Edges))); record.note(ok) {
					if exploring {
						r.doubts |= tentative // a late edge may yet make a shorter path
					}
					e.extend(&r, s.Route).unproven = !path.Shortest || search.LateEdges
					for _, edge := range path.Edges {
						e.extend(&r, s.Route).edge = edge
					}
					return r, found
				}
			}
			paths.Close()
			return row{}, cut
		}}
	}
}

// endPaths takes in why a search for paths has ended.
func (e *evaluation) endPaths(err error) status {
	switch bound, _ := err.(ledger.Stop); { //nolint:errorlint // kpaths returns its bounds bare
	case err == nil:
	case bound == ledger.StopLimit:
		e.bound = cmp.Or(e.bound, bound)
	case bound == ledger.StopMaxLength || bound == ledger.StopMaxWork:
		e.bound = bound
		return cut
	default:
		e.stop = cmp.Or(e.stop, err)
		return cut
	}
	return endOf(e.ledger.GapCount() == 0) // it does not say which gaps lay in its way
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
