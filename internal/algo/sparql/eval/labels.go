package eval

import (
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/algebra"
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

const wikidataEntity = "http://www.wikidata.org/entity/"

// label is SERVICE wikibase:label. It gives each row once, whatever can be read.
func (e *evaluation) label(s *plan.Stage) opener {
	requests, exploring, g := s.Pattern.Labels, e.exploring, e.standard
	subjects, filters := make([]place, len(requests)), make([]*graph.Filter, len(requests))
	for i, l := range requests {
		subjects[i], filters[i] = e.place(l.Subject), &graph.Filter{Out: graph.Set[graph.ID]{Members: []graph.ID{e.view.ID(l.Predicate)}}}
	}
	return func(in row, _ *demand) stream {
		arrivals := make([]*arrival, len(requests))
		for i, l := range requests {
			// An endpoint cannot be asked about a blank node, and the query has not asked for that gap.
			if node := subjects[i].in(in); in.values[l.Target] == graph.None && e.isResource(node) &&
				(e.view.Kind(node) == rdf.KindIRI || e.plan.Access != plan.Endpoints) {
				arrivals[i] = e.need(g, node, filters[i], s.Depth)
			}
		}
		withdraw := func() {
			for _, a := range arrivals {
				if a != nil {
					a.withdraw()
				}
			}
		}
		return &deferred{withdraw: withdraw, prepare: func() stream {
			if e.stop == nil && slices.ContainsFunc(arrivals, func(a *arrival) bool { return a != nil && !a.ready }) {
				return nil
			}
			r := e.cloned(in)
			for i, l := range requests {
				node := subjects[i].in(in)
				if node == graph.None || r.values[l.Target] != graph.None {
					continue
				}
				if e.arcs = e.arcs[:0]; arrivals[i] != nil && arrivals[i].ready {
					e.arcs = g.Arcs(e.arcs, node, filters[i])
				}
				if arrivals[i] != nil && (!arrivals[i].ready || !g.Complete(node, filters[i])) {
					r.doubts |= partial
				}
				r.values[l.Target] = e.intern(e.labelOf(node, l.Predicate.Value(), s.Pattern.Languages))
			}
			if exploring {
				r.doubts |= tentative
			}
			return &listed{rows: []row{r}, end: endOf(r.doubts&partial == 0)}
		}}
	}
}

// labelOf chooses among the texts that e.arcs lead to.
func (e *evaluation) labelOf(node graph.ID, predicate string, languages []string) rdf.Term {
	for rank, language := range languages {
		var texts []string
		for _, arc := range e.arcs {
			if t := e.view.Term(arc.To); t.Language() == language {
				texts = append(texts, t.Value())
			}
		}
		if slices.Sort(texts); len(texts) == 0 {
			continue
		}
		if rank == 0 && (predicate == algebra.LabelPredicate || predicate == algebra.DescriptionPredicate) {
			texts = texts[:1]
		}
		return rdf.LangLiteral(strings.Join(texts, ", "), language)
	}
	if predicate != algebra.LabelPredicate {
		return rdf.Term{}
	}
	t := e.view.Term(node)
	if id, ok := strings.CutPrefix(t.Value(), wikidataEntity); ok && t.Kind() == rdf.KindIRI && !strings.Contains(id, "/") {
		return rdf.Literal(id)
	}
	return rdf.Literal(t.Value())
}
