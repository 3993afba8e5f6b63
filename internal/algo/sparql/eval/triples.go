package eval

import (
	"github.com/ldwalk/ldwalk/internal/algo/sparql/plan"
	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/rdf"
)

// withTriple returns r with the columns bound to a triple.
func (e *evaluation) withTriple(r row, columns []int, triple [3]graph.ID) row {
	r = e.cloned(r)
	for i, slot := range columns {
		r.values[slot] = triple[i]
	}
	return r
}

// construct leaves out a triple with an unbound variable, or one that is not RDF (SPARQL 1.1, 16.2).
func (e *evaluation) construct(s *plan.Stage) opener {
	template := make([][3]place, len(s.Pattern.Template))
	var blanks []int
	for i, triple := range s.Pattern.Template {
		for j, n := range triple {
			if template[i][j] = e.place(n); n.IsVariable() && e.plan.Query.Names[n.Slot] == "" {
				blanks = append(blanks, n.Slot)
			}
		}
	}
	return func(in row, _ *demand) stream {
		in = e.cloned(in)
		for _, slot := range blanks {
			in.values[slot] = graph.None
		}
		for _, slot := range blanks {
			if in.values[slot] == graph.None {
				in.values[slot] = e.intern(e.env.NewBlank())
			}
		}
		out := &listed{end: whole}
		for _, t := range template {
			triple := [3]graph.ID{t[0].in(in), t[1].in(in), t[2].in(in)}
			if e.isResource(triple[0]) && triple[1] != graph.None && e.view.Kind(triple[1]) == rdf.KindIRI && triple[2] != graph.None {
				out.rows = append(out.rows, e.withTriple(in, s.Pattern.Columns, triple))
			}
		}
		return out
	}
}

func (e *evaluation) isResource(id graph.ID) bool {
	return id != graph.None && (e.view.Kind(id) == rdf.KindIRI || e.view.Kind(id) == rdf.KindBlank)
}

// describe gives the triples that leave each resource, and those that leave the blank
// nodes that they lead to: its concise bounded description.
func (e *evaluation) describe(s *plan.Stage) opener {
	forward, seen := &graph.Filter{Out: graph.Set[graph.ID]{Except: true}}, map[graph.ID]bool{}
	route, columns := &plan.Route{Pattern: s.Pattern}, s.Pattern.Columns
	var resources []place
	for _, n := range s.Pattern.Resources {
		resources = append(resources, e.place(n))
	}
	isNew := func(node graph.ID) bool {
		if !e.isResource(node) || seen[node] {
			return false
		}
		e.ledger.Charge(16)
		seen[node] = true
		return true
	}
	// A list of a million cells is as deep as that, so the blank nodes are queued.
	describeOne := func(in row, _ *demand) stream {
		queue, current, ending := []graph.ID{in.values[columns[0]]}, stream(end(whole)), whole
		return &polled{withdraw: func() { current.close() }, poll: func() (row, status) {
			for {
				r, last := current.next()
				if !last.ended() {
					return r, last
				}
				if ending = max(ending, last); len(queue) == 0 {
					return r, ending
				}
				node := queue[0]
				queue = queue[1:]
				current = e.once(e.standard, node, forward, s.Depth, func(arcs []graph.Arc, ending status) stream {
					out := &listed{end: ending}
					for _, arc := range arcs {
						r := e.withTriple(row{values: in.values}, columns, [3]graph.ID{node, arc.Predicate, arc.To})
						e.extend(&r, route).edge = graph.Edge{From: node, Arc: arc}
						if out.rows = append(out.rows, r); e.view.Kind(arc.To) == rdf.KindBlank && isNew(arc.To) {
							queue = append(queue, arc.To)
						}
					}
					return out
				})
			}
		}}
	}
	return func(in row, d *demand) stream {
		nodes := &listed{end: whole}
		for _, resource := range resources {
			if node := resource.in(in); isNew(node) {
				nodes.rows = append(nodes.rows, e.withTriple(in, columns, [3]graph.ID{node}))
			}
		}
		return e.join(nodes, describeOne, d)
	}
}
