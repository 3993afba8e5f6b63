package plan

import (
	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

func (s scope) graphSlots() []int {
	if s.graph == None {
		return nil
	}
	return []int{s.graph}
}

// namesListed reports whether all the named graphs are known before anything is read.
func (pl *planner) namesListed() bool { return pl.Access == Local || pl.Query.HasDataset() }

// entering returns the scope inside a GRAPH. A graph whose name is known is read
// whole. Otherwise the first triple that is matched says which graph it is.
func (pl *planner) entering(p *pattern, s scope, slot int) scope {
	s.graph, s.inGraph, s.nodes = slot, s.binds(p.Name), variables{}
	s.listable = s.inGraph || pl.namesListed()
	return s
}

func (pl *planner) graph(p *pattern, s *scope) (stages Pipeline) {
	if pl.Access == Endpoints {
		if pl.Endpoint.IsZero() || s.graph != None {
			pl.failGraphs(p.Offset, "GRAPH")
		}
		return pl.service(p, p.Text, s)
	}
	slot := pl.newSlot()
	inner := pl.entering(p, *s, slot)
	if inner.inGraph {
		stages = Pipeline{{Op: EnterGraph, Pattern: p, Slot: slot, Decisive: !s.aside}}
	}
	stages = append(stages, pl.plan(p.Parts[0], &inner, nil)...)
	stages = append(stages, pl.bindGraph(p, &inner)...)
	s.depth, s.rows = inner.depth, inner.rows
	return append(stages, &Stage{Op: NameGraph, Pattern: p, Slot: slot})
}

func (pl *planner) failGraphs(offset int, keyword string) {
	pl.fail(offset, "%s needs one SPARQL endpoint as the only source, or local files, or the Web; "+
		"with other sources, write SERVICE <endpoint> { GRAPH ... }", keyword)
}

// bindGraph sees to it that the active graph is known, for an operator that depends
// on all of it.
func (pl *planner) bindGraph(p *pattern, s *scope) Pipeline {
	if s.graph == None || s.inGraph {
		return nil
	}
	if !pl.namesListed() {
		pl.fail(p.Offset, "the Web's documents cannot be listed, so GRAPH with an unbound variable has to begin with a triple pattern; or name the documents in FROM NAMED")
	}
	s.inGraph, s.many = true, true
	return Pipeline{{Op: ListGraphs, Slot: s.graph}}
}

// service plans a group for a server to evaluate. Unless p is a SERVICE, that is the run's endpoint.
func (pl *planner) service(p *pattern, text string, s *scope) Pipeline {
	if p.Kind == algebra.Service && !s.binds(p.Name) && !s.possible.Has(p.Name.Slot) {
		pl.fail(p.Offset, "nothing binds %s, so there is no endpoint to ask", pl.Query.Show(p.Name))
	}
	stage := &Stage{Op: Service, Pattern: p, Text: text, In: pl.Query.Named(sent(p, *s)), Out: pl.Query.Named(p.Possible), Decisive: !s.aside}
	s.rows = pl.serviceCost(p, *s).rows
	return Pipeline{stage}
}

// sent returns the variables whose values go to the server with p.
func sent(p *pattern, s scope) variables { return p.Possible.And(s.certain) }

func labelsSorted(p *pattern) bool {
	return p.Kind == algebra.Label && p.Parts[0].Kind == algebra.OrderBy
}

func (pl *planner) label(p *pattern, s *scope) *Stage {
	for _, l := range p.Labels {
		pl.follow(graph.Labels{Out: graph.Set[rdf.Term]{Members: []rdf.Term{l.Predicate}}})
	}
	s.depth++
	pl.Negates = true
	return &Stage{Op: Label, Pattern: p, Graph: None, Depth: s.depth}
}
