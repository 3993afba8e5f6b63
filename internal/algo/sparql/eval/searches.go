package eval

import (
	"github.com/ldwalk/ldwalk/internal/algo/astar"
	"github.com/ldwalk/ldwalk/internal/algo/product"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
)

// search gives each node that a path reaches once.
type search struct {
	e        *evaluation
	stage    *plan.Stage
	from, to place
	machine  *product.Machine
	options  astar.Options
	record   *record
	// Many rows ask whether one node leads to a constant, as in ?x a/rdfs:subClassOf* :C.
	// This has the witness for each start, or nil where there is none.
	known  map[graph.ID]*trail
	spare  *searching // on a graph that is in hand
	starts int
	tails  *tails
}

func (e *evaluation) search(s *plan.Stage) opener {
	se := &search{e: e, stage: s, from: e.place(s.From), to: e.place(s.To), machine: product.Bind(e.view, s.Automaton), options: e.options.Search, record: e.record(s)}
	if !s.To.IsVariable() && s.Repeated && s.Graph == plan.None && !se.options.LateEdges {
		se.known = map[graph.ID]*trail{}
	}
	return se.open
}

func (se *search) open(in row, d *demand) stream {
	e := se.e
	g, start := e.graphIn(in, se.stage.Graph), se.from.in(in)
	se.record.note(false)
	if se.starts++; start == graph.None {
		return end(whole)
	}
	if se.starts > fewStarts && g.whole != nil {
		if s := se.fromTails(g, in, start); s != nil {
			return s
		}
	}
	if leg, ok := se.known[start]; ok && leg == nil {
		return end(whole)
	} else if ok {
		again := e.extend(&in, leg.route)
		again.rest, again.edge, again.unproven = leg.rest, leg.edge, leg.unproven
		return e.only(in)
	}
	s := se.spare
	if s != nil && s.graph == g {
		se.spare = nil
		s.walk.Reset(start)
	} else {
		s = &searching{search: se, graph: g}
		options, view := se.options, graph.View(g.meter)
		if se.stage.Sole && d != nil && !options.LateEdges {
			options.Limit = d.wanted
		}
		if g.whole == nil {
			options.Nodes = 0
		}
		if se.machine.HasTests {
			options.Tests = e.testsOf(g)
		}
		if !g.inHand {
			s.gate = &gate{activeGraph: g, e: e, depth: se.stage.Depth}
			view = s.gate
		}
		s.walk = astar.New(view, se.machine, start, options)
	}
	s.in, s.start, s.target, s.answered, s.reached = in, start, se.to.in(in), false, false
	return s
}

// searching is the stream of one search.
type searching struct {
	*search
	graph             *activeGraph
	gate              *gate // nil if the graph is in hand
	walk              *astar.Search
	in                row
	start, target     graph.ID
	answered, reached bool
}

func (s *searching) next() (row, status) {
	ending := whole
	// With late edges, what is fetched must not depend on how soon the target turns up.
	for !s.reached || s.options.LateEdges {
		answer, status := s.nextAnswer()
		if status == blocked {
			return row{}, blocked
		}
		if status != found {
			if ending = status; !s.answered {
				s.record.noAnswers(s.walk)
			}
			if ending == whole {
				s.remember(nil)
			}
			break
		}
		if s.answered = true; s.target != graph.None && answer.Node != s.target {
			continue
		}
		r := s.in
		if s.reached = s.target != graph.None; !s.reached {
			r = s.e.cloned(r)
			r.values[s.to.slot] = answer.Node
		}
		leg := s.e.extend(&r, s.stage.Route)
		if leg.unproven, s.record.matched = !answer.Shortest, true; answer.Length > 0 {
			leg.rest, leg.edge.To = answer.Witness, answer.Node
		}
		s.remember(leg)
		return r, found
	}
	s.close()
	return row{}, ending
}

func (s *searching) remember(leg *trail) {
	if s.known != nil {
		s.known[s.start] = leg
		s.e.ledger.Charge(128)
	}
}

func (s *searching) close() {
	if s.walk.Close(); s.gate == nil {
		s.spare = s
	} else {
		s.e.ledger.Charge(-needSize * int64(len(s.gate.needs)))
	}
}

// nextAnswer polls the search. Once nothing more will be read, it gives the answers that were held.
func (s *searching) nextAnswer() (answer astar.Answer, _ status) {
	e := s.e
	if !e.tick() {
		return answer, cut
	}
	answer, status := s.walk.Next()
	if status == astar.Found {
		return answer, found
	}
	counted := s.gate != nil && s.gate.openFor > e.waits // a search that rows share is polled for each
	for status == astar.Blocked && s.gate != nil && s.gate.release() && e.tick() {
		answer, status = s.walk.Next()
	}
	switch {
	case status == astar.Found:
		return answer, found
	case status == astar.Done:
		if bound := s.walk.Stop(); bound != "" {
			e.bound = bound
		}
		return answer, endOf(s.walk.Complete())
	case !e.check() || e.stop != nil || s.gate == nil: // on a graph in hand, only the end of the run blocks it
		if answer, held := s.walk.Flush(); held {
			return answer, found
		}
		return answer, cut
	case !counted:
		e.held += s.walk.Held()
	}
	return answer, blocked
}
